"""Duplication under capacities: each copy of a given sequence becomes a job of its own.

Each copy gets one supplier per input, the one whose result reaches it first. What is left is a problem without
duplication, in which the copies compete for capacities, and may change their order and their banks like any job.
"""

import numpy as np

from dagcert.solver.arrays import Ints
from dagcert.solver.search.graph import BITS, MASK, Graph
from dagcert.solver.search.packing.problem import Problem


def _suppliers(graph: Graph, codes: Ints) -> dict[int, list[int]]:
    """For the positions of the copies that are of use, those of their suppliers. Capacities play no part in this."""
    input_start, inputs, delays, data = (
        own.tolist() for own in (graph.input_start, graph.inputs, graph.delays, graph.data)
    )
    host, site, has_links = graph.host.tolist(), graph.site.tolist(), len(graph.latencies) > 1
    jobs, machines = (codes >> BITS).tolist(), (codes & MASK).tolist()
    times, free, ends = graph.times[jobs, graph.model[machines]].tolist(), [0.0] * len(host), list[float]()
    copies: list[list[int]] = [[] for _ in graph.sizes]

    def arrival(edge: int, copy: int, receiver: int) -> tuple[float, int]:
        sender, end = machines[copy], ends[copy]
        if host[sender] != host[receiver]:
            sites = site[sender], site[receiver]
            end += delays[edge] + (graph.latencies[sites] + data[edge] * graph.slownesses[sites] if has_links else 0)
        return end, copy

    suppliers = []
    for position, (job, machine) in enumerate(zip(jobs, machines, strict=True)):
        edges = range(input_start[job], input_start[job + 1])
        firsts = [min(arrival(edge, copy, machine) for copy in copies[inputs[edge]]) for edge in edges]
        free[machine] = max([free[machine], *(time for time, _ in firsts)]) + times[position]
        ends.append(free[machine])
        copies[job].append(position)
        suppliers.append([copy for _, copy in firsts])
    needed = {min(copies[sink], key=ends.__getitem__) for sink in np.flatnonzero(np.diff(graph.output_start) == 0)}
    for position in reversed(range(len(jobs))):
        needed.update(suppliers[position] if position in needed else ())
    return {position: suppliers[position] for position in sorted(needed)}


def unfolded(problem: Problem, codes: Ints) -> tuple[Problem, Ints]:
    """The problem that has a job per useful copy of a legal sequence, and that sequence as one of the new problem."""
    graph, suppliers = problem.graph, _suppliers(problem.graph, codes)
    kept = np.array(list(suppliers))
    jobs, numbers = codes[kept] >> BITS, np.arange(len(kept))
    counts = np.diff(graph.input_start)[jobs]
    input_start, targets = np.append(0, np.cumsum(counts)), np.repeat(numbers, counts)
    inputs = np.searchsorted(kept, np.array([copy for own in suppliers.values() for copy in own], np.int64))
    edges = np.arange(len(inputs)) + (graph.input_start[jobs] - input_start[:-1])[targets]
    graph = graph._replace(
        sizes=graph.sizes[jobs],
        fastest=graph.fastest[jobs],
        times=graph.times[jobs],
        loads=graph.loads[jobs] if len(graph.loads) else graph.loads,
        input_start=input_start,
        inputs=inputs,
        delays=graph.delays[edges],
        data=graph.data[edges],
        output_start=np.append(0, np.cumsum(np.bincount(inputs, minlength=len(kept)))),
        outputs=targets[np.argsort(inputs, kind="stable")],
    )
    limits = problem.limits._replace(needs=problem.limits.needs[jobs])
    return problem._replace(graph=graph, limits=limits, originals=jobs), numbers << BITS | codes[kept] & MASK
