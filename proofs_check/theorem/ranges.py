"""Sets of whole numbers as half-open ranges."""

from collections.abc import Iterable
from itertools import groupby

Ranges = list[tuple[int, int]]


def covered(ranges: Iterable[tuple[int, int]], depth: int) -> Ranges:
    """What lies in at least `depth` of the ranges, as rising ranges of which no two touch."""
    changes = sorted(change for first, beyond in ranges for change in ((first, 1), (beyond, -1)))
    borders: list[int] = []
    count = 0
    for place, own in groupby(changes, key=lambda change: change[0]):
        count += sum(step for _, step in own)
        if (count >= depth) != len(borders) % 2:
            borders.append(place)
    return list(zip(borders[::2], borders[1::2], strict=True))
