"""Theorem 3: what duplication gains on the tree, and what removing it costs on ordinary graphs."""

from collections.abc import Iterator

import dagcert
from benchmarks.paper.figures import Cell, Panel, Table
from benchmarks.paper.runs import best, checked_makespan
from dagcert.api.generate import generate, generate_witness
from dagcert.solver.families.gaps import duplication_tree_schedule
from dagcert.solver.paper.conversion import convert

EVERYDAY = "layered", "fork-join", "out-tree", "in-tree", "fft", "cholesky", "stencil"


def _tree(layers: int) -> dict[str, Cell]:
    witness = generate_witness("duplication-tree", layers=layers)
    instance, result = witness.instance, best(witness.instance, duplication=False)
    conversion = convert(instance, duplication_tree_schedule(instance), instance.edges[0].delay)
    return {
        "ρ": layers,
        "jobs": len(instance.jobs),
        "with duplication": witness.makespan,
        "proven bound": result.lower_bound,
        "best schedule": result.makespan,
        "converted": checked_makespan(instance, conversion.schedule, duplication=False),
    }


def _cost(family: str) -> dict[str, Cell]:
    instance = generate(family, spread=4, machines="4x1,4x2", delay=8)
    result = dagcert.solve(instance, algorithm="paper", duplication=False)
    rows = {row.name: row for row in result.verdict.lemmas}
    return {
        "family": family,
        "jobs": len(instance.jobs),
        "reference": rows["makespan"].value,
        "converted": result.makespan,
        "converted / reference": result.makespan / rows["makespan"].value,
        "explicit bound": rows["conversion-bound"].bound,
        "best without duplication": best(instance, duplication=False).makespan,
    }


def tables() -> Iterator[Table]:
    """The tree as ρ grows, then the everyday families at their default shapes."""
    columns = "with duplication", "proven bound", "best schedule", "converted"
    yield Table("tree", [_tree(layers) for layers in (3, 4, 6, 8, 10)], Panel("the binary tree", "ρ", columns))
    yield Table("conversion", [_cost(family) for family in EVERYDAY])
