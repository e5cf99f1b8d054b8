"""Links are counted and not walked, in the checker and in the solver."""

import json
from itertools import product
from random import Random

import pytest

import dagcert
import proofs_check
from dagcert.certify.documents import stated_instance
from dagcert.fuzz.definitions import link_between
from proofs_check.document import load
from proofs_check.problem import Problem


def platform(machines, links, jobs="a"):
    edges = [{"from": jobs[0], "to": job, "data": 2} for job in jobs[1:]]
    graph = {"jobs": [{"name": job, "size": 3} for job in jobs], "edges": edges}
    return {"format": "dagcert-instance/2", "latency": 1, "bandwidth": 1, "machines": machines, "links": links, **graph}


@pytest.mark.parametrize("seed", range(150))
def test_the_links_between_groups_are_those_of_their_pairs(seed):
    rng = Random(seed)
    machines = [{"name": f"m{index}"} for index in range(rng.randint(1, 6))]
    for machine in machines:
        machine |= {"kind": rng.choice(["cpu", "gpu", machine["name"]])} if rng.random() < 0.8 else {}
        machine |= {"host": rng.choice("xy")} if rng.random() < 0.6 else {}
    labels, share = sorted({own.get(key, own["name"]) for own in machines for key in ("name", "kind")}), rng.random()
    ends = [ends for ends in product(labels, labels) if rng.random() < share]
    stated = platform(machines, [{"from": a, "to": b, "latency": 2 + place} for place, (a, b) in enumerate(ends)])
    group, instance = [rng.randrange(3) for _ in machines], stated_instance(stated)
    groups, truth = [[i for i, own in enumerate(group) if own == number] for number in range(3)], {}
    for sender, receiver in product(range(len(machines)), repeat=2):
        if link := link_between(instance, sender, receiver):
            truth.setdefault((group[sender], group[receiver]), set()).add(link.latency)
    network = Problem(load(stated, "instance")).network
    assert {key: {network.links[i].latency for i in own} for key, own in network.between(groups).items()} == truth
    assert {
        key: {link.latency for link in own} for key, own in instance.network.between(groups, groups).items()
    } == truth


def test_a_few_jobs_on_thousands_of_linked_machines_stay_far_below_the_limit():
    machines = [{"name": f"m{index}", "host": f"h{index // 2}"} for index in range(2400)]
    links = [{"from": f"m{index - 2}", "to": f"m{index}", "bandwidth": 1 + index % 7} for index in range(2, 2400)]
    stated = platform(machines, links, "abc")
    result = dagcert.solve(stated, effort="quick")
    assert (result.makespan, result.lower_bound, result.notes) == (6, 6, ())
    verdict = proofs_check.check(result.certificate_text, instance=json.dumps(stated))
    assert verdict.ok
    assert verdict.steps < verdict.allowed_steps / 3
    links[700]["bandwidth"] = 100
    assert proofs_check.check(result.certificate_text, instance=stated).violations[0].rule == "other-instance"
