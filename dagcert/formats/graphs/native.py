"""The native formats dagcert-instance/1 and dagcert-instance/2."""

from collections.abc import Mapping
from typing import Any

from dagcert.errors import InputError
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.graphs.resolved_tables import check_tables
from dagcert.formats.options import Overrides
from dagcert.formats.platforms.platform import Platform, read_slowness
from dagcert.formats.text.json_syntax import entries, expect_format, foreign_record, record
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_amount
from dagcert.solver.model import Times
from dagcert.solver.network import ZERO, Link

_KEYS = {  # those that version 1 requires, those that it allows, and those that version 2 adds
    "instance": (["format", "jobs"], ["machines", "edges", "delay"], ["links", "bandwidth", "latency"]),
    "machine": (["name", "speed"], [], ["kind", "host"]),
    "job": (["name", "size"], [], ["times", "durations"]),
    "edge": (["from", "to"], ["delay"], ["data", "transfers"]),
}


def read_instance(document: object, source: str, certified: bool = False) -> Draft:
    """Read a parsed instance. One that is `certified` is part of a certificate."""
    version = expect_format(document, "instance", source, newest=2)
    fields = _record(document, source, "instance", version)
    draft = Draft(
        source, platform=Platform(default_link=_link(fields, source), networked=version == 2, certified=certified)
    )
    if fields.get("delay") is not None:
        draft.delay = read_amount(fields["delay"], f'{source}: "delay"')
    for place, entry in entries(fields.get("machines", []), f"{source}: machines"):
        machine = _record(entry, place, "machine", version)
        speed = machine.get("speed", 1)
        draft.platform.add_machine(machine["name"], speed, place, machine.get("kind"), machine.get("host"))
    for place, entry in entries(fields.get("links", []), f"{source}: links"):
        link = record(entry, place, ["from", "to"], ["bandwidth", "latency"])
        draft.platform.add_link(link["from"], link["to"], _link(link, place), place)
    for place, entry in entries(fields["jobs"], f"{source}: jobs"):
        job = _record(entry, place, "job", version)
        draft.add_job(job["name"], job.get("size", UNSTATED), place, _times(job, place))
    for place, entry in entries(fields.get("edges", []), f"{source}: edges"):
        edge = _record(entry, place, "edge", version)
        data = None if version == 1 else draft.data_size(edge.get("data"), f'{place}: "data"') or ZERO
        draft.add_edge(edge["from"], edge["to"], place, edge.get("delay"), data)
    if any("durations" in job for job in fields["jobs"]) or any(
        "transfers" in edge for edge in fields.get("edges", [])
    ):
        jobs, edges = (list(entries(fields.get(key, []), f"{source}: {key}")) for key in ("jobs", "edges"))
        check_tables(draft.instance(Overrides()), jobs, edges)
    return draft


def _record(value: object, place: str, part: str, version: int) -> Mapping[str, Any]:
    required, optional, added = _KEYS[part]
    if version == 2:
        kept = [key for key in required if key not in ("speed", "size")]
        return record(value, place, kept, [*required[len(kept) :], *optional, *added])
    if type(value) is dict and len(value) == len(required) and all(map(value.__contains__, required)):
        return value
    if isinstance(value, Mapping) and (key := next((key for key in added if key in value), None)):
        raise InputError(f'{place}: unknown key {key!r} in version 1; write "format": "dagcert-instance/2"')
    return record(value, place, required, optional)


def _link(fields: Mapping[str, Any], place: str) -> Link:
    latency, bandwidth = fields.get("latency"), fields.get("bandwidth")
    return Link(
        None if latency is None else read_amount(latency, f'{place}: "latency"'),
        None if bandwidth is None else read_slowness(bandwidth, f'{place}: "bandwidth"'),
    )


def _times(job: Mapping[str, Any], place: str) -> Times | None:
    if job.get("times") is None:
        return None if "size" in job else {}
    return {
        read_name(label, f'{place}: a key of "times"'): (
            None if time is None else read_amount(time, f"{place}: the time on {label!r}")
        )
        for label, time in foreign_record(job["times"], f'{place}: "times"').items()
    }
