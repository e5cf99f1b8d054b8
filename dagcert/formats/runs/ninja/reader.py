"""One build of a Ninja folder or log as a run. A command is one job, named by its first output."""

import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.ninja.build_files import (
    MAIN_FILE,
    BuildFiles,
    Statement,
    add_dynamic_dependencies,
    ninja_text,
    read_build_files,
)
from dagcert.formats.runs.ninja.builds import Build, builds_in
from dagcert.formats.runs.ninja.log import Line, attempts_of, is_log, read_lines
from dagcert.formats.runs.ninja.order import order_of
from dagcert.formats.runs.ninja.progress import progress_of
from dagcert.formats.runs.record import Attempt, Request, Run, Tool

_LOG, _LOCK = ".ninja_log", ".ninja_lock"
_CROWDING = (
    "a plain `ninja` runs up to two commands more than there are cores, and they then share those; "
    "give --machines the number of -j, or build with -j and the number of cores"
)
_CHANGED = "have the build files changed since? Build again to be sure"


def _recognises(path: Path) -> bool:
    if os.path.isdir(path):
        return os.path.isfile(path / _LOG) or os.path.isfile(path / MAIN_FILE)
    with suppress(OSError):
        if os.path.isfile(path):  # a pipe can be read only once
            with open(path, encoding="utf-8-sig", errors="replace") as file:
                return path.name in (_LOG, MAIN_FILE) or is_log(file.read(100))
    return False


def _read(request: Request) -> Run:
    log, files = _find(request)
    return read_log(ninja_text(log, request.encoding), request._replace(path=log), files)


def read_log(text: str, request: Request, files: BuildFiles | None = None) -> Run:
    """The build that is asked for, of the log at the request's path."""
    log, source = request.path, str(request.path)
    if files is None and request.jobs is None:
        remedy = "give the folder that Ninja ran in, or add --instance with the output of `ninja -t graph`"
        raise InputError(f"{source}: there is no {MAIN_FILE} beside the log, so the graph is missing; {remedy}")
    lines = read_lines(text, source)
    builds = builds_in(lines, files)
    build = request.chosen(builds)
    if len(builds) > 1 and request.number is None:
        caution(f"{source}: holds {len(builds)} builds, and the last counts; --run chooses among {_overview(builds)}")
    if build.doubt:
        caution(f"{source}: {build.doubt}; build afresh to be sure")
    later = {line.number for other in builds[builds.index(build) :] for line in other.lines}
    earlier = {line.output: line for line in lines if line.number not in later}
    run = Run(source, {}, "ms", on_hosts=True, crowding=_CROWDING)
    if files:
        run = _with_build_files(run, files, build, earlier, build is builds[-1], request)
        last = max(line.number for line in build.lines)
        if any(line.output == MAIN_FILE and line.number > last for line in lines):
            caution(f"{source}: {MAIN_FILE} was regenerated after this build, so its edges and pools may have changed")
    if request.jobs is not None:
        run = _for_graph(run, build.lines, earlier, request.jobs, files)
    if build is builds[-1] and log.name == _LOG and os.path.exists(log.with_name(_LOCK)):
        run = replace(run, unfinished=f"Ninja is still running or was killed, as its {_LOCK} is there")
    return run


TOOL = Tool("Ninja's build.ninja", _recognises, _read)


def _find(request: Request) -> tuple[Path, BuildFiles | None]:
    """The log and its build files. With a graph, a log needs none, and a copy under another name has none."""
    path = request.path
    log = path / _LOG if path.is_dir() else path.with_name(_LOG) if path.name == MAIN_FILE else path
    if request.jobs is not None and log == path and (path.name != _LOG or not path.with_name(MAIN_FILE).is_file()):
        return log, None
    if (log.parent / MAIN_FILE).is_file():
        try:
            files = read_build_files(log.parent, request.encoding)
        except InputError as error:
            if request.jobs is None or log != path:
                raise
            caution(f"{error}. Until then, pools are not read")
            return log, None
        if log != path and not (log := files.folder / files.builddir / _LOG).is_file():
            raise InputError(f"{path}: has no {log}, so Ninja has built nothing there; build first")
        return log, files
    folder = log.parent.resolve()
    if above := next((above for above in folder.parents if os.path.isfile(above / MAIN_FILE)), None):
        files = read_build_files(above, request.encoding)
        return log, files if (above / files.builddir).resolve() == folder else None
    return log, None


def _overview(builds: list[Build]) -> str:
    """The first and the last few, each with its length."""
    shown = [f"{number} ({build.lines[-1].end:,} ms)" for number, build in enumerate(builds, 1)]
    return ", ".join(shown if len(shown) <= 8 else [*shown[:2], "...", *shown[-5:]])


def _names(statements: Iterable[Statement]) -> str:
    return listed(statement.outputs[0] for statement in statements)


