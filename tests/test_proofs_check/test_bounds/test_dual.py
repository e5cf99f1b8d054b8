import pytest

import proofs_check
from tests.support import document, rules, serial_certificate

JOIN = {"a": 2, "b": 2, "c": 2, "d": 2, "v": 0}, "a>v b>v c>v d>v"


def dual(value, lp_value=None, **parts):
    empty = {"delay": 0, "speeds": [1], "loads": [0], "completions": [], "precedences": [], "cuts": []}
    return {"rule": "lp-dual", "value": value, "lp_value": lp_value or value, **empty, **parts}


def cut_dual(value, lp_value, speeds, ancestors="abcd", multiplier="1/8"):
    """S_v >= 2·(8 - 2·2)/8 = 1 by the cut at speed 2, and C >= S_v."""
    cut = {"job": "v", "speed": 2, "ancestors": list(ancestors), "multiplier": multiplier}
    completion = {"job": "v", "multiplier": 1}
    return dual(value, lp_value, delay=2, speeds=speeds, loads=[0] * len(speeds), cuts=[cut], completions=[completion])


def test_load_rows_prove_the_load_bound():
    graph = document({"a": 3, "b": 3}, speeds=[1, 2])
    assert proofs_check.check(serial_certificate(graph, dual(2, speeds=[1, 2], loads=[1, 1]))).lower_bound == 2


def test_precedence_rows_prove_the_path_bound_without_halving():
    graph = document({"a": 3, "b": 5}, "a>b", speeds=[1, 2])
    rows = {"precedences": [{"from": "a", "to": "b", "multiplier": 1}], "completions": [{"job": "b", "multiplier": 1}]}
    assert proofs_check.check(serial_certificate(graph, dual(4, speeds=[2], **rows))).lower_bound == 4


def test_an_unbalanced_multiplier_is_paid_for():
    graph = document({"a": 3, "b": 5}, "a>b")
    rows = {"precedences": [{"from": "a", "to": "b", "multiplier": 9}], "completions": [{"job": "b", "multiplier": 1}]}
    assert rules(serial_certificate(graph, dual(32, **rows))) == {"dual-value"}
    assert not rules(serial_certificate(graph, dual("32/9", **rows)))


def test_a_dual_that_omits_the_slow_machines():
    graph = document(dict.fromkeys("abcdefghijk", 1), speeds=[10, 1])
    assert rules(serial_certificate(graph, dual("11/10", speeds=[10], loads=[1]))) == {"dual-value"}
    assert rules(serial_certificate(graph, dual("11/10", speeds=[1, 10], loads=[0, 1]))) == {"dual-value"}
    assert not rules(serial_certificate(graph, dual(1, speeds=[10], loads=[1])))


@pytest.mark.parametrize("speeds", [[1], [2, 1], [1, 1, 2], [1, 2, 3], [0, 2]])
def test_classes_cover_the_machines(speeds):
    graph = document({"a": 1}, speeds=[1, 2])
    assert rules(serial_certificate(graph, dual(0, speeds=speeds, loads=[0] * len(speeds)))) == {"dual-classes"}


def test_cuts_halve_the_value_on_unequal_speeds():
    graph = document(*JOIN, speeds=[1, 2], delay=2)
    assert not rules(serial_certificate(graph, cut_dual("1/2", 1, [1, 2])))
    assert rules(serial_certificate(graph, cut_dual(1, 1, [1, 2]))) == {"dual-halving"}
    assert rules(serial_certificate(graph, cut_dual(1, 1, [2]))) == {"dual-halving"}


def test_cuts_cost_nothing_on_equal_speeds():
    assert not rules(serial_certificate(document(*JOIN, speeds=[2, 2], delay=2), cut_dual(1, 1, [2])))


def test_the_delay_is_at_most_the_least_of_any_edge():
    graph = document(JOIN[0], "a>v b>v c>v d>v:1", speeds=[2, 2], delay=2)
    assert rules(serial_certificate(graph, cut_dual(1, 1, [2]))) == {"dual-delay"}


def test_a_cut_on_a_job_that_is_no_ancestor():
    graph = document(JOIN[0], "a>v b>v c>v", speeds=[2, 2], delay=2)
    assert rules(serial_certificate(graph, cut_dual(1, 1, [2]))) == {"cut-ancestor"}


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("cut-ancestor", {"ancestors": "abcdv"}),
        ("empty-set", {"ancestors": ""}),
        ("repeated-member", {"ancestors": "aabc"}),
        ("negative-multiplier", {"multiplier": "-1/8"}),
    ],
)
def test_malformed_cuts(rule, change):
    graph = document(*JOIN, speeds=[2, 2], delay=2)
    assert rules(serial_certificate(graph, cut_dual(1, 1, [2], **change))) == {rule}


@pytest.mark.parametrize(
    ("rule", "rows"),
    [
        ("negative-multiplier", {"loads": [-1]}),
        ("negative-multiplier", {"completions": [{"job": "a", "multiplier": -1}]}),
        ("negative-multiplier", {"precedences": [{"from": "a", "to": "b", "multiplier": -1}]}),
        ("dual-edge", {"precedences": [{"from": "b", "to": "a", "multiplier": 1}]}),
        ("dual-classes", {"cuts": [{"job": "b", "speed": "1/2", "ancestors": ["a"], "multiplier": 0}]}),
    ],
)
def test_malformed_rows(rule, rows):
    assert rules(serial_certificate(document({"a": 1, "b": 1}, "a>b"), dual(0, **rows))) == {rule}
