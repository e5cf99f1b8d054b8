"""The figures of the example in docs/proofs/bounds.md, and its picture, are those that the checker finds."""

import json
import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import dagcert
from dagcert.testing import optimum
from tests.support import ROOT

TEXT = (ROOT / "docs/proofs/bounds.md").read_text("utf-8").split("\n## ")[1]
ENTRIES = re.findall(r"```json\n(.*?)```", TEXT, re.DOTALL)
GRAPH, CERTIFICATE = ROOT / "examples/fork-join.json", ROOT / "examples/fork-join.cert.json"
STORED = json.loads(CERTIFICATE.read_text("utf-8"))
MIDDLE = ["a", "b", "c", "d"]


def verdict(entry, duplication=False):
    changes = {"bounds": [entry], "lower_bound": entry["value"], "duplication": duplication}
    return dagcert.check(STORED | changes, instance=GRAPH)


def room(entry):
    """The room that the checker finds where it rejects an entry, because the jobs fit."""
    (violation,) = verdict(entry).violations
    return int(violation.right)


def bars(panel):
    """Each box of a panel of the picture, as its label, machine, start and end by the panel's axes."""
    group = ElementTree.parse(ROOT / "docs/proofs/fork-join.svg").find(f"{{*}}g[@id='{panel}']")
    labels = {text.text: text for text in group.findall("{*}text")}
    zero, one = (float(labels[time].get("x")) for time in "01")
    for box, label in pairwise(group):
        if box.tag.endswith("rect"):
            left, top, width = (float(box.get(key)) for key in ("x", "y", "width"))
            machine = "m0" if top < float(labels["m0"].get("y")) else "m1"
            yield label.text, machine, (left - zero) / (one - zero), (left + width - zero) / (one - zero)


def drawn_room(panel):
    windows = [(label, end - start) for label, _, start, end in bars(panel) if label.startswith("room")]
    assert all(label == f"room {length // 2 * 2:.0f}" for label, length in windows)
    return sum(length // 2 * 2 for _, length in windows)


@pytest.mark.parametrize(("number", "duplication"), [(0, True), (1, True), (2, True), (3, False)])
def test_each_entry_proves_its_value_and_no_more(number, duplication):
    entry = json.loads(ENTRIES[number])
    assert verdict(entry, duplication).ok
    assert not verdict(entry | {"value": entry["value"] + 1}, duplication).ok


def test_the_heads_and_tails_are_the_checkers():
    """A job's head is the most that `critical` proves without its successors, less its time."""
    rows = re.findall(r"^\| ([a-z, ]+) \| (\d) \| (\d) \| (\d) \|$", TEXT, re.MULTILINE)
    table = {job: list(map(int, figures)) for jobs, *figures in rows for job in jobs.split(", ")}
    instance = STORED["instance"]
    assert {job: row[1] for job, row in table.items()} == {job["name"]: job["size"] for job in instance["jobs"]}
    for job, (head, time, tail) in table.items():
        cut = instance | {"edges": [edge for edge in instance["edges"] if edge["from"] != job]}
        for graph, most in ((instance, head + time + tail), (cut, head + time)):
            for value in (most, most + 1):
                entry = json.loads(ENTRIES[0]) | {"jobs": [job], "value": value}
                changes = {"instance": graph, "bounds": [entry], "lower_bound": value}
                assert dagcert.check(STORED | changes).ok == (value == most)


def test_the_room_of_the_energy_rule_and_of_the_head_is_the_checkers():
    energy, head = map(int, re.findall(r"need 8 and have\s+room for (\d)", TEXT))
    # The checker tells the room once so few jobs are left that they fit.
    assert room(json.loads(ENTRIES[1]) | {"jobs": MIDDLE[:2]}) == energy == drawn_room("energy")
    instance = STORED["instance"]
    without_d = instance | {"edges": [edge for edge in instance["edges"] if edge["from"] != "d"]}
    changes = {"instance": without_d, "bounds": [json.loads(ENTRIES[2])], "lower_bound": 8}
    (violation,) = dagcert.check(STORED | changes).violations
    assert (violation.rule, int(violation.right)) == ("window", head)


@pytest.mark.parametrize(("case", "panel"), [(0, "together"), (1, "apart")])
def test_the_room_in_each_case_is_the_checkers(case, panel):
    windows, stated = re.findall(rf"^\| m{case} \| (.*) \| 8 \| (\d) \|$", TEXT, re.MULTILINE)[0]
    entry = json.loads(ENTRIES[3])
    entry["proof"]["cases"][0]["cases"][case]["jobs"] = ["a"]
    assert room(entry) == int(stated) == drawn_room(panel)
    drawn = [f"{start:.0f} to {end:.0f}" for label, _, start, end in bars(panel) if label.startswith("room")]
    assert re.findall(r"\d to \d", windows) == drawn


def test_the_certificate_has_the_last_entry_and_the_drawn_schedule():
    assert STORED["bounds"] == [json.loads(ENTRIES[-1])]
    assert [bar[:3] for bar in bars("schedule")] == [tuple(copy.values()) for copy in STORED["schedule"]["copies"]]
    checked = dagcert.check(CERTIFICATE, instance=GRAPH)
    assert (checked.ok, checked.makespan, checked.lower_bound) == (True, 9, 9)


def test_the_last_two_entries_reach_the_optima():
    optima = [optimum(STORED["instance"], duplication=duplication) for duplication in (True, False)]
    assert optima == [json.loads(entry)["value"] for entry in ENTRIES[2:]]
