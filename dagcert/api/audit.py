"""`dagcert.audit`: the checker's verdict on another tool's schedule, and how far from optimal it can be."""

from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

import proofs_check
from dagcert.api.check import Ratio, read_ratio
from dagcert.api.load import GraphSource, ScheduleSource
from dagcert.api.solve import Effort, checked_result, make_budget
from dagcert.errors import InputError
from dagcert.formats.options import GraphOptions, Number
from dagcert.formats.text.numbers import read_amount
from dagcert.results import Audit


def audit(
    schedule: ScheduleSource,
    *,
    instance: GraphSource | None = None,
    tolerance: Number | None = None,
    duplication: bool = True,
    max_ratio: Ratio | None = None,
    effort: Effort = "normal",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **options: Unpack[GraphOptions],
) -> Audit:
    """Judge a schedule: a path, parsed JSON, or copies as (job, machine, start) with an optional end.

    `instance` is needed unless the schedule carries its graph, and `options` are those of `load`. `tolerance` is
    in the schedule's units, and 0 is strict. A valid schedule gets a certificate, with a bound from the solver;
    `effort`, `time_limit`, `progress` and `stop` are as in `solve`. An invalid one gives a result too.
    """
    from dagcert.api.schedule_input import load_case
    from dagcert.certify.audit.review import review  # the solver's libraries are slow to load
    from dagcert.certify.pipeline import certificate_for, solve_instance

    gate = read_ratio(max_ratio)
    allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
    budget = make_budget(effort, time_limit, progress, stop)
    case = load_case(schedule, instance, options)
    found = review(case.renamed, case.copies, tolerance=allowed, duplication=duplication)
    if beyond := next((violation for violation in found.violations if violation.rule == "limit"), None):
        raise InputError(f"{case.source}: {beyond.message}")
    outcome = Audit(case.renamed, case.given(), found.violations, found.tolerance, found.passing_tolerance)
    outcome = replace(outcome, replaced=case.replaced)
    if found.schedule is None:
        return outcome
    graph = case.instance
    solved = solve_instance(graph, budget, duplication=duplication)
    budget.report("checking the certificate")
    own = checked_result(graph, solved.schedule, certificate_for(graph, solved.schedule, solved.proofs, duplication))
    certificate = certificate_for(graph, found.schedule, solved.proofs, duplication)
    result = checked_result(graph, found.schedule, certificate, solved.notes)
    over = () if gate is None else proofs_check.check(result.certificate_text, max_ratio=gate).violations
    outcome = replace(outcome, solver_makespan=own.makespan, solver_result=own)
    return replace(outcome, violations=over, largest_move=found.largest_move, result=result)
