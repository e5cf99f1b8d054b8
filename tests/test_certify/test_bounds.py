"""The bounds against true optima."""

import copy
import random
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

import dagcert
import proofs_check
from dagcert.certify.bounds.prover import Prover
from dagcert.certify.pipeline import certificate_for
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.timing import Clock, earliest_schedule
from tests.support import instance, random_instance


def proven(graph, duplication=True):
    serial = earliest_schedule(Clock(graph), [(job, 0) for job in graph.order])
    prover = Prover(graph, duplication).raise_heads(Budget())
    prover.tighten(graph.makespan(serial), Budget())
    certificate = certificate_for(graph, serial, [prover.proof], duplication)
    assert proofs_check.check(certificate).lower_bound == prover.proof.value
    return prover, certificate


@pytest.mark.parametrize("duplication", [True, False])
@pytest.mark.parametrize("seed", range(100))
def test_no_bound_above_the_optimum_is_found_or_accepted(seed, duplication):
    graph = random_instance(seed, jobs=6, machines=3)
    best, (prover, certificate) = optimum(graph, duplication), proven(graph, duplication)
    assert prover.proof.value <= best
    tick, rng = prover.grid.tick, random.Random(seed)
    for _ in range(10):
        forged = copy.deepcopy(certificate)
        evidence = forged["bounds"][0]
        forged["lower_bound"] = evidence["value"] = str(best + tick)
        if evidence["rule"] != "prices":
            evidence["rule"] = rng.choice(["critical", "energy"])
        evidence["jobs"] = rng.sample(graph.jobs, rng.randint(1, len(graph.jobs)))
        for claim in rng.sample(evidence["heads"], min(1, len(evidence["heads"]))):
            claim["start"] = str(Fraction(claim["start"]) + tick)
        assert not proofs_check.check(forged).ok


@pytest.mark.parametrize("seed", range(20))
def test_the_checker_accepts_the_evidence_on_larger_graphs(seed):
    graph = random_instance(seed, jobs=50, machines=12)
    prover, _ = proven(graph, duplication=bool(seed % 2))
    assert prover.proof.value >= sum(graph.sizes) / sum(graph.speeds)


def fan_in(sizes, speeds, delay):
    jobs = {f"j{index}": size for index, size in enumerate(sizes)}
    return instance(jobs | {"end": 1}, " ".join(f"{job}>end" for job in jobs), speeds, delay)


@pytest.mark.parametrize(
    ("graph", "rule", "head_rule"),
    [
        (fan_in([2, 2, 2], [1, 1, 1], 3), "critical", "cluster"),
        (fan_in([3, 3, 2, 1, 1], [1, 1], 2), "critical", "window"),
        (fan_in([5, 5, 6], [1, 1], 1), "critical", "prices"),
        (instance({"a": 3, "b": 2, "c": 1, "d": 2}, "", [1, 1]), "energy", None),
        (instance({"a": 5, "b": 5, "c": 6}, "", [1, 1]), "prices", None),
    ],
)
def test_each_rule_proves_an_optimum_that_the_simpler_ones_miss(graph, rule, head_rule):
    prover, _ = proven(graph)
    assert prover.proof.value == optimum(graph)
    assert prover.proof.evidence["rule"] == rule
    assert [claim["rule"] for claim in prover.proof.evidence["heads"]] == ([head_rule] if head_rule else [])


def test_heads_are_exact_for_long_decimals():
    graph = fan_in(["1.2345678901234567", "1.3456789012345678", "1.4567890123456789"], [3, 3, 3], "0.7777777777777777")
    result = dagcert.solve(graph)
    assert result.optimal
    assert result.verdict.gap == "optimal"


def test_the_load_bound_is_kept_when_speeds_are_merged():
    graph = instance(
        {f"j{index}": 1 + Fraction(index, 997) for index in range(300)}, "", [1 + Fraction(k, 7) for k in range(20)]
    )
    assert dagcert.solve(graph, effort="quick").lower_bound >= sum(graph.sizes) / sum(graph.speeds) * Fraction(
        999_999, 10**6
    )


@pytest.mark.parametrize("sizes", sorted(set(permutations([1, 3, 3, 3]))))
def test_a_small_forced_job_spoils_the_lumps_of_a_cluster(sizes):
    graph = instance(dict(zip("abcd", sizes, strict=True)) | {"join": 1}, "a>join b>join c>join d>join", [1, 1], 9)
    graph = replace(graph, hosts=("one", "one"))
    prover = Prover(graph, True).raise_heads(Budget(), priced=False)
    serial = earliest_schedule(Clock(graph), [(job, 0) for job in graph.order])
    assert proofs_check.check(certificate_for(graph, serial, [prover.proof], True)).lower_bound == 6
