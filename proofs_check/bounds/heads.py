"""Heads: for each job and class, a time before which no copy of the job starts on a machine of that class."""

from ..meter import charge_kept, charge_sums
from ..problem import Graph
from .grid import Grid


class Heads:
    """What is known of the jobs so far, which are taken in topological order: `begin`, perhaps `rise`, `finish`."""

    def __init__(self, grid: Grid, graph: Graph) -> None:
        self.grid, self.graph = grid, graph
        jobs, classes = len(graph.order), len(grid.counts)
        charge_kept(2 * classes * jobs, grid.horizon)
        charge_sums(60 * jobs + classes * (20 * jobs + 10 * len(graph.edges)), grid.horizon)
        self.starts = [[0] * jobs for _ in range(classes)]
        self.remote = [[0] * jobs for _ in range(classes)]
        self.least = [0] * jobs  # over all classes

    def arrival(self, source: int, job: int, own: int) -> int:
        """The result of `source` reaches a machine of class `own` from another no sooner: remote(u, c) + delay."""
        return self.remote[own][source] + self.grid.delays[self.graph.edges[source, job]]

    def path(self, job: int, own: int) -> int:
        """Each input ends on the job's own machine, or arrives from another: e(v) >= min(e(u) + t(u), arrival)."""
        starts, durations = self.starts[own], self.grid.durations[own]
        inputs = (min(starts[u] + durations[u], self.arrival(u, job, own)) for u in self.graph.predecessors[job])
        return max(inputs, default=0)

    def begin(self, job: int) -> None:
        """Give a job the heads of the path rule."""
        for own, starts in enumerate(self.starts):
            starts[job] = self.path(job, own)

    def rise(self, job: int, own: int, start: int) -> None:
        """Take a head that another rule has proved."""
        self.starts[own][job] = max(self.starts[own][job], start)

    def finish(self, job: int) -> None:
        """Note the job's least head, and for each class its first end on any machine but one of that class."""
        self.least[job] = min(starts[job] for starts in self.starts)
        ends = [
            starts[job] + durations[job] for starts, durations in zip(self.starts, self.grid.durations, strict=True)
        ]
        first, *later = sorted(ends)
        for remote, end, count in zip(self.remote, ends, self.grid.counts, strict=True):
            remote[job] = later[0] if end == first and count == 1 and later else first
