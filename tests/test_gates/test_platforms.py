"""Other people's schedulers on links, hosts and times per machine."""

import copy
import json
import runpy
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import Phase, find, given, settings

import dagcert
from dagcert.fuzz import strategies
from dagcert.fuzz.campaign import Batch, explore, smallest
from dagcert.fuzz.shrinking import shrink
from dagcert.fuzz.space import WITHOUT_RESOURCES, Space
from dagcert.gates import payload
from dagcert.gates.baseline import fingerprint
from dagcert.gates.judges import SchedulerJudge
from dagcert.gates.payload import payload_for
from dagcert.gates.scheduler import name_scheduler
from dagcert.testing import assert_valid, instances, optimum
from tests.support import ROOT, document, instance
from tests.test_gates import schedulers

FILE = Path(schedulers.__file__)
HEFT = ROOT / "examples" / "heft.py"
heft = runpy.run_path(str(HEFT))["schedule"]
BOX = {
    "format": "dagcert-instance/2",
    "bandwidth": 3,
    "machines": [
        {"name": "left", "kind": "cpu", "host": "box"},
        {"name": "right", "kind": "cpu", "host": "box", "speed": 3},
        {"name": "card", "kind": "gpu"},
    ],
    "links": [{"from": "cpu", "to": "gpu", "latency": 1}, {"from": "card", "to": "left", "bandwidth": "inf"}],
    "jobs": [{"name": "read", "size": 1, "times": {"gpu": None}}, {"name": "fit", "times": {"cpu": 9, "card": 2}}],
    "edges": [{"from": "read", "to": "fit", "data": 2}],
}


def judge_of(function, file=FILE):
    return SchedulerJudge(name_scheduler(f"{file}:{function}", None), 60, version=2)


def edited(original, *path, to):
    result = holder = copy.deepcopy(original)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = to
    return result


def test_the_tables_resolve_kinds_hosts_and_links():
    sent = payload_for(dagcert.load(BOX), exact=True)
    assert [job["durations"] for job in sent["jobs"]] == [
        {"left": 1, "right": "1/3", "card": None},
        {"left": 9, "right": 9, "card": 2},
    ]
    assert sent["edges"][0]["transfers"] == {
        "left": {"left": 0, "right": 0, "card": 0},
        "right": {"left": 0, "right": 0, "card": "5/3"},
        "card": {"left": 0, "right": "5/3", "card": 0},
    }
    assert optimum(sent) == optimum(payload_for(dagcert.load(BOX), exact=False)) == 3


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("jobs", 0, "size"), 2, r"jobs\[0\]: \"durations\"\['left'\] is 1, but the rest of the instance makes it 2"),
        (("jobs", 0, "durations", "card"), 1, "is 1, but the rest of the instance makes it null"),
        (("jobs", 1, "durations", "card"), None, "is null, but"),
        (("jobs", 1, "durations", "gpu"), 2, "unknown machine 'gpu'"),
        (("edges", 0, "transfers", "right", "card"), 1.667, r"\['right'\]\['card'\] is 1.667, but"),
        (("edges", 0, "transfers", "right"), [0, 0, 1], "write an object"),
    ],
)
def test_tables_that_contradict_the_rest_are_refused(path, value, words):
    with pytest.raises(dagcert.InputError, match=words):
        dagcert.load(edited(payload_for(dagcert.load(BOX), exact=False), *path, to=value))


def test_an_option_may_override_an_instance_that_has_tables():
    with pytest.warns(UserWarning, match="replaces"):
        assert dagcert.load(payload_for(dagcert.load(BOX), exact=False), delay=7) == dagcert.load(BOX, delay=7)


def test_tables_too_large_to_send_are_refused(monkeypatch):
    monkeypatch.setattr(payload, "MOST_TRANSFERS", 8)
    with pytest.raises(dagcert.InputError, match="too many to send"):
        payload_for(dagcert.load(BOX), exact=False)


@pytest.mark.parametrize("exact", [False, True])
def test_what_is_sent_loads_as_the_instance_that_is_judged(exact):
    @settings(max_examples=60)
    @given(strategies.instances(Space(6, 4, exact=exact, platform=WITHOUT_RESOURCES)))
    def check(graph):
        assert dagcert.load(payload_for(graph, exact, version=2)) == graph

    check()


@pytest.mark.filterwarnings("error::dagcert.InputWarning")
@settings(max_examples=60)
@given(instances(max_jobs=7, platform=WITHOUT_RESOURCES, one_delay=True, positive_sizes=True))
def test_restrictions_hold_and_rounded_tables_pass(drawn):
    assert all(edge["delay"] == drawn["delay"] for edge in drawn["edges"])
    assert all(time != 0 for job in drawn["jobs"] for time in job["durations"].values())
    assert_valid(schedulers.by_tables(drawn), instance=drawn)
    assert_valid(schedulers.resolves_links(drawn), instance=drawn)
    assert_valid(heft(drawn), instance=drawn)


