"""Which reader takes a schedule. XML and DOT are slow to load."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from dagcert.errors import InputError, describe
from dagcert.formats.detection import open_text
from dagcert.formats.graphs import wfformat
from dagcert.formats.graphs.native import read_instance
from dagcert.formats.options import Format
from dagcert.formats.runs import airflow
from dagcert.formats.runs.ninja.log import is_log
from dagcert.formats.runs.ninja.reader import read_log
from dagcert.formats.runs.record import Request
from dagcert.formats.schedules import copy_table, exports, native, saga
from dagcert.formats.schedules.records import Plan, Record, RunRecord, StatedCopy, Total, read_copies
from dagcert.formats.schedules.tools import TOOLS, tool_for
from dagcert.formats.text.files import StrPath
from dagcert.formats.text.json_syntax import foreign_record, parse_json

_CERTIFICATES = ("dagcert-certificate/1", "dagcert-certificate/2", "dagcert-certificate/3")


def read_record(
    source: object, format: Format | None, encoding: str | None, measured: bool = False, number: int | None = None
) -> Record:
    """Read a path, parsed JSON, or copies as (job, machine, start) with an optional end. `number` chooses a run."""
    if number is not None and (type(number) is not int or number < 1):
        raise InputError(f"--run is {describe(number)}; write the number of a run, counted from 1")
    record = _record(source, format, encoding, measured, number)
    if number not in (None, 1) and not isinstance(record, RunRecord):
        raise InputError(f"--run {number} chooses among the runs in a tool's record, and this is none; leave it out")
    return record


def _record(source: object, format: Format | None, encoding: str | None, measured: bool, number: int | None) -> Record:
    if isinstance(source, str | os.PathLike):
        if os.fspath(source) and (tool := tool_for(Path(source))):
            request = Request(Path(source), number, encoding)
            return RunRecord(os.fspath(source), lambda jobs: tool.read(request._replace(jobs=jobs)))
        if not os.path.isdir(source):
            return schedule_in_file(source, format, encoding, measured, number)
        file, number = exports.chosen_export(Path(source), [tool.sign for tool in TOOLS], number)
        record = schedule_in_file(file, None, encoding, measured, number)
        return (
            record._replace(graph_file=partial(exports.graph_beside, file)) if isinstance(record, RunRecord) else record
        )
    if isinstance(source, Mapping):
        return schedule_in_json(source, "schedule", number)
    if not isinstance(source, Iterable):
        raise InputError(f"cannot audit a {type(source).__name__}; pass a path, parsed JSON or a list of copies")
    return Plan("schedule", read_copies(_stated_copy(copy, f"schedule[{index}]") for index, copy in enumerate(source)))


def _stated_copy(copy: object, place: str) -> StatedCopy:
    if isinstance(copy, str) or not isinstance(copy, Sequence) or len(copy) not in (3, 4):
        raise InputError(f"{place}: write a copy as (job, machine, start) or (job, machine, start, end)")
    return place, copy[0], copy[1], copy[2], copy[3] if len(copy) == 4 else None


def schedule_in_file(
    path: StrPath, format: Format | None, encoding: str | None, measured: bool = False, number: int | None = None
) -> Record:
    """Read a schedule in any format. One that is `measured` may leave out its machines."""
    source, text, syntax = open_text(path, format, encoding)
    if is_log(text):  # one that is packed or comes through a pipe
        return RunRecord(source, lambda jobs: read_log(text, Request(Path(source), number, jobs=jobs)))
    if log := airflow.LOG.match(text):
        text, syntax = "\n" * log[0].count("\n") + text[log.end() :], "json"
    if syntax == "json":
        return schedule_in_json(parse_json(text, source), source, number)
    if syntax == "dot":
        from dagcert.formats.schedules import dot

        return dot.read_schedule(text, source)
    if syntax == "xml":
        from dagcert.formats.schedules import gxl
        from dagcert.formats.text import xml_syntax

        if (root := xml_syntax.parse_xml(text, source)).tag == "gxl":
            return gxl.read_schedule(root, source)
    return copy_table.read_schedule(text, source, measured, number, encoding)


def schedule_in_json(document: object, source: str, number: int | None = None) -> Record:
    """Read a schedule in any of the JSON formats. Of a certificate, only the schedule and the instance count."""
    if table := airflow.table_in_json(document, source):
        return copy_table.record_in(table, source, False, number)
    if isinstance(document, Mapping) and "format" not in document and document.keys() & {"mapping", "task_graph"}:
        return saga.read_schedule(document, source)
    if isinstance(document, Mapping) and "format" not in document and "workflow" in document:
        return Total(source, partial(wfformat.read_graph, document, source))
    if isinstance(document, Mapping) and document.get("format") in _CERTIFICATES:
        parts = foreign_record(document, source, "instance", "schedule")
        schedule, graph = (foreign_record(parts[key], f"{source}: {key}") for key in ("schedule", "instance"))
        copies = native.read_schedule(schedule, f"{source}: schedule").copies
        return Plan(source, copies, lambda _: read_instance(graph, f"{source}: instance", certified=True))
    return native.read_schedule(document, source)
