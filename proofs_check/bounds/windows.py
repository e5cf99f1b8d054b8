"""Jobs that must each run within a window on one of several pools, and two ways to show that they cannot.

Either one job is longer than each of its windows, or all of them together have more work than the pools can do between
their first opening and their last closing.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..clock import grain
from ..meter import charge_kept, charge_products
from .grid import Grid
from .outcome import Sides
from .weightings import Weighting


class Lane(NamedTuple):
    """Machines of one pool. The j-th job may use one of them from opens[j] until closes[j]."""

    machines: int
    pool: int
    opens: Sequence[int]
    closes: Sequence[int]


class Windows(NamedTuple):
    """Some jobs, and where and when one copy of each must run."""

    grid: Grid
    jobs: Sequence[int]
    lanes: Sequence[Lane]

    @property
    def extent(self) -> tuple[int, int]:
        """The first opening and the last closing."""
        return min(min(lane.opens) for lane in self.lanes), max(max(lane.closes) for lane in self.lanes)

    def only(self, place: int) -> "Windows":
        """The windows of the job at this place in the list."""
        lanes = [lane._replace(opens=[lane.opens[place]], closes=[lane.closes[place]]) for lane in self.lanes]
        return Windows(self.grid, [self.jobs[place]], lanes)


def overruns(windows: Windows) -> list[int]:
    """For each job, by how much it misses the window that suits it best: the least open + duration - close."""
    rows = []
    for lane in windows.lanes:
        charge_kept(len(windows.jobs), windows.grid.never + abs(lane.closes[0]))
        durations, spans = windows.grid.durations[lane.pool], zip(lane.opens, lane.closes, strict=True)
        rows.append([opens + durations[job] - closes for job, (opens, closes) in zip(windows.jobs, spans, strict=True)])
    return [min(column) for column in zip(*rows, strict=True)]


def room(lane: Lane, pace: int, lump: int) -> int:
    """The most work that a pool does from its first opening to its last closing, if work comes in whole lumps."""
    span = max(0, max(lane.closes) - min(lane.opens))
    charge_products(3, span + pace, pace + lump)
    return lane.machines * (span // (pace * lump)) * lump


def energy(windows: Windows, works: Sequence[int] | None = None) -> Sides:
    """The jobs' work is at most the pools' room: Σ_j work_j <= Σ_k room_k. The works default to the grid's."""
    grid = windows.grid
    works = [grid.work[job] for job in windows.jobs] if works is None else works
    lump = grain(works)
    return Sides(sum(works), sum(room(lane, grid.paces[lane.pool], lump) for lane in windows.lanes), grid.work_unit)


def weighted_energy(windows: Windows, weighting: Weighting) -> Sides:
    """The same for a capacity: Σ_j weight_j · least time_j <= capacity · (last closing - first opening)."""
    grid, (first, last) = windows.grid, windows.extent
    weights = list(map(weighting.weight, windows.jobs))
    charge_products(3 * len(weights) + 3, grid.never + abs(first) + abs(last), max(weighting.capacity, *weights))
    need = sum(weight * grid.fastest[job] for weight, job in zip(weights, windows.jobs, strict=True))
    return Sides(need, weighting.capacity * max(0, last - first), grid.tick)
