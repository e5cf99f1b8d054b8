"""A run of Snakemake, from its log and its metadata.

The log says which jobs belong to a run, what they held and how they ended, but only to the second and in local time.
The metadata has exact times, but only for the last job that made each file. So a job takes its times from the metadata
if no later run made its outputs and the two agree but for a time zone, and otherwise from the log.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path, PurePosixPath
from types import MappingProxyType
from typing import NamedTuple

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.record import Attempt, Request, Run, Tool
from dagcert.formats.runs.snakemake_log import Log, LoggedJob, amounts, logs_in, read_log
from dagcert.formats.runs.snakemake_metadata import Execution, outputs_in, read_executions
from dagcert.formats.text.files import beginning
from dagcert.formats.text.numbers import read_count

_FOLDER = ".snakemake"
_ZONE_STEP = 900  # seconds; all time zones differ by multiples of it
_WIDEST_ZONE = 14 * 3600
_LAG = 5  # seconds by which a line of the log may come after what it reports
_FILE_CLOCK = Fraction(5, 1000)  # seconds by which a file's time may be behind the clock
_SLOTS = "jobs"
_OF_A_NODE = ("mem", "mem_mb", "mem_mib", "disk", "disk_mb", "disk_mib")


class _Job(NamedTuple):
    """`exact` is false if the times are the log's."""

    name: str
    place: str
    rule: str
    start: Fraction
    end: Fraction
    inputs: Sequence[str]
    outputs: Sequence[str]
    exact: bool = True
    cores: int = 1
    needs: Mapping[str, Fraction] = MappingProxyType({})


def _state_folder(path: Path) -> Path | None:
    """The .snakemake folder that a path is, has, or is a part of."""
    path = path.absolute() if path.name in ("", "..") else path
    within = path.parents[:2] if path.is_file() else path.parents[:1] if path.name in ("log", "metadata") else ()
    folders = [path / _FOLDER, *(folder for folder in (path, *within) if folder.name == _FOLDER)]
    return next((folder for folder in folders if (folder / "log").is_dir() or (folder / "metadata").is_dir()), None)


def _recognises(path: Path) -> bool:
    if path.is_dir():
        return _state_folder(path) is not None
    return path.name.endswith(".snakemake.log") or "Building DAG of jobs..." in beginning(path)


def _read(request: Request) -> Run:
    folder = _state_folder(request.path)
    logs = [read_log(file) for file in logs_in(folder)] if folder else []
    runs = [log for log in logs if log.tries]
    executions = read_executions(folder / "metadata") if folder else []
    if not request.path.is_dir():
        log = request.chosen([read_log(request.path)])
        if not log.tries:
            raise InputError(f"{request.path}: logs no job; it is cut short, or of a run that was quiet or did nothing")
    elif runs:
        log = request.chosen(runs)
        if request.number is None and (mute := [own for own in logs[logs.index(log) + 1 :] if not own.needless]):
            caution(f"{mute[-1].source}: logs no job, so an earlier run is read")
    else:
        return _without_log(request, folder or request.path, executions)
    return _with_log(request, log, [own for own in runs if Path(own.source).name > Path(log.source).name], executions)


def _without_log(request: Request, folder: Path, executions: Sequence[Execution]) -> Run:
    if not request.chosen([executions]):
        raise InputError(f"{folder}: records no job, in its logs or its metadata; run the workflow first")
    jobs = [
        _Job(f"{own.rule} {own.outputs[0]}", own.place, own.rule, own.start, own.end, own.inputs, own.outputs)
        for own in executions
    ]
    begun = outputs_in(folder / "incomplete")
    unfinished = f"{listed(begun)} had not been finished" if begun else ""
    assumption = "all jobs are of one run, with one thread each and no resources, as no log lists them"
    return _run(request, Log(str(folder)), jobs, unfinished, [assumption])


def _with_log(request: Request, log: Log, later: Sequence[Log], executions: Sequence[Execution]) -> Run:
    logged = [tries[-1] for tries in log.tries.values()]
    ended = [job for job in logged if job.end is not None]
    remade = {
        file
        for run in later
        for *_, job in run.tries.values()
        if job.end is not None and not job.failed
        for file in job.files("output")
    }
    found = _matched([job for job in ended if not job.failed], executions, remade)
    zones = Counter(_zone(job, found[job.place]) or 0 for job in ended if job.place in found)
    zone = max(zones, key=zones.__getitem__, default=0)
    timed = _in_order(ended, [_job(job, found.get(job.place), zone, log.remote) for job in ended])
    groups = defaultdict(list)
    for entry, job in zip(ended, timed, strict=True):
        groups[entry.group or entry.place].append((entry, job))
    jobs = [_together(members) for members in groups.values() if _is_work(members)]
    if retried := [_name(tries[-1]) for tries in log.tries.values() if len(tries) > 1]:
        caution(f"{log.source}: these jobs were retried, and only the last attempt counts: {listed(retried)}")
    assumptions = []
    if coarse := [job.name for job in jobs if not job.exact]:
        caution(f"{log.source}: the metadata lacks these jobs, so each time may be off by a second: {listed(coarse)}")
        assumptions.append("the log's whole seconds are the true times where the metadata has none")
    if silent := dict.fromkeys(found[job.place].rule for job in ended if not job.fields and job.place in found):
        assumptions.append(f"jobs of {listed(silent)} need one thread and no resource, as a message hides their needs")
    if log.checkpoints:
        assumptions.append("a job waits for a checkpoint only through its input files")
    if log.remote:
        assumptions.append("a job's time may include its wait in the cluster's queue, and the cluster always has room")
    run = _run(request, log, jobs, _why_unfinished(log, logged), assumptions)
    surely_begun = min(tries[0].start for tries in log.tries.values()) + zone + 1  # also by a try that does not count
    return replace(run, first=min(surely_begun, *(job.start for job in jobs)), retried=tuple(retried))


