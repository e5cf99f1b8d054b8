"""`dagcert regress`, the baseline format, and the project's own corpus."""

import json
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

import dagcert
from dagcert.gates.baseline import Entry, Settings, fingerprint, read_baseline, write_baseline
from dagcert.gates.regress import compare, measure
from tests.support import ROOT, document, instance

FILE = Path(__file__).with_name("schedulers.py")
SAMPLE = ROOT / "tests" / "samples" / "baseline-1.json"
PAIR = document({"a": 1, "b": 1}, "", [1, 1])
RUN = "regress", "corpus", "--baseline", "corpus/baseline.json"


@pytest.fixture
def corpus(cli):
    """The instances of the stored baseline, among files that are no graphs."""
    Path("corpus/more").mkdir(parents=True)
    Path("corpus/pair.json").write_text(json.dumps(PAIR))
    Path("corpus/more/chain.json").write_text(json.dumps(document({"a": 1, "b": 2, "c": 1}, "a>b b>c", [3], 2)))
    Path("corpus/README.md").write_text("Two graphs.")
    Path("corpus/baseline.json").write_bytes(SAMPLE.read_bytes())


def faults(outcome):
    return {violation["file"]: violation["rule"] for violation in json.loads(outcome.out)["violations"]}


def test_our_corpus_has_not_regressed(cli):
    folder = ROOT / "tests" / "corpus"
    outcome = cli("regress", folder, "--baseline", folder / "baseline.json", "--json")
    assert (outcome.status, faults(outcome)) == (0, {})
    assert {each["status"] for each in json.loads(outcome.out)["instances"]} <= {"same", "improved"}


def test_the_stored_baseline_is_read_and_written_alike(tmp_path):
    baseline = read_baseline(str(SAMPLE))
    assert baseline.settings == Settings(True, "quick", 0)
    assert baseline.entries["pair.json"] == Entry(fingerprint(dagcert.load(PAIR)), 1, 1)
    write_baseline(str(tmp_path / "again.json"), baseline)
    assert (tmp_path / "again.json").read_bytes() == SAMPLE.read_bytes()


