"""One sweep of annealing: moves at one temperature, from the front of a window to its back.

Each move changes a draft of the window, which is then timed and judged. A fall in cost is always accepted, and a rise
with probability exp(-rise / temperature). The cost is a soft maximum of the ways through the window, plus small charges
for copies and for wasted capacity. The makespan alone would be a poor guide, since most moves leave it as it is.
"""

import math
from typing import NamedTuple

from dagcert.solver.arrays import Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.chance import uniform
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph
from dagcert.solver.search.moves import MOST_ADDED, Lookup, change
from dagcert.solver.search.results import waste
from dagcert.solver.search.window import TAKEN, WATCHED, Tables, judge, mark, run, survey, undo
from dagcert.solver.sorting import copy_first

Span = tuple[int, int, int]  # a window's first position, the one after its last, and the moves to try in it


class Settings(NamedTuple):
    """What a sweep counts as cost, and how readily it accepts a rise. All but `duplication` fall during a run."""

    temperature: float = 0.0
    softness: float = 0.0  # how far below the longest way the runners-up still count
    blur: float = 0.0  # how nearly late a transfer must be to count
    thrift: float = 0.0  # the cost of a copy's size
    economy: float = 0.0  # the cost of wasted capacity
    duplication: bool = False


@inner
def _locate(lookup: Lookup, codes: Ints, length: int, present: bool) -> None:
    for position in range(length - 1, -1, -1):
        lookup.position[codes[position] >> BITS] = position if present else -1
        lookup.home[codes[position] >> BITS] = codes[position] & MASK


@inner
def _charge(graph: Graph, codes: Ints, low: int, high: int, settings: Settings) -> float:
    """What the copies in [low, high) cost, whenever they run."""
    total, thrift, economy = 0.0, settings.thrift / len(graph.paces), settings.economy
    for position in range(low, high):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        total += thrift * graph.sizes[job] + (economy * waste(graph, job, machine) if economy else 0.0)
    return total


@inner
def _common_ends(one: Ints, length: int, other: Ints, count: int) -> tuple[int, int]:
    """How many copies two windows share at the front, and how many more at the back."""
    front, back, most = 0, 0, min(length, count)
    while front < most and one[front] == other[front]:
        front += 1
    while front + back < most and one[length - 1 - back] == other[count - 1 - back]:
        back += 1
    return front, back


@inner
def sweep(
    graph: Graph, tables: Tables, lookup: Lookup, codes: Ints, span: Span, settings: Settings, rows: Ints, random: Ints
) -> tuple[int, int, float, int]:
    """Anneal one window. Leaves the last window in rows[1] and the best in rows[2].

    Returns their lengths, the best one's longest way through an exit, and the work done. The first move, which
    changes nothing, scores the window as it stands.

    The moves sweep the window from front to back, and each is timed only from where it changes something.
    """
    low, high, moves = span
    current, candidate, best = rows[0], rows[1], rows[2]
    _, exits = survey(graph, tables, codes, low, high, settings.blur)
    mark(graph, tables, codes[high:], TAKEN)
    _locate(lookup, codes, len(codes), False)
    length = best_length = timed = work = 0
    count, cost, shortest = high - low, NEVER, NEVER
    copy_first(candidate, codes[low:high], count)
    for move in range(moves):
        if move:
            copy_first(candidate, current, length)
            count = change(graph, lookup, candidate, length, move * length // moves, settings.duplication, random)
        work += 16
        front, back = _common_ends(current, length, candidate, count)
        if count == 0 or count > len(candidate) - MOST_ADDED or front == count == length:
            continue
        undo(graph, tables, current, front, timed)
        reached = run(graph, tables, candidate, min(front, timed), count, settings.blur)
        work += reached - min(front, timed)
        if reached == count:
            longest, new_cost = judge(graph, tables, candidate, count, exits, settings.softness)
            work += (exits + min(len(graph.paces), WATCHED + count)) // 3
            rise = new_cost - cost + _charge(graph, candidate, front, count - back, settings)
            rise -= _charge(graph, current, front, length - back, settings)
            if longest < NEVER and rise <= -settings.temperature * math.log(1 - uniform(random)):
                _locate(lookup, current, length, False)
                current, candidate, length, timed, cost = candidate, current, count, count, new_cost
                _locate(lookup, current, length, True)
                if longest < shortest:
                    shortest, best_length = longest, length
                    copy_first(best, current, length)
                continue
        undo(graph, tables, candidate, front, reached)
        timed = front
    undo(graph, tables, current, 0, timed)
    copy_first(candidate, current, length)
    mark(graph, tables, codes, NEVER)
    return length, best_length, shortest, work
