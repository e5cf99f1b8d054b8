"""Speed classes: machines grouped by a rising list of top speeds."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from ..document import Node


def speed_classes(node: Node, speeds: Sequence[Fraction], rule: str) -> tuple[list[Fraction], list[list[int]]]:
    """Read rising top speeds, and put the index of every speed into the first class whose top it does not exceed."""
    tops = [item.number() for item in node.items()]
    if any(slower >= faster for slower, faster in pairwise(tops)) or tops[-1] < max(speeds):
        node.reject("the classes' speeds must rise, and reach that of the fastest machine", rule)
    members: list[list[int]] = [[] for _ in tops]
    for index, speed in enumerate(speeds):
        members[bisect_left(tops, speed)].append(index)
    if not all(members):
        node.reject("a class holds no machine", rule)
    return tops, members


def class_of(node: Node, tops: Sequence[Fraction], rule: str) -> int:
    """The class that a stated speed names."""
    index = bisect_left(tops, speed := node.number())
    if index == len(tops) or tops[index] != speed:
        node.reject("the speed is not that of a class", rule)
    return index
