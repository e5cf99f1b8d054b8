"""The relaxation in which bounds are proved: a few pools of machines, and time in whole ticks.

Making machines faster or transfers shorter can only shorten the best schedule, so a bound for the easier problem is one
for the real one. Machines that are nearly alike are put into a pool, and all become as good as its best. The rules then
cost per pool and not per machine. Whole ticks give a further gain: refuting a makespan of T ticks proves T + 1.
"""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from operator import add
from typing import NamedTuple

import numpy as np

from dagcert.certify.documents import Document, exact
from dagcert.solver.arrays import Floats
from dagcert.solver.derived import mirrored
from dagcert.solver.model import Instance, whole_numbers

Row = list[int]  # a time per pool or zone
Routes = Sequence[Sequence[int]]  # indices into `Grid.transfers`
FREE, CLOSED = 0, 1


class Zone(NamedTuple):
    """At most so many machines of a pool: either on one given host, or off it."""

    pool: int
    machines: int
    near: bool = False


class Tails(NamedTuple):
    """Per zone, a tail for each job; and for each job the successor that its chosen copy supplies, or -1."""

    rows: list[tuple[int, ...]]
    successors: dict[int, int]


class Windows(NamedTuple):
    """Jobs with a common deadline. In zone k the j-th starts at heads[k][j] or later, and ends tails[k][j] early."""

    grid: "Grid"
    jobs: Sequence[int]
    zones: Sequence[Zone]
    heads: Sequence[Sequence[int]]
    tails: Sequence[Sequence[int]]

    def durations(self) -> list[list[int]]:
        """The jobs' times, zone by zone."""
        return [[self.grid.durations[zone.pool][job] for job in self.jobs] for zone in self.zones]

    def paths(self) -> list[int]:
        """For each job, the least deadline by which it fits into any zone."""
        rows = zip(self.heads, self.durations(), self.tails, strict=True)
        spans = [list(map(sum, zip(*row, strict=True))) for row in rows]
        return [min(span) for span in zip(*spans, strict=True)]


def _least_links(
    instance: Instance, pools: Sequence[Sequence[int]]
) -> dict[tuple[int, int], tuple[Fraction, Fraction]]:
    """The least latency and slowness from one pool to another, between machines on different hosts."""
    zero = Fraction(0)
    return {
        ends: (min(link.latency or zero for link in own), min(link.slowness or zero for link in own))
        for ends, own in instance.network.between(pools, pools).items()
    }


def _least_times(instance: Instance, pool: Sequence[int]) -> dict[int, Fraction]:
    machines = {instance.models[machine]: machine for machine in pool}.values() if instance.times else ()
    times = {job: [instance.duration(job, machine) for machine in machines] for job in instance.times}
    return {job: min(allowed) for job, row in times.items() if (allowed := [time for time in row if time is not None])}


