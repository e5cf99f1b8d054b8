"""Exact feasible points of the LP, made from any shares at all, and the phase cuts that are tight at them.

A solver's floats satisfy the rows only nearly, and a certificate needs them satisfied exactly. So only the shares are
kept, rounded to sum to 1. The rows that hold a job's start back involve only its ancestors, so one pass in topological
order finds the least starts. The cut that decides a start is the one that the LP should learn next.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from operator import mul
from typing import NamedTuple

from dagcert.solver.model import Instance, power_of_ten, whole_numbers
from dagcert.solver.speed_classes import SpeedClass

PARTS = 7_207_200  # shares are multiples of 1/PARTS, so those with a denominator up to 16 stay exact
GRID_DIGITS = 10


class Cut(NamedTuple):
    """The phase cut of a job, a speed class and a set of the job's ancestors."""

    job: int
    speed_class: int
    ancestors: tuple[int, ...]


@dataclass(frozen=True)
class Point:
    """(x, S, C). A class's share of a job is spread over its machines in proportion to their speeds."""

    classes: tuple[SpeedClass, ...]
    shares: tuple[tuple[Fraction, ...], ...]
    starts: tuple[Fraction, ...]
    value: Fraction


def _parts(shares: Sequence[float]) -> tuple[int, ...]:
    clean = [share if 0 < share < 2 else 0.0 for share in shares]
    total = sum(clean) or 1.0
    parts = [round(PARTS * share / total) for share in clean]
    parts[max(range(len(parts)), key=lambda c: (parts[c], c))] += PARTS - sum(parts)
    return tuple(parts)


def repair(
    instance: Instance,
    classes: tuple[SpeedClass, ...],
    delay: Fraction,
    shares: Sequence[Sequence[float]],
    most: float = math.inf,
) -> tuple[Point, list[Cut]]:
    """Round the shares, then take the least starts on a grid and the least C that all rows allow.

    To save time, a job may look at `most` ancestors only. It then starts so late that the others do not count.
    """
    parts = list(map(cache(_parts), map(tuple, shares)))
    grid = power_of_ten(max(instance.work) * instance.work_unit / classes[-1].top) / 10**GRID_DIGITS
    paces, pace_unit = whole_numbers([instance.work_unit * c.count / c.capacity / PARTS / grid for c in classes])
    cuts = _Cuts(instance, classes, delay, grid)
    starts, ends, tight = cuts.starts, [0] * len(parts), []
    for job in instance.order:
        starts[job] = max((ends[source] for source in instance.predecessors[job]), default=0)
        if delay and instance.predecessors[job] and (cut := cuts.raise_start(job, parts[job], most)):
            tight.append(cut)
        duration = instance.work[job] * sum(map(mul, parts[job], paces))
        ends[job] = starts[job] - (-duration * pace_unit.numerator // pace_unit.denominator)
    loads = (
        sum(work * row[index] for work, row in zip(instance.work, parts, strict=True)) * instance.work_unit / c.capacity
        for index, c in enumerate(classes)
    )
    value = max(*ends, math.ceil(max(loads) / PARTS / grid)) * grid
    exact = {row: tuple(Fraction(part, PARTS) for part in row) for row in set(parts)}
    times = tuple(Fraction(start * grid.numerator, grid.denominator) for start in starts)
    return Point(classes, tuple(map(exact.__getitem__, parts)), times, value), tight


class _Cuts:
    """Finds the least start that a job's cuts allow, in whole numbers: starts in grid steps, sizes in work units."""

    def __init__(self, instance: Instance, classes: Sequence[SpeedClass], delay: Fraction, grid: Fraction) -> None:
        self.instance = instance
        self.reach = (delay / grid / PARTS).as_integer_ratio()
        self.room = [(delay * c.top / instance.work_unit).as_integer_ratio() for c in classes]
        self.vacuous = [delay * c.top >= instance.size_of(instance.order) for c in classes]
        self.starts = [0] * len(instance.jobs)

    def raise_start(self, job: int, parts: Sequence[int], most: float) -> Cut | None:
        """Raise the job's start until all its cuts hold, and return the cut that raised it last.

        The cut on a set A asks for S_v >= (Σ_A p_u·S_u + ρX·(p(A) - ρs)) / p(A). Adding an ancestor u raises that
        just when S_u > S_v - ρX, so ancestors are taken by falling start until one is too early.
        """
        starts, work, predecessors = self.starts, self.instance.work, self.instance.predecessors
        pending = [(-starts[source], source) for source in predecessors[job]]
        heapq.heapify(pending)
        seen = set(predecessors[job])
        taken: list[int] = []
        result, total = None, 0
        for speed_class, part in enumerate(parts):
            total += part
            if not part or self.vacuous[speed_class]:
                continue
            (room, room_scale), (reach, reach_scale) = self.room[speed_class], self.reach
            reach *= total
            window, scale, size, moment, index, length = -(-reach // reach_scale), reach_scale * room_scale, 0, 0, 0, 0
            while True:
                if index == len(taken):
                    if not pending:
                        break
                    taken.append(heapq.heappop(pending)[1])
                    for source in predecessors[taken[-1]]:
                        if source not in seen:
                            seen.add(source)
                            heapq.heappush(pending, (-starts[source], source))
                ancestor = taken[index]
                if starts[ancestor] + window <= starts[job]:
                    break
                if index >= most:
                    starts[job] = starts[ancestor] + window
                    break
                index += 1
                size += work[ancestor]
                moment += work[ancestor] * starts[ancestor]
                if (excess := size * room_scale - room) > 0:
                    least = -(-(moment * scale + reach * excess) // (size * scale))
                    if least > starts[job]:
                        starts[job], length = least, index
            if length:
                result = Cut(job, speed_class, tuple(sorted(u for u in taken[:length] if work[u])))
        return result
