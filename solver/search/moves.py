"""Random changes to a window of a sequence. A change may be illegal; timing the window finds that out.

A move starts from a copy near the sweep's focus, with a bias toward those on long paths, and from another machine,
often one that runs a neighbour. `WEIGHTS` lists the moves. Several of them change many copies at once: with long
delays, a job that changes hosts alone mostly adds transfers, while a cluster that moves together can save one.
"""

from itertools import accumulate
from typing import NamedTuple

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.chance import below, uniform
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph
from dagcert.solver.search.results import duration

RIVALS = 8
REACH = 20  # positions, on either side of the focus
MOST_ADDED = 6  # copies, by one change

SHIFT, REASSIGN, TRADE, DRAG, EXCHANGE, REMOVE, REMOVE_REPEAT, DUPLICATE, RELAY = range(9)
WEIGHTS = {  # in percent; without duplication, only the moves up to EXCHANGE are drawn
    SHIFT: 17,  # a copy goes to another position
    REASSIGN: 21,  # to another machine, and half of the time to another position too
    TRADE: 24,  # two copies trade machines
    DRAG: 9,  # a copy takes some neighbours along to another machine
    EXCHANGE: 5,  # two machines trade all their copies in a stretch
    REMOVE: 3,  # a copy goes away
    REMOVE_REPEAT: 7,  # the same if the window has an earlier copy of its job, and else DUPLICATE
    DUPLICATE: 11,  # a copy's host gets its own copies of some ancestors
    RELAY: 3,  # a further copy on a host that may have a faster link; DUPLICATE if all links are alike
}
_LIMITS = tuple(total / 100 for total in accumulate(WEIGHTS.values()))


class Lookup(NamedTuple):
    """Where each job is in the current sequence."""

    position: Ints  # of its first copy in the window, or -1
    home: Ints  # the machine of one of its copies
    urgency: Floats  # the longest path through one of its copies


@inner
def _insert(codes: Ints, length: int, position: int, code: int) -> int:
    for index in range(length, position, -1):
        codes[index] = codes[index - 1]
    codes[position] = code
    return length + 1


@inner
def _remove(codes: Ints, length: int, position: int) -> int:
    for index in range(position, length - 1):
        codes[index] = codes[index + 1]
    return length - 1


@inner
def _find(graph: Graph, codes: Ints, length: int, job: int, machine: int) -> int:
    """The position of a job's copy on a machine's host, or -1."""
    host = graph.host[machine]
    low, high = job << BITS | graph.host_start[host], job << BITS | graph.host_start[host + 1]
    for index in range(length):
        if low <= codes[index] < high:
            return index
    return -1


@inner
def _cores(graph: Graph, machine: int) -> int:
    return int(graph.host_start[graph.host[machine] + 1] - graph.host_start[graph.host[machine]])


@inner
def _nearby(graph: Graph, machine: int, random: Ints) -> int:
    """The machine itself or, half of the time, any of its host."""
    cores = _cores(graph, machine)
    if cores == 1 or uniform(random) < 0.5:
        return machine
    return int(graph.host_start[graph.host[machine]] + below(random, cores))


@inner
def _moved(graph: Graph, code: int, old: int, new: int) -> int:
    """A copy on the host of `old` moved to that of `new`, as many cores on from it, if it may run there."""
    machine = new
    if code & MASK != old:
        first = graph.host_start[graph.host[new]]
        machine = first + (new - first + (code & MASK) - old) % _cores(graph, new)
    return code & ~MASK | machine if duration(graph, code >> BITS, machine) < NEVER else code


@inner
def _earliest(graph: Graph, lookup: Lookup, job: int) -> int:
    """The first position after the job's inputs."""
    position = 0
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        position = max(position, lookup.position[graph.inputs[edge]] + 1)
    return position


@inner
def _neighbour(graph: Graph, job: int, backward: bool, random: Ints) -> int:
    """A random predecessor or successor, or -1."""
    offsets, others = (graph.input_start, graph.inputs) if backward else (graph.output_start, graph.outputs)
    count = offsets[job + 1] - offsets[job]
    return others[offsets[job] + below(random, count)] if count else -1


@inner
def _other_machine(graph: Graph, lookup: Lookup, codes: Ints, length: int, code: int, random: Ints) -> int:
    """A machine near a neighbour, near any copy, or just any; where possible a new one that the job may use."""
    for _ in range(4):
        choice = uniform(random)
        other = _neighbour(graph, code >> BITS, choice < 0.2, random) if choice < 0.4 else -1
        if other >= 0:
            machine = lookup.home[other]
        else:
            machine = codes[below(random, length)] & MASK if choice < 0.8 else below(random, len(graph.paces))
        machine = _nearby(graph, machine, random)
        if machine != code & MASK and duration(graph, code >> BITS, machine) < NEVER:
            break
    return int(machine)


@inner
def _shift(graph: Graph, lookup: Lookup, codes: Ints, length: int, position: int, random: Ints) -> None:
    """Move a copy to a random place between its inputs and its consumers."""
    code, latest = codes[position], length - 1
    for edge in range(graph.output_start[code >> BITS], graph.output_start[(code >> BITS) + 1]):
        if lookup.position[graph.outputs[edge]] > position:
            latest = min(latest, lookup.position[graph.outputs[edge]] - 1)
    earliest = min(position, _earliest(graph, lookup, code >> BITS))
    _insert(codes, _remove(codes, length, position), earliest + below(random, latest - earliest + 1), code)


