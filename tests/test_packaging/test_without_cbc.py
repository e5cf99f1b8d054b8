"""Where CBC is installed, and what works where it is not."""

import json
import os
import re
import shlex
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import proofs_check
from tests.support import EXAMPLE, ROOT, document

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIREMENTS = list(map(Requirement, PROJECT["dependencies"]))
EVERYTHING_ELSE = """
import json
import dagcert
from dagcert import testing
from dagcert.cli import run

for line in (
    "solve graphs/g.json -o c.json",
    "report c.json -o schedule.csv",
    "audit schedule.csv --instance graphs/g.json",
    "regress graphs --baseline baseline.json --update",
    "regress graphs --baseline baseline.json",
    "fuzz --examples 5 --seed 1",
):
    assert run(line.split()) == 0, line
assert testing.optimum(json.load(open("graphs/g.json"))) == 5
"""


def mac(kernel, machine="arm64"):
    return "darwin", machine, kernel, f"Darwin Kernel Version {kernel}: Mon Jul 29 21:14:30 PDT 2024; root:xnu-10063"


@pytest.mark.parametrize(
    ("system", "has_wheel"),
    [
        (("linux", "x86_64", "6.1.0-13-amd64", "#1 SMP PREEMPT_DYNAMIC Debian 6.1.55-1"), True),
        (("linux", "aarch64", "5.15.153.1-microsoft-standard-WSL2", "#1 SMP"), True),
        (("linux", "ppc64le", "5.14.0-427.el9.ppc64le", "#1 SMP"), False),
        (("win32", "AMD64", "2022Server", "10.0.20348"), True),
        (("win32", "ARM64", "11", "10.0.26100"), False),
        (("freebsd14", "amd64", "14.1-RELEASE", "FreeBSD 14.1-RELEASE"), False),
        *((mac(f"{kernel}.6.0"), kernel >= 24) for kernel in range(19, 28)),
        (mac("24.1.0", "x86_64"), True),
    ],
)
def test_cbc_is_required_just_where_it_has_a_wheel(system, has_wheel):
    keys = ("sys_platform", "platform_machine", "platform_release", "platform_version")
    environment = dict(zip(keys, system, strict=True))
    required = {own.name for own in REQUIREMENTS if not own.marker or own.marker.evaluate(environment)}
    assert ("mip" in required) == has_wheel


def test_the_docs_route_without_cbc_installs_all_the_other_libraries():
    page = (ROOT / "docs" / "using" / "install.md").read_text("utf-8").replace("\\\n", "")
    listed = shlex.split(re.search(r"^pip install (.*python-sat.*)", page, re.MULTILINE)[1])
    assert set(map(Requirement, listed)) == {own for own in REQUIREMENTS if not own.marker}


@pytest.fixture
def python(tmp_path):
    """Runs Python where the given modules cannot be imported, in its child processes too."""

    def run(missing, *arguments):
        (tmp_path / "shadows").mkdir(exist_ok=True)
        (tmp_path / "shadows" / f"{missing}.py").write_text(f"raise ModuleNotFoundError('gone', name={missing!r})")
        path = os.pathsep.join([str(tmp_path / "shadows"), str(ROOT)])
        command, environment = [sys.executable, *map(str, arguments)], os.environ | {"PYTHONPATH": path}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("missing", "reason"),
    [("mip", "is not installed"), ("cbcbox", "does not load (gone)"), ("cffi", "does not load (ModuleNotFoundError")],
)
def test_solve_leaves_out_the_papers_section_and_says_why(python, tmp_path, missing, reason):
    done = python(missing, "-m", "dagcert", "solve", EXAMPLE, "--effort", "quick", "-o", "c.json")
    said = " ".join((done.stdout + done.stderr).split())
    assert done.returncode == 0, said
    assert f"the paper's section is left out: the LP solver CBC {reason}" in said
    assert "error occurred" not in said
    assert "theorem" not in json.loads((tmp_path / "c.json").read_text("utf-8"))
    assert proofs_check.check(tmp_path / "c.json").ok


def test_the_papers_algorithm_is_refused_clearly(python):
    done = python("mip", "-m", "dagcert", "solve", EXAMPLE, "--algorithm", "paper")
    assert done.returncode == 2
    assert re.search("CBC is not installed.*use --algorithm best", done.stderr)
    assert "Traceback" not in done.stderr


def test_the_other_commands_work(python, tmp_path):
    (tmp_path / "graphs").mkdir()
    (tmp_path / "graphs" / "g.json").write_text(json.dumps(document({"a": 2, "b": 3}, "a>b", [1, 1], 4)))
    done = python("mip", "-c", EVERYTHING_ELSE)
    assert done.returncode == 0, done.stdout + done.stderr
