"""Simulated annealing on a sequence of copies, one window at a time.

A run picks a random window of the sequence, lets `sweep` try moves in it, and splices the result back. It then tidies
the sequence: copies that supply nobody go, and the rest are sorted by a random time between their earliest and latest
start. That changes which copies are neighbours, so the next window sees other choices.

A hot run accepts longer schedules, which lets it leave a local optimum. The temperature falls geometrically with the
work done, and the other `Settings` fade with it, until the cost is little but the makespan. No one setting suits all
graphs, so each run draws its own, and the portfolio keeps the runs that did well.
"""

import random
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Ints
from dagcert.solver.budget import Budget
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.search.chance import below, uniform
from dagcert.solver.search.graph import BITS, NEVER, Graph, is_plain, mean, mean_transfers
from dagcert.solver.search.moves import Lookup
from dagcert.solver.search.sweep import Settings, sweep
from dagcert.solver.search.window import Tables, make_tables, survey
from dagcert.solver.sorting import copy_first, sort_places

NARROWEST, WIDEST = 40, 160  # windows, in copies
SPARE = 64  # copies by which a window may grow
MOVES_PER_COPY = 14
AMPLE_WORK = 6e5  # per copy, and less if they fill no window; a run with less starts colder
SHARP = 0.15  # the share of a run, at its end, that has no blur
COLD = 0.001  # the last temperature; the mean job takes 1 on the fastest machine
THRIFT = 0.01  # the last cost of a copy's size per machine, which makes copies that do not help go away
ECONOMY = 4.0  # the most that wasted capacity costs at the start of a run, per unit of the platform's capacity
WORK_AT_ONCE = 5e6  # between two looks at the budget
CURRENT, BEST, DRAFT, TIDIED = range(4)


class Candidate(NamedTuple):
    """A legal sequence without useless copies, and its makespan."""

    makespan: float
    codes: Ints


class _Run(NamedTuple):
    """One cooling, from the settings `start`. It ends when its work is done, or at a makespan of `target`."""

    work: float = 0.0
    target: float = 0.0
    density: float = 0.0  # the work of timing a copy
    start: Settings = Settings()


class _Workspace(NamedTuple):
    """The arrays of a run, besides the tables."""

    sequences: Ints  # a row each for CURRENT, BEST, DRAFT and TIDIED
    windows: Ints
    random: Ints


@inner
def _tidy(
    graph: Graph, tables: Tables, lookup: Lookup, space: _Workspace, length: int, lateness: float
) -> tuple[int, float]:
    """Make TIDIED from DRAFT: no useless copies, and sorted by a time between earliest (0) and latest (1) start.

    Returns its length and its makespan.
    """
    draft, keys, order, before, makespan = space.sequences[DRAFT], tables.far_tails, tables.previous, -1, 0.0
    while length != before:
        makespan, _ = survey(graph, tables, draft[:length], 0, 0, 0.0)
        before, length = length, 0
        for position in range(before):
            draft[length] = draft[position]
            length += tables.tails[position] >= 0
    for position in range(length):
        lookup.urgency[draft[position] >> BITS] = tables.starts[position] + tables.tails[position]
        keys[position] = (1 - lateness) * tables.starts[position] - lateness * tables.tails[position]
    sort_places(keys, order[:length])
    for place in range(length):
        space.sequences[TIDIED, place] = draft[order[place]]
    return length, makespan


@inner
def _splice(space: _Workspace, length: int, low: int, high: int, window: int, count: int) -> int:
    """Make DRAFT from CURRENT, with one of the windows in place of [low, high). Returns its length."""
    current, draft = space.sequences[CURRENT], space.sequences[DRAFT]
    copy_first(draft, current, low)
    copy_first(draft[low:], space.windows[window], count)
    copy_first(draft[low + count :], current[high:], length - high)
    return low + count + length - high


