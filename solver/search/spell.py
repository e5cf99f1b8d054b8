"""A spell of annealing: moves at one temperature, in one window of a sequence."""

import math
from typing import NamedTuple

from dagcert.solver.arrays import Ints
from dagcert.solver.lowering import inner
from dagcert.solver.search.chance import uniform
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph
from dagcert.solver.search.moves import MOST_ADDED, Lookup, change
from dagcert.solver.search.results import waste
from dagcert.solver.search.window import TAKEN, WATCHED, Tables, judge, mark, run, survey, undo


class Spell(NamedTuple):
    """The settings for the window [low, high)."""

    low: int
    high: int
    moves: int
    temperature: float
    softness: float
    blur: float
    thrift: float
    economy: float  # the cost of wasted capacity
    duplication: bool


@inner
def copy_codes(target: Ints, source: Ints, length: int) -> None:
    """Copy the first codes of one array to another."""
    for index in range(length):
        target[index] = source[index]


@inner
def _locate(lookup: Lookup, codes: Ints, length: int, present: bool) -> None:
    for position in range(length - 1, -1, -1):
        lookup.position[codes[position] >> BITS] = position if present else -1
        lookup.home[codes[position] >> BITS] = codes[position] & MASK


@inner
def _charge(graph: Graph, codes: Ints, low: int, high: int, spell: Spell) -> float:
    """What the copies in [low, high) cost, whenever they run."""
    total, thrift = 0.0, spell.thrift / len(graph.paces)
    for position in range(low, high):
        job, machine = codes[position] >> BITS, codes[position] & MASK
        total += thrift * graph.sizes[job] + (spell.economy * waste(graph, job, machine) if spell.economy else 0.0)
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
def anneal_window(
    graph: Graph, tables: Tables, lookup: Lookup, codes: Ints, spell: Spell, buffers: Ints, state: Ints
) -> tuple[int, int, float, int]:
    """Leaves the last window in buffers[1] and the best in buffers[2].

    Returns their lengths, the best one's longest way through an exit, and the work done. The first move, which
    changes nothing, scores the window as it stands.

    The moves sweep the window from front to back, and each is timed only from where it changes something.
    """
    current, candidate, best = buffers[0], buffers[1], buffers[2]
    _, exits = survey(graph, tables, codes, spell.low, spell.high, spell.blur)
    mark(graph, tables, codes[spell.high :], TAKEN)
    _locate(lookup, codes, len(codes), False)
    length = best_length = timed = work = 0
    count, cost, shortest = spell.high - spell.low, NEVER, NEVER
    copy_codes(candidate, codes[spell.low : spell.high], count)
    for move in range(spell.moves):
        if move:
            copy_codes(candidate, current, length)
            count = change(graph, lookup, candidate, length, move * length // spell.moves, spell.duplication, state)
        work += 16
        front, back = _common_ends(current, length, candidate, count)
        if count == 0 or count > len(candidate) - MOST_ADDED or front == count == length:
            continue
        undo(graph, tables, current, front, timed)
        reached = run(graph, tables, candidate, min(front, timed), count, spell.blur)
        work += reached - min(front, timed)
        if reached == count:
            longest, new_cost = judge(graph, tables, candidate, count, exits, spell.softness)
            work += (exits + min(len(graph.paces), WATCHED + count)) // 3
            rise = new_cost - cost + _charge(graph, candidate, front, count - back, spell)
            rise -= _charge(graph, current, front, length - back, spell)
            if longest < NEVER and rise <= -spell.temperature * math.log(1 - uniform(state)):
                _locate(lookup, current, length, False)
                current, candidate, length, timed, cost = candidate, current, count, count, new_cost
                _locate(lookup, current, length, True)
                if longest < shortest:
                    shortest, best_length = longest, length
                    copy_codes(best, current, length)
                continue
        undo(graph, tables, candidate, front, reached)
        timed = front
    undo(graph, tables, current, 0, timed)
    copy_codes(candidate, current, length)
    mark(graph, tables, codes, NEVER)
    return length, best_length, shortest, work
