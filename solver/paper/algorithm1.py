"""Algorithm 1 of the paper, event-driven.

As printed, it tries every unplaced job at every event. Here a failed try leaves a witness: ancestors whose presence
in the set A is enough to make the try fail. Placing more jobs never rescues such a try, so the job sleeps until
enough of its witness is available on the machine that its group would use. The schedule is the same.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.paper.groups import Group
from dagcert.solver.timing import Clock

BLOCK_DELAYS = 8  # condition (a): a job's ancestors in its block take at most this many delays


class Block(NamedTuple):
    """Jobs that run back to back on one machine. The block is built for the last one."""

    machine: int
    start: Fraction
    jobs: tuple[int, ...]


def block_copies(instance: Instance, blocks: Sequence[Block]) -> Schedule:
    """The schedule that the blocks make up."""
    copies = []
    for machine, start, jobs in blocks:
        for job in jobs:
            copies.append(Copy(job, machine, start))
            start = instance.end(copies[-1])
    return tuple(copies)


class _Witness(NamedTuple):
    """A try fails at least until some of these jobs, of `surplus` work or more, have become available."""

    jobs: Collection[int]
    surplus: int = 0


class _Lane:
    """The state of one group: its next machine, and which of its jobs are worth a try."""

    def __init__(self, group: Group, room: int, jobs: list[int], slower: set[int]) -> None:
        self.machines, self.room, self.jobs = group.machines, room, jobs
        self.slower = slower  # the jobs of slower groups, which condition (c) bars
        self.machine, self.time = group.machines[0], 0
        self.position = -1  # of the job being tried in this sweep
        self.due = list(range(len(jobs)))  # heap of the positions to try in this sweep
        self.later: list[int] = []
        self.tries: list[int] = []  # the position of each failed try
        self.surplus: list[int] = []  # what is left of its witness's surplus
        self.sleeping: set[int] = set()  # the failed tries that still stand
        self.watchers: dict[int, list[int]] = defaultdict(list)  # the failed tries with a job in their witness
        self.arrivals: list[tuple[int, int]] = []  # heap of (time when available everywhere, job)
        self.everywhere: set[int] = set()
        self.recent: dict[int, list[int]] = {machine: [] for machine in group.machines}

    def sleep(self, position: int, witness: _Witness) -> None:
        failure, watchers = len(self.tries), self.watchers
        self.tries.append(position)
        self.surplus.append(witness.surplus)
        self.sleeping.add(failure)
        for job in witness.jobs:
            watchers[job].append(failure)

    def wake(self, job: int, work: int) -> None:
        for failure in self.sleeping.intersection(self.watchers.pop(job, ())):
            self.surplus[failure] -= work
            if self.surplus[failure] <= 0:
                self.sleeping.remove(failure)
                heapq.heappush(self.due if self.tries[failure] > self.position else self.later, self.tries[failure])


class _Run:
    """One run, with all times in ticks and all sizes in work units."""

    def __init__(
        self,
        instance: Instance,
        groups: Sequence[Group],
        assignment: Sequence[int],
        order: Sequence[int],
        delay: Fraction,
        overlap: Fraction,
    ) -> None:
        self.instance, self.overlap = instance, overlap
        self.clock = Clock(instance, extra=[delay])
        self.delay = self.clock.ticks(delay)
        self.lanes = [
            _Lane(
                group,
                math.floor(BLOCK_DELAYS * delay * group.slowest / instance.work_unit),
                [job for job in order if assignment[job] == index],
                {job for job in order if assignment[job] < index},
            )
            for index, group in enumerate(groups)
        ]
        self.now = 0
        self.events: list[int] = []
        self.free = [0] * len(instance.machines)
        self.held: list[set[int]] = [set() for _ in instance.machines]
        self.arrival: dict[int, int] = {}  # of each placed job: its first end plus the delay
        self.placed: set[int] = set()
        self.blocks: list[Block] = []

    def run(self) -> list[Block]:
        while True:
            for lane in self.lanes:
                if lane.due or lane.sleeping:
                    self.sweep(lane)
            if len(self.placed) == len(self.instance.jobs):
                return self.blocks
            self.next_event()

    def next_event(self) -> None:
        while self.events[0] <= self.now:
            heapq.heappop(self.events)
        self.now = self.events[0]

    def sweep(self, lane: _Lane) -> None:
        """Lines 4 to 11 for one group."""
        lane.position = -1
        self.refresh(lane)
        while lane.due:
            lane.position = heapq.heappop(lane.due)
            if lane.jobs[lane.position] not in self.placed:
                outcome = self.attempt(lane, lane.jobs[lane.position])
                if isinstance(outcome, _Witness):
                    lane.sleep(lane.position, outcome)
                else:
                    self.place(lane, sorted(outcome, key=self.instance.rank.__getitem__))
                    self.refresh(lane)
        lane.due, lane.later = lane.later, []

    def least_loaded(self, lane: _Lane) -> int:
        """Line 5. Ties go to the fastest machine."""
        time = max(self.now, min(map(self.free.__getitem__, lane.machines)))
        return next(machine for machine in lane.machines if self.free[machine] <= time)

    def refresh(self, lane: _Lane) -> None:
        """Move to the group's next machine, and wake the jobs for which something has become available there."""
        lane.machine = self.least_loaded(lane)
        lane.time = max(self.now, self.free[lane.machine])
        while lane.arrivals and lane.arrivals[0][0] <= lane.time:
            job = heapq.heappop(lane.arrivals)[1]
            lane.everywhere.add(job)
            lane.wake(job, self.instance.work[job])
        recent = lane.recent[lane.machine] = [job for job in lane.recent[lane.machine] if job not in lane.everywhere]
        for job in recent:
            lane.wake(job, self.instance.work[job])

    def attempt(self, lane: _Lane, job: int) -> list[int] | _Witness:
        """Lines 6 and 7: the set A if all three conditions hold, and else a witness.

        A is walked a level at a time with set operations, its unplaced part first.
        """
        work, held = self.instance.work.__getitem__, self.held[lane.machine]
        fresh: set[int] = set()
        placed: set[int] = set()
        level, size = {job}, 0
        while level:
            level = self.sources(level) - fresh
            placed |= level & self.placed
            level -= self.placed
            fresh |= level
            size += sum(map(work, level))
            if slower := level & lane.slower:
                return _Witness([max(slower)])
            if size > lane.room:
                return _Witness(fresh, size - lane.room)
        repeated: set[int] = set()
        level, repeated_size, allowed = placed - lane.everywhere - held, 0, self.allowed_repeats(size + work(job))
        while level and repeated_size <= 2 * min(allowed, lane.room):  # further than needed, for a larger surplus
            repeated |= level
            repeated_size += sum(map(work, level))
            level = self.sources(level) - repeated - lane.everywhere - held
        if slower := repeated & lane.slower:
            return _Witness([max(slower)])
        if repeated_size > allowed:
            return _Witness(repeated, repeated_size - allowed)
        if size + repeated_size > lane.room:
            return _Witness(fresh | repeated, size + repeated_size - lane.room)
        return [job, *fresh, *repeated]

    def sources(self, jobs: set[int]) -> set[int]:
        return set().union(*map(self.instance.predecessors.__getitem__, jobs))

    def allowed_repeats(self, fresh_size: int) -> int:
        """Condition (b), as the most placed work that may go with so much unplaced work."""
        return fresh_size * self.overlap.numerator // self.overlap.denominator - fresh_size

    def place(self, lane: _Lane, jobs: list[int]) -> None:
        """Lines 8 to 11."""
        machine, time = lane.machine, lane.time
        self.blocks.append(Block(machine, time * self.clock.tick, tuple(jobs)))
        for job in jobs:
            time += self.instance.work[job] * self.clock.paces[machine]
            arrival = time + self.delay
            heapq.heappush(self.events, time)
            heapq.heappush(self.events, arrival)
            if job not in self.arrival or arrival < self.arrival[job]:
                self.arrival[job] = arrival
                for other in self.lanes:
                    heapq.heappush(other.arrivals, (arrival, job))
        self.free[machine] = time
        self.held[machine].update(jobs)
        self.placed.update(jobs)
        lane.recent[machine] += jobs


def algorithm1(
    instance: Instance,
    groups: Sequence[Group],
    assignment: Sequence[int],
    order: Sequence[int],
    delay: Fraction,
    overlap: Fraction,
) -> list[Block]:
    """The blocks that Algorithm 1 places with one delay ρ > 0, trying each group's jobs in the given order."""
    return _Run(instance, groups, assignment, order, delay, overlap).run()
