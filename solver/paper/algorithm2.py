"""Algorithm 2 of the paper: the heuristic of Lepère and Rapine, extended to speeds. It is here for comparison only.

The listing is read with these repairs. Only a job without a copy may be chosen. A set takes its size over the
machine's speed. A job that the machine already holds is not run there again. W is the jobs of the current round.
"""

import heapq
from collections.abc import Sequence
from fractions import Fraction

from dagcert.solver.model import Copy, Instance, Schedule


def _choice(
    instance: Instance, order: Sequence[int], unfinished: Sequence[int], placed: set[int], room: Fraction
) -> list[int]:
    """U_v for the first job v that has fewer than `room` unfinished ancestors, and of whose U_v half is new."""
    for job in order:
        if job not in placed:
            jobs = [job, *instance.ancestors(job, unfinished, 1)]
            if len(jobs) - 1 < room and 2 * sum(member not in placed for member in jobs) >= len(jobs):
                return sorted(jobs, key=instance.rank.__getitem__)
    return []


def algorithm2(instance: Instance, delay: Fraction, order: Sequence[int] | None = None) -> Schedule:
    """Schedule jobs of size 1 with one delay ρ > 0. Ties go to the fastest machine, and to the first job in `order`."""
    if set(instance.sizes) != {1} or delay <= 0:
        raise ValueError("Algorithm 2 is defined for jobs of size 1 and a positive delay")
    copies: dict[tuple[int, int], Copy] = {}
    placed: set[int] = set()
    now = Fraction(0)
    while len(placed) < len(instance.jobs):
        unfinished = [int(job not in placed) for job in range(len(instance.jobs))]
        machines = sorted((now, -speed, machine) for machine, speed in enumerate(instance.speeds))
        while jobs := _choice(instance, order or instance.order, unfinished, placed, -delay * machines[0][1]):
            time, priority, machine = machines[0]
            for job in jobs:
                if (job, machine) not in copies:
                    copies[job, machine] = Copy(job, machine, time)
                    time = instance.end(copies[job, machine])
            placed.update(jobs)
            heapq.heapreplace(machines, (time, priority, machine))
        now = max(machines)[0] + delay
    return tuple(copies.values())
