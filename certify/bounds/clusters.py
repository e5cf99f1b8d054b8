"""The cluster rule: if a job starts early, some ancestors must run on its machine, and they take too long there."""

import heapq
from bisect import insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dagcert.certify.bounds.grid import Grid

MAX_MEMBERS = 100
PATIENCE = 24  # a cluster stops growing after so many members that gained nothing
ASCENTS = 8


def _finish(members: Iterable[tuple[int, int]]) -> int:
    """When one machine is done with jobs given as (head, duration) in rising order."""
    done = 0
    for head, duration in members:
        done = (done if done > head else head) + duration
    return done


@dataclass
class Clusters:
    """Finds clusters on one speed class. Each method returns a head, and the least head of the ancestors used."""

    grid: Grid
    own: int
    starts: Sequence[int]
    remote: Sequence[int]
    least: Sequence[int]
    steps: int = 0  # the work of `descend` so far

    def descend(self, job: int) -> tuple[int, int]:
        """Lower the start step by step, each of which forces one more ancestor, judged by its longest path to the job.

        The head is the best, over the steps, of the start that forces the members and the time that they take.
        """
        remote, durations, inputs = self.remote, self.grid.durations[self.own], self.grid.clock.inputs
        pending = [(-remote[u] - delay, u, 0) for u, delay in inputs[job]]
        heapq.heapify(pending)
        tails: dict[int, int] = {}
        members: list[tuple[int, int]] = []
        best, forcing, since, best_since, idle = self.starts[job], -pending[0][0], self.least[pending[0][1]], 0, 0
        while pending and len(members) < MAX_MEMBERS and idle < PATIENCE:
            arrival, source, tail = heapq.heappop(pending)
            if (forcing := min(forcing, -arrival)) <= best:
                break
            if tail <= tails.get(source, -1):
                continue
            self.steps += len(inputs[source]) + len(members) // 4
            lead, idle = tail + durations[source], idle + 1
            for u, delay in inputs[source]:
                if remote[u] + delay + lead > best:
                    heapq.heappush(pending, (-remote[u] - delay - lead, u, lead))
            if source not in tails:
                insort(members, (self.starts[source], durations[source]))
                since = min(since, self.least[source])
                if (done := _finish(members)) > best:
                    best, best_since, idle = min(forcing, done), since, 0
            tails[source] = tail
        return best, best_since

    def ascend(self, job: int) -> tuple[int, int]:
        """Raise the head further, judging each ancestor by all the members behind it and not by one path."""
        best, since = self.starts[job], 0
        for _ in range(ASCENTS):
            if not (found := self._refute(job, best)):
                break
            best, since = found
        return best, since

    def _refute(self, job: int, latest: int) -> tuple[int, int] | None:
        """A head above `latest`, if the ancestors that a start by then forces cannot be done by then."""
        durations, inputs, rank = self.grid.durations[self.own], self.grid.clock.inputs, self.grid.instance.rank
        consumers: dict[int, list[tuple[int, frozenset[int]]]] = {u: [(delay, frozenset())] for u, delay in inputs[job]}
        pending = [(-rank[u], u) for u in consumers]
        heapq.heapify(pending)
        members: list[tuple[int, int]] = []
        forcing: list[int] = []
        since = self.least[pending[0][1]]
        while pending and len(members) < PATIENCE:
            source = heapq.heappop(pending)[1]
            forced = self._forced(self.remote[source], consumers[source], latest)
            if forced:
                forcing.append(forced[0])
                insort(members, (self.starts[source], durations[source]))
                since = min(since, self.least[source])
                if (done := _finish(members)) > latest:
                    return min(done, *forcing), since
                behind = forced[1] | {source}
                for u, delay in inputs[source]:
                    if u not in consumers:
                        heapq.heappush(pending, (-rank[u], u))
                    consumers.setdefault(u, []).append((delay, behind))
        return None

    def _forced(
        self, end: int, consumers: list[tuple[int, frozenset[int]]], latest: int
    ) -> tuple[int, frozenset[int]] | None:
        """If a result from elsewhere comes too late: the start that it would allow, and the members that await it."""
        durations, result = self.grid.durations[self.own], None
        waiting: frozenset[int] = frozenset()
        consumers.sort(key=lambda consumer: -consumer[0])
        for index, (delay, behind) in enumerate(consumers, 1):
            waiting |= behind
            if index == len(consumers) or consumers[index][0] < delay:
                start = end + delay + sum(map(durations.__getitem__, waiting))
                result = (start, waiting) if start > latest else result
        return result
