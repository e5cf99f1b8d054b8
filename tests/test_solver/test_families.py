"""The families have the shapes that their definitions give, and the comparisons of Appendix C their known values."""

import math
from collections import Counter
from fractions import Fraction

import pytest

from benchmarks.paper.programs import same_machine_value, same_phase_value, time_indexed_value
from dagcert.certify.pipeline import certificate_for
from dagcert.solver.families import FAMILIES, everyday, gaps
from dagcert.solver.families.graph import ParameterError
from dagcert.solver.paper.algorithm2 import algorithm2
from tests.support import ancestor_sets, instance, rules


@pytest.mark.parametrize(
    ("family", "shape", "jobs", "edges", "machines", "delay"),
    [
        ("layered", {"layers": 3, "width": 5, "degree": 4}, 15, 40, 8, 4),
        ("fork-join", {"layers": 2, "width": 3}, 9, 12, 8, 4),
        ("out-tree", {"layers": 3, "degree": 3}, 13, 12, 8, 4),
        ("in-tree", {"layers": 3, "degree": 3}, 13, 12, 8, 4),
        ("fft", {"width": 8}, 32, 48, 8, 4),
        ("cholesky", {"width": 4}, 20, 30, 8, 4),
        ("stencil", {"layers": 3, "width": 4}, 12, 20, 8, 4),
        ("expander", {"layers": 4, "degree": 2}, 256, 384, 16, 16),
        ("expander", {"layers": 2, "degree": 3, "width": 10}, 20, 30, 3, 9),
        ("duplication-tree", {"layers": 4}, 16, 15, 8, 4),
        ("complete-layers", {"width": 3}, 9, 18, 3, 3),
        ("chain-with-fans", {"width": 3}, 12, 11, 9, 3),
        ("mixed-speed-copies", {"width": 3}, 27, 54, 10, 3),
    ],
)
def test_sizes(family, shape, jobs, edges, machines, delay):
    graph = FAMILIES[family](**shape)
    assert len(set(graph.jobs)) == len(graph.order) == jobs
    assert len(set(graph.edges)) == len(graph.edges) == edges
    assert (len(graph.machines), {edge.delay for edge in graph.edges}) == (machines, {delay})


def test_every_output_of_the_fft_needs_every_input():
    assert all(before >= set(range(8)) for before in ancestor_sets(everyday.fft(width=8))[-8:])


def test_trees_point_the_right_way():
    assert Counter(map(len, everyday.out_tree(layers=3).successors)) == {2: 3, 0: 4}
    assert Counter(map(len, everyday.in_tree(layers=3).predecessors)) == {2: 3, 0: 4}


def test_cholesky_does_the_work_of_its_matrix():
    """The work grows with the cube of the side, and a tile's own factorisation is the unit."""
    graph = everyday.cholesky(width=5)
    assert sum(graph.sizes) == 5**3
    assert len(ancestor_sets(graph)[-1]) == len(graph.jobs) - 1


def test_the_seed_decides_edges_and_sizes():
    first, again, other = (everyday.layered(spread=9, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.edges != other.edges
    assert first.sizes != other.sizes
    assert set(first.sizes) == set(range(1, 10))


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("expander", {"layers": 10**9}),
        ("expander", {"layers": 9}),
        ("duplication-tree", {"layers": 10**9}),
        ("in-tree", {"degree": 10**9}),
        ("complete-layers", {"width": 101}),
        ("mixed-speed-copies", {"width": 10**400}),
        ("stencil", {"width": 10**30}),
    ],
)
def test_the_size_limit(family, shape):
    with pytest.raises(ParameterError, match="use smaller parameters"):
        FAMILIES[family](**shape)


@pytest.mark.parametrize("width", [2, 4])
def test_two_programs_see_no_delay_on_the_complete_layers(width):
    graph = gaps.complete_layers(width=width)
    assert same_machine_value(graph) == pytest.approx(width)
    assert time_indexed_value(graph) == width


def test_the_programs_on_a_chain():
    """The same-phase program has no durations. On one machine, only its load row sees the work."""
    chain = dict.fromkeys("abcd", 1), "a>b b>c c>d"
    assert same_machine_value(instance(*chain, [1] * 4, 9)) == pytest.approx(4)
    assert time_indexed_value(instance(*chain, [1] * 4, 9)) == 4
    assert same_phase_value(instance(*chain, [1] * 4, 9)) == pytest.approx(1)
    assert same_phase_value(instance(*chain, [1], 9)) == pytest.approx(4)


def test_the_same_phase_program_charges_for_a_full_phase():
    """Only 2 of the 8 predecessors fit in v's phase, so v waits for three quarters of the delay."""
    graph = instance(dict.fromkeys("abcdefghv", 1), " ".join(f"{job}>v" for job in "abcdefgh"), [1] * 9, 2)
    assert same_phase_value(graph) == pytest.approx(1.5)


@pytest.mark.parametrize("family", sorted(FAMILIES.keys() - {"cholesky"}))
def test_algorithm_2_is_valid(family):
    graph = FAMILIES[family]()
    for order in (graph.order, graph.order[::-1]):
        assert not rules(certificate_for(graph, algorithm2(graph, graph.edges[0].delay, order), [], True))


def test_algorithm_2_duplicates_while_half_is_new():
    graph = instance(dict.fromkeys("abcd", 1), "a>b b>c b>d", [1, 1, 1], 5)
    assert algorithm2(graph, Fraction(5)) == ((0, 0, 0), (0, 1, 0), (1, 1, 1), (2, 0, 7), (3, 1, 7))


def test_algorithm_2_needs_unit_sizes():
    with pytest.raises(ValueError, match="size 1"):
        algorithm2(everyday.cholesky(), Fraction(4))


@pytest.mark.parametrize("width", [16, 24])
def test_algorithm_2_is_not_quadratic_on_the_chain_with_fans(width):
    """Lemma C.1 claims a makespan of ρ². But a round goes on until over half of the remaining chain is placed."""
    graph = gaps.chain_with_fans(width=width)
    fans_first = sorted(graph.order, key=lambda job: bool(graph.successors[job]))
    for order in (graph.order, fans_first):
        makespan = graph.makespan(algorithm2(graph, Fraction(width), order))
        assert makespan <= 2 * width * math.log2(width) < width**2
