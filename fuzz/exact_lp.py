"""The exact value of the paper's LP for a tiny instance, by sympy's simplex.

The rows are those of Section 4.2, with the variables z and without the solver's cuts.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from dagcert.fuzz.definitions import reached
from dagcert.solver.model import Instance

Row = tuple[Mapping[Any, Any], int]  # Σ coefficient·variable >= constant


def _rows(instance: Instance, machines: Sequence[Fraction], delay: Fraction) -> list[Row]:
    """Machines of equal speed share their variables, which symmetry allows."""
    counts, sizes = Counter(machines), instance.sizes
    rows: list[Row] = []

    def ends_by(job: int, time: Hashable) -> Row:
        return {time: 1, ("S", job): -1} | {("x", job, speed): -sizes[job] / speed for speed in counts}, 0

    for speed, count in counts.items():
        load = {("x", job, speed): -size for job, size in enumerate(sizes)}
        rows.append((load | {"C": count * speed}, 0))
    rows += [ends_by(source, ("S", target)) for source, target, _ in instance.edges]
    for v in range(len(sizes)):
        rows += [({("x", v, speed): sign for speed in counts}, sign) for sign in (1, -1)] + [ends_by(v, "C")]
        for speed in counts if delay and (before := sorted(reached([v], instance.predecessors) - {v})) else ():
            slower = [("x", v, other) for other in counts if other <= speed]
            for u in before:
                rows.append(({("S", v): 1, ("S", u): -1, ("z", u, v, speed): delay} | dict.fromkeys(slower, -delay), 0))
            room = {("z", u, v, speed): -sizes[u] for u in before}
            rows.append((room | dict.fromkeys(slower, delay * speed), 0))
    return rows


def lp_optimum(instance: Instance, speeds: Sequence[Fraction], delay: Fraction) -> Fraction:
    """The least C on machines of these speeds, with one delay.

    It solves the dual, in which 0 is feasible: sympy's search for a first feasible point can cycle or go wrong.
    """
    from sympy import Matrix
    from sympy.solvers.simplex import linprog

    rows = _rows(instance, speeds, delay)
    variables = list(dict.fromkeys(variable for row, _ in rows for variable in row))
    transposed = Matrix([[row.get(variable, 0) for row, _ in rows] for variable in variables])
    value, _ = linprog([-constant for _, constant in rows], transposed, [int(name == "C") for name in variables])
    return -Fraction(int(value.p), int(value.q))
