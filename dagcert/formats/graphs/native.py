"""The native format dagcert-instance, in its versions 1 to 3."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from dagcert.errors import InputError, describe
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.graphs.resolved_tables import check_tables
from dagcert.formats.options import Overrides
from dagcert.formats.platforms.platform import Platform, read_slowness
from dagcert.formats.text.json_syntax import entries, expect_format, foreign_record, record
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_amount
from dagcert.solver.model import Times
from dagcert.solver.network import ZERO, Link
from dagcert.solver.resources import CORES

_KEYS = {  # those that version 1 requires, those that it allows, and those that versions 2 and 3 add
    "instance": (["format", "jobs"], ["machines", "edges", "delay"], ["links", "bandwidth", "latency"], ["resources"]),
    "machine": (["name", "speed"], [], ["kind", "host"], []),
    "job": (["name", "size"], [], ["times", "durations"], ["cores", "needs"]),
    "edge": (["from", "to"], ["delay"], ["data", "transfers"], []),
}


def read_instance(document: object, source: str, certified: bool = False) -> Draft:
    """Read a parsed instance. One that is `certified` is part of a certificate."""
    version = expect_format(document, "instance", source, newest=3)
    fields = _record(document, source, "instance", version)
    draft = Draft(
        source, platform=Platform(default_link=_link(fields, source), networked=version > 1, certified=certified)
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
    for place, entry in entries(fields.get("resources", []), f"{source}: resources"):
        _add_resource(draft, record(entry, place, ["name", "capacity"], ["per", "hosts"]), place)
    for place, entry in entries(fields["jobs"], f"{source}: jobs"):
        job = _record(entry, place, "job", version)
        draft.add_job(job["name"], job.get("size", UNSTATED), place, _times(job, place))
        _add_needs(draft, job, place)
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
    required, optional, *added = _KEYS[part]
    if type(value) is dict and len(value) == len(required) and all(map(value.__contains__, required)):
        return value
    for later in range(len(added) + 1, version, -1):
        if isinstance(value, Mapping) and (key := next((key for key in added[later - 2] if key in value), None)):
            remedy = f'write "format": "dagcert-instance/{later}"'
            raise InputError(f"{place}: unknown key {key!r} in version {version}; {remedy}")
    kept = [key for key in required if version == 1 or key not in ("speed", "size")]
    return record(value, place, kept, [*required[len(kept) :], *optional, *chain(*added[: version - 1])])


def _add_resource(draft: Draft, resource: Mapping[str, Any], place: str) -> None:
    if (per := resource.get("per")) not in (None, "host"):
        raise InputError(f'{place}: "per" is {describe(per)}; write "host", or leave it out if all machines share it')
    hosts = None if resource.get("hosts") is None else foreign_record(resource["hosts"], f'{place}: "hosts"')
    if hosts and per is None:
        raise InputError(f'{place}: has "hosts", but all machines share it; add "per": "host"')
    draft.needs.add_resource(resource["name"], resource["capacity"], place, per is not None, hosts)


def _add_needs(draft: Draft, job: Mapping[str, Any], place: str) -> None:
    if job.get("cores") is not None:
        draft.needs.add(str(job["name"]), CORES, job["cores"], place)
    for name, need in ({} if job.get("needs") is None else foreign_record(job["needs"], f'{place}: "needs"')).items():
        if name == CORES:
            raise InputError(f'{place}: "cores" is among the "needs"; write it beside them, as a key of the job')
        draft.needs.add(str(job["name"]), read_name(name, f'{place}: a key of "needs"'), need, place)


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
