"""The edges between jobs."""

from collections.abc import Sequence

from .meter import charge_sums


class Graph:
    """Edges between jobs, each with its cargo: an index into a list of what edges carry, which equal edges share.

    `order` is topological, and leaves out the jobs on or after a cycle.
    """

    def __init__(self, jobs: int, edges: dict[tuple[int, int], int]) -> None:
        self.edges = edges
        self.predecessors: list[list[int]] = [[] for _ in range(jobs)]
        self.successors: list[list[int]] = [[] for _ in range(jobs)]
        for source, target in edges:
            self.predecessors[target].append(source)
            self.successors[source].append(target)
        waiting = [len(before) for before in self.predecessors]
        self.order = [job for job, count in enumerate(waiting) if count == 0]
        self.rank = [0] * jobs  # each job's place in the order
        for place, job in enumerate(self.order):
            self.rank[job] = place
            for successor in self.successors[job]:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    self.order.append(successor)

    def reversed(self) -> "Graph":
        """The graph with every edge turned around."""
        return Graph(len(self.rank), {(target, source): cargo for (source, target), cargo in self.edges.items()})

    def ancestors(self, job: int, level: Sequence[int], floor: int) -> list[int]:
        """The proper ancestors reached through jobs of level >= floor: all such, if no edge lowers the level."""
        found, seen, predecessors = [job], {job}, self.predecessors
        for later in found:
            for earlier in predecessors[later]:
                if earlier not in seen and level[earlier] >= floor:
                    seen.add(earlier)
                    found.append(earlier)
        charge_sums(5 * len(found) + sum(map(len, map(predecessors.__getitem__, found))), floor)
        return found[1:]
