"""Simulated annealing on a sequence of copies, one window at a time."""

import math
import random
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.budget import Budget
from dagcert.solver.compiled import inner, lean
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph, is_plain, mean, mean_transfers, uniform
from dagcert.solver.search.moves import MOST_ADDED, Lookup, change
from dagcert.solver.search.results import waste
from dagcert.solver.search.window import TAKEN, WATCHED, Tables, judge, make_tables, mark, run, survey, undo

NARROWEST, WIDEST = 40, 160  # windows, in copies
SPARE = 64  # copies by which a window may grow
MOVES_PER_COPY = 14
AMPLE_WORK = 6e5  # per copy, and less if they fill no window; a run with less starts colder
SHARP = 0.15  # the share of a run, at its end, that has no blur
COLD = 0.001  # the last temperature; the mean job takes 1 on the fastest machine
THRIFT = 0.01  # the last cost of a copy's size per machine, which makes copies that do not help go away
ECONOMY = 4.0  # the most that wasted capacity costs at the start of a run, per unit of the platform's capacity


class Candidate(NamedTuple):
    """A legal sequence without useless copies, and its makespan."""

    makespan: float
    codes: Ints
    slacks: Floats  # by how much each copy could start later


class _Step(NamedTuple):
    """A spell of annealing on the window [low, high). The default only times the sequence."""

    low: int = 0
    high: int = 0
    moves: int = 0
    temperature: float = 0.0
    softness: float = 0.0
    blur: float = 0.0
    thrift: float = 0.0
    economy: float = 0.0  # the cost of wasted capacity
    duplication: bool = False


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
def _charge(graph: Graph, codes: Ints, low: int, high: int, step: _Step) -> float:
    """What the copies in [low, high) cost, whenever they run."""
    total, thrift = 0.0, step.thrift / len(graph.paces)
    for position in range(low, high):
        job, machine = codes[np.uint64(position)] >> BITS, codes[np.uint64(position)] & MASK
        total += thrift * graph.sizes[np.uint64(job)] + (
            step.economy * waste(graph, job, machine) if step.economy else 0.0
        )
    return total


@inner
def _common_ends(one: Ints, length: int, other: Ints, count: int) -> tuple[int, int]:
    """How many copies two windows share at the front, and how many more at the back."""
    front, back, most = 0, 0, min(length, count)
    while front < most and one[np.uint64(front)] == other[np.uint64(front)]:
        front += 1
    while front + back < most and one[np.uint64(length - 1 - back)] == other[np.uint64(count - 1 - back)]:
        back += 1
    return front, back


