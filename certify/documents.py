"""Instances, schedules and numbers as the JSON values of the native formats, and those values as text."""

import json
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from dagcert.solver.model import Copy, Instance

Document = dict[str, Any]


class Proof(NamedTuple):
    """A lower bound on the optimum, and its evidence as it stands in a certificate."""

    value: Fraction
    evidence: Document


def exact(value: Fraction | int) -> str:
    """A number as "n" or "n/d". Decimal writes the digits, because str refuses more than 4,300 of them."""
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def parse_exact(text: str) -> Fraction:
    """The inverse of `exact`."""
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))


def plain(value: Fraction) -> int | float | str:
    """A JSON number where any JSON reader will keep it intact, and else an exact string."""
    if abs(value) < 2**53:
        if value.denominator == 1:
            return value.numerator
        if Fraction(repr(float(value))) == value:
            return float(value)
    return exact(value)


def instance_document(instance: Instance) -> Document:
    """The instance in the format dagcert-instance/1."""
    delays = {edge.delay for edge in instance.edges}
    shared = len(delays) == 1
    return {
        "format": "dagcert-instance/1",
        **({"delay": plain(delays.pop())} if shared else {}),
        "machines": [{"name": n, "speed": plain(s)} for n, s in zip(instance.machines, instance.speeds, strict=True)],
        "jobs": [{"name": n, "size": plain(p)} for n, p in zip(instance.jobs, instance.sizes, strict=True)],
        "edges": [
            {"from": instance.jobs[source], "to": instance.jobs[target], **({} if shared else {"delay": plain(delay)})}
            for source, target, delay in instance.edges
        ],
    }


def schedule_document(instance: Instance, schedule: Iterable[Copy]) -> Document:
    """The schedule in the format dagcert-schedule/1, machine by machine."""
    return {
        "format": "dagcert-schedule/1",
        "copies": [
            {"job": instance.jobs[copy.job], "machine": instance.machines[copy.machine], "start": exact(copy.start)}
            for copy in sorted(schedule, key=lambda copy: (copy.machine, copy.start, instance.rank[copy.job]))
        ],
    }


_encode = json.JSONEncoder(ensure_ascii=False).encode


def _holds_records(value: object) -> bool:
    """Whether there is an object inside. The lists of the formats are uniform, so their first member tells."""
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], dict)
    return isinstance(value, dict) and any(isinstance(v, dict) or _holds_records(v) for v in value.values())


def _lines(value: object, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, dict) and _holds_records(value):
        members = [f"{inner}{_encode(key)}: {_lines(member, inner)}" for key, member in value.items()]
        return "{\n" + ",\n".join(members) + f"\n{indent}}}"
    if isinstance(value, list) and _holds_records(value):
        return "[\n" + ",\n".join(inner + _lines(member, inner) for member in value) + f"\n{indent}]"
    return _encode(value)


def dumps(document: Document) -> str:
    """JSON text with one record per line, so that it reads and diffs well."""
    return _lines(document, "") + "\n"
