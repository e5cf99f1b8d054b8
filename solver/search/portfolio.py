"""The search as a whole: many quick schedules, and then a knockout of annealing runs from the best of them."""

import heapq
import random
from fractions import Fraction
from itertools import count

from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.reduction import essential
from dagcert.solver.search.annealing import AMPLE_WORK, Annealer, Candidate
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.graph import is_plain
from dagcert.solver.search.recipes import Recipes, by_components
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order, without_useless_copies

WORK = 3.6e8  # at normal effort; a unit is about the timing of one edge
WORK_PER_JOB, WORK_PER_PAIR = 4.5e6, 1.8e5  # a small graph gets no more than these times its jobs, and their square
LISTING_SHARE = 0.12
PLATFORM_WORK, PLATFORM_LISTING_SHARE = 1.25, 0.2  # unequal links, hosts and times leave more to choose
ROUNDS = 4
CHAIN_WORK_PER_JOB = 2.5e5  # less than this per job is too little for a run of annealing
MOST_CHAINS = 12
MOST_RUNS = 2  # per candidate and round, one after the other, since no settings suit every graph


def _work(jobs: int, is_plain: bool, budget: Budget) -> float:
    """The work of a whole search. It grows more slowly than the allowance, and falls faster with a low effort."""
    effort, extra = budget.effort, 1 if is_plain else PLATFORM_WORK
    large = WORK * min(1.0, effort) ** (1 / 3) * (budget.allowance(jobs) / effort) ** (2 / 3)
    return float(effort * min(large, extra * jobs * min(WORK_PER_JOB, WORK_PER_PAIR * jobs)))


class Portfolio:
    """Holds the best schedule so far. Call `construct` once, and then `improve` while there are rounds left."""

    def __init__(self, instance: Instance, start: Schedule, duplication: bool, seed: int, budget: Budget) -> None:
        self.instance, self.duplication, self.budget = instance, duplication, budget
        self.encoding, self.clock = Encoding(essential(instance)), Clock(instance)
        self.graph, self.rng = self.encoding.graph, random.Random(seed)
        jobs = len(instance.jobs)
        self.work = _work(jobs, is_plain(self.graph), budget)
        self.chains = max(1, min(MOST_CHAINS, int(self.work / ROUNDS / CHAIN_WORK_PER_JOB / jobs)))
        self.rounds_left = ROUNDS
        self.annealer = Annealer(self.graph, duplication, self.rng)
        self.recipes = Recipes(self.graph, self.rng)
        self._supply = iter(self.recipes)
        self.candidates: list[Candidate] = []
        self._timed: Candidate | None = None
        self._best = start, instance.makespan(start)

    def _offer(self, candidate: Candidate) -> None:
        """Keep the shortest few, no two of the same length."""
        if all(abs(candidate.makespan - other.makespan) > 1e-13 * other.makespan for other in self.candidates):
            self.candidates = heapq.nsmallest(self.chains, [*self.candidates, candidate], key=lambda c: c.makespan)

    def _target(self, bound: Fraction) -> float:
        return self.encoding.scaled(bound) * (1 + 1e-13)

    def _done(self, bound: Fraction) -> bool:
        return self.budget.over or self.candidates[0].makespan <= self._target(bound)

    def construct(self, bound: Fraction) -> None:
        """List schedules under many priorities, sets of hosts and appetites for duplication."""
        self.budget.report("list scheduling")
        self._offer(self.annealer.tidy(self.encoding.encode(in_time_order(self.instance, self.schedule))))
        self._list(self.work * (LISTING_SHARE if is_plain(self.graph) else PLATFORM_LISTING_SHARE), bound, least=3)
        if not self._done(bound):
            self._offer(self.annealer.tidy(by_components(self.graph)))

    def _list(self, work: float, bound: Fraction, least: int = 0) -> None:
        """Follow the next recipes."""
        for tried in count():
            if (tried >= min(least, 1) and self._done(bound)) or (work <= 0 and tried >= least):
                break
            recipe = next(self._supply)
            codes, spent = self.recipes.follow(recipe, self.duplication)
            found = self.annealer.tidy(codes)
            self.recipes.rate(recipe, found.makespan)
            self._offer(found)
            work -= spent + 30_000

    def improve(self, bound: Fraction) -> None:
        """One round: anneal each candidate, and keep the better half.

        If by half time annealing has not beaten the best list schedule, half of a round goes to more of those.
        """
        work = self.work / ROUNDS
        if self.rounds_left == ROUNDS // 2 and self.candidates[0].makespan >= self.recipes.shortest * (1 - 1e-9):
            work /= 2
            self._list(work, bound)
        starts = [self.candidates[index % len(self.candidates)] for index in range(self.chains)]
        runs = min(MOST_RUNS, max(1, round(work / len(starts) / AMPLE_WORK / len(self.graph.sizes))))
        for start in starts:
            if not self._done(bound):
                ratio = f", ratio about {self.candidates[0].makespan / self._target(bound):.3f}" if bound else ""
                self.budget.report(f"annealing, round {ROUNDS - self.rounds_left + 1} of {ROUNDS}{ratio}")
                found = start
                for _ in range(runs):
                    found = self.annealer.anneal(found, work / len(starts) / runs, self._target(bound), self.budget)
                self.candidates = [candidate for candidate in self.candidates if candidate is not start] or [found]
                self._offer(found)
        self.rounds_left -= 1
        self.chains = -(-self.chains // 2)
        del self.candidates[self.chains :]

    def _exact(self) -> tuple[Schedule, Fraction]:
        """Time the leading candidate exactly. Floats may misjudge it, so the earlier best stays if it is shorter."""
        if self.candidates and self.candidates[0] is not self._timed:
            self._timed = self.candidates[0]
            sequence = without_useless_copies(self.clock, self.encoding.decode(self._timed.codes))
            schedule = earliest_schedule(self.clock, sequence)
            if (makespan := self.instance.makespan(schedule)) < self._best[1]:
                self._best = schedule, makespan
        return self._best

    @property
    def schedule(self) -> Schedule:
        """The best schedule so far, in exact times."""
        return self._exact()[0]

    @property
    def makespan(self) -> Fraction:
        """Its exact makespan."""
        return self._exact()[1]
