"""A schedule, valid or not, as rows of bars in exact times. Every kind of report draws on it."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from dagcert.certify.documents import exact
from dagcert.reporting.gauges import Gauge, make_gauges
from dagcert.reporting.rows import Group, Row, make_groups, make_rows, takes_size_over_speed
from dagcert.reporting.wings import Wing, make_wings
from dagcert.results import Placement
from dagcert.solver.model import Copy, Instance
from dagcert.solver.network import ZERO
from dagcert.solver.resources import CORES
from dagcert.solver.timing import Clock, Supply, Ticks, Timeline
from proofs_check import Violation

# The rules that speak of the schedule's own copies. Those of the first kind give the copy's start as their left side.
START_RULES = ("overlap", "early-start", "negative-start")
COPY_RULES = (
    "unknown-job",
    "unknown-machine",
    "forbidden-machine",
    "repeated-copy",
    "duplication",
    "duration",
    "tolerance",
)


class Bar(NamedTuple):
    """A copy, with the numbers of the violations that it has a part in, counted from 1, and its further cores."""

    job: str
    row: int
    lane: int
    start: Fraction
    end: Fraction
    faults: tuple[int, ...] = ()
    wings: Sequence[Wing] = ()


class Input(NamedTuple):
    """A job's result, the bar that supplies it, when it is there, and how long it travels.

    A job that never runs has none of these.
    """

    job: str
    bar: int | None = None
    arrival: Fraction | None = None
    transfer: Fraction | None = None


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
    """The bars are in order of their starts. The rows are in order of their groups."""

    instance: Instance
    rows: tuple[Row, ...]
    bars: tuple[Bar, ...]
    gauges: tuple[Gauge, ...] = ()
    highlighted: frozenset[str] = frozenset()
    highlight: str = "binds the lower bound"
    lines: tuple[Line, ...] = ()
    bands: tuple[Band, ...] = ()
    period: Fraction = Fraction(0)  # the length of a phase
    slack: Mapping[str, Fraction] = field(default_factory=dict)  # by job, of a run

    @cached_property
    def copies(self) -> Counter[str]:
        """How often each job runs."""
        return Counter(bar.job for bar in self.bars)

    @cached_property
    def jobs(self) -> dict[str, int]:
        """The index of each job of the instance."""
        return {job: index for index, job in enumerate(self.instance.jobs)}

    @cached_property
    def groups(self) -> list[Group]:
        """The rows by host."""
        return make_groups(self.instance, self.rows)

    @cached_property
    def extent(self) -> tuple[Fraction, Fraction]:
        """The first and the last moment of any bar."""
        moments = [moment for bar in self.bars for moment in (bar.start, bar.end)] or [Fraction(0)]
        return min(moments), max(moments)

    @cached_property
    def row_of(self) -> dict[int, int]:
        """The row of each machine that has one."""
        return {row.machine: index for index, row in enumerate(self.rows) if row.machine is not None}

    def place(self, gauge: Gauge) -> str:
        """Whose capacity a gauge shows: a host's, a lone machine's under the name of its row, or else nobody's."""
        if gauge.machine is None:
            return ""
        hosts = self.instance.hosts
        return (hosts and hosts[gauge.machine]) or self.rows[self.row_of[gauge.machine]].name

    def needs(self, bar: Bar) -> dict[str, Fraction]:
        """What a copy's job needs, other than a single core."""
        if not self.instance.limits or (job := self.jobs.get(bar.job)) is None:
            return {}
        cores = {CORES: self.instance.cores[job]} if job in self.instance.cores else {}
        return cores | dict(self.instance.needs.get(job, {}))

    def duration(self, bar: Bar) -> Fraction | None:
        """What a copy really takes, whatever end is stated; None if it has an unknown name or a forbidden machine."""
        job, machine = self.jobs.get(bar.job), self.rows[bar.row].machine
        return None if job is None or machine is None else self.instance.duration(job, machine)

    def forbidden(self, bar: Bar) -> bool:
        """Whether a copy is on a machine that its job may not use."""
        return bar.job in self.jobs and self.rows[bar.row].machine is not None and self.duration(bar) is None

    def basis(self, bar: Bar) -> Fraction | str:
        """The size from which a copy's duration follows, or else words in its place."""
        job, machine = self.jobs.get(bar.job), self.rows[bar.row].machine
        if job is None:
            return "no job of the instance"
        if machine is None:
            return "has its own times" if job in self.instance.times else self.instance.sizes[job]
        if takes_size_over_speed(self.instance, job, machine):
            return self.instance.sizes[job]
        return "may not run on this machine" if self.forbidden(bar) else "has its own time here"

    def inputs(self) -> Iterator[list[Input]]:
        """For each bar, where its inputs come from: its own machine or host if that is in time, or else the first.

        A bar on an unknown machine has no links, so nothing is said of its inputs.
        """
        names, timeline = self.instance.jobs, Timeline(clock := Clock(self.instance))
        local: dict[tuple[int, int], Supply] = {}
        ends: dict[int, Ticks] = {}
        for index, bar in enumerate(self.bars):
            if (machine := self.rows[bar.row].machine) is not None and self.duration(bar) is not None:
                ends[index] = timeline.add(index, self.jobs[bar.job], machine, clock.reading(bar.start))
                local.setdefault((self.jobs[bar.job], machine), Supply(ends[index], index, machine))

        def supply(source: int, cargo: int, machine: int, start: Ticks) -> Input:
            for near in (local.get((source, machine)), timeline.nearby(source, machine)):
                if near and near.arrival <= start:
                    return Input(names[source], near.copy, clock.time(near.arrival), ZERO)
            if first := timeline.first(source, cargo, machine):
                transfer = clock.time(first.arrival - ends[first.copy])
                return Input(names[source], first.copy, clock.time(first.arrival), transfer)
            return Input(names[source])

        for bar in self.bars:
            job, machine, start = self.jobs.get(bar.job), self.rows[bar.row].machine, clock.reading(bar.start)
            yield (
                [] if job is None or machine is None else [supply(*edge, machine, start) for edge in clock.inputs[job]]
            )


