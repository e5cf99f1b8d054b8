import os
import random
import signal
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

import dagcert
import proofs_check
from dagcert.certify.pipeline import certificate_for
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.derived import mirrored
from dagcert.solver.model import ELSEWHERE, Edge, Instance
from dagcert.solver.network import Link
from dagcert.solver.reduction import essential
from dagcert.solver.search.annealing import Annealer
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.first import first_sequence
from dagcert.solver.search.graph import BITS, MASK
from dagcert.solver.search.graph import mirrored as mirrored_graph
from dagcert.solver.search.listing import Recipe, list_schedule
from dagcert.solver.search.portfolio import Portfolio
from dagcert.solver.search.recipes import Recipes, depth_first
from dagcert.solver.search.window import make_tables, survey
from dagcert.solver.threads import ThreadPool
from dagcert.solver.timing import Clock, earliest_schedule, without_useless_copies
from tests.support import EXAMPLE, instance, random_instance

PLATFORMS = ["links", "hosts", "times", "links hosts times"]


def listed(graph, order, hosts, depth, thrift, has_time_for=lambda _: True, **charges):
    return list_schedule(graph, order, Recipe(hosts, depth, thrift, 0.0, **charges), 1.0, None, has_time_for)


def random_platform(seed, features, jobs, machines):
    rng, graph = random.Random(seed), random_instance(seed, jobs, machines)
    names = graph.machines
    graph = replace(graph, kinds=tuple(rng.choice("abc") for _ in names))
    if "links" in features:
        ends = [*sorted(set(graph.kinds)), *names[:3]]
        pairs = [(a, b) for a in ends for b in ends if (a in names) == (b in names) and rng.random() < 0.7]
        links = {pair: Link(Fraction(rng.randrange(3)), Fraction(rng.randrange(9), 4)) for pair in pairs}
        data = {edge[:2]: Fraction(rng.randrange(6)) for edge in graph.edges}
        graph = replace(graph, links=links, data=data, default_link=Link(None, Fraction(1)))
    if "hosts" in features:
        graph = replace(graph, hosts=tuple(rng.choice(["g", "h", "i", None]) for _ in names))
    if "times" in features:
        choices = [None, None, *map(Fraction, (0, 1, 2, 7))]
        times = {
            job: {kind: rng.choice(choices) for kind in graph.kinds} | {rng.choice(names): rng.choice(choices[2:])}
            for job in graph.order
            if rng.random() < 0.8
        }
        graph = replace(graph, times=times)
    return graph


def platform(times, edges, **fields):
    """Jobs with a time per machine, and edges (source, target, data) that have no delay."""
    machines = tuple(f"m{index}" for index in range(len(times[0])))
    rows = [
        {name: Fraction(time) for name, time in zip(machines, row, strict=True) if time is not None} for row in times
    ]
    return Instance(
        tuple(f"j{job}" for job in range(len(times))),
        (Fraction(0),) * len(times),
        machines,
        (Fraction(1),) * len(machines),
        tuple(Edge(source, target, Fraction(0)) for source, target, _ in edges),
        times={job: row | {ELSEWHERE: None} for job, row in enumerate(rows)},
        data={(source, target): Fraction(data) for source, target, data in edges},
        default_link=Link(None, Fraction(1)),
        **fields,
    )


def leaders(graph, duplication, effort):
    """The checked makespans of the search alone, stage by stage."""
    encoding, makespans = Encoding(essential(graph)), []
    for leader in Portfolio(encoding.graph, duplication, 0, 0.0, ThreadPool(Budget(effort))).leaders():
        schedule = earliest_schedule(Clock(graph), encoding.decode(leader.codes))
        assert proofs_check.check(certificate_for(graph, schedule, [], duplication)).ok
        makespans.append(graph.makespan(schedule))
    return makespans


def searched(graph, duplication):
    return leaders(graph, duplication, 0.3)[-1]


@pytest.mark.parametrize("duplication", [True, False])
@pytest.mark.parametrize("seed", range(50))
def test_tiny_instances_are_solved_to_the_optimum(seed, duplication):
    graph = random_instance(seed, jobs=6, machines=3)
    result = dagcert.solve(graph, duplication=duplication)
    assert result.lower_bound <= optimum(graph, duplication) == result.makespan


