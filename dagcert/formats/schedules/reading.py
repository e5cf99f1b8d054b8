"""Which reader takes a schedule. XML and DOT are slow to load."""

from collections.abc import Mapping
from functools import partial

from dagcert.formats.detection import open_text
from dagcert.formats.graphs import wfformat
from dagcert.formats.graphs.native import read_instance
from dagcert.formats.options import Format
from dagcert.formats.runs import ninja_log
from dagcert.formats.schedules import copy_table, native, saga
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.files import StrPath
from dagcert.formats.text.json_syntax import foreign_record, parse_json

_CERTIFICATES = ("dagcert-certificate/1", "dagcert-certificate/2")


def schedule_in_file(path: StrPath, format: Format | None, encoding: str | None, measured: bool = False) -> Timetable:
    """Read a schedule in any format. One that is `measured` may leave out its machines."""
    source, text, syntax = open_text(path, format, encoding)
    if ninja_log.is_log(text):
        return Timetable(source, run=partial(ninja_log.read_build, text, source))
    if syntax == "json":
        return schedule_in_json(parse_json(text, source), source)
    if syntax == "dot":
        from dagcert.formats.schedules import dot

        return dot.read_schedule(text, source)
    if syntax == "xml":
        from dagcert.formats.schedules import gxl
        from dagcert.formats.text import xml_syntax

        if (root := xml_syntax.parse_xml(text, source)).tag == "gxl":
            return gxl.read_schedule(root, source)
    return copy_table.read_schedule(text, source, measured)


def schedule_in_json(document: object, source: str) -> Timetable:
    """Read a schedule in any of the JSON formats. Of a certificate, only the schedule and the instance count."""
    if isinstance(document, Mapping) and "format" not in document and document.keys() & {"mapping", "task_graph"}:
        return saga.read_schedule(document, source)
    if isinstance(document, Mapping) and "format" not in document and "workflow" in document:
        return Timetable(source, graph=partial(wfformat.read_graph, document, source), summarised=True)
    if isinstance(document, Mapping) and document.get("format") in _CERTIFICATES:
        parts = foreign_record(document, source, "instance", "schedule")
        schedule, graph = (foreign_record(parts[key], f"{source}: {key}") for key in ("schedule", "instance"))
        timetable = native.read_schedule(schedule, f"{source}: schedule")
        timetable.source = source
        timetable.graph = lambda _: read_instance(graph, f"{source}: instance", certified=True)
        return timetable
    return native.read_schedule(document, source)
