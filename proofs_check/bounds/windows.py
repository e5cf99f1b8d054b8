"""Jobs that must each run within a window on one of several pools, and two ways to show that they cannot."""

from collections.abc import Sequence
from typing import NamedTuple

from ..clock import grain
from ..meter import charge_kept, charge_products
from .grid import Grid
from .outcome import Sides


class Pool(NamedTuple):
    """Machines of one class. The j-th job may use one of them from opens[j] until closes[j]."""

    machines: int
    of_class: int
    opens: Sequence[int]
    closes: Sequence[int]


class Windows(NamedTuple):
    """Some jobs, and where and when one copy of each must run."""

    grid: Grid
    jobs: Sequence[int]
    pools: Sequence[Pool]

    def only(self, place: int) -> "Windows":
        """The windows of the job at this place in the list."""
        pools = [pool._replace(opens=[pool.opens[place]], closes=[pool.closes[place]]) for pool in self.pools]
        return Windows(self.grid, [self.jobs[place]], pools)


def overruns(windows: Windows) -> list[int]:
    """For each job, by how much it misses the window that suits it best: the least open + duration - close."""
    rows = []
    for pool in windows.pools:
        charge_kept(len(windows.jobs), windows.grid.horizon + abs(pool.closes[0]))
        durations, spans = windows.grid.durations[pool.of_class], zip(pool.opens, pool.closes, strict=True)
        rows.append([opens + durations[job] - closes for job, (opens, closes) in zip(windows.jobs, spans, strict=True)])
    return [min(column) for column in zip(*rows, strict=True)]


def room(pool: Pool, pace: int, lump: int) -> int:
    """The most work that a pool does from its first opening to its last closing, if work comes in whole lumps."""
    span = max(0, max(pool.closes) - min(pool.opens))
    charge_products(3, span + pace, pace + lump)
    return pool.machines * (span // (pace * lump)) * lump


def energy(windows: Windows) -> Sides:
    """The jobs' work is at most the pools' room: Σ_j work_j <= Σ_k room_k."""
    grid = windows.grid
    works = [grid.work[job] for job in windows.jobs]
    lump = grain(works)
    return Sides(sum(works), sum(room(pool, grid.paces[pool.of_class], lump) for pool in windows.pools), grid.work_unit)
