"""Version 2 instances: times, transfers and hosts, in the rules of validity and of bounds."""

from fractions import Fraction

import pytest

import dagcert
import proofs_check
from tests.support import ROOT, bare_certificate, document, rules

BOX = [{"name": "c0", "kind": "cpu", "host": "box"}, {"name": "c1", "kind": "cpu", "host": "box"}]
CARD = {"name": "card", "kind": "gpu"}


def platform(jobs, edges=(), machines=(*BOX, CARD), **more):
    return {
        "format": "dagcert-instance/2",
        "machines": list(machines),
        "jobs": [{"name": name, **(own if isinstance(own, dict) else {"size": own})} for name, own in jobs.items()],
        "edges": [{"from": source, "to": target, "data": data} for source, target, data in edges],
        **more,
    }


def link(sender, receiver, **parts):
    return {"from": sender, "to": receiver, **parts}


def certificate(graph, copies=(), makespan=0, **more):
    return bare_certificate(graph, copies, makespan, **more) | {"format": "dagcert-certificate/2"}


def arrival(sender, receiver, **network):
    graph = platform({"a": 1, "b": 1}, [("a", "b", 8)], **network)
    violations = proofs_check.check(certificate(graph, [("a", sender, 0), ("b", receiver, 0)], 1)).violations
    return next(Fraction(violation.right) for violation in violations if violation.rule == "early-start") - 1


ORDER = [
    link("c0", "card", bandwidth=1),
    link("card", "c0", bandwidth=2),
    link("cpu", "gpu", bandwidth=4),
    link("gpu", "cpu", bandwidth=8),
]


@pytest.mark.parametrize(("first", "transfer"), [(0, 8), (1, 4), (2, 2), (3, 1), (4, "1/2")])
def test_the_first_entry_found_is_the_link(first, transfer):
    assert arrival("c0", "card", links=ORDER[first:][::-1], bandwidth=16) == Fraction(transfer)


def test_a_transfer_adds_delay_latency_and_data_and_is_free_within_a_host():
    assert arrival("c0", "card", delay=100, latency=10, bandwidth=4) == 112
    assert arrival("c0", "card", latency=10, bandwidth=4, links=[link("cpu", "gpu", latency=0)]) == 2
    assert arrival("c0", "card", latency=10, links=[link("cpu", "gpu", bandwidth="inf")]) == 10
    assert arrival("c0", "c1", delay=100, latency=10, bandwidth=4) == 0


def test_a_later_copy_may_deliver_first():
    far = {"name": "far"}
    graph = platform({"a": 1, "b": 1}, [("a", "b", 8)], [*BOX, CARD, far], bandwidth=1, links=ORDER[3:])
    copies = [("a", "far", 0), ("a", "c1", 2), ("b", "card", 4)]
    assert not rules(certificate(graph, copies, 5))
    assert rules(certificate(graph, [*copies[:2], ("b", "card", 3)], 4)) == {"early-start"}


@pytest.mark.parametrize(("machine", "time"), [("c0", 7), ("c1", 5), ("card", 3), ("other", None)])
def test_a_time_is_by_name_then_by_kind_then_by_size(machine, time):
    machines = [*BOX, CARD | {"speed": 2}, {"name": "other"}]
    graph = platform({"a": {"size": 6, "times": {"cpu": 5, "c0": 7, "other": None}}}, machines=machines)
    assert rules(certificate(graph, [("a", machine, 0, time or 0)], time or 0)) == (
        {"forbidden-machine"} if not time else set()
    )


def test_a_job_without_a_size_runs_only_where_it_has_a_time():
    assert rules(certificate(platform({"a": {"times": {"gpu": 0}}}), [("a", "c0", 0)])) == {"forbidden-machine"}


@pytest.mark.parametrize(
    "graph",
    [
        platform({"a": {"times": {"tpu": 1}}}),
        platform({"a": {"times": {"cpu": None}}}),
        platform({"a": {}}),
        platform({"a": {"times": {"cpu": -1}}}),
        platform({"a": 1}, links=[link("cpu", "box")]),
        platform({"a": 1}, links=[link("cpu", "gpu"), link("cpu", "gpu")]),
        platform({"a": 1}, bandwidth=0),
        platform({"a": 1}, latency=-1),
        platform({"a": 1}, machines=[*BOX, {"name": "cpu"}]),
        platform({"a": 1, "b": 1}, [("a", "b", 1)], links=[link("c0", "card", bandwidth=1)]),
        platform({"a": 1, "b": 1}, [("a", "b", -1)], bandwidth=1),
    ],
)
def test_a_faulty_platform(graph):
    assert rules(certificate(graph)) == {"instance"}


