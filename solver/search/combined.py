"""The search as a whole, where no capacity is contested: annealing and tabu search in turns, and then copies.

Annealing moves whole clusters of jobs, and so does best under long delays. Tabu search weighs only moves on the
critical path, and does far better where the order on the machines decides. Which graph is which shows only in trying.
So both start from the same list schedules, hand each other their best after every round, and get more work or less by
what they have found.

With duplication all of that happens just as without. A further annealing, which makes copies, goes on both from its own
list schedules and from the best schedule with single copies. So allowing copies does not lengthen what is found.
"""

import random
from collections.abc import Iterator

from dagcert.solver.search.annealing import Candidate
from dagcert.solver.search.critical.population import Population, step_work
from dagcert.solver.search.graph import Graph, has_transfers
from dagcert.solver.search.portfolio import ROUNDS, Portfolio
from dagcert.solver.threads import ThreadPool

WORK, WORK_PER_PAIR = 9e8, 3e4  # of the tabu search at normal effort, and on a small graph per pair of jobs
TRIAL_SHARE, BEHIND_SHARE = 1 / 8, 1 / 16  # of that work, for the first round, and for a later one while it is behind
# The steps per job that the first round must afford, or else annealing works alone. Transfers call for more.
FEWEST_STEPS, FEWEST_STEPS_WITH_TRANSFERS = 2, 30
SMALL = 400  # jobs; up to so many, a try costs too little to matter
FAR_BEHIND = 1.01  # an annealing that ends a round at so many times the tabu search's makespan gets no more rounds
SAME = 1 + 1e-9


def _shortest(*found: Candidate) -> Candidate:
    return min(found, key=lambda candidate: candidate.makespan)


def leaders(graph: Graph, duplication: bool, seed: int, target: float, threads: ThreadPool) -> Iterator[Candidate]:
    """The best of the list schedules, and then the best after each round, until one takes `target`."""
    jobs, effort = len(graph.sizes), threads.budget.effort
    work = effort * min(WORK * (threads.budget.allowance(jobs) / effort) ** 0.5, WORK_PER_PAIR * jobs**2)
    steps = FEWEST_STEPS_WITH_TRANSFERS if has_transfers(graph) and jobs > SMALL else FEWEST_STEPS
    if work * TRIAL_SHARE < steps * jobs * step_work(graph):
        yield from Portfolio(graph, duplication, seed, target, threads).leaders()
        return
    single = _single_leaders(graph, work, seed, target, threads)
    yield from _with_copies(single, Portfolio(graph, True, seed, target, threads)) if duplication else single


def _single_leaders(graph: Graph, work: float, seed: int, target: float, threads: ThreadPool) -> Iterator[Candidate]:
    annealing = Portfolio(graph, False, seed, target, threads)
    population, rounds = Population(graph, work, target, random.Random(seed), threads), annealing.leaders()
    best = next(rounds)
    starts, share, has_won = [candidate.codes for candidate in annealing.candidates], TRIAL_SHARE, False
    population.timed(best.codes)
    yield best
    for number in range(ROUNDS):
        annealed = next(rounds, best)
        if (best := _shortest(best, annealed)).makespan > target:
            threads.budget.report(f"tabu search, round {number + 1} of {ROUNDS}")
            population.evolve(starts, [best.codes], share * work, (number / ROUNDS, (number + 1) / ROUNDS))
        if population.members and (found := population.members[0]).makespan * SAME < best.makespan:
            best, has_won = Candidate(found.makespan, found.codes), True
            annealing.adopt(best.codes)
        if annealed.makespan > FAR_BEHIND * best.makespan:
            rounds = iter(())
        share = (1 - TRIAL_SHARE) / (ROUNDS - 1) if has_won else BEHIND_SHARE
        yield best
        if best.makespan <= target or threads.budget.over:
            return


def _with_copies(single: Iterator[Candidate], copying: Portfolio) -> Iterator[Candidate]:
    rounds = copying.leaders()
    yield (best := _shortest(next(single), next(rounds)))
    for found in single if best.makespan > copying.target else ():
        copying.adopt(found.codes)
        yield (best := _shortest(best, found, next(rounds, best)))
