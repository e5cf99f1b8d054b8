"""Tails: the time that must follow the end of one chosen copy of each job.

The chosen copy of a job is the one that supplies the chosen copy of one of its successors. Any successor will do.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..meter import charge_kept, charge_sums
from .grid import Grid, Row
from .zones import Zone, outward


class Tails(NamedTuple):
    """Per zone, a tail for each job; and the edges from each job to the successor that its chosen copy supplies."""

    rows: list[list[int]]
    edges: list[tuple[int, int]]


def longest_way(ways: Mapping[int, Row]) -> int:
    """The successor whose row has the largest minimum, then the largest sum, then comes last; then the last listed."""
    return max([(min(way), sum(way), way, successor) for successor, way in ways.items()])[-1]


def chosen_tails(grid: Grid, jobs: Sequence[int], zones: Sequence[Zone], goal: Mapping[int, Row]) -> Tails:
    """tail(u, p) = the least transfer(p, q) + t(v, q) + tail(v, q), for a successor v.

    `goal` has what follows the start of further jobs. Only successors among all these count; without any, tails are 0.
    """
    graph, routes, onward, tails = grid.graph, outward(grid, zones), dict(goal), {}
    edges = []
    through: dict[tuple[int, int], Row] = {}  # by successor and cargo
    for job in sorted(jobs, key=graph.rank.__getitem__, reverse=True):
        charge_kept(len(zones) + 4, grid.never)
        charge_sums((15 + len(zones)) * len(graph.successors[job]), grid.never)
        ways = {}
        for successor in graph.successors[job]:
            if successor in onward:
                if (step := (successor, graph.edges[job, successor])) not in through:
                    through[step] = grid.across(routes, step[1], onward[successor])
                ways[successor] = through[step]
        edges += [(job, longest_way(ways))] if ways else []
        tails[job] = ways[edges[-1][1]] if ways else [0] * len(zones)
        onward[job] = [tail + grid.durations[zone.pool][job] for tail, zone in zip(tails[job], zones, strict=True)]
    return Tails([[tails[job][place] for job in jobs] for place in range(len(zones))], edges)
