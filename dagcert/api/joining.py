"""The step between reading and judging: a plan, a run or a total meets its graph.

A plan is held against the graph as it is, so only names are matched. A run first changes the graph: jobs that did not
run leave it, mapped tasks multiply, and a measured run gives it the jobs' times. Each attempt then gets a core, which
makes the run a plan. A record without starts gives only the run's length.
"""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from dagcert.api.load import GraphSource, ScheduleSource, is_finished, read_draft
from dagcert.certify.audit.cores import ANYWHERE, by_machine, fewest_cores, on_cores
from dagcert.certify.audit.retiming import NamedCopy
from dagcert.certify.audit.subject import Subject
from dagcert.errors import InputError, caution, listed
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.saga import DUMMIES
from dagcert.formats.options import GraphOptions, Overrides, numbered, read_machines, read_overrides
from dagcert.formats.runs.attempts import counted_attempts
from dagcert.formats.runs.record import Attempt, Run, cores_as_machines, doubt_wide_jobs
from dagcert.formats.schedules.machine_names import guessed_machines, schedule_names
from dagcert.formats.schedules.origin import origin_of
from dagcert.formats.schedules.reading import read_record
from dagcert.formats.schedules.records import Plan, Record, RunRecord, Total
from dagcert.formats.schedules.run_graph import add_needs, graph_of, keep_what_ran
from dagcert.formats.schedules.run_limits import assumed_limits, hints
from dagcert.formats.schedules.tools import is_own_graph
from dagcert.formats.text.names import speller
from dagcert.solver.derived import with_machine_names
from dagcert.solver.model import Instance


def read(
    schedule: ScheduleSource,
    graph: GraphSource | None,
    options: GraphOptions,
    measured: bool = False,
    run: int | None = None,
) -> Record:
    """The option `format` is about the graph, so it applies to the schedule only if no other graph is given."""
    read_overrides(options)  # a fault in an option is reported before any in a file
    format = options.get("format") if graph is None else None
    return read_record(schedule, format, options.get("encoding"), measured, run)


def join(
    record: Record, graph: GraphSource | None, options: GraphOptions, measured: bool, origin: object, trim: bool = True
) -> Subject:
    """Any record with its graph, and its times counted from the origin. `trim` allows for a coarse clock."""
    overrides = read_overrides(options)
    if measured and overrides.times is not None:
        raise InputError("--measured takes the jobs' times from the run, and --times from a file; give one of them")
    if isinstance(record, Plan) and not measured:
        return _from_origin(join_plan(record, graph, options), origin)
    if not isinstance(record, Total):
        run, draft = _run_and_draft(record, graph, options)
        by_position = isinstance(record, Plan) and record.numbers_machines
        subject = _join_run(
            run if trim else replace(run, precision=Fraction(0)), draft, overrides, measured, origin, by_position
        )
        assumptions = (*run.premises, *run.assumptions, *subject.assumptions, *assumed_limits(run, subject.instance))
        subject = subject._replace(unfinished=run.unfinished, assumptions=assumptions, crowding=run.crowding)
        subject = subject._replace(
            hints=hints(run, subject.renamed, subject.copies),
            may_be_unfinished=run.may_be_unfinished,
            premises=run.premises,
        )
    elif graph is None and origin is None:
        subject = _join_total(record.source, draft := _draft(record, graph, options), overrides)
    else:
        remedy = "leave --instance and --origin out"
        raise InputError(f"{record.source}: is a trace with its own graph and no starts; {remedy}")
    return subject._replace(is_run=True, times_unit=draft.times_unit)


def join_plan(plan: Plan, graph: GraphSource | None, options: GraphOptions) -> Subject:
    """A plan's copies, against the graph's own sizes."""
    overrides = read_overrides(options)
    if isinstance(graph, Instance) and is_finished(graph, overrides):
        return _matched(plan, graph, overrides)
    draft, guessing = _draft(plan, graph, options), graph is None and plan.numbers_machines
    instance = draft.instance(overrides, lambda: guessed_machines(plan) if guessing else ())
    subject = _matched(plan, instance, overrides, draft.dummies)
    return subject._replace(replaced=draft.replaced(overrides), times_unit=draft.times_unit)


def _draft(record: Record, graph: GraphSource | None, options: GraphOptions) -> Draft:
    """The graph that is given, or else the one that the record carries."""
    if graph is not None:
        return read_draft(graph, options)
    if isinstance(record, RunRecord) or record.graph is None:
        raise InputError(f"{record.source}: holds a schedule but not its graph; add --instance GRAPH")
    return record.graph(options.get("size_attribute"))


