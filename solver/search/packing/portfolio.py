"""The search under capacities as a whole: list schedules, a short evolution, and then a long one."""

from collections.abc import Iterator

from dagcert.solver.search.annealing import Candidate
from dagcert.solver.search.packing.evolution import Evolution
from dagcert.solver.search.packing.problem import Problem
from dagcert.solver.search.portfolio import ROUNDS
from dagcert.solver.threads import ThreadPool

WORK, WORK_PER_PAIR = 2.5e9, 6e5  # at normal effort; a small graph gets no more than the second times its jobs squared
SHORT_SHARE = 0.12


class PackingPortfolio:
    """Looks for short sequences until one takes `target`, or the work is done."""

    def __init__(self, problem: Problem, duplication: bool, seed: int, target: float, threads: ThreadPool) -> None:
        self.budget, jobs = threads.budget, len(problem.graph.sizes)
        self.work = self.budget.effort * min(WORK, WORK_PER_PAIR * jobs**2)
        self.single = Evolution(problem, seed, target, threads)

    def leaders(self) -> Iterator[Candidate]:
        """The best of the list schedules, and then the best after each round."""
        self.budget.report("list scheduling")
        self.single.listed(4)
        yield self.single.leader()
        for share, stages in ((SHORT_SHARE, 1), (1 - SHORT_SHARE, ROUNDS - 1)):
            for _ in self.single.run(self.work * share, stages):
                yield self.single.leader()
