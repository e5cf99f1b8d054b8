import json
import os
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
from dagcert.decimals import at_least, at_most
from tests.support import EXAMPLE, document

GOOD = json.dumps(document({"a": 1, "b": 2, "c": 3}, "a>b b>c", [1, 2], 4))


def test_solve_then_check(cli):
    solved = cli("solve", EXAMPLE, "--algorithm", "paper", "-o", "c.json")
    assert solved.status == 0
    assert solved.out.splitlines()[0].endswith("% above optimal")
    assert len(solved.out.splitlines()) == 8
    assert solved.out.count("makespan") == solved.out.count("all 11 of its lemmas hold") == 1
    checked = cli("check", "c.json", "--instance", EXAMPLE)
    assert checked.status == 0
    assert "about the given instance" in checked.out


@pytest.mark.parametrize("command", [("solve", "g.json"), ("check", "c.json")])
def test_the_lemma_table_is_printed_on_request(cli, command):
    Path("g.json").write_text(GOOD)
    cli("solve", "g.json", "-o", "c.json")
    brief, full = cli(*command).out, cli(*command, "--lemmas").out
    for part in ("height", "band-predecessors", "reference's makespan", "* optimum +"):
        assert (part in brief, part in full) == (False, True)
    assert "* optimum +" in json.loads(cli(*command, "--lemmas", "--json").out)["claims"][-1]


def test_json_is_all_that_is_printed(cli):
    solved = json.loads(cli("solve", EXAMPLE, "--effort", "quick", "--json", "-o", "c.json").out)
    checked = json.loads(cli("check", "c.json", "--json").out)
    for report in (solved, checked):
        assert (report["ok"], report["violations"]) == (True, [])
        assert (
            0 <= Fraction(str(report["ratio"])) - Fraction(report["makespan"]) / Fraction(report["lower_bound"]) < 1e-9
        )


def test_exit_statuses_of_check(cli):
    cli("solve", EXAMPLE, "--algorithm", "paper", "-o", "good.json")
    text = Path("good.json").read_text()
    Path("bad.json").write_text(text.replace('"makespan": "', '"makespan": "1', 1))
    Path("short.json").write_text(text[:500])
    assert cli("check", "good.json", "bad.json").status == 1
    assert cli("check", "good.json", "--max-ratio", "1.001").status == 1
    assert cli("check", "good.json", "--max-ratio", "0.1").status == 2
    assert cli("check", "short.json", "good.json").status == 2
    assert cli("check").status == 2
    report = json.loads(cli("check", "good.json", "bad.json", "--json").out)
    assert [(v["file"], v["rule"]) for v in report["violations"]] == [("bad.json", "stated-makespan")]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"to": "c"}', '"to": "c"}, {"from": "c", "to": "a"}', "cycle: a -> b -> c -> a"),
        ('"to": "c"', '"to": "b"', "cycle: b -> b"),
        ('"to": "c"', '"to": "cc"', "edges[1]: unknown job 'cc' (did you mean 'c'?)"),
        ('"name": "c"', '"name": "a"', "jobs[2]: the job name 'a' is repeated"),
        ('"name": "m1"', '"name": "m0"', "machines[1]: the machine name 'm0' is repeated"),
        ('"size": 2', '"size": -2', "jobs[1]: the size of 'b' is -2"),
        ('"delay": 4', '"delay": -4', '"delay" is -4'),
        ('"delay": 4', '"dealy": 4', "did you mean 'delay'"),
        ('"delay": 4', '"delay": 4, "delay": 5', "'delay' twice"),
        ('"speed": 2', '"speed": 0', "machines[1]: the speed of 'm1' is 0"),
        ('"size": 2', '"size": NaN', "the size of 'b' is 'NaN'"),
        ('"size": 2', '"size": true', "the size of 'b' is true"),
        ('"size": 2', '"size": "1/0"', "the size of 'b' is '1/0'"),
        ('"size": 2', '"size": 1e999999999', "exponent"),
        ('"name": "c"', '"name": "\\ud800"', "not valid Unicode"),
        ('"to": "c"}]}', '"to": "c', "cut short"),
        ("instance/1", "instance/7", "upgrade dagcert"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(cli, old, new, expected):
    assert old in GOOD
    Path("graph.json").write_text(GOOD.replace(old, new))
    Path("c.json").write_text("earlier")
    status, out, err = cli("solve", "graph.json", "-o", "c.json")
    assert (status, out) == (2, "")
    assert err.startswith("dagcert: error: graph.json: ")
    assert expected in err
    assert err.count("\n") == 1
    assert Path("c.json").read_text() == "earlier"


def test_an_error_is_json_too(cli):
    status, out, _ = cli("solve", "absent.json", "--json")
    assert (status, json.loads(out)["ok"]) == (2, False)


@pytest.mark.parametrize("output", ["graph.json", ".", "absent/c.json"])
def test_an_unusable_output_is_refused(cli, output):
    Path("graph.json").write_text(GOOD)
    assert cli("solve", "graph.json", "-o", output).status == 2
    assert Path("graph.json").read_text() == GOOD


def test_a_failed_write_leaves_the_earlier_file(cli, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("c.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    assert cli("solve", EXAMPLE, "--algorithm", "paper", "-o", "c.json").status == 2
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("c.json", "earlier")]


def test_a_solver_bug_exits_3_and_writes_nothing(cli, monkeypatch):
    monkeypatch.setattr("dagcert.certify.paper.dual.optimum_bound", lambda instance, dual, value: 3 * value)
    status, _, err = cli("solve", EXAMPLE, "--algorithm", "paper", "-o", "c.json")
    assert status == 3
    assert "dual-halving" in err
    assert not Path("c.json").exists()


def test_a_repeated_edge_counts_once_with_a_warning():
    with pytest.warns(dagcert.InputWarning, match="'a' -> 'b' is repeated"):
        assert dagcert.load(document({"a": 1, "b": 1}, "a>b:5 a>b:2")).edges == ((0, 1, 5),)


def test_decimals_round_toward_the_safe_side():
    assert (at_least(Fraction(2, 3)), at_most(Fraction(1, 3))) == ("0.6666666", "0.3333334")
    assert at_least(1200) == at_most(1200) == "1200"
