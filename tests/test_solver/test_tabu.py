"""The search on the critical path."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

import dagcert
import proofs_check
from dagcert.certify.bounds.prover import Prover
from dagcert.certify.pipeline import certificate_for
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.search import combined
from dagcert.solver.search.critical.population import Population
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.first import first_sequence
from dagcert.solver.search.portfolio import Portfolio
from dagcert.solver.threads import ThreadPool
from dagcert.solver.timing import Clock, earliest_schedule
from tests.test_solver.test_search import PLATFORMS, platform, random_platform


def shop(seed, jobs, machines, choices=1):
    rng, times, edges = random.Random(seed), [], []
    for _ in range(jobs):
        edges += [(*pair, 0) for pair in pairwise(range(len(times), len(times) + machines))]
        for machine in rng.sample(range(machines), machines):
            allowed = {machine, *rng.sample(range(machines), choices - 1)}
            times.append([rng.randint(1, 99) if own in allowed else None for own in range(machines)])
    return platform(times, edges)


def evolved(graph, work):
    encoding = Encoding(graph)
    population = Population(encoding.graph, work, 0.0, random.Random(0), ThreadPool(Budget()))
    population.evolve([first_sequence(encoding.graph)], [], work, (0.0, 1.0))
    return encoding, population.members


def checked(encoding, codes, duplication=False):
    graph = encoding.instance
    schedule = earliest_schedule(Clock(graph), encoding.decode(codes))
    assert proofs_check.check(certificate_for(graph, schedule, [], duplication)).ok
    return graph.makespan(schedule)


@pytest.mark.parametrize("features", ["", *PLATFORMS])
@pytest.mark.parametrize(("seed", "jobs", "machines"), [(0, 2, 1), (1, 9, 4), (2, 30, 8), (3, 40, 3), (5, 60, 40)])
def test_every_member_is_a_schedule_that_is_no_longer_than_it_says(features, seed, jobs, machines):
    """It is shorter only if a job of no length has waited for a machine."""
    encoding, members = evolved(random_platform(seed, features, jobs, machines), 3e6)
    assert len(members) >= 2
    for found in members:
        exact = encoding.scaled(checked(encoding, found.codes))
        assert exact <= found.makespan * (1 + 1e-9)
        assert exact == pytest.approx(found.makespan) or not encoding.graph.times.all()


@pytest.mark.parametrize("choices", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_tiny_shops_are_solved_to_the_optimum(seed, choices):
    encoding, members = evolved(graph := shop(seed, 3, 2, choices), 1e6)
    assert checked(encoding, members[0].codes) == optimum(graph, False)


@pytest.mark.parametrize("choices", [1, 2])
def test_on_a_shop_it_beats_the_annealing_with_less_work(choices):
    encoding, members = evolved(shop(1, 15, 12, choices), 3e7)
    *_, annealed = Portfolio(encoding.graph, False, 0, 0.0, ThreadPool(Budget(0.3))).leaders()
    assert checked(encoding, members[0].codes) < checked(encoding, annealed.codes)


@pytest.mark.parametrize("features", ["", PLATFORMS[-1]])
@pytest.mark.parametrize("seed", range(3))
def test_allowing_copies_does_not_lengthen_what_is_found(seed, features):
    encoding, makespans = Encoding(random_platform(seed, features, 40, 6)), {}
    for copies in (False, True):
        *_, last = combined.leaders(encoding.graph, copies, 0, 0.0, ThreadPool(Budget(0.05)))
        makespans[copies] = checked(encoding, last.codes, copies)
    assert makespans[True] <= makespans[False] * Fraction(1 + 1e-9)


def test_a_shop_gives_the_same_certificate_on_any_number_of_threads():
    results = [dagcert.solve(shop(2, 10, 8, 2), effort="quick", threads=threads) for threads in (1, 2, 5)]
    assert len({result.certificate_text for result in results}) == 1


@pytest.mark.parametrize("duplication", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_the_first_bound_on_a_shop_has_its_busiest_machine(seed, duplication):
    graph = shop(seed, 30, 5)
    proof, machines = Prover(graph, duplication).proof, range(len(graph.machines))
    assert proof.value >= max(sum(graph.duration(job, own) or 0 for job in graph.order) for own in machines)
    encoding = Encoding(graph)
    first = earliest_schedule(Clock(graph), encoding.decode(first_sequence(encoding.graph)))
    assert proofs_check.check(certificate_for(graph, first, [proof], duplication)).lower_bound == proof.value
