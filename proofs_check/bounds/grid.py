"""The relaxation in which bounds are proved: machines in pools, and time in whole ticks."""

import copy
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from operator import add

from ..clock import grain, in_common_units
from ..document import Node
from ..meter import charge_kept, charge_products, charge_sums, fraction
from ..problem import Problem
from .pools import least_links, least_times, surroundings

Row = list[int]  # a time per pool
Routes = Sequence[Sequence[int]]  # for some pools, how each is joined to each: FREE, CLOSED, or a link from 2 up
FREE, CLOSED = 0, 1
KEPT_TRANSFERS = 8192  # times that are remembered, since a proof by cases asks for the same ones again and again


class Grid:
    """The instance with each job at its least time in a pool, and each result at its least transfer between two.

    `tops` has a speed per pool that none of its machines exceeds. Shorter times keep a schedule valid, and so does
    rounding every start down to a tick, of which all times are multiples. Hence a lower bound for the schedules of
    whole ticks on the grid is one for all schedules of the instance.

    `never` stands for the time of a job where it may not run, and of a transfer without a link. Any finite time is
    a relaxation of those; this one is so long that it does not matter.
    """

    def __init__(self, problem: Problem, pools: Sequence[Sequence[int]], tops: Sequence[Fraction]) -> None:
        self.problem, self.graph, self.tops = problem, problem.graph, tops
        self.counts, self.around = [len(pool) for pool in pools], surroundings(problem, pools)
        charge_kept(len(problem.jobs) * (len(pools) + 1), problem.all_work)
        sized = [0 if job in problem.times else work for job, work in enumerate(problem.work)]
        sized, work_unit = _in_largest_unit(sized, problem.work_scale)
        data, data_unit = _in_largest_unit(*in_common_units([cargo.data for cargo in problem.cargoes]))
        links, own_times = least_links(problem, pools), [least_times(problem, pool) for pool in pools]
        has_sizes, has_data = any(sized) or not problem.times, any(data)
        parts = [
            [work_unit / top * has_sizes for top in tops],
            [cargo.delay for cargo in problem.cargoes],
            [link.latency for link in links.values()],
            [link.slowness * data_unit * has_data for link in links.values()],
            *(list(times.values()) for times in own_times),
        ]
        ticks, self.tick = _in_largest_unit(*in_common_units([time for part in parts for time in part]))
        rest = iter(ticks)
        paces, delays, latencies, rates, *own_ticks = ([next(rest) for _ in part] for part in parts)
        self.cargoes = list(zip(delays, data, strict=True))
        self._set_routes(dict(zip(links, zip(latencies, rates, strict=True), strict=True)))
        self.never = (len(sized) + sum(sized)) * max(ticks) * (3 + max(data, default=0)) + 1
        charge_products(len(sized) * len(pools), max(sized), max(paces))
        charge_kept(len(sized) * len(pools), self.never)
        self.durations = [[work * pace for work in sized] for pace in paces]
        for durations, times, own in zip(self.durations, own_times, own_ticks, strict=True):
            for job, time in (dict.fromkeys(problem.times, self.never) | dict(zip(times, own, strict=True))).items():
                durations[job] = time
        self._set_work()

    def _set_routes(self, links: dict[tuple[int, int], tuple[int, int]]) -> None:
        """`inward[c][k]` joins another host's machine of pool k to a machine of pool c."""
        self.links = [link for link, _ in groupby(sorted(links.values()))]
        self._transfers: dict[int, list[int]] = {}
        pools = range(len(self.counts))
        index = {ends: 2 + bisect_left(self.links, link) for ends, link in links.items()}
        self.inward = [[index.get((sender, receiver), CLOSED) for sender in pools] for receiver in pools]

    def _set_work(self) -> None:
        """A job's work is its least time in some unit, and a pool takes at least its pace per unit of work."""
        self.fastest = least = [min(times) for times in zip(*self.durations, strict=True)]
        self.work, unit = _in_largest_unit(least, 1)
        self.work_unit = unit * self.tick
        charge_products(3 * len(least) * len(self.durations), self.never, max(self.work))
        self.paces = [
            min((time // work for time, work in zip(row, self.work, strict=True) if work), default=1)
            for row in self.durations
        ]

    def mirrored(self) -> "Grid":
        """The grid with every edge and every link reversed."""
        mirror = copy.copy(self)
        mirror.graph, mirror.inward = self.graph.reversed(), [list(row) for row in zip(*self.inward, strict=True)]
        return mirror

    def transfers(self, cargo: int) -> list[int]:
        """A cargo's time over each kind of route: delay + latency + data · rate for a link."""
        if times := self._transfers.get(cargo):
            charge_sums(len(times), 0)
            return times
        delay, data = self.cargoes[cargo]
        charge_products(10 + 2 * len(self.links), self.never, data)
        times = [0, self.never, *[delay + latency + data * rate for latency, rate in self.links]]
        if (len(self._transfers) + 1) * len(times) <= KEPT_TRANSFERS:
            charge_kept(len(times), self.never)
            self._transfers[cargo] = times
        return times

    @cached_property
    def least_transfers(self) -> list[int]:
        """The least time of any cargo over each kind of route."""
        least = [0] + [self.never] * (len(self.links) + 1)
        for cargo in range(len(self.cargoes)):
            least = list(map(min, least, self.transfers(cargo)))
        return least

    def across(self, routes: Routes, cargo: int, times: Row) -> Row:
        """For each pool p, the least over the pools q of times[q] + the cargo's transfer over routes[p][q]."""
        transfer = self.transfers(cargo).__getitem__
        charge_kept(len(routes), self.never)
        charge_sums(len(routes) * (4 + 2 * len(times)), self.never)
        return [min(map(add, times, map(transfer, row))) for row in routes]

    def ticks(self, node: Node) -> int:
        """A stated time, which must be a whole number of ticks."""
        ticks = node.number() / self.tick
        if ticks.denominator != 1:
            node.reject("the time is no multiple of the grain of all durations and delays", "grain")
        return ticks.numerator

    def time(self, ticks: int) -> Fraction:
        """Ticks in the user's unit."""
        return ticks * self.tick


def _in_largest_unit(wholes: Sequence[int], scale: int) -> tuple[list[int], Fraction]:
    """The values wholes / scale as whole multiples of the largest possible unit, and that unit."""
    step = grain(wholes)
    charge_products(len(wholes), max(wholes, default=0), step)
    return [whole // step for whole in wholes], fraction(step, scale)
