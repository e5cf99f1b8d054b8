"""A window into a sequence of copies, and what the rest of the sequence asks of it.

The copies before the window fix when results and machines become available. Those after it are summed up as exits:
"this result is needed on this machine, and so much time follows". A change inside the window is then judged in time
that does not grow with the graph.
"""

import math
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph

TAKEN = 2 * NEVER  # in `local`: the job has a copy on this machine after the window, so it may get no other there
OUTSIDE = -2  # in `last_exit`: the job has no copy in the window


class Tables(NamedTuple):
    """Scratch space for timing a sequence."""

    local: Floats  # the end of each job on each machine
    first: Floats  # each job's first end
    first_before: Floats  # the same, and each machine's last end, counting only copies before the window
    free_before: Floats
    free: Floats
    after: Floats  # per machine, the time from the start of its first copy after the window to the end
    starts: Floats  # per position
    tails: Floats  # per position, from the copy's start to the end of the schedule; negative if it is useless
    previous: Ints  # per position, that of the same job's previous copy
    last: Ints  # per job, the position of its last copy
    last_exit: Ints  # per job: its latest exit, -1 if it has none yet, or OUTSIDE
    previous_exit: Ints
    exit_codes: Ints
    exit_local: Floats  # the time that follows an exit whose result is on the machine
    exit_remote: Floats  # and that which follows the first end of its job, the delay included
    values: Floats


def make_tables(graph: Graph, room: int, width: int) -> Tables:
    """Tables for sequences of up to `room` copies, and windows of up to `width`."""
    jobs, machines = len(graph.sizes), len(graph.paces)
    exits = width * machines
    return Tables(
        local=np.full((jobs, machines), NEVER),
        first=np.full(jobs, NEVER),
        first_before=np.full(jobs, NEVER),
        free_before=np.zeros(machines),
        free=np.zeros(machines),
        after=np.zeros(machines),
        starts=np.zeros(room),
        tails=np.zeros(room),
        previous=np.zeros(room, np.int64),
        last=np.zeros(jobs, np.int64),
        last_exit=np.zeros(jobs, np.int64),
        previous_exit=np.zeros(exits, np.int64),
        exit_codes=np.zeros(exits, np.int64),
        exit_local=np.zeros(exits),
        exit_remote=np.zeros(exits),
        values=np.zeros(exits + machines),
    )


@inner
def run(graph: Graph, tables: Tables, codes: Ints, length: int) -> int:
    """Start each copy as early as it can. Returns how many could: the next lacks an input or repeats a copy.

    This is the search's hottest loop. Unsigned indices spare numba the test for negative ones.
    """
    local, first, free = tables.local, tables.first, tables.free
    for index in range(len(free)):
        free[index] = tables.free_before[index]
    for position in range(length):
        job, machine = np.uint64(codes[position] >> BITS), np.uint64(codes[position] & MASK)
        size = graph.sizes[job]
        start = free[machine] if size > 0 else 0.0
        for edge in range(np.uint64(graph.input_start[job]), np.uint64(graph.input_start[job + np.uint64(1)])):
            source = np.uint64(graph.inputs[edge])
            start = max(start, min(first[source] + graph.delays[edge], local[source, machine]))
        if start >= NEVER or local[job, machine] != NEVER:
            return position
        end = start + size * graph.paces[machine]
        tables.starts[position], local[job, machine], first[job] = start, end, min(first[job], end)
        if size > 0:
            free[machine] = end
    return length


@inner
def undo(tables: Tables, codes: Ints, length: int) -> None:
    """Forget the copies that `run` has timed."""
    for position in range(length):
        job = np.uint64(codes[position] >> BITS)
        tables.local[job, np.uint64(codes[position] & MASK)] = NEVER
        tables.first[job] = tables.first_before[job]


@inner
def judge(tables: Tables, exits: int, softness: float) -> tuple[float, float]:
    """After `run`: the longest way through any exit or machine, and a soft maximum that also feels the runners-up."""
    values, longest = tables.values, 0.0
    for index in range(exits):
        job, machine = np.uint64(tables.exit_codes[index] >> BITS), np.uint64(tables.exit_codes[index] & MASK)
        values[index] = min(
            tables.first[job] + tables.exit_remote[index], tables.local[job, machine] + tables.exit_local[index]
        )
        longest = max(longest, values[index])
    for index in range(len(tables.free)):
        values[exits + index] = tables.free[index] + tables.after[index]
        longest = max(longest, values[exits + index])
    total, rate = 0.0, 1 / (8 * softness)
    for index in range(exits + len(tables.free)):
        total += max(0.0, 1 + (values[index] - longest) * rate) ** 8  # close to exp((value - longest) / softness)
    return longest, longest + softness * math.log(total)


