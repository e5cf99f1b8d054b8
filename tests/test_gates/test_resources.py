"""Other people's schedulers on resources and cores."""

import json
import shlex
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import Phase, find, given, settings

import dagcert
from dagcert.fuzz import strategies
from dagcert.fuzz.campaign import Batch, explore, own_batches, smallest
from dagcert.fuzz.definitions import usable
from dagcert.fuzz.long_numbers import long_instance
from dagcert.fuzz.shrinking import shrink
from dagcert.fuzz.space import FEATURES, WITHOUT_RESOURCES, Space
from dagcert.fuzz.trials import Trial
from dagcert.gates.baseline import fingerprint
from dagcert.gates.payload import payload_for
from dagcert.testing import assert_valid, instances, optimum
from tests.support import document
from tests.test_gates import schedulers
from tests.test_gates.test_platforms import FILE, edited, judge_of

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

BUILD = {
    "format": "dagcert-instance/3",
    "resources": [{"name": "memory", "capacity": "1/3", "per": "host", "hosts": {"big": "10/3"}}],
    "machines": [{"name": "left", "host": "big"}, {"name": "right", "host": "big"}, {"name": "small"}],
    "jobs": [
        {"name": "link", "size": 2, "cores": "4/3", "needs": {"memory": "7/3"}},
        {"name": "pack", "size": 3, "needs": {"memory": 2}},
        {"name": "lint", "size": 1},
    ],
}


def drawn(space, count):
    found = []
    explore(lambda example: found.append(example.instance) or Trial(), Batch(space, count, 1, True, ()))
    return found


def test_a_payload_has_plain_numbers_and_every_key():
    sent = payload_for(dagcert.load(BUILD), exact=False)
    assert sent["resources"] == [{"name": "memory", "capacity": 1 / 3, "per": "host", "hosts": {"big": 10 / 3}}]
    assert [(job["cores"], job["needs"]) for job in sent["jobs"]] == [
        (4 / 3, {"memory": 7 / 3}),
        (1, {"memory": 2}),
        (1, {}),
    ]
    plain = dagcert.load(document({"a": 1}))
    assert (sent := payload_for(plain, False, version=3))["resources"] == []
    assert (sent["format"], dagcert.load(sent)) == ("dagcert-instance/3", plain)


def test_the_optimum_and_the_assertion_count_resources():
    assert optimum(BUILD) == optimum(BUILD, duplication=False) == 5
    assert_valid(schedulers.with_resources(payload_for(dagcert.load(BUILD), False)), instance=BUILD, max_ratio=1)
    places = {"link": "left", "pack": "right", "lint": "small"}
    with pytest.raises(AssertionError, match="overload"):
        assert_valid({"copies": [{"job": job, "machine": places[job], "start": 0} for job in places]}, instance=BUILD)


def test_every_sort_of_resource_is_drawn_and_loads_as_it_is_sent():
    graphs = drawn(Space(6, 4, platform=FEATURES), 120)
    assert all(dagcert.load(payload_for(graph, False, version=3)) == graph for graph in graphs)
    resources = [own for graph in graphs for own in graph.resources.values()]
    assert {(own.per_host, bool(own.hosts)) for own in resources} == {(False, False), (True, False), (True, True)}
    assert any(own.capacity.denominator > 1 for own in resources)
    assert any(graph.cores and graph.needs and graph.links and graph.times for graph in graphs)
    assert any(not graph.sizes[job] for graph in graphs if not graph.times for job in graph.needs)
    assert any(len(usable(graph, 0)) < len(graph.machines) for graph in graphs if not graph.times)


@settings(max_examples=30)
@given(instances(max_jobs=4, platform=WITHOUT_RESOURCES))
def test_a_scheduler_that_did_not_ask_gets_no_resources(sent):
    assert sent["format"] == "dagcert-instance/2"
    assert not any(f'"{key}"' in json.dumps(sent) for key in ("resources", "needs", "cores"))


