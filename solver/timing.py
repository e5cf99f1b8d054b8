"""Exact times as whole ticks, and the earliest schedule for a sequence of copies."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from dagcert.solver.model import Copy, Instance, Schedule, whole_numbers


class Clock:
    """The longest tick of which all durations, all parts of a transfer and all `extra` times are multiples.

    A job without times of its own runs for `work[job] * paces[machine]` ticks.
    """

    def __init__(self, instance: Instance, extra: Iterable[Fraction] = ()) -> None:
        self.instance, self.work = instance, instance.work
        self.host, self.site = instance.network.host, instance.network.site
        cargoes, _ = instance.cargoes
        data, data_unit = whole_numbers([cargo.data for cargo in cargoes])
        self._rate_unit, links = data_unit * any(data), instance.network.links if instance.network.hosts > 1 else ()
        rates = [self._rate_unit * (link.slowness or 0) for link in links]
        paces = [instance.work_unit / speed for speed in instance.speeds]
        times = [time for entries in instance.times.values() for time in entries.values() if time]
        latencies = [link.latency for link in links if link.latency]
        delays = [cargo.delay for cargo in cargoes]
        _, self.tick = whole_numbers([*paces, *times, *delays, *latencies, *rates, *extra])
        self.paces = [self.ticks(pace) for pace in paces]
        self._cargoes = list(zip(map(self.ticks, delays), data, strict=True))
        self._links: dict[tuple[int, int], tuple[int, int]] = {}  # by sites, as they are needed

    @cached_property
    def inputs(self) -> list[list[tuple[int, int]]]:
        """Each job's predecessors, each with its edge's cargo."""
        inputs: list[list[tuple[int, int]]] = [[] for _ in self.work]
        for (source, target, _), cargo in zip(self.instance.edges, self.instance.cargoes[1], strict=True):
            inputs[target].append((source, cargo))
        return inputs

    def ticks(self, time: Fraction | int) -> int:
        """One of the clock's times in ticks."""
        return time.numerator * self.tick.denominator // (time.denominator * self.tick.numerator)

    def time(self, ticks: int) -> Fraction:
        """The way back from `ticks`."""
        return Fraction(ticks * self.tick.numerator, self.tick.denominator)

    def duration(self, job: int, machine: int) -> int:
        """How long a job takes on a machine that it may use."""
        if job not in self.instance.times:
            return self.work[job] * self.paces[machine]
        if (time := self.instance.duration(job, machine)) is None:
            raise ValueError(f"{self.instance.jobs[job]} may not run on {self.instance.machines[machine]}")
        return self.ticks(time)

    def transfer(self, cargo: int, sender: int, receiver: int) -> int:
        """How long a cargo takes from one machine to another."""
        if self.host[sender] == self.host[receiver]:
            return 0
        if (sites := (self.site[sender], self.site[receiver])) not in self._links:
            link = self.instance.network.between_sites(*sites)
            self._links[sites] = self.ticks(link.latency or 0), self.ticks(self._rate_unit * (link.slowness or 0))
        (delay, data), (latency, rate) = self._cargoes[cargo], self._links[sites]
        return delay + latency + data * rate


class Results:
    """The copies that have been timed so far: for each job, the first to end on each host and at each site."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.on_host: dict[tuple[int, int], int] = {}
        self.at_site: list[dict[int, tuple[int, int]]] = [{} for _ in clock.work]  # (end, machine)

    def add(self, job: int, machine: int, end: int) -> None:
        """Note the end of a copy."""
        host, site, own = self.clock.host[machine], self.clock.site[machine], (end, machine)
        self.on_host[job, host] = min(end, self.on_host.get((job, host), end))
        self.at_site[job][site] = min(own, self.at_site[job].get(site, own))

    def ready(self, job: int, machine: int) -> int:
        """When all of a job's inputs are on a machine. Each must have a copy."""
        ready, clock = 0, self.clock
        for source, cargo in clock.inputs[job]:
            arrival = self.on_host.get((source, clock.host[machine]))
            for end, sender in self.at_site[source].values():
                sent = end + clock.transfer(cargo, sender, machine)
                arrival = sent if arrival is None or sent < arrival else arrival
            if arrival is None:
                raise ValueError(f"{clock.instance.jobs[source]} has no copy yet")
            ready = arrival if arrival > ready else ready
        return ready


def by_start(instance: Instance, schedule: Iterable[Copy]) -> list[Copy]:
    """The copies by start, and then in topological order. A rounded start comes first, as it is faster to compare."""
    rank = instance.rank
    return sorted(schedule, key=lambda c: ((c.start.numerator << 10) // c.start.denominator, c.start, rank[c.job]))


def in_time_order(instance: Instance, schedule: Iterable[Copy]) -> list[tuple[int, int]]:
    """The (job, machine) pairs of a valid schedule, ordered so that each copy follows those that it needs."""
    return [(copy.job, copy.machine) for copy in by_start(instance, schedule)]


def earliest_starts(clock: Clock, sequence: Iterable[tuple[int, int]]) -> list[int]:
    """Start each copy, in ticks, once the copies before it in the sequence allow. One of no length holds no machine."""
    results, free = Results(clock), [0] * len(clock.paces)
    starts = []
    for job, machine in sequence:
        start, duration = results.ready(job, machine), clock.duration(job, machine)
        if duration:
            start = max(start, free[machine])
            free[machine] = start + duration
        results.add(job, machine, start + duration)
        starts.append(start)
    return starts


def without_useless_copies(clock: Clock, sequence: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Keep the first-ending copy of each sink, and one supplier per input of each copy that is kept."""
    starts = earliest_starts(clock, sequence)
    copies: list[list[tuple[int, int]]] = [[] for _ in clock.work]
    for index, (job, machine) in enumerate(sequence):
        copies[job].append((starts[index] + clock.duration(job, machine), index))
    needed = {min(own)[1] for own, later in zip(copies, clock.instance.successors, strict=True) if not later}
    for index in reversed(range(len(sequence))):
        job, machine = sequence[index]
        for source, cargo in clock.inputs[job] if index in needed else ():
            in_time = (
                (other not in needed, end, other)
                for end, other in copies[source]
                if other < index and end + clock.transfer(cargo, sequence[other][1], machine) <= starts[index]
            )
            needed.add(min(in_time)[2])
    return [sequence[index] for index in sorted(needed)]


def earliest_schedule(clock: Clock, sequence: Sequence[tuple[int, int]]) -> Schedule:
    """The exact schedule that runs a sequence of (job, machine) pairs as early as possible."""
    starts = earliest_starts(clock, sequence)
    return tuple(Copy(*pair, clock.time(start)) for pair, start in zip(sequence, starts, strict=True))
