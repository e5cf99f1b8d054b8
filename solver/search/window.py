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
    free: Floats  # each machine's last end
    first_before: Floats  # per position, its job's first end and its machine's last before the copy was timed
    free_before: Floats
    after: Floats  # per machine, the time from the start of its first copy after the window to the end
    starts: Floats  # per position
    tails: Floats  # per position, from the copy's start to the end of the schedule; negative if it is useless
    far_tails: Floats  # per position, the same from its end, by way of transfers only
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
        free=np.zeros(machines),
        first_before=np.zeros(room),
        free_before=np.zeros(room),
        after=np.zeros(machines),
        starts=np.zeros(room),
        tails=np.zeros(room),
        far_tails=np.zeros(room),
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
def _later(one: float, other: float, blur: float) -> float:
    """The larger of two times, and up to a quarter of `blur` more if they are closer than that.

    With long delays many paths are critical at once, and under a sharp maximum no single change gains anything.
    Under this one, every transfer that is nearly late counts.
    """
    closeness = blur - abs(one - other)
    return max(one, other) + closeness * closeness * (0.25 / blur) if closeness > 0 else max(one, other)


@inner
def run(graph: Graph, tables: Tables, codes: Ints, low: int, high: int, blur: float) -> int:
    """Start the copies in [low, high) as early as they can, and return the position of the first that cannot.

    That one lacks an input, is forbidden or is a repeat. This is the search's hottest loop.
    """
    results, free = tables.results, tables.free
    for position in range(low, high):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        time, host = duration(graph, job, machine), graph.host[machine]
        start = free[machine] if time > 0 else 0.0
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            there = arrival(graph, results, edge, machine)
            if there > start - blur:
                is_local = there == results.local[graph.inputs[edge], host]
                start = max(start, there) if is_local else _later(start, there, blur)
        end = start + time
        if end >= NEVER or results.local[job, host] != NEVER:
            return position
        tables.starts[position] = start
        tables.first_before[position], tables.free_before[position] = results.first[job], free[machine]
        note(graph, results, job, machine, end)
        if time > 0:
            free[machine] = end
    return high


@inner
def undo(graph: Graph, tables: Tables, codes: Ints, low: int, high: int) -> None:
    """Forget the copies in [low, high), which are the last that `run` has timed."""
    results = tables.results
    for position in range(high - 1, low - 1, -1):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        host = graph.host[machine]
        results.local[job, host] = NEVER
        results.first[job], tables.free[machine] = tables.first_before[position], tables.free_before[position]
        if len(graph.latencies) > 1:
            results.latest[job] = results.earlier[job, host]


@inner
def judge(graph: Graph, tables: Tables, codes: Ints, length: int, exits: int, softness: float) -> tuple[float, float]:
    """After `run`: the longest way through any exit or machine, and a soft maximum that also feels the runners-up."""
    values, longest, count = tables.values, 0.0, exits
    for index in range(count):
        job, machine = tables.exit_codes[index] >> BITS, tables.exit_codes[index] & MASK
        local = tables.results.local[job, graph.host[machine]]
        remote = sent(graph, tables.results, job, tables.exit_data[index], machine)
        if len(graph.latencies) > 1 and graph.output_start[job] == graph.output_start[job + 1]:
            remote = tables.results.first[job]  # nothing is sent
        values[index] = min(remote + tables.exit_remote[index], local + tables.exit_local[index])
        longest = max(longest, values[index])
    for index in range(min(len(tables.free), WATCHED)):
        values[count] = tables.free[index] + tables.after[index]
        longest, count = max(longest, values[count]), count + 1
    for position in range(length if len(tables.free) > WATCHED else 0):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        if machine >= WATCHED and tables.results.local[job, graph.host[machine]] == tables.free[machine]:
            values[count] = tables.free[machine] + tables.after[machine]
            longest, count = max(longest, values[count]), count + 1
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
def _add_exit(
    graph: Graph, tables: Tables, exits: int, code: int, tail: float, delay: float, data: float, blur: float
) -> int:
    """Add an exit, or merge it into one of the same job, host and site. Returns the new number of exits.

    Two exits of which one has more data and the other more time to follow stay apart, while there is room.
    """
    job, machine = code >> BITS, code & MASK
    index, is_crowded = tables.last_exit[job], 2 * exits >= len(tables.exit_codes)
    while index >= 0:
        other = tables.exit_codes[index] & MASK
        is_ordered = (tables.exit_data[index] - data) * (tables.exit_remote[index] - tail - delay) >= 0
        is_alike = graph.host[other] == graph.host[machine] and graph.site[other] == graph.site[machine]
        if is_alike and (is_ordered or is_crowded):
            break
        index = tables.previous_exit[index]
    if index < 0:
        index, exits = exits, exits + 1
        tables.previous_exit[index], tables.last_exit[job] = tables.last_exit[job], index
        tables.exit_codes[index] = code
        tables.exit_local[index] = tables.exit_remote[index] = tables.exit_data[index] = 0.0
    tables.exit_local[index] = max(tables.exit_local[index], tail)
    tables.exit_remote[index] = _later(tables.exit_remote[index], tail + delay, blur)
    tables.exit_data[index] = max(tables.exit_data[index], data)
    return exits


