import math
from fractions import Fraction

import pytest
import sympy

import dagcert
from dagcert.certify.paper import symbolic
from dagcert.certify.paper.phases import chain
from dagcert.solver.budget import Budget
from dagcert.solver.paper.run import run_paper
from tests.support import random_instance


def test_the_explicit_form_of_theorem_1():
    slope, intercept = symbolic.linear_bound()
    per_band = 12 * symbolic.K * (symbolic.L + 1) + 1
    assert sympy.expand(slope - (8 + 8 * symbolic.ETA * symbolic.K + 4 * per_band)) == 0
    assert sympy.expand(intercept - per_band) == 0


@pytest.mark.parametrize("seed", range(25))
def test_the_checkers_bounds_are_those_derived_in_symbols(seed):
    graph = random_instance(seed, jobs=14, one_delay=True)
    result = dagcert.solve(graph, algorithm="paper")
    theorem, rows = result.certificate["theorem"], {row.name: row for row in result.verdict.lemmas}
    value, delay, overlap = (Fraction(text) for text in (theorem["lp"]["value"], theorem["delay"], theorem["overlap"]))
    least = min(size for size in graph.sizes if size)
    numbers = {
        symbolic.C: value,
        symbolic.RHO: delay,
        symbolic.ETA: overlap,
        symbolic.K: rows["groups"].value,
        symbolic.L: sum(least * overlap**j <= 8 * delay * max(graph.speeds) for j in range(99)),
        symbolic.CHAIN_TIME: rows["chain-length"].value,
        symbolic.LOAD: rows["assigned-load"].value,
    }
    for name, bound in {**symbolic.lemma_bounds(), "makespan": symbolic.makespan_bound()}.items():
        assert bound.subs(numbers) == rows[name].bound
    if graph.edges:
        slope, intercept = (part.subs(numbers) for part in symbolic.linear_bound())
        assert slope * value / Fraction(theorem["dual"]["value"]) == Fraction(theorem["guarantee"]["factor"])
        assert intercept * delay == Fraction(theorem["guarantee"]["additive"])


@pytest.mark.parametrize("seed", range(40))
def test_the_sweep_counts_phases_as_one_by_one(seed):
    graph = random_instance(seed, jobs=12, one_delay=True).with_delay(Fraction(1 + seed % 5, 4))
    run = run_paper(graph, Budget())
    links, delay = chain(graph, run.schedule, run.delay), run.delay

    def busy(copies, phase):
        inside = (min(graph.end(copy), (phase + 1) * delay) - max(copy.start, phase * delay) for copy in copies)
        return sum(time for time in inside if time > 0) >= delay / 2

    counts = [0, 0, 0]
    for phase in range(math.ceil(graph.makespan(run.schedule) / delay)):
        rows = [[[c for c in run.schedule if c.machine == i] for i in group.machines] for group in run.groups]
        loaded = any(all(busy(row, phase) for row in group) for group in rows)
        counts[0 if busy(links, phase) else 1 if loaded else 2] += 1
    assert dagcert.solve(graph, algorithm="paper").verdict.phases == tuple(counts)
