"""Version 3: capacities in the rules of validity, and each rule that counts them at the most that it proves."""

import copy
import json
import re
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import proofs_check
from proofs_check import meter
from proofs_check.bounds.weightings import heaviest
from tests.support import ROOT, bare_certificate, rules, serial_certificate
from tests.test_proofs_check.test_bounds.test_rules import bound, head

MEMORY = {"name": "memory", "capacity": 10}
PER_HOST = MEMORY | {"per": "host"}
PLAIN = {"resources": ["memory"]}
EACH_ALL = PLAIN | {"weights": dict.fromkeys("abc", 1)}


def graph(jobs, edges="", hosts="hhh", resources=(MEMORY,), **more):
    """A job is its size and its need of memory, or its keys."""
    keys = {
        name: own if isinstance(own, dict) else {"size": own[0], "needs": {"memory": own[1]}}
        for name, own in jobs.items()
    }
    return {
        "format": "dagcert-instance/3",
        "resources": copy.deepcopy(list(resources)),
        "machines": [
            {"name": f"m{i}", "speed": 1} | ({} if host == "-" else {"host": host}) for i, host in enumerate(hosts)
        ],
        "jobs": [{"name": name, **own} for name, own in keys.items()],
        "edges": [dict(zip(("from", "to"), edge.split(">"), strict=True)) for edge in edges.split()],
        **more,
    }


def timed(instance, *copies, makespan):
    return bare_certificate(instance, copies, makespan) | {"format": "dagcert-certificate/3"}


def judged(instance, evidence, **changes):
    return proofs_check.check(serial_certificate(instance, evidence) | {"format": "dagcert-certificate/3"} | changes)


def broken(*arguments, **changes):
    return {violation.rule for violation in judged(*arguments, **changes).violations}


def assert_tight(instance, evidence, most, rule):
    assert broken(instance, evidence(most)) == set()
    assert broken(instance, evidence(most + 1)) == {rule}


HEAVY = dict.fromkeys("abc", (1, 6))
JOIN = graph({**dict.fromkeys("abc", (2, 6)), "v": (1, 0)}, "a>v b>v c>v")


def test_an_overload_names_the_resource_the_moment_the_jobs_and_the_amounts():
    instance = graph({"a": (3, "6.5"), "b": (1, 4)}, resources=[PER_HOST])
    (found,) = proofs_check.check(timed(instance, ("a", "m0", 0), ("b", "m1", 1.5), makespan=3)).violations
    assert found.message == "at 1.5 the jobs on h need 10.5 of memory, but there is 10: b 4, a 6.5"
    assert (found.rule, found.resource, found.during, found.jobs) == ("overload", "memory", ("3/2", "5/2"), ("b", "a"))
    assert (found.left, found.relation, found.right, found.machines) == ("21/2", "<=", "10", ("m1", "m0"))


@pytest.mark.parametrize(
    ("instance", "second", "is_valid"),
    [
        pytest.param(graph({"a": (2, 6), "b": (2, 6)}), ("m1", 2), True, id="from the other's end"),
        pytest.param(graph({"a": (2, 6), "b": (2, 6)}), ("m1", "1.9999999999999999"), False, id="just before it"),
        pytest.param(graph({"a": (2, 6), "b": (2, 4)}), ("m1", 0), True, id="all of the capacity"),
        pytest.param(graph({"a": (2, 6), "b": (0, 60)}), ("m1", 1), True, id="no time"),
        pytest.param(graph({"a": (2, 6), "b": (2, 6)}, hosts="gh"), ("m1", 0), False, id="shared by two hosts"),
        pytest.param(graph({"a": (2, 6), "b": (2, 6)}, "", "--", [PER_HOST]), ("m1", 0), True, id="hosts of their own"),
        pytest.param(
            graph({"a": (2, 6), "b": (2, 6)}, "", "--", [PER_HOST | {"hosts": {"m1": 5}}]),
            ("m1", 0),
            False,
            id="a small host",
        ),
        pytest.param(graph({"a": {"size": 2, "cores": 2}, "b": (2, 0)}), ("m1", 0), True, id="three cores"),
        pytest.param(graph({"a": {"size": 2, "cores": 2.5}, "b": (2, 0)}), ("m1", 0), False, id="more cores"),
        pytest.param(graph({"a": {"size": 2, "cores": 2}, "b": (2, 0)}, hosts="ghh"), ("m1", 0), False, id="one core"),
    ],
)
def test_what_runs_at_once_must_fit(instance, second, is_valid):
    makespan = max(2, Fraction(second[1]) + instance["jobs"][1]["size"])
    assert rules(timed(instance, ("a", "m0", 0), ("b", *second), makespan=str(makespan))) == (
        set() if is_valid else {"overload"}
    )


