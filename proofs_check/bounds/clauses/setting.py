"""What is known of the assumed schedule before the first step of a proof."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from ...document import Node
from ...graph import Graph
from ...meter import charge, charge_kept, charge_products, charge_sums
from ..frame import Frame, Table
from ..grid import CLOSED, FREE, Grid


def single_jobs(graph: Graph, duplication: bool) -> list[bool]:
    """The jobs that need just one copy: a sink does, and so does a job whose only successor does."""
    single = [True] * len(graph.order)
    for job in reversed(graph.order if duplication else []):
        successors = graph.successors[job]
        single[job] = len(successors) <= 1 and all(single[successor] for successor in successors)
    return single


class Setting:
    """A schedule of whole ticks that ends before `horizon`, on a grid with a pool per machine, which loses nothing.

    Each job that is `single` has one copy, and interchangeable machines are sorted by the jobs of `order`.
    `durations`, `heads`, `dues` and `closes` have a row per job and a time per machine. A job's chosen copy ends by
    its due time, and every copy by its closing time. `resources` are those that the proof has counted so far.
    """

    def __init__(self, frame: Frame, fields: dict[str, Node], duplication: bool) -> None:
        problem, margins = frame.grid.problem, frame.margins(fields, duplication)
        self.machines, self.resources = range(len(problem.machines)), margins.weightings.used
        charge(120 * len(self.machines) ** 2 + 100 * len(problem.jobs) + 100 * len(problem.cargoes))
        self.grid = Grid(problem, [[machine] for machine in self.machines], problem.speeds)
        self.horizon, self.order = self.grid.ticks(fields["value"]), fields["jobs"].names(problem.job_index)
        self.longest = self.grid.never + abs(self.horizon)
        self.single = single_jobs(problem.graph, duplication)
        self.durations = list(zip(*self.grid.durations, strict=True))
        self.routes = [[FREE if route == CLOSED else route for route in row] for row in self.grid.inward]
        self.heads, latest = self._by_machine(frame, margins.heads), self.horizon - 1
        self.dues = [[latest - tail for tail in row] for row in self._by_machine(frame, margins.tails)]
        self.closes = [
            dues if single else [latest] * len(dues) for dues, single in zip(self.dues, self.single, strict=True)
        ]

    def _by_machine(self, frame: Frame, table: Table) -> list[list[int]]:
        """The pools' times for each job and machine, rounded up to the ticks of this grid."""
        numerator, denominator = (frame.grid.tick / self.grid.tick).as_integer_ratio()
        cells, largest = len(self.durations) * len(self.machines), max(map(max, table))
        charge_products(3 * cells, largest + denominator, numerator + denominator)
        charge_kept(2 * cells, self.longest + largest * numerator)
        rows = {machine: row for pool, row in zip(frame.pools, table, strict=True) for machine in pool}
        jobs = range(len(self.durations))
        return [[-(-rows[machine][job] * numerator // denominator) for machine in self.machines] for job in jobs]

    def samples(self, job: int, named: Sequence[int]) -> list[int]:
        """The named machines, and of the others one for each host and each way in which the job can run on them."""
        charge_sums(30 * len(self.machines), self.longest)
        columns = self.grid.problem.network.host, self.durations[job], self.heads[job], self.dues[job]
        others = sorted(
            (tuple(own[machine] for own in columns), machine) for machine in set(self.machines) - set(named)
        )
        return [*named, *(next(same)[1] for _, same in groupby(others, key=itemgetter(0)))]

    def transfers(self, source: int, target: int, receiver: int) -> list[int]:
        """The time of an edge's result from each machine to the receiver."""
        times = self.grid.transfers(self.grid.graph.edges[source, target])
        charge_sums(10 + 4 * len(self.machines), self.longest)
        return [times[route] for route in self.routes[receiver]]

    def interchangeable(self, first: int, second: int) -> bool:
        """Whether swapping two machines changes no job's time, no capacity, and no route between any two machines."""
        limits = self.grid.problem.limits
        charge_sums(len(self.durations) + 10 * (len(self.machines) + len(limits)), self.longest)
        if any(limit.capacity(first) != limit.capacity(second) for limit in limits):
            return False
        swapped = list(self.machines)
        swapped[first], swapped[second] = second, first
        return self.grid.durations[first] == self.grid.durations[second] and all(
            self.routes[first][other] == self.routes[second][image]
            and self.routes[other][first] == self.routes[image][second]
            for other, image in enumerate(swapped)
        )
