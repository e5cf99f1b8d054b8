"""Leaving the slow machines, for any valid schedule."""

from dagcert.solver.model import Instance, Schedule
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order


def without_slow_machines(instance: Instance, schedule: Schedule) -> Schedule:
    """Lemma 4.1: move the copies on machines slower than s*/m to the fastest. The makespan at most triples.

    The slow machines together do less than the fastest can, so it gets at most twice the old makespan in work. What a
    longest path spends elsewhere fitted between its visits to those machines in the old schedule.
    """
    top = max(instance.speeds)
    fastest, least = instance.speeds.index(top), top / len(instance.speeds)
    moved = ((job, i if instance.speeds[i] >= least else fastest) for job, i in in_time_order(instance, schedule))
    return earliest_schedule(Clock(instance), list(dict.fromkeys(moved)))
