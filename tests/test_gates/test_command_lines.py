import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dagcert.fuzz.campaign import Failure
from dagcert.fuzz.trials import Example, Finding
from dagcert.gates import command_lines
from dagcert.gates.fuzz import save
from dagcert.gates.scheduler import name_scheduler
from tests.support import instance


@pytest.fixture(scope="module", autouse=True)
def windows():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(command_lines, "WINDOWS", True)
        yield


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\tools\heft.exe  .\it's.json", [r"C:\tools\heft.exe", r".\it's.json"]),
        (r'"C:\My Tools\heft.exe" --out="a b" ""', [r"C:\My Tools\heft.exe", "--out=a b", ""]),
        (r'\\host\share "dir\\" \"x "a""b"', [r"\\host\share", "dir\\", '"x', 'a"b']),
    ],
)
def test_backslashes_in_paths_are_kept(monkeypatch, line, words):
    monkeypatch.setattr("shutil.which", lambda program: program)
    assert list(name_scheduler(None, line).words) == words


def test_an_open_quotation_is_refused():
    with pytest.raises(ValueError, match="no closing quotation"):
        name_scheduler(None, 'heft "a b')


@given(st.lists(st.text("a \t\\\"'&", max_size=6), max_size=4))
def test_splitting_undoes_our_quoting_and_that_of_subprocess(words):
    line = command_lines.join(words)
    assert command_lines.split(line) == command_lines.split(subprocess.list2cmdline(words)) == words
    assert "&" not in "".join(line.split('"')[::2])


def test_a_replay_is_written_for_cmd(tmp_path):
    failure = Failure(Example(instance({"a": 1}), True, 0), Finding("crash", "no\nluck"))
    saved = save(failure, str(tmp_path), ["--command", r'"C:\My Tools\heft.exe" 5%'])
    assert saved.replay.endswith(r'.json --command """C:\My Tools\heft.exe"" 5%"')
    lines = Path(saved.file).with_suffix(".cmd").read_text().splitlines()
    assert lines == [r"@rem no\nluck", saved.replay.replace("%", "%%")]
