"""Algorithm 1 of the paper, event-driven.

Whenever a job ends or a result arrives, each group of machines goes through its unplaced jobs. A job is placed on the
group's least loaded machine in one block with those ancestors whose results are not there yet, if (a) they take at most
8 delays, (b) at least 1/η of the block's size is new, and (c) none belongs to a slower group. So a block waits for no
transfer, and repeated work stays within a factor η.

As printed, it tries every unplaced job at every event. Here a job sleeps while its try is sure to fail, so the schedule
is the same.
"""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.paper.groups import Group
from dagcert.solver.paper.tries import Tries
from dagcert.solver.timing import Clock

BLOCK_DELAYS = 8  # condition (a): a job's ancestors in its block take at most this many delays


class Block(NamedTuple):
    """Jobs that run back to back on one machine. The block is built for the last one."""

    machine: int
    start: Fraction
    jobs: tuple[int, ...]


def block_copies(instance: Instance, blocks: Sequence[Block]) -> Schedule:
    """The schedule that the blocks make up."""
    copies: list[Copy] = []
    for machine, start, jobs in blocks:
        for job in jobs:
            copies.append(Copy(job, machine, instance.end(copies[-1]) if job != jobs[0] else start))
    return tuple(copies)


class _Lane:
    """The state of one group: its next machine, and which of its jobs are worth a try."""

    def __init__(self, group: Group, jobs: list[int], tries: Tries) -> None:
        self.machines, self.jobs, self.tries = group.machines, jobs, tries
        self.positions = {job: position for position, job in enumerate(jobs)}
        self.machine, self.time = group.machines[0], 0
        self.position = -1  # of the job being tried in this sweep
        self.due = list(range(len(jobs)))  # heap of the positions to try in this sweep
        self.later: list[int] = []
        self.sleepers = 0
        self.arrivals: list[tuple[int, int]] = []  # heap of (time when available everywhere, job)
        self.everywhere: set[int] = set()
        self.recent: dict[int, list[int]] = {machine: [] for machine in group.machines}


class _Run:
    """One run, with all times in ticks and all sizes in work units."""

    def __init__(self, instance: Instance, delay: Fraction, lanes: Sequence[_Lane]) -> None:
        self.instance, self.lanes = instance, lanes
        self.clock = Clock(instance, extra=[delay])
        self.delay = self.clock.ticks(delay)
        self.now = 0
        self.events: list[int] = []
        self.free = [0] * len(instance.machines)
        self.arrival: dict[int, int] = {}  # of each placed job: its first end plus the delay
        self.blocks: list[Block] = []

    def run(self) -> list[Block]:
        while True:
            for lane in self.lanes:
                if lane.due or lane.sleepers:
                    self.sweep(lane)
            if len(self.arrival) == len(self.instance.jobs):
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
            if (job := lane.jobs[lane.position]) not in self.arrival:
                if jobs := lane.tries.attempt(job):
                    self.place(lane, sorted(jobs, key=self.instance.rank.__getitem__))
                    self.refresh(lane)
                else:
                    lane.sleepers += 1
        lane.due, lane.later = lane.later, []

    def least_loaded(self, lane: _Lane) -> int:
        """Line 5. Ties go to the fastest machine."""
        time = max(self.now, min(map(self.free.__getitem__, lane.machines)))
        return next(machine for machine in lane.machines if self.free[machine] <= time)

    def refresh(self, lane: _Lane) -> None:
        """Move to the group's next machine, and wake the jobs for which something has become available there."""
        lane.machine = self.least_loaded(lane)
        lane.time = max(self.now, self.free[lane.machine])
        arrived = []
        while lane.arrivals and lane.arrivals[0][0] <= lane.time:
            arrived.append(heapq.heappop(lane.arrivals)[1])
        lane.everywhere.update(arrived)
        recent = lane.recent[lane.machine] = [job for job in lane.recent[lane.machine] if job not in lane.everywhere]
        for position in map(lane.positions.__getitem__, lane.tries.visit(arrived, recent)):
            lane.sleepers -= 1
            heapq.heappush(lane.due if position > lane.position else lane.later, position)

    def place(self, lane: _Lane, jobs: list[int]) -> None:
        """Lines 8 to 11."""
        machine, time = lane.machine, lane.time
        self.blocks.append(Block(machine, self.clock.time(time), tuple(jobs)))
        for job in jobs:
            time += self.instance.work[job] * self.clock.paces[machine]
            arrival = time + self.delay
            heapq.heappush(self.events, time)
            heapq.heappush(self.events, arrival)
            if job not in self.arrival or arrival < self.arrival[job]:
                self.arrival[job] = arrival
                for other in self.lanes:
                    heapq.heappush(other.arrivals, (arrival, job))
                    other.tries.place(job)
        self.free[machine] = time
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
    lanes = []
    for index, group in enumerate(groups):
        room = min(math.floor(BLOCK_DELAYS * delay * group.slowest / instance.work_unit), sum(instance.work))
        if jobs := [job for job in order if assignment[job] == index]:
            # Condition (c) bars the jobs of slower groups. With this weight, condition (a) does.
            weights = [room + 1 if assignment[job] < index else work for job, work in enumerate(instance.work)]
            lanes.append(_Lane(group, jobs, Tries(instance, weights, room, overlap)))
    return _Run(instance, delay, lanes).run()
