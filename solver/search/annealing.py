"""Simulated annealing on a sequence of copies, one window at a time."""

import math
import random
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.budget import Budget
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph, is_plain, uniform
from dagcert.solver.search.moves import MOST_ADDED, Lookup, change
from dagcert.solver.search.results import waste
from dagcert.solver.search.window import WATCHED, Tables, enter, judge, make_tables, run, survey, undo

NARROWEST, WIDEST = 40, 160  # windows, in copies
SPARE = 64  # copies by which a window may grow
MOVES_PER_COPY = 7
COLD = 0.003  # the last temperature; the mean job takes 1 on the fastest machine
THRIFT = 0.01  # the cost of a copy's size per machine, which makes copies that do not help go away
ECONOMY = 4.0  # the most that wasted capacity costs at the start of a run, per unit of the platform's capacity


class Candidate(NamedTuple):
    """A legal sequence without useless copies, and its makespan."""

    makespan: float
    codes: Ints


class _Step(NamedTuple):
    """A spell of annealing on the window [low, high)."""

    low: int
    high: int
    moves: int
    temperature: float
    softness: float
    economy: float  # the cost of wasted capacity
    duplication: bool


@inner
def _copy(target: Ints, source: Ints, length: int) -> None:
    for index in range(np.uint64(length)):
        target[index] = source[index]


@inner
def _locate(lookup: Lookup, codes: Ints, length: int, present: bool) -> None:
    for position in range(length - 1, -1, -1):
        lookup.position[codes[position] >> BITS] = position if present else -1
        lookup.home[codes[position] >> BITS] = codes[position] & MASK


@inner
def _size(sizes: Floats, codes: Ints, length: int) -> float:
    total = 0.0
    for position in range(np.uint64(length)):
        total += sizes[np.uint64(codes[position] >> BITS)]
    return total


@inner
def _waste(graph: Graph, codes: Ints, length: int) -> float:
    total = 0.0
    for position in range(np.uint64(length)):
        total += waste(graph, codes[position] >> BITS, codes[position] & MASK)
    return total


@compiled
def _anneal_window(
    graph: Graph, tables: Tables, lookup: Lookup, codes: Ints, step: _Step, buffers: Ints, state: Ints
) -> tuple[int, int, float, int]:
    """Leaves the last window in buffers[1] and the best in buffers[2].

    Returns their lengths, the best one's longest way through an exit, and the work done. The first move, which
    changes nothing, scores the window as it stands. With no moves, it only surveys and returns the makespan.
    """
    current, candidate, best = buffers[0], buffers[1], buffers[2]
    makespan, exits = survey(graph, tables, codes, step.low, step.high)
    if step.moves == 0:
        return 0, 0, makespan, 0
    enter(graph, tables, codes, step.low, step.high)
    absent, present = step.moves < 0, step.moves > 0  # not literals, for which numba would compile twice
    _locate(lookup, codes, len(codes), absent)
    length = best_length = work = step.high - step.high
    count, cost, shortest = step.high - step.low, NEVER, NEVER
    _copy(candidate, codes[step.low : step.high], count)
    for move in range(step.moves):
        if move:
            _copy(candidate, current, length)
            count = change(graph, lookup, candidate, length, step.duplication, state)
        work += 40
        if count == 0 or count > len(candidate) - MOST_ADDED:
            continue
        timed, longest, new_cost = run(graph, tables, candidate, count), NEVER, NEVER
        work += timed
        if timed == count:
            longest, new_cost = judge(graph, tables, candidate, count, exits, step.softness)
            new_cost += THRIFT * _size(graph.sizes, candidate, count) / len(graph.paces)
            if step.economy:
                new_cost += step.economy * _waste(graph, candidate, count)
            work += (exits + min(len(graph.paces), WATCHED + count)) // 2
        undo(graph, tables, candidate, timed)
        if longest < NEVER and new_cost <= cost - step.temperature * math.log(1 - uniform(state)):
            _locate(lookup, current, length, absent)
            current, candidate, length, cost = candidate, current, count, new_cost
            _locate(lookup, current, length, present)
            if longest < shortest:
                shortest, best_length = longest, length
                _copy(best, current, length)
    _copy(candidate, current, length)
    undo(graph, tables, codes, len(codes))
    return length, best_length, shortest, work


class Annealer:
    """Improves sequences for one graph."""

    def __init__(self, graph: Graph, duplication: bool, rng: random.Random) -> None:
        self.graph, self.duplication, self.rng = graph, duplication, rng
        jobs = len(graph.sizes)
        self.tables = make_tables(graph, 2 * jobs + SPARE, WIDEST)
        self.lookup = Lookup(np.full(jobs, -1), np.zeros(jobs, np.int64), np.zeros(jobs))
        self.buffers = np.zeros((3, WIDEST + SPARE), np.int64)
        self.state = np.array([rng.getrandbits(62)], np.int64)
        self.density = 1 + len(graph.inputs) / jobs / (
            2.5 if len(graph.latencies) == 1 else 1.5
        )  # the work of timing one copy

    def _step(self, codes: Ints, step: _Step) -> tuple[int, int, float, int]:
        if len(codes) + SPARE > len(self.tables.starts):
            self.tables = make_tables(self.graph, 2 * len(codes) + SPARE, WIDEST)
        return _anneal_window(self.graph, self.tables, self.lookup, codes, step, self.buffers, self.state)

    def tidy(self, codes: Ints, lateness: float = 0.0) -> Candidate:
        """Drop the useless copies of a legal sequence, and sort by a time between earliest (0) and latest (1) start."""
        while True:
            makespan = self._step(codes, _Step(0, 0, 0, 0.0, 0.0, 0.0, False))[2]
            starts, tails = self.tables.starts[: len(codes)], self.tables.tails[: len(codes)]
            if tails.min() >= 0:
                break
            codes = codes[tails >= 0]
        self.lookup.urgency[codes >> BITS] = starts + tails
        return Candidate(makespan, codes[np.argsort((1 - lateness) * starts - lateness * tails, kind="stable")])

    def anneal(self, start: Candidate, work: float, target: float, budget: Budget) -> Candidate:
        """Cool down once from a random temperature. Stops early at a makespan of `target`."""
        graph, rng = self.graph, self.rng
        hot, softness = 0.015 * (10 if is_plain(graph) else 60) ** rng.random(), 0.03 * 30 ** rng.random()
        economy = ECONOMY * rng.random() ** 2 / float((1 / graph.paces).sum()) if len(graph.loads) else 0.0
        best, codes, done = start, self.tidy(start.codes).codes, 0.0
        while done < work and best.makespan > target and not budget.over:
            temperature = hot * (COLD / hot) ** (done / work)
            width = min(len(codes), int(NARROWEST * (WIDEST / NARROWEST) ** rng.random()))
            low = min(max(rng.randint(-width // 2, len(codes) - width // 2), 0), len(codes) - width)
            moves = max(MOVES_PER_COPY * max(width, NARROWEST), len(codes))
            step = _Step(
                low,
                low + width,
                moves,
                temperature,
                softness + 3 * temperature,
                economy * (1 - done / work),
                self.duplication,
            )
            length, best_length, longest, spent = self._step(codes, step)
            done += (spent + 10 * len(codes)) * self.density + 8000
            before, after = codes[:low], codes[low + width :]
            if longest < best.makespan:
                found = self.tidy(np.concatenate((before, self.buffers[2, :best_length], after)))
                best = found if found.makespan < best.makespan else best
            codes = self.tidy(np.concatenate((before, self.buffers[1, :length], after)), rng.random()).codes
        return best
