"""Where the parts of a chart go: heights in pixels, and times as floats in a unit that floats can hold.

The picture and the page's script both draw from this. No printed figure comes from these floats.
"""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from dagcert.formats.graphs.shops import shop_jobs
from dagcert.reporting.chart import Bar, Chart
from dagcert.reporting.gauges import Gauge
from dagcert.reporting.wording import about, counted, fitted, text_width

MOST_LANES = 6  # in a row; further lanes are drawn over these
LONGEST_NAME, LONGEST_KIND = 170, 100  # pixels
HEADING = 26  # pixels above the rows of a host
GAUGE, GAUGE_MARGIN = 44, 10  # pixels
MOST_GAUGES = 8  # of one resource
HUES = 20  # in chart.css; further jobs of a shop use them again


def exponent_of(value: Fraction) -> int:
    """The whole part of the logarithm of a positive value, of any magnitude."""
    return math.floor(math.log10(value.numerator) - math.log10(value.denominator))


class RowBox(NamedTuple):
    """A row's labels and its place."""

    name: str
    traits: str
    top: int
    height: int


class Heading(NamedTuple):
    """The line above a group of rows."""

    text: str
    top: int
    height: int = HEADING


class Block(NamedTuple):
    """Further cores of a bar, on neighbouring rows. One that reaches behind the bar itself needs no name."""

    start: Fraction
    end: Fraction
    top: int
    height: int
    is_apart: bool


class GaugeBox(NamedTuple):
    """A gauge's labels and its place. It is as high as its capacity, or as its peak if that is more."""

    gauge: Gauge
    name: str
    traits: str
    top: int
    most: Fraction

    @property
    def base(self) -> int:
        """The pixel of 0."""
        return self.top + GAUGE - 1

    def level(self, amount: Fraction) -> float:
        """The pixel of an amount."""
        return round(self.base - (GAUGE - GAUGE_MARGIN) * float(amount / (self.most or 1)), 1)

    @property
    def overloads(self) -> list[tuple[Fraction, Fraction, Fraction]]:
        """From when until when too much is held, and how much."""
        steps, capacity = self.gauge.steps, self.gauge.capacity
        return [(step.moment, later.moment, step.held) for step, later in pairwise(steps) if step.held > capacity]


class Key(NamedTuple):
    """An entry of the legend: a class of the style sheet, and what it means."""

    kind: str
    meaning: str


