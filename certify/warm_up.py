"""Compiles the search and the prover's loops, by running them on a toy: `python -m dagcert.certify.warm_up`."""

import contextlib
import gc
import os
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np

from dagcert.certify.bounds.prover import Prover
from dagcert.solver.budget import Budget
from dagcert.solver.compiled import is_missing
from dagcert.solver.model import Edge, Instance
from dagcert.solver.search.annealing import Annealer, cool
from dagcert.solver.search.critical.population import Population
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.first import first_sequence
from dagcert.solver.search.listing import Recipe
from dagcert.solver.search.packing.evolution import Evolution
from dagcert.solver.search.recipes import Recipes
from dagcert.solver.threads import ThreadPool

ONE = Fraction(1)
FORK_AND_JOIN = tuple(Edge(*ends, ONE) for job in (1, 2, 3) for ends in ((0, job), (job, 4)))
TOY = Instance(tuple("abcde"), (ONE,) * 5, tuple("xy"), (ONE,) * 2, FORK_AND_JOIN)


def compile_annealing() -> None:
    """One half of the work."""
    graph = Encoding(TOY).graph
    Annealer(graph, True, random.Random(0)).tidy(first_sequence(graph))


def compile_others(everything: bool = False) -> None:
    """The other half: list scheduling, tabu search, prices and cases; with `everything`, the rarer loops too."""
    recipe = Recipe(np.arange(2), 0, 0.0, 0.0, foresight=1.0 * everything)
    codes, _ = Recipes(graph := Encoding(TOY).graph, random.Random(0)).follow(recipe, False)
    Population(graph, 0.0, 0.0, random.Random(0), ThreadPool(Budget())).timed(codes)
    Prover(TOY, not everything).tighten(Fraction(20), Budget())


def compile_packing() -> None:
    """The search under capacities."""
    Evolution(Encoding(TOY).problem, 0, 0.0, ThreadPool(Budget()))


def compile_side_by_side(budget: Budget, packing: bool = False) -> None:
    """After an install, have a second process compile one half into the cache, since numba uses one thread at a time.

    With `packing`, the search under capacities is compiled here meanwhile. If the helper fails, its half is compiled
    here when it is first called.
    """
    if budget.threads == 1 or not is_missing(cool) or not sys.executable or getattr(sys, "frozen", False):
        return
    command = [sys.executable, "-P", "-m", __spec__.name, "annealing"]
    environment, quiet = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}, subprocess.DEVNULL
    with (
        contextlib.suppress(OSError),
        subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment) as helper,
    ):
        try:
            (compile_packing if packing else compile_others)()
            while helper.poll() is None and not budget.over:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    helper.wait(0.05)
        finally:
            helper.kill()


if __name__ == "__main__":
    gc.disable()
    if sys.argv[1:] == ["annealing"]:
        compile_annealing()
        os._exit(0)  # somebody is waiting, and the cache is written
    compile_side_by_side(Budget(threads=2))
    compile_others(everything=True)
    compile_packing()
    compile_annealing()
