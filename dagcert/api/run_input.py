"""What `audit` judges: a plan, a run that really happened, or a record of which only the total is known."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from dagcert.api.load import GraphSource, ScheduleSource
from dagcert.api.schedule_input import Case, draft_for, named_case, planned_case, read_timetable
from dagcert.certify.audit.retiming import NamedCopy, known_copies
from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.options import GraphOptions, Overrides, numbered, read_overrides
from dagcert.formats.runs.record import Attempt, Run, cores_as_machines, doubt_wide_jobs
from dagcert.formats.schedules.cores import ANYWHERE, by_machine, on_cores, peak
from dagcert.formats.schedules.origin import origin_of
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.named_values import listed


def audited_case(
    schedule: ScheduleSource, graph: GraphSource | None, options: GraphOptions, measured: bool, origin: object
) -> Case:
    """Read a schedule or a run, with its times counted from the origin."""
    timetable, overrides = read_timetable(schedule, graph, options, measured), read_overrides(options)
    if measured and overrides.times is not None:
        raise InputError("--measured takes the jobs' times from the run, and --times from a file; give one of them")
    if not (measured or timetable.run or timetable.summarised):
        return _from_origin(planned_case(timetable, graph, options), origin)
    draft = draft_for(timetable, graph, options)
    if timetable.summarised:
        return _summarised_case(timetable, draft, graph, overrides, origin)
    run = timetable.as_run(draft.sizes)
    measured = measured or (overrides.times is None and len(draft.unsized) == len(draft.sizes))
    _fit(draft, run, overrides, measured)
    if all(attempt.start is None and attempt.submitted is not None for attempt in run.attempts.values()):
        return _unstarted_case(run, draft, overrides, origin)
    copies = _copies(run, origin)
    if measured and not (overrides.speeds or draft.platform.speeds):
        overrides = _with_cores_in_use(overrides, draft, copies, run)
    instance, hosts = draft.instance(overrides), draft.hosts(overrides)
    timetable.copies, shortages = on_cores(copies, instance, hosts, run.on_hosts, run.source)
    timetable.total_at = None
    case = named_case(timetable, instance, overrides, draft.dummies)
    case = case._replace(replaced=draft.replaced(overrides), unit=run.unit, is_run=True, shortages=tuple(shortages))
    return _at_own_speeds(case) if measured else case


def _from_origin(case: Case, origin: object) -> Case:
    if not (given := case.given()):
        return case
    first, last = min(copy.start for copy in given), max(copy.end for copy in given)
    if not (zero := origin_of(origin, "number", case.unit, first, last, case.source)):
        return case
    return case._replace(copies=tuple(_shifted(copy, zero) for copy in case.copies), is_run=True, offset=zero)


def _shifted(copy: NamedCopy, zero: Fraction) -> NamedCopy:
    return copy._replace(start=copy.start - zero, end=None if copy.end is None else copy.end - zero)


def _fit(draft: Draft, run: Run, overrides: Overrides, measured: bool) -> None:
    """Make the graph that of the jobs that ran, and under --measured give it their times."""
    if not run.attempts:
        raise InputError(f"{run.source}: no job ran; check that it is the right record")
    draft.spread({task: jobs for task, jobs in run.instances.items() if task in draft.sizes})
    if idle := [job for job in draft.sizes if job in run.idle]:
        caution(f"{run.source}: these jobs were up to date or skipped, so they are left out: {listed(idle)}")
        draft.bypass(set(idle))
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


def _copies(run: Run, origin: object) -> list[NamedCopy]:
    def copy_of(attempt: Attempt) -> NamedCopy:
        if attempt.start is None:
            raise InputError(f"{attempt.place}: {attempt.job!r} has no start; fill it in, or wait for the run to end")
        if attempt.duration is None and attempt.state:
            raise InputError(f"{attempt.place}: {attempt.job!r} has no end; fill it in, or wait for the run to end")
        end = None if attempt.duration is None else attempt.start + attempt.duration
        return NamedCopy(attempt.job, attempt.machine or ANYWHERE, attempt.start, end)

    copies = sorted(map(copy_of, run.attempts.values()), key=lambda copy: copy.start)
    first, last = copies[0].start if run.first is None else run.first, max(copy.end or copy.start for copy in copies)
    zero = origin_of(origin, run.kind, run.unit, first, last, run.source)
    return [_shifted(copy, zero) for copy in copies]


def _with_cores_in_use(overrides: Overrides, draft: Draft, copies: Sequence[NamedCopy], run: Run) -> Overrides:
    """Where nothing says what machines there were, they are the fewest that the run fits on."""
    if draft.hosts(overrides):
        return overrides
    groups = by_machine(copies)
    hosts = None
    if ANYWHERE in groups:
        machines = numbered(max(1, peak(copies).cores))
    else:
        hosts = cores_as_machines({name: max(1, peak(own).cores * run.on_hosts) for name, own in groups.items()})
        machines = tuple(hosts)
    text = f"does not say how many cores there were, so the bound is for the {len(machines)} in use"
    caution(f"{run.source}: {text}; add --machines or --hosts if there were more")
    speeds = dict.fromkeys(machines, Fraction(1))
    return replace(overrides, speeds=speeds, hosts=hosts if len(machines) > len(groups) else None)


def _at_own_speeds(case: Case) -> Case:
    """A job's size is its measured time, times the speed of the machine that ran it."""
    if set(case.instance.speeds) == {1}:
        return case
    own = list(case.instance.sizes)
    for copy, _ in known_copies(case.renamed, case.copies):
        own[copy.job] *= case.instance.speeds[copy.machine]
    sizes = tuple(own)
    return case._replace(instance=replace(case.instance, sizes=sizes), renamed=replace(case.renamed, sizes=sizes))


def _summarised_case(
    timetable: Timetable, draft: Draft, graph: GraphSource | None, overrides: Overrides, origin: object
) -> Case:
    """A trace that has its own graph, each job's time and the total."""
    source = timetable.source
    if graph is not None or origin is not None:
        raise InputError(f"{source}: is a trace with its own graph and no starts; leave --instance and --origin out")
    if draft.summary is None or not (summary := draft.summary()).total:
        raise InputError(f"{source}: records no makespanInSeconds, so there is no run to audit; use `dagcert solve`")
    if draft.unsized and overrides.times is None:
        raise InputError(f"{source}: records no runtime for {listed(draft.unsized)}; add them, or add --times FILE")
    if overrides.speeds is not None:  # with the recorded machines, the draft says so
        doubt_wide_jobs(summary.wide_jobs, source)
    draft.default_to_no_delay(overrides)
    instance = draft.instance(overrides)
    return Case(source, instance, instance, (), unit="s", is_run=True, total=summary.total)


def _unstarted_case(run: Run, draft: Draft, overrides: Overrides, origin: object) -> Case:
    """A trace that says when each job was submitted and when it ended, but not when it started."""
    ends = [attempt.end for attempt in run.attempts.values() if attempt.end is not None]
    if run.first is None or len(ends) < len(run.attempts):
        raise InputError(f"{run.source}: does not say when each task ended; add the fields start and complete")
    if unmatched := sorted(run.attempts.keys() ^ draft.sizes.keys()):
        raise InputError(f"{run.source}: these are in only one of the trace and the graph: {listed(unmatched)}")
    total = max(ends) - origin_of(origin, run.kind, run.unit, run.first, max(ends), run.source)
    instance = draft.instance(overrides)
    return Case(run.source, instance, instance, (), unit=run.unit, is_run=True, total=total)