def _zone(job: LoggedJob, execution: Execution) -> int | None:
    """What to add to the log's times to get the metadata's, if the one then lies within the other.

    A queue parts the two starts, and the rest of a group the two ends, so either may show the zone.
    """
    end = job.end or job.start
    for difference in (execution.end - end, execution.start - job.start):
        zone = round(difference / _ZONE_STEP) * _ZONE_STEP
        if abs(zone) <= _WIDEST_ZONE and job.start - _LAG <= execution.start - zone and execution.end - zone <= end + 2:
            return zone
    return None


def _matched(jobs: Sequence[LoggedJob], executions: Sequence[Execution], remade: set[str]) -> dict[str, Execution]:
    """The metadata of each job, by its place in the log. A job that logs only a message is found by its times."""
    by_outputs = {frozenset(", ".join(own.outputs).split(", ")): own for own in executions}
    by_output = {file: own for own in executions for file in own.outputs}
    found = {}
    for job in jobs:
        files = job.files("output")
        own = by_outputs.get(frozenset(files)) or next((by_output[file] for file in files if file in by_output), None)
        if own and own.rule == job.rule and not remade.issuperset(files) and _zone(job, own) is not None:
            found[job.place] = own
    zones = {_zone(job, found[job.place]) for job in jobs if job.place in found}
    taken, by_second = {own.place for own in found.values()}, defaultdict(list)
    for own in executions:
        if remade.isdisjoint(own.outputs):
            by_second[int(own.start) % _ZONE_STEP].append(own)
    for job in (job for job in jobs if not job.fields):
        near = (own for lag in range(-_LAG, _LAG + 1) for own in by_second[int(job.start + lag) % _ZONE_STEP])
        fitting = [own for own in near if own.place not in taken and job.rule in ("", own.rule)]
        if fitting := [own for own in fitting if _zone(job, own) in (zones or range(-_WIDEST_ZONE, _WIDEST_ZONE + 1))]:
            found[job.place] = min(fitting, key=lambda own: (-(_zone(job, own) or 0), own.start))
            taken.add(found[job.place].place)
    return found


def _name(job: LoggedJob) -> str:
    """As in the graph that Snakemake draws."""
    return " ".join([job.rule or "job", *(f"{name}: {value}" for name, value in sorted(job.wildcards.items()))])


def _job(logged: LoggedJob, execution: Execution | None, zone: int, remote: bool) -> _Job:
    """On a cluster, a job takes one of the run's slots there, and its threads are a matter of its node."""
    needs = {name: Fraction(amount) for name, amount in amounts(logged.fields.get("resources", "")).items()}
    cores = max(1, read_count(logged.fields.get("threads", "1"), f"{logged.place}: the number of threads"))
    if remote:
        needs = {name: amount for name, amount in needs.items() if name not in _OF_A_NODE}
        cores, needs = 1, needs | ({} if logged.local or not logged.fields else {_SLOTS: Fraction(1)})
    side_files = [*logged.files("log"), *logged.files("benchmark")]
    if execution is None:
        start, end = logged.start + zone, max(logged.start, logged.end or logged.start) + zone
        files = logged.files("input"), logged.files("output") + side_files
        return _Job(_name(logged), logged.place, logged.rule, start, end, *files, False, cores, needs)
    name = _name(logged) if logged.fields else f"{execution.rule} {execution.outputs[0]}"
    files = list(execution.inputs), [*execution.outputs, *side_files]
    return _Job(name, logged.place, execution.rule, execution.start, execution.end, *files, True, cores, needs)


