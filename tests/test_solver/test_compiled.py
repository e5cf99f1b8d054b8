import sys
from importlib import util
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import caching, errors, event

from dagcert.solver import compiled
from dagcert.solver.budget import Budget
from dagcert.solver.lowering import inner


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


def test_a_change_in_a_called_file_is_not_hidden_by_the_cache(tmp_path, monkeypatch):
    def load(name, text):
        (path := tmp_path / f"{name}.py").write_text(f"from dagcert.solver.compiled import compiled, inner\n{text}")
        module = util.module_from_spec(util.spec_from_file_location(f"dagcert.{name}", path))
        monkeypatch.setitem(sys.modules, module.__name__, module)
        module.__loader__.exec_module(module)
        return module

    seen = []
    for step in (1, 1, 20):
        load("callee", f"@inner\ndef step(x) -> int:\n    return x + {step}\n")
        call = load(
            "caller", "from dagcert.callee import step\n@compiled\ndef call(x) -> int:\n    return step(x)\n"
        ).call
        seen.append((compiled.is_missing(call), call(5)))
    assert seen == [(True, 6), (False, 6), (True, 25)]


def test_compiling_gives_way_to_the_time_limit():
    reached = []
    with compiled.compiling_within(Budget(deadline=0), notes := set()):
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
