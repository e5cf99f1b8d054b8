"""Tabu search: always take the most promising move on the critical path, but do not undo a recent one.

Only a change on the longest path can shorten a schedule. That path falls into blocks, which run back to back on one
machine. Reordering the inside of a block leaves the path as long, so a job moves only to or from a block's end (Zhang
et al. 2007), or to another machine (Mastrolilli and Gambardella 2000). Heads and tails give the length of the paths
through the moved jobs without timing anything, so hundreds of moves are weighed for the cost of making one.

The best move is made even if it is worse, which leads out of a local optimum. What keeps the search from falling back
is the tabu list: for a while, no move may restore the order of two jobs that it has swapped, or a job's former machine,
unless it promises a new best.
"""

import random
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.budget import Budget
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.search.chance import below, uniform
from dagcert.solver.search.critical.orders import Orders, insert, load, make_orders, transfer
from dagcert.solver.search.graph import BITS, NEVER, Graph
from dagcert.solver.search.results import duration

TABU_SLOTS = 1 << 16  # pairs are hashed; a collision forbids a further move for a while, which does no harm
CLOSE = 1e-12  # of the makespan: times that differ by less are equal
MOST_MACHINES = 6  # that are tried for one job at a step
LONGEST_MOVE = 40  # in jobs that it passes on its machine
TENURES, MACHINE_TENURES = (3, 8), (5, 15)  # each run draws its own; a ban lasts from once to twice so many steps
WORK_AT_ONCE = 5_000_000  # between two looks at the budget
JOB, MACHINE, EARLIER, LATER = range(4)  # the parts of a move
ALLOWED, FORBIDDEN = range(2)  # the rows of `choices`
STEP, WORK, TIES, IDLE = range(4)  # the entries of `counts`


class Walk(NamedTuple):
    """The memory and the settings of one run."""

    tabu: Ints  # per slot, the step until which it is forbidden
    path: Ints
    choices: Ints  # the best allowed move, and a random forbidden one for the case that there is none
    counts: Ints
    lengths: Floats  # the estimate of the best allowed move, and the shortest makespan so far
    heads: Floats
    best: Ints  # the codes of the shortest schedule
    random: Ints
    tenure: int
    machine_tenure: int
    patience: int  # steps without a new best, after which the run ends
    target: float


@inner
def _slot(job: int, other: int) -> int:
    """Of the pair in which a job comes before another, or is on the machine -1 - other."""
    return (job * 40503 + other * 9973 + (job >> 4) * other) & (TABU_SLOTS - 1)


@inner
def _weigh(walk: Walk, estimate: float, is_tabu: bool, job: int, machine: int, earlier: int, later: int) -> None:
    """Keep a move if it is the best so far. Of equal ones each has the same chance."""
    margin = CLOSE * walk.lengths[1]
    is_forbidden = is_tabu and estimate >= walk.lengths[1] - margin
    if is_forbidden:
        if walk.choices[FORBIDDEN, JOB] >= 0 and (walk.lengths[0] < NEVER or uniform(walk.random) < 0.7):
            return
    elif estimate < walk.lengths[0] - margin:
        walk.lengths[0], walk.counts[TIES] = estimate, 1
    elif estimate > walk.lengths[0] + margin:
        return
    else:
        walk.counts[TIES] += 1
        if below(walk.random, walk.counts[TIES]):
            return
    move = walk.choices[FORBIDDEN if is_forbidden else ALLOWED]
    move[JOB], move[MACHINE], move[EARLIER], move[LATER] = job, machine, earlier, later


@inner
def _critical_path(graph: Graph, orders: Orders, walk: Walk, makespan: float) -> int:
    """Put a random longest path into `path`, and return its length."""
    job, count, margin = 0, 0, CLOSE * makespan
    for machine in range(len(orders.first)):
        if orders.tails[orders.first[machine]] >= makespan - margin and orders.first[machine] != len(orders.order):
            count += 1
            job = orders.first[machine] if count == 1 or not below(walk.random, count) else job
    length = 0
    while job != len(orders.order):
        walk.path[length], rest, following = job, orders.tails[job] - orders.times[job] - margin, orders.after[job]
        length += 1
        count = 1 if following != len(orders.order) and orders.tails[following] >= rest else 0
        following = following if count else len(orders.order)
        for output in range(graph.output_start[job], graph.output_start[job + 1]):
            if orders.tails[orders.targets[output]] + orders.transfers[orders.edges[output]] >= rest:
                count += 1
                following = orders.targets[output] if count == 1 or not below(walk.random, count) else following
        job = following
    return length