def test_each_copy_of_a_job_holds_its_needs():
    assert rules(timed(graph({"a": (2, 6)}), ("a", "m0", 0), ("a", "m1", 1), makespan=3)) == {"overload"}


@pytest.mark.parametrize(
    ("rule", "instance"),
    [
        ("instance", graph({"a": (1, 1)}, resources=[])),
        ("instance", graph({"a": (1, -1)})),
        ("instance", graph({"a": {"size": 1, "cores": -1}})),
        ("instance", graph({"a": (1, 1)}, resources=[MEMORY, MEMORY])),
        ("instance", graph({"a": (1, 1)}, resources=[MEMORY, MEMORY | {"name": "cores"}])),
        ("instance", graph({"a": (1, 1)}, resources=[MEMORY | {"capacity": -1}])),
        ("instance", graph({"a": (1, 1)}, resources=[PER_HOST | {"hosts": {"m0": 3}}])),
        ("format", graph({"a": (1, 1)}, resources=[MEMORY | {"hosts": {"h": 3}}])),
        ("format", graph({"a": (1, 1)}, resources=[MEMORY | {"per": "machine"}])),
        ("format", graph({"a": (1, 1)}, format="dagcert-instance/2")),
    ],
)
def test_a_faulty_instance(rule, instance):
    assert rules(timed(instance, ("a", "m0", 0), makespan=1)) == {rule}


@pytest.mark.parametrize(
    ("other", "is_same"),
    [
        (graph({"b": (1, "6.0"), "a": (1, 6)}, resources=[{"name": "idle", "capacity": 1}, PER_HOST]), True),
        (graph({"a": (1, 6), "b": (1, 6)}, resources=[MEMORY | {"capacity": 11}]), False),
        (graph({"a": (1, 6), "b": (1, 5)}), False),
        (graph({"a": (1, 6), "b": {"size": 1}}), False),
        (graph({"a": (1, 6), "b": (1, 6)}, "", "ggh", [PER_HOST]), False),
        (graph({"a": (1, 6), "b": {"size": 1, "cores": 2, "needs": {"memory": 6}}}), False),
        (graph({"a": {"size": 1}, "b": {"size": 1}}, resources=[]), False),
    ],
)
def test_instances_are_compared_by_what_their_limits_mean(other, is_same):
    own = graph({"a": (1, 6), "b": (1, 6)})
    for one, two in ((own, other), (other, own)):
        assert proofs_check.check(timed(one, ("a", "m0", 0), ("b", "m0", 1), makespan=2), instance=two).ok == is_same


@pytest.mark.parametrize(
    ("instance", "weighting", "most"),
    [
        (graph(HEAVY), PLAIN, 2),
        (graph(HEAVY), EACH_ALL, 3),
        (graph(HEAVY, "", "ggh", [PER_HOST]), EACH_ALL, 2),
        (graph(HEAVY, "", "ggh", [PER_HOST | {"hosts": {"h": 5}}]), EACH_ALL, 3),
        (graph(HEAVY, "", "ggh", [PER_HOST | {"hosts": {"g": 12}}]), EACH_ALL, 1),
        (graph({job: {"size": 4, "cores": 2} for job in "abc"}), {"resources": ["cores"]}, 8),
        (
            graph({"a": (1, 6), "b": {"size": 1, "cores": 2, "needs": {"memory": 6}}, "c": {"size": 1, "cores": 3}}),
            EACH_ALL | {"resources": ["memory", "cores"]},
            3,
        ),
    ],
)
def test_weighted_energy(instance, weighting, most):
    tick = instance["jobs"][0]["size"]
    assert_tight(
        instance,
        lambda ticks: bound("energy", ticks * tick, "abc", weightings=[weighting], weighting=0),
        most // tick,
        "energy",
    )


def test_weighted_prices_see_the_part_of_a_job_that_must_lie_in_a_stretch():
    """By 5, b runs from 2 to 3. However a is placed, it runs then too."""
    instance = graph({"a": (4, 6), "x": (2, 0), "b": (1, 6), "y": (2, 0)}, "x>b b>y")
    keys = {"weightings": [PLAIN], "weighting": 0, "times": [2, 3], "prices": [[1]]}
    assert_tight(instance, lambda value: bound("prices", value, "ab", **keys), 6, "prices")
    assert broken(instance, bound("prices", 6, "ab", **keys | {"prices": [[1], [1]]})) == {"format"}