def test_version_1_has_none_of_the_new_keys():
    assert rules(bare_certificate(platform({"a": 0}), [("a", "c0", 0)], 0)) == {"format"}
    assert rules(certificate(document({"a": 0}) | {"latency": 1}, [("a", "m0", 0)])) == {"format"}
    entry = {"rule": "critical", "value": 0, "pools": [["m0"]], "jobs": ["a"], "heads": []}
    assert not rules(own := certificate(document({"a": 0}), [("a", "m0", 0)], bounds=[entry]))
    assert rules(own | {"format": "dagcert-certificate/1"}) == {"format"}


def test_instances_are_compared_by_what_they_mean():
    machines = [{"name": "m0", "kind": "x"}, {"name": "m1", "speed": 2}]
    graph = platform({"a": 2, "b": {"times": {"x": 4, "m1": 2}}}, [("a", "b", 4)], machines, bandwidth=2, latency=1)
    own = bare_certificate(document({"a": 2, "b": 4}, "a>b", [1, 2], 3), [("a", "m1", 0), ("b", "m1", 1)], 3)
    assert not rules(own, instance=graph)
    for other in (
        graph | {"links": [link("m0", "m1"), link("m1", "m0", latency=2)]},
        graph | {"machines": [machine | {"host": "h"} for machine in machines]},
        graph | {"jobs": [graph["jobs"][0], {"name": "b", "times": {"m1": 2}}]},
    ):
        assert rules(own, instance=other) == {"other-instance"}


def most_proved(graph, pools, rule="critical", jobs="v", claim=None, duplication=True, **evidence):
    """The largest whole value that an entry proves, or with `claim` the largest head."""

    def holds(value):
        heads = {"heads": []} | ({claim[0]: [{"job": "v", "since": 0, "start": value, **claim[1]}]} if claim else {})
        entry = {"rule": rule, "value": 0 if claim else value, "pools": pools, "jobs": list(jobs), **heads, **evidence}
        return rules(certificate(graph, bounds=[entry], duplication=duplication)) <= {"missing-job", "lower-bound"}

    return max(filter(holds, range(40)))


def test_a_pool_takes_the_least_time_and_the_least_transfer():
    jobs = {"a": {"times": {"cpu": 2, "c1": 3}}, "v": {"times": {"gpu": 5}}}
    graph = platform(jobs, [("a", "v", 8)], links=[link("c0", "card", bandwidth=1), link("c1", "card", bandwidth=2)])
    assert most_proved(graph, [["c0"], ["c1"], ["card"]]) == 3 + 4 + 5
    assert most_proved(graph, [["c0", "c1"], ["card"]]) == 2 + 4 + 5
    assert most_proved(graph, [["c0", "c1", "card"]]) == 2 + 5


def test_the_mirror_reverses_the_links():
    graph = platform({"v": {"times": {"c0": 1}}, "b": {"times": {"gpu": 1}}}, [("v", "b", 8)], links=ORDER)
    assert most_proved(graph, [["c0"], ["c1"], ["card"]], duplication=False, tails=[]) == 10


def test_prices_give_the_assignment_bound():
    """At these prices each job pays 2 on either machine, and a unit of time on both costs 3."""
    graph = platform({name: {"times": {"c0": 2, "card": 1}} for name in "abcdef"}, machines=[BOX[0], CARD])
    assert most_proved(graph, [["c0"], ["card"]], "prices", "abcdef", times=[0, 3], prices=[[1], [2]]) == 4


@pytest.mark.parametrize(("rule", "most"), [("cluster", 6), ("window", 6)])
def test_the_own_host_shares_the_work_that_cannot_come_from_afar(rule, most):
    machines = [{"name": f"m{index}", "host": f"h{index // 2}"} for index in range(4)]
    graph = platform(dict.fromkeys("abcdev", 2), [(u, "v", 9) for u in "abcde"], machines, bandwidth=1)
    assert most_proved(graph, [["m0", "m1", "m2", "m3"]], claim=("heads", {"rule": rule, "pool": 0})) == most


@pytest.mark.parametrize("pools", [[["c0"], ["card"]], [["c0", "c1"], ["c1", "card"]]])
def test_the_pools_hold_every_machine_once(pools):
    entry = {"rule": "critical", "value": 0, "pools": pools, "jobs": ["a"], "heads": []}
    assert rules(certificate(platform({"a": 0}), [("a", "c0", 0)], bounds=[entry])) == {"pools"}


def test_the_papers_evidence_needs_sizes():
    own = dagcert.solve(document({"a": 2}, speeds=[1, 1]), algorithm="paper").certificate
    own |= {"format": "dagcert-certificate/2", "bounds": []}
    own["instance"] |= {"format": "dagcert-instance/2", "jobs": [{"name": "a", "size": 2, "times": {"m1": 1}}]}
    assert rules(own) == {"own-times"}
    dual = own.pop("theorem")["dual"]
    assert rules(own | {"bounds": [dual]}) == {"own-times"}


def test_the_stored_sample_of_version_2_verifies():
    verdict = proofs_check.check(ROOT / "tests" / "samples" / "certificate-2.json")
    assert verdict.ok
    assert 0 < verdict.lower_bound <= verdict.makespan
