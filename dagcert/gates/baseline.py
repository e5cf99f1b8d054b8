"""The format dagcert-baseline/1: what a corpus reached, one instance per line."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.documents import dumps, exact
from dagcert.errors import InputError, describe
from dagcert.formats.text import limits
from dagcert.formats.text.encoding import decode
from dagcert.formats.text.files import read_bytes, write_text
from dagcert.formats.text.json_syntax import entries, expect_format, parse_json, record
from dagcert.formats.text.numbers import read_count, read_number
from dagcert.solver.budget import EFFORTS
from dagcert.solver.derived import as_plain
from dagcert.solver.model import Instance


class Settings(NamedTuple):
    """How the solver ran. Figures from other settings cannot be compared."""

    duplication: bool = True
    effort: str = "normal"
    seed: int = 0


class Entry(NamedTuple):
    """The verified figures of the instance with this fingerprint."""

    fingerprint: str
    makespan: Fraction
    lower_bound: Fraction


class Baseline(NamedTuple):
    """Entries by the file's path within the corpus."""

    settings: Settings
    entries: Mapping[str, Entry]


def fingerprint(instance: Instance) -> str:
    """A digest of the names and numbers, which does not depend on their order or on the file's format.

    Nor does it depend on a host that holds all the machines, which stored baselines were made without.
    """
    instance = as_plain(instance) or instance
    jobs = instance.jobs
    parts = (
        sorted(zip(jobs, map(exact, instance.sizes), strict=True)),
        sorted(zip(instance.machines, map(exact, instance.speeds), strict=True)),
        sorted((jobs[source], jobs[target], exact(delay)) for source, target, delay in instance.edges),
    )
    return hashlib.sha256(json.dumps((*parts, *_platform(instance))).encode()).hexdigest()[:16]


def _platform(instance: Instance) -> list[list[str]]:
    """The kinds, hosts, times, data, links and any resources, each in a fixed order. A plain instance has none."""
    if instance.plain:
        return []
    jobs, machines = instance.jobs, instance.machines
    parts: tuple[Iterable[tuple[object, ...]], ...] = (
        zip(machines, instance.kinds, strict=False),
        zip(machines, instance.hosts, strict=False),
        ((jobs[job], *entry) for job, entries in instance.times.items() for entry in entries.items()),
        ((jobs[source], jobs[target], data) for (source, target), data in instance.data.items()),
        ((*ends, *link) for ends, link in instance.links.items()),
        [instance.default_link],
    )
    if instance.limits:
        parts += (
            ((name, *resource) for name, resource in instance.resources.items()),
            ((jobs[job], *need) for job, needs in instance.needs.items() for need in needs.items()),
            ((jobs[job], cores) for job, cores in instance.cores.items()),
        )
    return [sorted(json.dumps(record, default=exact) for record in part) for part in parts]


def read_baseline(path: str) -> Baseline:
    """Read a baseline, or say what is wrong with it."""
    document = parse_json(decode(read_bytes(path), path, None), path)
    expect_format(document, "baseline", path)
    fields = record(document, path, ["format", *Settings._fields, "instances"], [])
    duplication, effort = fields["duplication"], fields["effort"]
    if not isinstance(duplication, bool):
        raise InputError(f'{path}: "duplication" is {describe(duplication)}; write true or false')
    if not isinstance(effort, str) or effort not in EFFORTS:
        raise InputError(f'{path}: "effort" is {describe(effort)}; write one of {", ".join(EFFORTS)}')
    settings = Settings(duplication, effort, read_count(str(fields["seed"]), f'{path}: "seed"'))
    found: dict[str, Entry] = {}
    for place, item in entries(fields["instances"], f"{path}: instances"):
        entry = record(item, place, ["file", *Entry._fields], [])
        if not isinstance(entry["file"], str) or not isinstance(entry["fingerprint"], str):
            raise InputError(f'{place}: "file" and "fingerprint" must be strings; correct them')
        if entry["file"] in found:
            raise InputError(f"{place}: {entry['file']!r} is listed twice; keep one")
        figures = (read_number(entry[key], f'{place}: "{key}"', limits.TIME_DIGITS) for key in Entry._fields[1:])
        found[entry["file"]] = Entry(entry["fingerprint"], *figures)
    return Baseline(settings, found)


def write_baseline(path: str, baseline: Baseline) -> None:
    """Write the entries in the order of their names, so that a change touches only its own line."""
    instances = [
        {"file": name, "makespan": exact(makespan), "lower_bound": exact(bound), "fingerprint": digest}
        for name, (digest, makespan, bound) in sorted(baseline.entries.items())
    ]
    write_text(path, dumps({"format": "dagcert-baseline/1", **baseline.settings._asdict(), "instances": instances}))
