"""Sorting and copying inside compiled code, since numba's own ways allocate and are slow to compile."""

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner


@inner
def sort_places(keys: Floats | Ints, order: Ints) -> None:
    """Fill `order` with its own indices, by rising key and then rising index. This is Shell sort."""
    for place in range(len(order)):
        order[place] = place
    gap = len(order)
    while gap > 1:
        gap = max(1, gap * 2 // 7)
        for first in range(gap, len(order)):
            own, place = order[first], first
            while place >= gap:
                other = order[place - gap]
                if keys[other] < keys[own] or (keys[other] == keys[own] and other < own):
                    break
                order[place] = other
                place -= gap
            order[place] = own


@inner
def copy_first(target: Ints, source: Ints, length: int) -> None:
    """Copy the first items of one array to another."""
    for index in range(length):
        target[index] = source[index]
