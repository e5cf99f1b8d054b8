"""Each rule of the theorem section, on runs of the paper's algorithm that are then spoiled."""

from dataclasses import replace
from fractions import Fraction

import pytest

import dagcert
import proofs_check
from dagcert.certify.paper.dual import dual_proof
from dagcert.certify.paper.sections import theorem_section
from dagcert.certify.pipeline import certificate_for
from dagcert.solver.budget import Budget
from dagcert.solver.paper.algorithm1 import Block
from dagcert.solver.paper.run import run_paper
from tests.support import EXAMPLE, instance, rules

LEMMAS = [row.name for row in dagcert.solve(EXAMPLE, algorithm="paper", effort="quick").verdict.lemmas]


def certificate_of(graph, blocks=None, point=None, assignment=None, overlap=None):
    """Replace parts of a run, and then state all numbers honestly, so that only the spoiled part is at fault."""
    run = run_paper(graph, Budget(), overlap)
    if blocks:
        indexed = [Block(i, Fraction(start), tuple(map(graph.jobs.index, jobs))) for i, start, jobs in blocks]
        run = replace(run, blocks=tuple(indexed))
    run = replace(run, point=replace(run.point, **point or {}), assignment=assignment or run.assignment)
    dual = dual_proof(graph, run.relaxation, run.dual_delay)
    theorem = theorem_section(run, dual)
    return certificate_for(graph, run.schedule, [], True) | {
        "lower_bound": theorem["dual"]["value"],
        "theorem": theorem,
    }


def messages(certificate):
    return "\n".join(violation.message for violation in proofs_check.check(certificate).violations)


@pytest.fixture
def example():
    return certificate_of(dagcert.load(EXAMPLE))


def test_the_example_is_accepted(example):
    verdict = proofs_check.check(example)
    assert verdict.ok
    assert len(verdict.lemmas) == 11
    assert "Theorem 1" in verdict.claims[-1]


@pytest.mark.parametrize("side", ["value", "bound"])
@pytest.mark.parametrize("lemma", LEMMAS)
def test_a_stated_lemma_number_must_be_the_recomputed_one(example, lemma, side):
    row = example["theorem"]["lemmas"][lemma]
    row[side] = str(Fraction(row[side]) + Fraction(1, 10**30))
    assert rules(example) == {lemma}


@pytest.mark.parametrize(
    ("rule", "path"),
    [
        ("theorem-delay", ["delay"]),
        ("makespan", ["makespan"]),
        ("chain-phases", ["phases", "chain"]),
        ("load-phases", ["phases", "load"]),
        ("height-phases", ["phases", "height"]),
        ("guarantee", ["guarantee", "factor"]),
        ("guarantee", ["guarantee", "additive"]),
    ],
)
def test_other_stated_numbers(example, rule, path):
    holder = example["theorem"] if len(path) == 1 else example["theorem"][path[0]]
    holder[path[-1]] = str(Fraction(holder[path[-1]]) - 1)
    assert rules(example) == {rule}


def test_the_overlap_is_at_least_five_quarters(example):
    example["theorem"]["overlap"] = "1.2"
    assert rules(example) == {"theorem-overlap"}


def test_a_lemma_cannot_be_left_out(example):
    del example["theorem"]["lemmas"]["no-idle-wait"]
    assert rules(example) == {"format"}


def test_no_guarantee_with_unequal_delays(example):
    certificate = certificate_of(instance({"a": 1, "b": 1, "c": 1}, "a>b:1 a>c:2", [1, 1]))
    assert "guarantee" not in certificate["theorem"]
    certificate["theorem"]["guarantee"] = example["theorem"]["guarantee"]
    assert rules(certificate) == {"guarantee"}


def test_the_schedule_is_no_longer_than_the_reference():
    certificate = certificate_of(instance({"a": 1}))
    certificate["schedule"]["copies"][0]["start"], certificate["makespan"] = 1, 2
    assert rules(certificate) == {"reference-length"}


def fractions(*values):
    return tuple(map(Fraction, values))


@pytest.mark.parametrize(
    ("rule", "graph", "point"),
    [
        ("lp-completion", ({"a": 4}, "", [1, 1]), {"value": Fraction(3)}),
        ("lp-precedence", ({"a": 4, "b": 4}, "a>b", [1, 1], 9), {"starts": fractions(0, 3)}),
        ("lp-load", ({"a": 4, "b": 4}, "", [1]), {"value": Fraction(7)}),
        # Six jobs of size 1 start 1 before v: 6·(2 - 1) > 2².
        (
            "lp-cut",
            (dict.fromkeys("abcdefv", 1), "a>v b>v c>v d>v e>v f>v", [1] * 8, 2),
            {"starts": fractions(0, 0, 0, 0, 0, 0, 1)},
        ),
        ("lp-start", ({"a": 4},), {"starts": fractions(-1)}),
        ("lp-shares", ({"a": 4},), {"shares": (fractions("1/2"),)}),
        ("lp-shares", ({"a": 4}, "", [1, 2]), {"shares": (fractions(-1, 2),)}),
    ],
)
def test_each_row_of_the_lp(rule, graph, point):
    assert rules(certificate_of(instance(*graph), point=point)) == {rule}