def make_chart(
    instance: Instance,
    copies: Iterable[Placement],
    violations: Sequence[Violation] = (),
    tolerance: Fraction = Fraction(0),
) -> Chart:
    """Lay copies out in rows. Those that overlap by more than `tolerance` get lanes of their own."""
    ordered = sorted(copies, key=lambda copy: (copy.start, copy.end))
    wings = make_wings(instance, ordered)
    held = [instance.machines[wing.machine] for own in wings for wing in own]
    rows = make_rows(instance, [copy.machine for copy in ordered] + held)
    row_of = {row.name: index for index, row in enumerate(rows)}
    lanes = [_Lanes(tolerance) for _ in rows]
    bars = tuple(
        Bar(copy.job, row_of[copy.machine], lanes[row_of[copy.machine]].place(copy), copy.start, copy.end, faults, own)
        for copy, faults, own in zip(ordered, _faults(ordered, violations), wings, strict=True)
    )
    chart = Chart(
        instance, tuple(row._replace(lanes=own.count or 1) for row, own in zip(rows, lanes, strict=True)), bars
    )
    if not instance.limits:
        return chart
    known = [
        Copy(chart.jobs[bar.job], machine, bar.start)
        for bar in bars
        if bar.job in chart.jobs and (machine := rows[bar.row].machine) is not None
    ]
    return replace(chart, gauges=tuple(make_gauges(instance, known, violations, tolerance)))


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
    """For each copy, the violations that point at it. An overlap or an overload points at all of its copies."""
    named = defaultdict(list)
    for index, copy in enumerate(copies):
        named[copy.job, copy.machine].append(index)
    found: list[list[int]] = [[] for _ in copies]
    for number, violation in enumerate(violations, 1):
        if violation.rule == "overload":
            for index in {i for names in zip(violation.jobs, violation.machines, strict=True) for i in named[names]}:
                found[index].append(number)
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
