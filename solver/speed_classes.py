"""The speed classes over which programs and bounds are written."""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate


@dataclass(frozen=True)
class SpeedClass:
    """Machines of equal or nearby speeds: the top speed, their number and the sum of their speeds."""

    top: Fraction
    count: int
    capacity: Fraction


def speed_classes(speeds: Iterable[Fraction], most: int, tops: Collection[Fraction] = ()) -> tuple[SpeedClass, ...]:
    """One class per speed or, past `most` speeds, classes of nearby speeds. Each of `tops` ends a class.

    A class is split where that most reduces the capacity that rounding speeds up to class tops would invent.
    """
    rising = sorted(speeds)
    cuts = sorted(
        {len(rising)} | {i for i in range(1, len(rising)) if rising[i - 1] in tops and rising[i] > rising[i - 1]}
    )
    steps = [i for i in range(1, len(rising)) if rising[i] > rising[i - 1]]
    relative = [float(speed / rising[-1]) for speed in rising]

    def saving(step: int) -> float:
        place = bisect_left(cuts, step)
        return (step - (cuts[place - 1] if place else 0)) * (relative[cuts[place] - 1] - relative[step - 1])

    while len(cuts) < most and (free := [step for step in steps if step not in cuts]):
        cuts = sorted([*cuts, max(free, key=saving)])
    totals = [Fraction(0), *accumulate(rising)]
    return tuple(
        SpeedClass(rising[b - 1], b - a, totals[b] - totals[a]) for a, b in zip([0, *cuts], cuts, strict=False)
    )
