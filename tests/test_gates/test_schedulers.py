"""`dagcert fuzz` on other people's schedulers."""

import json
import shlex
import shutil
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

import dagcert
from dagcert.fuzz.campaign import Batch, batches, explore, smallest
from dagcert.fuzz.space import Space
from dagcert.fuzz.trials import Example
from dagcert.gates.judges import SchedulerJudge
from dagcert.gates.scheduler import name_scheduler
from tests.support import document, instance

FILE = Path(__file__).with_name("schedulers.py")
PAIR = Example(instance({"a": 1, "b": 1}, "a>b", [1, 1], 1), True, 0)


def judge_of(function, file=FILE, seconds=60):
    return SchedulerJudge(name_scheduler(f"{file}:{function}", None), seconds)


def command_of(*words):
    return SchedulerJudge(name_scheduler(None, shlex.join([sys.executable, "-S", *map(str, words)])), 60)


@pytest.mark.parametrize(
    ("function", "kind", "most"),
    [("ignores_delays", "early-start", 3), ("drops_a_job", "missing-job", 3), ("assumes_equal_speeds", "overlap", 4)],
)
def test_a_fault_is_caught_within_300_examples_and_shrunk(function, kind, most):
    judge = judge_of(function)
    tallies = (explore(judge, batch) for batch in batches(Space(), 300, 1, True))
    failure = smallest(judge, Space(), next(tally.failures[kind] for tally in tallies if kind in tally.failures))
    assert len(failure.example.instance.jobs) <= most
    assert judge(failure.example).finding == failure.finding


def test_a_correct_float_scheduler_passes():
    tally = explore(judge_of("correct"), Batch(Space(), 60, 1, True))
    assert (tally.examples, tally.failures) == (60, {})


def test_a_failure_is_written_with_a_command_that_replays_it(cli):
    shutil.copy(FILE, "it's mine.py")
    options = "--scheduler", "it's mine.py:moody", "--examples", 40, "--seed", 3, "--junit", "report.xml", "--json"
    status, out, _ = cli("fuzz", *options)
    found = {violation["rule"]: violation for violation in json.loads(out)["violations"]}
    assert (status, json.loads(out)["examples"], set(found)) == (1, 40, {"crash", "unreadable"})
    assert "SystemExit: 0 (it's mine.py, line" in found["crash"]["message"]
    graph = dagcert.load(found["crash"]["file"])
    assert (graph.sizes, graph.speeds) == ((1,), (1, 1))
    words = shlex.split(Path(found["crash"]["file"]).with_suffix(".sh").read_text().splitlines()[1])
    assert words == shlex.split(found["crash"]["replay"])
    status, out, _ = cli(*words[1:])
    assert status == 1
    assert "crash: SystemExit" in out
    assert {each.get("type") for each in ElementTree.parse("report.xml").iter("failure")} == set(found)
    assert {path.name for path in Path().iterdir()} == {"it's mine.py", "report.xml", "fuzz-failures"}


def test_the_outcome_depends_on_neither_the_workers_nor_ci(cli, monkeypatch):
    options = "fuzz", "--scheduler", f"{FILE}:ignores_delays", "--examples", 110, "--max-jobs", 4, "--seed", 2
    monkeypatch.delenv("CI", raising=False)
    alone = cli(*options)
    monkeypatch.setenv("CI", "true")
    assert cli(*options, "--workers", 2)[:2] == alone[:2]
    assert alone.status == 1


def test_flags_keep_to_what_a_scheduler_supports(cli):
    options = "--scheduler", f"{FILE}:assumes_equal_speeds", "--examples", 40, "--seed", 1
    assert cli("fuzz", *options, "--equal-speeds")[:2] == (0, "40 examples, seed 1: all passed\n")


