"""`dagcert.deduplicate` and `dagcert.drop_slow_machines`: the paper's two transformations, on any valid schedule."""

from collections.abc import Callable
from typing import Unpack

from dagcert.api.load import GraphSource, ScheduleSource
from dagcert.api.solve import Effort, certified, make_budget
from dagcert.errors import InputError
from dagcert.formats.options import GraphOptions, Number
from dagcert.formats.text.numbers import read_amount
from dagcert.results import Result
from dagcert.solver.derived import as_plain
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.paper.scope import outside_the_paper
from proofs_check import Violation


class InvalidScheduleError(InputError):
    """A schedule that was read, but that breaks rules and so cannot be transformed."""

    def __init__(self, source: str, violations: tuple[Violation, ...], replaced: str | None = None) -> None:
        faults = [f"{violation.rule}: {violation.message}" for violation in violations[:10]]
        more = [f"and {len(violations) - 10} more"] * (len(violations) > 10)
        remedy = "correct these faults or, if its times are rounded, add --tolerance"
        remedy = f"{replaced}, and it may have been made for the file as it is" if replaced else remedy
        super().__init__(f"{source}: the schedule is invalid; {remedy}")
        self.violations, self.details = violations, (*faults, *more)


def _beyond_conversion(instance: Instance) -> str | None:
    reason = outside_the_paper(instance)
    return reason and f"Theorem 3 does not apply: {reason}; run solve --no-duplication instead"


def _beyond_dropping(instance: Instance) -> str | None:
    if as_plain(instance):
        return None
    uneven = "it assumes that a transfer is the same between any two machines, but here hosts or links make it differ"
    remedy = "solve the instance on fewer machines" + ", keeping a host that each job fits on" * bool(instance.limits)
    return f"Lemma 4.1 does not apply: {outside_the_paper(instance) or uneven}; {remedy}"


def _valid_schedule(
    source: Result | ScheduleSource,
    graph: GraphSource | None,
    tolerance: Number | None,
    options: GraphOptions,
    objection: Callable[[Instance], str | None],
) -> tuple[Instance, Schedule]:
    """The exact schedule, unless there is an objection to its instance. No claim of a certificate is used."""
    from dagcert.api.joining import join_plan, read  # the solver's libraries are slow to load
    from dagcert.formats.schedules.records import Plan

    allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
    if isinstance(source, Result):
        graph, source = source.instance if graph is None else graph, source.schedule
    if not isinstance(plan := read(source, graph, options), Plan):
        remedy = "keep its certificate with `dagcert audit -o FILE`, and pass that"
        raise InputError(f"{plan.source}: is the record of a run, not a schedule; {remedy}")
    subject = join_plan(plan, graph, options)
    if refusal := objection(subject.instance):
        raise InputError(f"{subject.source}: {refusal}")
    if (found := subject.judge(allowed)).schedule is None:
        raise InvalidScheduleError(subject.source, found.violations, subject.replaced)
    return subject.instance, found.schedule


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
    Any links and hosts are covered, but times per machine, resources and cores are not.

    >>> import dagcert
    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}, {"name": "sand", "size": 3}]}
    >>> copies = [("cut", "m0", 0), ("cut", "m1", 0), ("sand", "m1", 2)]
    >>> single = dagcert.deduplicate(copies, instance=graph, machines=2)
    >>> sorted(copy.job for copy in single.schedule)
    ['cut', 'sand']
    """
    from dagcert.certify.paper.sections import conversion_section
    from dagcert.solver.paper.conversion import without_duplication

    budget = make_budget(effort, time_limit, progress, stop)
    graph, given = _valid_schedule(schedule, instance, tolerance, options, _beyond_conversion)
    single, conversion = without_duplication(graph, given)
    sections = {"conversion": conversion_section(graph, conversion, sourced=True)}
    return certified(graph, single, budget, False, sections)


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
    Only a plain instance is covered.

    >>> import dagcert
    >>> graph = {"format": "dagcert-instance/1", "jobs": [{"name": "cut", "size": 2}, {"name": "sand", "size": 3}]}
    >>> copies = [("cut", "slow", 0), ("sand", "fast", 0)]
    >>> moved = dagcert.drop_slow_machines(copies, instance=graph, machines={"slow": 1, "fast": 5})
    >>> print({copy.machine for copy in moved.schedule}, moved.makespan)
    {'fast'} 1
    """
    from dagcert.solver.paper.slow_machines import without_slow_machines

    budget = make_budget(effort, time_limit, progress, stop)
    graph, given = _valid_schedule(schedule, instance, tolerance, options, _beyond_dropping)
    moved = without_slow_machines(graph, given)
    return certified(graph, moved, budget, True, {})