@pytest.mark.parametrize("seed", range(12))
def test_annealing_in_windows_keeps_the_sequence_legal_and_its_makespan_true(seed):
    graph, duplication = random_instance(seed, jobs=400, machines=12), bool(seed % 3)
    encoding = Encoding(essential(graph))
    annealer = Annealer(encoding.graph, duplication, random.Random(seed))
    start = annealer.tidy(
        listed(encoding.graph, np.arange(len(graph.jobs)), np.arange(len(encoding.machines)), 8 * duplication, 0.0)[0]
    )
    found = annealer.anneal(start, 5e6, 0.0, Budget())
    schedule = earliest_schedule(Clock(graph), encoding.decode(found.codes))
    assert proofs_check.check(certificate_for(graph, schedule, [], duplication)).ok
    assert found.makespan <= start.makespan
    assert float(graph.makespan(schedule) / encoding.unit) == pytest.approx(found.makespan)


@pytest.mark.parametrize("features", PLATFORMS)
@pytest.mark.parametrize(
    ("seed", "jobs", "machines"), [(0, 9, 4), (1, 30, 8), (2, 250, 12), (3, 250, 12), (5, 120, 200)]
)
def test_on_a_platform_each_sequence_is_legal_and_its_makespan_true(features, seed, jobs, machines):
    graph, duplication = random_platform(seed, features, jobs, machines), bool(seed % 2)
    encoding, clock = Encoding(essential(graph)), Clock(graph)
    annealer = Annealer(encoding.graph, duplication, random.Random(seed))
    recipes = Recipes(encoding.graph, random.Random(seed))
    found = [annealer.tidy(recipes.follow(recipe, duplication)[0]) for recipe in islice(recipes, 20)]
    found.append(annealer.anneal(max(found, key=lambda candidate: candidate.makespan), 2e6, 0.0, Budget()))
    for candidate in found[::-4]:
        schedule = earliest_schedule(clock, encoding.decode(candidate.codes))
        assert encoding.scaled(graph.makespan(schedule)) == pytest.approx(candidate.makespan)
        assert proofs_check.check(certificate_for(graph, schedule, [], duplication)).ok


@pytest.mark.parametrize("features", PLATFORMS)
def test_the_mirrored_graph_is_that_of_the_mirrored_instance(features):
    graph = random_platform(4, features, 30, 8)
    encoding, sequence = Encoding(graph), np.arange(len(graph.jobs))
    mirror = mirrored_graph(encoding.graph)
    codes = listed(mirror, sequence, np.arange(len(mirror.shape)), 0, 0.0)[0]
    found = Annealer(mirror, False, random.Random(0)).tidy(codes)
    copies = [(graph.order[-1 - graph.rank[job]], machine) for job, machine in encoding.decode(found.codes)]
    exact = graph.makespan(earliest_schedule(Clock(mirrored(graph)), copies))
    assert encoding.scaled(exact) == pytest.approx(found.makespan)


@pytest.mark.parametrize("features", ["", *PLATFORMS])
@pytest.mark.parametrize("seed", range(4))
def test_the_first_sequence_is_legal_and_near_the_compiled_listed(features, seed):
    graph = random_platform(seed, features, 80, 8)
    encoding, clock = Encoding(graph), Clock(graph)
    first = earliest_schedule(clock, encoding.decode(first_sequence(encoding.graph)))
    assert proofs_check.check(certificate_for(graph, first, [], False)).ok
    codes, _ = Recipes(encoding.graph, random.Random(0)).follow(
        Recipe(np.arange(len(encoding.graph.shape)), 0, 0.0, 0.5), False
    )
    assert graph.makespan(first) <= graph.makespan(earliest_schedule(clock, encoding.decode(codes))) * Fraction(3, 2)


def test_a_host_shares_one_copy_among_its_cores():
    graph = platform([[1] * 4] + [[5] * 4] * 4, [(0, job, 20) for job in range(1, 5)], hosts=("g", "h", "g", "h"))
    assert (searched(graph, True), searched(graph, False)) == (6, 11)


def test_a_link_has_a_direction():
    links = {("m0", "m2"): Link(None, Fraction(9)), ("m2", "m0"): Link(None, Fraction(0))}
    assert searched(platform([[1, 2, None], [None, None, 1]], [(0, 1, 1)], links=links), False) == 4


def test_a_copy_goes_where_its_link_is_fast_if_it_may_not_run_beside_its_consumer():
    links = {("m0", "m2"): Link(None, Fraction(0)), ("m1", "m3"): Link(None, Fraction(0))}
    times = [[1, 1, None, None], [None, None, 1, None], [None, None, None, 1]]
    graph = platform(times, [(0, 1, 7), (0, 2, 7)], links=links)
    assert (searched(graph, True), searched(graph, False)) == (2, 9)


def test_transfers_matter_when_every_job_can_take_no_time():
    assert searched(platform([[0, 3], [2, 0], [0, 4]], [(0, 1, 5), (1, 2, 5)]), True) == 2


