"""Each rule of the conversion section, on certificates that are written out and then spoiled."""

import json

import pytest

import dagcert
import proofs_check
from tests.support import EXAMPLE, ROOT, bare_certificate, document, rules

SAMPLE = ROOT / "tests" / "samples" / "certificate-1-conversion.json"


def schedule(text):
    """`text` reads like "a@0:5 b@1:0", for job a on machine m0 at time 5."""
    copies = [word.replace(":", "@").split("@") for word in text.split()]
    return {
        "format": "dagcert-schedule/1",
        "copies": [{"job": job, "machine": f"m{machine}", "start": start} for job, machine, start in copies],
    }


def certificate_of(graph, source, result, rounds, makespan, bound):
    conversion = {"delay": graph["delay"], "source": schedule(source), "schedule": schedule(result)}
    conversion |= {"rounds": [list(jobs) for jobs in rounds.split()], "makespan": makespan, "bound": bound}
    certificate = bare_certificate(graph, [], makespan, duplication=False)
    return certificate | {"schedule": schedule(result), "conversion": conversion}


def fork(source="a@0:0 b@0:1 a@1:0 c@1:1", result="a@0:0 b@0:1 c@1:5", rounds="a bc", makespan=6):
    """One phase. With μ = 1/4 two machines allow 4 classes, and three jobs 4 rounds: the bound is 4·(3 + 2·16)."""
    return certificate_of(
        document(dict.fromkeys("abc", 1), "a>b a>c", [1, 1], 4), source, result, rounds, makespan, 140
    )


def test_a_conversion_is_accepted():
    verdict = proofs_check.check(fork())
    assert verdict.ok
    assert verdict.lemmas == (("conversion-quarter", 2, 8), ("conversion-length", 6, 28), ("conversion-bound", 6, 140))
    assert "Theorem 3" in verdict.claims[-1]


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        pytest.param("conversion-source", {"source": "a@0:0 b@0:1 a@1:0 c@1:0.5"}, id="an invalid source"),
        pytest.param("conversion-copy", {"result": "a@0:0 b@0:1 c@0:5"}, id="a machine that never ran it"),
        pytest.param("conversion-rounds", {"rounds": "a b"}, id="a job in no round"),
        pytest.param("conversion-rounds", {"rounds": "a bc c"}, id="a job in two rounds"),
        pytest.param("conversion-rounds", {"rounds": ""}, id="no rounds"),
        pytest.param("conversion-rounds", {"rounds": "ab c"}, id="two classes in a round"),
        pytest.param("conversion-rounds", {"rounds": "bc a"}, id="the most copied last"),
        pytest.param("conversion-length", {"result": "a@0:0 b@0:1 c@1:28", "makespan": 29}, id="over its rounds"),
    ],
)
def test_a_spoiled_conversion(rule, changes):
    assert rules(fork(**changes)) == {rule}


@pytest.mark.parametrize(
    ("rule", "key", "value"),
    [
        ("conversion-makespan", "makespan", 7),
        ("conversion-bound", "bound", 139),
        ("conversion-delay", "delay", 3),
        ("conversion-schedule", "schedule", schedule("a@0:0 b@0:1 a@1:0 c@1:5")),
        ("conversion-schedule", "schedule", schedule("a@0:1 b@0:2 c@1:5")),
        ("conversion-schedule", "schedule", schedule("a@0:0 c@1:5")),
        ("empty-set", "rounds", [["a"], [], ["b", "c"]]),
    ],
)
def test_a_spoiled_entry(rule, key, value):
    certificate = fork()
    certificate["conversion"][key] = value
    assert rules(certificate) == {rule}


def test_the_explicit_bound():
    """It follows from the other rules, so it fails only together with one of them."""
    assert rules(fork(result="a@0:0 b@0:1 c@1:140", makespan=141)) == {"conversion-length", "conversion-bound"}


def test_the_schedule_is_no_longer_than_the_conversion():
    assert rules(fork() | {"schedule": schedule("a@0:0 b@0:1 c@1:6"), "makespan": 7}) == {"reference-length"}


def test_a_phase_has_positive_length():
    assert rules(certificate_of(document({"a": 1}), "a@0:0", "a@0:0", "a", 1, 0)) == {"conversion-delay"}


def test_the_source_has_the_largest_delay_on_every_edge():
    graph = document({"a": 1, "b": 1}, "a>b:0", [1, 1], 1)
    assert rules(certificate_of(graph, "a@0:0 b@1:1", "a@0:0 b@1:1", "", 2, 45)) == {"conversion-source"}


@pytest.mark.parametrize(("rounds", "broken"), [("ab c d e", set()), ("a b c d e", {"conversion-quarter"})])
def test_a_round_ends_a_quarter_of_the_sinks(rounds, broken):
    """One of five is too few, and one of three is enough."""
    copies = "a@0:0 b@0:1 c@0:2 d@0:3 e@0:4"
    assert rules(certificate_of(document(dict.fromkeys("abcde", 1), delay=9), copies, copies, rounds, 5, 135)) == broken


@pytest.mark.parametrize(
    ("result", "rounds", "broken"),
    [
        ("a@0:0 b@0:5", "ab", set()),
        ("a@0:0 b@1:5", "ab", {"conversion-rounds"}),
        ("a@0:0 b@0:5", "b a", {"conversion-rounds"}),
    ],
)
def test_a_round_holds_its_ancestors_on_their_machine(result, rounds, broken):
    graph = document({"a": 1, "b": 1}, "a>b", [1, 1], 4)
    assert rules(certificate_of(graph, "a@0:0 b@0:1 a@1:0 b@1:1", result, rounds, 6, 60)) == broken


@pytest.mark.parametrize(
    ("result", "rounds", "broken"),
    [
        ("a@0:0", "", set()),
        ("a@0:0", "a", {"conversion-rounds"}),
        ("a@1:0", "", {"conversion-copy"}),
        ("a@2:0", "", {"conversion-copy"}),
    ],
)
def test_a_crossing_job_keeps_its_crossing_copy(result, rounds, broken):
    """The copy on m1 lies inside the phase of the first end, and that on m2 ends a phase later."""
    graph = document({"a": 2}, "", [1] * 3, 4)
    assert rules(certificate_of(graph, "a@0:3 a@1:4 a@2:7", result, rounds, 2, 108)) == broken


def test_the_stored_sample_is_accepted():
    verdict = proofs_check.check(SAMPLE)
    assert verdict.ok
    assert [row.name for row in verdict.lemmas[-3:]] == ["conversion-quarter", "conversion-length", "conversion-bound"]


def test_the_conversion_in_a_theorem_section_is_checked():
    certificate = json.loads(SAMPLE.read_text())
    certificate["theorem"]["conversion"]["rounds"].pop()
    assert rules(certificate) == {"conversion-rounds"}


def test_a_certificate_has_one_conversion():
    assert rules(json.loads(SAMPLE.read_text()) | {"conversion": fork()["conversion"]}) == {"format"}


def test_the_papers_algorithm_without_duplication():
    result = dagcert.solve(EXAMPLE, algorithm="paper", duplication=False)
    assert sorted(copy.job for copy in result.schedule) == sorted(result.instance.jobs)
    assert "Theorem 3" in result.verdict.claims[-1]
