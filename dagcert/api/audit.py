"""`dagcert.audit`: the checker's verdict on another tool's schedule, and how far from optimal it can be."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Unpack

import proofs_check
from dagcert.api.check import Ratio, read_ratio
from dagcert.api.load import GraphSource, ScheduleSource
from dagcert.api.solve import Effort, checked_result, make_budget
from dagcert.certify.documents import exact
from dagcert.decimals import at_most
from dagcert.errors import caution
from dagcert.formats.options import GraphOptions, Number
from dagcert.formats.text.numbers import read_amount
from dagcert.results import Audit, Result
from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule
from proofs_check import Violation

MOST_JOBS_TWICE = 5000  # a larger graph is not solved a second time for the bound without duplication


def audit(
    schedule: ScheduleSource,
    *,
    instance: GraphSource | None = None,
    measured: bool = False,
    origin: Number | datetime | None = None,
    tolerance: Number | None = None,
    duplication: bool = True,
    max_ratio: Ratio | None = None,
    effort: Effort = "normal",
    time_limit: float | None = None,
    threads: int | None = None,
    on_valid: Callable[[Instance, int], None] | None = None,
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
    unless they are given. `origin` is the moment that counts as 0.
    """
    from dagcert.api.run_input import audited_case
    from dagcert.certify.audit.bottleneck import bottleneck, unhindered_time
    from dagcert.certify.audit.review import Review, review  # the solver's libraries are slow to load
    from dagcert.certify.pipeline import certificate_for, solve_instance

    gate = read_ratio(max_ratio)
    allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
    budget = make_budget(effort, time_limit, progress, stop, threads)
    case = audited_case(schedule, instance, options, measured, origin)
    found = Review(Fraction(0))
    if case.total is None:
        found = review(case.renamed, case.copies, tolerance=allowed, duplication=duplication, offset=case.offset)
    found.refuse_if_unjudged(case.source)
    violations = _with_shortages(found.violations, case.shortages)
    outcome = Audit(case.renamed, case.given(), violations, found.tolerance, found.passing_tolerance)
    unit = case.unit or None
    outcome = replace(outcome, replaced=case.replaced, unit=unit, is_run=case.is_run, recorded_makespan=case.total)
    if found.violations:
        return outcome
    graph = case.instance
    if on_valid and found.schedule is not None:
        on_valid(graph, len(found.schedule))
    solved = solve_instance(graph, budget, duplication=duplication, theorem=False)
    budget.report("checking the certificate")
    certificate = certificate_for(graph, solved.schedule, solved.proofs, duplication)
    own = replace(checked_result(graph, solved.schedule, certificate, solved.notes, solved.spares), unit=unit)
    outcome = replace(outcome, solver_makespan=own.makespan, solver_result=own)
    if case.is_run:
        outcome = replace(outcome, bottleneck=bottleneck(graph), unhindered_time=unhindered_time(graph))
    if found.schedule is None:
        over = _judge_total(case.total or Fraction(0), own.lower_bound, gate, case.source)
        return replace(outcome, violations=over)
    certificate = certificate_for(graph, found.schedule, solved.proofs, duplication)
    result = replace(checked_result(graph, found.schedule, certificate, solved.notes, solved.spares), unit=unit)
    over = () if gate is None else proofs_check.check(result.certificate_text, max_ratio=gate).violations
    outcome = replace(outcome, violations=over, largest_move=found.largest_move, result=result)
    if duplication and len(found.schedule) == len(graph.jobs):
        outcome = replace(outcome, single_copy_bound=_single_copy_bound(result, found.schedule, budget))
    return outcome


def _single_copy_bound(result: Result, schedule: Schedule, budget: Budget) -> Fraction:
    """The checker's bound on schedules that run each job once. One that allows duplication holds for them too."""
    from dagcert.certify.pipeline import certificate_for, solve_instance

    graph = result.instance
    if result.optimal or not graph.transfer_range[1] or len(graph.jobs) > MOST_JOBS_TWICE or budget.over:
        return result.lower_bound
    solved = solve_instance(graph, budget, duplication=False, theorem=False)
    single = checked_result(graph, schedule, certificate_for(graph, schedule, solved.proofs, False), (), solved.spares)
    return max(result.lower_bound, single.lower_bound)


def _with_shortages(violations: tuple[Violation, ...], shortages: tuple[Violation, ...]) -> tuple[Violation, ...]:
    """Overlaps on cores that dagcert chose say less than how many cores were needed, so they give way to that."""
    crowded = {core for violation in violations if violation.rule == "overlap" for core in violation.machines}
    real = [shortage for shortage in shortages if crowded.intersection(shortage.machines)]
    explained = {core for shortage in real for core in shortage.machines}
    return (*real, *(v for v in violations if v.rule != "overlap" or not explained.issuperset(v.machines)))


def _judge_total(total: Fraction, bound: Fraction, gate: Fraction | None, source: str) -> tuple[Violation, ...]:
    """Hold a recorded total against the bound and the gate."""
    if total < bound:
        cause = "more jobs ran at once than there are machines, or the times or the delays are not as stated"
        caution(f"{source}: the recorded total is below the lower bound, so {cause}")
    if gate is None or total <= gate * bound:
        return ()
    text = f"the recorded total of {at_most(total)} is more than {at_most(gate)} times the lower bound"
    return (Violation("max-ratio", text, (), (), exact(total), "<=", exact(gate * bound)),)
