"""The chart as an SVG picture, which needs no script."""

import math
import textwrap
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from dagcert.reporting.chart import Bar
from dagcert.reporting.findings import Findings
from dagcert.reporting.layout import GaugeBox, Key, Layout, badge
from dagcert.reporting.templating import TEMPLATES
from dagcert.reporting.wording import about, amounts, counted, fitted, text_width

WIDTH, MARGIN = 1040, 20
LISTED = 20  # violations that are numbered on the chart and listed below it


class Box(NamedTuple):
    """A bar in pixels."""

    left: float
    top: int
    width: float
    kind: str
    label: str
    tip: str
    copied: bool
    instant: bool
    badge: str
    hue: str


class WingBox(NamedTuple):
    """A block of further cores in pixels."""

    left: float
    top: int
    width: float
    height: int
    kind: str
    label: str
    tip: str


class Drawing:
    """A layout at the width of the picture."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.width = layout, WIDTH
        self.left, self.right = MARGIN + layout.gutter, WIDTH - MARGIN - 8

    def x(self, position: float) -> float:
        """The pixel of a position, kept on the axis."""
        share = (position - self.layout.first) / (self.layout.last - self.layout.first)
        return self.left + min(max(share, 0.0), 1.0) * (self.right - self.left)

    def ticks(self) -> Iterator[tuple[float, str]]:
        """Round positions, with their labels where those have room."""
        first, last = self.layout.first, self.layout.last
        least = (last - first) / (10 if self.layout.digits == 7 and last < 10**7 else 6)
        power = math.floor(math.log10(least))
        step = next(factor * 10.0**power for factor in (1, 2, 5, 10) if factor * 10.0**power >= least)
        decimals = max(0, -math.floor(math.log10(step) + 0.01))
        for index in range(math.ceil(first / step), math.floor(last / step) + 1):
            x, label = self.x(index * step), f"{index * step:.{decimals}f}"
            margin = text_width(label) / 2
            yield x, label if MARGIN + text_width(self.layout.caption) + margin < x < WIDTH - margin else ""

    def boxes(self) -> list[Box]:
        """The bars, with those that must be seen last."""
        boxes = map(self._box, self.layout.chart.bars)
        return sorted(boxes, key=lambda box: (box.instant, ("plain", "key", "fault").index(box.kind)))

    def span(self, start: Fraction, end: Fraction) -> tuple[float, float]:
        """A left edge and a width. Wide shapes keep a gap between them, and none is too thin to see."""
        left, right = sorted(self.x(self.layout.position(time)) for time in (start, end))
        return left, max(right - left - (right - left > 4), 1.0)

    def wings(self) -> Iterator[WingBox]:
        """The further cores of all bars."""
        for bar in self.layout.chart.bars:
            for start, end, top, height, is_apart in self.layout.blocks(bar):
                left, width = self.span(start, end)
                label = fitted(bar.job, width - 4) if is_apart and height > 12 else ""
                yield WingBox(left, top, width, height, self.layout.kind(bar), label, f"further cores of {bar.job}")

    def outline(self, box: GaugeBox) -> str:
        """The path around what a gauge holds."""
        steps = (f"H{self.x(self.layout.position(moment)):.1f}V{box.level(held)}" for moment, held in box.gauge.steps)
        return f"M{self.left} {box.base}{''.join(steps)}z"

    def _box(self, bar: Bar) -> Box:
        layout, chart = self.layout, self.layout.chart
        left, width = self.span(bar.start, bar.end)
        times = f"{about(bar.start, layout.digits)} to {about(bar.end, layout.digits)}"
        tip = f"{bar.job} on {chart.rows[bar.row].name}, {times}"
        tip += f"; needs {amounts(needs)}" if (needs := chart.needs(bar)) else ""
        numbers = badge(bar) if bar.faults and bar.faults[0] <= LISTED else ""
        label = fitted(bar.job, width - 4 - 12 * bool(numbers))
        copied, instant = chart.copies[bar.job] > 1, bar.start == bar.end
        return Box(
            left, layout.top(bar), width, layout.kind(bar), label, tip, copied, instant, numbers, layout.hue(bar)
        )

    def keys(self) -> Iterator[tuple[float, int, Key]]:
        """The entries of the legend, side by side, each with the number of its line."""
        left, line = float(MARGIN), 0
        for key in self.layout.legend:
            if left + 31 + text_width(key.meaning) > WIDTH:
                left, line = MARGIN, line + 1
            yield left, line, key
            left += 44 + text_width(key.meaning)


def _notes(findings: Findings) -> list[str]:
    violations = findings.verdict.violations
    notes = [f"{number}. {v.rule}: {v.message}" for number, v in enumerate(violations[:LISTED], 1)]
    if (more := findings.verdict.violation_count - LISTED) > 0:
        where = "" if findings.verdict.unlisted else "; the HTML report lists all"
        notes.append(f"and {counted(more, 'more violation')}{where}")
    return [fitted(note, WIDTH - 2 * MARGIN) for note in notes]


def render(findings: Findings) -> str:
    """The verdict, the chart with its legend, and the first violations."""
    return TEMPLATES.get_template("picture.svg").render(
        findings=findings,
        title=fitted(findings.title, WIDTH - 3 * MARGIN - 1.8 * text_width(findings.headline)),
        explanation=textwrap.wrap(findings.explanation, 135, max_lines=3 if findings.answer is None else 10),
        drawing=findings.chart and Drawing(Layout(findings.chart)),
        notes=_notes(findings),
        width=WIDTH,
        margin=MARGIN,
    )
