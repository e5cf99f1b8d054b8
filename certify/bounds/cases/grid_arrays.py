"""A grid as arrays of machine integers, with the jobs numbered in topological order, by rising head."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagcert.certify.bounds.cases.windows import ENDLESS, Layout
from dagcert.certify.bounds.grid import FREE, Grid
from dagcert.solver.arrays import Ints

BITS = 44  # of the longest time and the largest work, so that sums stay exact in a float
Hosts = tuple[int, ...]  # for each host that a case has singled out, the pool of the machine that it was found by
Zones = list[tuple[int, int, int]]  # each one's pool, machines, and host or else 0


class Branch(NamedTuple):
    """One place for a job: the hosts so far, their zones, and a bit for each zone that the job may then use.

    `origins` are the zones that these were before.
    """

    hosts: Hosts
    layout: Layout
    allowed: int
    origins: Sequence[int] = ()


class GridArrays:
    """Times with too many digits are rounded down to a coarser clock, `shift` binary digits shorter.

    A proof on that clock holds on the exact one as long as no opening is above the exact opening rounded down, and no
    closing is below the exact closing rounded down. Subtracting rounded times keeps that true. Adding one to a closing
    does not, and takes a further `margin`: 1 on a coarser clock, and else 0.
    """

    def __init__(self, grid: Grid, heads: Sequence[Sequence[int]], longest: int) -> None:
        least = [min(starts) for starts in zip(*heads, strict=True)]
        self.grid, self.order = grid, sorted(grid.instance.order, key=least.__getitem__)
        self.number = sorted(range(len(least)), key=self.order.__getitem__)
        self.shift = max(0, longest.bit_length() - BITS)
        self.margin = int(self.shift > 0)
        self.durations = self.coarse(grid.durations)
        self.fastest = self.durations.min(axis=1).astype(np.float64)
        by_pool = zip(grid.durations, grid.paces, strict=True)
        works = [[min(time, 2 * longest) // pace for time in row] for row, pace in by_pool]
        work_shift = max(0, sum(map(max, zip(*works, strict=True))).bit_length() - BITS - 6)
        self.works, self.lumps = self._table(works, work_shift), not work_shift
        self.rates = np.array([_rate(1 << self.shift, pace << work_shift) for pace in grid.paces])
        edges = sorted((self.number[u], cargo, self.number[v]) for u in self.order for v, cargo in grid.outputs[u])
        self.edges = np.array(edges, np.int64).reshape(-1, 3)[:, [0, 2, 1]].copy()
        by_cargo = map(grid.transfers, range(len(grid.cargoes)))
        rows = [[min(time >> self.shift, ENDLESS >> 8) for time in row] for row in by_cargo]
        self.transfers = np.array(rows, np.int64).reshape(-1, len(grid.links) + 2)
        self._cases: dict[Hosts, list[Branch]] = {}
        self._zones: dict[Hosts, Zones] = {(): [(pool, count, 0) for pool, count in enumerate(grid.counts)]}
        self.root = self._layout((), ())

    def _table(self, rows: Sequence[Sequence[int]], shift: int) -> Ints:
        return np.array([[min(row[job] >> shift, ENDLESS >> 8) for row in rows] for job in self.order], np.int64)

    def coarse(self, rows: Sequence[Sequence[int]]) -> Ints:
        """Times by pool and job as an array by job and pool."""
        return self._table(rows, self.shift)

    def exact(self, table: Ints) -> list[list[int]]:
        """The way back from `coarse`."""
        return [[time << self.shift for time in row] for row in table[self.number].T.tolist()]

    def names(self, jobs: Iterable[int]) -> list[str]:
        """The names of the jobs with these numbers."""
        return [self.grid.instance.jobs[self.order[job]] for job in jobs]

    def _with_host(self, hosts: Hosts, own: int) -> Hosts:
        """Note the zones once a further host is singled out. The checker has the same."""
        grid, zones, more = self.grid, self._zones[hosts], (*hosts, own)
        most = {(zone.pool, zone.near): zone.machines for zone in grid.around(own)}
        rest = [(pool, count) for pool, count, host in zones if not host]
        far = [(pool, count - grid.counts[pool] + most.get((pool, False), 0), 0) for pool, count in rest]
        near = [(pool, min(count, most.get((pool, True), 0)), len(more)) for pool, count in rest]
        self._zones[more] = [zone for zone in (*far, *zones[len(rest) :], *near) if zone[1] > 0]
        return more

    def _layout(self, hosts: Hosts, before: Hosts) -> Layout:
        grid, zones = self.grid, self._zones[hosts]
        places = {(pool, host): place for place, (pool, _, host) in enumerate(self._zones[before])}
        parents = [places[(pool, host) if (pool, host) in places else (pool, 0)] for pool, _, host in zones]

        def route(pool: int, host: int, to_pool: int, to_host: int) -> int:
            return FREE if host == to_host and (host or to_pool in grid.mates[pool]) else grid.inward[to_pool][pool]

        routes = [[route(pool, host, to, other) for to, _, other in zones] for pool, _, host in zones]
        pools, machines, labels, origins = (np.array(row, np.int64) for row in (*zip(*zones, strict=True), parents))
        return Layout(pools, machines, labels, origins, self.rates[pools], np.array(routes, np.int64))

    def cases(self, hosts: Hosts) -> list[Branch]:
        """A job runs on one of the hosts so far, or on a further one, in any pool that has machines left."""
        if hosts not in self._cases:
            same = self._layout(hosts, hosts)
            cases = [_branch(hosts, same, same.hosts == host) for host in range(1, len(hosts) + 1)]
            for pool in same.pools[same.hosts == 0].tolist():
                layout = self._layout(more := self._with_host(hosts, pool), hosts)
                cases.append(_branch(more, layout, (layout.hosts == len(more)) & (layout.pools == pool)))
            self._cases[hosts] = cases
        return self._cases[hosts]


def _rate(ticks: int, pace: int) -> float:
    """The work done in so many ticks, rounded up; or `ENDLESS`, which is more than all the work there is."""
    return min(ticks, pace * ENDLESS) / pace * (1 + 1e-14)


def _branch(hosts: Hosts, layout: Layout, allowed: NDArray[np.bool_]) -> Branch:
    zones = np.flatnonzero(allowed).tolist()
    return Branch(hosts, layout, sum(1 << zone for zone in zones), layout.parents[zones].tolist())
