"""From the LP point to a group for each job (Section 4.3).

At least half of a job is at or below its median group, so at that speed or more it takes at most a constant times its
time in the LP. At least half is at or above it, so the LP's load rows bound the work that the largest of those groups
gets.
"""

from collections.abc import Sequence
from fractions import Fraction

from dagcert.solver.paper.feasible_point import Point
from dagcert.solver.paper.groups import Group


def median_group(point: Point, groups: Sequence[Group], job: int) -> int:
    """The first group at which the job's shares reach one half."""
    total = Fraction(0)
    for speed_class, share in zip(point.classes, point.shares[job], strict=True):
        total += share
        if 2 * total >= 1:
            return next(index for index, group in enumerate(groups) if group.fastest >= speed_class.top)
    raise ValueError("the shares of a job must sum to 1")


def assign_groups(point: Point, groups: Sequence[Group]) -> tuple[int, ...]:
    """κ: the group of largest capacity at or above each job's median group, the faster on a tie."""
    best = [max(range(k, len(groups)), key=lambda j: (groups[j].capacity, j)) for k in range(len(groups))]
    examples = {id(row): job for job, row in enumerate(point.shares)}  # equal shares are mostly one object
    medians = {row: median_group(point, groups, job) for row, job in examples.items()}
    return tuple(best[medians[id(row)]] for row in point.shares)
