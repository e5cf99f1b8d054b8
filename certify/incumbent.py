"""The shortest schedule so far."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from dagcert.solver.model import Instance, Schedule
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order, without_useless_copies


class Incumbent:
    """A valid schedule in exact times, which is empty until the first is found."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.makespan = instance, Fraction(0)
        self.schedule: Schedule = ()

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.instance)

    def consider_sequence(self, sequence: Sequence[tuple[int, int]]) -> None:
        """Time (job, machine) pairs, and keep them if they are shorter: a search in floats may have misjudged them."""
        schedule = earliest_schedule(self._clock, sequence)
        if (makespan := self.instance.makespan(schedule)) < self.makespan or not self.schedule:
            self.schedule, self.makespan = schedule, makespan

    def consider(self, schedule: Schedule) -> None:
        """Keep a valid schedule if it is shorter, without its waits and useless copies."""
        if (makespan := self.instance.makespan(schedule)) < self.makespan:
            self.consider_sequence(without_useless_copies(self._clock, in_time_order(self.instance, schedule)))
            if makespan < self.makespan:  # under capacities, the room that a copy leaves can lead others astray
                self.schedule, self.makespan = schedule, makespan
