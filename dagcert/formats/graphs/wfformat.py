"""WfCommons' WfFormat, from version 1.0 on."""

import posixpath
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.graphs.workflow_files import Transfers
from dagcert.formats.runs.wfformat import read_summary, tasks_key
from dagcert.formats.text.json_syntax import entries, foreign_record
from dagcert.formats.text.names import read_name

_RUNTIME = ("runtimeinseconds", "runtime")
_LINKS = ("parents", "children")

Task = tuple[str, str, Mapping[str, Any]]  # the job's name, its place and its record


def read_graph(document: object, source: str, size_attribute: str | None) -> Draft:
    """A task's runtime is its size. The trace's machines are read only if no others are given."""
    fields = foreign_record(document, source, "workflow")
    version = str(fields.get("schemaVersion"))
    if version.startswith("0."):
        raise InputError(f"{source}: WfFormat {version} is older than 1.0; export the trace again in a later version")
    place = f"{source}: workflow"
    workflow, transfers = foreign_record(fields["workflow"], place), Transfers()
    draft = Draft(source, choice=SizeChoice(size_attribute))
    tasks = (_split_layout if "specification" in workflow else _flat_layout)(workflow, place, draft, transfers)
    draft.summary = partial(read_summary, workflow, place, [job for job, _, _ in tasks])
    aliases = {task["id"]: job for job, _, task in tasks if isinstance(task.get("id"), str)}
    aliases |= {job: job for job, _, _ in tasks}
    edges: dict[tuple[str, str], str] = {}  # most files give each edge at both of its ends
    for job, place, task in tasks:
        for key in _LINKS:
            for spot, entry in entries(task.get(key) or [], f"{place}.{key}"):
                other = aliases.get(name := read_name(entry, spot), name)
                edges.setdefault((other, job) if key == "parents" else (job, other), spot)
    transfers.connect(draft, [(*ends, spot) for ends, spot in edges.items()])
    return draft


def _records(parent: Mapping[str, Any], key: str, place: str, name: str) -> list[Task]:
    """The records of a list, each with the value of its key `name`."""
    found = []
    for spot, entry in entries(parent.get(key) or [], f"{place}.{key}"):
        record = foreign_record(entry, spot, name)
        found.append((read_name(record[name], f"{spot}: the {name}"), spot, record))
    return found


def _flat_layout(workflow: Mapping[str, Any], place: str, draft: Draft, transfers: Transfers) -> list[Task]:
    """Up to version 1.4: one record for each task holds everything, and tasks refer to each other by name."""
    key = tasks_key(workflow)
    tasks = _records(foreign_record(workflow, place, key), key, place, "name")
    draft.unread.note("graph", workflow, [key], place)
    if len({job for job, _, _ in tasks}) < len(tasks) and all("id" in task for _, _, task in tasks):
        tasks = _records(workflow, key, place, "id")
    uses = []
    folders: dict[str, set[str]] = defaultdict(set)
    for job, spot, task in tasks:
        draft.add_job_from(job, task, _RUNTIME, spot, read=(*_LINKS, "files"))
        for name, where, file in _records(task, "files", spot, "name"):
            uses.append((job, name, where, file))
            folders[name] |= {posixpath.normpath(str(file["path"]))} if file.get("path") else set()
    for job, name, where, file in uses:  # a path may be left out, if the file's name has only one
        usual = min(folders[name]) if len(folders[name]) == 1 else ""
        size = draft.data_size(file.get("sizeInBytes", file.get("size")), f"{where}: the size of {name!r}")
        path = posixpath.join(str(file.get("path") or usual), name)
        transfers.add(job, posixpath.normpath(path), file.get("link"), size, where)
    return tasks


def _split_layout(workflow: Mapping[str, Any], place: str, draft: Draft, transfers: Transfers) -> list[Task]:
    """From version 1.5: the graph is in "specification", the runtimes in "execution", and both go by id."""
    planned, executed = f"{place}.specification", f"{place}.execution"
    specification = foreign_record(workflow["specification"], planned, "tasks")
    tasks = _records(specification, "tasks", planned, "id")
    known, runs = {job for job, _, _ in tasks}, {}
    for job, spot, run in _records(foreign_record(workflow.get("execution") or {}, executed), "tasks", executed, "id"):
        if job not in known or job in runs:
            fault = "has two runs" if job in runs else "is an unknown job"
            raise InputError(f"{spot}: {job!r} {fault}; correct the id, or remove the entry")
        runs[job] = run
    sizes = _file_sizes(_records(specification, "files", planned, "id"), draft)
    for job, spot, task in tasks:
        draft.add_job_from(
            job, {**task, **runs.get(job, {})}, _RUNTIME, spot, read=(*_LINKS, "inputfiles", "outputfiles")
        )
        for link in ("input", "output"):
            for where, entry in entries(task.get(f"{link}Files") or [], f"{spot}.{link}Files"):
                file = read_name(entry, where)
                transfers.add(job, file, link, sizes.get(file), where)
    return tasks


def _file_sizes(files: list[Task], draft: Draft) -> dict[str, Fraction | None]:
    sizes: dict[str, Fraction | None] = {}
    clash = None
    for name, spot, file in files:
        size = draft.data_size(file.get("sizeInBytes"), f"{spot}: the size of {name!r}")
        if sizes.get(name, size) != size:
            clash = clash or f"{spot}: the file {name!r} is listed again with another size; the last counts"
        sizes[name] = size
    if clash:
        caution(clash)
    return sizes
