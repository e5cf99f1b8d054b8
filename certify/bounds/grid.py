"""The relaxation in which bounds are proved: a few speed classes, and time in whole ticks."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dagcert.certify.documents import exact
from dagcert.solver.arrays import Floats
from dagcert.solver.model import Instance, whole_numbers
from dagcert.solver.speed_classes import speed_classes


class _Clock:
    def __init__(self, instance: Instance, speeds: Sequence[Fraction]) -> None:
        others = list({edge.delay for edge in instance.edges})
        ticks, self.tick = whole_numbers([instance.work_unit / speed for speed in speeds] + others)
        self.paces = ticks[: len(speeds)]
        self.ticks = dict(zip(others, ticks[len(speeds) :], strict=True))
        self.inputs: list[list[tuple[int, int]]] = [[] for _ in instance.jobs]
        self.outputs: list[list[tuple[int, int]]] = [[] for _ in instance.jobs]
        for source, target, delay in instance.edges:
            self.inputs[target].append((source, self.ticks[delay]))
            self.outputs[source].append((target, self.ticks[delay]))


class Windows(NamedTuple):
    """Jobs with a common deadline. In pool k the j-th starts at heads[k][j] or later, and ends tails[k][j] early."""

    works: Sequence[int]
    counts: Sequence[int]
    paces: Sequence[int]
    heads: Sequence[Sequence[int]]
    tails: Sequence[Sequence[int]]

    def paths(self) -> list[int]:
        """For each job, the least deadline by which it fits into any pool."""
        pools = zip(self.paces, self.heads, self.tails, strict=True)
        spans = [
            [h + w * pace + t for h, w, t in zip(heads, self.works, tails, strict=True)] for pace, heads, tails in pools
        ]
        return [min(span) for span in zip(*spans, strict=True)]


class Grid:
    """An instance with each machine sped up to the top speed of its class."""

    def __init__(self, instance: Instance, most_classes: int) -> None:
        self.instance = instance
        self.classes = speed_classes(instance.speeds, most_classes)
        self.counts = [speed_class.count for speed_class in self.classes]
        self.speeds = [exact(speed_class.top) for speed_class in self.classes]
        self.clock = _Clock(instance, [speed_class.top for speed_class in self.classes])
        self.durations = [[work * pace for work in instance.work] for pace in self.clock.paces]
        self.least_delay = min(self.clock.ticks.values(), default=0)
        self.unit = sum(self.durations[-1])  # the time that the fastest machine needs alone

    def time(self, ticks: int) -> str:
        """Ticks as a number in a certificate."""
        return exact(ticks * self.clock.tick)

    def floats(self, ticks: Iterable[int]) -> Floats:
        """Ticks as fractions of `unit`, for estimates."""
        unit, most = self.unit, self.unit << 100
        return np.array([min(time, most) / unit for time in ticks])

    def pools(self, own: int) -> list[tuple[int, int]]:
        """(class, count) of all machines but one of the given class, and last of that one."""
        others = [(index, count - (index == own)) for index, count in enumerate(self.counts)]
        return [pool for pool in others if pool[1]] + [(own, 1)]

    def tails(self, jobs: Sequence[int], classes: Sequence[int], target: int | None = None) -> list[tuple[int, ...]]:
        """Per pool, the time from the end of each job's chosen copy to the end of the schedule.

        With a target, it is the time to the target's start on the last pool. The jobs are in topological order.
        """
        onward: dict[int, tuple[list[int], int]] = {}
        rows = []
        for job in reversed(jobs):
            ways = []
            for successor, delay in self.clock.outputs[job]:
                if successor == target:
                    ways.append([delay] * (len(classes) - 1) + [0])
                elif successor in onward:
                    row, least = onward[successor]
                    ways.append([min(time, least + delay) for time in row])
            rows.append(max(ways, key=lambda way: (min(way), sum(way), way), default=[0] * len(classes)))
            row = [tail + self.durations[k][job] for tail, k in zip(rows[-1], classes, strict=True)]
            onward[job] = row, min(row)
        return list(zip(*reversed(rows), strict=True))