def test_a_long_schedule_is_shown_up_by_a_verified_one():
    judge = replace(judge_of("one_machine"), max_ratio=Fraction(3, 2))
    wide = Example(instance({"a": 1, "b": 1}, "", [1, 1]), True, 0)
    finding = judge(wide).finding
    assert finding.kind == "max-ratio"
    assert dagcert.check(finding.certificate, instance=wide.instance).makespan == 1
    assert replace(judge, max_ratio=Fraction(2))(wide).finding is None


def test_a_crash_costs_one_example():
    tally = explore(judge_of("dies"), Batch(Space(max_jobs=3), 12, 1, True))
    assert 0 < tally.failed["crash"] < tally.examples == 12
    assert "signal 9" in tally.failures["crash"].finding.message


def test_a_hang_ends_the_batch():
    tally = explore(judge_of("hangs", seconds=0.1), Batch(Space(), 50, 1, True))
    assert (tally.examples, tally.failures["hang"].finding.message) == (1, "no answer within 0.1 seconds")


def test_a_command():
    assert command_of(FILE, "correct")(PAIR).finding is None
    assert command_of("-c", "print('hello')")(PAIR).finding.kind == "unreadable"
    assert "printed nothing" in command_of("-c", "pass")(PAIR).finding.message
    assert "exit status 1; its last output: no luck" in command_of("-c", "raise SystemExit('no luck')")(PAIR).finding[1]


@pytest.mark.parametrize(
    "files",
    [
        {"solver.py": "from sibling import correct"},
        {"solver.py": "import dagcert\nfrom sibling import correct"},
        {"main.py": "from solver import correct", "solver.py": "from sibling import correct"},
        {"json.py": "from sibling import correct"},
    ],
)
def test_a_file_may_have_any_name_and_import_its_siblings(tmp_path, files):
    shutil.copy(FILE, tmp_path / "sibling.py")
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert judge_of("correct", tmp_path / next(iter(files)))(PAIR).finding is None


def test_exact_numbers_and_no_rounding(tmp_path):
    (path := tmp_path / "serial.py").write_text(
        "from fractions import Fraction\n"
        "def run(instance):\n"
        "    first, second = instance['jobs']\n"
        "    starts = {first['name']: 0, second['name']: Fraction(first['size'])}\n"
        "    return {'copies': [{'job': job, 'machine': 'm0', 'start': start} for job, start in starts.items()]}\n"
    )
    judge, thirds = judge_of("run", path), Example(instance({"a": "1/3", "b": 1}), True, 0)
    assert judge(thirds).finding is None
    assert replace(judge, tolerance=Fraction(0))(thirds).finding.kind == "overlap"
    assert replace(judge, exact=True)(thirds).finding is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--scheduler", "mine.py"], "write FILE.py:FUNCTION"),
        (["--scheduler", "lost.py:run"], "lost.py: there is no such file"),
        (["--scheduler", "mine.py:walk"], "no function 'walk', but it defines run"),
        (["--scheduler", "broken.py:run", "--replay", "graph.json"], "ZeroDivisionError: division by zero (broken.py"),
        (["--command", "./lost"], "no program that can be run"),
        (["--command", "'open"], "no closing quotation"),
        (["--command", "x", "--scheduler", "mine.py:run"], "keep one"),
        (["--max-ratio", "2"], "add --scheduler or --command"),
        (["--exact"], "add --scheduler or --command"),
        (["--timeout", "0"], "above 0"),
        (["--workers", "2", "--dask", "x"], "keep one"),
        (["--out", "mine.py/failures"], "give --out another folder"),
        (["--scheduler", "mine.py:run", "--junit", "mine.py"], "is also an input"),
    ],
)
def test_unusable_options(cli, options, words):
    Path("mine.py").write_text("def run(instance): pass")
    Path("broken.py").write_text("1 / 0")
    Path("graph.json").write_text(json.dumps(document({"a": 1})))
    status, out, err = cli("fuzz", *options)
    assert (status, out) == (2, "")
    assert words in err
