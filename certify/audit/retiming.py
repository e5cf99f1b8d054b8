"""Exact times for a schedule whose own times were rounded."""

import heapq
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance, Schedule

RELATIVE_TOLERANCE = Fraction(1, 10**9)  # of the makespan
SHARE_OF_SHORTEST = Fraction(1, 1000)  # of the shortest duration or delay
FLOAT_NOISE = Fraction(1, 10**13)  # of a time: some hundred roundings of a double

Tolerance = Callable[[Fraction], Fraction]  # how far a given time may be from the exact one


class NamedCopy(NamedTuple):
    """One run of a job as somebody states it. The names need not exist."""

    job: str
    machine: str
    start: Fraction
    end: Fraction | None = None


def default_tolerance(instance: Instance, schedule: Schedule) -> Tolerance:
    """1e-9 of the makespan, or less where that could hide a real fault.

    A clock that starts at 1.7e9, or one very long job, makes 1e-9 of the makespan as long as a whole job. So the
    tolerance also stays under a thousandth of the shortest duration or delay, unless floats cannot resolve that.
    """
    most = RELATIVE_TOLERANCE * max(instance.makespan(schedule), Fraction(0))
    lengths = {instance.sizes[job] / instance.speeds[machine] for job, machine, _ in schedule}
    lengths |= {edge.delay for edge in instance.edges}
    fine = SHARE_OF_SHORTEST * min(lengths - {0}, default=Fraction(0))
    return (lambda _: most) if most <= fine else (lambda time: min(most, max(fine, FLOAT_NOISE * time)))


class Retiming:
    """The order of a schedule in which every job has a copy, and the exact times that this order gives."""

    def __init__(self, instance: Instance, schedule: Schedule, noise: Tolerance) -> None:
        self.instance, self.schedule = instance, schedule
        self.durations = [instance.sizes[job] / instance.speeds[machine] for job, machine, _ in schedule]
        self.inputs: list[list[tuple[int, Fraction]]] = [[] for _ in instance.jobs]
        for source, target, delay in instance.edges:
            self.inputs[target].append((source, delay))
        self.order = self._order(noise)

    def _suppliers(self) -> list[list[int]]:
        """For each copy and each of its inputs, the copy that delivers it first by the given times."""
        ends = [copy.start + duration for copy, duration in zip(self.schedule, self.durations, strict=True)]
        local = {copy[:2]: index for index, copy in enumerate(self.schedule)}
        first: dict[int, int] = {}
        for index, copy in enumerate(self.schedule):
            if ends[index] < ends[first.setdefault(copy.job, index)]:
                first[copy.job] = index

        def supplier(source: int, delay: Fraction, machine: int) -> int:
            near, far = local.get((source, machine), first[source]), first[source]
            return near if near == far or ends[near] <= ends[far] + delay else far

        return [[supplier(*edge, machine) for edge in self.inputs[job]] for job, machine, _ in self.schedule]

    def _order(self, noise: Tolerance) -> list[int]:
        """By start, with each copy after its suppliers. Where starts differ only by noise, a tiny copy goes first.

        In a valid schedule the keys rise along every machine and from supplier to consumer, so this is its order.
        """
        keys = [
            (copy.start + min(duration / 2, noise(copy.start)), duration, index)
            for index, (copy, duration) in enumerate(zip(self.schedule, self.durations, strict=True))
        ]
        consumers: list[list[int]] = [[] for _ in keys]
        waiting = []
        for index, suppliers in enumerate(self._suppliers()):
            waiting.append(len(suppliers))
            for supplier in suppliers:
                consumers[supplier].append(index)
        ready, order = sorted(key for key in keys if not waiting[key[2]]), []
        while ready:
            order.append(heapq.heappop(ready)[2])
            for consumer in consumers[order[-1]]:
                waiting[consumer] -= 1
                if not waiting[consumer]:
                    heapq.heappush(ready, keys[consumer])
        return order

    def exact(self, tolerance: Tolerance) -> Schedule:
        """Start each copy as early as the order allows, unless it is given a start later than that by more than noise.

        Such a wait is the scheduler's choice, and stays. Each start rests on exact earlier ones, so that small
        errors add up in the move of a later copy and cannot hide.
        """
        exact, free = list(self.schedule), [Fraction(0)] * len(self.instance.machines)
        ends: dict[tuple[int, int], Fraction] = {}
        first_end: dict[int, Fraction] = {}
        for index in self.order:
            (job, machine, given), duration = self.schedule[index], self.durations[index]
            start = free[machine] if duration else Fraction(0)
            for source, delay in self.inputs[job]:
                sent = first_end[source] + delay
                start = max(start, min(sent, ends[source, machine]) if (source, machine) in ends else sent)
            if given - start > tolerance(given):
                start = given
            end = ends[job, machine] = start + duration
            first_end[job] = min(end, first_end.get(job, end))
            if duration:
                free[machine] = end
            exact[index] = Copy(job, machine, start)
        return tuple(exact)


def known_copies(instance: Instance, copies: Sequence[NamedCopy]) -> list[tuple[Copy, NamedCopy]]:
    """Those copies whose job and machine exist, by indices and as stated."""
    jobs = {name: index for index, name in enumerate(instance.jobs)}
    machines = {name: index for index, name in enumerate(instance.machines)}
    known = (copy for copy in copies if copy.job in jobs and copy.machine in machines)
    return [(Copy(jobs[copy.job], machines[copy.machine], copy.start), copy) for copy in known]
