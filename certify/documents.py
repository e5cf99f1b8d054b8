"""Instances, schedules and numbers as the JSON values of the native formats, and those values as text."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import starmap
from typing import Any, NamedTuple

from dagcert.solver.model import ELSEWHERE, Copy, Edge, Instance
from dagcert.solver.network import Link
from dagcert.solver.resources import Resource
from dagcert.solver.timing import by_start

Document = dict[str, Any]
RECORDS_AT_ONCE = 1000


class Proof(NamedTuple):
    """A lower bound on the optimum, its evidence, and the first version of certificates that can hold that."""

    value: Fraction
    evidence: Document
    version: int = 1


def exact(value: Fraction | int) -> str:
    """A number as "n" or "n/d". Decimal writes long ones, because str refuses more than 4,300 of them."""
    above, below = value.as_integer_ratio()
    if above.bit_length() + below.bit_length() > 2000:
        return str(Decimal(above)) if below == 1 else f"{Decimal(above)}/{Decimal(below)}"
    return str(above) if below == 1 else f"{above}/{below}"


def parse_exact(text: str) -> Fraction:
    """The inverse of `exact`."""
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))


def plain(value: Fraction) -> int | float | str:
    """A JSON number where any JSON reader will keep it intact, and else an exact string."""
    if abs(value.numerator) < value.denominator << 53:
        if value.denominator == 1:
            return value.numerator
        if Decimal(repr(float(value))).as_integer_ratio() == value.as_integer_ratio():
            return float(value)
    return exact(value)


def _link_keys(link: Link) -> Document:
    latency, slowness = link
    bandwidth = {} if slowness is None else {"bandwidth": plain(1 / slowness) if slowness else "inf"}
    return bandwidth | ({} if latency is None else {"latency": plain(latency)})


def _machine(instance: Instance, machine: int) -> Document:
    labels = {"kind": instance.kind(machine), "host": instance.hosts[machine] if instance.hosts else None}
    stated = {key: label for key, label in labels.items() if label is not None}
    return {"name": instance.machines[machine], "speed": plain(instance.speeds[machine]), **stated}


def _job(instance: Instance, job: int) -> Document:
    entries = instance.times.get(job, {})
    size = {} if ELSEWHERE in entries else {"size": plain(instance.sizes[job])}
    times = {key: None if time is None else plain(time) for key, time in entries.items() if key != ELSEWHERE}
    stated = {"name": instance.jobs[job], **size, **({"times": times} if times else {})}
    if job in instance.cores:
        stated["cores"] = plain(instance.cores[job])
    if needs := instance.needs.get(job):
        stated["needs"] = {name: plain(need) for name, need in needs.items()}
    return stated


def _resource(name: str, resource: Resource) -> Document:
    hosts = {"hosts": {host: plain(capacity) for host, capacity in resource.hosts}} if resource.hosts else {}
    return {
        "name": name,
        "capacity": plain(resource.capacity),
        **({"per": "host"} if resource.per_host else {}),
        **hosts,
    }


def instance_document(instance: Instance) -> Document:
    """The instance in the oldest version of the format dagcert-instance that can state it."""
    cargoes, cargo_of = instance.cargoes
    shared = bool(cargoes) and all(cargo.delay == cargoes[0].delay for cargo in cargoes)
    loads = [
        ({} if shared else {"delay": plain(delay)}) | ({"data": plain(data)} if data else {}) for delay, data in cargoes
    ]
    links = [
        {"from": sender, "to": receiver, **_link_keys(link)} for (sender, receiver), link in instance.links.items()
    ]
    return {
        "format": f"dagcert-instance/{instance.version}",
        **({"delay": plain(cargoes[0].delay)} if shared else {}),
        **_link_keys(instance.default_link),
        **({"resources": list(starmap(_resource, instance.resources.items()))} if instance.resources else {}),
        "machines": [_machine(instance, machine) for machine in range(len(instance.machines))],
        **({"links": links} if links else {}),
        "jobs": [_job(instance, job) for job in range(len(instance.jobs))],
        "edges": [
            {"from": instance.jobs[source], "to": instance.jobs[target], **loads[cargo]}
            for (source, target, _), cargo in zip(instance.edges, cargo_of, strict=True)
        ],
    }


def parse_number(value: object) -> Fraction:
    """The number that a JSON value spells, once the checker has read it."""
    if isinstance(value, int):
        return Fraction(value)
    return parse_exact(text) if "/" in (text := str(value)) else Fraction(Decimal(text))


def _stated_link(part: Document) -> Link:
    latency, bandwidth = part.get("latency"), part.get("bandwidth")
    slowness = None if bandwidth is None else Fraction(0) if bandwidth == "inf" else 1 / parse_number(bandwidth)
    return Link(None if latency is None else parse_number(latency), slowness)


def _amounts(part: Document) -> dict[str, Fraction]:
    return {name: parse_number(amount) for name, amount in part.items()}


def _stated_resource(part: Document) -> Resource:
    return Resource(
        parse_number(part["capacity"]), "per" in part, tuple(sorted(_amounts(part.get("hosts", {})).items()))
    )


def stated_instance(part: Document) -> Instance:
    """The inverse of `instance_document`, for any instance that has passed the checker's parser.

    The readers of graphs would not do: their limits are narrower than the checker's, and they repair and warn.
    """
    jobs, machines, edges = part["jobs"], part["machines"], part.get("edges", ())
    index = {job["name"]: place for place, job in enumerate(jobs)}
    ends = [(index[edge["from"]], index[edge["to"]]) for edge in edges]
    delays = [parse_number(edge.get("delay", part.get("delay", 0))) for edge in edges]
    kinds, hosts = (tuple(machine.get(key) for machine in machines) for key in ("kind", "host"))
    times = [
        {key: None if time is None else parse_number(time) for key, time in job.get("times", {}).items()}
        | ({} if "size" in job else {ELSEWHERE: None})
        for job in jobs
    ]
    return Instance(
        tuple(index),
        tuple(parse_number(job.get("size", 0)) for job in jobs),
        tuple(machine["name"] for machine in machines),
        tuple(parse_number(machine.get("speed", 1)) for machine in machines),
        tuple(Edge(*pair, delay) for pair, delay in zip(ends, delays, strict=True)),
        kinds if any(kinds) else (),
        hosts if any(hosts) else (),
        {job: entries for job, entries in enumerate(times) if entries},
        {pair: parse_number(edge["data"]) for pair, edge in zip(ends, edges, strict=True) if "data" in edge},
        {(link["from"], link["to"]): _stated_link(link) for link in part.get("links", ())},
        _stated_link(part),
        {own["name"]: _stated_resource(own) for own in part.get("resources", ())},
        {job: _amounts(own["needs"]) for job, own in enumerate(jobs) if own.get("needs")},
        {job: parse_number(own["cores"]) for job, own in enumerate(jobs) if "cores" in own},
    )


def schedule_document(instance: Instance, schedule: Iterable[Copy]) -> Document:
    """The schedule in the format dagcert-schedule/1, machine by machine."""
    return {
        "format": "dagcert-schedule/1",
        "copies": [
            {"job": instance.jobs[copy.job], "machine": instance.machines[copy.machine], "start": exact(copy.start)}
            for copy in sorted(by_start(instance, schedule), key=lambda copy: copy.machine)
        ],
    }


_encode = json.JSONEncoder(ensure_ascii=False).encode
_encode_marked = json.JSONEncoder(ensure_ascii=False, separators=("\0", ": ")).encode  # no string holds a bare NUL


def _holds_records(value: object) -> bool:
    """Whether there is an object inside. The lists of the formats are uniform, so their first member tells."""
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], dict)
    return isinstance(value, dict) and any(isinstance(v, dict) or _holds_records(v) for v in value.values())


def _pieces(value: object, indent: str) -> Iterator[str]:
    inner = indent + " "
    if not _holds_records(value):
        yield _encode(value)
    elif isinstance(value, dict):
        for place, (key, member) in enumerate(value.items()):
            yield f"{',' if place else '{'}\n{inner}{_encode(key)}: "
            yield from _pieces(member, inner)
        yield f"\n{indent}}}"
    elif isinstance(value, list):
        for first in range(0, len(value), RECORDS_AT_ONCE):
            yield f"{',' if first else '['}\n{inner}"
            text = _encode_marked(records := value[first : first + RECORDS_AT_ONCE])[1:-1]
            if '": {' in text or "[{" in text:  # they may hold further records
                yield f",\n{inner}".join("".join(_pieces(record, inner)) for record in records)
            else:
                yield text.replace("}\0{", f"}},\n{inner}{{").replace("\0", ", ")
        yield f"\n{indent}]"


def dumps(document: Document) -> str:
    """JSON text with one record per line, so that it reads and diffs well."""
    return "".join([*_pieces(document, ""), "\n"])
