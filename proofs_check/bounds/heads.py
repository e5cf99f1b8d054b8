"""Heads: for each job and pool, a time before which no copy of the job starts on a machine of that pool."""

from ..meter import charge_kept, charge_sums
from .grid import Grid, Row


class Heads:
    """What is known of the jobs so far, which are taken in topological order: `begin`, perhaps `rise`, `finish`.

    `arrivals` has each job's inputs, each with the time before which its result reaches no pool from another host.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid, graph = grid, grid.graph
        jobs, pools = len(graph.order), len(grid.counts)
        mates = sum(len(around.near) for around in grid.around)
        charge_kept(3 * pools * jobs, grid.never)
        charge_sums((60 + 10 * pools + 2 * mates) * jobs + (20 + 4 * pools) * len(graph.edges), grid.never)
        self.starts = [[0] * jobs for _ in range(pools)]
        self.least = [0] * jobs  # over all pools
        self.arrivals: list[list[tuple[int, Row]]] = [[] for _ in range(jobs)]
        self._paths: list[Row] = [[0] * pools] * jobs

    def begin(self, job: int) -> None:
        """Give a job the heads of the path rule."""
        for starts, start in zip(self.starts, self._paths[job], strict=True):
            starts[job] = start

    def rise(self, job: int, own: int, start: int) -> None:
        """Take a head that another rule has proved."""
        self.starts[own][job] = max(self.starts[own][job], start)

    def finish(self, job: int) -> None:
        """Note the job's least head, and pass its result on to its successors."""
        grid = self.grid
        self.least[job] = min([starts[job] for starts in self.starts])
        ends = [starts[job] + durations[job] for starts, durations in zip(self.starts, grid.durations, strict=True)]
        local = [min(map(ends.__getitem__, around.near)) for around in grid.around]
        by_cargo: dict[int, tuple[Row, Row]] = {}
        for successor in grid.graph.successors[job]:
            if (cargo := grid.graph.edges[job, successor]) not in by_cargo:
                arrival = grid.across(grid.inward, cargo, ends)
                by_cargo[cargo] = arrival, path(local, arrival)
            arrival, ready = by_cargo[cargo]
            self.arrivals[successor].append((job, arrival))
            self._paths[successor] = list(map(max, self._paths[successor], ready))


def path(local: Row, arrival: Row) -> Row:
    """An input ends on the job's own host, or arrives from another: e(v, c) >= min(local end, arrival)."""
    return list(map(min, local, arrival))
