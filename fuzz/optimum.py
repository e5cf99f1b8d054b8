"""The true optimum of a tiny instance, by exhaustive search. It shares no logic with the solver."""

import math
from collections.abc import Iterable
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import product
from typing import NamedTuple

from dagcert.fuzz.definitions import reached, run_time, supplies, transfer, usable
from dagcert.solver.model import Instance

Durations = dict[int, dict[int, Fraction]]  # by job, and by the machines that it may use
Holders = list[tuple[int, int]]  # the end and the need of each copy so far that draws on one supply


class _Claim(NamedTuple):
    """What a copy needs of one supply."""

    need: int
    capacity: int
    holders: Holders

    def granted(self) -> int:
        """The first time from which the copies that have not ended leave enough."""
        held = self.need
        for end, need in sorted(self.holders, reverse=True):
            if (held := held + need) > self.capacity:
                return end
        return 0


class _Search:
    """Among optimal schedules take one with the least sum of starts. Sorted by (start, job, machine), with the jobs
    numbered topologically, each of its copies starts as early as those before it allow. So try all such sequences.

    Any job with a successor may get a copy on every machine, even of one host: its links may be the better ones.
    All earlier copies have started by then, so a copy finds its needs once enough of them have ended.
    """

    def __init__(self, instance: Instance, durations: Durations, duplication: bool) -> None:
        machines = range(len(instance.machines))
        edges = [edge for edge in instance.edges if edge.target in durations]
        before = {job: [source for source, target, _ in edges if target == job] for job in durations}
        number = {job: place for place, job in enumerate(TopologicalSorter(before).static_order())}
        transfers = {
            (number[edge.source], number[edge.target]): [
                [transfer(instance, edge, sender, receiver) for sender in machines] for receiver in machines
            ]
            for edge in edges
        }
        times = [time for own in durations.values() for time in own.values()]
        times += [time for table in transfers.values() for row in table for time in row]
        self.scale = math.lcm(*(time.denominator for time in times))
        self.durations = [{key: int(time * self.scale) for key, time in durations[job].items()} for job in number]
        self.inputs: list[list[tuple[int, list[list[int]]]]] = [[] for _ in number]
        least = [min(own.values()) for own in self.durations]
        self.onward = least.copy()  # the longest path from the job's start
        self.repeatable = [False] * len(number)
        for (source, target), table in sorted(transfers.items(), reverse=True):
            self.inputs[target].append((source, [[int(time * self.scale) for time in row] for row in table]))
            self.onward[source] = max(self.onward[source], least[source] + self.onward[target])
            self.repeatable[source] = duplication
        self.claims: list[list[list[_Claim]]] = [[[] for _ in machines] for _ in number]
        for supply in supplies(instance):
            holders: Holders = []
            unit = math.lcm(*(amount.denominator for amount in (supply.capacity, *supply.needs)))
            for job, machine in product(number, supply.machines):
                if (need := supply.needs[job]) and durations[job].get(machine):
                    claim = _Claim(int(need * unit), int(supply.capacity * unit), holders)
                    self.claims[number[job]][machine].append(claim)
        self.ends: list[dict[int, int]] = [{} for _ in number]
        self.free = [0] * len(machines)
        in_turn = sum(least) + sum(max(map(max, table)) for inputs in self.inputs for _, table in inputs)
        able = [machine for machine in machines if all(machine in own for own in self.durations)]
        self.best = min([in_turn, *(sum(own[machine] for own in self.durations) for machine in able)])

    def least_makespan(self) -> Fraction:
        self.extend((0, -1, -1), 0)
        return Fraction(self.best, self.scale)

    def extend(self, last: tuple[int, int, int], makespan: int) -> None:
        waiting = [self.onward[job] for job, ends in enumerate(self.ends) if not ends]
        if max(makespan, last[0] + max(waiting, default=0)) >= self.best:
            return
        if not waiting:
            self.best = makespan
            return
        for job, ends in enumerate(self.ends):
            if (self.repeatable[job] or not ends) and all(self.ends[source] for source, _ in self.inputs[job]):
                for machine in self.durations[job]:
                    if machine not in ends:
                        self.place(job, machine, last, makespan)

    def place(self, job: int, machine: int, last: tuple[int, int, int], makespan: int) -> None:
        duration, free = self.durations[job][machine], self.free[machine]
        start = free if duration else 0
        for source, table in self.inputs[job]:
            start = max(start, min(end + table[machine][sender] for sender, end in self.ends[source].items()))
        for claim in (claims := self.claims[job][machine]):
            start = max(start, claim.granted())
        if (start, job, machine) > last:
            self.ends[job][machine] = start + duration
            self.free[machine] = start + duration if duration else free
            for claim in claims:
                claim.holders.append((start + duration, claim.need))
            self.extend((start, job, machine), max(makespan, start + duration))
            for claim in claims:
                claim.holders.pop()
            self.free[machine] = free
            del self.ends[job][machine]


def _durations(instance: Instance, jobs: Iterable[int]) -> Durations:
    return {
        job: {machine: run_time(instance, job, machine) or Fraction(0) for machine in usable(instance, job)}
        for job in jobs
    }


def optimum(instance: Instance, duplication: bool = True) -> Fraction:
    """The least makespan. The time grows so fast that about 6 jobs on 3 machines are the limit."""
    return _Search(instance, _durations(instance, range(len(instance.jobs))), duplication).least_makespan()


def earliest_start(instance: Instance, job: int, machine: int, duplication: bool = True) -> Fraction:
    """The least start of a copy of the job on the machine, were it allowed there, in any schedule.

    It is the least makespan of the job's ancestors and the job itself, tied to the machine and taking no time.
    """
    kept = reached([job], instance.predecessors)
    return _Search(instance, _durations(instance, kept) | {job: {machine: Fraction(0)}}, duplication).least_makespan()


def is_tiny(instance: Instance) -> bool:
    """Whether the exhaustive search takes no more than a moment."""
    return len(instance.jobs) <= {1: 6, 2: 6, 3: 5, 4: 4}.get(len(instance.machines), 0)
