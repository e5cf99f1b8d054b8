"""The copies that have been timed so far, and when their results reach a machine.

A job has at most one copy per host. Unsigned indices spare numba the test for negative ones.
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
    return float(graph.times[np.uint64(job), np.uint64(graph.model[np.uint64(machine)])])


@inner
def waste(graph: Graph, job: int, machine: int) -> float:
    """How much more of the platform's capacity a job takes on a machine than on the one that suits it best."""
    return float(duration(graph, job, machine) / graph.paces[np.uint64(machine)] - graph.loads[np.uint64(job)])


@inner
def over_link(graph: Graph, data: float, sender: int, receiver: int) -> float:
    """What the link between two machines adds to an edge's delay."""
    sites = np.uint64(graph.site[np.uint64(sender)]), np.uint64(graph.site[np.uint64(receiver)])
    return float(graph.latencies[sites] + data * graph.slownesses[sites])


@inner
def note(graph: Graph, results: Results, job: int, machine: int, end: float) -> None:
    """Record the end of a copy."""
    row, host = np.uint64(job), np.uint64(graph.host[np.uint64(machine)])
    results.local[row, host], results.first[row] = end, min(results.first[row], end)
    if len(graph.latencies) > 1:
        results.earlier[row, host], results.latest[row] = results.latest[row], machine


@inner
def sent(graph: Graph, results: Results, job: int, data: float, machine: int) -> float:
    """When a job's result first reaches a machine over a link, if its edge has no delay."""
    row = np.uint64(job)
    if len(graph.latencies) == 1:
        return float(results.first[row])
    soonest, sender = NEVER, results.latest[row]
    while sender >= 0:
        host = np.uint64(graph.host[np.uint64(sender)])
        soonest = min(soonest, results.local[row, host] + over_link(graph, data, sender, machine))
        sender = results.earlier[row, host]
    return soonest


@inner
def arrival(graph: Graph, results: Results, edge: int, machine: int) -> float:
    """When an edge's result is first on a machine."""
    index, host = np.uint64(edge), np.uint64(graph.host[np.uint64(machine)])
    source = graph.inputs[index]
    remote = sent(graph, results, source, graph.data[index], machine) + graph.delays[index]
    return float(min(remote, results.local[np.uint64(source), host]))
