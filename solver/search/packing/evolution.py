"""A population of schedules that shrinks as it improves.

It begins with list schedules under varied priorities, as many as the work can bring to maturity. In each epoch it is
dealt into islands, which share nothing and so may go to any thread. Between epochs the longest schedules die out, so
the work goes to ever fewer families.
"""

import random
from collections.abc import Iterator
from functools import partial

import numpy as np

from dagcert.solver.arrays import Ints
from dagcert.solver.search.annealing import Candidate
from dagcert.solver.search.graph import BITS, MASK, NEVER, mean, mean_transfers
from dagcert.solver.search.packing.breeding import Population, breed, make_workspace
from dagcert.solver.search.packing.placing import make_side
from dagcert.solver.search.packing.problem import Problem, backward, dealt_out, pressures
from dagcert.solver.search.recipes import compiled_paths
from dagcert.solver.threads import ThreadPool

ISLANDS = 2
EPOCHS, EPOCH_WORK = 24, 6e7  # a run has at least so many epochs, of at most so much work


def _joined(*parts: Population) -> Population:
    return Population(*map(np.concatenate, zip(*parts, strict=True)))


def _chosen(population: Population, members: Ints) -> Population:
    return Population(*(own[members] for own in population))  # type: ignore[arg-type]


def _shortest(population: Population, count: int) -> Population:
    return _chosen(population, np.argsort(population.makespans, kind="stable")[:count])


class Evolution:
    """Looks for a schedule of one problem that takes `target`. `jobs` has, for each of its jobs, the one it copies."""

    def __init__(self, problem: Problem, seed: int, target: float, threads: ThreadPool) -> None:
        self.problem, self.target, self.threads = problem, float(target * problem.scale), threads
        self._rng, self._noise = random.Random(seed), np.random.default_rng(abs(seed))
        self._sides = make_side(problem), make_side(backward(problem))
        self._spaces = [make_workspace(self._sides[0], self._rng.getrandbits(62)) for _ in range(ISLANDS)]
        self._pressures, hosts = pressures(problem), np.arange(len(problem.graph.shape))
        self._transfers = [mean_transfers(side.graph, hosts) * (len(hosts) > 1) for side in self._sides]
        self._usual = mean(problem.graph.sizes) + mean(self._transfers[0])
        self._listed, self._listing_work = 0, 0.0
        self.best = self._unplaced(0)
        breed(*self._sides, self._spaces[0], self.best, 0.0, 0.0, 0.0)  # compiles here, where the budget is watched

    @property
    def makespan(self) -> float:
        """That of the best schedule, in the graph's unit."""
        return float(self.best.makespans.min(initial=NEVER)) / self.problem.scale

    @property
    def is_done(self) -> bool:
        """Whether there is a schedule, and no reason or no time to look for a shorter one."""
        return len(self.best.makespans) > 0 and (self.best.makespans[0] <= self.target or self.threads.budget.over)

    def leader(self) -> Candidate:
        """The best schedule."""
        jobs = np.arange(len(self._pressures))
        return Candidate(self.makespan, dealt_out(self.problem.graph, jobs, self.best.banks[0], self.best.starts[0]))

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
        return np.argsort(-ranks, kind="stable")

    def _bred(self, population: Population, work: float) -> tuple[Population, float]:
        """One epoch: the population after it, and the work done."""
        members = self._noise.permutation(len(population.makespans))
        islands = [_chosen(population, own) for own in np.array_split(members, min(ISLANDS, len(members)))]
        tasks = [
            self.threads.start(partial(breed, *self._sides, space, island, work / ISLANDS, self.target, self._usual))
            for space, island in zip(self._spaces, islands, strict=False)
        ]
        done = sum(map(self.threads.result, tasks))
        population = _joined(*islands)
        self.best = _shortest(_joined(_shortest(population, 1), self.best), 1)
        return population, done

    def adopt(self, codes: Ints) -> float:
        """Place a sequence with one copy per job, which keep their banks, and justify it. Returns its makespan."""
        graph, new = self.problem.graph, self._unplaced(1)
        new.orders[0, 0] = codes >> BITS
        new.banks[0, codes >> BITS] = np.searchsorted(graph.bank_end, graph.bank_end[codes & MASK])
        return float(self._bred(new, 0.0)[0].makespans[0]) / self.problem.scale

    def listed(self, count: int) -> Population:
        """So many justified list schedules, or fewer if the search is done."""
        parts = [self._unplaced(0)]
        while count > 0 and not self.is_done:
            batch = int(EPOCH_WORK / self._listing_work) if self._listing_work else 0
            new = self._unplaced(min(count, max(ISLANDS, batch)))
            for member, orders in enumerate(new.orders):
                orders[member % 2] = self._priority(member % 2)
            new, done = self._bred(new, 0.0)
            self._listing_work, count = done / len(new.makespans), count - len(new.makespans)
            parts.append(new)
        return _joined(*parts)

    def run(self, work: float, stages: int) -> Iterator[None]:
        """Evolve a new population, with a pause after each of some stages. The best so far joins it for the last."""
        jobs, last = len(self._pressures), 4
        size = int(min(2000, max(last, work / self._listing_work / jobs / 3)))
        population, epochs = self.listed(size), stages * max(EPOCHS // stages, round(work / EPOCH_WORK / stages))
        work, elder = max(0.0, work - size * self._listing_work), self.best
        for epoch in range(epochs):
            if self.is_done:
                break
            if epoch == epochs * 2 // 3:
                population = _joined(population, elder)
            population = _shortest(population, round(size * (last / size) ** ((epoch / (epochs - 1)) ** (1 + 0))))
            population, _ = self._bred(population, work / epochs)
            if (epoch + 1) % (epochs // stages) == 0 and epoch + 1 < epochs:
                yield
        yield
