"""The cluster rule: if a job starts by `latest`, some ancestors must run on its host, and cannot all be done.

An ancestor is forced if its result would come too late from any other host. Its own inputs must then be there earlier
still, which may force them too. If v needs two jobs of 3 with a delay of 10, a start by 5 forces both, and one core
cannot run them by then.
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..clock import grain
from ..meter import charge, charge_kept, charge_products, charge_sums
from .heads import Heads
from .outcome import Sides


class Batch(NamedTuple):
    """A set of forced jobs, with bit i for the i-th to be found, their total time, and the least that they span."""

    members: int
    time: int
    span: int


class Host:
    """The host of a machine of pool `own`: each of its cores is as good as the best that it can have."""

    def __init__(self, heads: Heads, own: int) -> None:
        self.heads, self.own = heads, own
        self.pools, self.cores = heads.grid.around[own].near, heads.grid.around[own].cores

    def duration(self, job: int) -> int:
        """The job's least time here."""
        return min([self.heads.grid.durations[pool][job] for pool in self.pools])

    def head(self, job: int) -> int:
        """The job's least head here."""
        return min([self.heads.starts[pool][job] for pool in self.pools])


def union(one: Batch, other: Batch, durations: Sequence[int], cores: int) -> Batch:
    """Both sets. They span no less than either does, and no less than their total time over the cores."""
    if one.time < other.time:
        one, other = other, one
    extra, time = other.members & ~one.members, one.time
    charge_sums(25 + 5 * extra.bit_count(), one.members | other.members | time)
    while extra:
        index = extra.bit_length() - 1
        extra, time = extra ^ (1 << index), time + durations[index]
    return Batch(one.members | other.members, time, max(one.span, other.span, -(-time // cores)))


def waiting_for(consumers: list[tuple[int, Batch]], durations: Sequence[int], cores: int, latest: int) -> Batch | None:
    """If a job is forced, the forced jobs that follow it. Each consumer is (arrival from elsewhere, its batch).

    Take the consumers from the latest arrival down to some a, and W the union of their batches. If a + span(W) >
    latest, they cannot all wait until a, so one uses a copy on the own host, which then ends before all of W start.
    """
    waiting, forcing = None, None
    for arrival, batch in sorted(consumers, reverse=True):
        waiting = batch if waiting is None else union(waiting, batch, durations, cores)
        if arrival + waiting.span > latest:
            forcing = waiting
    return forcing


def forced_jobs(host: Host, job: int, latest: int, since: int) -> list[tuple[int, int]]:
    """The ancestors with a head >= `since` that must run on the job's host, each as (head, duration)."""
    heads, rank = host.heads, host.heads.grid.graph.rank
    starts: list[int] = []
    durations: list[int] = []
    consumers: dict[int, list[tuple[int, Batch]]] = {}
    pending: list[tuple[int, int]] = []

    def ask_inputs(consumer: int, batch: Batch) -> None:
        pools = [host.own] if consumer == job else host.pools  # a forced job may be on any machine of the host
        charge_kept((1 + len(pools)) * len(heads.arrivals[consumer]) + 10 + len(host.pools), heads.grid.never)
        for source, arrival in heads.arrivals[consumer]:
            if heads.least[source] >= since:
                if source not in consumers:
                    heapq.heappush(pending, (-rank[source], source))
                consumers.setdefault(source, []).append((min(map(arrival.__getitem__, pools)), batch))

    ask_inputs(job, Batch(0, 0, 0))
    while pending:
        source = heapq.heappop(pending)[1]
        if (waiting := waiting_for(consumers.pop(source), durations, host.cores, latest)) is not None:
            charge(len(durations) // 40)
            time = host.duration(source)
            ask_inputs(source, Batch(waiting.members | 1 << len(durations), waiting.time + time, waiting.span + time))
            starts.append(host.head(source))
            durations.append(time)
    return list(zip(starts, durations, strict=True))


def host_finish(jobs: Iterable[tuple[int, int]], cores: int) -> int:
    """When some cores can be done with jobs given as (head, duration): each job, and all from any head on.

    The busiest core has at least an even share of those, in whole multiples of what all their durations share.
    """
    falling = sorted(jobs, reverse=True)
    done, total, lump = 0, 0, grain([duration for _, duration in falling]) if cores > 1 else 1
    for head, duration in falling:
        total += duration
        done = max(done, head + duration, head - (-total // (cores * lump)) * lump)
    charge_products(2 * len(falling), total, lump)
    return done


def cluster(heads: Heads, job: int, own: int, latest: int, since: int) -> Sides:
    """The forced jobs are done before the job starts: host_finish(forced_jobs) <= latest."""
    host = Host(heads, own)
    return Sides(host_finish(forced_jobs(host, job, latest, since), host.cores), latest, heads.grid.tick)