def test_a_slow_machine_is_kept_for_the_job_that_needs_it(monkeypatch):
    monkeypatch.setattr("dagcert.solver.search.encoding.MAX_CELLS", 3)
    graph = platform([[1, 2, 50], [1, 2, 50], [None, None, 3]], [])
    assert Encoding(graph).machines == [0, 2]
    assert searched(graph, False) == 3


def test_list_scheduling_looks_ahead():
    encoding = Encoding(platform([[1, 2], [30, 1]], [(0, 1, 20)]))
    for foresight, machine in [(0.0, 0), (1.0, 1)]:
        codes = listed(encoding.graph, np.arange(2), np.arange(2), 0, 0.0, foresight=foresight)[0]
        assert encoding.decode(codes) == [(0, machine), (1, 1)]


def test_list_scheduling_duplicates_a_whole_chain():
    graph = instance({"a": 1, "b": 1, "x": 9, "y": 9}, "a>b b>x b>y", [1, 1], 20)
    encoding = Encoding(graph)
    sequence = encoding.decode(listed(encoding.graph, np.arange(4), np.arange(2), 8, 0.0)[0])
    assert Counter(job for job, _ in sequence) == {0: 2, 1: 2, 2: 1, 3: 1}


def test_the_first_sequence_is_no_longer_than_on_the_best_machine_alone():
    graph = instance(dict.fromkeys("abcd", 2), "a>d b>d c>d", [1, 2, 1], 50)
    assert Encoding(graph).decode(first_sequence(Encoding(graph).graph)) == [(job, 1) for job in range(4)]


def test_list_scheduling_goes_on_without_copies_when_time_is_short(monkeypatch):
    graph = dagcert.generate("layered", layers=20, width=5, degree=2, machines=6, delay=9)
    encoding, asked = Encoding(graph), []
    given = encoding.graph, np.arange(100), np.arange(6), 8, 0.0
    whole = listed(*given)[0]
    monkeypatch.setattr("dagcert.solver.search.listing.BATCH", 30)
    assert listed(*given)[0].tolist() == whole.tolist()
    codes = listed(*given, has_time_for=lambda copies: asked.append(copies) or len(asked) < 2)[0]
    assert 0 < asked[0] < asked[1] == len(codes) - 100 < len(whole) - 100
    schedule = earliest_schedule(Clock(graph), encoding.decode(codes))
    assert proofs_check.check(certificate_for(graph, schedule, [], True)).ok


def test_list_scheduling_fills_a_gap():
    graph = instance({"a": 5, "b": 5, "c": 1, "d": 2}, "a>c b>c", [1, 1], 2)
    encoding = Encoding(graph)
    sequence = encoding.decode(listed(encoding.graph, np.arange(4), np.arange(2), 0, 0.0)[0])
    assert (3, 0, 5) in earliest_schedule(Clock(graph), sequence)


def stencil(width, layers, machines, delay):
    """Unit jobs, each of which needs the three nearest in the layer before."""
    jobs = {f"j{layer}_{place}": 1 for layer in range(layers) for place in range(width)}
    edges = [
        f"j{layer - 1}_{other}>j{layer}_{place}"
        for layer in range(1, layers)
        for place in range(width)
        for other in range(max(0, place - 1), min(width, place + 2))
    ]
    return instance(jobs, " ".join(edges), [1] * machines, delay)


def test_affinity_keeps_the_inputs_of_a_job_together():
    encoding = Encoding(instance(dict.fromkeys("abcdxy", 1), "a>x b>x c>y d>y", [1, 1], 10))
    annealer, order = Annealer(encoding.graph, False, random.Random(0)), depth_first(encoding.graph).argsort()
    apart, together = (
        annealer.tidy(listed(encoding.graph, order, np.arange(2), 0, 0.0, affinity=affinity)[0]).makespan
        for affinity in (0.0, 3.0)
    )
    assert together == 3 < 12 <= apart


@pytest.mark.parametrize("seed", range(5))
def test_the_depth_first_order_is_topological(seed):
    graph = Encoding(random_instance(seed, jobs=60, machines=2)).graph
    places = depth_first(graph)
    assert sorted(places) == list(range(len(places)))
    assert (places[graph.inputs] < np.repeat(places, np.diff(graph.input_start))).all()


def test_locality_finishes_one_chain_before_the_next():
    encoding = Encoding(instance(dict.fromkeys("abcxyz", 1), "a>b b>c x>y y>z", [1], 1))
    recipes = Recipes(encoding.graph, random.Random(0))
    for locality, switches in [(0.0, 5), (20.0, 1)]:
        codes = recipes.follow(Recipe(np.arange(1), 0, 0.0, 0.5, locality=locality), False)[0]
        assert np.count_nonzero(np.diff([job < 3 for job, _ in encoding.decode(codes)])) == switches


