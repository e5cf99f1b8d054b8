"""The three weaker programs of Appendix C, in floating point. Their values are for comparison, and never a bound.

Each is written over classes of equal machines. That keeps its value: the mean of a solution over all orders of such
machines is a solution too.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import count

from dagcert.solver.model import Instance
from dagcert.solver.paper.cbc import Program


def _ancestors(instance: Instance) -> list[list[int]]:
    everywhere = [0] * len(instance.jobs)
    return [instance.ancestors(job, everywhere, 0) for job in range(len(instance.jobs))]


def _delay(instance: Instance) -> float:
    (delay,) = {edge.delay for edge in instance.edges}
    return float(delay)


def _value(program: Program) -> float:
    if (solution := program.solve()) is None:
        raise RuntimeError("CBC did not solve a comparison program")
    return solution.value


class _Assignment:
    """What two of the programs share: C in column 0, starts, shares that sum to 1, loads, and columns per pair."""

    def __init__(self, instance: Instance, per_class: bool) -> None:
        machines, jobs, column = Counter(instance.speeds), range(len(instance.jobs)), count(1)
        self.speeds = [float(speed) for speed in machines]
        self.ancestors = _ancestors(instance)
        self.start = [next(column) for _ in jobs]
        self.shares = [[next(column) for _ in machines] for _ in jobs]
        width = len(machines) if per_class else 1
        self.pairs = {(u, v): [next(column) for _ in range(width)] for v in jobs for u in self.ancestors[v]}
        self.program = Program([1.0] + [0.0] * (next(column) - 1))
        for shares in self.shares:
            self.program.add_row(dict.fromkeys(shares, 1.0), 1.0, equal=True)
        for index, (speed, number) in enumerate(machines.items()):
            load = {self.shares[job][index]: -float(instance.sizes[job]) for job in jobs}
            self.program.add_row(load | {0: float(speed * number)})

    def order(self, instance: Instance, duration: float) -> None:
        """Each job takes `duration` before its successors start, and before C."""
        for start in self.start:
            self.program.add_row({0: 1.0, start: -1.0}, duration)
        for source, target, _ in instance.edges:
            self.program.add_row({self.start[target]: 1.0, self.start[source]: -1.0}, duration)

    def wait(self, delay: float) -> None:
        """S_v >= S_u + ρ·(1 - the pair's columns)."""
        for (u, v), columns in self.pairs.items():
            self.program.add_row({self.start[v]: 1.0, self.start[u]: -1.0} | dict.fromkeys(columns, delay), delay)


def same_machine_value(instance: Instance) -> float:
    """C.2, for jobs of size 1: a pair pays no delay to the extent that its jobs have shares on the same machines."""
    rows = _Assignment(instance, per_class=True)
    rows.order(instance, 1.0)
    rows.wait(_delay(instance))
    for pair, columns in rows.pairs.items():
        for job in pair:
            for share, together in zip(rows.shares[job], columns, strict=True):
                rows.program.add_row({share: 1.0, together: -1.0})
    return _value(rows.program)


def same_phase_value(instance: Instance) -> float:
    """C.4: a pair in one phase pays no delay, and a job's phase holds ρ times its mean speed in ancestors."""
    rows, delay = _Assignment(instance, per_class=False), _delay(instance)
    rows.order(instance, 0.0)
    rows.wait(delay)
    for job, ancestors in enumerate(rows.ancestors):  # nothing is gained by a column above 1, so none is capped
        room = {share: delay * speed for share, speed in zip(rows.shares[job], rows.speeds, strict=True)}
        rows.program.add_row(room | {rows.pairs[u, job][0]: -float(instance.sizes[u]) for u in ancestors})
    return _value(rows.program)


def _fits(instance: Instance, ancestors: Sequence[Sequence[int]], steps: int) -> bool:
    """Column v·steps + t is the share of v in step t, over all machines. The last columns hold what is left undone."""
    jobs, machines, delay = len(instance.jobs), len(instance.machines), math.ceil(_delay(instance))
    program = Program([0.0] * (jobs * steps) + [1.0] * jobs)

    def during(job: int, first: int, beyond: int, weight: float) -> dict[int, float]:
        return dict.fromkeys(range(job * steps + max(0, first), job * steps + beyond), weight)

    for job in range(jobs):
        program.add_row(during(job, 0, steps, 1.0) | {jobs * steps + job: 1.0}, 1.0, equal=True)
    for step in range(steps):
        program.add_row({job * steps + step: -1.0 for job in range(jobs)}, -machines)
        for source, target, _ in instance.edges:
            program.add_row(during(source, 0, step, 1.0) | during(target, 0, step + 1, -1.0))
        for job, before in enumerate(ancestors):
            for source in before:
                elsewhere = during(source, step - delay - 1, step, 1 / machines - 1)
                program.add_row(elsewhere | {job * steps + step: -1 / machines}, -1.0)
    return _value(program) < 1e-6


def time_indexed_value(instance: Instance) -> int:
    """C.3, for sizes and speeds of 1: the fewest unit steps in which the program is feasible."""
    ancestors, least = _ancestors(instance), math.ceil(len(instance.jobs) / len(instance.machines))
    return next(steps for steps in count(least) if _fits(instance, ancestors, steps))
