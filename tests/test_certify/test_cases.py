"""The search for lags and proofs by cases, against true optima and known ones."""

from fractions import Fraction

import pytest

import dagcert
from dagcert.fuzz.optimum import optimum
from tests.support import instance
from tests.test_certify.test_bounds import proven


def fork_joins(count, width, size=1):
    inner = [[f"j{stage}_{place}" for place in range(width)] for stage in range(count)]
    sizes = {f"s{stage}": size for stage in range(count + 1)} | {job: size for jobs in inner for job in jobs}
    return sizes, " ".join(f"s{stage}>{job} {job}>s{stage + 1}" for stage, jobs in enumerate(inner) for job in jobs)


def test_cases_prove_an_optimum_that_heads_and_tails_miss():
    graph = instance(*fork_joins(1, 4, 2), [1, 1], 3)
    prover, certificate = proven(graph, duplication=False)
    assert prover.proof.value == optimum(graph, False) > optimum(graph, True)
    assert (prover.proof.version, certificate["format"]) == (2, "dagcert-certificate/2")


def test_each_fork_and_join_of_a_sequence_is_paid_for():
    """Each stage takes 1 + 11: two machines do 6 jobs each, and lose one transfer."""
    prover, certificate = proven(instance(*fork_joins(25, 12), [1] * 4, 5), duplication=False)
    assert prover.proof.value == 25 * 12 + 1
    assert "between s" in dagcert.check(certificate).binding


def test_long_numbers_lose_only_their_last_digits():
    size = Fraction(10**30 + 1, 10**30)
    prover, _ = proven(instance(*fork_joins(3, 12, str(size)), [1] * 4, 5), duplication=False)
    assert 36.95 < prover.proof.value < 37.001


def test_lags_see_hosts_and_links():
    sizes, edges = fork_joins(6, 24)
    graph = dagcert.load(instance(sizes, edges, [1] * 8, 5), hosts="4x2")
    assert proven(graph, duplication=False)[0].proof.value == 6 * 12 + 1


@pytest.mark.parametrize("duplication", [True, False])
def test_a_certificate_that_needs_neither_stays_at_version_1(duplication):
    assert proven(instance({"a": 2, "b": 3}, "a>b", [1, 1], 1), duplication)[1]["format"] == "dagcert-certificate/1"
