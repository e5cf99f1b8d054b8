"""The last commit, installed as a wheel and from git. Each has a fresh environment, and runs in empty folders."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.installs

PACKAGES, FOLDERS = ("dagcert", "proofs_check"), ("formal", "fuzz", "certify", "solver")
CERTIFICATE = ROOT / "tests" / "samples" / "certificate-1.json"


def run(folder, *command, **environment):
    """The output of a command that must succeed. Nothing of the checkout is on its import path."""
    clean = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "NUMBA"))}
    done = subprocess.run(command, cwd=folder, env=clean | environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{shlex.join(map(str, command))}\n{done.stdout}{done.stderr}"
    return done.stdout


def install(folder, *requirements):
    """A fresh environment, as a function that runs shell lines with it first on PATH."""
    run(folder, sys.executable, "-m", "venv", ".")
    run(folder, folder / "bin" / "pip", "install", "--quiet", "--no-compile", *requirements)
    path = f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return lambda where, lines: run(where, "sh", "-ec", lines, PATH=path)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a clone without links, as on Windows. The git install has them."""
    folder = tmp_path_factory.mktemp("wheel")
    run(folder, "git", "clone", "--quiet", "--config", "core.symlinks=false", ROOT, "source")
    run(folder, sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./source")
    return next(folder.glob("dagcert-*.whl"))


@pytest.fixture(scope="module", params=["wheel", "git"])
def shell(request, wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    yield install(folder, wheel if request.param == "wheel" else f"git+{ROOT.as_uri()}")
    shutil.rmtree(folder)  # a gigabyte


def test_the_wheel_has_every_file_of_the_packages_and_no_other(wheel):
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    files = run(ROOT, "git", "ls-tree", "-r", "--name-only", "HEAD", *PACKAGES, *FOLDERS).split()
    links = {f"dagcert/{folder}" for folder in FOLDERS}
    assert packed == {"dagcert/" * name.startswith(FOLDERS) + name for name in files} - links
    assert {f"{package}/py.typed" for package in PACKAGES} <= packed


def test_only_two_names_are_installed(shell, tmp_path):
    probe = f"from importlib.util import find_spec; print(*filter(find_spec, {[*PACKAGES, *FOLDERS]}))"
    assert shell(tmp_path, f"python -c {shlex.quote(probe)}").split() == list(PACKAGES)


def test_the_checker_installs_without_dependencies(wheel, tmp_path, tmp_path_factory):
    alone = install(tmp_path_factory.mktemp("environment"), "--no-deps", wheel)
    assert "verified" in alone(tmp_path, f"python -m proofs_check {shlex.quote(str(CERTIFICATE))}")


@pytest.mark.parametrize("command", ["dagcert", "PYTHONPATH=. dagcert", "python -m dagcert"])
def test_solve_check_report_and_fuzz(shell, tmp_path, command):
    for name in ("solver", "certify", "fuzz") if command != "dagcert" else ():
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the shadow was run')")
    shell(tmp_path, f"{command} generate cholesky --width 4 --machines 2x1,1x2.5 --delay 3 -o graph.json")
    shell(tmp_path, f"{command} solve graph.json --effort quick -o cert.json")
    assert "verified" in shell(tmp_path, f"{command} check cert.json --instance graph.json")
    for name in ("report.html", "chart.svg", "schedule.csv", "trace.json"):
        shell(tmp_path, f"{command} report cert.json -o {name}")
        assert "verified" in (tmp_path / name).read_text(encoding="utf-8").lower()
    assert "valid" in shell(tmp_path, f"{command} audit schedule.csv --instance graph.json --effort quick")
    assert json.loads(shell(tmp_path, f"{command} fuzz --examples 10 --seed 1 --json"))["ok"]


def test_the_examples_of_the_readme(shell, tmp_path):
    """Its Python blocks, and those lines of its console blocks that run dagcert or the checker, in order."""
    readme = run(ROOT, "git", "show", "HEAD:README.md")
    steps = []
    for kind, text in re.findall(r"```(console|python)\n(.*?)```", readme, re.DOTALL):
        lines = re.findall(r"^(?:\$ )?((?:dagcert|python -m (?:dagcert|proofs_check)) .*)", text, re.MULTILINE)
        steps += [f"python -c {shlex.quote(text)}"] if kind == "python" else lines
    assert steps
    for step in steps:
        shell(tmp_path, step)
