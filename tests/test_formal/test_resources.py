"""Version 3: Coq proves each rule that counts resources at the most that it gives, and rejects anything beyond."""

import json

import pytest

import proofs_check
from dagcert.formal import coq
from dagcert.formal.translation import Translation
from dagcert.formal.values import Malformed, parse
from dagcert.fuzz.agreement import comparisons
from tests.support import serial_certificate
from tests.test_proofs_check.test_bounds.test_rules import bound, head
from tests.test_proofs_check.test_resources import EACH_ALL, HEAVY, JOIN, MEMORY, PER_HOST, PLAIN, graph, timed

formal = pytest.mark.formal
PAIR = {"a": (2, 6), "b": (2, 6)}


def claiming(instance, evidence):
    return serial_certificate(instance, evidence) | {"format": "dagcert-certificate/3"}


def assert_verdicts(true, forged):
    with coq.started() as prover:
        found = comparisons([*true, *forged], prover)
    assert [own for own in found if own.python != own.coq] == []
    assert [own.coq for own in found if own.matter == "certificate"] == [True] * len(true) + [False] * len(forged)


@formal
def test_what_runs_at_once_must_fit():
    def both(instance, start=0):
        return timed(instance, ("a", "m0", 0), ("b", "m1", start), makespan=f"{2 + start}")

    def cores(count):
        return {"a": {"size": 2, "cores": count}, "b": {"size": 2}}

    true = [
        both(graph(PAIR), 2),
        both(graph({"a": (2, "5.999999999999999"), "b": (2, "4.000000000000001")})),
        both(graph({"a": (2, 6), "b": (0, 60)})),
        both(graph(PAIR, "", "--", [PER_HOST])),
        both(graph(PAIR, "", "hh", [PER_HOST | {"hosts": {"h": 12}}])),
        both(graph(cores(2), resources=[])),
    ]
    forged = [
        both(graph(PAIR), 1.5),
        both(graph({"a": (2, 6), "b": (2, "4.000000000000001")})),
        both(graph(PAIR, hosts="gh")),
        both(graph(PAIR, "", "hh", [PER_HOST])),
        both(graph(PAIR, "", "--", [PER_HOST | {"hosts": {"m1": 5}}])),
        both(graph(cores(2.5), resources=[])),
        both(graph(cores(2), hosts="ghh")),
        timed(graph({"a": (2, 6)}), ("a", "m0", 0), ("a", "m1", 1), makespan=3),
    ]
    assert_verdicts(true, forged)


@formal
def test_each_weighted_rule_is_proved_as_far_as_it_goes():
    def energy(instance, weighting):
        return lambda value: claiming(instance, bound("energy", value, "abc", weightings=[weighting], weighting=0))

    def prices(value):
        instance = graph({"a": (4, 6), "x": (2, 0), "b": (1, 6), "y": (2, 0)}, "x>b b>y")
        return claiming(
            instance, bound("prices", value, "ab", weightings=[PLAIN], weighting=0, times=[2, 3], prices=[[1]])
        )

    def margin(side, rule):
        def certificate(start):
            keys = {"times": [0, start - 1], "prices": [[1]]} if rule == "prices" else {}
            claims = {side: [head(rule, "v", start, weighting=1, **keys)]}
            evidence = bound("critical", start + 1, "v", weightings=[PLAIN, EACH_ALL], **claims)
            return claiming(JOIN if side == "heads" else fork, evidence)

        return certificate

    fork = graph({"v": (1, 0), **dict.fromkeys("abc", (2, 6))}, "v>a v>b v>c")
    mixed = graph({"a": (1, 6), "b": {"size": 1, "cores": 2, "needs": {"memory": 6}}, "c": {"size": 1, "cores": 3}})
    cases = [
        (energy(graph(HEAVY), PLAIN), 2),
        (energy(graph(HEAVY), EACH_ALL), 3),
        (energy(graph(HEAVY), PLAIN | {"weights": dict.fromkeys("abc", "1/3")}), 3),
        (energy(graph(HEAVY, "", "ggh", [PER_HOST]), PLAIN), 1),
        (energy(graph(HEAVY, "", "ggh", [PER_HOST]), EACH_ALL), 2),
        (energy(graph(HEAVY, "", "ggh", [PER_HOST | {"hosts": {"h": 5}}]), EACH_ALL), 3),
        (energy(graph({job: {"size": 1, "cores": 2} for job in "abc"}), {"resources": ["cores"]}), 2),
        (energy(mixed, EACH_ALL | {"resources": ["memory", "cores"]}), 3),
        (prices, 6),
        *((margin(side, rule), 6) for side in ("heads", "tails") for rule in ("window", "prices")),
    ]
    assert_verdicts([case(most) for case, most in cases], [case(most + 1) for case, most in cases])


def single_copies(hosts, delay, version):
    instance = graph({"a": {"size": 1}, "b": {"size": 1}}, "a>b", hosts, delay=delay, format="dagcert-instance/2")
    del instance["resources"]
    return claiming(instance, bound("critical", 2, "a", tails=[])) | {"format": f"dagcert-certificate/{version}"}


