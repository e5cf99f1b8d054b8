"""From a schedule with duplication to one without (Theorem 3, Section 6).

Within a phase of length ρ nothing is sent, so a job's machines also run all of its ancestors from that phase. Jobs
with nearly equal copy counts and a common ancestor therefore share most of their machines, and one of those can take
a whole neighbourhood of them.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.paper.run import paper_delay
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order

Starts = Mapping[int, Fraction]  # of one job's copies, by machine


@dataclass(frozen=True)
class Conversion:
    """`schedule` runs each job once, and came from `source`, which is valid with `delay` on every edge."""

    source: Schedule
    delay: Fraction
    schedule: Schedule
    rounds: tuple[tuple[int, ...], ...]
    bound: Fraction


def _powers(base: Fraction, most: int) -> list[Fraction]:
    """1, base, base², and so on up to `most`."""
    powers = [Fraction(1)]
    while powers[-1] * base <= most:
        powers.append(powers[-1] * base)
    return powers


def _class_floors(instance: Instance) -> list[Fraction]:
    """The least copy count of each class: the powers of 1 + μ, with μ = 1/(2⌈log₂ n⌉), and 1/2 for one job."""
    hops = max(1, (len(instance.jobs) - 1).bit_length())
    return _powers(1 + Fraction(1, 2 * hops), len(instance.machines))


def conversion_bound(instance: Instance, makespan: Fraction, delay: Fraction) -> Fraction:
    """(⌊M/ρ⌋ + 1)·ρ·(3 + 2·classes·rounds), for the most classes per phase and the most rounds per class."""
    rounds = len(_powers(Fraction(4, 3), len(instance.jobs)))
    return (makespan // delay + 1) * delay * (3 + 2 * len(_class_floors(instance)) * rounds)


def _spread(jobs: Iterable[int], neighbours: Sequence[Sequence[int]], unseen: set[int]) -> list[int]:
    """What the jobs reach through `unseen`, they included. It is taken out of `unseen`."""
    found = [job for job in jobs if job in unseen]
    unseen.difference_update(found)
    for job in found:
        for other in neighbours[job]:
            if other in unseen:
                unseen.remove(other)
                found.append(other)
    return found


def _balls(instance: Instance, sinks: Sequence[int], remaining: set[int]) -> Iterator[list[int]]:
    """Sets that hold half of the sinks or more. Each has radius at most log₂ n, and no two share an ancestor.

    Sinks are neighbours if they have a common ancestor in `remaining`. A ball grows while its neighbours outnumber
    it, and the last neighbours are left for another round. Each job is walked once upward and once downward.
    """
    free, upward, downward = set(sinks), set(remaining), set(remaining)
    for centre in sinks:
        if centre not in free:
            continue
        free.remove(centre)
        ball: list[int] = []
        rim = [centre]
        while len(rim) > len(ball):
            ball += rim
            ancestors = _spread(rim, instance.predecessors, upward)
            rim = [job for job in _spread(ancestors, instance.successors, downward) if job in free]
            free.difference_update(rim)
        yield ball


def _rounds(instance: Instance, jobs: Sequence[int], starts: Sequence[Starts]) -> Iterator[list[Copy]]:
    """Lemma 6.3 for one class. Each round is a choice of the source's copies that needs no communication."""
    remaining = set(jobs)
    sinks = [job for job in jobs if remaining.isdisjoint(instance.successors[job])]
    while sinks:
        chosen: list[Copy] = []
        load: Counter[int] = Counter()
        for ball in list(_balls(instance, sinks, remaining)):
            votes = Counter(machine for sink in ball for machine in starts[sink])
            most, size = max(votes.values()), sum(instance.work[sink] for sink in ball)
            _, machine = min(((load[i] + size) / instance.speeds[i], i) for i in votes if votes[i] == most)
            for job in _spread((sink for sink in ball if machine in starts[sink]), instance.predecessors, remaining):
                chosen.append(Copy(job, machine, starts[job][machine]))
                load[machine] += instance.work[job]
        sinks = [job for job in sinks if job in remaining]
        yield chosen


def convert(instance: Instance, source: Schedule, delay: Fraction) -> Conversion:
    """Convert a schedule that is valid with ρ = `delay` > 0 on every edge, where no real transfer is above ρ.

    Only the order of the copies is built, phase by phase, and then each starts as early as the real transfers allow.
    That is never later than in the construction with its waits, and empty phases cost no work.
    """
    ends = [instance.end(copy) // delay for copy in source]
    phase: dict[int, int] = {}
    for copy, end in zip(source, ends, strict=True):
        phase[copy.job] = min(end, phase.get(copy.job, end))
    starts: list[dict[int, Fraction]] = [{} for _ in instance.jobs]
    for copy, end in zip(source, ends, strict=True):
        if end == phase[copy.job]:
            starts[copy.job][copy.machine] = copy.start
    floors = _class_floors(instance)
    classes: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    crossing: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for job in instance.order:
        early = [(instance.speeds[i], -i) for i, start in starts[job].items() if start // delay < phase[job]]
        if early:
            machine = -max(early)[1]
            crossing[starts[job][machine] // delay].append((job, machine))
        else:
            classes[phase[job]][bisect_right(floors, len(starts[job]))].append(job)
    sequence: list[tuple[int, int]] = []
    rounds = []
    for index in sorted({*classes, *crossing}):
        for _, jobs in sorted(classes[index].items(), reverse=True):
            for chosen in _rounds(instance, jobs, starts):
                ordered = in_time_order(instance, chosen)
                rounds.append(tuple(job for job, _ in ordered))
                sequence += ordered
        sequence += crossing[index]
    bound = conversion_bound(instance, instance.makespan(source), delay)
    return Conversion(source, delay, earliest_schedule(Clock(instance), sequence), tuple(rounds), bound)


def first_copies(instance: Instance, schedule: Schedule) -> Schedule:
    """Keep the copy of each job that ends first, and wait for results as needed. This has no guarantee."""
    first: dict[int, Copy] = {}
    for copy in sorted(schedule, key=instance.end):
        first.setdefault(copy.job, copy)
    return earliest_schedule(Clock(instance), in_time_order(instance, first.values()))


def without_duplication(instance: Instance, schedule: Schedule) -> tuple[Schedule, Conversion]:
    """Theorem 3's conversion, and the shorter of its result and `first_copies`, which never hurts a one-copy schedule.

    The theorem needs one delay ρ > 0. If a transfer is shorter, the schedule is first timed with ρ on every edge.
    """
    delay = paper_delay(instance) if any(instance.sizes) else max(Fraction(1), instance.transfer_range[1])
    source = schedule
    if instance.edges and instance.transfer_range[0] < delay:
        source = earliest_schedule(Clock(instance.with_delay(delay)), in_time_order(instance, schedule))
    conversion = convert(instance, source, delay)
    return min(first_copies(instance, schedule), conversion.schedule, key=instance.makespan), conversion