@pytest.mark.parametrize(("rule", "keys"), [("window", {}), ("prices", {"times": [0, 5], "prices": [[1]]})])
def test_weighted_heads_and_tails(rule, keys):
    def claims(start, job="v"):
        return [head(rule, job, start, weighting=0, **keys | ({"times": [0, start - 1]} if keys else {}))]

    assert_tight(
        JOIN, lambda start: bound("critical", start + 1, "v", heads=claims(start), weightings=[EACH_ALL]), 6, rule
    )
    fork = graph({"v": (1, 0), **dict.fromkeys("abc", (2, 6))}, "v>a v>b v>c")
    assert_tight(
        fork, lambda tail: bound("critical", tail + 1, "v", tails=claims(tail), weightings=[EACH_ALL]), 6, rule
    )


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("format", {"weighting": 0}),
        ("format", {"weighting": 1, "weightings": [PLAIN]}),
        ("format", {"weighting": 0, "weightings": [{"resources": ["disk"]}]}),
        ("format", {"weighting": 0, "weightings": [{"resources": ["memory", "cores"]}]}),
        ("format", {"weighting": 0, "weightings": [PLAIN | {"weights": {"z": 1}}]}),
        ("negative-multiplier", {"weighting": 0, "weightings": [PLAIN | {"weights": {"a": -1}}]}),
    ],
)
def test_a_faulty_weighting(rule, keys):
    assert broken(graph(HEAVY), bound("energy", 1, "abc", **keys)) == {rule}


@pytest.mark.parametrize("seed", range(40))
def test_the_heaviest_set_is_that_of_trying_them_all(seed):
    rng = Random(seed)
    items = sorted(((rng.randint(0, 4), rng.randint(0, 2)), rng.randint(0, 3)) for _ in range(rng.randint(1, 8)))
    sets = (own for size in range(len(items) + 1) for own in combinations(items, size))
    fitting = (own for own in sets if sum(a for (a, _), _ in own) <= 7 and sum(b for (_, b), _ in own) <= 3)
    assert heaviest(items, (7, 3)) == max(sum(weight for _, weight in own) for own in fitting)


def test_the_rooms_of_a_weighting_are_on_the_meter(monkeypatch):
    monkeypatch.setattr(meter, "BASE_STEPS", 10**5)
    instance = graph({f"j{power}": (1, 2**power) for power in range(40)}, resources=[MEMORY | {"capacity": 2**40}])
    weighting = PLAIN | {"weights": {job["name"]: 1 for job in instance["jobs"]}}
    assert broken(instance, bound("energy", 1, ["j0"], weightings=[weighting], weighting=0)) == {"limit"}


def test_the_reason_names_the_resource():
    own = judged(graph(HEAVY), bound("energy", 3, "abc", weightings=[EACH_ALL], weighting=0))
    assert own.binding == "3 jobs cannot start before 0 and need 3 more; what binds is the capacity of memory"
    claimed = bound(
        "critical", 7, "v", heads=[head("window", "v", 6, weighting=1)], weightings=[{"resources": ["cores"]}, EACH_ALL]
    )
    assert judged(JOIN, claimed).binding.endswith("needs 1 more; the proof counts the capacity of memory")


@pytest.mark.parametrize(
    ("hosts", "delay", "version", "is_accepted"),
    [("hh", 5, 3, True), ("gh", 0, 3, True), ("gh", 5, 3, False), ("gh", 0, 2, False)],
)
def test_the_rules_for_single_copies_hold_with_duplication_only_if_transfers_are_free(
    hosts, delay, version, is_accepted
):
    instance = graph({"a": {"size": 1}, "b": {"size": 1}}, "a>b", hosts, delay=delay, format="dagcert-instance/2")
    del instance["resources"]
    found = broken(instance, bound("critical", 2, "a", tails=[]), format=f"dagcert-certificate/{version}")
    assert found == (set() if is_accepted else {"tails"})


def test_the_papers_evidence_is_not_for_resources():
    certificate = json.loads((ROOT / "tests" / "samples" / "certificate-1.json").read_text())
    certificate["instance"] |= {"format": "dagcert-instance/3", "resources": [MEMORY]}
    assert rules(certificate | {"format": "dagcert-certificate/3"}) == {"resources"}


def test_the_entry_in_the_docs_holds():
    (entry,) = re.findall(
        r"```json\n(.*?)```", (ROOT / "docs" / "proofs" / "resources.md").read_text("utf-8"), re.DOTALL
    )
    assert judged(graph(HEAVY), json.loads(entry)).ratio == 1
