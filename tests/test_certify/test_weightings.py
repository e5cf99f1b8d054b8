"""The search for bounds that see resources."""

from fractions import Fraction
from random import Random

import pytest

import dagcert
from dagcert.certify.documents import stated_instance
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order
from tests.support import ROOT, document
from tests.test_certify.test_bounds import proven
from tests.test_proofs_check.test_resources import MEMORY, PER_HOST, graph


def bound_of(instance, duplication=False):
    return proven(stated_instance(instance), duplication)[0].proof.value


def test_a_pool_bounds_the_makespan():
    assert bound_of(graph(dict.fromkeys("abcdef", (5, 5)), hosts="h" * 6)) == 15


def test_weights_see_what_does_not_fit_together():
    """Of 10, a job of 7 leaves nothing for one of 4, and two of those leave nothing for a third."""
    jobs = {f"big{index}": (1, 7) for index in range(5)} | {f"small{index}": (1, 4) for index in range(6)}
    assert bound_of(graph(jobs, hosts="h" * 6)) == 5 + 3


def test_weights_see_memory_and_cores_together_on_each_host():
    """Neither sort fits beside the other, or beside itself."""
    wide, heavy = {"size": 1, "cores": 4, "needs": {"memory": 1}}, {"size": 1, "needs": {"memory": 10}}
    jobs = {f"wide{index}": wide for index in range(6)} | {f"heavy{index}": heavy for index in range(6)}
    assert bound_of(graph(jobs, hosts="gggghhhh", resources=[PER_HOST])) == 6


@pytest.mark.parametrize("duplication", [True, False])
def test_the_waits_of_several_stages_add_up(duplication):
    jobs, edges = {"s0": (1, 0)}, ""
    for stage in range(4):
        jobs |= {f"{job}{stage}": (2, 6) for job in "abc"} | {f"s{stage + 1}": (1, 0)}
        edges += " ".join(f" s{stage}>{job}{stage} {job}{stage}>s{stage + 1}" for job in "abc")
    assert bound_of(graph(jobs, edges), duplication) == 4 * 7 + 1


@pytest.mark.parametrize("seed", range(6))
def test_long_amounts_and_times_give_evidence_that_holds(seed):
    rng = Random(seed)
    jobs = {f"j{index}": (rng.uniform(1, 9), rng.uniform(2, 9) * 2**30) for index in range(25)}
    edges = " ".join(f"j{u}>j{v}" for v in range(25) for u in range(v) if rng.random() < 0.08)
    instance = graph(jobs, edges, "gghh", [MEMORY | {"capacity": rng.uniform(10, 12) * 2**30}], delay=rng.random())
    work = sum(size * need for size, need in jobs.values()) / instance["resources"][0]["capacity"]
    assert bound_of(instance, seed % 2 == 0) > work


@pytest.mark.parametrize("seed", range(30))
def test_timing_a_valid_schedule_again_delays_no_copy(seed):
    rng = Random(seed)
    jobs = {
        f"j{index}": {
            "size": rng.randint(0, 5),
            "cores": rng.choice([0.5, 1, 2]),
            "needs": {"memory": rng.randint(0, 10)},
        }
        for index in range(12)
    }
    instance = stated_instance(graph(jobs, "j0>j5 j1>j5 j5>j9", "gghhh", [rng.choice([MEMORY, PER_HOST])], delay=2))
    first = earliest_schedule(Clock(instance), [(job, rng.randrange(5)) for job in instance.order])
    assert dagcert.audit(
        [(instance.jobs[j], instance.machines[m], s) for j, m, s in first], instance=instance, tolerance=0, time_limit=0
    )
    again = {copy[:2]: copy.start for copy in earliest_schedule(Clock(instance), in_time_order(instance, first))}
    assert all(again[copy[:2]] <= copy.start for copy in first)


def test_without_transfers_both_modes_get_the_bounds_for_single_copies():
    sizes = {"a": 1, **dict.fromkeys("bcd", 2), "e": 3}
    stated = document(sizes, "a>b a>c a>d", [1, 1], 0)
    both = [dagcert.solve(stated, duplication=duplication) for duplication in (True, False)]
    assert [(result.lower_bound, result.makespan, len(result.schedule)) for result in both] == [(Fraction(5), 5, 5)] * 2


def test_a_bound_that_needs_no_new_rule_stays_in_version_1():
    assert dagcert.solve(document({"a": 1, "b": 2}, "a>b", [1, 1], 0)).certificate["format"] == "dagcert-certificate/1"


def test_the_stored_sample_still_opens():
    verdict = dagcert.check(ROOT / "tests" / "samples" / "certificate-3-weightings.json")
    assert (verdict.lower_bound, "capacity of memory" in verdict.binding) == (15, True)


def test_a_certificate_of_version_3_can_be_audited():
    assert dagcert.audit(ROOT / "tests" / "samples" / "certificate-3-weightings.json", effort="quick").optimum == 15
