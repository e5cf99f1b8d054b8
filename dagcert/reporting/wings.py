"""Where to draw the further cores of a job that takes several.

A schedule lists such a job on one machine, and does not say which other cores of the host it holds. So they are drawn
on machines that are free then: those that stay free longest, and among them the nearest. Since the listed copies keep
their machines, none may be free for the whole time, and a wing then moves on to another. Whole cores are placed first,
and in a valid schedule they always find room, unless jobs of less than a core fill the machines. What is left of a
core gets a thinner wing. Where no machine is free, nothing is drawn; the gauge of the cores is exact in any case.
"""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.results import Placement
from dagcert.solver.model import ONE, Instance


class Wing(NamedTuple):
    """A share of a machine that a copy on another machine holds for a while."""

    machine: int
    start: Fraction
    end: Fraction
    share: Fraction = ONE


def make_wings(instance: Instance, copies: Sequence[Placement]) -> list[list[Wing]]:
    """The wings of each copy. The copies are in order of their starts."""
    wings: list[list[Wing]] = [[] for _ in copies]
    if not (wide := {instance.jobs[job]: cores for job, cores in instance.cores.items() if cores > 1}):
        return wings
    machines = {name: index for index, name in enumerate(instance.machines)}
    moments = sorted({moment for copy in copies for moment in (copy.start, copy.end)})
    rank = {moment: index for index, moment in enumerate(moments)}  # whole numbers compare faster
    spans = {
        index: (machines[copy.machine], rank[copy.start], rank[copy.end])
        for index, copy in enumerate(copies)
        if copy.machine in machines and copy.end > copy.start
    }
    busy: dict[int, list[int]] = defaultdict(list)  # a start, its end, the next start, and so on
    for machine, start, end in spans.values():
        if (own := busy[machine]) and start <= own[-1]:
            own[-1] = max(own[-1], end)
        else:
            own += start, end
    hosts = defaultdict(list)
    for machine, host in enumerate(instance.network.host):
        hosts[host].append(machine)
    for whole in (True, False):
        for index, (machine, start, end) in spans.items():
            count, rest = divmod(wide.get(copies[index].job, ONE) - 1, 1)
            if count := count if whole else int(rest > 0):
                near = sorted(hosts[instance.network.host[machine]], key=lambda other: (abs(other - machine), -other))
                for other, since, until in _claimed(busy, near, count, start, end):
                    wings[index].append(Wing(other, moments[since], moments[until], ONE if whole else rest))
    return wings


def _claimed(
    busy: Mapping[int, list[int]], machines: Sequence[int], count: int, start: int, end: int
) -> Iterator[tuple[int, int, int]]:
    """Take so many of the machines at each moment, as far as they are free, each for as long as it stays so."""
    held: list[int] = []  # until when
    while start < end:
        free, changes = [], [end]
        for machine in machines:
            place = bisect_right(own := busy[machine], start)
            change = min(own[place], end) if place < len(own) else end
            if place % 2:
                changes.append(change)
            else:
                free.append((change, machine))
        for until, machine in sorted(free, key=lambda pair: -pair[0])[: count - len(held)]:
            insort(busy[machine], start)
            insort(busy[machine], until)
            held.append(until)
            yield machine, start, until
        start = min(held if len(held) == count else held + changes)
        held = [until for until in held if until > start]
