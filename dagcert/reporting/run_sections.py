"""What the page shows of a run besides its chart: where the time went, the gain of each change, and the idle cores."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from dagcert.certify.audit.waits import Cause, totals
from dagcert.reporting import spending
from dagcert.reporting.wording import about, nearest
from dagcert.results import Audit

MOST_STEPS, MOST_SLACKS = 200, 1000  # rows of a table
COLUMNS = 1000  # of the picture of idle cores
RESOURCE_COLOURS = 3
IDLE_CAUSES = {
    "input": "no further job was ready",
    "core": "a ready job did not fit on them",
    "unseen": "a job could have started; the record does not show why it did not",
}


class Segment(NamedTuple):
    """A part of a bar: its colour's class, its width in percent, and its words."""

    colour: str
    percent: float
    amount: str
    label: str


class RunSections:
    """The figures of an audit, ready for run.html."""

    columns = COLUMNS

    def __init__(self, audit: Audit) -> None:
        self.audit, self.length = audit, audit.length or Fraction(0)
        self._resources = list(audit.instance.resources)

    def timed(self, time: Fraction) -> str:
        """A time with its unit."""
        return spending.timed(time, self.audit)

    def _colour(self, cause: Cause) -> str:
        if cause.resource is None:
            return cause.kind
        return f"resource-{self._resources.index(cause.resource) % RESOURCE_COLOURS}"

    def _segment(self, colour: str, time: Fraction, label: str) -> Segment:
        return Segment(colour, float(100 * time / self.length), self.timed(time), label)

    def split(self) -> list[Segment]:
        """The proven least, and the rest."""
        return [self._segment(*share) for share in spending.split(self.audit)]

    def chain(self) -> list[Segment]:
        """What the last chain did in total."""
        return [
            self._segment(self._colour(cause), time, spending.doing(cause)) for cause, time in self.audit.time_spent
        ]

    def steps(self) -> list[tuple[str, str]]:
        """The same, job by job."""
        return spending.main_steps(self.audit, MOST_STEPS)

    def baseline(self) -> str:
        """What the changes are measured against."""
        return spending.baseline_text(self.audit)

    def changes(self) -> Iterator[tuple[str, Fraction, Fraction, float, str]]:
        """Each change's name, makespan and bound, its gain in percent, and that in words."""
        for row in self.audit.what_if:
            percent = float(100 * row.gain / (row.unchanged_makespan or 1))
            yield spending.change_name(row), row.makespan, row.lower_bound, percent, spending.gain_text(row, self.audit)

    def slacks(self) -> list[tuple[str, Fraction]]:
        """The jobs with the least slack."""
        return sorted(self.audit.slack.items(), key=lambda pair: pair[1])[:MOST_SLACKS]

    def ticks(self) -> list[str]:
        """The labels of the time axis, at each quarter."""
        return [*(nearest(self.length * quarter / 4, 4) for quarter in range(4)), self.timed(self.length)]

    def idle(self) -> list[tuple[Segment, str]]:
        """Each cause of idle cores with its share of all the cores' time, and the outline of its layer.

        The layers are stacked, in a picture that is `COLUMNS` wide and a unit high for each core. A column shows the
        mean over its time.
        """
        spans, machines = self.audit.idle_cores, len(self.audit.instance.machines)
        sums = totals((cause, cores * (end - start)) for start, end, parts in spans for cause, cores in parts)
        heights = {cause: [0.0] * COLUMNS for cause, _ in sums}
        for start, end, parts in spans:
            left, right = (float(COLUMNS * moment / self.length) for moment in (start, end))
            for column in range(int(left), min(int(right) + 1, COLUMNS)):
                for cause, cores in parts:
                    heights[cause][column] += float(cores) * (min(right, column + 1) - max(left, column))
        layers, top = [], [float(machines)] * COLUMNS
        for cause, time in sorted(sums, key=lambda part: part[0].kind == "input"):
            base, top = top, [above - own for above, own in zip(top, heights[cause], strict=True)]
            share = 100 * time / (machines * self.length)
            label = IDLE_CAUSES.get(cause.kind) or f"a ready job lacked the resource {cause.resource}"
            amount = f"{about(share) if share.denominator == 1 else '≈' + nearest(share, 3)}%"
            layers.append((Segment(self._colour(cause), float(share), amount, label), _outline(base, top)))
        return layers


def _outline(base: Sequence[float], top: Sequence[float]) -> str:
    """A rectangle for each stretch of columns in which a layer keeps its place."""
    rectangles, left = [], 0
    for (low, high), columns in groupby((round(a, 3), round(b, 3)) for a, b in zip(base, top, strict=True)):
        width = len(list(columns))
        rectangles += [f"M{left} {low:g}V{high:g}h{width}V{low:g}z"] * (high < low)
        left += width
    return "".join(rectangles)
