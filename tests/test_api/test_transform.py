"""`deduplicate` as a command, and both transformations in the API."""

import json
from pathlib import Path

import pytest

import dagcert
from dagcert.api.generate import generate_witness
from dagcert.api.transform import deduplicate, drop_slow_machines
from tests.support import document, instance

FORK = dict.fromkeys("abc", 1), "a>b a>c", [1, 1], 4
ROWS = "job,machine,start\na,m0,0\nb,m0,1\na,m1,0\nc,m1,{}\n"


@pytest.fixture
def files(cli):
    Path("graph.json").write_text(json.dumps(document(*FORK)))
    Path("valid.csv").write_text(ROWS.format(1))
    Path("invalid.csv").write_text(ROWS.format(0.5))


def test_a_certificate_is_converted(cli):
    generate_witness("duplication-tree", layers=3).save("tree.json")
    outcome = cli("deduplicate", "tree.json", "-o", "single.json", "--effort", "quick")
    assert outcome.status == 0
    assert "Theorem 3 holds: makespan 4 converts to" in outcome.out
    certificate = json.loads(Path("single.json").read_text())
    assert (certificate["duplication"], len(certificate["schedule"]["copies"])) == (False, 8)
    assert cli("check", "single.json").status == 0


@pytest.mark.usefixtures("files")
def test_a_schedule_is_converted(cli):
    outcome = cli("deduplicate", "valid.csv", "--instance", "graph.json", "--json")
    assert (outcome.status, json.loads(outcome.out)["makespan"]) == (0, "6")


@pytest.mark.usefixtures("files")
def test_an_invalid_schedule_is_rejected(cli):
    arguments = "deduplicate", "invalid.csv", "--instance", "graph.json", "-o", "single.json"
    plain, as_json = cli(*arguments), cli(*arguments, "--json")
    assert (plain.status, as_json.status) == (1, 1)
    assert "invalid.csv: the schedule is invalid" in plain.out
    assert "overlap" in {violation["rule"] for violation in json.loads(as_json.out)["violations"]}
    assert not Path("single.json").exists()
    assert cli(*arguments, "--tolerance", "0.5").status == 0


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [("valid.csv", "add --instance"), ("valid.csv --instance graph.json -o valid.csv", "is also an input")],
)
def test_unusable_input(cli, arguments, complaint):
    outcome = cli("deduplicate", *arguments.split())
    assert outcome.status == 2
    assert complaint in outcome.err


@pytest.mark.parametrize(
    ("key", "value", "status", "complaint"),
    [
        ("schedule", "plan.csv", 2, "tree.json: schedule is 'plan.csv'; write an object"),
        ("instance", {}, 2, "tree.json: instance: names no format"),
        ("schedule", {"format": "dagcert-schedule/1", "copies": []}, 1, "tree.json: the schedule is invalid"),
    ],
)
def test_a_damaged_certificate(cli, key, value, status, complaint):
    Path("tree.json").write_text(json.dumps(generate_witness("duplication-tree", layers=4).certificate | {key: value}))
    outcome = cli("deduplicate", "tree.json")
    assert outcome.status == status
    assert complaint in outcome.out + outcome.err


def test_a_result_stands_for_its_schedule():
    result = deduplicate(generate_witness("duplication-tree", layers=2), effort="quick")
    assert sorted(copy.job for copy in result.schedule) == sorted(result.instance.jobs)


def test_delays_that_differ():
    """The source is timed with the largest delay on every edge, and the result with the real ones."""
    graph = instance(dict.fromkeys("abc", 1), "a>b:9 a>c:1", [1, 1])
    result = deduplicate([("a", "m0", 0), ("b", "m0", 1), ("c", "m1", 2)], instance=graph)
    assert result.makespan == 3
    assert result.certificate["conversion"]["source"]["copies"][-1] == {"job": "c", "machine": "m1", "start": "10"}


def test_slow_machines_are_left_empty():
    graph = instance({"a": 1, "b": 10}, "", [1, 10])
    result = drop_slow_machines([("a", "m0", 0), ("b", "m1", 0)], instance=graph)
    assert [(copy.machine, str(copy.end)) for copy in result.schedule] == [("m1", "1/10"), ("m1", "11/10")]
    assert dagcert.check(result, instance=graph)


@pytest.mark.parametrize("transform", [deduplicate, drop_slow_machines])
def test_an_invalid_schedule_raises(transform):
    with pytest.raises(dagcert.InputError, match="missing-job"):
        transform([("a", "m0", 0)], instance=instance(*FORK))
