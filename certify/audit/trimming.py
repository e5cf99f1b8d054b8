"""A measured run without the overlaps that come from rounding its clock.

To start each job later, as `retiming` does, would add up along a chain of rounded times until a true run fails. Here a
job that seems to start too early, by no more than the clock's precision, starts later and keeps its end. So nothing
adds up. No job gets longer, so a lower bound for the trimmed times holds for the recorded ones too.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from graphlib import TopologicalSorter

from dagcert.certify.audit.retiming import NamedCopy, known_copies
from dagcert.solver.model import Instance

Span = tuple[Fraction, Fraction]


class _Room:
    """One machine or one scope of a limit, for starts that are asked about in rising order."""

    def __init__(self, capacity: int) -> None:
        self.free = capacity
        self.running: list[tuple[Fraction, int]] = []

    def next_chance(self, start: Fraction, need: int) -> Fraction:
        """The start itself if there is room, or else the next end."""
        while self.running and self.running[0][0] <= start:
            self.free += heapq.heappop(self.running)[1]
        return self.running[0][0] if self.running and self.free < need else start

    def take(self, end: Fraction, need: int) -> None:
        self.free -= need
        heapq.heappush(self.running, (end, need))


def trimmed(instance: Instance, copies: Sequence[NamedCopy], precision: Fraction) -> tuple[NamedCopy, ...]:
    """The copies of a run, one for each job and each with its end. What the precision does not explain stays."""
    known = known_copies(instance, copies)
    spans = {copy.job: (copy.start, copy.start if named.end is None else named.end) for copy, named in known}
    latest = {job: start + precision for job, (start, _) in spans.items()}
    for job in filter(spans.__contains__, TopologicalSorter(dict(enumerate(instance.predecessors))).static_order()):
        start, end = spans[job]
        ready = max((spans[earlier][1] for earlier in instance.predecessors[job] if earlier in spans), default=start)
        if start < ready <= latest[job]:
            spans[job] = ready, max(ready, end)
    spans |= _with_room(instance, spans, {copy.job: copy.machine for copy, _ in known}, latest)
    changed = {named: named._replace(start=spans[copy.job][0], end=spans[copy.job][1]) for copy, named in known}
    return tuple(changed.get(copy, copy) for copy in copies)


def _with_room(
    instance: Instance, spans: dict[int, Span], machines: dict[int, int], latest: dict[int, Fraction]
) -> dict[int, Span]:
    """The spans of those jobs that wait for their machine or for a capacity, until their `latest` start at most."""
    alone: dict[int, _Room] = defaultdict(lambda: _Room(1))
    shared = [(limit, [_Room(capacity) for capacity in limit.capacities]) for limit in instance.contested]
    waiting, moved = sorted((start, end, job) for job, (start, end) in spans.items() if start < end), {}
    while waiting:
        start, end, job = heapq.heappop(waiting)
        held = [(rooms[limit.scopes[machines[job]]], limit.needs[job]) for limit, rooms in shared if limit.needs[job]]
        held.append((alone[machines[job]], 1))
        chance = min(end, max(room.next_chance(start, need) for room, need in held))
        if start < chance <= latest[job]:
            moved[job] = chance, end
            if chance < end:
                heapq.heappush(waiting, (chance, end, job))
            continue
        if chance > start:  # a real fault, which is reported with the recorded start
            moved.pop(job, None)
        for room, need in held:
            room.take(end, need)
    return moved
