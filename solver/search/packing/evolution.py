"""A population of schedules that shrinks as it improves.

It begins with list schedules under varied priorities, as many as the work can bring to maturity. In each epoch it is
dealt into islands, which share nothing and so may go to any thread. Between epochs the longest schedules die out, so
the work goes to ever fewer families, and in the end to the square root of their number.
"""

import math
import random
from collections.abc import Iterator
from functools import partial

import numpy as np

from dagcert.solver.arrays import Ints
from dagcert.solver.search.annealing import Candidate
from dagcert.solver.search.graph import BITS, MASK, NEVER, mean, mean_transfers
from dagcert.solver.search.packing.breeding import Epoch, Population, breed, make_workspace
from dagcert.solver.search.packing.feeding import Feeding
from dagcert.solver.search.packing.placing import make_side
from dagcert.solver.search.packing.problem import Problem, backward, dealt_out, pressures
from dagcert.solver.search.recipes import compiled_paths
from dagcert.solver.threads import ThreadPool

ISLANDS = 2
EPOCHS, EPOCH_WORK = 24, 6e7  # a run has so many epochs if the work allows, and more if they would exceed this work
FEWEST, MOST = 4, 2000  # members
ONE_BANK = 0.1, 1.0  # the first temperature in usual times, and a member's work in list schedules per job
MORE_BANKS = 0.03, 3.0  # there is variety enough, and a family takes longer to mature


def _joined(*parts: Population) -> Population:
    return Population(*map(np.concatenate, zip(*parts, strict=True)))


def _chosen(population: Population, members: Ints) -> Population:
    return Population(*(own[members] for own in population))  # type: ignore[arg-type]


def _shortest(population: Population, count: int) -> Population:
    return _chosen(population, np.argsort(population.makespans, kind="stable")[:count])