@inner
def _move_later(orders: Orders, walk: Walk, low: int, high: int) -> None:
    """Weigh putting the job at one place of a block behind that at a later one."""
    job, last, step = walk.path[low], walk.path[high], walk.counts[STEP]
    if orders.tails[last] < orders.rest[job] * (1 - CLOSE) and high > low + 1:
        return  # a successor of the job may lead to the other
    end, is_tabu = orders.ends[orders.before[job]], False
    for place in range(low + 1, high + 1):
        own = walk.path[place]
        walk.heads[place] = max(end, orders.ready[own])
        end = walk.heads[place] + orders.times[own]
        is_tabu |= walk.tabu[_slot(own, job)] > step
    tail = max(orders.rest[job], orders.tails[orders.after[last]]) + orders.times[job]
    estimate = max(end, orders.ready[job]) + tail
    for place in range(high, low, -1):
        tail = max(tail, orders.rest[walk.path[place]]) + orders.times[walk.path[place]]
        estimate = max(estimate, walk.heads[place] + tail)
    walk.counts[WORK] += 4 + 2 * (high - low)
    _weigh(walk, estimate, is_tabu, job, orders.machine[job], last, orders.after[last])


@inner
def _move_earlier(orders: Orders, walk: Walk, low: int, high: int) -> None:
    """Weigh putting the job at one place of a block before that at an earlier one."""
    job, first, step = walk.path[high], walk.path[low], walk.counts[STEP]
    if orders.ends[first] < orders.ready[job] * (1 - CLOSE):
        return
    head = max(orders.ends[orders.before[first]], orders.ready[job])
    end, is_tabu = head + orders.times[job], False
    for place in range(low, high):
        own = walk.path[place]
        walk.heads[place] = max(end, orders.ready[own])
        end = walk.heads[place] + orders.times[own]
        is_tabu |= walk.tabu[_slot(job, own)] > step
    tail, estimate = orders.tails[orders.after[job]], 0.0
    for place in range(high - 1, low - 1, -1):
        tail = max(tail, orders.rest[walk.path[place]]) + orders.times[walk.path[place]]
        estimate = max(estimate, walk.heads[place] + tail)
    estimate = max(estimate, head + orders.times[job] + max(tail, orders.rest[job]))
    walk.counts[WORK] += 4 + 2 * (high - low)
    _weigh(walk, estimate, is_tabu, job, orders.machine[job], orders.before[first], first)


@inner
def _within_block(graph: Graph, orders: Orders, walk: Walk, low: int, high: int) -> None:
    """Weigh the moves to and from a block's ends. Nothing is gained at an end where the whole path ends."""
    at_front = orders.ends[walk.path[low]] > orders.times[walk.path[low]]
    at_back = orders.tails[walk.path[high]] > orders.times[walk.path[high]]
    for place in range(low, high + 1):
        if at_front and low < place <= low + LONGEST_MOVE:
            _move_later(orders, walk, low, place)
            if place > low + 1:
                _move_earlier(orders, walk, low, place)
        if at_back and high - LONGEST_MOVE <= place < high and (place > low or not at_front):
            _move_later(orders, walk, place, high)
            if place < high - 1:
                _move_earlier(orders, walk, place, high)


@inner
def _to_machine(graph: Graph, orders: Orders, walk: Walk, job: int, machine: int) -> None:
    """Weigh a job's places on another machine, from the first that is after all that may lead to the job."""
    ready = rest = input_end = output_tail = 0.0
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        source = graph.inputs[edge]
        input_end = max(input_end, orders.ends[source])
        ready = max(ready, orders.ends[source] + transfer(graph, edge, orders.machine[source], machine))
    for output in range(graph.output_start[job], graph.output_start[job + 1]):
        target = orders.targets[output]
        output_tail = max(output_tail, orders.tails[target])
        rest = max(rest, orders.tails[target] + transfer(graph, orders.edges[output], machine, orders.machine[target]))
    none, time, margin = len(orders.order), duration(graph, job, machine), CLOSE * walk.lengths[1]
    is_tabu, earlier, later, work = (
        walk.tabu[_slot(job, -1 - machine)] > walk.counts[STEP],
        none,
        orders.first[machine],
        8,
    )
    is_worth = ready + time + rest <= walk.lengths[0] + margin
    while is_worth:
        if later == none or orders.ends[later] > input_end + margin or orders.tails[later] < orders.tails[job]:
            estimate = max(ready, orders.ends[earlier]) + time + max(rest, orders.tails[later])
            if estimate <= walk.lengths[0] + margin:
                _weigh(walk, estimate, is_tabu, job, machine, earlier, later)
            is_worth = orders.tails[later] > rest
        earlier, later, work = later, orders.after[later], work + 1
        is_worth &= earlier != none
    edges = graph.input_start[job + 1] - graph.input_start[job] + graph.output_start[job + 1] - graph.output_start[job]
    walk.counts[WORK] += work + 2 * edges