def _matched(plan: Plan, instance: Instance, overrides: Overrides, dummies: Iterable[str] = ()) -> Subject:
    """Match the plan's names to those of the instance."""
    if plan.total_at and plan.copies[-1].job not in instance.jobs:
        caution(f"{plan.total_at}: {plan.copies[-1].job!r} is no job, so the row is taken for a total")
        plan = plan._replace(copies=plan.copies[:-1])
    renamed = with_machine_names(instance, schedule_names(instance, plan, overrides.speeds is not None))
    job_of, machine_of = speller(set(renamed.jobs)), speller(set(renamed.machines))
    unknown_dummies = {*DUMMIES, *dummies} - set(instance.jobs)
    copies = tuple(
        copy._replace(job=job_of(copy.job), machine=machine_of(copy.machine))
        for copy in plan.copies
        if copy.job not in unknown_dummies or copy.end not in (None, copy.start)
    )
    return Subject(plan.source, instance, renamed, copies, unit=plan.unit)


def _from_origin(subject: Subject, origin: object) -> Subject:
    if not (copies := subject.copies):
        return subject
    first = min(copy.start for copy in copies)
    if not (zero := origin_of(origin, "number", subject.unit, first, max(subject.ends()), subject.source)):
        return subject
    return subject._replace(copies=_shifted(copies, zero), is_run=True, offset=zero)


def _shifted(copies: Iterable[NamedCopy], zero: Fraction) -> tuple[NamedCopy, ...]:
    return tuple(c._replace(start=c.start - zero, end=None if c.end is None else c.end - zero) for c in copies)


def _run_and_draft(record: Plan | RunRecord, graph: GraphSource | None, options: GraphOptions) -> tuple[Run, Draft]:
    """A plan that is measured is a run in which each copy is an attempt."""
    if isinstance(record, RunRecord):
        graph = record.graph_file() if graph is None else graph
        if graph is None or is_own_graph(record.source, graph):
            return (run := record.read(None)), graph_of(run)
        if isinstance(graph, str | os.PathLike) and (drawn := record.read_with(graph)):
            return drawn, graph_of(drawn)
    draft = _draft(record, graph, options)
    if isinstance(record, RunRecord):
        return record.read(draft.sizes), draft
    spelled = speller(draft.sizes)
    attempts = [Attempt(spelled(copy.job), record.source, *copy[1:]) for copy in record.copies]
    return counted_attempts(attempts, record.source, draft.sizes), draft


def _join_run(
    run: Run, draft: Draft, overrides: Overrides, measured: bool, origin: object, by_position: bool
) -> Subject:
    """`by_position` is true if the run's machines have positions, not names."""
    if run.cores and not (overrides.speeds or draft.platform.speeds):
        overrides = replace(overrides, speeds=read_machines(run.cores, f"{run.source}: the number of cores"))
    measured = measured or (overrides.times is None and len(draft.unsized) == len(draft.sizes))
    _fit(draft, run, overrides, measured)
    if all(attempt.start is None and attempt.submitted is not None for attempt in run.attempts.values()):
        return _join_unstarted(run, draft, overrides, origin)
    copies = _copies(run, origin)
    if counted := measured and not (overrides.speeds or draft.platform.speeds or draft.hosts(overrides)):
        overrides = _with_cores_in_use(overrides, draft, copies, run)
    instance = draft.instance(overrides)
    placed, shortages, guessed = on_cores(copies, instance, draft.hosts(overrides), run.on_hosts, run.source)
    plan = Plan(run.source, tuple(placed), numbers_machines=by_position, unit=run.unit)
    subject = _matched(plan, instance, overrides, draft.dummies)
    subject = subject._replace(replaced=draft.replaced(overrides), shortages=shortages, guessed=guessed)
    if counted:
        subject = subject._replace(assumptions=(f"there were no more cores than the {len(instance.machines)} in use",))
    return subject.with_measured_sizes(run.precision) if measured else subject._replace(precision=run.precision)


