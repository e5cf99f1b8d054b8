"""What the API returns."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from dagcert.certify.audit.bottleneck import Bottleneck, slack
from dagcert.certify.audit.usage import machines_in_use
from dagcert.certify.audit.waits import RUNNING, ChainStep, IdleSpan, Parts, idle_spans, last_chain, totals
from dagcert.formats.text.files import StrPath, write_text
from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.timing import by_start
from proofs_check import Verdict, Violation


class Placement(NamedTuple):
    """One copy of a job, by names and in exact times.

    >>> copy = Placement("cut", "m0", Fraction(1, 2), Fraction(5, 2))
    >>> print(copy.job, "takes", copy.end - copy.start)
    cut takes 2
    """

    job: str
    machine: str
    start: Fraction
    end: Fraction


def placements(instance: Instance, schedule: Iterable[Copy]) -> tuple[Placement, ...]:
    """The copies of a schedule by names, in order of their starts."""
    copies = by_start(instance, sorted(schedule, key=lambda copy: copy.machine))
    return tuple(
        Placement(instance.jobs[c.job], instance.machines[c.machine], c.start, instance.end(c)) for c in copies
    )


@dataclass(frozen=True)
class Result:
    """A schedule with a certificate that the checker has accepted. The figures are the checker's.

    `unit` is that of the times, if the result is an audit's and the schedule names one. The certificate has none.
    Nor does it say whether the jobs are a `complete` run, or only the part of one that took place.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> result = dagcert.solve(graph)
    >>> print(result.optimal, result.ratio, result.schedule[0].start)
    True 1 0
    >>> result.save("fft.cert.json")
    """

    instance: Instance
    makespan: Fraction
    lower_bound: Fraction
    notes: tuple[str, ...]
    schedule: tuple[Placement, ...] = field(repr=False)
    verdict: Verdict = field(repr=False)
    certificate_text: str = field(repr=False)
    unit: str | None = field(default=None, repr=False)
    complete: bool = field(default=True, repr=False)

    @property
    def ok(self) -> bool:
        """Whether the checker accepted the certificate."""
        return self.verdict.ok

    @property
    def ratio(self) -> Fraction | None:
        """Makespan over lower bound: the schedule is at most this many times as long as the best possible."""
        return self.verdict.ratio

    @property
    def optimal(self) -> bool:
        """Whether the bound proves that no schedule is shorter. A part of a run is never optimal."""
        return self.complete and self.makespan == self.lower_bound

    @property
    def certificate(self) -> dict[str, Any]:
        """The certificate as JSON values: a new copy each time."""
        document: dict[str, Any] = json.loads(self.certificate_text)
        return document

    def save(self, path: StrPath) -> None:
        """Write the certificate, whole or not at all."""
        write_text(path, self.certificate_text)


@dataclass(frozen=True)
class WhatIf:
    """One change to a run: so many `cores`, twice a `resource`, or half the time for a `job`. The other two are None.

    `result` is the checked schedule and bound of the changed run. Gains are measured against the best known schedule
    of the unchanged run. What the change takes off the optimum lies between `least_gain` and `most_gain`.

    >>> import dagcert
    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}, {"name": "sand", "size": 3}]}
    >>> outcome = dagcert.audit([("cut", "m0", 0), ("sand", "m0", 2)], instance=graph, machines=1, what_if=True)
    >>> [(row.cores or row.job, str(row.gain), row.helps) for row in outcome.what_if]
    [(2, '2', True), ('sand', '3/2', True), ('cut', '1', True)]
    """

    result: Result
    unchanged_makespan: Fraction
    unchanged_bound: Fraction
    cores: int | None = None
    resource: str | None = None
    job: str | None = None

    @property
    def makespan(self) -> Fraction:
        """That of the best schedule found with the change."""
        return self.result.makespan

    @property
    def lower_bound(self) -> Fraction:
        """What no schedule can beat with the change."""
        return self.result.lower_bound

    @property
    def gain(self) -> Fraction:
        """How much shorter the best known schedule gets. It is never negative."""
        return self.unchanged_makespan - self.makespan

    @property
    def least_gain(self) -> Fraction:
        """How far the changed run's schedule is below all schedules of the unchanged one."""
        return max(self.unchanged_bound - self.makespan, Fraction(0))

    @property
    def most_gain(self) -> Fraction:
        """How far the changed run's bound is below the unchanged one's schedule."""
        return self.unchanged_makespan - self.lower_bound

    @property
    def helps(self) -> bool | None:
        """Whether the change shortens the optimum. None if neither answer is proven."""
        return True if self.least_gain else None if self.most_gain else False


