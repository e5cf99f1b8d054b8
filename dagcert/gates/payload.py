"""The payload: an instance as it is sent to somebody else's scheduler."""

import os
import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from itertools import chain

from dagcert.certify.documents import Document, instance_document, parse_exact, plain
from dagcert.errors import InputError
from dagcert.formats.text.files import StrPath, read_bytes
from dagcert.solver.model import Instance

MOST_TRANSFERS = 10**7  # about 200 MB of JSON

Spelling = Callable[[Fraction], int | float | str]

_NUMBERS = ("speed", "size", "data", "latency", "bandwidth", "cores", "capacity")
_TABLES = ("times", "needs", "hosts")


def _spelled(value: Fraction, exact: bool) -> int | float | str:
    written = plain(value)
    try:
        return written if exact or not isinstance(written, str) else float(value)
    except OverflowError:
        raise InputError("the instance has a number that no float can hold; use --exact") from None


def _respell(record: Document, keys: tuple[str, ...], number: Spelling) -> None:
    for key in keys:
        if isinstance(text := record.get(key), str) and text != "inf":
            record[key] = number(parse_exact(text))


def _add_tables(document: Document, instance: Instance, number: Spelling) -> None:
    """Each job's time on every machine, and each edge's transfer from every machine to every machine."""
    names, machines = instance.machines, range(len(instance.machines))
    if len(instance.edges) * len(names) ** 2 > MOST_TRANSFERS:
        raise InputError(
            f"{len(instance.edges):,} edges on {len(names):,} machines make tables of over {MOST_TRANSFERS:,} "
            "transfers, too many to send to a scheduler; use a smaller instance, or judge its schedule with audit"
        )
    for job, entry in enumerate(document["jobs"]):
        times = {names[machine]: instance.duration(job, machine) for machine in machines}
        entry["durations"] = {name: None if time is None else number(time) for name, time in times.items()}
    for edge, entry in zip(instance.edges, document["edges"], strict=True):
        entry["transfers"] = {
            names[sender]: {names[receiver]: number(instance.transfer(edge, sender, receiver)) for receiver in machines}
            for sender in machines
        }


def stated_version(path: StrPath) -> int:
    """The version of a native file, or else 1. Its instance may need less, as a shrunk failure often does."""
    if not os.path.isfile(path):  # a pipe cannot be read again
        return 1
    narrow = read_bytes(path).replace(b"\0", b"")  # in UTF-16 too
    stated = re.search(rb'"format"\s*:\s*"dagcert-instance\\?/([23])"', narrow)
    return int(stated[1]) if stated else 1


def payload_for(instance: Instance, exact: bool, version: int = 1) -> Document:
    """Each edge has its delay, and "delay" is there unless they differ. Without `exact`, fractions become floats.

    It is of the given version, unless the instance needs a later one. From version 2 on it has "durations" and
    "transfers". In version 3 "resources", and each job's "cores" and "needs", are there even if they say nothing.
    """
    number, document = cache(partial(_spelled, exact=exact)), instance_document(instance)
    version = max(version, instance.version)
    document["format"] = f"dagcert-instance/{version}"
    if version > 2:
        document.setdefault("resources", [])
        document["jobs"] = [
            job | {"cores": job.get("cores", 1), "needs": job.get("needs", {})} for job in document["jobs"]
        ]
    lists = (document.get(key, ()) for key in ("resources", "machines", "links", "jobs", "edges"))
    for record in chain([document], *lists):
        _respell(record, _NUMBERS, number)
        for table in filter(None, map(record.get, _TABLES)):
            _respell(table, tuple(table), number)
    for entry, edge in zip(document["edges"], instance.edges, strict=True):
        entry["delay"] = number(edge.delay)
    if version > 1:
        _add_tables(document, instance, number)
    delays = {edge.delay for edge in instance.edges} or {Fraction(0)}
    return document | ({"delay": number(*delays)} if len(delays) == 1 else {})
