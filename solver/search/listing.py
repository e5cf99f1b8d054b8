"""List scheduling: each job goes into the gap where it ends first, with copies of the ancestors that it waits for."""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.search.graph import BITS, NEVER, Graph

PATIENCE = 3  # further ancestors to try after the last one that helped


class _Board(NamedTuple):
    """The schedule so far, and the copies on trial for one machine."""

    starts: Floats  # per machine, of its copies in order
    ends: Floats
    counts: Ints
    local: Floats  # the end of each job on each machine
    first: Floats
    trial: Ints  # jobs, in rising order
    trial_starts: Floats
    awaited: Ints  # per job on trial, the predecessor whose result arrives last, or -1
    work: Ints


@inner
def _gap(board: _Board, machine: int, start: float, duration: float, on_trial: int, graph: Graph) -> float:
    """The first start from `start` on that overlaps neither a placed copy nor one of the first copies on trial."""
    low, high = 0, board.counts[machine]
    while low < high:
        middle = (low + high) // 2
        if board.ends[machine, middle] <= start:
            low = middle + 1
        else:
            high = middle
    while True:
        while low < board.counts[machine] and board.starts[machine, low] < start + duration:
            start = max(start, board.ends[machine, low])
            low += 1
            board.work[0] += 1
        before = start
        for index in range(on_trial):
            end = board.local[board.trial[index], machine]
            if graph.sizes[board.trial[index]] > 0 and board.trial_starts[index] < start + duration and start < end:
                start = end
        if start == before:
            return start


@inner
def _try(graph: Graph, board: _Board, machine: int, count: int) -> float:
    """Time the copies on trial, and return when the last one ends."""
    end = 0.0
    for index in range(count):
        job = board.trial[index]
        start, board.awaited[index] = 0.0, -1
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            source = graph.inputs[edge]
            arrival = min(board.first[source] + graph.delays[edge], board.local[source, machine])
            if arrival > start:
                start, board.awaited[index] = arrival, source
        duration = graph.sizes[job] * graph.paces[machine]
        board.trial_starts[index] = _gap(board, machine, start, duration, index, graph) if duration > 0 else start
        end = board.local[job, machine] = board.trial_starts[index] + duration
        board.work[0] += 12 + graph.input_start[job + 1] - graph.input_start[job]
    return end


@inner
def _add_awaited(board: _Board, machine: int, count: int) -> bool:
    """Follow the latest inputs back from the last job on trial, and put on trial the first that comes from afar."""
    source = board.awaited[count - 1]
    for index in range(count - 2, -1, -1):
        if board.trial[index] == source:
            source = board.awaited[index]
    if source < 0 or board.local[source, machine] < NEVER:
        return False
    while count > 0 and board.trial[count - 1] > source:
        board.trial[count] = board.trial[count - 1]
        count -= 1
    board.trial[count] = source
    return True


@inner
def _choose(graph: Graph, board: _Board, job: int, machines: int, thrift: float, chosen: Ints) -> tuple[int, int]:
    """The best machine for a job, and the number of jobs to run there, which are left in `chosen`."""
    best, best_machine, best_count = NEVER, 0, 0
    ready = 0.0
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        ready = max(ready, board.first[graph.inputs[edge]])
    for machine in range(machines):
        if ready + graph.sizes[job] * graph.paces[machine] >= best:
            break
        board.trial[0], own_best = job, NEVER
        count = improved = min(1, len(chosen))  # not the literal 1, for which numba would compile _try twice
        while True:
            cost = _try(graph, board, machine, count)
            for index in range(count):
                cost += thrift * graph.sizes[board.trial[index]] * graph.paces[machine] * (index < count - 1)
            if cost < own_best:
                own_best, improved = cost, count
            if cost < best:
                best, best_machine, best_count = cost, machine, count
                for index in range(count):
                    chosen[index] = board.trial[index]
            if count == len(chosen) or count >= improved + PATIENCE or not _add_awaited(board, machine, count):
                break
            count += 1
        for index in range(count):
            board.local[board.trial[index], machine] = NEVER
    return best_machine, best_count


@inner
def _occupy(board: _Board, machine: int, start: float, end: float) -> None:
    place = board.counts[machine]
    while place > 0 and board.starts[machine, place - 1] > start:
        board.starts[machine, place] = board.starts[machine, place - 1]
        board.ends[machine, place] = board.ends[machine, place - 1]
        place -= 1
    board.starts[machine, place], board.ends[machine, place] = start, end
    board.counts[machine] += 1


@compiled
def _fill(graph: Graph, board: _Board, order: Ints, thrift: float, chosen: Ints, codes: Ints, starts: Floats) -> int:
    length = 0
    for done in range(len(order)):
        most = max(1, min(len(chosen), len(codes) - length - (len(order) - done)))
        machine, count = _choose(graph, board, order[done], len(board.counts), thrift, chosen[:most])
        for index in range(count):
            board.trial[index] = chosen[index]
        _try(graph, board, machine, count)
        for index in range(count):
            job, start = chosen[index], board.trial_starts[index]
            board.first[job] = min(board.first[job], board.local[job, machine])
            if graph.sizes[job] > 0:
                _occupy(board, machine, start, board.local[job, machine])
            codes[length], starts[length] = job << BITS | machine, start
            length += 1
    return length


def list_schedule(graph: Graph, order: Ints, machines: int, depth: int, thrift: float) -> tuple[Ints, int]:
    """Place the jobs in a topological order on the fastest machines: the sequence, and the work done.

    A job may bring up to `depth` copies of ancestors along. Each is charged `thrift` times its duration.
    """
    jobs = len(order)
    board = _Board(
        np.empty((machines, jobs)),
        np.empty((machines, jobs)),
        np.zeros(machines, np.int64),
        np.full((jobs, machines), NEVER),
        np.full(jobs, NEVER),
        np.empty(depth + 1, np.int64),
        np.empty(depth + 1),
        np.empty(depth + 1, np.int64),
        np.zeros(1, np.int64),
    )
    room = jobs * min(machines, depth + 1)
    codes, starts = np.empty(room, np.int64), np.empty(room)
    length = _fill(graph, board, order, thrift, np.empty(depth + 1, np.int64), codes, starts)
    sequence = codes[np.lexsort((codes[:length], starts[:length]))]
    return sequence, int(board.work[0])


@compiled
def bottom_levels(graph: Graph, durations: Floats, delay_weight: float, levels: Floats) -> None:
    """Fill `levels`, which is all 0, with the longest path from each job's start."""
    for job in range(len(levels) - 1, -1, -1):
        levels[job] += durations[job]
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            source = graph.inputs[edge]
            levels[source] = max(levels[source], levels[job] + delay_weight * graph.delays[edge])
