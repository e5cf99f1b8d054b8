"""Tails: the time that must follow the end of one chosen copy of each job.

The chosen copy of a job is the one that supplies the chosen copy of one of its successors. Any successor will do.
"""

from collections.abc import Mapping, Sequence

from ..meter import charge_kept
from ..problem import Graph
from .grid import Grid

Row = list[int]  # a time per pool


def way_through(onward: Row, delay: int) -> Row:
    """What follows a job's end, given what follows its successor's start: in the same pool, or a delay later in any."""
    elsewhere = delay + min(onward)
    return [time if time < elsewhere else elsewhere for time in onward]


def longest_way(ways: Sequence[Row], pools: int) -> Row:
    """The row with the largest minimum, then the largest sum, then the last in lexicographic order."""
    return max(ways, key=lambda way: (min(way), sum(way), way), default=[0] * pools)


def chosen_tails(
    grid: Grid, graph: Graph, jobs: Sequence[int], classes: Sequence[int], goal: Mapping[int, Row]
) -> list[list[int]]:
    """Per pool, the tails of the jobs. `classes` has each pool's class, and `goal` what follows a further job's start.

    Only successors among the jobs and in `goal` count. Without any, a job's tails are 0.
    """
    onward, tails = dict(goal), {}
    for job in sorted(jobs, key=graph.rank.__getitem__, reverse=True):
        successors = graph.successors[job]
        charge_kept((len(classes) + 5) * (len(successors) + 2), grid.horizon)
        ways = [way_through(onward[v], grid.delays[graph.edges[job, v]]) for v in successors if v in onward]
        tails[job] = longest_way(ways, len(classes))
        onward[job] = [tail + grid.durations[k][job] for tail, k in zip(tails[job], classes, strict=True)]
    return [[tails[job][pool] for job in jobs] for pool in range(len(classes))]