def test_a_class_may_not_span_two_groups():
    certificate = certificate_of(instance({"a": 1}, "", [1, 2]))
    certificate["theorem"]["lp"] |= {"speeds": [2], "jobs": [{"job": "a", "start": 0, "shares": [1]}]}
    assert rules(certificate) == {"lp-classes"}


def test_the_point_lists_each_job_once(example):
    example["theorem"]["lp"]["jobs"][1] = example["theorem"]["lp"]["jobs"][0]
    assert rules(example) == {"repeated-member"}


FORK = {"a": 3, "b": 1, "c": 1}, "a>b a>c", [1, 1], 2


@pytest.mark.parametrize(
    ("graph", "blocks", "complaint"),
    [
        (FORK, [(0, 0, "a"), (1, 0, "ab"), (0, 3, "c")], "(b)"),
        (({"a": 9, "b": 1}, "a>b", [1], 1), [(0, 0, "ab")], "(a)"),
        (FORK, [(0, 0, "a"), (0, 3, "b"), (1, 3, "c")], "unavailable ancestors: see a"),
        (({"a": 1, "b": 1},), [(0, 0, "ab")], "unavailable ancestors: see a"),
        (({"a": 0, "b": 1}, "", [1, 1]), [(0, 0, "a"), (1, 0, "a"), (0, 0, "b")], "already placed"),
        (({"a": 1, "b": 1},), [(0, 1, "a"), (0, 0, "b")], "before an earlier block ends"),
        (({"a": 1}, "", [1, 2]), [(0, 0, "a")], "not in the job's own group"),
        (({"a": 1}, "", [1, 3]), [(0, 0, "a")], "too slow"),
        (({"a": 1, "b": 1},), [(0, 0, "a")], "b is never run"),
    ],
)
def test_blocks_must_be_those_of_algorithm_1(graph, blocks, complaint):
    certificate = certificate_of(instance(*graph), blocks)
    assert "blocks" in rules(certificate)
    assert complaint in messages(certificate)


def test_a_block_may_not_hold_a_job_of_a_slower_group():
    graph = instance({"a": 1, "b": 1}, "a>b", [1, 1, 1, 2], 9)
    point = {"shares": (fractions(1, 0), fractions(0, 1)), "starts": fractions(0, 1), "value": Fraction(2)}
    certificate = certificate_of(graph, [(3, 0, "ab")], point, assignment=(0, 1))
    assert rules(certificate) == {"blocks"}
    assert "(c)" in messages(certificate)


@pytest.mark.parametrize(
    ("graph", "blocks"),
    [
        pytest.param(({"a": 1, "b": 1}, "", [1, 1]), [(0, 0, "a"), (0, 1, "b")], id="the busier machine"),
        pytest.param(FORK, [(0, 0, "a"), (0, 3, "b"), (1, "5.01", "c")], id="after the input arrived"),
    ],
)
def test_no_machine_idles_while_a_job_waits(graph, blocks):
    assert rules(certificate_of(instance(*graph), blocks)) == {"no-idle-wait"}


def test_idling_until_the_input_arrives_is_allowed():
    assert not rules(certificate_of(instance(*FORK), [(0, 0, "a"), (0, 3, "b"), (1, 5, "c")]))


TEN = dict.fromkeys("abcdefghijv", 1), " ".join(f"{job}>v" for job in "abcdefghij"), [1], 1


@pytest.mark.parametrize(
    ("lemma", "graph", "spoiled"),
    [
        ("band-predecessors", TEN, {"point": {"starts": fractions(*[0] * 11)}}),
        ("assigned-load", TEN, {"point": {"value": Fraction(2)}}),
        ("chain-length", ({"a": 9, "b": 1}, "a>b", [1] * 9, 1), {"point": {"value": Fraction(2)}}),
        ("duplicated-load", ({"a": 1}, "", [1] * 3), {"blocks": [(0, 0, "a"), (1, 0, "a"), (2, 0, "a")]}),
        ("load-phases", ({"a": 1},), {"blocks": [(0, start, "a") for start in range(5)]}),
        ("height-phases", ({"a": 1},), {"blocks": [(0, 10**6, "a")]}),
        ("makespan", ({"a": 1},), {"blocks": [(0, 10**6, "a")]}),
    ],
)
def test_a_lemma_that_fails_is_named(lemma, graph, spoiled):
    """The lemmas follow from the rules above, so they can fail only together with one of those."""
    violations = proofs_check.check(certificate_of(instance(*graph), **spoiled)).violations
    assert any(v.rule == lemma and v.relation == "<=" and Fraction(v.left) > Fraction(v.right) for v in violations)


def test_a_long_copy_outside_its_group_is_named():
    graph = instance({"a": 40, "b": 1}, "a>b", [1, 2], 1)
    assert "outside its own group" in messages(certificate_of(graph, [(0, 0, "a"), (1, 41, "b")]))
