"""Duplication under capacities: each copy of a given sequence becomes a job of its own.

Each copy gets one supplier per input, the one whose result reaches it first. What is left is a problem without
duplication, in which the copies compete for capacities, and may change their order and their banks like any job.
"""

import random
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph
from dagcert.solver.search.packing.problem import Problem

Suppliers = dict[int, list[int]]  # for each copy, that of each input; a supplier has the smaller number
MOVING = 0.5  # the chance that a job changes its bank first, which may pay only together with a copy
DEEPER = 0.7  # the chance that a new copy's supplier on another host is copied too


def _of_use(suppliers: Suppliers, sinks: Iterable[int]) -> Suppliers:
    """The copies that the sinks depend on, in rising order."""
    needed = set(sinks)
    for copy in sorted(suppliers, reverse=True):
        needed.update(suppliers[copy] if copy in needed else ())
    return {copy: suppliers[copy] for copy in sorted(needed)}


def _suppliers(graph: Graph, codes: Ints) -> Suppliers:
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
    sinks = np.flatnonzero(np.diff(graph.output_start) == 0)
    return _of_use(dict(enumerate(suppliers)), (min(copies[sink], key=ends.__getitem__) for sink in sinks))


def unfolded(problem: Problem, codes: Ints) -> tuple[Problem, Ints]:
    """The problem that has a job per useful copy of a legal sequence, and that sequence as one of the new problem."""
    suppliers = _suppliers(problem.graph, codes)
    kept = codes[list(suppliers)]
    return _of_copies(problem, kept >> BITS, suppliers), np.arange(len(kept)) << BITS | kept & MASK


def with_further_copies(
    problem: Problem, banks: Ints, starts: Floats, rng: random.Random
) -> tuple[Problem, Ints] | None:
    """As `unfolded`, for a schedule in which some job gets a copy on the host of one that waits for its result.

    By chance the copy gets a copy of one of its own suppliers, and so on. None if no such copy can be made.
    """
    graph, jobs = problem.graph, np.arange(len(banks))
    moved, goal = rng.randrange(len(banks)), rng.choice(problem.banks.tolist())
    if rng.random() < MOVING and graph.times[moved, graph.model[goal]] < NEVER:
        banks = np.where(jobs == moved, goal, banks)
    hosts, targets = graph.host[banks], np.repeat(jobs, np.diff(graph.input_start))
    sites = graph.site[banks[graph.inputs]], graph.site[banks[targets]]
    transfers = graph.delays + graph.latencies[sites] + graph.data * graph.slownesses[sites]
    waits = starts[targets] - (starts + graph.times[jobs, graph.model[banks]])[graph.inputs]
    may_copy = (hosts[graph.inputs] != hosts[targets]) & (np.diff(graph.output_start)[graph.inputs] > 1)
    may_copy &= graph.times[graph.inputs, graph.model[banks[targets]]] < NEVER
    if not (chances := may_copy * transfers * (transfers / (waits.clip(0) + 1)) ** 2).any():
        return None
    (edge,) = rng.choices(range(len(chances)), chances.tolist())
    inputs = (2 * graph.inputs).tolist()  # a job has an even number here, and its new copy the next
    suppliers = {2 * job: inputs[low:high] for job, (low, high) in enumerate(pairwise(graph.input_start.tolist()))}
    bank, sources = banks[targets[edge]], [inputs[edge]]
    users = [suppliers[2 * job] for job in np.flatnonzero(hosts == graph.host[bank]).tolist()]
    while sources:
        source = rng.choice(sources)
        for own in users:
            own[:] = [copy + (copy == source) for copy in own]
        suppliers[source + 1] = own = list(suppliers[source])
        users.append(own)
        remote = [copy for copy in own if hosts[copy // 2] != graph.host[bank] and rng.random() < DEEPER]
        sources = [copy for copy in remote if graph.times[copy // 2, graph.model[bank]] < NEVER]
    suppliers = _of_use(suppliers, 2 * np.flatnonzero(np.diff(graph.output_start) == 0))
    copied, is_new = np.divmod(list(suppliers), 2)
    order = np.argsort(starts[copied], kind="stable")
    return _of_copies(problem, copied, suppliers), order << BITS | np.where(is_new, bank, banks[copied])[order]


def _of_copies(problem: Problem, jobs: Ints, suppliers: Suppliers) -> Problem:
    """The problem whose jobs are copies of the given ones."""
    graph, kept, numbers = problem.graph, np.array(list(suppliers)), np.arange(len(jobs))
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
    return problem._replace(graph=graph, limits=limits, originals=problem.originals[jobs])