def test_a_worse_scheduler_fails_until_the_baseline_is_updated(cli, corpus):
    options = *RUN, "--scheduler", f"{FILE}:one_machine"
    status, out, _ = cli(*options, "--junit", "corpus/report.xml")
    assert status == 1
    assert out.splitlines()[1].split() == ["pair.json", "failed", "1", "2", "+100%", "1", "1"]
    assert "pair.json: makespan-rose: from 1 to 2\n2 instances: 1 failed, 1 same" in out
    suite = ElementTree.parse("corpus/report.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert suite.find("testcase[@name='pair.json']/failure").get("type") == "makespan-rose"
    assert cli(*options, "--update").status == 0
    old, new = (set(path.read_text().splitlines()) for path in (SAMPLE, Path("corpus/baseline.json")))
    assert ['"makespan": "2"' in line for line in new - old] == [True]


@pytest.mark.parametrize("function", ["kills_its_worker", "kills_its_parent"])
def test_a_lost_worker_fails_its_instance_and_blocks_an_update(cli, corpus, function):
    outcome = cli(*RUN, "--scheduler", f"{FILE}:{function}", "--update", "--json")
    assert (outcome.status, faults(outcome)) == (1, {"more/chain.json": "crash"})
    assert json.loads(outcome.out)["instances"][1]["status"] == "same"
    assert Path("corpus/baseline.json").read_bytes() == SAMPLE.read_bytes()


def test_an_emptied_corpus_fails(cli, corpus):
    Path("corpus/pair.json").unlink()
    Path("corpus/more/chain.json").unlink()
    outcome = cli(*RUN, "--json")
    assert (outcome.status, set(faults(outcome).values())) == (1, {"missing"})
    assert cli(*RUN, "--update").status == 2


@pytest.mark.parametrize(
    ("after", "slack", "status", "kinds"),
    [
        (("x", 100, 80), 0, "same", []),
        (("x", 99, 81), 0, "improved", []),
        (("x", 100 + Fraction(1, 10**30), 80), 0, "failed", ["makespan-rose"]),
        (("x", 90, 79), 0, "failed", ["bound-fell"]),
        (("x", 110, 72), "0.1", "within-slack", []),
        (("x", 111, 71), "0.1", "failed", ["makespan-rose", "bound-fell"]),
        (("x", 79, 79), "0.1", "failed", ["contradiction"]),
        (("x", 101, 101), "0.1", "failed", ["contradiction"]),
        (("y", 100, 80), 0, "failed", ["other-instance"]),
    ],
)
def test_what_counts_as_a_regression(after, slack, status, kinds):
    change = compare("file", Entry("x", 100, 80), Entry(*after), Fraction(slack))
    assert (change.status, [fault.kind for fault in change.faults]) == (status, kinds)


@pytest.mark.parametrize(
    ("after", "status", "kinds"),
    [
        ((100, 70), "same", []),
        ((100, 100), "same", []),
        ((99, 70), "improved", []),
        ((101, 70), "failed", ["makespan-rose"]),
        ((79, 70), "failed", ["contradiction"]),
        ((101, 101), "failed", ["makespan-rose", "contradiction"]),
    ],
)
def test_another_scheduler_is_not_judged_by_our_bound(after, status, kinds):
    change = compare("file", Entry("x", 100, 80), Entry("x", *after), Fraction(0), own_solver=False)
    assert (change.status, [fault.kind for fault in change.faults]) == (status, kinds)


def test_a_baseline_of_another_scheduler_outlasts_a_change_of_our_bound(cli, corpus):
    old = SAMPLE.read_text().replace('"makespan": "1", "lower_bound": "1"', '"makespan": "2", "lower_bound": "3/2"')
    Path("corpus/baseline.json").write_text(old)
    assert cli(*RUN, "--scheduler", f"{FILE}:one_machine")[:2] == (0, "2 instances: 2 same\n")
    assert "bound-fell" in cli(*RUN).out


def test_a_broken_lemma_fails(monkeypatch):
    monkeypatch.setattr("dagcert.solver.paper.algorithm1._Run.least_loaded", lambda _, lane: lane.machines[0])
    assert measure(Settings(), None, None, dagcert.load(PAIR)).kind == "no-idle-wait"


def test_a_fingerprint_minds_the_numbers_and_not_the_order():
    graphs = [({"a": 1, "b": 2}, "a>b:1"), ({"b": 2, "a": 1}, "a>b:1"), ({"a": 1, "b": 2}, "a>b:2")]
    first, reordered, slower = (fingerprint(instance(*graph)) for graph in graphs)
    assert first == reordered != slower


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("baseline/1", "baseline/2", "upgrade dagcert"),
        ("baseline/1", "instance/1", "check that it is the right file"),
        ("true", "1", "write true or false"),
        ('"quick"', "[]", "write one of"),
        ('"seed": 0', '"seed": -1', "write a whole number"),
        ("more/chain.json", "pair.json", "instances[1]: 'pair.json' is listed twice"),
        ('"makespan": "1"', '"makespan": null', 'instances[1]: "makespan" is null'),
        ('"pair.json"', "[]", "must be strings"),
    ],
)
def test_a_bad_baseline_is_named_and_never_replaced(cli, corpus, old, new, words):
    Path("corpus/baseline.json").write_text(text := SAMPLE.read_text().replace(old, new))
    status, _, err = cli(*RUN, "--update")
    assert (status, Path("corpus/baseline.json").read_text()) == (2, text)
    assert "corpus/baseline.json: " in err
    assert words in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("regress", "corpus", "--baseline", "lost.json"), "create it with --update"),
        (("regress", "lost", *RUN[2:]), "lost: is no folder"),
        ((*RUN, "--no-duplication"), "was made with duplication true"),
        ((*RUN, "--effort", "thorough"), "was made with effort quick"),
        ((*RUN, "--slack", "5"), "a share below 1"),
        ((*RUN, "--junit", "corpus/baseline.json"), "is also the baseline"),
        ((*RUN, "--junit", "corpus/pair.json"), "is also an input"),
    ],
)
def test_unusable_options(cli, corpus, arguments, words):
    status, _, err = cli(*arguments)
    assert status == 2
    assert words in err


def test_on_a_dask_cluster(cli, corpus, cluster):
    address = "--dask", cluster.scheduler_address, "--json"
    regress = cli(*RUN, "--scheduler", f"{FILE}:kills_its_worker", *address)
    fuzz = cli("fuzz", "--scheduler", f"{FILE}:correct", "--examples", 20, "--seed", 1, *address)
    assert (regress.status, faults(regress)) == (1, {"more/chain.json": "crash"})
    assert (fuzz.status, json.loads(fuzz.out)["examples"]) == (0, 20)
