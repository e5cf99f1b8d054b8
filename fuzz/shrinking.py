"""Shrinks a failing instance by removing and simplifying its parts.

Hypothesis shrinks the choices behind an instance, for as long as its clock allows. Working on the instance itself
reaches across graph families, repeats exactly, and lets a caller limit the tries that cost a whole time limit.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from dagcert.fuzz.space import Space
from dagcert.solver.model import Edge, Instance


def _subsets(count: int) -> Iterator[list[int]]:
    """What is left of range(count) without a half, then without a quarter, and so on down to one member."""
    width = (count + 1) // 2
    while width:
        for first in range(0, count, width):
            yield [index for index in range(count) if not first <= index < first + width]
        width //= 2


def _with_jobs(instance: Instance, kept: Sequence[int], edges: Sequence[Edge]) -> Instance:
    place = {job: index for index, job in enumerate(kept)}
    delays = {(place[u], place[v]): delay for u, v, delay in edges if u in place and v in place}
    return replace(
        instance,
        jobs=tuple(f"j{index}" for index in range(len(kept))),
        sizes=tuple(instance.sizes[job] for job in kept),
        edges=tuple(Edge(u, v, delay) for (u, v), delay in sorted(delays.items())),
    )


def _plainer(values: Sequence[Fraction], together: bool) -> Iterator[tuple[Fraction, ...]]:
    """The values with all that are equal, or a single one, made plainer: 1 is plainest, then 2, 3 and so on."""
    for old in dict.fromkeys(values):
        for new in map(Fraction, dict.fromkeys((1, 2, 3, 10, int(old) // 2 or 1, round(old) or 1))):
            if (new.denominator, new) < (old.denominator, old) or (not old and new == 1):
                yield tuple(new if value == old else value for value in values)
                for index in range(0 if together or values.count(old) == 1 else len(values)):
                    if values[index] == old:
                        yield (*values[:index], new, *values[index + 1 :])


def _smaller(instance: Instance, space: Space) -> Iterator[Instance]:
    """The instances one step simpler, the boldest first. They stay within the space."""
    edges = instance.edges
    for kept in filter(None, _subsets(len(instance.jobs))):
        yield _with_jobs(instance, kept, edges)
    for job in range(len(instance.jobs)):
        if bridges := [Edge(u, w, d) for u, v, d in edges if v == job for w in instance.successors[job]]:
            yield _with_jobs(
                instance, [other for other in range(len(instance.jobs)) if other != job], (*bridges, *edges)
            )
    for kept in filter(None, _subsets(len(instance.machines))):
        names = tuple(f"m{index}" for index in range(len(kept)))
        yield replace(instance, machines=names, speeds=tuple(instance.speeds[machine] for machine in kept))
    for kept in _subsets(len(edges)):
        yield replace(instance, edges=tuple(edges[index] for index in kept))
    for sizes in _plainer(instance.sizes, False):
        yield replace(instance, sizes=sizes)
    for speeds in _plainer(instance.speeds, space.equal_speeds):
        yield replace(instance, speeds=speeds)
    for delays in _plainer([edge.delay for edge in edges], space.one_delay):
        yield replace(instance, edges=tuple(Edge(u, v, d) for (u, v, _), d in zip(edges, delays, strict=True)))
    yield _with_jobs(instance, instance.order, edges)


def shrink(instance: Instance, space: Space, fails: Callable[[Instance], bool], steps: int = 500) -> Instance:
    """Take up to so many steps to a simpler instance that still fails."""
    seen = {instance}
    for _ in range(steps):
        for candidate in _smaller(instance, space):
            if candidate not in seen:
                seen.add(candidate)
                if fails(candidate):
                    instance = candidate
                    break
        else:
            break
    return instance
