"""Where the parts of a chart go: heights in pixels, and times as floats in a unit that floats can hold.

The picture and the page's script both draw from this. No printed figure comes from these floats.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from dagcert.reporting.chart import Bar, Chart
from dagcert.reporting.wording import counted, fitted, text_width

MOST_LANES = 6  # in a row; further lanes are drawn over these
LONGEST_NAME, LONGEST_KIND = 170, 100  # pixels
HEADING = 26  # pixels above the rows of a host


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


class Key(NamedTuple):
    """An entry of the legend: a class of the style sheet, and what it means."""

    kind: str
    meaning: str


class Layout:
    """The axis runs from `first` to `last`, in units of 10 to the power `exponent`."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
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
        self.gutter = math.ceil(max((text_width(row.name + row.traits) for row in self.rows), default=0)) + 30

    def position(self, time: Fraction) -> float:
        """A time in the unit of the axis."""
        return time.numerator * self.unit.denominator / (time.denominator * self.unit.numerator)

    def top(self, bar: Bar) -> int:
        """The upper edge of a bar."""
        return self.rows[bar.row].top + bar.lane % MOST_LANES * self.lane + (self.lane - self.bar_height) // 2

    def kind(self, bar: Bar) -> str:
        """The class that colours a bar."""
        return "fault" if bar.faults else "key" if bar.job in self.chart.highlighted else "plain"

    @property
    def caption(self) -> str:
        """What the numbers on the axis are."""
        return f"time / 1e{self.exponent}" if self.exponent else "time"

    @property
    def legend(self) -> list[Key]:
        """The marks that this chart uses."""
        chart, kinds = self.chart, {self.kind(bar) for bar in self.chart.bars}
        keys = (
            ("plain" in kinds, Key("plain", "job")),
            ("key" in kinds, Key("key", f"{chart.highlight}: {self._highlighted()}")),
            ("fault" in kinds, Key("fault", "violation, with its number")),
            (len(chart.bars) > len(chart.copies), Key("copy", "duplicated: runs more than once")),
            (
                any(bar.start == bar.end and not chart.forbidden(bar) for bar in chart.bars),
                Key("instant", "takes no time"),
            ),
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