@compiled
def cool(
    graph: Graph, tables: Tables, lookup: Lookup, space: _Workspace, run: _Run, length: int, done: float, record: float
) -> tuple[int, float, int, float]:
    """Tidy CURRENT, and go on with a run for a while. BEST gets the last sequence that is no longer than `record`.

    Returns the length of CURRENT, the work done in all, and the length (0 if there is none) and makespan of BEST.
    """
    until, best_length = min(run.work, done + WORK_AT_ONCE), 0
    start, current, random = run.start, space.sequences[CURRENT], space.random
    low, high, last_count, best_count, longest, lateness = 0, 0, 0, 0, NEVER, 0.0
    while True:
        tidied = 0
        for window in range(2 if longest < record * (1 - 1e-13) else 1, 0, -1):
            drafted = _splice(space, length, low, high, window, last_count if window == 1 else best_count)
            tidied, makespan = _tidy(graph, tables, lookup, space, drafted, lateness)
            if makespan <= record:
                best_length, record = tidied, makespan
                copy_first(space.sequences[BEST], space.sequences[TIDIED], tidied)
        length, left = tidied, 1 - done / run.work
        copy_first(current, space.sequences[TIDIED], length)
        if done >= until or record <= run.target or length + SPARE > len(tables.starts):
            return length, done, best_length, record
        temperature = COLD * (start.temperature / COLD) ** left
        blur = start.blur * max(0.0, (left - SHARP) / (1 - SHARP))
        softness = start.softness * (0.25 + 0.75 * left) + 3 * temperature + 0.2 * blur
        thrift = THRIFT + (start.thrift - THRIFT) * left
        settings = Settings(temperature, softness, blur, thrift, start.economy * left, start.duplication)
        width = min(length, int(NARROWEST * (WIDEST / NARROWEST) ** uniform(random)))
        low = min(max(below(random, length + 1) - width // 2, 0), length - width)
        high, moves, lateness = low + width, max(MOVES_PER_COPY * max(width, NARROWEST), length), uniform(random)
        last_count, best_count, longest, spent = sweep(
            graph, tables, lookup, current[:length], (low, high, moves), settings, space.windows, random
        )
        done += (spent + 6 * length) * run.density + 20_000


class Annealer:
    """Improves sequences for one graph, in one thread at a time."""

    def __init__(self, graph: Graph, duplication: bool, rng: random.Random) -> None:
        self.graph, self.duplication, self.rng = graph, duplication, rng
        jobs = len(graph.sizes)
        self.lookup = Lookup(np.full(jobs, -1), np.zeros(jobs, np.int64), np.zeros(jobs))
        self._make_room(jobs)

    def _make_room(self, copies: int) -> None:
        room, state = copies * 5 // 4 + 2 * SPARE, np.array([self.rng.getrandbits(62)], np.int64)
        self.tables = make_tables(self.graph, room, WIDEST)
        self.space = _Workspace(np.zeros((4, room), np.int64), np.zeros((3, WIDEST + SPARE), np.int64), state)

    def _cool(self, codes: Ints, best: Candidate, run: _Run, done: float) -> tuple[Ints, Candidate, float]:
        if len(codes) + SPARE > len(self.tables.starts):
            self._make_room(len(codes))
        sequences = self.space.sequences
        sequences[CURRENT, : len(codes)] = codes
        length, done, count, makespan = cool(
            self.graph, self.tables, self.lookup, self.space, run, len(codes), done, best.makespan
        )
        return sequences[CURRENT, :length], Candidate(makespan, sequences[BEST, :count].copy()) if count else best, done

    def tidy(self, codes: Ints) -> Candidate:
        """A legal sequence without its useless copies, sorted by start."""
        return self._cool(codes, Candidate(np.inf, codes), _Run(), 0.0)[1]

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
        share = rng.choice([0.0, 0.25, 0.5, 0.9] if self.duplication else [0.1, 0.3, 0.6, 1.0])
        density = 2 + len(graph.inputs) / len(graph.sizes) * (0.8 if len(graph.latencies) == 1 else 1.3)
        settings = Settings(
            temperature=vigour * self._between(0.01, vigour * (0.4 if is_plain(graph) else 0.9)),
            softness=self._between(0.04, 0.8),
            blur=min(share * mean(mean_transfers(graph, np.arange(len(graph.shape)))), start.makespan / 4),
            thrift=self._between(THRIFT, 50 * THRIFT),
            economy=ECONOMY * rng.random() ** 2 / float((1 / graph.paces).sum()) if len(graph.loads) else 0.0,
            duplication=self.duplication,
        )
        run, codes, best, done = _Run(float(work), target, density, settings), start.codes, start, 0.0
        while done < work and best.makespan > target and not budget.over:
            codes, best, done = self._cool(codes, best, run, done)
        return best
