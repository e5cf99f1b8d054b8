"""The exact model. Jobs and machines are indices into an instance's tuples."""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple


class Edge(NamedTuple):
    """`target` needs the result of `source`, which takes `delay` to reach another machine."""

    source: int
    target: int
    delay: Fraction


class Copy(NamedTuple):
    """One run of a job."""

    job: int
    machine: int
    start: Fraction


Schedule = tuple[Copy, ...]


def whole_numbers(values: Sequence[Fraction]) -> tuple[list[int], Fraction]:
    """Write values as whole multiples of the largest possible unit: 1 if all are 0."""
    scale = math.lcm(*{value.denominator for value in values})
    numbers = [value.numerator * (scale // value.denominator) for value in values]
    divisor = math.gcd(*numbers) or 1
    return [number // divisor for number in numbers], Fraction(divisor, scale)


def power_of_ten(value: Fraction) -> Fraction:
    """A power of ten within a factor of 10 of a positive value, of any magnitude."""
    return Fraction(10) ** math.floor(math.log10(value.numerator) - math.log10(value.denominator))


@dataclass(frozen=True)
class Instance:
    """A task graph and its machines: sizes >= 0, speeds > 0, delays >= 0, no cycle and no repeated edge."""

    jobs: tuple[str, ...]
    sizes: tuple[Fraction, ...]
    machines: tuple[str, ...]
    speeds: tuple[Fraction, ...]
    edges: tuple[Edge, ...]

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[object, ...]:
        """What equal instances share. The order of the edges is no part of it."""
        return self.jobs, self.sizes, self.machines, self.speeds, frozenset(self.edges)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.jobs)} jobs, {len(self.edges)} edges, {len(self.machines)} machines>"

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the sources of its incoming edges."""
        return self._grouped((edge.target, edge.source) for edge in self.edges)

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the targets of its outgoing edges."""
        return self._grouped((edge.source, edge.target) for edge in self.edges)

    def _grouped(self, pairs: Iterable[tuple[int, int]]) -> tuple[tuple[int, ...], ...]:
        groups: list[list[int]] = [[] for _ in self.jobs]
        for job, other in pairs:
            groups[job].append(other)
        return tuple(map(tuple, groups))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The topological order that keeps closest to the order of `jobs`. It omits jobs on or after a cycle."""
        waiting = [len(before) for before in self.predecessors]
        ready = [job for job, count in enumerate(waiting) if not count]
        order = []
        while ready:
            order.append(heapq.heappop(ready))
            for successor in self.successors[order[-1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    heapq.heappush(ready, successor)
        return tuple(order)

    @cached_property
    def rank(self) -> tuple[int, ...]:
        """Each job's position in `order`."""
        return tuple(sorted(range(len(self.jobs)), key=self.order.__getitem__))

    @cached_property
    def _whole_sizes(self) -> tuple[list[int], Fraction]:
        return whole_numbers(self.sizes)

    @cached_property
    def work(self) -> tuple[int, ...]:
        """The sizes as whole multiples of `work_unit`."""
        return tuple(self._whole_sizes[0])

    @property
    def work_unit(self) -> Fraction:
        """The largest size of which all sizes are whole multiples."""
        return self._whole_sizes[1]

    def size_of(self, jobs: Iterable[int]) -> Fraction:
        """The total size of some jobs."""
        return sum(map(self.work.__getitem__, jobs)) * self.work_unit

    def end(self, copy: Copy) -> Fraction:
        """When a copy ends."""
        return copy.start + self.sizes[copy.job] / self.speeds[copy.machine]

    def makespan(self, schedule: Iterable[Copy]) -> Fraction:
        """The last end of any copy."""
        return max(map(self.end, schedule), default=Fraction(0))

    def with_delay(self, delay: Fraction) -> "Instance":
        """The same instance with one delay on every edge."""
        return replace(self, edges=tuple(edge._replace(delay=delay) for edge in self.edges))

    def ancestors(self, job: int, level: Sequence[int], floor: int) -> list[int]:
        """The proper ancestors that are reached through jobs whose level is at least `floor`."""
        found, seen, predecessors = [job], {job}, self.predecessors
        for later in found:
            for earlier in predecessors[later]:
                if level[earlier] >= floor and earlier not in seen:
                    seen.add(earlier)
                    found.append(earlier)
        return found[1:]
