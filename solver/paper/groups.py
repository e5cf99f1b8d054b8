"""The paper's groups of machines."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Group:
    """Machines whose speeds are within a factor 2, the fastest first."""

    machines: tuple[int, ...]
    slowest: Fraction
    fastest: Fraction

    @property
    def capacity(self) -> Fraction:
        """m_k·s̄_k."""
        return len(self.machines) * self.slowest


def group_machines(speeds: Sequence[Fraction]) -> tuple[Group, ...]:
    """Drop the machines slower than s*/m and group the rest, from the slowest up (Sections 4.1 and 4.3)."""
    least = max(speeds) / len(speeds)
    remaining = sorted((i for i, speed in enumerate(speeds) if speed >= least), key=lambda i: -speeds[i])
    groups = []
    while remaining:
        slowest = speeds[remaining[-1]]
        members = tuple(i for i in remaining if speeds[i] < 2 * slowest)
        groups.append(Group(members, slowest, speeds[members[0]]))
        del remaining[-len(members) :]
    return tuple(groups)
