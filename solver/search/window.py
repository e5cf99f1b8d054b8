"""A window into a sequence of copies, and what the rest of the sequence asks of it.

The copies before the window fix when results and machines become available. Those after it are summed up as exits:
"this result is needed on this host, and so much time follows". A change inside the window is then judged in time
that does not grow with the graph.
"""

import math
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph
from dagcert.solver.search.results import Results, arrival, duration, no_results, note, over_link, sent

TAKEN = 2 * NEVER  # in `local`: the job has a copy on this host after the window, so it may get no other there
OUTSIDE = -2  # in `last_exit`: the job has no copy in the window
WATCHED = 64  # machines that are always judged; the others only if the window has a copy on them


class Tables(NamedTuple):
    """Scratch space for timing a sequence."""

    results: Results
    first_before: Floats  # parts of the results, and each machine's last end, counting only copies before the window
    latest_before: Ints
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
    exit_local: Floats  # the time that follows an exit whose result is on the host
    exit_remote: Floats  # and that which follows its way over a link, the delay included
    exit_data: Floats
    values: Floats


def make_tables(graph: Graph, room: int, width: int) -> Tables:
    """Tables for sequences of up to `room` copies, and windows of up to `width`."""
    jobs, machines = len(graph.sizes), len(graph.paces)
    exits = 2 * width * len(np.unique(graph.host * len(graph.latencies) + graph.site))
    return Tables(
        results=no_results(graph),
        first_before=np.full(jobs, NEVER),
        latest_before=np.full(jobs, -1),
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
        exit_data=np.zeros(exits),
        values=np.zeros(exits + WATCHED + room),
    )


@inner
def run(graph: Graph, tables: Tables, codes: Ints, length: int) -> int:
    """Start each copy as early as it can. Returns how many could: the next lacks an input, is forbidden or a repeat.

    This is the search's hottest loop. Unsigned indices spare numba the test for negative ones.
    """
    results, free = tables.results, tables.free
    for position in range(np.uint64(length)):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        row, column, time = np.uint64(job), np.uint64(machine), duration(graph, job, machine)
        start = free[column] if time > 0 else 0.0
        for edge in range(graph.input_start[row], graph.input_start[row + np.uint64(1)]):
            start = max(start, arrival(graph, results, edge, machine))
        end = start + time
        if end >= NEVER or results.local[row, np.uint64(graph.host[column])] != NEVER:
            return int(np.int64(position))
        tables.starts[position] = start
        note(graph, results, job, machine, end)
        if time > 0:
            free[column] = end
    return length


@inner
def undo(graph: Graph, tables: Tables, codes: Ints, length: int) -> None:
    """Forget the copies that `run` has timed."""
    for position in range(np.uint64(length)):
        job, machine = np.uint64(codes[position] >> BITS), np.uint64(codes[position] & MASK)
        tables.results.local[job, np.uint64(graph.host[machine])] = NEVER
        tables.results.first[job], tables.free[machine] = tables.first_before[job], tables.free_before[machine]
        if len(graph.latencies) > 1:
            tables.results.latest[job] = tables.latest_before[job]


@inner
def judge(graph: Graph, tables: Tables, codes: Ints, length: int, exits: int, softness: float) -> tuple[float, float]:
    """After `run`: the longest way through any exit or machine, and a soft maximum that also feels the runners-up."""
    values, longest, count = tables.values, 0.0, np.uint64(exits)
    for index in range(count):
        job, machine = tables.exit_codes[index] >> BITS, tables.exit_codes[index] & MASK
        local = tables.results.local[np.uint64(job), np.uint64(graph.host[np.uint64(machine)])]
        remote = sent(graph, tables.results, job, tables.exit_data[index], machine)
        if len(graph.latencies) > 1 and graph.output_start[job] == graph.output_start[job + 1]:
            remote = tables.results.first[job]  # nothing is sent
        values[index] = min(remote + tables.exit_remote[index], local + tables.exit_local[index])
        longest = max(longest, values[index])
    for index in range(np.uint64(min(len(tables.free), WATCHED))):
        values[count] = tables.free[index] + tables.after[index]
        longest, count = max(longest, values[count]), count + np.uint64(1)
    for position in range(length if len(tables.free) > WATCHED else 0):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        if machine >= WATCHED and tables.results.local[job, graph.host[machine]] == tables.free[machine]:
            values[count] = tables.free[machine] + tables.after[machine]
            longest, count = max(longest, values[count]), count + np.uint64(1)
    total, rate = 0.0, 1 / (8 * softness)
    for index in range(count):
        total += max(0.0, 1 + (values[index] - longest) * rate) ** 8  # close to exp((value - longest) / softness)
    return longest, longest + softness * math.log(total)


