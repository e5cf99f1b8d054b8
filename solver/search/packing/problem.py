"""A graph with capacities, in the form that the packing search works on.

The machines of a bank are alike, so the search only chooses a bank, and treats its machines as one more capacity. They
are dealt out last: if no more jobs overlap than there are machines, each job finds a free one in the order of starts.

Whether a job fits a gap must not depend on rounding errors, so times are whole numbers of ticks, though held in floats.
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.search.graph import BITS, NEVER, Graph, mirrored

WORD = 62  # the bits of an integer that may hold amounts
MOST_TICKS = 2**46  # of all jobs' least times together, which leaves floats room for slower machines and transfers


class Capacities(NamedTuple):
    """Some limits, as arrays. The machines of one scope share one capacity."""

    needs: Ints  # per job and limit
    scopes: Ints  # per machine and limit
    capacities: Ints  # per machine and limit


class Problem(NamedTuple):
    """A graph in ticks, of which `scale` make its former unit. A bank goes by its first machine."""

    graph: Graph
    limits: Capacities
    banks: Ints
    scale: float
    originals: Ints  # per job, the job of the instance that it is a copy of


def in_ticks(graph: Graph, limits: Capacities, exact_scale: float) -> Problem:
    """The problem, with the banks as its last limit.

    At `exact_scale` all times are whole. If that is too fine, they are rounded down at a coarser one.
    """
    scale = min(exact_scale, MOST_TICKS / len(graph.sizes))

    def whole(times: Floats) -> Floats:
        ticks = np.floor(times * scale + (0.5 if scale == exact_scale else 0.0))
        return np.where(times < NEVER, np.maximum(ticks, times > 0), NEVER)

    graph = graph._replace(
        sizes=whole(graph.sizes),
        times=whole(graph.times),
        delays=whole(graph.delays),
        latencies=whole(graph.latencies),
        slownesses=graph.slownesses * scale,
    )
    _, banks, bank, sizes = np.unique(graph.bank_end, return_index=True, return_inverse=True, return_counts=True)
    machines = np.ones(len(graph.sizes), np.int64), bank, sizes[bank]
    limits = Capacities(*map(np.column_stack, zip(limits, machines, strict=True)))
    return Problem(graph, limits, banks, scale, np.arange(len(graph.sizes)))


def binding(limits: Capacities) -> Capacities:
    """Without the limits that have room for all jobs at once, and without the banks' if another implies it."""
    needs, _, capacities = limits
    binds = needs.sum(axis=0, dtype=np.float64) * (1 + 1e-9) > capacities.min(axis=0) + 0.5
    for limit in np.flatnonzero(binds[:-1] & (needs.min(axis=0)[:-1] > 0)):
        binds[-1] &= (capacities[:, limit] // needs[:, limit].min() > capacities[:, -1]).any()
    return Capacities(*(table[:, binds] for table in limits))


def backward(problem: Problem) -> Problem:
    """The same with time running backward, and the jobs numbered from the last."""
    limits = problem.limits._replace(needs=problem.limits.needs[::-1])
    return problem._replace(graph=mirrored(problem.graph), limits=limits, originals=problem.originals[::-1])


def pressures(problem: Problem) -> Floats:
    """Per job, its share of the capacities, where the busiest limit counts most. The mean is about 1."""
    needs, scopes, capacities = problem.limits
    firsts = [np.unique(own, return_index=True)[1] for own in scopes.T]
    shares = needs / [max(1.0, capacities[own, limit].sum(dtype=np.float64)) for limit, own in enumerate(firsts)]
    loads = (shares * problem.graph.sizes[:, None]).sum(axis=0)
    pressure: Floats = (shares * (loads / (loads.max() or 1.0)) ** 2).sum(axis=1)
    return pressure / (pressure.mean() or 1.0)


def kinds(problem: Problem, most: int) -> Ints:
    """A number per job that it shares with jobs of about its needs and time; coarse enough for `most` numbers.

    Where a job has found no room, the next of its kind need not look again.
    """
    amounts = np.column_stack([problem.limits.needs, problem.graph.sizes])
    levels = np.log2(np.maximum(amounts, 1) / np.where(amounts > 0, amounts, np.inf).min(axis=0).clip(1, 1e300))
    steps = np.append(np.full(amounts.shape[1] - 1, 0.25), 0.5)
    while True:
        kind = np.zeros(len(amounts), np.int64)
        for column in np.where(amounts > 0, 1 + levels // steps, 0).astype(np.int64).T:
            kind = np.unique(kind * (column.max() + 1) + column, return_inverse=True)[1]
        if kind.max() < most or steps[0] > WORD:
            return kind % most
        steps *= 2


def dealt_out(problem: Problem, banks: Ints, starts: Floats) -> Ints:
    """The codes of a schedule in the order of its starts, each on the machine of its bank that came free last.

    Of several copies of a job on one bank, the first is enough.
    """
    graph, order = problem.graph, np.argsort(starts, kind="stable")
    ends = starts + graph.times[np.arange(len(banks)), graph.model[banks]]
    free = {bank: list(range(graph.bank_end[bank] - 1, bank - 1, -1)) for bank in set(banks.tolist())}
    busy: dict[int, list[tuple[float, int]]] = defaultdict(list)
    codes: dict[tuple[int, int], int] = {}
    rows = (own[order].tolist() for own in (problem.originals, banks, starts, ends))
    for job, bank, start, end in zip(*rows, strict=True):
        machine = bank
        if end > start:
            while busy[bank] and (busy[bank][0][0] <= start or not free[bank]):  # none is, only after rounding
                free[bank].append(heapq.heappop(busy[bank])[1])
            machine = free[bank].pop()
            heapq.heappush(busy[bank], (end, machine))
        codes.setdefault((job, bank), job << BITS | machine)
    return np.array(list(codes.values()), np.int64)