def test_our_own_campaign_has_resources_also_with_long_numbers():
    plan = own_batches(Space(), 1000, 1, None, mixed=True, long=True)
    assert sum(batch.examples for batch in plan if "resources" in batch.space.platform) == 240 + 40
    graphs = [long_instance(seed, Space(platform=FEATURES)) for seed in range(10)]
    assert any(need.denominator > 10**14 for graph in graphs for own in graph.needs.values() for need in own.values())
    assert all(usable(graph, job) for graph in graphs for job in graph.needs)


def test_every_step_of_the_shrinker_loads_as_it_is():
    space, steps = Space(4, 4, platform=("resources",)), []

    def fails(graph):
        steps.append(dagcert.load(payload_for(graph, False, version=3)) == graph)
        return False

    def is_rich(graph):
        exceptions = {host for own in graph.resources.values() for host, _ in own.hosts}
        return graph.needs and graph.cores and len(exceptions) > 1 and exceptions & set(graph.machines)

    options = settings(max_examples=1000, phases=[Phase.generate])
    shrink(find(strategies.instances(space), is_rich, settings=options), space, fails)
    assert len(steps) > 15
    assert all(steps)


def test_a_correct_scheduler_passes():
    tally = explore(replace(judge_of("with_resources"), version=3), Batch(Space(platform=FEATURES), 80, 1, False))
    assert (tally.examples, tally.failures) == (80, {})


@pytest.mark.parametrize("function", ["ignores_memory", "releases_early"])
def test_a_fault_is_caught_within_300_examples_and_shrunk(function):
    judge, space = replace(judge_of(function), version=3), Space(6, 4, platform=("resources",))
    tallies = (explore(judge, Batch(space, 30, seed, True)) for seed in range(10))
    failure = smallest(judge, space, next(tally.failures["overload"] for tally in tallies if tally.failed["overload"]))
    graph = failure.example.instance
    assert len(graph.jobs) <= 3
    assert len(graph.machines) <= 3
    assert len(graph.resources) + bool(graph.cores) == 1
    assert judge(failure.example).finding == failure.finding


def test_a_failure_is_replayed_with_its_resources(cli):
    options = "--scheduler", f"{FILE}:ignores_memory", "--examples", 60, "--max-jobs", 4, "--seed", 1, "--json"
    (found,) = json.loads(cli("fuzz", *options, "--platform", "resources").out)["violations"]
    (again,) = json.loads(cli(*shlex.split(found["replay"])[1:], "--json").out)["violations"]
    assert (again["rule"], again["message"]) == ("overload", found["message"])
    assert "memory" in found["message"]


def test_a_corpus_with_resources_is_gated_by_its_makespans(cli):
    Path("corpus").mkdir()
    Path("corpus/build.json").write_text(json.dumps(BUILD))
    Path("corpus/plain.json").write_text(json.dumps(document({"a": 1}) | {"format": "dagcert-instance/3"}))
    run, mine = ("regress", "corpus", "--baseline", "baseline.json", "--scheduler"), f"{FILE}:with_resources"
    assert cli(*run, mine, "--update", "--effort", "quick").status == 0
    baseline = json.loads(Path("baseline.json").read_text())
    assert Fraction(baseline["instances"][0]["lower_bound"]) == 5
    Path("baseline.json").write_text(json.dumps(edited(baseline, "instances", 0, "lower_bound", to="3")))
    assert cli(*run, mine).out.count("2 same") == 1
    Path("corpus/build.json").write_text(json.dumps(edited(BUILD, "jobs", 0, "cores", to=1)))
    assert "overload" in cli(*run, f"{FILE}:ignores_memory").out


def test_a_fingerprint_covers_the_resources():
    edits = [
        edited(BUILD, "resources", 0, "capacity", to=1),
        edited(BUILD, "resources", 0, "hosts", "big", to=3),
        edited(BUILD, "jobs", 0, "cores", to=2),
        edited(BUILD, "jobs", 1, "needs", "memory", to=1),
    ]
    assert len({fingerprint(dagcert.load(each)) for each in (BUILD, *edits)}) == 5
