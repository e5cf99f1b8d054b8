"""Tails: the time that must follow the end of one chosen copy of each job.

The chosen copy of a job is the one that supplies the chosen copy of one of its successors. Any successor will do.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..meter import charge_kept, charge_sums
from .grid import FREE, Grid, Routes, Row


class Zone(NamedTuple):
    """At most so many machines of one pool. Those that are `near` are all on one host, and the others are not on it."""

    machines: int
    pool: int
    near: bool = False


def zones_around(grid: Grid, own: int) -> list[Zone]:
    """The machines on other hosts than that of a machine of pool `own`, pool by pool, and then those on its host."""
    far = [Zone(count, pool) for pool, count in grid.around[own].far.items()]
    return far + [Zone(count, pool, near=True) for pool, count in grid.around[own].near.items()]


def outward(grid: Grid, zones: Sequence[Zone]) -> Routes:
    """How a result gets from each zone to each: for free if the two can share a host, and else over their link."""
    charge_sums(8 * len(zones) ** 2, 0)

    def route(sender: Zone, receiver: Zone) -> int:
        if sender.near == receiver.near and (sender.near or receiver.pool in grid.around[sender.pool].near):
            return FREE
        return grid.inward[receiver.pool][sender.pool]

    return [[route(sender, receiver) for receiver in zones] for sender in zones]


def longest_way(ways: Sequence[Row], zones: int) -> Row:
    """The row with the largest minimum, then the largest sum, then the last in lexicographic order."""
    return max(ways, key=lambda way: (min(way), sum(way), way), default=[0] * zones)


def chosen_tails(grid: Grid, jobs: Sequence[int], zones: Sequence[Zone], goal: Mapping[int, Row]) -> list[list[int]]:
    """Per zone, the jobs' tails: tail(u, p) = the least transfer(p, q) + t(v, q) + tail(v, q), for a successor v.

    `goal` has what follows the start of further jobs. Only successors among all these count; without any, tails are 0.
    """
    graph, routes, onward, tails = grid.graph, outward(grid, zones), dict(goal), {}
    through: dict[tuple[int, int], Row] = {}  # by successor and cargo
    for job in sorted(jobs, key=graph.rank.__getitem__, reverse=True):
        charge_kept(len(zones) + 4, grid.never)
        charge_sums((15 + len(zones)) * len(graph.successors[job]), grid.never)
        steps = [(v, graph.edges[job, v]) for v in graph.successors[job] if v in onward]
        for successor, cargo in steps:
            if (successor, cargo) not in through:
                through[successor, cargo] = grid.across(routes, cargo, onward[successor])
        tails[job] = longest_way([through[step] for step in steps], len(zones))
        onward[job] = [tail + grid.durations[zone.pool][job] for tail, zone in zip(tails[job], zones, strict=True)]
    return [[tails[job][place] for job in jobs] for place in range(len(zones))]
