import contextlib
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import dagcert
import proofs_check
from dagcert.certify.pipeline import certificate_for
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.model import Edge, Instance
from dagcert.solver.network import Link
from dagcert.solver.reduction import essential
from dagcert.solver.resources import Resource
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.packing.copies import with_further_copies
from dagcert.solver.search.packing.evolution import Evolution
from dagcert.solver.search.packing.first import first_packing
from dagcert.solver.search.packing.portfolio import PackingPortfolio
from dagcert.solver.threads import ThreadPool
from dagcert.solver.timing import Clock, earliest_schedule
from tests.support import random_instance

AMOUNTS = {
    "whole": lambda rng: Fraction(rng.randint(1, 9)),
    "16 digits": lambda rng: Fraction(rng.randrange(10**15, 10**16), 10**15),
    "huge": lambda rng: Fraction(rng.randrange(10**40, 10**41)),
}


def limited(seed, jobs, machines, amounts="whole"):
    """A random instance with all features. The first machine's host can run every job."""
    rng, graph, amount = random.Random(seed), random_instance(seed, jobs, machines), AMOUNTS[amounts]
    names = graph.machines
    graph = replace(graph, hosts=tuple(rng.choice(["g", "g", "h", None]) for _ in names))
    if amounts != "whole":
        graph = replace(graph, sizes=tuple(size * amount(rng) for size in graph.sizes))
    if seed % 3 == 0:
        links = {(a, b): Link(Fraction(rng.randrange(3)), Fraction(rng.randrange(9), 4)) for a in names for b in names}
        graph = replace(graph, links=links, data={edge[:2]: Fraction(rng.randrange(6)) for edge in graph.edges})
    if seed % 4 == 0:
        choices = [None, *map(Fraction, (0, 1, 7))]
        times = {job: {name: rng.choice(choices) for name in names[1:]} for job in graph.order if rng.random() < 0.5}
        graph = replace(graph, times={job: row for job, row in times.items() if row})
    needs = {job: {name: amount(rng) for name in ("pool", "memory") if rng.random() < 0.6} for job in graph.order}
    needs[0] = {"pool": amount(rng), "memory": amount(rng)}
    most = max(need for own in needs.values() for need in own.values())
    resources = {
        "pool": Resource(most + amount(rng)),
        "memory": Resource(amount(rng), True, ((graph.host_name(0), most),)),
    }
    width = sum(graph.host_name(machine) == graph.host_name(0) for machine in range(len(names)))
    cores = {job: Fraction(rng.randint(0, 2 * width), 2) for job in graph.order if rng.random() < 0.4}
    return replace(graph, resources=resources, needs={job: own for job, own in needs.items() if own}, cores=cores)


def built(sizes, needs, capacity, hosts, edges=(), per_host=False):
    """Jobs that need one resource, and a machine for each entry of `hosts`."""
    return Instance(
        tuple(f"j{job}" for job in range(len(sizes))),
        tuple(map(Fraction, sizes)),
        tuple(f"m{machine}" for machine in range(len(hosts))),
        (Fraction(1),) * len(hosts),
        tuple(Edge(source, target, Fraction(delay)) for source, target, delay in edges),
        hosts=tuple(hosts),
        resources={"room": Resource(Fraction(capacity), per_host)},
        needs={job: {"room": Fraction(need)} for job, need in enumerate(needs) if need},
    )


def checked(graph, encoding, codes, duplication=False):
    schedule = earliest_schedule(Clock(graph), encoding.decode(codes))
    assert proofs_check.check(certificate_for(graph, schedule, [], duplication)).ok
    return graph.makespan(schedule)


def leaders(graph, duplication, effort, target=0, **budget):
    encoding = Encoding(essential(graph))
    goal = encoding.scaled(Fraction(target)) * (1 + 1e-13)
    with contextlib.closing(ThreadPool(Budget(effort, **budget))) as threads:
        return encoding, list(
            PackingPortfolio(encoding.graph, encoding.problem, duplication, 0, goal, threads).leaders()
        )


def searched(graph, duplication, effort=1.0, target=0):
    encoding, found = leaders(graph, duplication, effort, target)
    return checked(graph, encoding, found[-1].codes, duplication)


@pytest.mark.parametrize("amounts", AMOUNTS)
@pytest.mark.parametrize("seed", range(12))
def test_each_sequence_is_valid_and_no_longer_than_the_search_believes(seed, amounts):
    graph, duplication = limited(seed, 40, 9, amounts), bool(seed % 2)
    encoding, found = leaders(graph, duplication, 0.004)
    checked(graph, encoding, first_packing(encoding.problem))
    for leader in found:
        assert encoding.scaled(checked(graph, encoding, leader.codes, duplication)) <= leader.makespan * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_tiny_instances_are_solved_to_the_optimum(seed):
    graph = limited(seed, 5, 3)
    best = optimum(graph, duplication=False)
    assert searched(graph, False, target=best) == best


@pytest.mark.parametrize("seed", range(3))
def test_a_rectangle_that_was_cut_into_jobs_is_put_together_again(seed):
    rng, pieces = random.Random(seed), [(60, 24)]
    while len(pieces) < 14:
        time, need = pieces.pop(pieces.index(max(pieces, key=lambda piece: piece[0] * piece[1])))
        cut, part = rng.randrange(1, time), rng.randrange(1, need)
        pieces += [(cut, need), (time - cut, need)] if time > 2 * need else [(time, part), (time, need - part)]
    assert searched(built(*zip(*pieces, strict=True), 24, "h" * 14), False, target=60) == 60