@dataclass(frozen=True)
class Audit:
    """The verdict on another tool's schedule. It is true only if the schedule is valid and passes the gate.

    `instance`, `given` and `violations` call the machines as the schedule does. `given` has the copies as they were
    read; an end that was not stated is computed, or equals the start if the job or machine is unknown.

    Only a valid schedule has `result`, with its exact times and its certificate, `largest_move`, the furthest that
    a start moved to become exact, and `solver_result`, dagcert's own schedule, which reaches `solver_makespan`. An
    invalid one has `passing_tolerance` if a small tolerance would pass it. `replaced` says what options changed in
    the graph's file. If a valid schedule runs each job once, but is compared with all schedules, `single_copy_bound`
    is what no such schedule can beat.

    `unit` is that of the times, if the file names one. A run that really happened has `is_run` and, unless it is
    invalid, `bottleneck` and `unhindered_time`, a makespan that enough further machines allow. A record without start
    times is neither valid nor invalid: it has `recorded_makespan`, and its bound is certified in `solver_result`,
    beside dagcert's own schedule. `times_unit` is the unit of the option `times`, if its file names one.

    `unfinished` says why a run is not `complete`. `assumptions` are clauses on what its record does not show, and
    `hints` point at limits that it seems to have had, each with the option that states it. `what_if` has a row for
    each change, if those were asked for, the largest gain first. A run that `may_be_unfinished` counts as complete,
    but a failure would have left the same record, so it is not called optimal. `premises` are those of the
    assumptions that stand behind edges, so that the bound holds only if they do.

    >>> import dagcert
    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}, {"name": "sand", "size": 3}]}
    >>> outcome = dagcert.audit([("cut", "m0", 0), ("sand", "m0", 1)], instance=graph, machines=2)
    >>> bool(outcome), outcome.makespan, [violation.rule for violation in outcome.violations]
    (False, None, ['overlap'])
    """

    instance: Instance
    given: tuple[Placement, ...] = field(repr=False)
    violations: tuple[Violation, ...]
    tolerance: Fraction
    passing_tolerance: Fraction | None = None
    largest_move: Fraction | None = None
    solver_makespan: Fraction | None = None
    result: Result | None = None
    replaced: str | None = None
    solver_result: Result | None = field(default=None, repr=False)
    unit: str | None = None
    bottleneck: Bottleneck | None = None
    recorded_makespan: Fraction | None = None
    single_copy_bound: Fraction | None = None
    is_run: bool = False
    unhindered_time: Fraction | None = None
    times_unit: str | None = field(default=None, repr=False)
    unfinished: str | None = None
    assumptions: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    may_be_unfinished: bool = False
    what_if: tuple[WhatIf, ...] = field(default=(), repr=False)
    premises: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        """False if the run failed or was cut short. All figures are then about the part that ran."""
        return self.unfinished is None

    @property
    def surely_complete(self) -> bool:
        """Whether the record also rules out a failure. Only then is anything called optimal."""
        return self.complete and not self.may_be_unfinished

    @property
    def valid(self) -> bool | None:
        """Whether the checker accepted the schedule, whatever its ratio. None if there are no starts to check."""
        return None if self.recorded_makespan is not None else self.result is not None

    @property
    def ok(self) -> bool:
        """Whether the schedule is not invalid, and is within `max_ratio`."""
        return self.valid is not False and not self.violations

    def __bool__(self) -> bool:
        return self.ok

    @property
    def makespan(self) -> Fraction | None:
        """The exact schedule's last end."""
        return None if self.result is None else self.result.makespan

    @property
    def length(self) -> Fraction | None:
        """How long it took: the makespan, or the total of a record without starts."""
        return self.makespan if self.recorded_makespan is None else self.recorded_makespan

    @property
    def optimal(self) -> bool:
        """Whether the schedule is valid and complete, and the bound proves that none is shorter."""
        return self.result is not None and self.result.optimal

    @property
    def lower_bound(self) -> Fraction | None:
        """What no schedule can beat."""
        result = self.result or self.solver_result
        return None if result is None else result.lower_bound

    @property
    def ratio(self) -> Fraction | None:
        """Makespan over lower bound."""
        if self.recorded_makespan is not None and self.lower_bound:
            return self.recorded_makespan / self.lower_bound
        return None if self.result is None else self.result.ratio

    @property
    def single_copy_gap(self) -> str | None:
        """The gap among schedules that run each job once, in words, where that says more than the verdict's."""
        if self.single_copy_bound is None or self.result is None or self.result.optimal or not self.surely_complete:
            return None
        if self.instance.has_free_transfers:  # then no second copy ever helps
            return None
        return Verdict((), self.makespan, self.single_copy_bound, duplication=False).gap

    @property
    def optimum(self) -> Fraction | None:
        """The least makespan of a complete run or a plan, if the given schedule or dagcert's own meets the bound."""
        is_met = self.lower_bound in (self.makespan, self.solver_makespan)
        return self.lower_bound if is_met and self.surely_complete else None

    @property
    def shortest_makespan(self) -> Fraction | None:
        """The shorter of the two schedules that the checker has accepted: the given one and dagcert's own."""
        return min((time for time in (self.makespan, self.solver_makespan) if time is not None), default=None)

    @property
    def more_machines_help(self) -> bool | None:
        """Whether further machines like a run's would shorten its best schedule. None if neither answer is proven."""
        if self.bottleneck is None or self.unhindered_time is None or self.lower_bound is None:
            return None
        if self.shortest_makespan == self.bottleneck.floor:
            return False
        return True if self.unhindered_time < self.lower_bound else None

    @property
    def idle_machines(self) -> int | None:
        """How many machines a valid schedule never needs: they have no job, and no job needs them as further cores."""
        if self.result is None:
            return None
        return len(self.instance.machines) - machines_in_use(self.result.instance, _copies(self.result))

    @property
    def slack(self) -> dict[str, Fraction]:
        """By job of a run that is not invalid: how much longer it could take before the longest chain grows."""
        return {} if self.bottleneck is None else dict(zip(self.instance.jobs, slack(self.instance), strict=True))

    @cached_property
    def last_chain(self) -> tuple[ChainStep, ...]:
        """For a valid schedule, the chain of jobs that ended last, and what each waited for."""
        return () if self.result is None else last_chain(self.result.instance, _copies(self.result))

    @property
    def time_spent(self) -> Parts:
        """How long the last chain ran, and waited for each cause. The sum is the makespan."""
        return totals(part for step in self.last_chain for part in ((RUNNING, step.end - step.start), *step.waits))

    @cached_property
    def idle_cores(self) -> tuple[IdleSpan, ...]:
        """For a valid schedule, the stretches of time in which cores were idle, and why."""
        return () if self.result is None else tuple(idle_spans(self.result.instance, _copies(self.result)))


def _copies(result: Result) -> Schedule:
    """The way back from `placements`."""
    instance = result.instance
    jobs, machines = ({name: i for i, name in enumerate(names)} for names in (instance.jobs, instance.machines))
    return tuple(Copy(jobs[copy.job], machines[copy.machine], copy.start) for copy in result.schedule)


@dataclass(frozen=True)
class FormalVerdict:
    """What Coq has proved of a certificate. The figures are set only if there are no `failures`.

    `lower_bound` is below `stated_bound` if only the LP dual reaches that. `left_out` names the parts that Coq does not
    look at: "theorem", "conversion" and "lp-dual".

    >>> verdict = FormalVerdict(failures=("the schedule is not valid",))
    >>> verdict.ok, verdict.lower_bound
    (False, None)
    """

    failures: tuple[str, ...]
    makespan: Fraction | None = None
    lower_bound: Fraction | None = None
    stated_bound: Fraction | None = None
    duplication: bool | None = None
    left_out: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether the schedule is valid with this makespan, and no valid one ends before `lower_bound`."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok
