"""Each rule accepts the most that it proves, and rejects one tick more."""

from fractions import Fraction

import pytest

import proofs_check
from tests.support import document, rules, serial_certificate

JOIN = {"a": 2, "b": 2, "c": 2, "v": 1}, "a>v b>v c>v"


def bound(rule, value, jobs, speeds=(1,), heads=(), **more):
    return {"rule": rule, "value": value, "speeds": list(speeds), "jobs": list(jobs), "heads": list(heads), **more}


def head(rule, job, start, since=0, speed=1, **more):
    return {"rule": rule, "job": job, "speed": speed, "start": start, "since": since, **more}


def judged(graph, evidence, duplication=True):
    return rules(serial_certificate(graph, evidence) | {"duplication": duplication})


def assert_tight(graph, evidence, most, rule, tick=1, duplication=True):
    assert judged(graph, evidence(str(most)), duplication) == set()
    assert judged(graph, evidence(str(Fraction(most) + Fraction(tick))), duplication) == {rule}


def assert_head(graph, rule, job, most, speeds=(1,), tick=1, **more):
    assert_tight(
        graph, lambda start: bound("critical", 0, job, speeds, [head(rule, job, start, **more)]), most, rule, tick
    )


@pytest.mark.parametrize("job", "abc")
def test_critical_is_the_longest_path_at_top_speed(job):
    graph = document({"a": 2, "b": 4, "c": 6}, "a>b b>c", [1, 2], 5)
    assert_tight(graph, lambda value: bound("critical", value, job, [1, 2]), 6, "critical")


def test_critical_takes_the_worst_of_its_jobs():
    assert_tight(document({"a": 1, "b": 4}, "", [1, 1]), lambda value: bound("critical", value, "ab"), 4, "critical")


def test_a_head_counts_toward_the_bound():
    graph = document(*JOIN, [1] * 3, 3)
    assert_tight(graph, lambda value: bound("critical", value, "v", heads=[head("cluster", "v", 5)]), 6, "critical")


def test_a_head_holds_only_for_its_own_class():
    graph = document(*JOIN, [1, 2], 9)
    heads = [head("cluster", "v", 6, speed=1)]
    assert_tight(graph, lambda value: bound("critical", value, "v", [1, 2], heads), "3/2", "critical", "1/2")


def test_a_lower_claim_does_not_undo_a_higher():
    heads = [head("cluster", "v", 5), head("cluster", "v", 3)]
    assert not judged(document(*JOIN, [1] * 3, 3), bound("critical", 6, "v", heads=heads))


@pytest.mark.parametrize(("delay", "most"), [(1, 3), (3, 5), (9, 6)])
def test_cluster_is_the_lesser_of_waiting_and_running_all(delay, most):
    assert_head(document(*JOIN, [1] * 3, delay), "cluster", "v", most)


def test_cluster_minds_each_edges_delay():
    assert_head(document(JOIN[0], "a>v b>v c>v:0", [1] * 3, 9), "cluster", "v", 4)


def test_cluster_sees_only_ancestors_from_since_on():
    graph = document({"a": 2, "b": 2, "x": 2, "c": 2, "v": 1}, "a>v b>v x>c c>v", [1] * 4, 9)
    assert_head(graph, "cluster", "v", 8)
    assert_head(graph, "cluster", "v", 4, since=2)


def test_cluster_counts_all_the_work_behind_an_ancestor():
    """Were x sent, a and b would end at 4 + 2 + 2. So x is local, and y likewise, which takes until 6."""
    graph = document({"x": 1, "y": 1, "a": 2, "b": 2, "v": 1}, "x>a:1 x>b:1 y>a:1 y>b:1 a>v b>v", [1] * 4, 9)
    assert_head(graph, "cluster", "v", 6)


def test_cluster_does_not_charge_a_quick_edge_the_delay_of_a_slow_one():
    """b can have x at once, and a runs last, so x need not be local: y, b, a end at 6."""
    graph = document({"x": 2, "y": 2, "a": 1, "b": 3, "v": 1}, "x>a:3 x>b:0 y>v a>v b>v", [1] * 4, 9)
    assert_head(graph, "cluster", "v", 6)


def test_the_only_fast_machine_gets_results_from_slow_ones():
    graph = {"a": 4, "b": 4, "v": 2}, "a>v b>v"
    assert_head(document(*graph, [1, 2], 1), "cluster", "v", 4, [1, 2], speed=2)
    assert_head(document(*graph, [1, 2, 2], 1), "cluster", "v", 3, [1, 2], speed=2)


def test_window_lets_other_machines_work_until_one_delay_before():
    graph = document({"a": 3, "b": 3, "c": 2, "v": 1}, "a>v b>v c>v", [1, 1], 2)
    assert_head(graph, "window", "v", 5)


def test_window_uses_the_least_delay_of_any_edge():
    graph = document({"a": 3, "b": 3, "c": 2, "v": 1}, "a>v b>v c>v:0", [1, 1], 2)
    assert_head(graph, "window", "v", 4)


def test_window_starts_at_the_ancestors_heads():
    graph = document({"x": 5, "a": 3, "b": 3, "c": 2, "v": 1}, "x>a x>b x>c a>v b>v c>v", [1, 1], 2)
    assert_head(graph, "window", "v", 10, since=5)


def test_window_needs_an_ancestor():
    evidence = bound("critical", 0, "v", heads=[head("window", "v", 1, since=1)])
    assert judged(document(*JOIN, [1, 1], 1), evidence) == {"empty-set"}


def test_prices_on_a_head():
    """Before 5, the other machine must stop at 3: it holds one job, and v's own holds two, of four."""
    graph = document({"a": 2, "b": 2, "c": 2, "d": 2, "v": 1}, "a>v b>v c>v d>v", [1, 1], 1)
    assert_head(graph, "prices", "v", 5, times=[0, 1, 2, 3, 4], prices=[[0, 1, 0, 0], [0, 1, 0, 1]])


def test_energy_spreads_work_between_heads_and_tails():
    graph = document({"x": 5, "a": 3, "b": 3, "c": 2, "y": 7}, "x>a x>b x>c a>y b>y c>y", [1, 1], 0)
    assert_tight(graph, lambda value: bound("energy", value, "abc"), 16, "energy")
    verdict = proofs_check.check(serial_certificate(graph, bound("energy", 16, "abc")))
    assert verdict.binding == "3 jobs cannot start before 5 and need 4 more, then others need 7"
    assert verdict.binding_jobs == ("a", "b", "c")


def test_energy_counts_whole_jobs_of_one_size():
    graph = document({"a": 2, "b": 2, "c": 2, "d": 1}, "", [1, 1])
    assert_tight(graph, lambda value: bound("energy", value, "abc"), 4, "energy")


def test_energy_counts_the_slow_machines():
    graph = document(dict.fromkeys("abcdef", 2), "", [1, 2])
    assert_tight(graph, lambda value: bound("energy", value, "abcdef", [1, 2]), 4, "energy")
    assert_tight(graph, lambda value: bound("energy", value, "abcdef", [2]), 3, "energy")


def test_a_slow_machine_pays_a_delay_or_a_slow_successor():
    graph = document({"a": 2, "b": 2, "c": 2, "y": 8}, "a>y b>y c>y", [1, 2], 1)
    assert_tight(graph, lambda value: bound("energy", value, "abc", [1, 2]), 7, "energy")


def test_prices_count_jobs_that_cover_a_moment():
    graph = document({"a": 5, "b": 6, "c": 6}, "", [1, 1])
    evidence = lambda value: bound("prices", value, "abc", times=[4, 5], prices=[["1/3"]])  # noqa: E731
    assert_tight(graph, evidence, 10, "prices")


def test_a_job_may_hide_between_two_dear_moments():
    graph = document({"a": 2, "b": 1}, "", [1])
    evidence = bound("prices", 5, "ab", times=[0, 1, 3, 4], prices=[[1, 0, 1]])
    assert judged(graph, evidence) == {"prices"}


@pytest.mark.parametrize(("times", "prices"), [([0, 3, 4, 5], [2, 0, 4]), ([1, 2, 3, 6], [4, 0, 2])])
def test_a_job_may_be_cheapest_where_only_its_end_or_only_its_start_meets_a_moment(times, prices):
    graph = document({"a": 2, "b": 2, "c": 2, "z": 0}, "a>z", [1], 1)
    assert judged(graph, bound("prices", 7, "abc", times=times, prices=[prices])) == {"prices"}


def test_tails_from_the_reversed_graph_need_one_copy_per_job():
    graph = document({"v": 1, "a": 2, "b": 2, "c": 2}, "v>a v>b v>c", [1] * 3, 3)
    evidence = lambda value: bound("critical", value, "v", tails=[head("cluster", "v", 5)])  # noqa: E731
    assert_tight(graph, evidence, 6, "critical", duplication=False)
    assert judged(graph, evidence(6), duplication=True) == {"tails"}


@pytest.mark.parametrize(
    ("rule", "evidence"),
    [
        ("grain", bound("critical", "2.5", "v")),
        ("grain", bound("critical", 3, "v", heads=[head("cluster", "v", "2.5")])),
        ("classes", bound("critical", 3, "v", speeds=["1/2"])),
        ("classes", bound("critical", 3, "v", heads=[head("cluster", "v", 2, speed=2)])),
        ("empty-set", bound("energy", 3, "")),
        ("repeated-member", bound("energy", 4, "aaaaaa")),
        ("unknown-rule", bound("critical", 3, "v", heads=[head("guess", "v", 9)])),
        ("negative-multiplier", bound("prices", 9, "a", times=[20, 21], prices=[[-1]])),
        ("prices", bound("prices", 9, "a", times=[21, 20], prices=[[1]])),
        ("prices", bound("prices", 9, "a", times=[0, 9], prices=[[0]])),
        ("format", bound("prices", 9, "a", times=[0, 9], prices=[[1], [1]])),
        ("format", bound("prices", 9, "a", times=[0, 9], prices=[[1, 1]])),
        ("format", bound("critical", 3, "v", times=[0, 9])),
    ],
)
def test_malformed_evidence(rule, evidence):
    assert judged(document(*JOIN, [1] * 3, 3), evidence) == {rule}
