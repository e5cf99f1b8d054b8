"""Zones: the machines of each pool, split by whether they are on one of a few hosts that a proof has singled out."""

from collections.abc import Sequence
from typing import NamedTuple

from ..meter import charge
from .grid import FREE, Grid, Routes


class Zone(NamedTuple):
    """At most so many machines of one pool, on the host of this number; with 0, on none of the numbered hosts."""

    machines: int
    pool: int
    host: int = 0


def whole_pools(grid: Grid) -> list[Zone]:
    """The zones when no host is singled out."""
    return [Zone(count, pool) for pool, count in enumerate(grid.counts)]


def with_host(grid: Grid, zones: Sequence[Zone], own: int) -> list[Zone]:
    """The zones once a further host is singled out, which has a machine of pool `own`. Its zones come last.

    That host has at most `near` of each pool's remaining machines, and takes at least all but `far` away from them.
    """
    charge(20 * len(zones))
    around, number = grid.around[own], 1 + max(zone.host for zone in zones)
    rest = [zone for zone in zones if not zone.host]
    far = [Zone(count - grid.counts[pool] + around.far.get(pool, 0), pool) for count, pool, _ in rest]
    near = [Zone(min(count, around.near.get(pool, 0)), pool, number) for count, pool, _ in rest]
    return [zone for zone in (*far, *zones[len(rest) :], *near) if zone.machines > 0]


def zones_around(grid: Grid, own: int) -> list[Zone]:
    """The machines on other hosts than that of a machine of pool `own`, pool by pool, and then those on its host."""
    return with_host(grid, whole_pools(grid), own)


def outward(grid: Grid, zones: Sequence[Zone]) -> Routes:
    """How a result gets from each zone to each: for free if the two can share a host, and else over their link."""
    charge(8 * len(zones) ** 2)

    def route(sender: Zone, receiver: Zone) -> int:
        if sender.host == receiver.host and (sender.host or receiver.pool in grid.around[sender.pool].near):
            return FREE
        return grid.inward[receiver.pool][sender.pool]

    return [[route(sender, receiver) for receiver in zones] for sender in zones]
