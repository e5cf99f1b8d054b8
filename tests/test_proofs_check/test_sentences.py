"""What the checker prints beside its verdict is true."""

import json
from fractions import Fraction

import pytest

import dagcert
import proofs_check
from tests.support import bare_certificate, document, instance, rules, serial_certificate
from tests.test_proofs_check.test_bounds.test_rules import bound, head
from tests.test_proofs_check.test_theorem.test_lemmas import certificate_of


def test_a_negative_bound_is_no_lower_bound():
    certificate = serial_certificate(document({"a": 3}), bound("critical", -3, "a"))
    assert rules(certificate) == {"lower-bound"}
    verdict = proofs_check.check(certificate | {"lower_bound": 0})
    assert (verdict.ratio, verdict.binding) == (None, "no job starts before 0")


def test_a_bound_is_not_split_into_parts_that_hold_on_different_machines():
    """The three can be done at 2, and only those on slow machines are followed by more than 5."""
    graph = document({"a": 2, "b": 2, "c": 2, "v": 10}, "a>v b>v c>v", [1, 1, 2], 3)
    verdict = proofs_check.check(serial_certificate(graph, bound("energy", 8, "abc", [1, 2])))
    assert verdict.binding == "3 jobs cannot start before 0, and they and the jobs that follow last until 8 or later"


def test_a_bound_below_the_head_names_no_negative_time():
    verdict = proofs_check.check(serial_certificate(document({"a": 5, "b": 1}, "a>b"), bound("critical", 2, "b")))
    assert verdict.binding == "b cannot start before 5, and it and the jobs that follow last until 2 or later"


def test_an_unrelated_job_does_not_bind():
    graph = document({"a": 5, "b": 5, "c": 1}, "a>b", [1, 1])
    assert proofs_check.check(serial_certificate(graph, bound("critical", 10, "abc"))).binding_jobs == ("a", "b")


@pytest.mark.parametrize(("duplication", "headline"), [(False, "optimal without duplication"), (True, "optimal")])
def test_the_headline_says_which_schedules_it_is_about(duplication, headline):
    graph = document({"v": 1, "a": 2, "b": 2}, "v>a v>b", [1, 1], 9)
    single = serial_certificate(graph, bound("critical", 5, "v", tails=[head("cluster", "v", 4)]))
    copies = [("v", "m0", 0), ("v", "m1", 0), ("a", "m0", 1), ("b", "m1", 1)]
    double = bare_certificate(graph, copies, 3, [bound("critical", 3, "v")], 3)
    verdict = proofs_check.check((double if duplication else single) | {"duplication": duplication})
    assert str(verdict).splitlines()[0] == f"verified, {headline}"
    assert verdict.to_json()["duplication"] is duplication


@pytest.mark.parametrize(
    ("spoiled", "named"), [({}, True), ({"point": {"value": Fraction(10**6)}}, False), ({"overlap": 10**6}, False)]
)
def test_theorem_1_is_named_only_for_the_papers_parameters(spoiled, named):
    claim = proofs_check.check(certificate_of(instance({"a": 1, "b": 1}, "a>b", [1], 9), **spoiled)).claims[-1]
    assert "* optimum +" in claim
    assert ("Theorem 1" in claim) is named


def test_theorem_3_is_named_only_for_the_instances_delay():
    certificate = dagcert.deduplicate(
        [("a", "m0", 0), ("b", "m0", 1)], instance=document({"a": 1, "b": 1}, "a>b", [1], 9)
    )
    certificate = certificate.certificate
    assert "Theorem 3" in proofs_check.check(certificate).claims[-1]
    certificate["instance"]["delay"], certificate["bounds"], certificate["lower_bound"] = 1, [], 0
    assert proofs_check.check(certificate).claims[-1].startswith("with a delay of 9 on every edge, makespan 2")


def test_a_message_may_quote_a_number_of_any_length():
    certificate = bare_certificate(document({"a": 1}), [("a", "m0", 0)], 1)
    certificate["instance"]["jobs"][0]["size"] = -(10**5000)
    assert "found -1e+5000" in str(proofs_check.check(certificate))
    json.dumps(proofs_check.check(certificate).to_json())
