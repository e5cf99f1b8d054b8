"""No name can begin a line of what is printed."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dagcert
from dagcert.cli.output import print_table, say, warn
from dagcert.testing import assert_valid
from tests.support import ROOT

BREAKS = "\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"
FORGERY = "".join(f"{character}FORGED" for character in BREAKS)
ESCAPED = ascii(FORGERY)[1:-1]
JOB, MACHINE, KIND, HOST, FILE = (f"{name}{FORGERY}" for name in ("job", "machine", "kind", "host", "file"))
GRAPH = {
    "format": "dagcert-instance/2",
    "delay": 0,
    "machines": [{"name": MACHINE, "speed": 1, "kind": KIND, "host": HOST}],
    "jobs": [{"name": JOB, "size": 5}],
}
SCHEDULER = f"def schedule(instance):\n    raise ValueError({FORGERY!r})\n"


def schedule(start):
    return {
        "format": "dagcert-schedule/1",
        "copies": [{"job": JOB, "machine": MACHINE, "start": start, "end": start + 5}],
    }


def assert_escaped(text):
    assert ESCAPED in text
    assert not [line for line in text.splitlines() if line.lstrip().startswith("FORGED")]


@pytest.fixture
def files(cli):
    Path("corpus").mkdir()
    result = dagcert.solve(GRAPH, theorem=False)
    contents = {"graph": GRAPH, "valid": schedule(0), "invalid": schedule(-1), "cert": result.certificate}
    contents["false"] = result.certificate_text.replace('"start": "0"', '"start": "-1"')
    for name, content in contents.items():
        for path in (name, f"{name}{FORGERY}"):
            Path(path).write_text(content if isinstance(content, str) else json.dumps(content))
    Path("corpus", f"{FILE}.json").write_text(json.dumps(GRAPH))
    Path("broken.py").write_text(SCHEDULER)


@pytest.mark.parametrize(
    ("status", "command"),
    [
        (0, "solve graph"),
        (0, "solve graph* -o out* --report out*.html"),
        (2, "solve missing*"),
        (2, "solve graph --option*"),
        (2, "solve graph extra*"),
        (0, "check cert*"),
        (1, "check false*"),
        (2, "check missing*"),
        (0, "report cert* -o out*.svg"),
        (1, "report false -o out.svg"),
        (0, "convert graph* -o out*"),
        (0, "generate fft -o out*"),
        (0, "audit valid* --instance graph -o out* --best best*"),
        (0, "audit valid --instance graph --measured"),
        (1, "audit invalid* --instance graph -o out*"),
        (0, "deduplicate cert* -o out*"),
        (1, "deduplicate invalid* --instance graph"),
        (0, "regress corpus --baseline out* --update"),
        (1, "regress corpus --baseline out --update --scheduler broken.py:schedule"),
        (1, "fuzz --scheduler broken.py:schedule --examples 1 --seed 0 --max-jobs 1 --out out*"),
    ],
)
def test_every_command(cli, files, status, command):
    outcome = cli(*(word.replace("*", FORGERY) for word in command.split()))
    assert outcome.status == status, outcome.err
    assert_escaped(outcome.out + outcome.err)


def test_the_commands_own_line_breaks_stay(cli, files):
    lines = cli("solve", "graph", "--no-theorem").out.splitlines()
    assert [line[:13].strip() for line in lines[1:7]] == ["makespan", "lower bound", "because", "size", "paper", ""]
    assert cli("deduplicate", "invalid", "--instance", "graph").out.splitlines()[1].startswith("  negative-start: ")


def test_junit(cli, files):
    cli("fuzz", "--scheduler", "broken.py:schedule", "--replay", "graph", "--junit", "fuzz.xml")
    cli("check", f"false{FORGERY}", "--junit", "check.xml")
    for name in ("fuzz.xml", "check.xml"):
        assert_escaped(text := Path(name).read_text("utf-8"))
        assert "&#10;FORGED" not in text


@pytest.mark.parametrize("argument", ["cert*", "false", "missing*", "-x*"])
def test_the_checker_alone(files, argument):
    command = [sys.executable, "-m", "proofs_check", "cert", argument.replace("*", FORGERY)]
    assert_escaped(
        subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False).stdout.decode()
    )


def test_results_and_errors_in_python():
    result = dagcert.solve(GRAPH, theorem=False)
    assert result.schedule[0].job == JOB
    errors = [kind(JOB) for kind in (dagcert.InputError, dagcert.InputWarning, dagcert.InternalError)]
    for value in (result.verdict, result.schedule, dagcert.audit(schedule(-1), instance=GRAPH), *errors):
        assert_escaped(str(value))
    for kind, call in ((dagcert.InputError, dagcert.deduplicate), (AssertionError, assert_valid)):
        with pytest.raises(kind) as caught:
            call(schedule(-1), instance=GRAPH)
        assert_escaped(str(caught.value))


def test_each_text_is_one_line(capsys):
    say(JOB, "")
    warn(JOB)
    print_table(["instance"], [[f"{'x' * 300} FORGED{JOB}"]])
    out, err = capsys.readouterr()
    assert (len(out.splitlines()), err) == (4, f"dagcert: warning: job{ESCAPED}\n")


def test_only_one_module_prints():
    printing = re.compile(r"\b(?:echo|secho|print)\(|std(?:out|err)\.write")
    sources = (ROOT / "dagcert" / "cli").rglob("*.py")
    assert [path.name for path in sources if printing.search(path.read_text("utf-8"))] == ["output.py"]
