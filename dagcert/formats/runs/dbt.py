"""dbt's run_results.json, which has the times, and manifest.json, which has the graph.

The manifest has only what each node refers to. `dbt build` adds two kinds of waiting, which are derived here by dbt's
own rules: a node waits for each data test whose parents are all among its ancestors, and a model for its unit tests.
"""

import graphlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.record import Attempt, Request, Run, Tool
from dagcert.formats.text.dates import read_date
from dagcert.formats.text.files import beginning, read_text
from dagcert.formats.text.json_syntax import entries, foreign_record, parse_json
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_count

_RESULTS, _MANIFEST = "run_results.json", "manifest.json"
_FAILED = ("error", "fail", "runtime error", "partial success")
_UNORDERED = ("clone", "run-operation")

Inputs = dict[str, list[str]]


def _results_file(path: Path) -> Path | None:
    if path.is_dir():
        return next((file for file in (path / _RESULTS, path / "target" / _RESULTS) if file.is_file()), None)
    text = beginning(path)
    if path.name == _RESULTS or "schemas.getdbt.com/dbt/run-results" in text:
        return path
    return path.with_name(_RESULTS) if "schemas.getdbt.com/dbt/manifest" in text else None


def _read(request: Request) -> Run:
    file = request.chosen([_results_file(request.path) or request.path])
    source = str(file)
    document = _artifact(file, request.encoding, "results")
    arguments = foreign_record(document.get("args") or {}, f"{source}: args")
    results = {
        place: foreign_record(result, place, "unique_id", "status", "timing")
        for place, result in entries(document["results"], f"{source}: results")
    }
    recorded = [_attempt(result, place) for place, result in results.items()]
    if len({attempt.job for attempt in recorded}) < len(recorded):
        raise InputError(f"{source}: a node has several results; use the file as dbt wrote it")
    idle = [attempt.job for attempt in recorded if attempt.state == "skipped"]
    attempts = {own.job: own for own in recorded if own.start is not None and own.state != "skipped"}
    if untimed := [own.job for own in recorded if own.job not in attempts and own.state not in ("skipped", "no-op")]:
        caution(f"{source}: has no times for these nodes, so they are left out: {listed(untimed)}")
    invocation = document["metadata"].get("invocation_id")
    log = _own_log(file, invocation)
    threads, assumptions = _threads(arguments, log, attempts, source)
    if any(result.get("batch_results") for result in results.values()):
        assumptions.append("a microbatch model takes one thread, though its batches may take more")
    inputs, premises = None, []
    if request.jobs is None:
        manifest = _manifest(file, request.encoding)
        inputs = _inputs(manifest, arguments, attempts, str(file.with_name(_MANIFEST)))
        if manifest["metadata"].get("invocation_id") != invocation:
            _check_same_project(inputs, attempts, source)
            premises.append("the graph is still that of the run, though another command wrote the manifest")
        _add_hooks(inputs, attempts)
    return Run(
        source,
        {job: attempt._replace(label="") for job, attempt in attempts.items()},
        "s",
        "date with a zone",
        first=min((attempt.start for attempt in attempts.values() if attempt.start is not None), default=None),
        idle=frozenset(idle),
        inputs=inputs,
        cores=threads,
        unfinished=_why_unfinished(recorded, log),
        assumptions=tuple(assumptions),
        premises=tuple(premises),
    )


def _artifact(file: Path, encoding: str | None, *required: str) -> Mapping[str, Any]:
    document = parse_json(read_text(file, encoding), str(file))
    if not isinstance(document, dict) or not isinstance(document.get("metadata"), dict):
        raise InputError(f"{file}: is not dbt's, as it has no metadata; use the file as dbt wrote it")
    if missing := [key for key in required if key not in document]:
        raise InputError(f"{file}: lacks {listed(missing)}; use the {file.name} that dbt wrote")
    return document


def _manifest(results: Path, encoding: str | None) -> Mapping[str, Any]:
    if not (file := results.with_name(_MANIFEST)).is_file():
        raise InputError(f"{results}: has no graph; put the {_MANIFEST} of the same run beside it")
    return _artifact(file, encoding, "nodes", "parent_map")


def _attempt(result: Mapping[str, Any], place: str) -> Attempt:
    """A node lasts from the start of its compilation to the end of its execution. The label is its thread."""
    steps = [foreign_record(step, at) for at, step in entries(result["timing"], f"{place}.timing")]
    starts, ends = (
        [read_date(str(step[key]), f"{place}: {key}").seconds for step in steps if step.get(key)]
        for key in ("started_at", "completed_at")
    )
    job = read_name(result["unique_id"], f"{place}: unique_id")
    attempt = Attempt(job, place, label=str(result.get("thread_id")), state=str(result["status"]))
    if not (starts and ends):
        return attempt
    if max(ends) < min(starts):
        raise InputError(f"{place}: {job!r} ends before it starts; use the file as dbt wrote it")
    return attempt._replace(start=min(starts), end=max(ends))


def _own_log(results: Path, invocation: object) -> str:
    """What logs/dbt.log says of one command, if it is still there."""
    try:
        text = read_text(results.absolute().parent.parent / "logs" / "dbt.log", "utf-8")
    except InputError:
        return ""
    return re.split(r"={30} [0-9:.]+ \| ", text.partition(f" | {invocation} ===")[2], maxsplit=1)[0]


