"""A schedule as an order of jobs on each machine, with every job's head and tail.

With the machines' orders fixed, a schedule is a graph: the instance's edges, weighted by their transfers, and an edge
from each job to the next on its machine. A job's head is the longest path up to its start, and its tail the longest
from its start on. The makespan is the longest path of all. A topological order of that graph is kept up to date, so
that after a move only the jobs behind it need new heads, and only those before it new tails.
"""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.graph import BITS, MASK, Graph
from dagcert.solver.search.results import duration, over_link


class Orders(NamedTuple):
    """The arrays by job have a last entry for no job, whose times are 0. It stands at both ends of each machine."""

    machine: Ints
    before: Ints  # per job, its neighbours on its machine
    after: Ints
    first: Ints  # per machine
    order: Ints  # topological
    place: Ints  # per job, in that order
    times: Floats
    ends: Floats  # head + time
    tails: Floats
    ready: Floats  # what the head would be by the job's inputs alone
    rest: Floats  # and what would follow its end by its outputs alone
    transfers: Floats  # per edge
    edges: Ints  # per entry of the graph's outputs, the edge
    targets: Ints  # and its target
    marks: Ints  # per job, 0 between moves
    moved: Ints


def make_orders(graph: Graph) -> Orders:
    """Room for one schedule."""
    jobs, edges = len(graph.sizes), np.argsort(graph.inputs, kind="stable")
    machine, before, after, place, marks, moved = np.zeros((6, jobs + 1), np.int64)
    first, order = np.zeros(len(graph.paces), np.int64), np.zeros(jobs, np.int64)
    targets = np.repeat(np.arange(jobs), np.diff(graph.input_start))[edges]
    times, ends, tails, ready, rest = np.zeros((5, jobs + 1))
    transfers = np.zeros(len(edges))
    return Orders(
        machine,
        before,
        after,
        first,
        order,
        place,
        times,
        ends,
        tails,
        ready,
        rest,
        transfers,
        edges,
        targets,
        marks,
        moved,
    )


@inner
def transfer(graph: Graph, edge: int, sender: int, receiver: int) -> float:
    """How long an edge's result takes between two machines."""
    if graph.host[sender] == graph.host[receiver]:
        return 0.0
    return float(graph.delays[edge] + over_link(graph, graph.data[edge], sender, receiver))


@inner
def _assign(graph: Graph, orders: Orders, job: int, machine: int) -> None:
    orders.machine[job], orders.times[job] = machine, duration(graph, job, machine)
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        orders.transfers[edge] = transfer(graph, edge, orders.machine[graph.inputs[edge]], machine)
    for output in range(graph.output_start[job], graph.output_start[job + 1]):
        edge = orders.edges[output]
        orders.transfers[edge] = transfer(graph, edge, machine, orders.machine[orders.targets[output]])


@inner
def _link(orders: Orders, machine: int, earlier: int, later: int) -> None:
    orders.after[earlier], orders.before[later] = later, earlier
    if earlier == len(orders.order):
        orders.first[machine] = later


@inner
def retime(graph: Graph, orders: Orders, low: int, high: int) -> float:
    """Renew the heads from one place in the order on, and the tails up to another. Returns the makespan."""
    ends, tails = orders.ends, orders.tails
    for place in range(low, len(orders.order)):
        job, ready = orders.order[place], 0.0
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            ready = max(ready, ends[graph.inputs[edge]] + orders.transfers[edge])
        orders.ready[job], ends[job] = ready, max(ready, ends[orders.before[job]]) + orders.times[job]
    for place in range(high, -1, -1):
        job, rest = orders.order[place], 0.0
        for output in range(graph.output_start[job], graph.output_start[job + 1]):
            rest = max(rest, tails[orders.targets[output]] + orders.transfers[orders.edges[output]])
        orders.rest[job], tails[job] = rest, max(rest, tails[orders.after[job]]) + orders.times[job]
    makespan = 0.0
    for machine in range(len(orders.first)):
        makespan = max(makespan, tails[orders.first[machine]])
    return makespan


@inner
def load(graph: Graph, orders: Orders, codes: Ints) -> float:
    """Take a sequence with one copy per job, and return its makespan."""
    none = len(codes)
    for machine in range(len(orders.first)):
        orders.first[machine] = none
    for place in range(none - 1, -1, -1):
        job, machine = codes[place] >> BITS, codes[place] & MASK
        orders.order[place], orders.place[job] = job, place
        _assign(graph, orders, job, machine)
        _link(orders, machine, job, orders.first[machine])
        _link(orders, machine, none, job)
    return retime(graph, orders, 0, none - 1)


@inner
def _is_tied(graph: Graph, orders: Orders, job: int, step: int, moving: int) -> bool:
    """Whether a marked job comes just before this one, or with a step of -1 just after it, once the moving one has
    left.
    """
    neighbours = orders.before if step > 0 else orders.after
    found = orders.marks[neighbours[moving] if neighbours[job] == moving else neighbours[job]] > 0
    offsets, others = (graph.input_start, graph.inputs) if step > 0 else (graph.output_start, orders.targets)
    for index in range(offsets[job], offsets[job + 1]):
        found |= orders.marks[others[index]] > 0
    return bool(found)


@inner
def _pass(graph: Graph, orders: Orders, job: int, other: int, step: int) -> bool:
    """Take a job past another in the order, with all between that depend on it. False if the other one does."""
    start, count = orders.place[job], 0
    for distance in range(abs(orders.place[other] - start) + 1):
        own = orders.order[start + step * distance]
        if distance == 0 or _is_tied(graph, orders, own, step, job):
            orders.marks[own], orders.moved[count] = 1, own
            count += 1
    is_free, place = orders.marks[other] == 0, start
    for distance in range(abs(orders.place[other] - start) + 1 if is_free else 0):
        own = orders.order[start + step * distance]
        if not orders.marks[own]:
            orders.order[place], orders.place[own] = own, place
            place += step
    for index in range(count):
        own = orders.moved[index]
        orders.marks[own] = 0
        if is_free:
            orders.order[place], orders.place[own] = own, place
            place += step
    return bool(is_free)


@inner
def insert(graph: Graph, orders: Orders, job: int, machine: int, earlier: int, later: int) -> float:
    """Put a job between two neighbours on a machine. Returns the new makespan, or -1 if that would make a cycle."""
    none, low, high = len(orders.order), orders.place[job], orders.place[job]
    if earlier != none and orders.place[earlier] > high:
        high = orders.place[earlier]
        if not _pass(graph, orders, job, earlier, 1):
            return -1.0
    elif later != none and orders.place[later] < low:
        low = orders.place[later]
        if not _pass(graph, orders, job, later, -1):
            return -1.0
    _link(orders, orders.machine[job], orders.before[job], orders.after[job])
    _link(orders, machine, earlier, job)
    _link(orders, machine, job, later)
    if machine != orders.machine[job]:
        _assign(graph, orders, job, machine)
    return retime(graph, orders, low, high)
