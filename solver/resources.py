"""What copies hold while they run: shared resources, a host's resources, and cores."""

from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

CORES = "cores"  # the name of the capacity that every host has: its number of machines


class Resource(NamedTuple):
    """A capacity that all machines share, or else each host's. `hosts` has the exceptions, sorted by the host's name.

    A machine without a host is a host of its own, under its own name.
    """

    capacity: Fraction
    per_host: bool = False
    hosts: tuple[tuple[str, Fraction], ...] = ()


class Limit(NamedTuple):
    """A resource, or the cores, in whole multiples of `unit`.

    The machines that have the same number in `scopes` share the capacity of that number.
    """

    name: str
    unit: Fraction
    needs: tuple[int, ...]  # per job
    scopes: tuple[int, ...]  # per machine
    capacities: tuple[int, ...]  # per scope

    def capacity(self, machine: int) -> int:
        """All that there is where a machine is."""
        return self.capacities[self.scopes[machine]]


class Profile:
    """What is left of one capacity over time: `rooms[i]` from `moments[i]` until the next moment."""

    def __init__(self, capacity: int) -> None:
        self.moments: list[Fraction | int] = [0]
        self.rooms = [capacity]

    def first_fit(self, start: Fraction | int, duration: int, need: int) -> Fraction | int:
        """The first start from `start` on with room for the whole duration. The need must not exceed the capacity."""
        moments, place = self.moments, bisect_right(self.moments, start) - 1
        while place < len(moments) and moments[place] < start + duration:
            place += 1
            if self.rooms[place - 1] < need:
                start = moments[place]
        return start

    def take(self, start: Fraction | int, end: Fraction | int, need: int) -> None:
        """Hold some of the capacity for a while."""
        for place in range(self._cut(start), self._cut(end)):
            self.rooms[place] -= need

    def _cut(self, time: Fraction | int) -> int:
        place = bisect_right(self.moments, time)
        if place and self.moments[place - 1] == time:
            return place - 1
        self.moments.insert(place, time)
        self.rooms.insert(place, self.rooms[place - 1])  # before the first moment, that of the last: all of it
        return place
