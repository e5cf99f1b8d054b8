"""What a certificate states, as a model to draw. Only parts that have passed the checker's parser may be read."""

import json
from collections.abc import Mapping
from typing import Any

from dagcert.certify.documents import Document, parse_number
from dagcert.results import Placement
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.paper.algorithm1 import Block, block_copies

Certificate = str | bytes | Mapping[str, Any]


def parsed(certificate: Certificate) -> Mapping[str, Any]:
    """The certificate as JSON values, with each number as it was written."""
    if isinstance(certificate, Mapping):
        return certificate
    document: Document = json.loads(certificate, parse_int=str, parse_float=str)
    return document


def _indices(names: tuple[str, ...]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


def stated_copies(part: Document, instance: Instance) -> list[Placement]:
    """The copies of a schedule. One with an unknown name has no length: the checker has not looked at its end.

    The same goes for one on a machine that its job may not use.
    """
    jobs, machines = _indices(instance.jobs), _indices(instance.machines)
    copies = []
    for copy in part["copies"]:
        job, machine = copy["job"], copy["machine"]
        start = end = parse_number(copy["start"])
        duration = instance.duration(jobs[job], machines[machine]) if job in jobs and machine in machines else None
        if duration is not None:
            end = parse_number(copy["end"]) if "end" in copy else start + duration
        copies.append(Placement(job, machine, start, end))
    return copies


def reference_schedule(theorem: Document, instance: Instance) -> Schedule:
    """The copies that the blocks of a theorem section make up, in the order of their placing."""
    jobs, machines = _indices(instance.jobs), _indices(instance.machines)
    blocks = [
        Block(machines[block["machine"]], parse_number(block["start"]), tuple(jobs[job] for job in block["jobs"]))
        for block in theorem["blocks"]
    ]
    return block_copies(instance, blocks)
