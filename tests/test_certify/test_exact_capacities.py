"""The exact stage under resources and cores: each way to forbid an overload meets the exhaustive optimum."""

import contextlib
from fractions import Fraction
from random import Random

import pytest

import dagcert
import proofs_check
from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Proof, stated_instance
from dagcert.certify.exact.stage import ExactStage, has_hope
from dagcert.certify.pipeline import certificate_for
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.timing import Clock, earliest_schedule
from tests.support import ROOT
from tests.test_proofs_check.test_resources import MEMORY, PER_HOST, graph


def proved(document, duplication=False):
    """The optimum, from one job at a time and with no other bound, and the entry that proves it."""
    instance = stated_instance(document)
    serial = earliest_schedule(Clock(instance), [(job, 0) for job in instance.order])
    prover = Prover(instance, duplication)
    prover.proof = Proof(Fraction(0), {})
    with contextlib.closing(ExactStage(prover, serial, duplication, Budget())) as exact:
        exact.finish(serial)
    verdict = proofs_check.check(certificate_for(instance, exact.schedule, [exact.proof], duplication))
    assert verdict.ok, verdict
    assert verdict.lower_bound == verdict.makespan
    return verdict.makespan, exact.proof.evidence


def premises(entry):
    return [step.partition(": overload ")[2].split() for step in entry["steps"] if "overload" in step]


def drawn(seed, hosts, digits):
    rng, widest = Random(seed), hosts.count(hosts[0])
    jobs = {
        f"j{job}": {
            "size": rng.choice([1, 2, 3, 4, 0] if job else [2]) * (rng.uniform(1, 1.2) if digits else 1),
            "needs": {"memory": rng.choice([0, 3, 4, 6, 7])},
            "cores": rng.choice([1, 1, 1, widest] + ["1/2"] * (seed % 4 == 0)),
        }
        for job in range(5)
    }
    edges = " ".join(f"j{u}>j{v}" for v in range(5) for u in range(v) if rng.random() < (0.2 if u else 0.5))
    memory = rng.choice([MEMORY, PER_HOST, PER_HOST | {"capacity": 6, "hosts": {hosts[0]: 9}}])
    return graph(jobs, edges, hosts, [memory], delay=rng.choice([1, 3]))


@pytest.mark.parametrize("digits", [False, True])
@pytest.mark.parametrize(("hosts", "duplication"), [("hhh", False), ("ggh", False), ("ggh", True)])
def test_it_finds_and_proves_the_exhaustive_optimum(hosts, duplication, digits):
    by_overloads = 0
    for seed in range(12):
        document = drawn(seed, hosts, digits)
        makespan, entry = proved(document, duplication)
        assert makespan == optimum(stated_instance(document), duplication)
        by_overloads += bool(premises(entry))
    assert by_overloads >= 3


@pytest.mark.parametrize(("size", "kinds"), [(2, {"start"}), (2.000000000000001, {"start", "lag"})])
def test_equal_cores_get_no_atoms_and_short_jobs_no_separations(size, kinds):
    makespan, entry = proved(graph({"a": (size, 0), "b": (3, 0), "c": (3, 1), "d": (3, 1)}, hosts="hhh"))
    assert makespan == 3 + Fraction(str(size))
    assert not any("machine" in atom for atom in entry["atoms"])
    assert {atom["kind"] for atom in entry["atoms"]} <= kinds
    assert {premise[0] for premise in premises(entry)} == {"1"}


def test_jobs_that_must_all_run_at_one_moment_are_refuted_by_that_clause_alone():
    makespan, entry = proved(graph({"a": (2, 6), "b": (1, 0), "c": (2, 6)}, hosts="hhh"))
    assert (makespan, entry["steps"][-1]) == (4, ": overload 0 0 * 2 *")


@pytest.mark.parametrize("size", [1, 1.000000000000001])
def test_two_copies_of_one_job_take_turns_at_a_shared_resource(size):
    makespan, entry = proved(graph({"a": (size, 6), "b": (5, 0), "c": (5, 0)}, "a>b a>c", "gh", delay=4), True)
    assert makespan == 2 * Fraction(str(size)) + 5
    assert ["0", "0", "0", "0", "1"] in premises(entry)


def test_a_host_that_is_too_small_for_a_job_stays_idle():
    memory = PER_HOST | {"hosts": {"h": 5}}
    assert proved(graph({"a": (2, 6), "b": (3, 6)}, hosts="gh", resources=[memory]))[0] == 5


def test_a_project_is_within_reach_however_many_cores_it_has():
    def reach(count, hosts, effort=1):
        jobs = {f"j{job}": (1 + job % 9, 3) for job in range(count)}
        return has_hope(stated_instance(graph(jobs, hosts=hosts)), False, Budget(effort))

    assert [reach(80, "h" * 80), reach(80, "gh" * 4)] == [True, False]
    assert [reach(120, "h" * 120, effort) for effort in (1, 8)] == [False, True]


def test_the_stored_sample_still_opens():
    assert dagcert.check(ROOT / "tests" / "samples" / "certificate-3-clauses.json").ratio == 1