@inner
def survey(graph: Graph, tables: Tables, codes: Ints, low: int, high: int, blur: float) -> tuple[float, int]:
    """Time a whole legal sequence, and find the tails of the copies from `high` on and the exits of [low, high).

    Returns the makespan and the number of exits. With an empty window, useless copies are marked as such.
    The copies before the window stay in the tables.
    """
    results = tables.results
    for machine in range(len(tables.free)):
        tables.free[machine] = tables.after[machine] = 0.0
    for job in range(len(results.first)):
        results.first[job], tables.last_exit[job] = NEVER, OUTSIDE
        results.latest[job] = tables.last[job] = -1
    makespan, exits = 0.0, 0
    run(graph, tables, codes, 0, len(codes), blur)
    for position in range(len(codes)):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        tables.previous[position], tables.last[job] = tables.last[job], position
        makespan = max(makespan, results.local[job, graph.host[machine]])
        is_result = graph.output_start[job] == graph.output_start[job + 1] and tables.previous[position] < 0
        tables.tails[position], tables.far_tails[position] = 0.0 if is_result or low < high else -1.0, -NEVER
        if low <= position < high:
            tables.last_exit[job] = max(tables.last_exit[job], -1)
            if is_result and graph.sizes[job] == 0:  # it may hold no machine, and then no machine's end covers it
                exits = _add_exit(graph, tables, exits, codes[position], 0.0, 0.0, 0.0, blur)
    for position in range(len(codes) - 1, high - 1, -1):
        job, machine, tail = codes[position] >> BITS, codes[position] & MASK, tables.tails[position]
        if max(tail, tables.far_tails[position]) < 0:
            continue
        time = duration(graph, job, machine)
        tail = _later(max(tail, tables.after[machine]) if time > 0 else tail, tables.far_tails[position], blur) + time
        tables.tails[position] = tail
        if time > 0:
            tables.after[machine] = tail
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            other, transfer = _supplier(graph, tables, codes, edge, position)
            if other >= high and transfer:
                tables.far_tails[other] = _later(tables.far_tails[other], tail + transfer, blur)
            elif other >= high:
                tables.tails[other] = max(tables.tails[other], tail)
            elif tables.last_exit[graph.inputs[edge]] != OUTSIDE:
                code = graph.inputs[edge] << BITS | machine
                exits = _add_exit(graph, tables, exits, code, tail, graph.delays[edge], graph.data[edge], blur)
    undo(graph, tables, codes, low, len(codes))
    return makespan, exits


@inner
def mark(graph: Graph, tables: Tables, codes: Ints, end: float) -> None:
    """Give the copies an end on their hosts."""
    for position in range(len(codes)):
        tables.results.local[codes[position] >> BITS, graph.host[codes[position] & MASK]] = end
