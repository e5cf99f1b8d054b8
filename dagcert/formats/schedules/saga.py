"""The schedules of SAGA, which may carry their graph."""

from collections.abc import Iterator
from functools import partial

from dagcert.errors import InputError
from dagcert.formats.graphs.saga import read_graph
from dagcert.formats.schedules.records import Plan, StatedCopy, read_copies
from dagcert.formats.text.json_syntax import entries, foreign_record


def read_schedule(document: object, source: str) -> Plan:
    """Read the copies that "mapping" lists for each machine."""
    fields = foreign_record(document, source, "mapping")
    graph = partial(read_graph, document, source) if "task_graph" in fields else None
    return Plan(source, read_copies(_stated_copies(fields["mapping"], source)), graph)


def _stated_copies(mapping: object, source: str) -> Iterator[StatedCopy]:
    for machine, copies in foreign_record(mapping, f"{source}: mapping").items():
        for place, entry in entries(copies, f"{source}: mapping.{machine}"):
            copy = foreign_record(entry, place, "name", "start")
            if str(copy.get("node", machine)) != str(machine):
                raise InputError(f"{place}: is listed under {machine!r}, but its node is another; make them agree")
            yield place, copy["name"], machine, copy["start"], copy.get("end")
