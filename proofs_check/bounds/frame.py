"""What an entry rests on: its grid, and the heads and tails that it proves there."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ..document import Node
from ..meter import charge_kept
from ..problem import Problem
from .claims import proven_heads
from .classes import speed_classes
from .grid import Grid
from .lags import Lag, lagged_heads
from .pools import read_pools
from .tails import Tails, chosen_tails
from .weightings import Weightings
from .windows import Lane, Windows
from .zones import whole_pools

Table = Sequence[Sequence[int]]  # per pool, a time per job


class Margins(NamedTuple):
    """Each job's heads and tails, the lags that raised either, and the entry's weightings."""

    heads: Table
    tails: Table
    lags: Sequence[Lag]
    weightings: Weightings


class Frame:
    """A grid, and the heads and tails on it. Entries with the same pools share all that needs no claim."""

    def __init__(self, fields: dict[str, Node], problem: Problem) -> None:
        if "pools" in fields:
            pools = read_pools(fields["pools"], problem)
            tops = [max(problem.speeds[machine] for machine in pool) for pool in pools]
        else:
            tops, pools = speed_classes(fields["speeds"], problem.speeds, "classes")
        self.grid, self.pool_key = Grid(problem, pools, tops), "pool" if "pools" in fields else "speed"
        self.pools = pools
        self._unclaimed: dict[Grid, Table] = {}

    @cached_property
    def mirror(self) -> Grid:
        """The grid of the reversed graph."""
        return self.grid.mirrored()

    @cached_property
    def chosen_tails(self) -> Tails:
        """The tails that hold with duplication too."""
        return chosen_tails(self.grid, range(len(self.grid.work)), whole_pools(self.grid), {})

    def _heads(
        self, grid: Grid, claimed: Node, lagged: Node | None, weightings: Weightings
    ) -> tuple[Table, Sequence[Lag]]:
        """The heads on the grid or its mirror, with the listed claims verified, and then the lags."""
        if claims := claimed.items(empty=True):
            known: Table = proven_heads(grid, claims, self.pool_key, weightings).starts
        elif not (known := self._unclaimed.get(grid, ())):
            known = self._unclaimed[grid] = proven_heads(grid, [], self.pool_key, weightings).starts
        if lagged is None:
            return known, ()
        heads, lags = lagged_heads(grid, known, lagged.items(empty=True), self.pool_key)
        return heads.starts, lags

    def margins(self, fields: dict[str, Node], duplication: bool) -> Margins:
        """With one copy per job a schedule can be mirrored in time, so the heads of the reversed graph are tails."""
        if duplication and "head_lags" in fields:
            fields["head_lags"].reject("lags bound only schedules without duplication", "lags")
        if "tail_lags" in fields and "tails" not in fields:
            fields["tail_lags"].reject("these build on 'tails', which is missing")
        weightings = Weightings(fields.get("weightings"), self.grid.problem)
        heads, lags = self._heads(self.grid, fields["heads"], fields.get("head_lags"), weightings)
        if "tails" not in fields:
            return Margins(heads, self.chosen_tails.rows, lags, weightings)
        if duplication:
            fields["tails"].reject("the reversed graph bounds only schedules without duplication", "tails")
        tails, tail_lags = self._heads(self.mirror, fields["tails"], fields.get("tail_lags"), weightings)
        return Margins(heads, tails, [*lags, *tail_lags], weightings)


def job_windows(grid: Grid, jobs: Sequence[int], heads: Table, tails: Table, latest: int) -> Windows:
    """If the schedule ends by `latest`, each job's chosen copy runs between its head and `latest` less its tail."""
    charge_kept(len(grid.counts) * (len(jobs) + 4), grid.never + abs(latest))
    lanes = [
        Lane(count, k, [heads[k][job] for job in jobs], [latest - tails[k][job] for job in jobs])
        for k, count in enumerate(grid.counts)
    ]
    return Windows(grid, jobs, lanes)