class Grid:
    """An instance with each job at its least time in a pool, and each result at its least transfer between two.

    Every number here must be just what the checker derives.
    """

    def __init__(self, instance: Instance, pools: Sequence[Sequence[int]], tops: Sequence[Fraction] = ()) -> None:
        """`tops` has a speed per pool that none of its machines exceeds; by default, that of its fastest."""
        self.instance, self.pools, self.counts = instance, pools, [len(pool) for pool in pools]
        self.tops = list(tops) or [max(instance.speeds[machine] for machine in pool) for pool in pools]
        self._set_times()
        self.fastest = [min(times) for times in zip(*self.durations, strict=True)]
        grain = math.gcd(*self.fastest) or 1
        self.work = [time // grain for time in self.fastest]
        self.paces = [
            min((time // work for time, work in zip(row, self.work, strict=True) if work), default=1)
            for row in self.durations
        ]
        self.unit = sum(self.fastest) or self.never  # the time of all jobs in a row, each where it is fastest
        self.zones = [Zone(pool, count) for pool, count in enumerate(self.counts)]
        self._set_surroundings()
        self._speeds, self._times = [exact(top) for top in self.tops], dict[int, str]()
        self._last_across: tuple[Routes, int, list[Row]] = [], 0, []

    def _set_times(self) -> None:
        instance, (cargoes, _) = self.instance, self.instance.cargoes
        sized, work_unit = whole_numbers(
            [size * (job not in instance.times) for job, size in enumerate(instance.sizes)]
        )
        data, self.data_unit = whole_numbers([cargo.data for cargo in cargoes])
        links, own_times = _least_links(instance, self.pools), [_least_times(instance, pool) for pool in self.pools]
        has_sizes, has_data = any(sized) or not instance.times, any(data)
        parts = [
            [work_unit / top * has_sizes for top in self.tops],
            [cargo.delay for cargo in cargoes],
            [latency for latency, _ in links.values()],
            [slowness * self.data_unit * has_data for _, slowness in links.values()],
            *(list(times.values()) for times in own_times),
        ]
        ticks, self.tick = whole_numbers([time for part in parts for time in part])
        rest = iter(ticks)
        paces, delays, latencies, rates, *own_ticks = ([next(rest) for _ in part] for part in parts)
        self.never = (len(sized) + sum(sized)) * max(ticks) * (3 + max(data, default=0)) + 1
        self.cargoes = list(zip(delays, data, strict=True))
        by_ends = dict(zip(links, zip(latencies, rates, strict=True), strict=True))
        self.links, pools = sorted(set(by_ends.values())), range(len(self.pools))
        index = {link: route for route, link in enumerate(self.links, 2)}
        self.inward = [[index[by_ends[k, c]] if (k, c) in by_ends else CLOSED for k in pools] for c in pools]
        self.durations = [[work * pace for work in sized] for pace in paces]
        for durations, times, own in zip(self.durations, own_times, own_ticks, strict=True):
            for job, time in (dict.fromkeys(instance.times, self.never) | dict(zip(times, own, strict=True))).items():
                durations[job] = time

    def _set_surroundings(self) -> None:
        """`mates` has, for each pool, the pools that can be on the same host, and `cores` that host's most machines."""
        contents: dict[int, Counter[int]] = defaultdict(Counter)
        for pool, machines in enumerate(self.pools):
            for machine in machines:
                contents[self.instance.network.host[machine]][pool] += 1
        self._around, self.mates, self.cores = [], [], []
        for own in range(len(self.pools)):
            hosts = [host for host in contents.values() if host[own]]
            far = [Zone(k, count - min(host[k] for host in hosts)) for k, count in enumerate(self.counts)]
            near = [Zone(k, max(host[k] for host in hosts), near=True) for k in range(len(self.pools))]
            self._around.append([zone for zone in far + near if zone.machines])
            self.mates.append([zone.pool for zone in near if zone.machines])
            self.cores.append(max(host.total() for host in hosts))

    def mirrored(self) -> "Grid":
        """The grid with every edge and every link reversed."""
        mirror = copy.copy(self)
        mirror.instance, mirror.inward = mirrored(self.instance), [list(row) for row in zip(*self.inward, strict=True)]
        vars(mirror).pop("outputs", None)
        return mirror

    @cached_property
    def outputs(self) -> list[list[tuple[int, int]]]:
        """Each job's successors, each with its edge's cargo."""
        outputs: list[list[tuple[int, int]]] = [[] for _ in self.instance.jobs]
        for (source, target, _), cargo in zip(self.instance.edges, self.instance.cargoes[1], strict=True):
            outputs[source].append((target, cargo))
        return outputs

    @cached_property
    def rates(self) -> Floats:
        """Roughly the speed of one machine of each pool, with 1 for being the fastest at everything."""
        allowed = [[job for job, time in enumerate(row) if time < self.never] for row in self.durations]
        totals = [
            (sum(self.fastest[job] for job in jobs), sum(row[job] for job in jobs))
            for row, jobs in zip(self.durations, allowed, strict=True)
        ]
        return np.array([least / own if least else 1.0 for least, own in totals])

    def partition(self) -> Document:
        """The pools as an entry states them."""
        if self.instance.plain:
            return {"speeds": list(self._speeds)}
        return {"pools": [[self.instance.machines[machine] for machine in pool] for pool in self.pools]}

    def pool(self, own: int) -> Document:
        """A pool as a claim names it."""
        return {"speed": self._speeds[own]} if self.instance.plain else {"pool": own}

    def time(self, ticks: int) -> str:
        """Ticks as a number in a certificate."""
        if ticks not in self._times:  # many claims share a time
            self._times[ticks] = exact(ticks * self.tick)
        return self._times[ticks]

    def floats(self, ticks: Iterable[int]) -> Floats:
        """Ticks as fractions of `unit`, for estimates."""
        unit, most = self.unit, self.unit << 100
        return np.array([(time if time < most else most) / unit for time in ticks])

    def around(self, own: int) -> list[Zone]:
        """The machines off the host of a machine of the given pool, pool by pool, and then those on it."""
        return self._around[own]

    def transfers(self, cargo: int) -> list[int]:
        """A cargo's time over each kind of route."""
        delay, data = self.cargoes[cargo]
        return [0, self.never, *[delay + latency + data * rate for latency, rate in self.links]]

    @cached_property
    def least_transfers(self) -> list[int]:
        """The least time of any cargo over each kind of route."""
        rows = map(self.transfers, range(len(self.cargoes)))
        return [min(times) for times in zip([0] + [self.never] * (len(self.links) + 1), *rows, strict=True)]

    def least_transfer(self, own: int) -> int:
        """The least time in which a result enters the host of a machine of the given pool."""
        return min(self.least_transfers[route] for pool in self.mates[own] for route in self.inward[pool])

    def across(self, routes: Routes, cargo: int, times: Sequence[int]) -> Row:
        """For each row of routes, the least of a time plus the cargo's transfer over the route in the same place."""
        if self._last_across[0] is not routes or self._last_across[1] != cargo:  # mostly all edges have one cargo
            transfer = self.transfers(cargo).__getitem__
            self._last_across = routes, cargo, [list(map(transfer, row)) for row in routes]
        return [min(map(add, times, row)) for row in self._last_across[2]]

    def outward(self, zones: Sequence[Zone]) -> Routes:
        """The route from each zone to each."""
        return [
            [
                FREE if a.near == b.near and (a.near or b.pool in self.mates[a.pool]) else self.inward[b.pool][a.pool]
                for b in zones
            ]
            for a in zones
        ]

    def tails(self, jobs: Sequence[int], zones: Sequence[Zone], goal: dict[int, Row]) -> Tails:
        """Per zone, the time from the end of each job's chosen copy to the end of the schedule, or of the goal.

        The jobs are in topological order. `goal` has what follows the start of further jobs.
        """
        routes, onward, rows = self.outward(zones), dict(goal), []
        through: dict[tuple[int, int], Row] = {}
        chosen: dict[int, int] = {}
        for job in reversed(jobs):
            steps = [step for step in self.outputs[job] if step[0] in onward]
            for step in steps:
                if step not in through:
                    through[step] = self.across(routes, step[1], onward[step[0]])
            ways = [(min(way := through[step]), sum(way), way, step[0]) for step in steps]
            _, _, row, chosen[job] = max(ways, default=(0, 0, [0] * len(zones), -1))
            rows.append(row)
            onward[job] = [tail + self.durations[zone.pool][job] for tail, zone in zip(rows[-1], zones, strict=True)]
        return Tails(list(zip(*reversed(rows), strict=True)), chosen)
