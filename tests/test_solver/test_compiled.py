import os
import subprocess
import sys
from importlib import util
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import caching, errors, event

from dagcert.solver import compiled
from dagcert.solver.budget import Budget, Deadline
from dagcert.solver.compiled import inner
from tests.support import ROOT


class Rows(NamedTuple):
    table: np.ndarray
    weight: float


class Nest(NamedTuple):
    rows: Rows
    cube: np.ndarray


@inner
def total(values) -> float:
    result = 0.0
    for index in range(len(values)):
        result += values[index]
    return result


def sums(nest, found) -> int:
    table, cube = nest.rows.table, nest.cube
    found[0], found[1], found[2] = table[1, 2] * nest.rows.weight, cube[1, 2, 3], cube[1][0, 2]
    found[3], found[4], found[5] = total(cube[1, 1]), total(table[1][1:]), total(table[0][:2])
    found[6], found[7], found[8] = total(table[1:][0]), total(table[0][1:99]), total(table[0][3:])
    cube[0, 1][2] = len(table) + len(cube[0])
    return len(found)


def item(values, index) -> float:
    return values[index]


def every_other(values) -> float:
    return total(values[::2])


@pytest.fixture
def uncached(monkeypatch):
    monkeypatch.setattr(compiled, "warnings", set())
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])


def test_compiled_code_indexes_as_numpy_does(uncached):
    outcomes = []
    for function in (sums, compiled.compiled(sums)):
        nest, found = Nest(Rows(2.0 ** np.arange(6).reshape(2, 3), 0.5), np.arange(24).reshape(2, 3, 4)), np.zeros(9)
        outcomes.append((function(nest, found), found.tolist(), nest.cube.tolist()))
    assert outcomes[0] == outcomes[1]


def test_an_array_with_gaps_is_not_taken_for_a_contiguous_one(uncached):
    assert compiled.compiled(item)(np.arange(9.0)[::3], 2) == 6
    with pytest.raises(errors.TypingError):
        compiled.compiled(every_other)(np.arange(9.0))


@pytest.mark.parametrize("index", [-1, 3])
def test_index_checks_reach_the_compiled_loops(uncached, monkeypatch, index):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        compiled.compiled(item)(np.zeros(3), index)


@pytest.fixture
def stepper(tmp_path, monkeypatch):
    """Makes a version of a compiled function that adds a step, which another file defines."""

    def load(name, text):
        (path := tmp_path / f"{name}.py").write_text(f"from dagcert.solver.compiled import compiled, inner\n{text}")
        module = util.module_from_spec(util.spec_from_file_location(f"dagcert.{name}", path))
        monkeypatch.setitem(sys.modules, module.__name__, module)
        module.__loader__.exec_module(module)
        return module

    def version(step):
        load("callee", f"@inner\ndef step(x) -> int:\n    return x + {step}\n")
        caller = "from dagcert.callee import step\n@compiled\ndef call(x) -> int:\n    return step(x)\n"
        return load("caller", caller).call

    return version


def test_a_change_in_a_called_file_is_not_hidden_by_the_cache(stepper):
    seen = [(compiled.is_missing(call), call(5)) for call in map(stepper, (1, 1, 20))]
    assert seen == [(True, 6), (False, 6), (True, 25)]


def test_only_older_versions_of_a_function_leave_the_cache(stepper):
    old = stepper(1)
    assert old(5) == 6
    folder = Path(old.stats.cache_path)
    stale = set(folder.glob("caller.call_*.nb?"))
    assert len(stale) == 2
    others = {folder / f"{name}-1.py311.nbi" for name in ("caller.call", "caller.call_me", f"mine.call_{'0' * 12}")}
    for path in others:
        path.touch()
    assert stepper(20)(5) == 25
    left = set(folder.glob("*.nb?"))
    assert (left & stale, left & others, len(left - others)) == (set(), others, 2)
    assert old(5) == 6


def test_older_versions_that_cannot_be_removed_do_no_harm(stepper, monkeypatch):
    def refuse(path, missing_ok):
        refused.append(path)
        raise PermissionError(path)

    refused = []
    assert stepper(1)(5) == 6
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", refuse)
        assert stepper(20)(5) == 25
    assert refused


def output(code, **environment):
    run = subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=os.environ | environment, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    return run.stdout.decode()


@pytest.mark.parametrize("change", ["numba.__version__ = '0.600.0'", "del numba.core.untyped_passes.FixupArgs"])
def test_an_unknown_numba_compiles_the_plain_way(change, tmp_path):
    code = f"""
import numba, numpy
passes = dict(vars(numba.core.untyped_passes))
{change}
from dagcert.solver import compiled, sorting
vars(numba.core.untyped_passes).update(passes)
compiled.compiled(sorting.sort_places)(numpy.array([5, 3, 4]), order := numpy.zeros(3, numpy.int64))
print(order, compiled._njit is numba.njit)
"""
    assert output(code, NUMBA_CACHE_DIR=str(tmp_path)).strip() == "[1 2 0] True"


@pytest.mark.installs  # it compiles everything anew
def test_the_plain_way_gives_the_same_certificates(tmp_path):
    code = """
import dagcert, sys
graph = dagcert.generate("layered", layers=6, width=6, degree=3, spread=9, machines=4, delay=7)
for duplication in (True, False):
    print(dagcert.solve(graph, duplication=duplication, effort="quick", theorem=False).certificate_text)
print("dagcert.solver.lowering" in sys.modules)
"""
    plain = output(code, DAGCERT_PLAIN_NUMBA="1", NUMBA_CACHE_DIR=str(tmp_path)).split()
    usual = output(code).split()
    assert (plain.pop(), usual.pop()) == ("False", "True")
    assert plain == usual
    assert {"annealing", "listing", "windows"} <= {path.name.split(".")[0] for path in tmp_path.rglob("*.nbc")}


def test_compiling_gives_way_to_the_time_limit():
    reached = []
    with compiled.compiling_within(Budget(deadline=Deadline(0)), notes := set()):
        reached.append("before")
        event.start_event("numba:run_pass")
        reached.append("after")
    assert reached == ["before"]
    assert notes == {compiled.NOT_COMPILED}


def test_a_cache_that_cannot_be_kept_is_named(cli, request):
    cli("generate", "layered", "--layers", "5", "--degree", "3", "-o", "hard.json")
    assert "NUMBA_CACHE_DIR" not in cli("solve", "hard.json", "--effort", "quick").err
    request.getfixturevalue("uncached")
    stages = []
    with compiled.compiling_within(Budget(report=stages.append), set()):
        assert compiled.compiled(item)(np.ones(1), 0) == 1
    assert set(stages) == {"compiling the search"}
    assert "set NUMBA_CACHE_DIR" in cli("solve", "hard.json", "--effort", "quick").err
