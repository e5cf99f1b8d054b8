import pytest

import proofs_check
from tests.support import bare_certificate, document, rules

GRAPH = document({"load": 4, "fit": 2, "mark": 0}, "load>fit", speeds=[1, 2], delay=5)
MARK = ("mark", "m0", 0)


@pytest.mark.parametrize(
    ("copies", "makespan"),
    [
        pytest.param([("load", "m0", 0), ("fit", "m0", 4), MARK], 6, id="touching"),
        pytest.param([("load", "m0", 0), ("fit", "m1", 9), MARK], 10, id="arrives just in time"),
        pytest.param([("load", "m0", 0), ("load", "m1", 0), ("fit", "m1", 2), MARK], 4, id="a local copy"),
        pytest.param([("load", "m0", 0), ("fit", "m0", 4), ("mark", "m0", 2)], 6, id="zero size inside a run"),
        pytest.param([("load", "m1", 0), ("fit", "m0", 7), ("load", "m0", 9), MARK], 13, id="a late local copy"),
        pytest.param([("load", "m1", 0, 2), ("fit", "m1", "7/3", "10/3"), MARK], "10/3", id="stated ends"),
    ],
)
def test_valid(copies, makespan):
    assert proofs_check.check(bare_certificate(GRAPH, copies, makespan)).ok


@pytest.mark.parametrize(
    ("rule", "copies", "makespan"),
    [
        ("missing-job", [("load", "m0", 0), MARK], 4),
        ("missing-job", [("fit", "m0", 0), MARK], 2),
        ("missing-job", [], 0),
        ("unknown-job", [("load", "m0", 0), ("fit", "m0", 4), MARK, ("ghost", "m1", 0)], 6),
        ("unknown-machine", [("load", "m0", 0), ("fit", "m0", 4), MARK, ("fit", "m9", 0)], 6),
        ("repeated-copy", [("load", "m0", 0), ("fit", "m0", 4), ("fit", "m0", 6), MARK], 8),
        ("negative-start", [("load", "m0", -1), ("fit", "m0", 4), MARK], 6),
        ("duration", [("load", "m0", 0, 2), ("fit", "m0", 4), MARK], 6),
        ("overlap", [("load", "m1", 0), ("load", "m0", 6), ("fit", "m0", 7), MARK], 10),
        ("overlap", [("load", "m1", 0), ("load", "m0", 7), ("fit", "m0", 7), MARK], 11),
        ("early-start", [("load", "m0", 0), ("fit", "m1", "8.999999999999999999"), MARK], "9.999999999999999999"),
        ("early-start", [("fit", "m0", 0), ("load", "m0", 2), MARK], 6),
        ("stated-makespan", [("load", "m0", 0), ("fit", "m0", 4), MARK], 5),
        ("stated-makespan", [("load", "m0", 0), ("fit", "m0", 4), MARK], 7),
    ],
)
def test_each_rule_alone_rejects(rule, copies, makespan):
    assert rules(bare_certificate(GRAPH, copies, makespan)) == {rule}


def test_copies_are_rejected_without_duplication():
    copies = [("load", "m0", 0), ("load", "m1", 0), ("fit", "m1", 2), MARK]
    assert rules(bare_certificate(GRAPH, copies, 4, duplication=False)) == {"duplication"}


def test_every_copy_needs_its_inputs():
    copies = [("load", "m0", 0), ("fit", "m0", 4), ("fit", "m1", 4), MARK]
    assert rules(bare_certificate(GRAPH, copies, 6)) == {"early-start"}


def test_an_edge_keeps_its_own_delay():
    graph = document({"a": 1, "b": 1, "c": 1}, "a>b a>c:7", speeds=[1, 1], delay=1)
    (violation,) = proofs_check.check(
        bare_certificate(graph, [("a", "m0", 0), ("b", "m1", 2), ("c", "m1", 3)], 4)
    ).violations
    assert violation.jobs == ("c", "a")


def test_a_long_run_overlaps_more_than_its_neighbour():
    graph = document({"long": 10, "a": 1, "b": 1})
    verdict = proofs_check.check(bare_certificate(graph, [("long", "m0", 0), ("a", "m0", 1), ("b", "m0", 5)], 10))
    assert [violation.jobs for violation in verdict.violations] == [("a", "long"), ("b", "long")]


def test_a_violation_names_the_jobs_the_machine_and_both_sides():
    (violation,) = proofs_check.check(
        bare_certificate(GRAPH, [("load", "m0", 0), ("fit", "m1", 7), MARK], 8)
    ).violations
    assert violation.message.startswith("fit starts at 7 on m1, but the result of load arrives at 9")
    assert (violation.jobs, violation.machines) == (("fit", "load"), ("m1",))
    assert (violation.left, violation.relation, violation.right) == ("7", ">=", "9")