@lean
def _anneal_window(
    graph: Graph, tables: Tables, lookup: Lookup, codes: Ints, leeway: Floats, step: _Step, buffers: Ints, state: Ints
) -> tuple[int, int, float, int]:
    """Leaves the last window in buffers[1] and the best in buffers[2].

    Returns their lengths, the best one's longest way through an exit, and the work done. The first move, which
    changes nothing, scores the window as it stands. With no moves, it only surveys and returns the makespan.

    The moves sweep the window from front to back, and each is timed only from where it changes something. It is
    given up as soon as it makes a copy after the change start later than the copy's `leeway` allows.
    """
    current, candidate, best = buffers[0], buffers[1], buffers[2]
    makespan, exits = survey(graph, tables, codes, step.low, step.high, step.blur)
    if step.moves == 0:
        return 0, 0, makespan, 0
    mark(graph, tables.results.local, codes[step.high :], TAKEN)
    for position in range(step.low, step.high):
        job, host = codes[position] >> BITS, graph.host[codes[position] & MASK]
        tables.deadlines[job, host] = tables.starts[position] + leeway[position]
    absent, present = step.moves < 0, step.moves > 0  # not literals, for which numba would compile twice
    _locate(lookup, codes, len(codes), absent)
    length = best_length = timed = work = zero = step.high - step.high
    count, cost, shortest = step.high - step.low, NEVER, NEVER
    _copy(candidate, codes[step.low : step.high], count)
    for move in range(step.moves):
        if move:
            _copy(candidate, current, length)
            count = change(graph, lookup, candidate, length, move * length // step.moves, step.duplication, state)
        work += 16
        front, back = _common_ends(current, length, candidate, count)
        if count == 0 or count > len(candidate) - MOST_ADDED or front == count == length:
            continue
        undo(graph, tables, current, front, timed)
        reached = run(graph, tables, candidate, min(front, timed), count, count - back, step.blur)
        work += reached - min(front, timed)
        if reached == count:
            longest, new_cost = judge(graph, tables, candidate, count, exits, step.softness)
            work += (exits + min(len(graph.paces), WATCHED + count)) // 3
            rise = new_cost - cost + _charge(graph, candidate, front, count - back, step)
            rise -= _charge(graph, current, front, length - back, step)
            if longest < NEVER and rise <= -step.temperature * math.log(1 - uniform(state)):
                _locate(lookup, current, length, absent)
                current, candidate, length, timed, cost = candidate, current, count, count, new_cost
                _locate(lookup, current, length, present)
                if longest < shortest:
                    shortest, best_length = longest, length
                    _copy(best, current, length)
                continue
        undo(graph, tables, candidate, front, reached)
        timed = front
    undo(graph, tables, current, zero, timed)
    _copy(candidate, current, length)
    mark(graph, tables.results.local, codes[:], NEVER)
    mark(graph, tables.deadlines, codes[step.low : step.high], NEVER)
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
        self.density = 2 + len(graph.inputs) / jobs * (0.8 if len(graph.latencies) == 1 else 1.3)  # per copy timed
        self.transfer = mean(mean_transfers(graph, np.arange(len(graph.shape))))

    def _step(self, codes: Ints, leeway: Floats, step: _Step) -> tuple[int, int, float, int]:
        if len(codes) + SPARE > len(self.tables.starts):
            self.tables = make_tables(self.graph, 2 * len(codes) + SPARE, WIDEST)
        return _anneal_window(self.graph, self.tables, self.lookup, codes, leeway, step, self.buffers, self.state)

    def tidy(self, codes: Ints, lateness: float = 0.0) -> Candidate:
        """Drop the useless copies of a legal sequence, and sort by a time between earliest (0) and latest (1) start."""
        while True:
            makespan = self._step(codes, np.zeros(0), _Step())[2]
            starts, tails = self.tables.starts[: len(codes)], self.tables.tails[: len(codes)]
            if tails.min() >= 0:
                break
            codes = codes[tails >= 0]
        self.lookup.urgency[codes >> BITS] = starts + tails
        order = np.argsort((1 - lateness) * starts - lateness * tails, kind="stable")
        return Candidate(makespan, codes[order], (makespan - starts - tails)[order])

    def _between(self, low: float, high: float) -> float:
        """A random number whose logarithm is uniform."""
        return float(low * (high / low) ** self.rng.random())

    def anneal(self, start: Candidate, work: float, target: float, budget: Budget) -> Candidate:
        """Cool down once, with random settings. Stops early at a makespan of `target`.

        The less work there is per copy, the less the run may stray from its start.
        """
        graph, rng = self.graph, self.rng
        ample = AMPLE_WORK * len(start.codes) * min(1.0, len(start.codes) / WIDEST)
        vigour = min(1.0, max(0.1, work / ample))
        hot = vigour * self._between(0.01, vigour * (0.4 if is_plain(graph) else 0.9))
        softness = self._between(0.03, 0.4)
        share = rng.choice([0.0, 0.25, 0.5, 0.9] if self.duplication else [0.1, 0.3, 0.6, 1.0])
        first_blur = min(share * self.transfer, start.makespan / 4)
        economy = ECONOMY * rng.random() ** 2 / float((1 / graph.paces).sum()) if len(graph.loads) else 0.0
        thrift, tolerance = self._between(THRIFT, 50 * THRIFT), self._between(0.1, 3 * vigour)
        best, current, done = start, self.tidy(start.codes), 0.0
        while done < work and best.makespan > target and not budget.over:
            codes, left = current.codes, 1 - done / work
            temperature, blur = COLD * (hot / COLD) ** left, first_blur * max(0.0, (left - SHARP) / (1 - SHARP))
            width = min(len(codes), int(self._between(NARROWEST, WIDEST)))
            low = min(max(rng.randint(-width // 2, len(codes) - width // 2), 0), len(codes) - width)
            step = _Step(
                low=low,
                high=low + width,
                moves=max(MOVES_PER_COPY * max(width, NARROWEST), len(codes)),
                temperature=temperature,
                softness=softness * (0.25 + 0.75 * left) + 3 * temperature + 0.2 * blur,
                blur=blur,
                thrift=THRIFT + (thrift - THRIFT) * left,
                economy=economy * left,
                duplication=self.duplication,
            )
            leeway = current.slacks + 5 * temperature + tolerance * step.softness
            length, best_length, longest, spent = self._step(codes, leeway, step)
            done += (spent + 6 * len(codes)) * self.density + 20_000
            before, after = codes[:low], codes[low + width :]
            if longest < best.makespan * (1 - 1e-13):
                found = self.tidy(np.concatenate((before, self.buffers[2, :best_length], after)))
                best = found if found.makespan < best.makespan else best
            current = self.tidy(np.concatenate((before, self.buffers[1, :length], after)), rng.random())
            best = current if current.makespan <= best.makespan else best
        return best