class Evolution:
    """Looks for a schedule of one problem that takes `target`."""

    def __init__(self, problem: Problem, seed: int, target: float, threads: ThreadPool) -> None:
        self.problem, self.target, self.threads = problem, float(target * problem.scale), threads
        self._rng, self._noise = random.Random(seed), np.random.default_rng(abs(seed))
        self._sides = make_side(problem), make_side(backward(problem))
        self._spaces = [make_workspace(self._sides[0], self._rng.getrandbits(62)) for _ in range(ISLANDS)]
        self._pressures, hosts = pressures(problem), np.arange(len(problem.graph.shape))
        self._transfers = [mean_transfers(side.graph, hosts) * (len(hosts) > 1) for side in self._sides]
        self._usual = mean(problem.graph.sizes) + mean(self._transfers[0])
        self._feeding = Feeding(problem)
        self._listed, self._listing_work = 0, EPOCH_WORK
        self.best = self._unplaced(1)
        breed(*self._sides, self._spaces[0], self._unplaced(0), self.best, Epoch())  # compiles in this thread

    @property
    def makespan(self) -> float:
        """That of the best schedule, in the graph's unit."""
        return float(self.best.makespans.min(initial=NEVER)) / self.problem.scale

    @property
    def is_done(self) -> bool:
        """Whether there is a schedule, and no reason or no time to look for a shorter one."""
        return self.best.makespans[0] < NEVER and (self.best.makespans[0] <= self.target or self.threads.budget.over)

    def leader(self) -> Candidate:
        """The best schedule."""
        return Candidate(self.makespan, dealt_out(self.problem, self.best.banks[0], self.best.starts[0]))

    def _unplaced(self, count: int) -> Population:
        jobs = len(self._pressures)
        orders, banks = np.full((count, 2, jobs), -1), np.full((count, jobs), -1)
        return Population(np.full(count, NEVER), orders, banks, np.zeros((count, jobs)), np.zeros(count))

    def _priority(self, direction: int) -> Ints:
        """The jobs by upward rank, where those that take much of the capacities count as longer; later with noise."""
        graph, rng, is_plain = self._sides[direction].graph, self._rng, self._listed < 4
        weight = self._listed // 2 if is_plain else rng.random()
        times = graph.sizes * (1 - weight + weight * self._pressures[:: -1 if direction else 1])
        if not is_plain:
            times *= np.exp(rng.random() * self._noise.normal(size=len(times)))
        ranks, transfers = np.zeros(len(times)), self._transfers[direction] * (0.5 if is_plain else rng.random())
        compiled_paths(graph.input_start, graph.inputs, times, transfers, ranks)
        self._listed += 1
        order, holders = np.argsort(-ranks, kind="stable"), len(self._feeding.holders)
        if holders and not direction and self._listed % 4 == 3:  # every other forward one
            return self._feeding.order(order, np.exp(self._noise.normal(size=holders) * rng.random() * (not is_plain)))
        return order

    def _bred(self, population: Population, work: float = 0.0, heat: float = 0.0) -> tuple[Population, float]:
        """One epoch: the population after it, and the work done."""
        members = self._noise.permutation(len(population.makespans))
        islands = [_chosen(population, own) for own in np.array_split(members, min(ISLANDS, len(members)))]
        bests = [_joined(self.best) for _ in islands]
        epoch = Epoch(work / ISLANDS, self.target, self._usual, heat * self._usual)
        tasks = [
            self.threads.start(partial(breed, *self._sides, space, island, best, epoch))
            for space, island, best in zip(self._spaces, islands, bests, strict=False)
        ]
        done = sum(map(self.threads.result, tasks))
        self.best = min(bests, key=lambda own: own.makespans[0])
        return _joined(*islands), done

    def _placed(self, new: Population) -> Population:
        placed, done = self._bred(new)
        self._listing_work = max(1.0, done / len(new.makespans))
        return placed

    def adopt(self, codes: Ints) -> float:
        """Place a sequence with one copy per job, which keep their banks, and justify it. Returns its makespan."""
        graph, new = self.problem.graph, self._unplaced(1)
        new.orders[0, 0] = codes >> BITS
        new.banks[0, codes >> BITS] = np.searchsorted(graph.bank_end, graph.bank_end[codes & MASK])
        return float(self._placed(new).makespans[0]) / self.problem.scale

    def listed(self, count: int) -> Population:
        """So many justified list schedules, or fewer if the search is done."""
        parts = [self._unplaced(0)]
        while count > 0 and not self.is_done:
            new = self._unplaced(min(count, max(ISLANDS, int(EPOCH_WORK / self._listing_work))))
            for member, orders in enumerate(new.orders):
                orders[member % 2] = self._priority(member % 2)
            parts.append(self._placed(new))
            count -= len(new.makespans)
        return _joined(*parts)

    def polish(self, work: float) -> None:
        """Breed from the best schedule alone."""
        epochs = math.ceil(work / EPOCH_WORK)
        for _ in range(epochs):
            if not self.is_done:
                self._bred(_joined(*[self.best] * ISLANDS), work / epochs)

    def run(self, work: float, stages: int) -> Iterator[None]:
        """Evolve a new population, with a pause after each of some stages. The best so far joins it for the last."""
        hot, maturing = ONE_BANK if len(self.problem.banks) == 1 else MORE_BANKS
        size = int(min(MOST, max(FEWEST, work / (maturing * self._listing_work * len(self._pressures)))))
        population = self.listed(size)
        work -= size * self._listing_work
        epochs = max(EPOCHS, work / EPOCH_WORK)
        epochs = math.ceil(min(epochs, work / self._listing_work / ISLANDS) / stages)
        for stage in range(stages):
            if stage == stages - 1:
                population = _joined(population, self.best)
            for epoch in range(epochs):
                if not self.is_done:
                    age = (stage * epochs + epoch + 1) / (stages * epochs)
                    population = _shortest(population, max(FEWEST, round(size ** (1 - age / 2))))
                    population, _ = self._bred(population, work / stages / epochs, hot * (1 - age))
            yield