def _fit(draft: Draft, run: Run, overrides: Overrides, measured: bool) -> None:
    """Make the graph that of the jobs that ran, and under --measured give it their times."""
    if not run.attempts:
        cause = f" to its end ({run.unfinished})" if run.unfinished else ""
        raise InputError(f"{run.source}: no job ran{cause}; check that it is the right record")
    keep_what_ran(draft, run)
    add_needs(draft, run, overrides)
    if not measured:
        return
    if not any(job in draft.sizes for job in run.attempts):
        raise InputError(f"{run.source}: none of {listed(run.attempts)} is a job; use the names {listed(draft.sizes)}")
    for attempt in run.attempts.values():
        if attempt.duration is None:
            remedy = "a measured run needs a start and an end for each job; audit it once it has finished"
            raise InputError(f"{attempt.place}: does not say how long {attempt.job!r} took; {remedy}")
    draft.measure({job: attempt.duration or Fraction(0) for job, attempt in run.attempts.items()})
    draft.default_to_no_delay(overrides)


def _copies(run: Run, origin: object) -> tuple[NamedCopy, ...]:
    def copy_of(attempt: Attempt) -> NamedCopy:
        if attempt.start is None:
            raise InputError(f"{attempt.place}: {attempt.job!r} has no start; fill it in, or wait for the run to end")
        if attempt.duration is None and attempt.state:
            raise InputError(f"{attempt.place}: {attempt.job!r} has no end; fill it in, or wait for the run to end")
        end = None if attempt.duration is None else attempt.start + attempt.duration
        return NamedCopy(attempt.job, attempt.machine or ANYWHERE, attempt.start, end)

    copies = sorted(map(copy_of, run.attempts.values()), key=lambda copy: copy.start)
    first, last = copies[0].start if run.first is None else run.first, max(copy.end or copy.start for copy in copies)
    return _shifted(copies, origin_of(origin, run.kind, run.unit, first, last, run.source))


def _with_cores_in_use(overrides: Overrides, draft: Draft, copies: Sequence[NamedCopy], run: Run) -> Overrides:
    """Where nothing says what machines there were, they are the fewest that the run fits on."""
    groups = by_machine(copies)
    with warnings.catch_warnings():  # they are given when the instance is made
        warnings.simplefilter("ignore")
        stated = draft.needs.settled(jobs := list(draft.sizes), overrides, None, draft.source).cores
    hosts, cores = None, {jobs[job]: count for job, count in stated.items()}
    if ANYWHERE in groups:
        machines = numbered(fewest_cores(copies, cores))
    else:
        counts = {name: fewest_cores(own, cores) if run.on_hosts else 1 for name, own in groups.items()}
        hosts = cores_as_machines(counts)
        machines = tuple(hosts)
    text = f"does not say how many cores there were, so the bound is for the {len(machines)} in use"
    caution(f"{run.source}: {text}; add --machines or --hosts if there were more")
    speeds = dict.fromkeys(machines, Fraction(1))
    return replace(overrides, speeds=speeds, hosts=hosts if len(machines) > len(groups) else None)


def _join_total(source: str, draft: Draft, overrides: Overrides) -> Subject:
    """A trace that has its own graph, each job's time and the total."""
    if draft.summary is None or not (summary := draft.summary()).total:
        raise InputError(f"{source}: records no makespanInSeconds, so there is no run to audit; use `dagcert solve`")
    if draft.unsized and overrides.times is None:
        raise InputError(f"{source}: records no runtime for {listed(draft.unsized)}; add them, or add --times FILE")
    if overrides.speeds is not None:  # with the recorded machines, the draft says so
        doubt_wide_jobs(summary.wide_jobs, source)
    draft.default_to_no_delay(overrides)
    instance = draft.instance(overrides)
    return Subject(source, instance, instance, unit="s", total=summary.total)


def _join_unstarted(run: Run, draft: Draft, overrides: Overrides, origin: object) -> Subject:
    """A trace that says when each job was submitted and when it ended, but not when it started."""
    ends = [attempt.end for attempt in run.attempts.values() if attempt.end is not None]
    if run.first is None or len(ends) < len(run.attempts):
        raise InputError(f"{run.source}: does not say when each task ended; add the fields start and complete")
    if unmatched := sorted(run.attempts.keys() ^ draft.sizes.keys()):
        raise InputError(f"{run.source}: these are in only one of the trace and the graph: {listed(unmatched)}")
    total = max(ends) - origin_of(origin, run.kind, run.unit, run.first, max(ends), run.source)
    instance = draft.instance(overrides)
    return Subject(run.source, instance, instance, unit=run.unit, total=total)