@inner
def _drag(graph: Graph, codes: Ints, length: int, position: int, machine: int, random: Ints) -> None:
    """Move a copy to a machine, together with a random cluster of its neighbours on the old host."""
    old, job = codes[position] & MASK, codes[position] >> BITS
    codes[position] = job << BITS | machine
    backward, anchor = uniform(random) < 0.5, job
    for _ in range(1 + below(random, 8)):
        other = _neighbour(graph, job, backward, random)
        place = _find(graph, codes, length, other, old) if other >= 0 else -1
        if place >= 0:
            codes[place], job = _moved(graph, codes[place], old, machine), other
        else:
            backward, job = uniform(random) < 0.5, anchor


@inner
def _duplicate(graph: Graph, lookup: Lookup, codes: Ints, length: int, position: int, random: Ints) -> int:
    """Give a copy's host its own copies of some of the copy's ancestors."""
    machine, anchor, added = codes[position] & MASK, codes[position] >> BITS, 0
    for _ in range(MOST_ADDED):
        source = _neighbour(graph, codes[position] >> BITS, True, random)
        if source >= 0 and lookup.position[source] >= 0 and _find(graph, codes, length, source, machine) < 0:
            earliest = min(position, _earliest(graph, lookup, source))
            position = earliest + below(random, position - earliest + 1)
            length = _insert(codes, length, position, source << BITS | _nearby(graph, machine, random))
            added += 1
            if uniform(random) < 0.4:
                break
        elif added:
            position = _find(graph, codes, length, anchor, machine)
    return length


@inner
def _exchange_stretch(graph: Graph, codes: Ints, low: int, high: int, one: int, other: int, random: Ints) -> None:
    """Let two machines, or their whole hosts, trade the copies in a stretch."""
    here, there = graph.host[one], graph.host[other]
    whole = here != there and _cores(graph, one) + _cores(graph, other) > 2 and uniform(random) < 0.5
    for index in range(low, high):
        machine = codes[index] & MASK
        if machine == one or (whole and graph.host[machine] == here):
            codes[index] = _moved(graph, codes[index], one, other)
        elif machine == other or (whole and graph.host[machine] == there):
            codes[index] = _moved(graph, codes[index], other, one)


@inner
def _trade(graph: Graph, codes: Ints, length: int, position: int, machine: int, random: Ints) -> bool:
    """Let a copy trade machines with one on the given machine, mostly a nearby one, and sometimes places too."""
    code, step = codes[position], 1 if uniform(random) < 0.5 else -1
    other = below(random, length) if uniform(random) < 0.3 else position
    while 0 <= other < length and codes[other] & MASK != machine:
        other += step
    if not 0 <= other < length:
        return False
    flip, choice = (code & MASK) ^ machine, uniform(random)
    if choice < 0.25:
        _drag(graph, codes, length, other, code & MASK, random)
        if codes[position] == code:
            _drag(graph, codes, length, position, machine, random)
    elif choice < 0.6:
        codes[position], codes[other] = code ^ flip, codes[other] ^ flip
    else:
        codes[other], codes[position] = code ^ flip, codes[other] ^ flip
    return True


@inner
def _pick(lookup: Lookup, codes: Ints, length: int, focus: int, random: Ints) -> int:
    """The position of the most critical of a few random copies near a position."""
    position, low, high = -1, max(0, focus - REACH), min(length, focus + REACH)
    for _ in range(1 + below(random, RIVALS)):
        other = low + below(random, high - low)
        if position < 0 or lookup.urgency[codes[other] >> BITS] > lookup.urgency[codes[position] >> BITS]:
            position = other
    return position


@inner
def change(graph: Graph, lookup: Lookup, codes: Ints, length: int, focus: int, duplication: bool, random: Ints) -> int:
    """Change the window in place near a position, and return its new length, or 0 if no change came of it."""
    position = _pick(lookup, codes, length, focus, random)
    job, own = codes[position] >> BITS, codes[position] & MASK
    machine = _other_machine(graph, lookup, codes, length, codes[position], random)
    move, choice = SHIFT, uniform(random) * _LIMITS[RELAY if duplication else EXCHANGE]
    while choice >= _LIMITS[move]:
        move += 1
    if move == SHIFT:
        _shift(graph, lookup, codes, length, position, random)
    elif move == REASSIGN:
        codes[position] = job << BITS | machine
        if uniform(random) < 0.5:
            _shift(graph, lookup, codes, length, position, random)
    elif move == TRADE:
        return length if _trade(graph, codes, length, position, machine, random) else 0
    elif move == DRAG:
        _drag(graph, codes, length, position, machine, random)
    elif move == EXCHANGE:
        end = length if uniform(random) < 0.5 else position + 1 + below(random, length - position)
        _exchange_stretch(graph, codes, 0 if uniform(random) < 0.2 else position, end, own, machine, random)
    elif move == REMOVE or (move == REMOVE_REPEAT and lookup.position[job] != position):
        is_sink = graph.output_start[job] == graph.output_start[job + 1]
        return 0 if is_sink else _remove(codes, length, position)  # the last copy of any other job will be missed
    elif move == RELAY and len(graph.latencies) > 1:
        return _insert(codes, length, position + 1, job << BITS | machine)
    else:
        if uniform(random) < 0.3:
            codes[position] = job << BITS | machine
        longer = _duplicate(graph, lookup, codes, length, position, random)
        return longer if longer > length else 0
    return length
