"""A schedule, valid or not, as rows of bars in exact times. Every kind of report draws on it."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from dagcert.certify.documents import exact
from dagcert.results import Placement
from dagcert.solver.model import Instance
from proofs_check import Violation

# The rules that speak of the schedule's own copies. Those of the first kind give the copy's start as their left side.
START_RULES = ("overlap", "early-start", "negative-start")
COPY_RULES = ("unknown-job", "unknown-machine", "repeated-copy", "duplication", "duration", "tolerance")


class Row(NamedTuple):
    """A machine. It has no speed if the instance lacks it, and several lanes if its copies overlap."""

    name: str
    speed: Fraction | None
    lanes: int


class Bar(NamedTuple):
    """A copy, with the numbers of the violations that it has a part in, counted from 1."""

    job: str
    row: int
    lane: int
    start: Fraction
    end: Fraction
    faults: tuple[int, ...] = ()


class Input(NamedTuple):
    """A job's result, the bar that supplies it, and when it is there. A job that never runs has neither."""

    job: str
    bar: int | None
    arrival: Fraction | None


class Line(NamedTuple):
    """A moment that is marked across all rows."""

    kind: str
    time: Fraction
    label: str


class Band(NamedTuple):
    """A run of phases of one kind."""

    kind: str
    start: Fraction
    end: Fraction
    label: str


@dataclass(frozen=True)
class Chart:
    """The bars are in order of their starts. The first rows are the instance's machines, in its order."""

    instance: Instance
    rows: tuple[Row, ...]
    bars: tuple[Bar, ...]
    highlighted: frozenset[str] = frozenset()
    highlight: str = "binds the lower bound"
    lines: tuple[Line, ...] = ()
    bands: tuple[Band, ...] = ()
    period: Fraction = Fraction(0)  # the length of a phase

    @cached_property
    def copies(self) -> Counter[str]:
        """How often each job runs."""
        return Counter(bar.job for bar in self.bars)

    @cached_property
    def sizes(self) -> dict[str, Fraction]:
        """The size of each job of the instance."""
        return dict(zip(self.instance.jobs, self.instance.sizes, strict=True))

    @cached_property
    def extent(self) -> tuple[Fraction, Fraction]:
        """The first and the last moment of any bar."""
        moments = [moment for bar in self.bars for moment in (bar.start, bar.end)] or [Fraction(0)]
        return min(moments), max(moments)

    def duration(self, bar: Bar) -> Fraction | None:
        """What a copy really takes, whatever end is stated; None if its job or machine is unknown."""
        speed = self.rows[bar.row].speed
        return None if speed is None or bar.job not in self.sizes else self.sizes[bar.job] / speed

    def inputs(self) -> Iterator[list[Input]]:
        """For each bar, where its inputs come from: its own machine if that is in time, or else the first to arrive."""
        ends: dict[str, dict[int, tuple[Fraction, int]]] = defaultdict(dict)
        for index, bar in enumerate(self.bars):
            if (duration := self.duration(bar)) is not None:
                ends[bar.job].setdefault(bar.row, (bar.start + duration, index))
        first = {job: min(rows.values()) for job, rows in ends.items()}
        needs = defaultdict(list)
        for source, target, delay in self.instance.edges:
            job = self.instance.jobs[source]
            sent = Input(job, first[job][1], first[job][0] + delay) if job in first else Input(job, None, None)
            needs[self.instance.jobs[target]].append(sent)

        def supply(sent: Input, bar: Bar) -> Input:
            if sent.arrival is None or bar.row not in ends[sent.job]:
                return sent
            end, index = ends[sent.job][bar.row]
            return Input(sent.job, index, end) if end <= bar.start or end <= sent.arrival else sent

        return ([supply(sent, bar) for sent in needs[bar.job]] for bar in self.bars)


def make_chart(
    instance: Instance,
    copies: Iterable[Placement],
    violations: Sequence[Violation] = (),
    tolerance: Fraction = Fraction(0),
) -> Chart:
    """Lay copies out in rows. Those that overlap by more than `tolerance` get lanes of their own."""
    ordered = sorted(copies, key=lambda copy: (copy.start, copy.end))
    speeds: dict[str, Fraction | None] = dict(zip(instance.machines, instance.speeds, strict=True))
    speeds |= {copy.machine: None for copy in ordered if copy.machine not in speeds}
    row_of = {name: row for row, name in enumerate(speeds)}
    lanes = [_Lanes(tolerance) for _ in speeds]
    bars = tuple(
        Bar(copy.job, row_of[copy.machine], lanes[row_of[copy.machine]].place(copy), copy.start, copy.end, faults)
        for copy, faults in zip(ordered, _faults(ordered, violations), strict=True)
    )
    rows = tuple(Row(name, speed, lanes[row_of[name]].count or 1) for name, speed in speeds.items())
    return Chart(instance, rows, bars)


class _Lanes:
    """Gives each copy of one machine, in order of their starts, the first lane that is free."""

    def __init__(self, tolerance: Fraction) -> None:
        self.tolerance, self.count = tolerance, 0
        self.busy: list[tuple[Fraction, int]] = []
        self.free: list[int] = []

    def place(self, copy: Placement) -> int:
        if copy.end <= copy.start:
            return 0
        while self.busy and self.busy[0][0] <= copy.start + self.tolerance:
            heapq.heappush(self.free, heapq.heappop(self.busy)[1])
        lane = heapq.heappop(self.free) if self.free else self.count
        self.count = max(self.count, lane + 1)
        heapq.heappush(self.busy, (copy.end, lane))
        return lane


def _faults(copies: Sequence[Placement], violations: Sequence[Violation]) -> list[tuple[int, ...]]:
    """For each copy, the violations that point at it. An overlap points at both of its copies."""
    named = defaultdict(list)
    for index, copy in enumerate(copies):
        named[copy.job, copy.machine].append(index)
    found: list[list[int]] = [[] for _ in copies]
    for number, violation in enumerate(violations, 1):
        if violation.rule not in (*START_RULES, *COPY_RULES):
            continue
        culprits = {index for machine in violation.machines for index in named[violation.jobs[0], machine]}
        if violation.rule in START_RULES and len(culprits) > 1:
            culprits = {index for index in culprits if exact(copies[index].start) == violation.left}
        if violation.rule == "overlap":
            others = named[violation.jobs[1], violation.machines[0]]
            culprits.update([index for index in others if exact(copies[index].end) == violation.right] or others)
        for index in culprits:
            found[index].append(number)
    return [tuple(numbers) for numbers in found]
