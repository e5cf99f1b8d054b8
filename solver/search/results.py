"""The copies that have been timed so far, and when their results reach a machine.

A job has at most one copy per host.
"""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.graph import NEVER, Graph


class Results(NamedTuple):
    """With one site only a job's first end matters elsewhere. With several, its copies are chained."""

    local: Floats  # the end of each job on each host
    first: Floats  # each job's first end
    latest: Ints  # per job, the machine of the copy that was noted last, or -1
    earlier: Ints  # per job and host, the machine of the copy that was noted before the one there, or -1


def no_results(graph: Graph) -> Results:
    """The state before any copy."""
    jobs, hosts = len(graph.sizes), len(graph.shape)
    earlier = np.empty((jobs, hosts if len(graph.latencies) > 1 else 0), np.int64)
    return Results(np.full((jobs, hosts), NEVER), np.full(jobs, NEVER), np.full(jobs, -1), earlier)


@inner
def duration(graph: Graph, job: int, machine: int) -> float:
    """How long a job takes on a machine, or NEVER."""
    return float(graph.times[job, graph.model[machine]])


@inner
def waste(graph: Graph, job: int, machine: int) -> float:
    """How much more of the platform's capacity a job takes on a machine than on the one that suits it best."""
    return float(duration(graph, job, machine) / graph.paces[machine] - graph.loads[job])


@inner
def over_link(graph: Graph, data: float, sender: int, receiver: int) -> float:
    """What the link between two machines adds to an edge's delay."""
    sites = graph.site[sender], graph.site[receiver]
    return float(graph.latencies[sites] + data * graph.slownesses[sites])


@inner
def note(graph: Graph, results: Results, job: int, machine: int, end: float) -> None:
    """Record the end of a copy."""
    host = graph.host[machine]
    results.local[job, host], results.first[job] = end, min(results.first[job], end)
    if len(graph.latencies) > 1:
        results.earlier[job, host], results.latest[job] = results.latest[job], machine


@inner
def sent(graph: Graph, results: Results, job: int, data: float, machine: int) -> float:
    """When a job's result first reaches a machine over a link, if its edge has no delay."""
    if len(graph.latencies) == 1:
        return float(results.first[job])
    soonest, sender = NEVER, results.latest[job]
    while sender >= 0:
        host = graph.host[sender]
        soonest = min(soonest, results.local[job, host] + over_link(graph, data, sender, machine))
        sender = results.earlier[job, host]
    return soonest


@inner
def arrival(graph: Graph, results: Results, edge: int, machine: int) -> float:
    """When an edge's result is first on a machine."""
    source = graph.inputs[edge]
    remote = sent(graph, results, source, graph.data[edge], machine) + graph.delays[edge]
    return float(min(remote, results.local[source, graph.host[machine]]))