def _threads(
    arguments: Mapping[str, Any], log: str, attempts: Mapping[str, Attempt], source: str
) -> tuple[int, list[str]]:
    """The number of threads, and what is assumed about it. The arguments lack one that the profile sets."""
    if arguments.get("threads"):
        return read_count(str(arguments["threads"]), f"{source}: args.threads"), []
    if logged := re.search(r"Concurrency: ([1-9][0-9]{0,5}) threads", log):
        return int(logged[1]), []
    used = max(1, len({attempt.label for attempt in attempts.values()} - {"main"}))
    return used, [f"dbt had no more threads than the {used} that it used"]


def _why_unfinished(recorded: Collection[Attempt], log: str) -> str:
    if failed := [attempt.job for attempt in recorded if attempt.state in _FAILED]:
        return f"{listed(failed)} failed"
    if skipped := [attempt.job for attempt in recorded if attempt.state == "skipped"]:
        return f"dbt skipped {listed(skipped)}"
    return "dbt was interrupted" if "Exited because of keyboard interrupt" in log else ""


def _inputs(
    manifest: Mapping[str, Any], arguments: Mapping[str, Any], attempts: Mapping[str, Attempt], source: str
) -> Inputs:
    """The whole project's graph, as dbt keeps the order through nodes that are ephemeral or not selected."""
    inputs = {
        node: [read_name(parent, at) for at, parent in entries(parents, f"{source}: parent_map.{node}")]
        for node, parents in foreign_record(manifest["parent_map"], f"{source}: parent_map").items()
    }
    if arguments.get("which") in _UNORDERED:
        return {node: [] for node in inputs}
    if arguments.get("which") != "build":
        return inputs
    gated = {node for node in foreign_record(manifest["nodes"], f"{source}: nodes") if not node.startswith("test.")}
    tests = {node: parents for node, parents in inputs.items() if node.startswith("test.") and node in attempts}
    if arguments.get("use_fast_test_edges"):  # that rule passes over a test that joins a source to another node
        tests = {test: parents for test, parents in tests.items() if len(parents) == 1 or gated.issuperset(parents)}
    for test, node in list(_test_edges(inputs, tests, gated, source)):
        inputs[node].append(test)
    for unit_test in [job for job in attempts if job.startswith("unit_test.") and inputs.get(job)]:
        model = inputs[unit_test][0]
        inputs[unit_test], inputs[model] = inputs.get(model, []), [unit_test]
    return inputs


def _test_edges(inputs: Inputs, tests: Inputs, gated: Collection[str], source: str) -> Iterator[tuple[str, str]]:
    """Each test with the first nodes that wait for it. Their descendants wait through them."""
    try:
        order = list(graphlib.TopologicalSorter(inputs).static_order())
    except graphlib.CycleError as error:
        cycle = " -> ".join(error.args[1][:30])
        raise InputError(f"{source}: the nodes form a cycle: {cycle}; use the file as dbt wrote it") from None
    tested = dict.fromkeys(parent for parents in tests.values() for parent in parents)
    bit = {node: 1 << index for index, node in enumerate(tested)}
    by_parents: dict[int, list[str]] = defaultdict(list)
    for test, parents in tests.items():
        by_parents[sum(bit[parent] for parent in set(parents))].append(test)
    by_parents.pop(0, None)
    ancestors: dict[str, int] = {}
    for node in order:
        parents, own = inputs.get(node, []), 0
        for parent in parents:
            own |= ancestors[parent] | bit.get(parent, 0)
        ancestors[node] = own
        if node in gated:
            earlier = [ancestors[parent] for parent in parents if parent in gated]
            for wanted, group in by_parents.items():
                if own & wanted == wanted and not any(had & wanted == wanted for had in earlier):
                    yield from ((test, node) for test in group)


def _check_same_project(inputs: Inputs, attempts: Mapping[str, Attempt], source: str) -> None:
    if unknown := [job for job in attempts if job not in inputs and not job.startswith("macro.")]:
        remedy = "use the manifest of the same run, or run dbt again"
        raise InputError(f"{source}: {_MANIFEST} is from another command and lacks {listed(unknown)}; {remedy}")


def _add_hooks(inputs: Inputs, attempts: Mapping[str, Attempt]) -> None:
    """The main thread runs the project's hooks one by one, before and after all nodes."""
    hooks = [job for job, attempt in attempts.items() if job.startswith("operation.") and attempt.label == "main"]
    hooks.sort(key=lambda job: attempts[job].start or 0)
    nodes = [job for job in attempts if job not in hooks]
    before, after = ([job for job in hooks if f"-on-run-{side}-" in job] for side in ("start", "end"))
    stages = [*([hook] for hook in before), nodes, *([hook] for hook in after)]
    inputs.update((hook, []) for hook in hooks)
    for earlier, later in pairwise(stages):
        for job in later:
            inputs[job] = [*inputs.get(job, []), *earlier]


def _manifest_file(path: Path) -> Path:
    return (_results_file(path) or path).with_name(_MANIFEST)


TOOL = Tool("dbt's run_results.json", lambda path: _results_file(path) is not None, _read, _manifest_file)
