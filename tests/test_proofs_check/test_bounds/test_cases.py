"""Proofs by cases and lags accept the most that they prove, and reject one tick more."""

import pytest

import proofs_check
from proofs_check.bounds.cases import MAX_DEPTH
from tests.support import ROOT, document, rules, serial_certificate
from tests.test_proofs_check.test_bounds.test_rules import bound


def fork_join(fork, inner, join):
    return {fork: 1, **dict.fromkeys(inner, 1), join: 1}, " ".join(f"{fork}>{job} {job}>{join}" for job in inner)


FORK_JOIN = document(*fork_join("u", "abcdefgh", "v"), [1] * 4, 4)
ALL = "uabcdefghv"


def energy(jobs):
    return {"rule": "energy", "jobs": list(jobs)}


def split(job, *cases):
    return {"rule": "cases", "job": job, "cases": list(cases)}


def lag(job, start, jobs, proof):
    return {"job": job, "speed": 1, "start": start, "jobs": list(jobs), "proof": proof}


def certificate(graph, entry, duplication=False, version=2):
    return serial_certificate(graph, entry) | {"duplication": duplication, "format": f"dagcert-certificate/{version}"}


BOTH = split("u", split("v", energy("abcdefgh"), energy("abcdefgh")))
FORK = split("u", energy("abcdefgh"), energy("abcdefgh"))


@pytest.mark.parametrize(("value", "broken"), [(10, set()), (11, {"cases"})])
def test_a_fork_and_its_join_leave_room_on_two_machines_at_most(value, broken):
    """Within 7 between them, one machine with both does 7 jobs, and two machines with one each do 3 + 3."""
    assert rules(certificate(FORK_JOIN, bound("cases", value, ALL, proof=BOTH))) == broken


def test_the_reason_says_what_does_not_fit_between_them():
    verdict = proofs_check.check(certificate(FORK_JOIN, bound("cases", 10, ALL, proof=BOTH)))
    assert verdict.binding.endswith("latest ends; between u and v, 8 jobs need 8, of which 4 is travel")


def test_with_duplication_a_job_supplies_only_its_chosen_successor():
    assert rules(certificate(FORK_JOIN, bound("cases", 10, ALL, proof=BOTH), duplication=True)) == {"cases"}
    join = document({"a": 2, "b": 2, "c": 2, "v": 1}, "a>v b>v c>v", [1] * 3, 3)
    for value, broken in ((6, set()), (7, {"cases"})):
        entry = bound("cases", value, "abcv", proof=split("v", energy("abc")))
        assert rules(certificate(join, entry, duplication=True)) == broken


@pytest.mark.parametrize(("value", "broken"), [(6, set()), (7, {"cases"})])
def test_jobs_that_have_no_time_to_send_stay_together(value, broken):
    """No job has both others before it, yet all six share a machine while nothing can travel."""
    graph = document(dict.fromkeys("abcxyz", 1), "a>x b>x b>y c>y c>z", [1] * 6, 9)
    entry = bound("cases", value, "abcxyz", proof=split("a", energy("abcxyz")))
    assert rules(certificate(graph, entry)) == broken


def test_lags_add_up_along_a_path():
    first, second = fork_join("u", "abcdefgh", "v"), fork_join("v", "ijklmnop", "w")
    graph = document(first[0] | second[0], f"{first[1]} {second[1]}", [1] * 4, 4)
    again = split("v", energy("ijklmnop"), energy("ijklmnop"))

    def entry(start):
        lags = [lag("w", start, "vijklmnopw", again), lag("v", 9, ALL, FORK)]
        return certificate(graph, bound("critical", start + 1, "w", head_lags=lags))

    assert rules(entry(19)) == {"cases"}
    assert proofs_check.check(entry(18)).binding == (
        "w cannot start before 18 and needs 1 more; between u and v, 8 jobs need 8, of which 4 is travel"
    )


@pytest.mark.parametrize(("start", "broken"), [(9, set()), (10, {"cases"})])
def test_a_lag_in_the_reversed_graph_is_a_tail(start, broken):
    lags = [lag("u", start, ALL, FORK | {"job": "v"})]
    assert rules(certificate(FORK_JOIN, bound("critical", start + 1, "u", tails=[], tail_lags=lags))) == broken


def test_the_stored_sample_with_cases_and_lags_verifies():
    verdict = proofs_check.check(ROOT / "tests" / "samples" / "certificate-2-cases.json")
    assert (verdict.ok, verdict.lower_bound) == (True, 10)


GOOD = bound("critical", 10, "v", head_lags=[lag("v", 9, ALL, FORK)])


def nested(depth):
    """Splitting on u again changes nothing, and leaves no room on a second host."""
    return split("u", nested(depth - 1), None) if depth else BOTH["cases"][0]


def test_cases_may_be_nested_only_so_deep():
    def verdict(depth):
        return proofs_check.check(certificate(FORK_JOIN, bound("cases", 10, ALL, proof=split("u", nested(depth)))))

    assert verdict(MAX_DEPTH - 2).ok
    assert "nested more than" in verdict(MAX_DEPTH - 1).violations[0].message


@pytest.mark.parametrize(
    ("rule", "entry", "more"),
    [
        ("lags", GOOD, {"duplication": True}),
        ("format", GOOD, {"version": 1}),
        ("unknown-rule", bound("cases", 10, ALL, proof=BOTH), {"version": 1}),
        ("format", bound("critical", 3, "u", tail_lags=[]), {}),
        ("lags", bound("critical", 3, "v", head_lags=[lag("a", 2, "uab", None)]), {}),
        ("lags", bound("critical", 3, "v", head_lags=[lag("v", 2, "u", None)]), {}),
        ("cases", bound("cases", 10, ALL, proof=None), {}),
        ("cases", bound("cases", 10, ALL, proof=split("u", split("v", energy("abcdefgh"), None))), {}),
        ("format", bound("cases", 10, ALL, proof=split("u", split("v", energy("abcdefgh")))), {}),
        ("cases", bound("cases", 10, "abcdefghv", proof=BOTH), {}),
        ("cases", bound("cases", 10, "uabcdefgv", proof=BOTH), {}),
        ("unknown-rule", bound("cases", 10, ALL, proof={"rule": "guess"}), {}),
    ],
)
def test_malformed_evidence(rule, entry, more):
    assert not rules(certificate(FORK_JOIN, GOOD))
    assert rules(certificate(FORK_JOIN, entry, **more)) == {rule}