class Layout:
    """The axis runs from `first` to `last`, in units of 10 to the power `exponent`."""

    def __init__(self, chart: Chart) -> None:
        self.chart, self.shop_jobs = chart, shop_jobs(chart.instance.jobs)
        start, end = chart.extent
        reach = max(-start, end) or Fraction(1)
        self.exponent = 0 if -4 <= exponent_of(reach) < 12 else exponent_of(reach)
        self.unit = Fraction(10) ** self.exponent
        # A schedule on a clock that starts late, such as Unix time, would be a sliver at the end of the axis.
        late = end / 10**11 < end - start < end / 4
        self.first = self.position(start if late else min(start, Fraction(0)))
        self.last = self.position(end) if self.position(end) > self.first else self.first + self.position(reach)
        self.digits = 7 + (exponent_of(end / (end - start)) if late else 0)
        lanes = [min(row.lanes, MOST_LANES) for row in chart.rows]
        self.lane = 36 if sum(lanes) <= 12 else 24 if sum(lanes) <= 32 else 20
        self.bar_height = self.lane - (10 if self.lane > 24 else 5 if self.lane > 20 else 3)
        self.height = 0
        self.rows: list[RowBox] = []
        self.headings: list[Heading] = []
        for host, note, rows in chart.groups:
            if note:
                self.headings.append(
                    Heading(f"host {fitted(host, LONGEST_NAME)}: {note}" if host else note, self.height)
                )
                self.height += HEADING
            for index in rows:
                row = chart.rows[index]
                name, traits = (
                    fitted(row.name, LONGEST_NAME),
                    row._replace(kind=fitted(row.kind or "", LONGEST_KIND)).traits,
                )
                self.rows.append(RowBox(name, traits, self.height, self.lane * lanes[index]))
                self.height += self.rows[-1].height
        self.rows_height = self.height
        self.gauges: list[GaugeBox] = []
        for _, gauges in groupby(chart.gauges, key=lambda gauge: gauge.resource):
            self._add_gauges(list(gauges))
        labels = [row.name + row.traits for row in self.rows] + [box.name + box.traits for box in self.gauges]
        self.gutter = math.ceil(max(map(text_width, labels), default=0)) + 30

    def _add_gauges(self, gauges: list[Gauge]) -> None:
        """Those of one resource, under a heading. Of many hosts, those with the highest load stand for all."""
        note = "shared by all machines" if gauges[0].machine is None else "on each host"
        if len(gauges) > MOST_GAUGES:
            note = f"on the {MOST_GAUGES} most loaded of {counted(len(gauges), 'host')}"
            gauges = sorted(gauges, key=lambda gauge: gauge.load, reverse=True)[:MOST_GAUGES]
        self.headings.append(Heading(f"{fitted(gauges[0].resource, LONGEST_NAME)} in use, {note}", self.height))
        self.height += HEADING
        for gauge in gauges:
            name, peak = fitted(self.chart.place(gauge), LONGEST_NAME), gauge.peak
            traits = f"peak {about(peak, 4)} of {about(gauge.capacity, 4)}"
            self.gauges.append(GaugeBox(gauge, name, traits, self.height, max(peak, gauge.capacity)))
            self.height += GAUGE

    def blocks(self, bar: Bar) -> list[Block]:
        """A bar's wings. Those on neighbouring rows and of the same time are one block, also with the bar's own row."""
        if not bar.wings:
            return []
        spans: dict[tuple[Fraction, Fraction], dict[int, Fraction]] = defaultdict(dict)
        spans[bar.start, bar.end][bar.row] = Fraction(1)
        for machine, start, end, share in bar.wings:
            spans[start, end][self.chart.row_of[machine]] = share
        blocks, inset = [], (self.lane - self.bar_height) // 2
        for (start, end), shares in spans.items():
            for _, run in groupby(enumerate(sorted(shares)), key=lambda pair: pair[1] - pair[0]):
                if (rows := [row for _, row in run]) != [bar.row]:
                    lacking = {
                        row: min(round(self.bar_height * (1 - shares[row])), self.bar_height - 3) for row in rows
                    }
                    top = self.rows[rows[0]].top + inset + (lacking[rows[0]] if len(rows) > 1 else 0)
                    bottom = self.rows[rows[-1]].top + inset + self.bar_height - lacking[rows[-1]]
                    blocks.append(Block(start, end, top, bottom - top, bar.row not in rows))
        return blocks

    def position(self, time: Fraction) -> float:
        """A time in the unit of the axis."""
        return time.numerator * self.unit.denominator / (time.denominator * self.unit.numerator)

    def top(self, bar: Bar) -> int:
        """The upper edge of a bar."""
        return self.rows[bar.row].top + bar.lane % MOST_LANES * self.lane + (self.lane - self.bar_height) // 2

    def kind(self, bar: Bar) -> str:
        """The class that colours a bar."""
        return "fault" if bar.faults else "key" if bar.job in self.chart.highlighted else "plain"

    def hue(self, bar: Bar) -> str:
        """Further classes for an operation of a shop, which give it its job's colour. A fault keeps its own."""
        job = self.shop_jobs.get(bar.job)
        return "" if job is None or bar.faults else f" hue hue{(job - 1) % HUES}"

    @property
    def caption(self) -> str:
        """What the numbers on the axis are."""
        return f"time / 1e{self.exponent}" if self.exponent else "time"

    @property
    def legend(self) -> list[Key]:
        """The marks that this chart uses."""
        chart, kinds = self.chart, {self.kind(bar) for bar in self.chart.bars}
        keys = (
            ("plain" in kinds and not self.shop_jobs, Key("plain", "job")),
            (bool(self.shop_jobs), Key("hues", "operation, in the colour of its job")),
            ("key" in kinds, Key("key hue" if self.shop_jobs else "key", f"{chart.highlight}: {self._highlighted()}")),
            ("fault" in kinds, Key("fault", "violation, with its number")),
            (len(chart.bars) > len(chart.copies), Key("copy", "duplicated: runs more than once")),
            (
                any(bar.start == bar.end and not chart.forbidden(bar) for bar in chart.bars),
                Key("instant", "takes no time"),
            ),
            (any(bar.wings for bar in chart.bars), Key("wing", "a job's further cores")),
            (bool(self.gauges), Key("capacity", "capacity")),
            (any(box.most > box.gauge.capacity for box in self.gauges), Key("excess", "overload")),
            (any(line.kind == "bound" for line in chart.lines), Key("bound", "lower bound")),
        )
        return [key for used, key in keys if used]

    def _highlighted(self) -> str:
        """The highlighted jobs: by name if they are few, as their bars may be too short for a label."""
        jobs = self.chart.highlighted
        if len(jobs) <= 3 and text_width(names := ", ".join(sorted(jobs))) <= LONGEST_NAME:
            return names
        return "every job" if len(jobs) == len(self.chart.copies) else counted(len(jobs), "job")


def badge(bar: Bar) -> str:
    """The numbers of a bar's violations or, if that would be long, the first and how many more."""
    numbers = " ".join(map(str, bar.faults))
    return numbers if len(numbers) <= 5 or len(bar.faults) == 1 else f"{bar.faults[0]} +{len(bar.faults) - 1}"
