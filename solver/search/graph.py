"""An instance as arrays of floats, and sequences of copies as arrays of codes."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.model import Instance

NEVER = 1e200  # the end of a copy that does not exist
BITS = 20  # a copy's code is job << BITS | machine
MASK = (1 << BITS) - 1
MAX_CELLS = 20_000_000  # of a table over jobs and machines; past it, the slowest machines are left idle


class Graph(NamedTuple):
    """Jobs are numbered in topological order and machines from the fastest. The mean job takes 1 at top speed."""

    sizes: Floats
    paces: Floats
    input_start: Ints  # the inputs of job v are the entries from input_start[v] up to input_start[v + 1]
    inputs: Ints
    delays: Floats
    output_start: Ints
    outputs: Ints


class Encoding:
    """Translates between an instance and the search's arrays."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        count = len(instance.jobs)
        by_speed = sorted(range(len(instance.machines)), key=lambda machine: -instance.speeds[machine])
        self.machines = by_speed[: min(count, MAX_CELLS // count)]
        top, total = instance.speeds[by_speed[0]], sum(instance.work)
        self.unit = total * instance.work_unit / count / top
        delays = {delay: _clipped(delay / self.unit) for delay in {edge.delay for edge in instance.edges}}
        edges = sorted((instance.rank[v], instance.rank[u], delays[delay]) for u, v, delay in instance.edges)
        self.graph = Graph(
            np.array([max(work * count / total, 1e-30) if (work := instance.work[v]) else 0.0 for v in instance.order]),
            np.array([_clipped(top / instance.speeds[machine]) for machine in self.machines]),
            _ints(accumulate((len(instance.predecessors[job]) for job in instance.order), initial=0)),
            _ints(source for _, source, _ in edges),
            np.array([delay for _, _, delay in edges], dtype=np.float64),
            _ints(accumulate((len(instance.successors[job]) for job in instance.order), initial=0)),
            _ints(instance.rank[target] for job in instance.order for target in instance.successors[job]),
        )

    def encode(self, sequence: Iterable[tuple[int, int]]) -> Ints:
        """The codes of (job, machine) pairs. Copies on machines that the search leaves idle go to the fastest."""
        number = {machine: index for index, machine in enumerate(self.machines)}
        return _ints(
            dict.fromkeys(self.instance.rank[job] << BITS | number.get(machine, 0) for job, machine in sequence)
        )

    def decode(self, codes: Ints) -> list[tuple[int, int]]:
        """The (job, machine) pairs of codes."""
        return [(self.instance.order[code >> BITS], self.machines[code & MASK]) for code in codes.tolist()]


def _clipped(value: Fraction) -> float:
    return float(min(value, Fraction(10**30)))


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


@inner
def uniform(state: Ints) -> float:
    """The next number in [0, 1) of a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return float((state[0] >> 24) & (2**40 - 1)) / 2**40


@inner
def below(state: Ints, limit: int) -> int:
    """A random whole number from 0 up to but not including the limit."""
    return int(uniform(state) * limit)
