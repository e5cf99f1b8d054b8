"""`dagcert.deduplicate` and `dagcert.drop_slow_machines`: the paper's two transformations, on any valid schedule."""

from collections.abc import Callable
from typing import Unpack

from dagcert.api.audit import audit
from dagcert.api.load import GraphSource, ScheduleSource
from dagcert.api.solve import Effort, checked_result
from dagcert.certify.documents import Document
from dagcert.errors import InputError, InternalError
from dagcert.formats.options import GraphOptions, Number
from dagcert.formats.text.numbers import read_amount
from dagcert.results import Result, placements
from dagcert.solver.model import Instance, Schedule
from proofs_check import Violation


class InvalidScheduleError(InputError):
    """A schedule that was read, but that breaks rules and so cannot be transformed."""

    def __init__(self, source: str, violations: tuple[Violation, ...]) -> None:
        faults = "".join(f"\n  {violation.rule}: {violation.message}" for violation in violations[:10])
        more = f"\n  and {len(violations) - 10} more" if len(violations) > 10 else ""
        remedy = "correct these faults or, if its times are rounded, add --tolerance"
        super().__init__(f"{source}: the schedule is invalid; {remedy}{faults}{more}")
        self.violations = violations


def _valid_schedule(
    source: Result | ScheduleSource, graph: GraphSource | None, tolerance: Number | None, options: GraphOptions
) -> tuple[Instance, Schedule]:
    """The exact schedule. Of a certificate only the instance and the schedule are used, and none of its claims."""
    from dagcert.api.schedule_input import load_case
    from dagcert.certify.audit.review import review  # the solver's libraries are slow to load

    allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
    if isinstance(source, Result):
        graph, source = source.instance if graph is None else graph, source.schedule
    case = load_case(source, graph, options)
    found = review(case.renamed, case.copies, tolerance=allowed)
    if beyond := next((violation for violation in found.violations if violation.rule == "limit"), None):
        raise InputError(f"{case.source}: {beyond.message}")
    if found.schedule is None:
        raise InvalidScheduleError(case.source, found.violations)
    return case.instance, found.schedule


def _certified(instance: Instance, schedule: Schedule, sections: Document, audited: Result | None) -> Result:
    """The audit of a transformed schedule has its lower bound. The sections are added to that certificate."""
    from dagcert.certify.pipeline import certificate_for

    if audited is None:
        raise InternalError("a transformation made an invalid schedule")
    evidence = audited.certificate
    certificate = certificate_for(instance, schedule, [], evidence["duplication"])
    certificate |= {key: evidence[key] for key in ("lower_bound", "bounds")} | sections
    return checked_result(instance, schedule, certificate, audited.notes)


def deduplicate(
    schedule: Result | ScheduleSource,
    *,
    instance: GraphSource | None = None,
    tolerance: Number | None = None,
    effort: Effort = "normal",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **options: Unpack[GraphOptions],
) -> Result:
    """Turn a valid schedule into one that runs each job once, on a machine that ran it before (Theorem 3).

    The arguments are those of `audit`, and the schedule may also be a result or a certificate. An invalid one raises
    `InputError`. The new certificate has the theorem's bound on the makespan, and a lower bound without duplication.
    """
    from dagcert.certify.paper.sections import conversion_section
    from dagcert.solver.paper.conversion import without_duplication

    graph, given = _valid_schedule(schedule, instance, tolerance, options)
    single, conversion = without_duplication(graph, given)
    copies = placements(graph, single)
    audited = audit(
        copies, instance=graph, duplication=False, effort=effort, time_limit=time_limit, progress=progress, stop=stop
    )
    sections = {"conversion": conversion_section(graph, conversion, sourced=True)}
    return _certified(graph, single, sections, audited.result)


def drop_slow_machines(
    schedule: Result | ScheduleSource,
    *,
    instance: GraphSource | None = None,
    tolerance: Number | None = None,
    effort: Effort = "normal",
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **options: Unpack[GraphOptions],
) -> Result:
    """Move all work off the machines slower than 1/m of the top speed. The makespan at most triples (Lemma 4.1).

    The arguments are those of `deduplicate`. The instance keeps its m machines, and the lower bound is for all of them.
    """
    from dagcert.solver.paper.slow_machines import without_slow_machines

    graph, given = _valid_schedule(schedule, instance, tolerance, options)
    moved = without_slow_machines(graph, given)
    copies = placements(graph, moved)
    audited = audit(copies, instance=graph, effort=effort, time_limit=time_limit, progress=progress, stop=stop)
    return _certified(graph, moved, {}, audited.result)
