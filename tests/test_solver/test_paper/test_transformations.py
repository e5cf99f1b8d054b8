"""Both transformations, on random valid schedules that no solver of ours would make."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import proofs_check
from dagcert.certify.paper.sections import conversion_section
from dagcert.certify.pipeline import certificate_for
from dagcert.solver.families.gaps import duplication_tree, duplication_tree_schedule
from dagcert.solver.model import Copy, Edge, Instance
from dagcert.solver.paper.conversion import convert, first_copies, without_duplication
from dagcert.solver.paper.run import paper_delay
from dagcert.solver.paper.slow_machines import without_slow_machines
from tests.support import instance, random_instance, rules


def random_schedule(graph, seed):
    """Copies on random machines, however slow or useless, some of them after a pause, in shuffled order."""
    rng = random.Random(f"schedule {seed}")
    share, pause = rng.choice([0, 0.3, 0.8, 1]), rng.choice([0, 0, 0.3])
    machines = range(len(graph.machines))
    free, ends, copies = [Fraction(0) for _ in machines], [{} for _ in graph.jobs], []
    for job in graph.order:
        for machine in [i for i in machines if rng.random() < share] or [rng.choice(machines)]:
            arrivals = [
                min(end + (0 if host == machine else delay) for host, end in ends[source].items())
                for source, target, delay in graph.edges
                if target == job
            ]
            start = max([free[machine] if graph.sizes[job] else Fraction(0), *arrivals])
            copies.append(Copy(job, machine, start + (Fraction(rng.randint(1, 30), 7) if rng.random() < pause else 0)))
            ends[job][machine] = graph.end(copies[-1])
            free[machine] = ends[job][machine] if graph.sizes[job] else free[machine]
    rng.shuffle(copies)
    assert not rules(certificate_for(graph, tuple(copies), [], True))
    return tuple(copies)


def checked_conversion(graph, schedule):
    result, conversion = without_duplication(graph, schedule)
    section = conversion_section(graph, conversion, sourced=True)
    verdict = proofs_check.check(certificate_for(graph, result, [], False) | {"conversion": section})
    assert verdict.ok, verdict
    return result, conversion


@pytest.mark.parametrize("seed", range(150))
def test_removing_duplication_keeps_to_the_checked_bound(seed):
    graph = random_instance(seed, jobs=24, machines=8, one_delay=seed % 3 > 0)
    schedule = random_schedule(graph, seed)
    result, conversion = checked_conversion(graph, schedule)
    assert sorted(copy.job for copy in result) == list(range(len(graph.jobs)))
    assert {copy[:2] for copy in result} <= {copy[:2] for copy in schedule}
    assert conversion.source == schedule or seed % 3 == 0
    if len(schedule) == len(graph.jobs):
        assert graph.makespan(result) <= graph.makespan(schedule)


def test_the_random_schedules_hold_the_hard_cases():
    seen = Counter()
    for seed in range(1, 150, 3):
        graph = random_instance(seed, jobs=24, machines=8, one_delay=True)
        schedule, delay = random_schedule(graph, seed), paper_delay(graph)
        for copy in schedule:
            rivals = [other for other in schedule if other.job == copy.job]
            seen["zero size"] += not graph.sizes[copy.job]
            seen["many phases"] += graph.end(copy) - copy.start > 10 * delay
            seen["useless"] += any(copy.start < c.start and graph.end(c) + delay < graph.end(copy) for c in rivals)
    assert min(seen.values()) >= 10


def overlapping_paths(seed):
    """One phase: a row of sources that each feed a few nearby sinks, all on nearly every one of 60 machines."""
    rng = random.Random(seed)
    edges = [Edge(u, 20 + v, Fraction(99)) for v in range(40) for u in range(20) if abs(2 * u - v) <= rng.randint(0, 3)]
    names = tuple(map(str, range(60)))
    graph = Instance(names, (Fraction(1),) * 60, names, (Fraction(1),) * 60, tuple(edges))
    hosts = [range(60) if job < 20 else rng.sample(range(60), 59) for job in range(60)]
    return graph, tuple(Copy(job, machine, Fraction(job)) for job in range(60) for machine in hosts[job])


@pytest.mark.parametrize("seed", range(3))
def test_ball_growing_where_sinks_share_ancestors(seed):
    _, conversion = checked_conversion(*overlapping_paths(seed))
    assert len(conversion.rounds) > 1
    assert len({copy.machine for copy in conversion.schedule}) > 1


def test_the_tree_is_converted_layer_by_layer():
    graph = duplication_tree(layers=5)
    _, conversion = checked_conversion(graph, duplication_tree_schedule(graph))
    assert [len(jobs) for jobs in conversion.rounds] == [2, 2, 4, 16]  # the 8 jobs that end at ρ are crossing


def test_a_useless_early_copy_does_not_decide_the_phase():
    """By its first start, as the paper has it, a would keep the copy that takes 1,000."""
    graph = instance({"a": 1, "b": 1}, "a>b", ["1/1000", 1], 2)
    schedule = Copy(0, 0, Fraction(0)), Copy(0, 1, Fraction(4)), Copy(1, 1, Fraction(5))
    assert graph.makespan(convert(graph, schedule, Fraction(2)).schedule) == 2


@pytest.mark.parametrize(
    "graph",
    [
        pytest.param(({"a": 3}, "", [1, 2]), id="one job"),
        pytest.param(({"a": 0, "b": 0}, "a>b", [1, 1], 0), id="nothing takes time"),
        pytest.param(({"a": 0, "b": 0}, "a>b", [1, 1], 5), id="only delays take time"),
        pytest.param(({"a": 5, "b": 5, "c": 1}, "a>b a>c", [1, 3], "1e-15"), id="10^15 phases"),
    ],
)
def test_edge_cases(graph):
    graph = instance(*graph)
    for seed in range(5):
        assert len(checked_conversion(graph, random_schedule(graph, seed))[0]) == len(graph.jobs)


def test_first_copies_wait_for_what_was_duplicated():
    graph = instance(dict.fromkeys("abc", 1), "a>b a>c", [1, 1], 4)
    schedule = tuple(Copy(job, i, Fraction(start)) for job, i, start in [(0, 0, 0), (1, 0, 1), (0, 1, 0), (2, 1, 1)])
    assert graph.makespan(first_copies(graph, schedule)) == 6


@pytest.mark.parametrize("seed", range(150))
def test_leaving_the_slow_machines_at_most_triples_the_makespan(seed):
    graph = random_instance(seed, jobs=16, machines=6)
    rng, count = random.Random(seed), len(graph.machines) + 2
    speeds = [Fraction(count), *(Fraction(rng.choice(["99/100", "99/100", "1/10", 1, 2])) for _ in range(count - 1))]
    graph = replace(graph, machines=tuple(f"m{i}" for i in range(count)), speeds=tuple(speeds))
    schedule = random_schedule(graph, seed)
    result = without_slow_machines(graph, schedule)
    assert not rules(certificate_for(graph, result, [], len(schedule) > len(graph.jobs)))
    assert all(graph.speeds[copy.machine] >= 1 for copy in result)
    assert graph.makespan(result) <= 3 * graph.makespan(schedule)


def test_leaving_the_slow_machines_can_cost_well_over_double():
    """The fastest machine gets a full load and nearly as much again, all before the job that a long one waits for."""
    sizes = {f"s{i}": 99 for i in range(8)} | {"full": 990, "gate": 1, "long": 490}
    graph = instance(sizes, "gate>long", ["0.99"] * 8 + [5, 10])
    schedule = [Copy(job, job, Fraction(0)) for job in range(8)]
    schedule += [Copy(8, 9, Fraction(0)), Copy(9, 0, Fraction(0)), Copy(10, 8, Fraction(2))]
    schedule[0] = Copy(0, 0, Fraction(2))
    assert not rules(certificate_for(graph, tuple(schedule), [], False))
    assert 2.5 < graph.makespan(without_slow_machines(graph, tuple(schedule))) / graph.makespan(schedule) <= 3
