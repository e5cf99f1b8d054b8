"""The time between a fork and its join in any schedule with one copy per job, by a formula that a reader can follow.

No bound rests on it. It gives the figures of the reason.
"""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..meter import charge_sums, fraction
from .grid import Grid
from .zones import Zone, with_host, zones_around


class Stretch(NamedTuple):
    """So many ticks pass from the fork's end to the join's start, of which the machines lose `travel` on average."""

    length: Fraction
    travel: Fraction


def least_transfer(grid: Grid, jobs: Collection[int]) -> int:
    """No edge among these jobs crosses hosts in less."""
    charge_sums(sum(len(grid.graph.successors[job]) for job in jobs), 0)
    cargoes = {grid.graph.edges[job, later] for job in jobs for later in grid.graph.successors[job] if later in jobs}
    return min(min(grid.transfers(cargo)[1:]) for cargo in cargoes)


def placements(grid: Grid) -> Iterator[list[tuple[Zone, int]]]:
    """For the two ends on one host, or on two: each zone, and how many of the ends are not on its host."""
    for own in range(len(grid.counts)):
        zones = zones_around(grid, own)
        yield [(zone, 0 if zone.host else 2) for zone in zones]
        for other in (zone.pool for zone in zones if not zone.host):
            yield [(zone, 1 if zone.host else 2) for zone in with_host(grid, zones, other)]


def shared_out(grid: Grid, zones: Sequence[tuple[Zone, int]], work: int, transfer: int) -> Stretch:
    """The least L at which Σ_zones machines · max(0, L - transfers lost) / pace reaches the work."""
    options = []
    rate = lost = fraction(0)
    for zone, transfers in sorted(zones, key=lambda pair: pair[1]):
        rate += fraction(zone.machines, grid.paces[zone.pool])
        lost += fraction(zone.machines * transfers * transfer, grid.paces[zone.pool])
        options.append(Stretch((work + lost) / rate, lost / rate))
    return min(options)


def stretch(grid: Grid, fork: int, join: int, between: Collection[int]) -> Stretch:
    """The time for the work between the two, where they are best placed."""
    transfer, work = least_transfer(grid, {fork, join, *between}), sum(grid.work[job] for job in between)
    options = [shared_out(grid, zones, work, transfer) for zones in placements(grid)]
    return min(options, key=lambda option: (option.length, -option.travel))
