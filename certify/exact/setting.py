"""An instance in exact ticks, machine by machine, with its proven heads and tails."""

from collections.abc import Sequence

from dagcert.certify.bounds.grid import CLOSED, FREE, Grid, Windows
from dagcert.solver.model import Instance
from dagcert.solver.resources import CORES
from dagcert.solver.timing import Clock

FEW_TICKS = 12


def single_jobs(instance: Instance, duplication: bool) -> list[bool]:
    """The jobs that need just one copy: a sink does, and so does a job whose only successor does."""
    single = [True] * len(instance.jobs)
    for job in reversed(instance.order if duplication else ()):
        successors = instance.successors[job]
        single[job] = len(successors) <= 1 and all(single[successor] for successor in successors)
    return single


def has_equal_cores(instance: Instance) -> bool:
    """Whether the machines are equal cores of one host, and no job takes less than one.

    Then the limit on cores says all that there is to say of the machines, and they can be dealt out last.
    """
    are_equal = instance.network.hosts == 1 and not any(instance.models)
    return bool(instance.limits) and are_equal and all(cores >= 1 for cores in instance.cores.values())


def has_short_jobs(instance: Instance) -> bool:
    """Whether jobs wait for resources on equal cores, and take few ticks each, as in a project planned by days."""
    is_short = not instance.times and sum(instance.work) <= FEW_TICKS * len(instance.jobs)
    return is_short and bool(instance.contested) and has_equal_cores(instance)


class Setting:
    """`durations`, `heads` and `tails` have a row per job, and each edge's `transfers` a row per sending machine.

    `limits` are those that can make a copy wait, by their numbers. `equal_cores` get no atoms.
    Every number here must be just what the checker derives.
    """

    def __init__(self, windows: Windows, duplication: bool) -> None:
        self.instance = instance = windows.grid.instance
        self.jobs, self.machines = range(len(instance.jobs)), range(len(instance.machines))
        self.grid = grid = Grid(instance, [[machine] for machine in self.machines])
        self.single = single_jobs(instance, duplication)
        self.one_copy = all(self.single)
        self.clock, self.equal_cores = Clock(instance), self.one_copy and has_equal_cores(instance)
        self.limits = {
            number: limit
            for number, limit in enumerate(instance.limits)
            if limit in instance.contested or (self.equal_cores and limit.name == CORES)
        }
        self.durations = list(zip(*grid.durations, strict=True))
        self.heads, self.tails = (self._by_machine(windows.grid, table) for table in (windows.heads, windows.tails))
        self._routes = [[FREE if route == CLOSED else route for route in row] for row in zip(*grid.inward, strict=True)]
        times = list(map(grid.transfers, range(len(grid.cargoes))))
        tables = [[[own[route] for route in row] for row in self._routes] for own in times]
        self.transfers = {edge[:2]: tables[own] for edge, own in zip(instance.edges, instance.cargoes[1], strict=True)}
        self.ancestors = [set(instance.ancestors(job, instance.rank, 0)) for job in self.jobs]
        self.paths = [
            min(map(sum, zip(*rows, strict=True))) for rows in zip(self.heads, self.durations, self.tails, strict=True)
        ]
        self.order = sorted(self.jobs, key=lambda job: (not self.single[job], -self.paths[job], -grid.fastest[job]))
        self.interchangeable: list[list[int]] = []
        for machine in self.machines:
            if group := next((group for group in self.interchangeable if self._alike(group[0], machine)), None):
                group.append(machine)
            else:
                self.interchangeable.append([machine])

    def _by_machine(self, pooled: Grid, table: Sequence[Sequence[int]]) -> list[list[int]]:
        numerator, denominator = (pooled.tick / self.grid.tick).as_integer_ratio()
        rows = {machine: row for pool, row in zip(pooled.pools, table, strict=True) for machine in pool}
        return [[-(-rows[machine][job] * numerator // denominator) for machine in self.machines] for job in self.jobs]

    def _alike(self, first: int, second: int) -> bool:
        """Whether swapping two machines changes nothing."""
        routes, swapped = self._routes, list(self.machines)
        swapped[first], swapped[second] = second, first
        if any(limit.capacity(first) != limit.capacity(second) for limit in self.instance.limits):
            return False
        return self.grid.durations[first] == self.grid.durations[second] and all(
            routes[first][other] == routes[second][image] and routes[other][first] == routes[image][second]
            for other, image in enumerate(swapped)
        )