def test_a_job_that_fits_one_slow_host_goes_there():
    graph = built([4, 0], [8, 99], 2, [None] * 6, per_host=True)
    resources = {"room": Resource(Fraction(2), True, (("m5", Fraction(8)),))}
    graph = replace(graph, speeds=(*graph.speeds[:5], Fraction(1, 10)), resources=resources)
    encoding = Encoding(graph)
    assert checked(graph, encoding, first_packing(encoding.problem)) == searched(graph, False) == 40


def test_copies_are_made_where_they_pay_and_hold_what_they_need():
    fork = [(0, job, 100) for job in (1, 2, 3)]
    roomy, tight = (built([1, 10, 10, 10], [1, 0, 0, 0], pool, "abc", fork) for pool in (3, 1))
    assert [searched(roomy, True), searched(tight, True), searched(roomy, False)] == [11, 13, 31]


@pytest.mark.parametrize("seed", range(20))
def test_further_copies_of_copies_leave_a_valid_schedule(seed):
    graph, rng = limited(seed, 30, 8), random.Random(seed)
    encoding, settings = Encoding(graph), (seed, 0.0, ThreadPool(Budget()))
    (evolution := Evolution(encoding.problem, *settings)).listed(1)
    for _ in range(4):
        if found := with_further_copies(evolution.problem, evolution.best.banks[0], evolution.best.starts[0], rng):
            (evolution := Evolution(found[0], *settings)).adopt(found[1])
    assert encoding.scaled(checked(graph, encoding, evolution.leader().codes, True)) <= evolution.makespan * (1 + 1e-9)


def test_a_copy_pays_that_only_the_capacities_call_for():
    graph = built([1, 10, 10], [0, 1, 1], 1, "aabb", [(0, 1, 100), (0, 2, 100)], per_host=True)
    assert [searched(graph, True), searched(graph, False)] == [11, 21]


@pytest.mark.parametrize("seed", range(8))
def test_duplication_makes_no_round_longer(seed):
    with_copies, without = (leaders(limited(seed, 30, 6), duplication, 0.01)[1] for duplication in (True, False))
    assert all(own.makespan <= other.makespan for own, other in zip(with_copies, without, strict=True))


def test_the_threads_change_nothing():
    runs = [leaders(limited(3, 60, 8), True, 0.01, threads=threads)[1] for threads in (1, 2, 5)]
    assert len({tuple(leader.codes.tobytes() for leader in run) for run in runs}) == 1


def test_a_search_that_is_stopped_or_at_its_target_ends_after_a_list_schedule():
    graph = limited(1, 60, 8)
    for settings in ({"stop": lambda: True}, {"target": 10**9}):
        encoding, (only,) = leaders(graph, True, 1000.0, **settings)
        checked(graph, encoding, only.codes)


@pytest.mark.parametrize(("hosts", "per_host"), [("h" * 16, False), ([None] * 100, True)])
def test_on_a_large_graph_the_list_schedules_stay_near_the_load(hosts, per_host):
    rng = random.Random(0)
    sizes, needs = [rng.randint(1, 99) for _ in range(3000)], [rng.choice([0, 0, 1, 2]) for _ in range(3000)]
    graph = built(sizes, needs, 2, hosts, [(job, job + 1500, 0) for job in range(1500)], per_host)
    if per_host:  # one host takes so many of the jobs that its track must forget
        graph = replace(graph, speeds=(Fraction(100), *graph.speeds[1:]))
    load = sum(sizes) / sum(graph.speeds) if per_host else np.dot(sizes, needs) / 2
    encoding = Encoding(graph)
    (evolution := Evolution(encoding.problem, 0, 0.0, ThreadPool(Budget()))).listed(2)
    for codes in (first_packing(encoding.problem), evolution.leader().codes):
        assert checked(graph, encoding, codes) <= 1.1 * load


def test_solve_improves_on_the_first_schedule():
    graph = limited(5, 80, 8)
    encoding = Encoding(graph)
    first = checked(graph, encoding, first_packing(encoding.problem))
    assert dagcert.solve(graph, effort="quick").makespan < first


def test_a_pool_for_linking_gets_its_work_early():
    """Each link needs 8 jobs of 1 on 4 cores, and then holds the pool for 2. All ranks by path length are equal."""
    jobs = [{"name": f"o{index}", "size": 1} for index in range(8 * 12)]
    jobs += [{"name": f"link{index}", "size": 2, "needs": {"link": 1}} for index in range(12)]
    edges = [{"from": f"o{index}", "to": f"link{index % 12}"} for index in range(8 * 12)]
    stated = {"format": "dagcert-instance/3", "jobs": jobs, "edges": edges}
    encoding = Encoding(dagcert.load(stated, machines=5, resources={"link": 1}))
    portfolio = PackingPortfolio(encoding.graph, encoding.problem, False, 0, 0.0, ThreadPool(Budget()))
    assert next(portfolio.leaders()).makespan == pytest.approx(encoding.scaled(Fraction(2 + 12 * 2)))