@pytest.mark.parametrize("feature", WITHOUT_RESOURCES)
def test_only_the_chosen_feature_is_drawn(feature):
    seen = set()

    @settings(max_examples=40)
    @given(strategies.instances(Space(4, 4, platform=(feature,))))
    def note(graph):
        seen.update(name for name in WITHOUT_RESOURCES if getattr(graph, name))

    note()
    assert seen == {feature}


def test_every_step_of_the_shrinker_loads_as_it_is():
    space, steps = Space(5, 4, platform=WITHOUT_RESOURCES), []

    def fails(graph):
        steps.append(dagcert.load(payload_for(graph, False, version=2)) == graph)
        return False

    def is_rich(graph):
        return all((graph.links, graph.hosts, graph.kinds, graph.data, len(graph.times) > 1))

    options = settings(max_examples=500, phases=[Phase.generate])
    shrink(find(strategies.instances(space), is_rich, settings=options), space, fails)
    assert len(steps) > 20
    assert all(steps)


@pytest.mark.parametrize(
    ("function", "feature", "kind", "jobs", "entries"),
    [
        ("uses_the_mean_bandwidth", "links", "early-start", 3, 2),
        ("ignores_null", "times", "forbidden-machine", 1, 1),
        ("reads_links_backward", "links", "early-start", 3, 2),
    ],
)
def test_a_fault_is_caught_within_300_examples_and_shrunk(function, feature, kind, jobs, entries):
    judge, space = judge_of(function), Space(6, 4, platform=WITHOUT_RESOURCES)
    tallies = (explore(judge, batch) for batch in (Batch(space, 30, seed, True) for seed in range(10)))
    failure = smallest(judge, space, next(tally.failures[kind] for tally in tallies if kind in tally.failures))
    graph = failure.example.instance
    assert len(graph.jobs) <= jobs
    assert len(graph.machines) <= 3
    assert 1 <= len(getattr(graph, feature)) <= entries
    assert judge(failure.example).finding == failure.finding


def test_heft_passes_with_and_without_tables():
    judge = judge_of("schedule", HEFT)
    for version, features in ((2, WITHOUT_RESOURCES), (1, ())):
        tally = explore(replace(judge, version=version), Batch(Space(platform=features), 50, 1, False))
        assert (tally.examples, tally.failures) == (50, {})


def test_heft_inserts_a_job_into_a_gap():
    graph = instance({"a": 4, "b": 4, "c": 9, "d": 9, "late": 1}, "a>c b>c a>d b>d", [1, 1], 2)
    assert heft(payload_for(graph, exact=False))["copies"][-1] == {"job": "late", "machine": "m0", "start": 4}


def test_a_failure_keeps_its_platform_and_tables_in_a_replay(cli):
    options = "--scheduler", f"{FILE}:ignores_null", "--examples", 25, "--max-jobs", 3, "--seed", 1, "--json"
    (found,) = json.loads(cli("fuzz", *options, "--platform", "times, hosts").out)["violations"]
    assert None in json.loads(Path(found["file"]).read_text())["jobs"][0]["durations"].values()
    (again,) = json.loads(cli(*shlex.split(found["replay"])[1:], "--json").out)["violations"]
    assert (again["rule"], again["message"]) == ("forbidden-machine", found["message"])


def test_a_file_of_version_2_is_sent_with_tables_and_one_of_version_1_on_request(cli):
    Path("corpus").mkdir()
    plain, mine = document({"a": 1, "b": 1}, "a>b", [1, 2], 1), ("--scheduler", f"{FILE}:by_tables")
    Path("corpus/box.json").write_text(json.dumps(BOX))
    Path("corpus/plain.json").write_text(json.dumps(plain | {"format": "dagcert-instance/2"}))
    run = "regress", "corpus", "--baseline", "baseline.json", *mine
    assert cli(*run, "--update", "--effort", "quick").status == 0
    assert cli("fuzz", "--replay", "corpus/plain.json", *mine).status == 0
    Path("corpus/plain.json").write_text(json.dumps(plain))
    assert "KeyError: 'durations'" in cli(*run).out
    assert cli(*run, "--tables").status == 0


@pytest.mark.parametrize("text", ["link", "", "links,none"])
def test_an_unknown_feature_is_refused(cli, text):
    status, _, err = cli("fuzz", "--platform", text)
    assert status == 2
    assert "links, hosts, times" in err


def test_a_fingerprint_covers_the_platform_but_not_its_order():
    edits = [
        edited(BOX, "bandwidth", to=4),
        edited(BOX, "machines", 0, "kind", to="gpu"),
        edited(BOX, "machines", 1, "host", to="other"),
        edited(BOX, "links", 0, "latency", to=2),
        edited(BOX, "jobs", 1, "times", "card", to=None),
        edited(BOX, "edges", 0, "data", to=1),
    ]
    assert len({fingerprint(dagcert.load(each)) for each in (BOX, *edits)}) == 7
    reordered = BOX | {key: BOX[key][::-1] for key in ("machines", "links", "jobs")}
    assert fingerprint(dagcert.load(reordered)) == fingerprint(dagcert.load(BOX))