@inner
def _supplier(tables: Tables, codes: Ints, source: int, position: int, delay: float) -> int:
    """The position of the earlier copy of `source` whose result reaches the copy at `position` first."""
    machine, best, soonest = codes[position] & MASK, -1, NEVER
    other = tables.last[source]
    while other >= 0:
        host = codes[other] & MASK
        arrival = tables.local[source, host] + (delay if host != machine else 0.0)
        if other < position and (arrival < soonest or (arrival == soonest and host == machine)):
            best, soonest = other, arrival
        other = tables.previous[other]
    return best


@inner
def _add_exit(tables: Tables, exits: int, job: int, machine: int, tail: float, delay: float) -> int:
    """Add an exit, or merge it into that of the same job and machine. Returns the new number of exits."""
    index = tables.last_exit[job]
    while index >= 0 and tables.exit_codes[index] & MASK != machine:
        index = tables.previous_exit[index]
    if index < 0:
        index, exits = exits, exits + 1
        tables.previous_exit[index], tables.last_exit[job] = tables.last_exit[job], index
        tables.exit_codes[index], tables.exit_local[index], tables.exit_remote[index] = job << BITS | machine, 0.0, 0.0
    tables.exit_local[index] = max(tables.exit_local[index], tail)
    tables.exit_remote[index] = max(tables.exit_remote[index], tail + delay)
    return exits


@inner
def survey(graph: Graph, tables: Tables, codes: Ints, low: int, high: int) -> tuple[float, int]:
    """Time a whole legal sequence, and find the tails of the copies from `high` on and the exits of [low, high).

    Returns the makespan and the number of exits. With an empty window, useless copies are marked as such.
    """
    for machine in range(len(tables.free)):
        tables.free_before[machine] = tables.after[machine] = 0.0
    for job in range(len(tables.first)):
        tables.first_before[job], tables.first[job], tables.last[job], tables.last_exit[job] = NEVER, NEVER, -1, OUTSIDE
    run(graph, tables, codes, len(codes))
    makespan, exits = 0.0, low - low  # not the literal 0, for which numba would compile _add_exit twice
    for position in range(len(codes)):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        tables.previous[position], tables.last[job] = tables.last[job], position
        makespan = max(makespan, tables.local[job, machine])
        is_result = graph.output_start[job] == graph.output_start[job + 1] and tables.previous[position] < 0
        tables.tails[position] = 0.0 if is_result or low < high else -1.0
        if low <= position < high:
            tables.last_exit[job] = max(tables.last_exit[job], -1)
            if is_result and graph.sizes[job] == 0:  # it holds no machine, so no machine's end covers it
                exits = _add_exit(tables, exits, job, machine, 0.0, 0.0)
    for position in range(len(codes) - 1, high - 1, -1):
        job, machine, tail = codes[position] >> BITS, codes[position] & MASK, tables.tails[position]
        if tail < 0:
            continue
        if graph.sizes[job] > 0:
            tail = max(tail, tables.after[machine]) + graph.sizes[job] * graph.paces[machine]
            tables.tails[position] = tables.after[machine] = tail
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            source, delay = graph.inputs[edge], graph.delays[edge]
            other = _supplier(tables, codes, source, position, delay)
            if other >= high:
                tables.tails[other] = max(
                    tables.tails[other], tail + (delay if codes[other] & MASK != machine else 0.0)
                )
            elif tables.last_exit[source] != OUTSIDE:
                exits = _add_exit(tables, exits, source, machine, tail, delay)
    undo(tables, codes, len(codes))
    return makespan, exits


@inner
def enter(graph: Graph, tables: Tables, codes: Ints, low: int, high: int) -> None:
    """Record the copies outside [low, high) in the tables."""
    run(graph, tables, codes, low)
    for job in range(len(tables.first)):
        tables.first_before[job] = tables.first[job]
    for machine in range(len(tables.free)):
        tables.free_before[machine] = tables.free[machine]
    for position in range(high, len(codes)):
        tables.local[codes[position] >> BITS, codes[position] & MASK] = TAKEN
