"""The native JSON formats: dagcert-instance/1 and dagcert-schedule/1."""

from collections.abc import Mapping

from dagcert.errors import InputError
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.json_syntax import entries, record
from dagcert.formats.text.numbers import describe, read_amount


def expect_format(document: object, kind: str, source: str) -> None:
    """The document is of the given native kind, in a version that this release reads."""
    wanted = f"dagcert-{kind}/1"
    found = document.get("format") if isinstance(document, Mapping) else None
    if found is None:
        raise InputError(f'{source}: names no format; a native {kind} is an object with "format": "{wanted}"')
    if found != wanted:
        newer = isinstance(found, str) and found.startswith(f"dagcert-{kind}/")
        remedy = "upgrade dagcert, or correct the version" if newer else "check that it is the right file"
        raise InputError(f'{source}: "format" is {describe(found)}, but {wanted!r} is expected here; {remedy}')


def read_instance(document: object, source: str) -> Draft:
    """Read a parsed instance."""
    expect_format(document, "instance", source)
    fields = record(document, source, ["format", "jobs"], ["machines", "edges", "delay"])
    draft = Draft(source)
    if fields.get("delay") is not None:
        draft.delay = read_amount(fields["delay"], f'{source}: "delay"')
    for place, entry in entries(fields.get("machines", []), f"{source}: machines"):
        machine = record(entry, place, ["name", "speed"], [])
        draft.add_machine(machine["name"], machine["speed"], place)
    for place, entry in entries(fields["jobs"], f"{source}: jobs"):
        job = record(entry, place, ["name", "size"], [])
        draft.add_job(job["name"], job["size"], place)
    for place, entry in entries(fields.get("edges", []), f"{source}: edges"):
        edge = record(entry, place, ["from", "to"], ["delay"])
        draft.add_edge(edge["from"], edge["to"], place, edge.get("delay"))
    return draft


def read_schedule(document: object, source: str) -> Timetable:
    """Read a parsed schedule."""
    expect_format(document, "schedule", source)
    timetable = Timetable(source)
    for place, entry in entries(record(document, source, ["format", "copies"], [])["copies"], f"{source}: copies"):
        copy = record(entry, place, ["job", "machine", "start"], ["end"])
        timetable.add(copy["job"], copy["machine"], copy["start"], copy.get("end"), place)
    return timetable
