"""The search under capacities as a whole: list schedules, a short evolution, and then a long one.

Placing each job where it ends first does poorly when transfers are long, and makes no copies. So where transfers cost
something, the search that is blind to capacities runs too, and its leaders are placed under them. It gets its next
round only while they come out about as short as the best, which they do where the capacities seldom bind.

With duplication all of that happens just as without, so the result is no longer. A blind search with copies is
added, and after each round the best schedule is tried with further copies.
"""

import random
from collections.abc import Iterator

from dagcert.solver.search.annealing import Candidate
from dagcert.solver.search.graph import Graph, has_transfers
from dagcert.solver.search.packing.copies import unfolded, with_further_copies
from dagcert.solver.search.packing.evolution import Evolution
from dagcert.solver.search.packing.problem import Problem
from dagcert.solver.search.portfolio import ROUNDS, Portfolio
from dagcert.solver.threads import ThreadPool

WORK, WORK_PER_PAIR = 1.4e9, 1e5  # at normal effort; a small graph gets no more than the second times its jobs squared
FIRST_LISTS = 4
SHORT_SHARE = 0.1  # of the work, for the first round
BLIND_SHARE = 0.5  # of the work that the blind search would get on its own
COPIES_SHARE = 0.05  # of the work, per round, for evolving a schedule with copies
TRIALS, TRIAL_JOBS = 24, 2400  # per round, tries of further copies: at most so many, and with so many jobs in all
CLOSE, PROMISING = 1.03, 1.15  # times the best makespan: worth another blind round, and worth evolving


class PackingPortfolio:
    """Looks for short sequences until one takes `target`, or the work is done."""

    def __init__(
        self, graph: Graph, problem: Problem, duplication: bool, seed: int, target: float, threads: ThreadPool
    ) -> None:
        self.problem, self.budget, self._settings = problem, threads.budget, (seed, target, threads)
        jobs, effort = len(graph.sizes), self.budget.effort
        self.work = effort * min(WORK * (self.budget.allowance(jobs) / effort) ** (1 / 3), WORK_PER_PAIR * jobs**2)
        self.single = self.leading = Evolution(problem, *self._settings)
        self._rng = random.Random(seed)
        self._trials = int(effort * min(TRIALS, TRIAL_JOBS / jobs)) if duplication and has_transfers(graph) else 0
        self._blind = {
            copies: Portfolio(graph, copies, *self._settings, BLIND_SHARE).leaders()
            for copies in ({False, duplication} if has_transfers(graph) else ())
        }

    def leaders(self) -> Iterator[Candidate]:
        """The best of the list schedules, and then the best after each round."""
        self.budget.report("list scheduling")
        self.single.listed(FIRST_LISTS)
        yield self._leader(0.0)
        short, long = self.single.run(self.work * SHORT_SHARE, 1), self.work * (1 - SHORT_SHARE)
        for number, stages in enumerate([short, *[self.single.run(long, ROUNDS - 1)] * (ROUNDS - 1)], 1):
            if self.leading.is_done:
                break
            self.budget.report(f"evolving, round {number} of {ROUNDS}")
            next(stages)
            yield self._leader(self.work * COPIES_SHARE)

    def _next_blind(self, copies: bool) -> Candidate | None:
        return next(self._blind[copies], None) if copies in self._blind and not self.single.is_done else None

    def _leader(self, copies_work: float) -> Candidate:
        """The best schedule, after a round of the blind searches."""
        if (found := self._next_blind(False)) and self.single.adopt(found.codes) > CLOSE * self.single.makespan:
            del self._blind[False]
        rivals = [self.single, self.leading]
        if (found := self._next_blind(True)) and not self.budget.over:
            problem, codes = unfolded(self.problem, found.codes)
            copied, record = Evolution(problem, *self._settings), min(own.makespan for own in rivals)
            if copied.adopt(codes) <= PROMISING * record and copies_work:
                next(copied.run(copies_work, 1))
            if copied.makespan > (CLOSE if copies_work else PROMISING) * record:
                del self._blind[True]
            rivals.append(copied)
        self.leading = min(rivals, key=lambda own: own.makespan)
        for _ in range(self._trials if copies_work else 0):
            self._try_further_copies(copies_work / self._trials)
        return self.leading.leader()

    def _try_further_copies(self, work: float) -> None:
        leading = self.leading
        if leading.is_done:
            return
        if found := with_further_copies(leading.problem, leading.best.banks[0], leading.best.starts[0], self._rng):
            copied = Evolution(found[0], self._rng.getrandbits(62), *self._settings[1:])
            if copied.adopt(found[1]) <= PROMISING * leading.makespan:
                copied.polish(work)
            self.leading = min(leading, copied, key=lambda own: own.makespan)
