"""Exact times for a schedule whose own times were rounded.

Allowing each rule a little slack would let small faults add up along a chain. So the given times only settle the order
of the copies. Each is then timed exactly from those before it, and is judged by how far it had to move.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.timing import Clock, Timeline

RELATIVE_TOLERANCE = Fraction(1, 10**9)  # of the makespan
SHARE_OF_SHORTEST = Fraction(1, 1000)  # of the shortest duration or part of a transfer
FLOAT_NOISE = Fraction(1, 10**13)  # of a time: some hundred roundings of a double

Tolerance = Callable[[Fraction], Fraction]  # how far a given time may be from the exact one


class NamedCopy(NamedTuple):
    """One run of a job as somebody states it. The names need not exist."""

    job: str
    machine: str
    start: Fraction
    end: Fraction | None = None


def _shortest(values: Iterable[Fraction | None]) -> Fraction:
    """The least positive value, or 0 if there is none."""
    return min(filter(None, values), default=Fraction(0))


def default_tolerance(instance: Instance, schedule: Schedule, offset: Fraction = Fraction(0)) -> Tolerance:
    """1e-9 of the makespan, or less where that could hide a real fault.

    A clock that starts at 1.7e9, or one very long job, makes 1e-9 of the makespan as long as a whole job. So the
    tolerance also stays under a thousandth of the shortest duration, delay, latency or time to send data,
    unless floats cannot resolve that. The times were later by `offset` when they were rounded.
    """
    most = RELATIVE_TOLERANCE * max(instance.makespan(schedule) + offset, Fraction(0))
    cargoes, links = instance.cargoes[0], instance.network.links
    lengths = [
        *(instance.duration(job, machine) for job, machine, _ in schedule),
        *(cargo.delay for cargo in cargoes),
        *(link.latency for link in links),
        _shortest(cargo.data for cargo in cargoes) * _shortest(link.slowness for link in links),
    ]
    fine = SHARE_OF_SHORTEST * _shortest(lengths)
    return (lambda _: most) if most <= fine else (lambda time: min(most, max(fine, FLOAT_NOISE * (time + offset))))


class Retiming:
    """The order of a schedule, and the exact times that it gives. Every job has a copy, and none is forbidden."""

    def __init__(self, instance: Instance, schedule: Schedule, noise: Tolerance) -> None:
        self.instance, self.schedule, self.clock = instance, schedule, Clock(instance)
        self.durations = [instance.duration(job, machine) or Fraction(0) for job, machine, _ in schedule]
        self.order = self._order(noise)

    def _suppliers(self) -> list[list[int]]:
        """For each copy and each of its inputs, the copy that delivers it first by the given times."""
        timeline, counts = Timeline(self.clock), Counter(copy.job for copy in self.schedule)
        only: dict[int, int] = {}  # where there is no choice, nothing need be timed
        for index, (job, machine, start) in enumerate(self.schedule):
            if counts[job] == 1:
                only[job] = index
            else:
                timeline.add(index, job, machine, self.clock.reading(start))
        return [
            [
                supply.copy if (supply := timeline.first(source, cargo, machine)) else only[source]
                for source, cargo in self.clock.inputs[job]
            ]
            for job, machine, _ in self.schedule
        ]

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
        exact, clock, timeline = list(self.schedule), self.clock, Timeline(self.clock)
        for index in self.order:
            job, machine, given = self.schedule[index]
            start = clock.time(ticks := timeline.earliest(job, machine))
            if given - start > tolerance(given):
                start = clock.time(ticks := timeline.earliest(job, machine, clock.reading(given)))
            timeline.add(index, job, machine, ticks)
            exact[index] = Copy(job, machine, start)
        return tuple(exact)


def known_copies(instance: Instance, copies: Sequence[NamedCopy]) -> list[tuple[Copy, NamedCopy]]:
    """Those copies whose job and machine exist, by indices and as stated."""
    jobs = {name: index for index, name in enumerate(instance.jobs)}
    machines = {name: index for index, name in enumerate(instance.machines)}
    known = (copy for copy in copies if copy.job in jobs and copy.machine in machines)
    return [(Copy(jobs[copy.job], machines[copy.machine], copy.start), copy) for copy in known]
