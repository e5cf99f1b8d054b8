"""What the jobs of a valid schedule waited for, and why its cores stood idle.

A job is ready once its last input has arrived. From then until its start, each moment has one cause:

- not seen, such as a queue, if some machine that it may use had all that it needs;
- else a core, if some such machine lacked nothing but to be free, or further cores;
- else a resource, with all else that was short too, since more of only one of them would not have done.

Where transfers take time, only the host that ran the job counts, since its inputs were not sent to the others. These
are facts about a moment. They do not say that starting the job then would have shortened the run.

The last chain leads back from the job that ended last, each time to the input that arrived last. Its runs, transfers
and waits follow each other without a gap from 0 to the makespan, so they add up to that exactly.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice, pairwise
from typing import Literal, NamedTuple

from dagcert.certify.audit.usage import host_limits
from dagcert.solver.model import ONE, Instance, Schedule
from dagcert.solver.network import numbered
from dagcert.solver.resources import CORES, Limit
from dagcert.solver.timing import Clock, Ticks, Timeline

MOST_DEMANDS = 64  # of the unlike demands that wait at a moment, so many are tried on the idle cores


class Cause(NamedTuple):
    """What time went to. "input" is a transfer for a job, and for an idle core that no further job is ready.

    `also` has what a job lacked besides its `resource`: other resources, or "cores".
    """

    kind: Literal["running", "input", "core", "resource", "unseen"]
    resource: str | None = None
    also: tuple[str, ...] = ()


RUNNING, INPUT, CORE, UNSEEN = Cause("running"), Cause("input"), Cause("core"), Cause("unseen")
Parts = tuple[tuple[Cause, Fraction], ...]  # each cause with its amount, the largest first


class ChainStep(NamedTuple):
    """A job of the last chain. Its `waits` fill the time from the end of the step before it, or 0, until its start."""

    job: str
    start: Fraction
    end: Fraction
    waits: Parts


class IdleSpan(NamedTuple):
    """A stretch of time with so many idle cores for each cause."""

    start: Fraction
    end: Fraction
    cores: Parts


def totals(parts: Iterable[tuple[Cause, Fraction]]) -> Parts:
    """The sum for each cause that has any."""
    sums: dict[Cause, Fraction] = defaultdict(Fraction)
    for cause, amount in parts:
        sums[cause] += amount
    return tuple(sorted(((cause, amount) for cause, amount in sums.items() if amount), key=lambda part: -part[1]))


class _Demand(NamedTuple):
    """What a copy needs of each limit, a machine of each place where it could run, and the cores that it would fill."""

    needs: tuple[int, ...]
    machines: tuple[int, ...]
    cores: Fraction


class _Replay:
    """A schedule in ticks. During `stretches`, `rooms` has what is free of each limit in each of its scopes.

    The first limit is the machines themselves, of which a copy takes one. Its scopes are places: the sets of machines
    among which the choice makes no difference.
    """

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.schedule, self.clock = instance, schedule, Clock(instance)
        self.timeline = Timeline(self.clock)
        self.starts = [self.clock.reading(copy.start) for copy in schedule]
        self.ends = [self.timeline.add(index, *schedule[index][:2], start) for index, start in enumerate(self.starts)]
        by_host = bool(host_limits(instance)) or not instance.has_free_transfers
        places = numbered([(a * by_host, b) for a, b in zip(instance.network.host, instance.models, strict=True)])
        seats = Limit(CORES, ONE, (1,) * len(instance.jobs), places, tuple(Counter(places).values()))
        self.limits = (seats, *instance.contested)
        self.rooms = [list(limit.capacities) for limit in self.limits]
        self._examples = list({place: machine for machine, place in enumerate(places)}.values())

    def last_input(self, copy: int) -> tuple[Ticks, int | None]:
        """When a copy was ready, and the copy whose result it got last."""
        job, machine, _ = self.schedule[copy]
        supplies = (self.timeline.first(source, cargo, machine) for source, cargo in self.clock.inputs[job])
        return max((supply[:2] for supply in supplies if supply), default=(0, None))

    def demand(self, copy: int) -> _Demand:
        """One that takes no time needs nothing."""
        instance, host, (job, own, _) = self.instance, self.clock.host, self.schedule[copy]
        near = (other for other in self._examples if instance.has_free_transfers or host[other] == host[own])
        needs = tuple(limit.needs[job] * (self.ends[copy] > self.starts[copy]) for limit in self.limits)
        machines = tuple(other for other in near if instance.may_run(job, other))
        return _Demand(needs, machines, max(ONE, instance.need(job, CORES)))

    def hold(self, needs: Iterable[int], machine: int, sign: int = 1) -> None:
        """Take what a copy needs on a machine, or with a negative sign give it back."""
        for limit, rooms, need in zip(self.limits, self.rooms, needs, strict=True):
            rooms[limit.scopes[machine]] -= sign * need

    def stretches(self, cuts: Iterable[Ticks]) -> Iterator[tuple[Ticks, Ticks]]:
        """From 0 to the makespan, cut at each start and end, and at some further moments."""
        changes = defaultdict(list)
        for copy, start, end in zip(self.schedule, self.starts, self.ends, strict=True):
            changes[start].append((copy, 1))
            changes[end].append((copy, -1))
        for start, end in pairwise(sorted({0, *changes, *cuts})):
            for (job, machine, _), sign in changes.get(start, ()):
                self.hold((limit.needs[job] for limit in self.limits), machine, sign)
            yield start, end

    def obstacle(self, demand: _Demand) -> tuple[Cause, int]:
        """What keeps a ready copy from starting now, and the machine on which it comes nearest to that."""
        found = []
        for machine in demand.machines:
            asked = zip(self.limits, self.rooms, demand.needs, strict=True)
            if not (short := [limit.name for limit, rooms, need in asked if need > rooms[limit.scopes[machine]]]):
                return UNSEEN, machine
            first, *also = sorted(dict.fromkeys(short), key=lambda name: name == CORES)
            found.append((CORE if first == CORES else Cause("resource", first, tuple(also)), machine))
        return min(found, key=lambda own: (own[0] != CORE, len(own[0].also)))

    def idle_cores(self) -> Fraction:
        """The free machines, or fewer if jobs hold some of them as further cores."""
        pairs = zip(self.limits, self.rooms, strict=True)
        return min(sum(rooms) * limit.unit for limit, rooms in pairs if limit.name == CORES)


def last_chain(instance: Instance, schedule: Schedule) -> tuple[ChainStep, ...]:
    """The chain that ended last, from its first job on, and what each of its jobs waited for."""
    replay, links = _Replay(instance, schedule), []
    copy: int | None = max(range(len(schedule)), key=lambda own: (replay.ends[own], instance.rank[schedule[own].job]))
    while copy is not None:
        ready, supplier = replay.last_input(copy)
        links.append((copy, ready))
        copy = supplier
    stretches, time = replay.stretches(ready for _, ready in links), replay.clock.time
    steps = []
    now: Ticks = 0
    for copy, ready in reversed(links):
        waits: dict[Cause, Ticks] = defaultdict(int)
        demand = replay.demand(copy)
        while now < replay.ends[copy]:
            start, now = next(stretches)
            if start < replay.starts[copy]:
                waits[INPUT if start < ready else replay.obstacle(demand)[0]] += now - start
        parts = totals((cause, time(ticks)) for cause, ticks in waits.items())
        steps.append(ChainStep(instance.jobs[schedule[copy].job], schedule[copy].start, time(now), parts))
    return tuple(steps)


def idle_spans(instance: Instance, schedule: Schedule) -> list[IdleSpan]:
    """The stretches in which cores were idle, each with the causes."""
    replay, spans = _Replay(instance, schedule), list[IdleSpan]()
    changes = defaultdict(list)
    for copy, (start, end) in enumerate(zip(replay.starts, replay.ends, strict=True)):
        if (ready := replay.last_input(copy)[0]) < start < end:
            changes[ready].append((demand := replay.demand(copy), 1))
            changes[start].append((demand, -1))
    waiting: Counter[_Demand] = Counter()
    for start, end in replay.stretches(changes):
        for demand, change in changes.get(start, ()):
            waiting[demand] += change
            if not waiting[demand]:
                del waiting[demand]
        if cores := _idle_causes(replay, dict(islice(waiting.items(), MOST_DEMANDS))):
            since = replay.clock.time(start)
            if spans and spans[-1][1:] == (since, cores):
                since = spans.pop().start
            spans.append(IdleSpan(since, replay.clock.time(end), cores))
    return spans


def _idle_causes(replay: _Replay, waiting: dict[_Demand, int]) -> Parts:
    """Each ready copy accounts for the cores that it would fill. Those that could start together come first."""
    if not (idle := replay.idle_cores()):
        return ()
    started, blocked, parts = [], [], []
    for demand, count in waiting.items():
        while count and (found := replay.obstacle(demand))[0] == UNSEEN:
            replay.hold(demand.needs, found[1])
            started.append((demand, found[1]))
            count -= 1
        if count:
            blocked.append((found[0]._replace(also=()), count * demand.cores))
    for demand, machine in started:
        replay.hold(demand.needs, machine, -1)
    for cause, cores in (*((UNSEEN, demand.cores) for demand, _ in started), *blocked, (INPUT, idle)):
        parts.append((cause, min(cores, idle)))
        idle -= parts[-1][1]
    return totals(parts)
