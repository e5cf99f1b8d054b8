"""The chain of the reference schedule, and the type of each of its phases (Section 4.5).

Time is cut into phases of one delay. In a chain phase the chain of long copies runs for at least half of the time. In a
load phase every machine of some group is busy for that long. Any other is a height phase. The paper bounds the number
of each kind, and so the makespan.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance
from dagcert.solver.paper.groups import Group
from dagcert.solver.timing import Clock


class PhaseRun(NamedTuple):
    """The phases from `first` up to but not including `beyond` are all of one kind: chain, load or height."""

    first: int
    beyond: int
    kind: str


def chain(instance: Instance, schedule: Sequence[Copy], delay: Fraction) -> list[Copy]:
    """The last-ending copy longer than 8ρ, the last-ending such copy among its ancestors, and so on."""
    most = [8 * delay * speed // instance.work_unit for speed in instance.speeds]
    long = [copy for copy in schedule if instance.work[copy.job] > most[copy.machine]]
    long.sort(key=instance.end)
    latest = [-1] * len(instance.jobs)  # the last position in `long` of the job or an ancestor
    for position, copy in enumerate(long):
        latest[copy.job] = position
    for job in instance.order if long else ():
        latest[job] = max([latest[job], *(latest[source] for source in instance.predecessors[job])])
    links = long[-1:]
    while links and (position := max((latest[u] for u in instance.predecessors[links[-1].job]), default=-1)) >= 0:
        links.append(long[position])
    return links


def _busy_spans(clock: Clock, copies: Iterable[Copy], delay: int) -> Iterator[tuple[int, int]]:
    filled: dict[int, int] = defaultdict(int)
    for job, machine, time in copies:
        start = clock.ticks(time)
        (first, before), (last, after) = divmod(start, delay), divmod(start + clock.duration(job, machine), delay)
        filled[first] += delay * (first < last) - before
        filled[last] += after
        if first + 1 < last:
            yield first + 1, last
    yield from ((phase, phase + 1) for phase, part in filled.items() if 2 * part >= delay)


def phase_runs(
    instance: Instance, schedule: Sequence[Copy], groups: Sequence[Group], delay: Fraction
) -> list[PhaseRun]:
    """All phases up to the makespan, as runs of one kind. The work does not grow with the number of phases."""
    rows = defaultdict(list)
    for copy in schedule:
        rows[copy.machine].append(copy)
    tracks = [(index, rows[machine]) for index, group in enumerate(groups) for machine in group.machines]
    changes: dict[int, Counter[int]] = defaultdict(Counter)
    clock = Clock(instance, [delay, *(Fraction(1, below) for below in {copy.start.denominator for copy in schedule})])
    for track, copies in [(-1, chain(instance, schedule, delay)), *tracks]:
        for first, beyond in _busy_spans(clock, copies, clock.ticks(delay)):
            changes[first][track] += 1
            changes[beyond][track] -= 1
    busy: Counter[int] = Counter()
    runs: list[PhaseRun] = []
    for first, beyond in pairwise(sorted({0, math.ceil(instance.makespan(schedule) / delay), *changes})):
        busy.update(changes[first])
        loaded = any(busy[index] == len(group.machines) for index, group in enumerate(groups))
        kind = "chain" if busy[-1] else "load" if loaded else "height"
        runs.append(PhaseRun(runs.pop().first if runs and runs[-1].kind == kind else first, beyond, kind))
    return runs
