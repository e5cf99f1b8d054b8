"""What starting dagcert loads, and what happens beside a user's modules of the same names as ours."""

import json
import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support import ROOT

CERTIFICATE = ROOT / "tests" / "samples" / "certificate-1.json"
SLOW = {"mip", "cbcbox", "numba", "numpy", "sympy", "hypothesis", "networkx", "jinja2", "lark", "rich"}
FOLDERS = ("solver", "certify", "formal", "fuzz")
USERS_TEST = """
import certify, fuzz, solver
from dagcert import testing

def test_mine():
    jobs, machines = [{"name": "a", "size": 2}], [{"name": "m", "speed": 1}]
    assert testing.optimum({"format": "dagcert-instance/1", "jobs": jobs, "machines": machines}) == 2
    assert solver.MINE and certify.MINE and fuzz.MINE
"""
LOADED = """
import json, sys
from dagcert.cli import run
status = run(sys.argv[1:])
print(json.dumps([status, [name.partition(".")[0] for name in sys.modules]]))
"""


def run(folder, *command, **environment):
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("arguments", "needed"),
    [(["--help"], set()), (["check", CERTIFICATE], set()), (["report", CERTIFICATE, "-o", "r.html"], {"jinja2"})],
)
def test_no_slow_library_is_loaded_without_need(tmp_path, arguments, needed):
    status, loaded = json.loads(run(tmp_path, sys.executable, "-c", LOADED, *arguments).stdout.splitlines()[-1])
    assert (status, SLOW & set(loaded)) == (0, needed)


def test_a_users_modules_of_our_folders_names_stay_theirs(tmp_path):
    for name in FOLDERS:
        (tmp_path / f"{name}.py").write_text("MINE = True")
    (tmp_path / "test_mine.py").write_text(USERS_TEST)
    done = run(tmp_path, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider")
    assert done.returncode == 0, done.stdout


def test_every_package_is_listed_for_the_build():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    found = {
        "dagcert." * (top in FOLDERS) + ".".join(file.parent.relative_to(ROOT).parts)
        for top in ("dagcert", "proofs_check", *FOLDERS)
        for file in (ROOT / top).rglob("*.*")
        if file.parent.name != "__pycache__"
    }
    assert found == set(listed)


def test_a_copy_of_the_checker_needs_nothing_installed(tmp_path):
    shutil.copytree(ROOT / "proofs_check", tmp_path / "proofs_check")
    done = run(tmp_path, sys.executable, "-S", "-E", "-m", "proofs_check", CERTIFICATE)
    assert (done.returncode, done.stderr) == (0, "")
    assert "verified" in done.stdout
