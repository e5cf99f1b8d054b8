"""Theorem 1: the reference schedule between the LP value and the explicit bound."""

from collections.abc import Iterator
from fractions import Fraction

from benchmarks.paper.figures import Cell, Panel, Table
from benchmarks.paper.runs import reference
from dagcert.api.generate import generate


def _row(delay: int = 16, machines: int = 16, overlap: Fraction | None = None) -> dict[str, Cell]:
    speeds = [(4, 2, 1, 1)[index % 4] for index in range(machines)]
    instance = generate("layered", layers=12, width=16, degree=3, spread=4, machines=speeds, delay=delay)
    run, result = reference(instance, overlap)
    bound = next(row.bound for row in result.verdict.lemmas if row.name == "makespan")
    return {
        "ρ": delay,
        "m": machines,
        "η": run.overlap,
        "LP value": run.point.value,
        "reference": result.makespan,
        "explicit bound": bound,
        "reference / (LP + ρ)": result.makespan / (run.point.value + delay),
        "copies per job": len(run.schedule) / len(instance.jobs),
    }


def tables() -> Iterator[Table]:
    """One graph, with one of ρ, m and η varied at a time."""
    series = {
        ("delay", "ρ"): [_row(delay=delay) for delay in (1, 4, 16, 64, 256)],
        ("machines", "m"): [_row(machines=machines) for machines in (2, 4, 16, 64, 256)],
        ("overlap", "η"): [_row(overlap=Fraction(overlap)) for overlap in ("5/4", 2, 4, 8, 16)],
    }
    for (name, letter), rows in series.items():
        yield Table(name, rows, Panel(f"as {letter} varies", letter, ("LP value", "reference", "explicit bound")))