def _with_build_files(
    run: Run, files: BuildFiles, build: Build, earlier: Mapping[str, Line], is_last: bool, request: Request
) -> Run:
    """The run with its edges, its pools, and how far it got."""
    ran = _commands(files, build.lines, run.source, request.encoding)
    order, pools = order_of(files, ran), _pools(files, ran, run.source)
    attempts = [
        line.attempt(own.outputs[0], run.source)._replace(needs={own.pool: 1} if own.pool in pools else {})
        for own, line in ran.items()
    ]
    for junction, moment in order.junctions.items():
        attempts.append(Attempt(junction.outputs[0], run.source, None, Fraction(moment), Fraction(moment)))
    if order.disproved:
        awaited, early = (_names([statement]) for statement in order.disproved[0])
        text = (
            f"{early} started before its input {awaited} ended, so such edges are left out ({len(order.disproved):,})"
        )
        caution(f"{run.source}: {text}; {_CHANGED}")
    assumptions = []
    if order.junctions and request.jobs is None:
        assumptions.append(f"these targets join many commands, and are jobs of no length: {_names(order.junctions)}")
    run = replace(
        run,
        attempts={attempt.job: attempt for attempt in attempts},
        inputs={own.outputs[0]: [job.outputs[0] for job in jobs] for own, jobs in order.inputs.items()},
        capacities=pools,
        assumptions=tuple(assumptions),
    )
    due, loose_ends = progress_of(files, ran, order, earlier, is_last)
    may_have_run = build.is_gathered and any(statement.outputs[0] in earlier for statement in due)
    if loose_ends and not may_have_run:
        text = f"Ninja made {_names(loose_ends)} but not {_names(due)}"
        return replace(run, unfinished=f"{text}, so a command failed or the build was interrupted")
    return _as_part(run, _names(due))


def _as_part(run: Run, due: str) -> Run:
    if not due:
        return run
    clause = f"only some targets were asked for, though a failure would leave the same log (still to build: {due})"
    return replace(run, may_be_unfinished=True, assumptions=(*run.assumptions, clause))


def _commands(files: BuildFiles, lines: list[Line], source: str, encoding: str | None) -> dict[Statement, Line]:
    """A line for each statement that ran. One that the build files lack took a core, so it stays without edges."""
    for path in dict.fromkeys(own.dyndep for own in files.makers_of([line.output for line in lines]) if own.dyndep):
        if (files.folder / path).is_file():
            add_dynamic_dependencies(files, path, encoding)
        else:
            caution(f"{files.folder / path}: is missing, so the edges that this dyndep file gave are left out")
    ran = {own: line for line in lines if (own := files.makers.get(line.output)) and not own.is_phony}
    known = {line.execution for line in ran.values()}
    unknown = (line for line in reversed(lines) if files.makers.get(line.output) not in ran)
    strangers = {line.execution: line for line in unknown if line.execution not in known}
    outputs = listed(line.output for line in strangers.values())
    if not ran:
        remedy = "give the log and the build files of one folder, or choose another build with --run"
        raise InputError(f"{source}: the build made {outputs}, and {files.folder / MAIN_FILE} has none; {remedy}")
    if strangers:
        caution(f"{source}: the build files have no command for {outputs}, so these count without edges; {_CHANGED}")
    return ran | {Statement([line.output]): line for line in strangers.values()}


def _pools(files: BuildFiles, ran: Mapping[Statement, Line], source: str) -> dict[str, int]:
    """The depth of each pool in use. A depth of 0 is no limit, and one that the build exceeded was none then."""
    changes: dict[str, list[tuple[int, int]]] = {}
    for statement, line in ran.items():
        if files.pools.get(statement.pool):
            changes.setdefault(statement.pool, []).extend(((line.start, 1), (line.end, -1)))
    pools = {}
    for pool, own in changes.items():
        if (most := max(accumulate(change for _, change in sorted(own)))) <= files.pools[pool]:
            pools[pool] = files.pools[pool]
        else:
            text = f"{most} commands of the pool {pool!r} ran at once, but its depth is {files.pools[pool]}"
            caution(f"{source}: {text}, so it is left out; {_CHANGED}")
    return pools


def _for_graph(
    run: Run, lines: list[Line], earlier: Collection[str], jobs: Collection[str], files: BuildFiles | None
) -> Run:
    """The run under the names of the user's graph, whose other commands were up to date."""
    named = attempts_of(lines, run.source, jobs)
    if not any(job in jobs for job in named):
        remedy = "use `ninja -t graph` of the same folder and targets"
        raise InputError(f"{run.source}: the build made {listed(named)}, and the graph has none; {remedy}")
    if strangers := [job for job in named if job not in jobs]:
        remedy = "give `ninja -t graph` the targets that were built"
        caution(f"{run.source}: these are not read, since the graph has no such command: {listed(strangers)}; {remedy}")
    attempts = {job: attempt for job, attempt in named.items() if job in jobs}
    for job, attempt in attempts.items():
        if files and job in files.makers and files.makers[job].pool in run.capacities:
            attempts[job] = attempt._replace(needs={files.makers[job].pool: 1})
    run = replace(run, attempts=attempts, inputs=None, idle=frozenset(jobs).difference(attempts))
    return run if files else _as_part(run, listed(job for job in jobs if job in run.idle and job not in earlier))
