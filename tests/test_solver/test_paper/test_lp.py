from itertools import pairwise

import mip
import pytest

import dagcert
from dagcert.certify.paper.dual import lp_value
from dagcert.solver.budget import Budget
from dagcert.solver.paper import linear_program as lp
from dagcert.solver.paper.run import paper_delay
from dagcert.solver.speed_classes import speed_classes
from tests.support import EXAMPLE, ancestor_sets, instance, random_instance


def printed_value(graph, delay):
    """Rows (1) to (9) of Section 4.2, with a variable z per ancestor pair and machine."""
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    speeds, sizes, rho = sorted(map(float, graph.speeds)), list(map(float, graph.sizes)), float(delay)
    jobs, machines = range(len(sizes)), range(len(speeds))
    makespan = model.add_var(obj=1)
    start = [model.add_var() for _ in jobs]
    x = [[model.add_var(ub=1) for _ in machines] for _ in jobs]
    end = [start[v] + mip.xsum(sizes[v] / speeds[i] * x[v][i] for i in machines) for v in jobs]
    for v, ancestors in enumerate(ancestor_sets(graph)):
        model += makespan >= end[v]
        model += mip.xsum(x[v]) == 1
        for u in ancestors:
            model += start[v] >= end[u]
        for i in machines:
            z = {u: model.add_var(ub=1) for u in ancestors}
            for u in ancestors:
                model += start[v] >= start[u] + rho * (mip.xsum(x[v][: i + 1]) - z[u])
            model += mip.xsum(x[v][: i + 1]) >= mip.xsum(sizes[u] / (rho * speeds[i]) * z[u] for u in ancestors)
    for i in machines:
        model += makespan * speeds[i] >= mip.xsum(sizes[v] * x[v][i] for v in jobs)
    assert model.optimize(relax=True) == mip.OptimizationStatus.OPTIMAL
    return model.objective_value


def both_sides(graph):
    classes, delay = speed_classes(graph.speeds, 10), paper_delay(graph)
    relaxation = lp.solve_lp(graph, classes, delay, Budget(), gap=1e-7)
    assert relaxation.closed
    return lp_value(graph, classes, delay, relaxation.duals[-1]), relaxation.point.value, relaxation.duals[-1]


def check_against_printed(graph):
    dual, primal, multipliers = both_sides(graph)
    printed = printed_value(graph, paper_delay(graph))
    assert dual <= primal
    assert float(dual) == pytest.approx(printed, rel=1e-5)
    assert float(primal) == pytest.approx(printed, rel=1e-5)
    return multipliers


@pytest.mark.parametrize("seed", range(60))
def test_the_cut_lp_has_the_value_of_the_printed_lp(seed):
    check_against_printed(random_instance(seed, jobs=12, machines=6, one_delay=True))


@pytest.mark.parametrize("speeds", [[1] * 8, [1] * 6 + [2] * 2, [1] * 5 + [1.5, 1.5, 2]])
@pytest.mark.parametrize("delay", [2, 2.5, 3])
def test_the_values_agree_where_cuts_bind(speeds, delay):
    layers = ["abcdefgh", "ijklmnop", "q"]
    edges = " ".join(f"{u}>{v}" for before, after in pairwise(layers) for u in before for v in after)
    assert check_against_printed(instance(dict.fromkeys("".join(layers), 1), edges, speeds, delay)).cuts


def test_an_lp_beyond_the_budget_still_gives_a_certificate_and_says_so(monkeypatch):
    monkeypatch.setattr(lp, "WORK", 10)
    result = dagcert.solve(EXAMPLE, algorithm="paper")
    assert result.ok
    assert "best feasible point so far" in result.notes[0]
