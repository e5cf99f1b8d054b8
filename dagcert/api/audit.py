"""`dagcert.audit`: the checker's verdict on another tool's schedule, and how far from optimal it can be."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Unpack

from dagcert.api.check import Ratio, read_ratio
from dagcert.api.load import GraphSource, ScheduleSource
from dagcert.api.solve import Effort, certified, checked_result, make_budget
from dagcert.certify.documents import exact
from dagcert.decimals import at_most
from dagcert.errors import caution
from dagcert.formats.options import GraphOptions, Number
from dagcert.formats.text.numbers import read_amount
from dagcert.results import Audit, Placement, Result
from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule
from proofs_check import Violation

OWN_SHARE = 0.4  # of the time limit, for the unchanged run if changes are weighed too
MOST_JOBS_TWICE = 5000  # a larger graph is not solved a second time for the bound without duplication


def audit(
    schedule: ScheduleSource,
    *,
    instance: GraphSource | None = None,
    measured: bool = False,
    run: int | None = None,
    origin: Number | datetime | None = None,
    tolerance: Number | None = None,
    duplication: bool = True,
    max_ratio: Ratio | None = None,
    what_if: bool = False,
    effort: Effort = "normal",
    time_limit: float | None = None,
    threads: int | None = None,
    on_valid: Callable[[Instance, int], None] | None = None,
    on_unfinished: Callable[[str], None] | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **options: Unpack[GraphOptions],
) -> Audit:
    """Judge a schedule: a path, parsed JSON, or copies as (job, machine, start) with an optional end.

    `instance` is needed unless the schedule carries its graph, and `options` are those of `load`. `tolerance` is
    in the schedule's units, and 0 is strict. A valid schedule gets a certificate, with a bound from the solver;
    `effort`, `time_limit`, `threads`, `progress` and `stop` are as in `solve`. An invalid one gives a result too.
    `on_valid` gets the instance and the number of copies of a valid schedule, before the search for a bound.

    The path may be that of a recorded run. `measured` takes each job's size from the run itself, with delays of 0
    unless they are given. `origin` is the moment that counts as 0. A tool's folder or record needs neither `instance`
    nor `measured`, and `run` chooses among its runs, from 1. If the run failed or was cut short, `on_unfinished` gets
    the reason first of all, and it passes no `max_ratio`. `what_if` also solves it with twice the cores, with twice
    each resource, and with half the time for each of five jobs.

    >>> import dagcert
    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}, {"name": "sand", "size": 3}]}
    >>> outcome = dagcert.audit([("cut", "m0", 0), ("sand", "m0", 2)], instance=graph, machines=2)
    >>> print(outcome.valid, outcome.makespan, outcome.lower_bound)
    True 5 3
    """
    from dagcert.api.joining import join, read  # the solver's libraries are slow to load
    from dagcert.api.what_if import weigh_changes
    from dagcert.certify.audit.bottleneck import bottleneck, unhindered_time
    from dagcert.certify.pipeline import certificate_for, solve_instance

    gate = read_ratio(max_ratio)
    allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
    budget = make_budget(effort, time_limit, progress, stop, threads)
    subject = join(
        read(schedule, instance, options, measured, run), instance, options, measured, origin, allowed is None
    )
    found, graph, unit = subject.judge(allowed, duplication), subject.instance, subject.unit or None
    given = tuple(Placement(*copy[:3], end) for copy, end in zip(subject.copies, subject.ends(), strict=True))
    outcome = Audit(subject.renamed, given, found.violations, found.tolerance, found.passing_tolerance)
    outcome = replace(outcome, replaced=subject.replaced, unit=unit, times_unit=subject.times_unit)
    outcome = replace(outcome, is_run=subject.is_run, recorded_makespan=subject.total)
    outcome = replace(outcome, may_be_unfinished=subject.may_be_unfinished, premises=subject.premises)
    outcome = replace(
        outcome, unfinished=subject.unfinished or None, assumptions=subject.assumptions, hints=subject.hints
    )
    if on_unfinished and subject.unfinished:
        on_unfinished(subject.unfinished)
    if found.violations:
        return outcome
    if on_valid and found.schedule is not None:
        on_valid(graph, len(found.schedule))
    solved = solve_instance(graph, budget.share(OWN_SHARE if what_if else 1), duplication=duplication, theorem=False)
    budget.report("checking the certificate")

    def with_our_bound(copies: Schedule) -> Result:
        certificate = certificate_for(graph, copies, solved.proofs, duplication)
        checked = checked_result(graph, copies, certificate, solved.notes, solved.spares)
        return replace(checked, unit=unit, complete=outcome.surely_complete)

    own = with_our_bound(solved.schedule)
    outcome = replace(outcome, solver_makespan=own.makespan, solver_result=own)
    if subject.is_run:
        outcome = replace(outcome, bottleneck=bottleneck(graph), unhindered_time=unhindered_time(graph))
    if what_if:
        best = min(solved.schedule, found.schedule or solved.schedule, key=graph.makespan)
        outcome = replace(outcome, what_if=weigh_changes(own, best, solved.proofs, budget))
    if found.schedule is None:
        over = _judge_total(subject.total or Fraction(0), own.lower_bound, gate, subject.source)
    else:
        result = with_our_bound(found.schedule)
        over = result.verdict.held_to(gate).violations
        outcome = replace(outcome, largest_move=found.largest_move, result=result)
        if duplication and len(found.schedule) == len(graph.jobs):
            outcome = replace(outcome, single_copy_bound=_single_copy_bound(result, found.schedule, budget))
    if gate is not None and subject.unfinished:
        over = (Violation("unfinished", f"a run that is not complete passes no gate: {subject.unfinished}"),)
    return replace(outcome, violations=over)


def _single_copy_bound(result: Result, schedule: Schedule, budget: Budget) -> Fraction:
    """The checker's bound on schedules that run each job once. One that allows duplication holds for them too."""
    graph = result.instance
    if result.ratio == 1 or graph.has_free_transfers or len(graph.jobs) > MOST_JOBS_TWICE or budget.over:
        return result.lower_bound
    return max(result.lower_bound, certified(graph, schedule, budget, False, {}).lower_bound)


def _judge_total(total: Fraction, bound: Fraction, gate: Fraction | None, source: str) -> tuple[Violation, ...]:
    """Hold a recorded total against the bound and the gate."""
    if total < bound:
        cause = "more jobs ran at once than there are machines, or the times or the delays are not as stated"
        caution(f"{source}: the recorded total is below the lower bound, so {cause}")
    if gate is None or total <= gate * bound:
        return ()
    text = f"the recorded total of {at_most(total)} is more than {at_most(gate)} times the lower bound"
    return (Violation("max-ratio", text, (), (), exact(total), "<=", exact(gate * bound)),)
