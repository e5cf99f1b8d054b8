"""The cluster rule: if a job starts early, some ancestors must run on its host, and they take too long there.

Say v needs a and b, which take 3 each and can start at 0, and the delay is 10. For v to start before 13 both must run
on its host, and on one core they take until 6. So v's head is 6, where the path rule gives 3.

The earlier the assumed start, the more ancestors are forced onto the host, and the later they are done. The head lies
where the two times cross. `descend` approaches it from above and is cheap; `ascend` goes on from below and sees more.
"""

import heapq
import math
from bisect import insort
from collections.abc import Callable, Sequence
from operator import itemgetter

from dagcert.certify.bounds.grid import Grid, Row

Arrivals = Sequence[Sequence[tuple[int, Row]]]
Consumer = tuple[int, frozenset[int]]  # when a result reaches it from afar, and the members that then wait

MAX_MEMBERS = 100
PATIENCE = 24  # a cluster stops growing after so many members that gained nothing
ASCENTS = 8


class Clusters:
    """Finds clusters on the host of a machine of one pool. Each search returns a head, and the least head of the
    ancestors used. `starts` and `durations` are the least that a job has on that host.
    """

    def __init__(
        self, grid: Grid, own: int, starts: Sequence[list[int]], arrivals: Arrivals, least: Sequence[int]
    ) -> None:
        self.own, self.arrivals, self.least, self.rank = own, arrivals, least, grid.instance.rank
        self.cores, self.patience = grid.cores[own], PATIENCE * min(grid.cores[own], 4)
        self._mates = [starts[pool] for pool in grid.mates[own]]
        self.starts, self.durations = starts[own], grid.durations[own]
        self._on_host: Callable[[Row], int] = itemgetter(own)  # an input's first arrival at any machine of the host
        if len(self._mates) > 1:
            self._on_host = lambda row: min(map(row.__getitem__, grid.mates[own]))
            self.starts = list(starts[own])
            self.durations = list(map(min, *(grid.durations[pool] for pool in grid.mates[own])))
        self.steps = 0  # the work of `descend` so far
        self._ancestors, self._grain, self._lumps = grid.instance.ancestors, 0, set[int]()

    def find(self, search: Callable[[int, int], tuple[int, int]], job: int, known: int) -> tuple[int, int]:
        """The outcome of `descend` or `ascend`, in a form that the checker accepts.

        The checker may force more ancestors than a search does, and then shares work among the cores in smaller lumps.
        So a search is repeated until its lumps divide the times of all that the checker may force.
        """
        self._grain = 0
        while True:
            self._lumps.clear()
            head, since = search(job, known)
            if head <= known or self._lumps <= {1}:
                return head, since
            forcible = self._ancestors(job, self.least, since)
            self._grain = math.gcd(self._grain, *map(self.durations.__getitem__, forcible))
            if not any(self._grain % lump for lump in self._lumps):
                return head, since

    def note(self, job: int) -> None:
        """Take note of a job's final heads."""
        if len(self._mates) > 1:
            self.starts[job] = min(starts[job] for starts in self._mates)

    def _finish(self, members: Sequence[tuple[int, int]]) -> int:
        """When the host is done with jobs given as (head, duration) in rising order."""
        done = 0
        if self.cores == 1:
            for head, duration in members:
                done = (done if done > head else head) + duration
            return done
        total, lump = 0, math.gcd(self._grain, *(duration for _, duration in members)) or 1
        self._lumps.add(lump)
        for head, duration in reversed(members):
            total += duration
            done = max(done, head + duration, head - (-total // (self.cores * lump)) * lump)
        return done

    def descend(self, job: int, known: int) -> tuple[int, int]:
        """Lower the start step by step, each of which forces one more ancestor, judged by its longest path to the job.

        The head is the best, over the steps, of the start that forces the members and the time that they take.
        """
        own, durations, inputs = self.own, self.durations, self.arrivals
        pending = [(-arrival[own], u, 0) for u, arrival in inputs[job]]
        heapq.heapify(pending)
        tails: dict[int, int] = {}
        members: list[tuple[int, int]] = []
        best, forcing, since, best_since, idle = known, -pending[0][0], self.least[pending[0][1]], 0, 0
        while pending and len(members) < MAX_MEMBERS and idle < self.patience:
            arrival, source, tail = heapq.heappop(pending)
            if (forcing := min(forcing, -arrival)) <= best:
                break
            if tail <= tails.get(source, -1):
                continue
            self.steps += len(inputs[source]) + len(members) // (4 if self.cores == 1 else 1)
            lead, idle = tail + durations[source], idle + 1
            for u, row in inputs[source]:
                if (start := self._on_host(row) + lead) > best:
                    heapq.heappush(pending, (-start, u, lead))
            if source not in tails:
                insort(members, (self.starts[source], durations[source]))
                since = min(since, self.least[source])
                if (done := self._finish(members)) > best:
                    best, best_since, idle = min(forcing, done), since, 0
            tails[source] = tail
        return best, best_since

    def ascend(self, job: int, known: int) -> tuple[int, int]:
        """Raise the head further, judging each ancestor by all the members behind it and not by one path."""
        best, since = known, 0
        for _ in range(ASCENTS):
            if not (found := self._refute(job, best)):
                break
            best, since = found
        return best, since

    def _refute(self, job: int, latest: int) -> tuple[int, int] | None:
        """A head above `latest`, if the ancestors that a start by then forces cannot be done by then."""
        own, durations, inputs, rank = self.own, self.durations, self.arrivals, self.rank
        consumers: dict[int, list[Consumer]] = {u: [(row[own], frozenset())] for u, row in inputs[job]}
        pending = [(-rank[u], u) for u in consumers]
        heapq.heapify(pending)
        members: list[tuple[int, int]] = []
        forcing: list[int] = []
        since = self.least[pending[0][1]]
        while pending and len(members) < self.patience:
            source = heapq.heappop(pending)[1]
            forced = self._forced(consumers[source], latest)
            if forced:
                forcing.append(forced[0])
                insort(members, (self.starts[source], durations[source]))
                since = min(since, self.least[source])
                if (done := self._finish(members)) > latest:
                    return min(done, *forcing), since
                behind = forced[1] | {source}
                for u, row in inputs[source]:
                    if u not in consumers:
                        heapq.heappush(pending, (-rank[u], u))
                    consumers.setdefault(u, []).append((self._on_host(row), behind))
        return None

    def _forced(self, consumers: list[Consumer], latest: int) -> tuple[int, frozenset[int]] | None:
        """If a result from elsewhere comes too late: the start that it would allow, and the members that await it."""
        durations, result = self.durations, None
        waiting: frozenset[int] = frozenset()
        consumers.sort(key=lambda consumer: -consumer[0])
        for index, (arrival, behind) in enumerate(consumers, 1):
            waiting |= behind
            if index == len(consumers) or consumers[index][0] < arrival:
                start = arrival - (-sum(map(durations.__getitem__, waiting)) // self.cores)
                result = (start, waiting) if start > latest else result
        return result