@inner
def _supplier(graph: Graph, tables: Tables, codes: Ints, edge: int, position: int) -> tuple[int, float]:
    """The position of the earlier copy whose result reaches the copy at `position` first, and its transfer."""
    source, machine = graph.inputs[edge], codes[position] & MASK
    best, best_transfer, soonest = -1, 0.0, NEVER
    other = tables.last[source]
    while other >= 0:
        sender = codes[other] & MASK
        is_local = graph.host[sender] == graph.host[machine]
        transfer = 0.0 if is_local else graph.delays[edge] + over_link(graph, graph.data[edge], sender, machine)
        time = tables.results.local[source, graph.host[sender]] + transfer
        if other < position and (time < soonest or (time == soonest and is_local)):
            best, best_transfer, soonest = other, transfer, time
        other = tables.previous[other]
    return best, best_transfer


@inner
def _add_exit(graph: Graph, tables: Tables, exits: int, code: int, tail: float, delay: float, data: float) -> int:
    """Add an exit, or merge it into one of the same job, host and site. Returns the new number of exits.

    Two exits of which one has more data and the other more time to follow stay apart, while there is room.
    """
    job, machine = code >> BITS, code & MASK
    index, is_crowded = tables.last_exit[job], 2 * exits >= len(tables.exit_codes)
    while index >= 0:
        other = tables.exit_codes[index] & MASK
        is_ordered = (tables.exit_data[index] - data) * (tables.exit_remote[index] - tail - delay) >= 0
        if (
            graph.host[other] == graph.host[machine]
            and graph.site[other] == graph.site[machine]
            and (is_ordered or is_crowded)
        ):
            break
        index = tables.previous_exit[index]
    if index < 0:
        index, exits = exits, exits + 1
        tables.previous_exit[index], tables.last_exit[job] = tables.last_exit[job], index
        tables.exit_codes[index] = code
        tables.exit_local[index] = tables.exit_remote[index] = tables.exit_data[index] = 0.0
    tables.exit_local[index] = max(tables.exit_local[index], tail)
    tables.exit_remote[index] = max(tables.exit_remote[index], tail + delay)
    tables.exit_data[index] = max(tables.exit_data[index], data)
    return exits


@inner
def survey(graph: Graph, tables: Tables, codes: Ints, low: int, high: int) -> tuple[float, int]:
    """Time a whole legal sequence, and find the tails of the copies from `high` on and the exits of [low, high).

    Returns the makespan and the number of exits. With an empty window, useless copies are marked as such.
    """
    results = tables.results
    for machine in range(len(tables.free)):
        tables.free_before[machine] = tables.free[machine] = tables.after[machine] = 0.0
    for job in range(len(results.first)):
        tables.first_before[job] = results.first[job] = NEVER
        tables.latest_before[job] = results.latest[job] = tables.last[job] = -1
        tables.last_exit[job] = OUTSIDE
    run(graph, tables, codes, len(codes))
    makespan, exits = 0.0, low - low  # not the literal 0, for which numba would compile _add_exit twice
    for position in range(len(codes)):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        tables.previous[position], tables.last[job] = tables.last[job], position
        makespan = max(makespan, results.local[job, graph.host[machine]])
        is_result = graph.output_start[job] == graph.output_start[job + 1] and tables.previous[position] < 0
        tables.tails[position] = 0.0 if is_result or low < high else -1.0
        if low <= position < high:
            tables.last_exit[job] = max(tables.last_exit[job], -1)
            if is_result and graph.sizes[job] == 0:  # it may hold no machine, and then no machine's end covers it
                exits = _add_exit(graph, tables, exits, codes[position], 0.0, 0.0, 0.0)
    for position in range(len(codes) - 1, high - 1, -1):
        job, machine, tail = codes[position] >> BITS, codes[position] & MASK, tables.tails[position]
        if tail < 0:
            continue
        time = duration(graph, job, machine)
        if time > 0:
            tail = max(tail, tables.after[machine]) + time
            tables.tails[position] = tables.after[machine] = tail
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            other, transfer = _supplier(graph, tables, codes, edge, position)
            if other >= high:
                tables.tails[other] = max(tables.tails[other], tail + transfer)
            elif tables.last_exit[graph.inputs[edge]] != OUTSIDE:
                code = graph.inputs[edge] << BITS | machine
                exits = _add_exit(graph, tables, exits, code, tail, graph.delays[edge], graph.data[edge])
    undo(graph, tables, codes, len(codes))
    return makespan, exits


@inner
def enter(graph: Graph, tables: Tables, codes: Ints, low: int, high: int) -> None:
    """Record the copies outside [low, high) in the tables."""
    results = tables.results
    run(graph, tables, codes, low)
    for job in range(len(results.first)):
        tables.first_before[job], tables.latest_before[job] = results.first[job], results.latest[job]
    for machine in range(len(tables.free)):
        tables.free_before[machine] = tables.free[machine]
    for position in range(high, len(codes)):
        results.local[codes[position] >> BITS, graph.host[codes[position] & MASK]] = TAKEN
