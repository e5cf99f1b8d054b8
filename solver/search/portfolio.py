"""Annealing as a whole: many quick schedules, and then a knockout of annealing runs from the best of them.

No one rule of list scheduling suits every graph, and no one temperature does. So about a fifth of the work goes to list
schedules of varied recipes. The shortest few are each annealed, with random settings, and the better half goes on to
the next round with twice the work each. The runs of a round share nothing, so they may go to any thread.
"""

import heapq
import random
from collections.abc import Iterator
from functools import partial
from itertools import count

from dagcert.solver.arrays import Ints
from dagcert.solver.budget import Budget
from dagcert.solver.search.annealing import AMPLE_WORK, Annealer, Candidate
from dagcert.solver.search.graph import Graph, is_plain
from dagcert.solver.search.recipes import Recipes, by_components
from dagcert.solver.threads import ThreadPool

WORK = 3.3e8  # at normal effort; a unit is about the timing of one edge
WORK_PER_JOB, WORK_PER_PAIR = 4e6, 1.8e5  # a small graph gets no more than these times its jobs, and their square
LISTING_SHARE = 0.22
PLATFORM_WORK = 1.25  # unequal links, hosts and times leave more to choose
RECIPE_WORK = 120_000  # of setting up a list schedule
ROUNDS = 4
CHAIN_WORK_PER_JOB = 2.5e5  # less than this per job is too little for a run of annealing
FEWEST_CHAINS, MOST_CHAINS = 2, 12
MOST_RUNS = 2  # per candidate and round, one after the other, since no settings suit every graph


def _work(jobs: int, is_plain: bool, budget: Budget) -> float:
    """The work of a whole search. It grows more slowly than the allowance, and falls faster with a low effort."""
    effort, extra = budget.effort, 1 if is_plain else PLATFORM_WORK
    large = WORK * min(1.0, effort) ** (1 / 3) * (budget.allowance(jobs) / effort) ** (2 / 3)
    return float(effort * min(large, extra * jobs * min(WORK_PER_JOB, WORK_PER_PAIR * jobs)))


class Portfolio:
    """Looks for short sequences until one takes `target`, or its `share` of the usual work is done."""

    def __init__(
        self, graph: Graph, duplication: bool, seed: int, target: float, threads: ThreadPool, share: float = 1.0
    ) -> None:
        self.graph, self.duplication, self.target = graph, duplication, target
        self.threads, self.budget = threads, threads.budget
        self.rng, jobs = random.Random(seed), len(graph.sizes)
        self.work = share * _work(jobs, is_plain(graph), self.budget)
        self.chains = max(
            FEWEST_CHAINS, min(MOST_CHAINS, round(self.work / ROUNDS / CHAIN_WORK_PER_JOB / jobs / 2) * 2)
        )
        self.annealer = Annealer(graph, duplication, self.rng)
        self.recipes = Recipes(graph, self.rng, self.budget.has_time_for)
        self._supply, self._recipe_work = iter(self.recipes), 0
        self.candidates: list[Candidate] = []

    def leaders(self) -> Iterator[Candidate]:
        """The best of the list schedules, and then the best after each round. Two rounds in vain end a usual search."""
        self.budget.report("list scheduling")
        self._list(self.work * LISTING_SHARE, least=3)
        if not self._is_done:
            self._consider(self.annealer.tidy(by_components(self.graph)))
        yield self.candidates[0]
        makespans = [self.candidates[0].makespan]
        for number in range(1, ROUNDS + 1):
            is_stuck = number > 2 and makespans[-3] <= makespans[-1] * (1 + 1e-9) and self.budget.effort <= 1
            if self._is_done or is_stuck:
                break
            self._round(number)
            makespans.append(self.candidates[0].makespan)
            yield self.candidates[0]

    def adopt(self, codes: Ints) -> None:
        """Let another search's schedule take part from the next round on."""
        self._consider(self.annealer.tidy(codes))

    def _consider(self, candidate: Candidate) -> None:
        """Keep the shortest few, no two of the same length."""
        if all(abs(candidate.makespan - other.makespan) > 1e-13 * other.makespan for other in self.candidates):
            self.candidates = heapq.nsmallest(self.chains, [*self.candidates, candidate], key=lambda c: c.makespan)

    @property
    def _is_done(self) -> bool:
        return self.budget.over or self.candidates[0].makespan <= self.target

    def _list(self, work: float, least: int = 0) -> None:
        """Follow the next recipes, which vary the priorities, the hosts and the appetite for duplication."""
        budget = self.budget.share(LISTING_SHARE)
        for tried in count():
            if (self.candidates and self._is_done) or (tried >= least and (work <= 0 or budget.over)):
                break
            recipe = next(self._supply)
            codes, spent = self.recipes.follow(recipe, self.duplication)
            found = self.annealer.tidy(codes)
            self.recipes.rate(recipe, found.makespan)
            self._consider(found)
            self._recipe_work = spent + RECIPE_WORK
            work -= self._recipe_work

    def _round(self, number: int) -> None:
        """Anneal each candidate, and keep the better half.

        If the first round has not beaten the best list schedule, half of the second goes to more of those.
        """
        ratio = f", ratio under {self.candidates[0].makespan / self.target:.3f}" if self.target else ""
        self.budget.report(f"annealing, round {number} of {ROUNDS}{ratio}")
        work = self.work / ROUNDS
        if (
            number == 2
            and self.candidates[0].makespan >= self.recipes.shortest * (1 - 1e-9)
            and self._recipe_work < work
        ):
            work /= 2
            self._list(work)
        starts = [self.candidates[index % len(self.candidates)] for index in range(self.chains)]
        chains = [partial(self._chain, start, work / len(starts), self.rng.getrandbits(62)) for start in starts]
        for start, chain in zip(starts, list(map(self.threads.start, chains)), strict=True):
            found = self.threads.result(chain)
            self.candidates = [candidate for candidate in self.candidates if candidate is not start] or [found]
            self._consider(found)
            if found.makespan <= self.target:
                break
        self.chains = max(FEWEST_CHAINS, self.chains // 4 * 2)
        del self.candidates[self.chains :]

    def _chain(self, found: Candidate, work: float, seed: int) -> Candidate:
        """This may run in any thread, so it shares nothing that changes."""
        annealer = Annealer(self.graph, self.duplication, random.Random(seed))
        runs = min(MOST_RUNS, max(1, round(work / AMPLE_WORK / len(self.graph.sizes))))
        for _ in range(runs):
            found = annealer.anneal(found, work / runs, self.target, self.budget)
        return found
