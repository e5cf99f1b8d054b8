"""Exact timing: when can a copy start, given the copies before it?

The searches, the SAT solver, the paper's transformations and the audit all decide only where the copies run and in what
order. A `Timeline` turns that into times, so whatever a copy must wait for is known in this one place. The checker
has its own rules, and shares none of this.

Times are counted in the ticks of a `Clock`, because whole numbers are many times faster than fractions. Only a start
that somebody else has chosen can fall between two ticks.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance, Schedule, whole_numbers
from dagcert.solver.resources import Profile

Ticks = int | Fraction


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

    def reading(self, time: Fraction) -> Ticks:
        """Any time in ticks, whole or not."""
        return ticks.numerator if (ticks := time / self.tick).denominator == 1 else ticks

    def time(self, ticks: Ticks) -> Fraction:
        """The way back from `ticks` and `reading`."""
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


class Supply(NamedTuple):
    """When a result is on a machine, and the number and the machine of the copy that it comes from."""

    arrival: Ticks
    copy: int
    sender: int


class Timeline:
    """The copies timed so far. Of each job only the first to end on each host and at each site matters."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._free: list[Ticks] = [0] * len(clock.paces)
        self._profiles = [(limit, list(map(Profile, limit.capacities))) for limit in clock.instance.contested]
        self._on_host: dict[tuple[int, int], Supply] = {}
        self._at_site: list[dict[int, Supply]] = [{} for _ in clock.work]

    def add(self, copy: int, job: int, machine: int, start: Ticks) -> Ticks:
        """Note a copy, under a number of the caller's, and return its end. One of no length holds no machine."""
        host, site, duration = self.clock.host[machine], self.clock.site[machine], self.clock.duration(job, machine)
        own = Supply(start + duration, copy, machine)
        self._on_host[job, host] = min(own, self._on_host.get((job, host), own))
        self._at_site[job][site] = min(own, self._at_site[job].get(site, own))
        if duration:
            self._free[machine] = own.arrival
            for profile, need in self._held(job, machine) if self._profiles else ():
                profile.take(start, own.arrival, need)
        return own.arrival

    def _held(self, job: int, machine: int) -> list[tuple[Profile, int]]:
        return [(own[limit.scopes[machine]], limit.needs[job]) for limit, own in self._profiles if limit.needs[job]]

    def nearby(self, source: int, machine: int) -> Supply | None:
        """The first copy of a job to end on a machine's own host, if there is one."""
        return self._on_host.get((source, self.clock.host[machine]))

    def first(self, source: int, cargo: int, machine: int) -> Supply | None:
        """The first arrival of a job's result, from the own host in a tie; or None if the job has no copy."""
        best = self._on_host.get((source, self.clock.host[machine]))
        for end, copy, sender in self._at_site[source].values():
            if best is None or end < best.arrival:
                arrival = end + self.clock.transfer(cargo, sender, machine)
                if best is None or arrival < best.arrival:
                    best = Supply(arrival, copy, sender)
        return best

    def earliest(self, job: int, machine: int, since: Ticks = 0) -> Ticks:
        """When a further copy can start: its inputs are there, its machine is done, and all that it needs is free.

        If a valid schedule's copies come in the order of their starts, none of them starts later than it did.
        """
        duration = self.clock.duration(job, machine)
        start = max(since, self._free[machine]) if duration else since
        for source, cargo in self.clock.inputs[job]:
            if (supply := self.first(source, cargo, machine)) is None:
                raise ValueError(f"{self.clock.instance.jobs[source]} has no copy yet")
            if supply.arrival > start:
                start = supply.arrival
        return self._with_room(job, machine, start, duration) if duration and self._profiles else start

    def _with_room(self, job: int, machine: int, start: Ticks, duration: int) -> Ticks:
        held, before = self._held(job, machine), None
        if any(need > profile.rooms[-1] for profile, need in held):
            instance = self.clock.instance
            raise ValueError(f"{instance.jobs[job]} needs more than there is on {instance.machines[machine]}")
        while start != before:
            before = start
            for profile, need in held:
                start = profile.first_fit(start, duration, need)
        return start


def by_start(instance: Instance, schedule: Iterable[Copy]) -> list[Copy]:
    """The copies by start, and then in topological order. A rounded start comes first, as it is faster to compare."""
    rank = instance.rank
    return sorted(schedule, key=lambda c: ((c.start.numerator << 10) // c.start.denominator, c.start, rank[c.job]))


def in_time_order(instance: Instance, schedule: Iterable[Copy]) -> list[tuple[int, int]]:
    """The (job, machine) pairs of a valid schedule, ordered so that each copy follows those that it needs."""
    return [(copy.job, copy.machine) for copy in by_start(instance, schedule)]


def earliest_starts(clock: Clock, sequence: Iterable[tuple[int, int]]) -> list[Ticks]:
    """Start each copy, in ticks, once the copies before it in the sequence allow."""
    timeline, starts = Timeline(clock), list[Ticks]()
    for copy, (job, machine) in enumerate(sequence):
        starts.append(timeline.earliest(job, machine))
        timeline.add(copy, job, machine, starts[-1])
    return starts


def without_useless_copies(clock: Clock, sequence: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Keep the first-ending copy of each sink, and one supplier per input of each copy that is kept."""
    starts = earliest_starts(clock, sequence)
    copies: list[list[tuple[Ticks, int]]] = [[] for _ in clock.work]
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