def _in_order(logged: Sequence[LoggedJob], jobs: Sequence[_Job]) -> list[_Job]:
    """Fit the log's times among the exact ones: what ended on an earlier line ended before a job's start."""
    jobs = list(jobs)
    starts = [(own.first_line, False, index) for index, own in enumerate(logged)]
    events = sorted(starts + [(own.last_line, True, index) for index, own in enumerate(logged)])
    latest_end, next_start = Fraction(0), max((job.end for job in jobs), default=Fraction(0))
    for _, ends, index in reversed(events):
        if (job := jobs[index]).exact and not ends:
            next_start = min(next_start, job.start)
        elif not job.exact and ends:
            jobs[index] = job._replace(start=min(job.start, next_start), end=min(job.end, next_start))
    for _, ends, index in events:
        if ends:
            latest_end = max(latest_end, jobs[index].end)
        elif not (job := jobs[index]).exact:
            jobs[index] = job._replace(start=max(job.start, latest_end), end=max(job.end, latest_end))
    return jobs


def _together(members: Sequence[tuple[LoggedJob, _Job]]) -> _Job:
    """A group is started and ended as one job. Only members that pipes join surely hold their needs at once."""
    jobs = [job for _, job in members]
    if len(jobs) == 1:
        return jobs[0]
    writers = [
        own for own, _ in members if any(mark in own.fields.get("output", "") for mark in ("(pipe)", "(service)"))
    ]
    at_once = len(writers) >= len(jobs) - 1 and not any(_SLOTS in job.needs for job in jobs)
    held = [{**job.needs, "": Fraction(job.cores)} for job in jobs]
    amounts_of = {name: [own.get(name, Fraction(0)) for own in held] for each in held for name in each}
    needs = {name: sum(own, Fraction(0)) if at_once else max(own) for name, own in amounts_of.items()}
    timed = [job for job in jobs if job.exact] or jobs
    return _Job(
        " + ".join(job.name for job in jobs[:3]) + f" + {len(jobs) - 3} more" * (len(jobs) > 3),
        jobs[0].place,
        "",
        min(job.start for job in timed),
        max(job.end for job in timed),
        [file for job in jobs for file in job.inputs],
        [file for job in jobs for file in job.outputs],
        timed[0].exact,
        int(needs.pop("")),
        needs,
    )


def _is_work(members: Sequence[tuple[LoggedJob, _Job]]) -> bool:
    """A rule such as `all` makes no file and takes no time."""
    return any(logged.failed or job.outputs or job.end - job.start > 1 for logged, job in members)


def _why_unfinished(log: Log, jobs: Sequence[LoggedJob]) -> str:
    if failed := [_name(job) for job in jobs if job.failed]:
        return f"{listed(failed)} failed"
    if running := [_name(job) for job in jobs if job.end is None]:
        return f"{listed(running)} had not ended"
    return "" if log.ended and not log.stopped else "the log ends before the last job"


def _run(request: Request, log: Log, jobs: Sequence[_Job], unfinished: str, assumptions: Sequence[str]) -> Run:
    if not jobs:
        raise InputError(f"{log.source}: no job that makes a file has ended; wait for one, or choose another --run")
    uses: Counter[str] = Counter()
    named = {}
    for job in jobs:
        uses[job.name] += 1
        named[job.name + f" ({uses[job.name]})" * (uses[job.name] > 1)] = job
    if request.jobs is not None and not set(request.jobs).issuperset(named):
        raise InputError(f"{log.source}: has its own graph, with other names than the given one; leave --instance out")
    capacities = log.capacities
    cores = log.cores
    if log.remote:
        capacities = {name: amount for name, amount in capacities.items() if name not in _OF_A_NODE}
        capacities |= {_SLOTS: str(log.nodes)} if log.nodes else {}
        cores = min(len(jobs), (log.nodes or len(jobs)) + sum(_SLOTS not in job.needs for job in jobs))
    attempts = {
        name: Attempt(name, job.place, None, job.start, job.end, cores=job.cores, needs=job.needs, group=job.rule)
        for name, job in named.items()
    }
    return Run(
        log.source,
        attempts,
        "s",
        "date with a zone" if any(job.exact for job in jobs) else "date without a zone",
        first=min(job.start for job in jobs),
        inputs=dict(_inputs(named)),
        cores=cores,
        capacities=capacities,
        unfinished=unfinished,
        precision=_FILE_CLOCK,
        assumptions=tuple(assumptions),
    )


def _inputs(jobs: Mapping[str, _Job]) -> Iterator[tuple[str, list[str]]]:
    """A job waits for the one that made an input, or the folder that it lies in, unless that came later."""
    maker = {file.rstrip("/"): name for name, job in jobs.items() for file in job.outputs}
    order = {name: index for index, name in enumerate(jobs)}
    for name, job in jobs.items():
        makers = []
        for file in job.inputs:
            places = [file.rstrip("/")] if file in maker else map(str, (path := PurePosixPath(file), *path.parents))
            makers += [maker[place] for place in places if place in maker][:1]
        yield name, [own for own in makers if order[own] < order[name] and jobs[own].end <= job.start + _FILE_CLOCK]


TOOL = Tool("Snakemake's .snakemake", _recognises, _read)