@formal
def test_the_rules_for_single_copies_hold_with_duplication_only_if_transfers_are_free():
    true = [single_copies("hh", 5, 3), single_copies("gh", 0, 3)]
    assert_verdicts(true, [single_copies("gh", 5, 3), single_copies("gh", 0, 2)])


@formal
def test_coq_does_not_take_the_translations_word_that_transfers_are_free():
    question = Translation(parse(json.dumps(single_copies("gh", 5, 3)))).question
    assert question.count("Entry false") == 1
    with coq.started() as prover:
        assert prover.findings([question.replace("Entry false", "Entry true")]) == [[True, True, True, False]]


@formal
def test_an_overload_needs_different_copies_that_meet_and_share_too_little():
    def refuted(instance, value=3, reason="0 0 * 1 *"):
        """By 2, both jobs start at 0."""
        atoms = [{"kind": "start", "jobs": [job], "at_least": [2]} for job in "ab"]
        steps = ["-1: chosen 0", "-2: chosen 1", f": overload {reason}"]
        return claiming(instance, bound("clauses", value, "ab", atoms=atoms, steps=steps))

    pair = {"a": (2, 6), "b": (2, 6), "unit": (1, 0)}
    wide = {"a": {"size": 2, "cores": 3}, "b": (2, 0), "unit": (1, 0)}
    true = [
        refuted(graph(pair)),
        refuted(graph(pair), 4),
        refuted(graph(pair, "", "hh", [PER_HOST])),
        refuted(graph(pair, "", "gh")),
        refuted(graph(wide), reason="1 0 * 1 *"),
    ]
    forged = [
        refuted(graph(pair), 5),
        refuted(graph(pair | {"b": (2, 4)})),
        refuted(graph(pair, "", "gh", [PER_HOST])),
        refuted(graph(pair | {"b": (0, 6)})),
        refuted(graph(wide)),
        *(refuted(graph(pair), reason=own) for own in ("0 0 * 0 *", "0 0 0 1 1", "0 0 *", "0", "2 0 * 1 *", "0 0 * 1")),
    ]
    assert_verdicts(true, forged)


@formal
def test_machines_are_interchangeable_only_with_equal_capacities():
    def ordered(exceptions):
        """The first step says that a is not on just the second machine, and the last that b takes time."""
        atoms = [{"kind": "start", "jobs": ["a"], "machine": machine, "at_least": [1]} for machine in ("m0", "m1")]
        steps = ["-1 2: ordering 0 1", ": chosen 1"]
        instance = graph({"a": (0, 6), "b": (1, 0)}, "", "--", [PER_HOST | {"hosts": exceptions}])
        return claiming(instance, bound("clauses", 1, "ab", atoms=atoms, steps=steps))

    assert_verdicts([ordered({}), ordered({"m0": 7, "m1": 7})], [ordered({"m1": 7})])


def faulty(jobs=None, **keys):
    return timed(graph(jobs or {"a": (1, 1)}, **keys), ("a", "m0", 0), makespan=1)


def weighted(*weightings, place=0):
    return claiming(graph(HEAVY), bound("energy", 1, "abc", weightings=list(weightings), weighting=place))


@pytest.mark.parametrize(
    ("certificate", "place"),
    [
        (faulty(resources=[]), "jobs[0].needs.memory:"),
        (faulty({"a": (1, -1)}), "jobs[0].needs.memory:"),
        (faulty({"a": (1, 1), "b": {"size": 1, "needs": {"cores": 1}}}), "jobs[1].needs.cores:"),
        (faulty({"a": {"size": 1, "cores": -1}}), "jobs[0].cores:"),
        (faulty(resources=[MEMORY, MEMORY]), "instance.resources:"),
        (faulty(resources=[MEMORY, MEMORY | {"name": "cores"}]), "instance.resources:"),
        (faulty(resources=[MEMORY | {"capacity": -1}]), "resources[0].capacity:"),
        (faulty(resources=[PER_HOST | {"hosts": {"m0": 3}}]), "resources[0].hosts.m0:"),
        (faulty(resources=[PER_HOST | {"hosts": {"h": -3}}]), "resources[0].hosts.h:"),
        (faulty(resources=[MEMORY | {"hosts": {"h": 3}}]), "resources[0].hosts:"),
        (faulty(resources=[MEMORY | {"per": "machine"}]), "resources[0].per:"),
        (faulty(format="dagcert-instance/2"), "certificate.instance:"),
        (faulty() | {"format": "dagcert-certificate/2"}, "instance.format:"),
        (faulty() | {"bounds": [{"rule": "lp-dual", "value": 0}]}, "no lp-dual with resources"),
        (weighted(), "weightings:"),
        (weighted(PLAIN, place=1), "weighting:"),
        (weighted({"resources": ["disk"]}), "resources[0]:"),
        (weighted({"resources": ["memory", "cores"]}), "weightings[0].resources:"),
        (weighted(PLAIN | {"weights": {"z": 1}}), "weights.z:"),
        (weighted(PLAIN | {"weights": {"a": -1}}), "weights.a:"),
    ],
)
def test_the_translation_refuses_what_the_checker_refuses(certificate, place):
    assert not proofs_check.check(certificate).ok
    with pytest.raises(Malformed) as refusal:
        Translation(parse(json.dumps(certificate)))
    assert place in str(refusal.value)
