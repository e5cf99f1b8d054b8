"""The instance, read afresh from the certificate. Jobs and machines are indices into its lists."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from .clock import in_common_units
from .document import Node
from .meter import charge_sums, fraction

MAX_JOBS = 100_000
MAX_MACHINES = 100_000


def _named(node: Node, key: str, most: int) -> tuple[dict[str, int], list[Fraction]]:
    index: dict[str, int] = {}
    values: list[Fraction] = []
    for item in node.items():
        entry = item.fields(f"name {key}")
        if entry["name"].text() in index:
            item.reject(f"the name {entry['name'].value!r} is repeated", "instance")
        if len(values) == most:
            node.reject(f"more than {most:,} entries", "limit")
        index[entry["name"].text()] = len(values)
        values.append(entry[key].at_least(0, "instance"))
    return index, values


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


class Problem:
    """Jobs with sizes >= 0, machines with speeds > 0, and an acyclic graph with a delay >= 0 on each edge."""

    def __init__(self, node: Node) -> None:
        node.expect_format("instance")
        fields = node.fields("format machines jobs", "edges delay")
        self.job_index, self.sizes = _named(fields["jobs"], "size", MAX_JOBS)
        self.machine_index, self.speeds = _named(fields["machines"], "speed", MAX_MACHINES)
        self.jobs, self.machines = list(self.job_index), list(self.machine_index)
        if not all(self.speeds):
            fields["machines"].reject("a speed is 0", "instance")
        self.work, self.work_scale = in_common_units(self.sizes)
        self.all_work = sum(self.work)
        self.delays: list[Fraction] = []  # by cargo
        self.graph = Graph(len(self.jobs), self._read_edges(fields))
        if len(self.graph.order) < len(self.jobs):
            node.reject("the edges form a cycle", "instance")
        self.least_delay = min(self.delays, default=fraction(0))
        self.largest_delay = max(self.delays, default=fraction(0))

    def _read_edges(self, fields: dict[str, Node]) -> dict[tuple[int, int], int]:
        if "delay" in fields:
            fields["delay"].at_least(0, "instance")
        edges: dict[tuple[int, int], int] = {}
        cargoes: dict[str, int] = {}
        for item in fields["edges"].items(empty=True) if "edges" in fields else []:
            edge = item.fields("from to", "delay")
            ends = edge["from"].name(self.job_index), edge["to"].name(self.job_index)
            delay = edge.get("delay", fields.get("delay"))
            if delay is None or ends in edges:
                item.reject("the edge has no delay" if delay is None else "the edge is repeated", "instance")
            edges[ends] = cargoes.setdefault(delay.spelling() if "delay" in edge else "default", len(cargoes))
            if len(cargoes) > len(self.delays):
                self.delays.append(delay.at_least(0, "instance"))
        return edges

    def by_name(self) -> dict[str, object]:
        """The instance in a form that does not depend on the order of its lists."""
        jobs = self.jobs
        return {
            "jobs": dict(zip(jobs, self.sizes, strict=True)),
            "machines": dict(zip(self.machines, self.speeds, strict=True)),
            "edges or delays": {(jobs[u], jobs[v]): self.delays[cargo] for (u, v), cargo in self.graph.edges.items()},
        }

    def duration(self, job: int, machine: int) -> Fraction:
        """How long a job takes on a machine."""
        return self.sizes[job] / self.speeds[machine]

    def work_of(self, jobs: Sequence[int]) -> int:
        """The total size of some jobs, times `work_scale`."""
        charge_sums(len(jobs), self.all_work)
        return sum(map(self.work.__getitem__, jobs))

    def size_of(self, jobs: Sequence[int]) -> Fraction:
        """The total size of some jobs."""
        return fraction(self.work_of(jobs), self.work_scale)

    def names(self, jobs: Iterable[int]) -> tuple[str, ...]:
        """The names of some jobs."""
        return tuple(self.jobs[job] for job in jobs)


def speed_classes(node: Node, speeds: Sequence[Fraction], rule: str) -> tuple[list[Fraction], list[list[Fraction]]]:
    """Read rising top speeds, and put every given speed into the first class whose top it does not exceed."""
    tops = [item.number() for item in node.items()]
    if any(slower >= faster for slower, faster in pairwise(tops)) or tops[-1] < max(speeds):
        node.reject("the classes' speeds must rise, and reach that of the fastest machine", rule)
    members: list[list[Fraction]] = [[] for _ in tops]
    for speed in speeds:
        members[bisect_left(tops, speed)].append(speed)
    if not all(members):
        node.reject("a class holds no machine", rule)
    return tops, members


def class_of(node: Node, tops: Sequence[Fraction], rule: str) -> int:
    """The class that a stated speed names."""
    index = bisect_left(tops, speed := node.number())
    if index == len(tops) or tops[index] != speed:
        node.reject("the speed is not that of a class", rule)
    return index
