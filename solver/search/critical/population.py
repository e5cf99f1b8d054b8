"""A few schedules that tabu search has improved, and that are crossed to give it new starts.

One tabu search soon stays in one region. Good schedules tend to lie near each other, so the way between two of them is
a good place to look. A child starts each job at a weighted mean of its starts in two parents. That keeps every order
that the parents agree on, and so every edge.

Left alone, the population would soon hold copies of one schedule. So survivors must keep a distance from each other,
which shrinks to nothing as the work runs out: the search is wide at first, and deep at the end.
"""

import random
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from dagcert.solver.arrays import Ints
from dagcert.solver.search.critical.tabu import Found, machine_options, tabu_search
from dagcert.solver.search.graph import BITS, Graph, has_transfers
from dagcert.solver.threads import ThreadPool

BROOD = 4  # runs at a time
RUNS_PER_MEMBER = 12
SPREAD = 0.5  # of the first members' mean distance: what survivors must keep at the start
STEPS_PER_JOB = 30  # a run's patience
MOST_MEMBERS = 24
RESTARTS = 0.5  # of the runs begin at a parent itself if transfers cost something, since mixing machines then adds many
SETUP_WORK = 60_000  # of a run


def _distance(one: Found, other: Found) -> float:
    """How far the jobs' starts are apart, in mean jobs, with a further one for each job on another machine."""
    return float(np.abs(one.starts - other.starts).sum() + (one.machines != other.machines).sum())


def step_work(graph: Graph) -> int:
    """About what one step of the tabu search costs."""
    return 2 * (len(graph.sizes) + len(graph.inputs))


class Population:
    """As many schedules as `work` can improve. `members` begin with the shortest."""

    def __init__(self, graph: Graph, work: float, target: float, rng: random.Random, threads: ThreadPool) -> None:
        self.target, self.rng, self.threads = target, rng, threads
        self._search, self._patience = (
            partial(tabu_search, graph, machine_options(graph)),
            STEPS_PER_JOB * len(graph.sizes),
        )
        runs = work / (2 * self._patience * step_work(graph))
        self._size = int(max(2, min(MOST_MEMBERS, runs / RUNS_PER_MEMBER)))
        self._restarts, self._spread = RESTARTS * has_transfers(graph), 0.0
        self.members: list[Found] = []

    def timed(self, codes: Ints) -> Found:
        """A sequence as it is. This also compiles the search, if need be."""
        return self._search(codes, 0, 0, self.target, 0, self.threads.budget)

    def _child(self) -> Ints:
        mother, father = self.rng.sample(self.members, 2)
        if self.rng.random() < self._restarts:
            return min(mother, father, key=lambda found: found.makespan).codes
        share = self.rng.uniform(0.3, 0.7)
        jobs = np.argsort(share * mother.starts + (1 - share) * father.starts, kind="stable")
        draws = np.random.default_rng(self.rng.getrandbits(62)).random(len(jobs))
        codes: Ints = jobs << BITS | np.where(draws < share, mother.machines, father.machines)[jobs]
        return codes

    def _select(self, candidates: list[Found], least: float) -> None:
        """Take the shortest of those that keep the least distance from all that are taken, or else the farthest."""
        candidates.sort(key=lambda found: found.makespan)
        self.members, nearest = [], np.full(len(candidates), np.inf)
        while len(self.members) < min(self._size, len(candidates)):
            place = int((nearest > least).argmax() if nearest.max() > least else nearest.argmax())
            self.members.append(candidates[place])
            nearest = np.minimum(nearest, [_distance(candidates[place], other) for other in candidates])
            nearest[place] = -1.0

    def evolve(
        self, starts: Sequence[Ints], newcomers: Sequence[Ints], work: float, stretch: tuple[float, float]
    ) -> None:
        """Go on for some work, which is the given stretch of the whole search, from 0 to 1.

        The first runs begin at the newcomers, and until the population is full at the starts.
        """
        budget, spent, waiting = self.threads.budget, 0.0, list(newcomers)
        while spent < work and not budget.over and not (self.members and self.members[0].makespan <= self.target):
            is_filling, most, runs = len(self.members) < self._size, max(work - spent, work / 20) / BROOD, []
            for place in range(len(self.members), len(self.members) + BROOD):
                codes = waiting.pop() if waiting else starts[place % len(starts)] if is_filling else self._child()
                runs.append(
                    partial(self._search, codes, most, self._patience, self.target, self.rng.getrandbits(62), budget)
                )
            found = list(map(self.threads.result, list(map(self.threads.start, runs))))
            spent += sum(own.work + SETUP_WORK for own in found)
            if is_filling:
                self._spread = SPREAD * float(
                    np.mean([_distance(*pair) for pair in combinations(self.members + found, 2)])
                )
            progress = stretch[0] + (stretch[1] - stretch[0]) * min(1.0, spent / work)
            self._select(self.members + found, self._spread * (1 - progress))