@inner
def _weigh_moves(graph: Graph, orders: Orders, walk: Walk, makespan: float, options: Ints) -> None:
    """Leave the move to make in `choices`."""
    length, low = _critical_path(graph, orders, walk, makespan), 0
    walk.lengths[0], walk.choices[ALLOWED, JOB], walk.choices[FORBIDDEN, JOB] = NEVER, -1, -1
    for place in range(length):
        if place == length - 1 or orders.after[walk.path[place]] != walk.path[place + 1]:
            _within_block(graph, orders, walk, low, place)
            low = place + 1
    for place in range(length):
        job = walk.path[place]
        count = options[job, 0]
        start = below(walk.random, count) if count > MOST_MACHINES else 0
        for index in range(min(count, MOST_MACHINES)):
            machine = options[job, 1 + (start + index) % count]
            if machine != orders.machine[job]:
                _to_machine(graph, orders, walk, job, machine)
    walk.counts[WORK] += 6 * length


@inner
def _forbid_return(orders: Orders, walk: Walk, job: int, machine: int, earlier: int, later: int) -> None:
    step = walk.counts[STEP]
    if machine != orders.machine[job]:
        until = step + walk.machine_tenure + below(walk.random, walk.machine_tenure + 1)
        walk.tabu[_slot(job, -1 - orders.machine[job])] = until
        return
    until, own = step + walk.tenure + below(walk.random, walk.tenure + 1), job
    if earlier != len(orders.order) and orders.place[earlier] > orders.place[job]:
        while own != earlier:
            own = orders.after[own]
            walk.tabu[_slot(job, own)] = until
    else:
        while own != later:
            own = orders.before[own]
            walk.tabu[_slot(own, job)] = until


@compiled
def wander(graph: Graph, orders: Orders, walk: Walk, options: Ints, codes: Ints, work: int) -> bool:
    """Go on from a sequence, and leave the last one in its place. Returns whether the run has ended before the work."""
    makespan, until, is_going = load(graph, orders, codes), walk.counts[WORK] + work, True
    while True:
        if makespan < walk.lengths[1] * (1 - CLOSE):
            walk.lengths[1], walk.counts[IDLE] = makespan, 0
            for place in range(len(codes)):
                walk.best[place] = orders.order[place] << BITS | orders.machine[orders.order[place]]
        is_going &= walk.counts[IDLE] < walk.patience and makespan > walk.target
        if not is_going or walk.counts[WORK] >= until:
            break
        _weigh_moves(graph, orders, walk, makespan, options)
        move = walk.choices[ALLOWED if walk.choices[ALLOWED, JOB] >= 0 else FORBIDDEN]
        is_going = move[JOB] >= 0
        if is_going:
            _forbid_return(orders, walk, move[JOB], move[MACHINE], move[EARLIER], move[LATER])
            changed = insert(graph, orders, move[JOB], move[MACHINE], move[EARLIER], move[LATER])
            if changed >= 0:
                makespan = changed
            else:
                other = move[EARLIER] if move[MACHINE] == orders.machine[move[JOB]] else -1 - move[MACHINE]
                walk.tabu[_slot(move[JOB], other)] = walk.counts[STEP] + walk.tenure
        walk.counts[STEP] += 1
        walk.counts[IDLE] += 1
        walk.counts[WORK] += len(codes) + len(graph.inputs) + len(orders.first)
    for place in range(len(codes)):
        codes[place] = orders.order[place] << BITS | orders.machine[orders.order[place]]
    return not is_going


class Found(NamedTuple):
    """The shortest schedule of a run, each job's start and machine in it, and what the run has cost."""

    makespan: float
    codes: Ints
    starts: Floats
    machines: Ints
    work: int


def machine_options(graph: Graph) -> Ints:
    """Per job, how many machines it may use, and then those."""
    allowed = graph.times[:, graph.model] < NEVER
    return np.column_stack([allowed.sum(axis=1), np.argsort(~allowed, axis=1, kind="stable")])


def tabu_search(
    graph: Graph, options: Ints, codes: Ints, work: float, patience: int, target: float, seed: int, budget: Budget
) -> Found:
    """One run from a sequence with one copy per job. It may be in any thread, so it shares nothing that changes."""
    rng, jobs, orders, current = random.Random(seed), len(codes), make_orders(graph), codes.copy()
    walk = Walk(
        tabu=np.zeros(TABU_SLOTS, np.int64),
        path=np.zeros(jobs, np.int64),
        choices=np.zeros((2, 4), np.int64),
        counts=np.zeros(4, np.int64),
        lengths=np.full(2, NEVER),
        heads=np.zeros(jobs),
        best=codes.copy(),
        random=np.array([rng.getrandbits(62)], np.int64),
        tenure=rng.randint(*TENURES),
        machine_tenure=rng.randint(*MACHINE_TENURES),
        patience=patience,
        target=target,
    )
    while (left := int(min(WORK_AT_ONCE, work - walk.counts[WORK]))) > 0 and not budget.over:
        if wander(graph, orders, walk, options, current, left):
            break
    wander(graph, orders, walk, options, best := walk.best.copy(), 0)
    starts = np.maximum(orders.ready, orders.ends[orders.before])[:jobs]
    return Found(float(orders.ends.max()), best, starts, orders.machine[:jobs], int(walk.counts[WORK]))
