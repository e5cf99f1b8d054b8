"""What a certificate states, as a model to draw. Only parts that have passed the checker's parser may be read.

The readers of graphs would not do: their limits are narrower than the checker's, and they repair and warn.
"""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from dagcert.certify.documents import Document, parse_exact
from dagcert.results import Placement
from dagcert.solver.model import Edge, Instance, Schedule
from dagcert.solver.paper.algorithm1 import Block, block_copies

Certificate = str | bytes | Mapping[str, Any]


def parsed(certificate: Certificate) -> Mapping[str, Any]:
    """The certificate as JSON values, with each number as it was written."""
    if isinstance(certificate, Mapping):
        return certificate
    document: Document = json.loads(certificate, parse_int=str, parse_float=str)
    return document


def number(value: object) -> Fraction:
    """The number that a value spells."""
    if isinstance(value, int):
        return Fraction(value)
    return parse_exact(text) if "/" in (text := str(value)) else Fraction(Decimal(text))


def _indices(names: tuple[str, ...]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


def stated_instance(part: Document) -> Instance:
    """The instance of a certificate."""
    jobs = tuple(job["name"] for job in part["jobs"])
    index = _indices(jobs)
    return Instance(
        jobs,
        tuple(number(job["size"]) for job in part["jobs"]),
        tuple(machine["name"] for machine in part["machines"]),
        tuple(number(machine["speed"]) for machine in part["machines"]),
        tuple(
            Edge(index[edge["from"]], index[edge["to"]], number(edge.get("delay", part.get("delay"))))
            for edge in part.get("edges", ())
        ),
    )


def stated_copies(part: Document, instance: Instance) -> list[Placement]:
    """The copies of a schedule. One with an unknown name has no length: the checker has not looked at its end."""
    sizes = dict(zip(instance.jobs, instance.sizes, strict=True))
    speeds = dict(zip(instance.machines, instance.speeds, strict=True))
    copies = []
    for copy in part["copies"]:
        job, machine = copy["job"], copy["machine"]
        start = end = number(copy["start"])
        if job in sizes and machine in speeds:
            end = number(copy["end"]) if "end" in copy else start + sizes[job] / speeds[machine]
        copies.append(Placement(job, machine, start, end))
    return copies


def reference_schedule(theorem: Document, instance: Instance) -> Schedule:
    """The copies that the blocks of a theorem section make up, in the order of their placing."""
    jobs, machines = _indices(instance.jobs), _indices(instance.machines)
    blocks = [
        Block(machines[block["machine"]], number(block["start"]), tuple(jobs[job] for job in block["jobs"]))
        for block in theorem["blocks"]
    ]
    return block_copies(instance, blocks)
