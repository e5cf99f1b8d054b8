"""The true optimum of a tiny instance, by exhaustive search. It shares no logic with the solver."""

import math
from dataclasses import replace
from fractions import Fraction
from graphlib import TopologicalSorter

from dagcert.solver.model import Edge, Instance


class _Search:
    """Among optimal schedules take one with the least sum of starts. Sorted by (start, job, machine), with the jobs
    numbered topologically, each of its copies starts as early as those before it allow. So try all such sequences.
    """

    def __init__(self, instance: Instance, duplication: bool) -> None:
        before: dict[int, list[int]] = {job: [] for job in range(len(instance.jobs))}
        for source, target, _ in instance.edges:
            before[target].append(source)
        number = {job: place for place, job in enumerate(TopologicalSorter(before).static_order())}
        durations = [[instance.sizes[job] / speed for speed in instance.speeds] for job in number]
        times = [time for row in durations for time in row] + [edge.delay for edge in instance.edges]
        self.scale = math.lcm(*(time.denominator for time in times))
        self.durations = [[int(time * self.scale) for time in row] for row in durations]
        self.inputs: list[list[tuple[int, int]]] = [[] for _ in number]
        self.onward = [min(row) for row in self.durations]  # the longest path from the job's start
        self.repeatable = [False] * len(number)
        for source, target, delay in sorted(((number[u], number[v], d) for u, v, d in instance.edges), reverse=True):
            self.inputs[target].append((source, int(delay * self.scale)))
            self.onward[source] = max(self.onward[source], min(self.durations[source]) + self.onward[target])
            self.repeatable[source] = duplication
        self.ends: list[dict[int, int]] = [{} for _ in number]
        self.free = [0] * len(instance.speeds)
        self.hosts = [range(len(instance.speeds))] * len(number)
        self.best = sum(map(min, self.durations))

    def extend(self, last: tuple[int, int, int], makespan: int) -> None:
        waiting = [self.onward[job] for job, ends in enumerate(self.ends) if not ends]
        if max(makespan, last[0] + max(waiting, default=0)) >= self.best:
            return
        if not waiting:
            self.best = makespan
            return
        for job, ends in enumerate(self.ends):
            if (self.repeatable[job] or not ends) and all(self.ends[source] for source, _ in self.inputs[job]):
                for machine in self.hosts[job]:
                    if machine not in ends:
                        self.place(job, machine, last, makespan)

    def place(self, job: int, machine: int, last: tuple[int, int, int], makespan: int) -> None:
        duration, free = self.durations[job][machine], self.free[machine]
        start = free if duration else 0
        for source, delay in self.inputs[job]:
            start = max(start, min(end + delay * (host != machine) for host, end in self.ends[source].items()))
        if (start, job, machine) > last:
            self.ends[job][machine] = start + duration
            self.free[machine] = start + duration if duration else free
            self.extend((start, job, machine), max(makespan, start + duration))
            self.free[machine] = free
            del self.ends[job][machine]


def optimum(instance: Instance, duplication: bool = True) -> Fraction:
    """The least makespan. The time grows so fast that about 6 jobs on 3 machines are the limit."""
    search = _Search(instance, duplication)
    search.extend((0, -1, -1), 0)
    return Fraction(search.best, search.scale)


def earliest_start(instance: Instance, job: int, machine: int) -> Fraction:
    """The least start of a copy of the job on the machine, in any schedule with duplication.

    It is the least makespan of the job's ancestors and the job itself, shrunk to size 0 and tied to the machine.
    """
    kept = [job]
    for later in kept:
        kept += [source for source, target, _ in instance.edges if target == later and source not in kept]
    edges = tuple(Edge(kept.index(u), kept.index(v), delay) for u, v, delay in instance.edges if v in kept)
    sizes = (Fraction(0), *(instance.sizes[ancestor] for ancestor in kept[1:]))
    search = _Search(replace(instance, jobs=tuple(instance.jobs[u] for u in kept), sizes=sizes, edges=edges), True)
    search.hosts[-1] = range(machine, machine + 1)  # the only sink is last in every topological order
    search.best += max((delay for _, delay in search.inputs[-1]), default=0)
    search.extend((0, -1, -1), 0)
    return Fraction(search.best, search.scale)


def is_tiny(instance: Instance) -> bool:
    """Whether the exhaustive search takes no more than a moment."""
    return len(instance.jobs) <= {1: 6, 2: 6, 3: 5, 4: 4}.get(len(instance.machines), 0)
