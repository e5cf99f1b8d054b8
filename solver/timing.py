"""Exact times as whole ticks, and the earliest schedule for a sequence of copies."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from dagcert.solver.model import Copy, Instance, Schedule, whole_numbers


class Clock:
    """The longest tick of which all durations at the given speeds, all delays and all `extra` times are multiples.

    A job runs for `work[job] * paces[i]` ticks at the i-th speed. The speeds default to those of the machines.
    """

    def __init__(
        self, instance: Instance, speeds: Sequence[Fraction] | None = None, extra: Iterable[Fraction] = ()
    ) -> None:
        speeds = instance.speeds if speeds is None else speeds
        others = list({edge.delay for edge in instance.edges}.union(extra))
        ticks, self.tick = whole_numbers([instance.work_unit / speed for speed in speeds] + others)
        self.work = instance.work
        self.paces = ticks[: len(speeds)]
        self.ticks = dict(zip(others, ticks[len(speeds) :], strict=True))
        self.inputs: list[list[tuple[int, int]]] = [[] for _ in instance.jobs]
        self.outputs: list[list[tuple[int, int]]] = [[] for _ in instance.jobs]
        for source, target, delay in instance.edges:
            self.inputs[target].append((source, self.ticks[delay]))
            self.outputs[source].append((target, self.ticks[delay]))


def in_time_order(instance: Instance, schedule: Iterable[Copy]) -> list[tuple[int, int]]:
    """The (job, machine) pairs of a valid schedule, ordered so that each copy follows those that it needs."""
    copies = sorted(schedule, key=lambda copy: (copy.start, instance.rank[copy.job]))
    return [(copy.job, copy.machine) for copy in copies]


def earliest_starts(clock: Clock, sequence: Iterable[tuple[int, int]]) -> list[int]:
    """Start each copy, in ticks, once the copies before it in the sequence allow. Zero sizes hold no machine."""
    ends: dict[tuple[int, int], int] = {}
    first_end: dict[int, int] = {}
    free = [0] * len(clock.paces)
    starts = []
    for job, machine in sequence:
        start = free[machine] if clock.work[job] else 0
        for source, delay in clock.inputs[job]:
            sent = first_end[source] + delay
            start = max(start, min(sent, ends.get((source, machine), sent)))
        end = ends[job, machine] = start + clock.work[job] * clock.paces[machine]
        first_end[job] = min(end, first_end.get(job, end))
        if clock.work[job]:
            free[machine] = end
        starts.append(start)
    return starts


def without_useless_copies(clock: Clock, sequence: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Keep the first-ending copy of each sink, and one supplier per input of each copy that is kept."""
    starts = earliest_starts(clock, sequence)
    copies: list[list[tuple[int, int]]] = [[] for _ in clock.work]
    for index, (job, machine) in enumerate(sequence):
        copies[job].append((starts[index] + clock.work[job] * clock.paces[machine], index))
    needed = {min(own)[1] for own, outputs in zip(copies, clock.outputs, strict=True) if not outputs}
    for index in reversed(range(len(sequence))):
        job, machine = sequence[index]
        for source, delay in clock.inputs[job] if index in needed else ():
            in_time = (
                (other not in needed, end, other)
                for end, other in copies[source]
                if other < index and end + (0 if sequence[other][1] == machine else delay) <= starts[index]
            )
            needed.add(min(in_time)[2])
    return [sequence[index] for index in sorted(needed)]


def earliest_schedule(clock: Clock, sequence: Sequence[tuple[int, int]]) -> Schedule:
    """The exact schedule that runs a sequence of (job, machine) pairs as early as possible."""
    starts = earliest_starts(clock, sequence)
    return tuple(Copy(job, machine, start * clock.tick) for (job, machine), start in zip(sequence, starts, strict=True))