def test_strips_pipeline_a_grid():
    jobs = {f"j{row}_{column}": 1 for row in range(16) for column in range(16)}
    edges = [f"j{a}_{b}>j{a}_{b + 1} j{b}_{a}>j{b + 1}_{a}" for a in range(16) for b in range(15)]
    encoding = Encoding(instance(jobs, " ".join(edges), [1] * 4, 10))
    recipes, annealer = Recipes(encoding.graph, random.Random(0)), Annealer(encoding.graph, False, random.Random(0))
    free, loyal = (
        annealer.tidy(recipes.follow(Recipe(np.arange(4), 0, 0.0, 0.5, loyalty=loyalty), False)[0])
        for loyalty in (0.0, 30.0)
    )
    assert np.bincount(loyal.codes & MASK).tolist() == [64] * 4
    assert loyal.makespan < 0.9 * free.makespan


def test_later_recipes_vary_the_best():
    recipes = Recipes(Encoding(stencil(4, 3, 2, 1)).graph, random.Random(0))
    recipes.rate(Recipe(np.arange(2), 5, 0.0, 0.5), 10.0)
    recipes.rate(Recipe(np.arange(2), 7, 0.0, 0.5), 11.0)
    depths = Counter(recipe.depth for recipe in islice(recipes, 100))
    assert depths[5] > 20
    assert depths[7] == 0


def test_only_blur_feels_a_second_critical_transfer():
    def makespan(edges, blur):
        graph = Encoding(instance(dict.fromkeys("abc", 1), edges, [1] * 3, 10)).graph
        codes = np.arange(3) << BITS | np.arange(3)
        return survey(graph, make_tables(graph, 3, 3), codes, 0, 0, blur)[0]

    assert makespan("a>c", 0.0) == makespan("a>c b>c", 0.0) == makespan("a>c", 4.0) == 12
    assert makespan("a>c b>c", 4.0) == 13


def test_with_long_delays_the_search_finds_tiles():
    assert searched(stencil(24, 6, 12, 10), False) <= 42  # a transfer after each layer would take 62


def test_with_a_huge_delay_each_component_stays_on_one_machine():
    jobs = {f"{part}{index}": 1 for part in "abc" for index in range(30)}
    graph = instance(jobs, " ".join(f"{job}>{job[0]}0" for job in jobs if job[1:] != "0"), [1] * 3, 1000)
    assert leaders(graph, False, 0.01)[0] == 30


def test_useless_copies_are_dropped():
    clock = Clock(instance({"a": 1, "b": 1, "c": 1}, "a>b a>c", [1, 1, 1], 5))
    assert without_useless_copies(clock, [(0, 0), (0, 1), (0, 2), (1, 0), (2, 1), (2, 2)]) == [
        (0, 0),
        (0, 1),
        (1, 0),
        (2, 1),
    ]


def test_an_implied_edge_is_dropped_only_if_its_delay_is_implied_too():
    sizes = {"a": 1, "b": 1, "c": 1}
    assert len(essential(instance(sizes, "a>b b>c a>c", delay=2)).edges) == 2
    assert len(essential(instance(sizes, "a>b b>c a>c:9", delay=2)).edges) == 3


def test_the_search_is_skipped_once_the_bound_is_met():
    stages = []
    assert dagcert.solve(instance({"a": 1, "b": 1}, "", [1, 1]), progress=stages.append).optimal
    assert not any("annealing" in stage for stage in stages)


def test_the_search_beats_the_reference():
    best, paper = (dagcert.solve(EXAMPLE, algorithm=algorithm, effort="quick") for algorithm in ("best", "paper"))
    assert best.makespan < paper.makespan
    assert best.certificate["theorem"] == paper.certificate["theorem"]


@pytest.mark.parametrize(
    "stage", ["linear program", "list scheduling", "annealing, round 2", "lower bound from prices"]
)
def test_ctrl_c_at_any_stage_leaves_a_checked_certificate(cli, monkeypatch, stage):
    sent = []

    def interrupt_once(text):
        if text.startswith(stage) and not sent:
            sent.append(text)
            os.kill(os.getpid(), signal.SIGINT)

    cli("generate", "layered", "--layers", "5", "--degree", "3", "-o", "hard.json")
    monkeypatch.setattr("dagcert.api.solve.Budget", lambda *given: Budget(*given[:3], interrupt_once, *given[4:]))
    status, _, err = cli("solve", "hard.json", "--effort", "quick", "-o", "c.json")
    assert (status, len(sent)) == (0, 1)
    assert "stopped early" in err
    assert cli("check", "c.json").status == 0
