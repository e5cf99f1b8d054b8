"""The plain reasons why a schedule cannot be shorter, and what more machines would allow, in exact figures.

That the capacity gives the bound does not show that more machines help, since using them may cost more in transfers
than it gains. Only a schedule shows that, and `unhindered_time` is the length of one.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from dagcert.certify.audit.usage import host_limits, is_per_host
from dagcert.solver.model import Instance, whole_numbers
from dagcert.solver.network import ZERO, Link
from dagcert.solver.resources import CORES, Limit, Profile


class ResourceTime(NamedTuple):
    """How long the jobs take if all of a resource is always in use. More hosts add to it only if it is `per_host`."""

    name: str
    time: Fraction
    per_host: bool


class _PlainTimes(NamedTuple):
    chain: tuple[str, ...]
    chain_time: Fraction
    capacity_time: Fraction


class Bottleneck(_PlainTimes):
    """Lower bounds that leave transfers aside. As a tuple it is `chain`, `chain_time` and `capacity_time`.

    `chain` has the jobs of a longest path, which takes `chain_time` with each on its fastest machine. `capacity_time`
    is how long all the work takes if no core is ever idle. `resources` has such a time for each resource that a job
    needs, the longest first. On like machines a shortest schedule lasts a whole number of the unit of the jobs' times,
    so these are rounded up to that, if they then exceed the longest job. Rounding that only reaches one job's time
    says nothing of the capacity: it does so with any.
    """

    resources: tuple[ResourceTime, ...] = ()

    def binds(self, bound: Fraction) -> Literal["chain", "capacity", "both", "resource", "neither"]:
        """Which gives the whole of a lower bound by itself. "both" is the chain and the machines' capacity."""
        if self.binding_resource(bound) is not None:
            return "resource"
        if self.chain_time >= bound:
            return "both" if self.capacity_time >= bound else "chain"
        return "capacity" if self.capacity_time >= bound else "neither"

    def binding_resource(self, bound: Fraction) -> str | None:
        """The resource that gives the whole of a lower bound, and more than the chain does."""
        reaching = (own for own in self.resources if own.time >= max(bound, self.capacity_time))
        return next((own.name for own in reaching if own.time > self.chain_time), None)

    @property
    def floor(self) -> Fraction:
        """What no number of further machines gets below: the time of the chain, or of a resource that all share."""
        return max([self.chain_time, *(own.time for own in self.resources if not own.per_host)])


def bottleneck(instance: Instance) -> Bottleneck:
    """The longest chain, and the times that the machines' capacity and each resource allow."""
    lengths, unit = whole_numbers(shortest_times(instance))
    ends = _earliest_ends(instance, lengths, [0] * len(instance.edges))
    chain = [max(reversed(instance.order), key=ends.__getitem__)]
    while earlier := instance.predecessors[chain[-1]]:
        chain.append(max(earlier, key=ends.__getitem__))

    def rounded(time: Fraction) -> Fraction:
        is_whole = len(instance.model_examples) == 1 and math.ceil(time / unit) > max(lengths)
        return math.ceil(time / unit) * unit if is_whole else time

    names = tuple(instance.jobs[job] for job in reversed(chain))
    found = Bottleneck(names, ends[chain[0]] * unit, rounded(_capacity_time(instance)))
    times = (
        ResourceTime(limit.name, rounded(held * unit / sum(limit.capacities)), is_per_host(instance, limit))
        for limit in instance.contested
        if limit.name != CORES and (held := sum(map(math.prod, zip(limit.needs, lengths, strict=True))))
    )
    found.resources = tuple(sorted(times, key=lambda own: -own.time))
    return found


def slack(instance: Instance) -> list[Fraction]:
    """How much longer each job could take before the longest chain grows. Like that, it leaves transfers aside."""
    lengths, unit = whole_numbers(shortest_times(instance))
    ends, tails = _earliest_ends(instance, lengths, [0] * len(instance.edges)), [0] * len(lengths)
    for job in reversed(instance.order):
        tails[job] = max((lengths[later] + tails[later] for later in instance.successors[job]), default=0)
    longest = max(ends)
    return [(longest - end - tail) * unit for end, tail in zip(ends, tails, strict=True)]


def _capacity_time(instance: Instance) -> Fraction:
    """Each job holds a machine, and also its cores. Those all count at the top speed of their host."""
    work = [_least_work(instance, job) for job in range(len(instance.jobs))]
    time = sum(work, ZERO) / sum(instance.speeds)
    if not instance.cores:
        return time
    speeds = defaultdict(list)
    for host, speed in zip(instance.network.host, instance.speeds, strict=True):
        speeds[host].append(speed)
    held = sum((own * instance.need(job, CORES) for job, own in enumerate(work)), ZERO)
    return max(time, held / sum(len(own) * max(own) for own in speeds.values()))


def unhindered_time(instance: Instance) -> Fraction:
    """A makespan that enough further hosts like the instance's allow, over links no worse than its own.

    Each job gets a host of its own, like the one that suits it best, and waits for the resources that all share. Each
    edge pays its delay, with the worst latency and the worst bandwidth of any link. Without transfers and resources
    this is the longest chain's time.
    """
    links = (instance.default_link, *instance.links.values())
    worst = Link(max(link.latency or ZERO for link in links), max(link.slowness or ZERO for link in links))
    cargoes, cargo_of = instance.cargoes
    times = _times_with_room(instance) if host_limits(instance) else shortest_times(instance)
    numbers, unit = whole_numbers([*(cargo.over(worst) for cargo in cargoes), *times])
    shared = [limit for limit in instance.contested if not is_per_host(instance, limit)]
    return max(_earliest_ends(instance, numbers[len(cargoes) :], [numbers[cargo] for cargo in cargo_of], shared)) * unit


def _times_with_room(instance: Instance) -> list[Fraction]:
    """Each job's least time on a machine whose host is large enough for it."""
    sorts = {
        (model, *(limit.capacity(machine) for limit in instance.contested)): machine
        for machine, model in enumerate(instance.models)
    }
    return [
        min(instance.duration(job, machine) or ZERO for machine in sorts.values() if instance.may_run(job, machine))
        for job in range(len(instance.jobs))
    ]


def _choices(instance: Instance, job: int) -> list[tuple[Fraction, Fraction]]:
    """A job's time and the machine's speed, on each model that it may use."""
    pairs = ((instance.duration(job, machine), instance.speeds[machine]) for machine in instance.model_examples)
    return [(time, speed) for time, speed in pairs if time is not None]


def shortest_times(instance: Instance) -> list[Fraction]:
    """Each job's time on its fastest machine."""
    fastest = max(instance.speeds)
    return [
        min(_choices(instance, job))[0] if job in instance.times else size / fastest
        for job, size in enumerate(instance.sizes)
    ]


def _least_work(instance: Instance, job: int) -> Fraction:
    if job not in instance.times:
        return instance.sizes[job]
    return min(time * speed for time, speed in _choices(instance, job))


def _earliest_ends(
    instance: Instance, lengths: Sequence[int], transfers: Sequence[int], shared: Sequence[Limit] = ()
) -> list[int]:
    """When each job ends if it waits only for its inputs and for these limits. `transfers` has an entry per edge.

    A limit serves the jobs in the order in which they get ready.
    """
    outputs: list[list[tuple[int, int]]] = [[] for _ in lengths]
    for (source, target, _), transfer in zip(instance.edges, transfers, strict=True):
        outputs[source].append((target, transfer))
    waiting, arrivals, ends = list(map(len, instance.predecessors)), [0] * len(lengths), [0] * len(lengths)
    ready = [(0, job) for job, count in enumerate(waiting) if not count]
    profiles, served = [Profile(limit.capacities[0]) for limit in shared], [0] * len(shared)
    while ready:
        start, job = heapq.heappop(ready)
        held = [(place, limit.needs[job]) for place, limit in enumerate(shared) if limit.needs[job] and lengths[job]]
        for place, need in held:  # after the last start, room that is there once stays
            start = int(profiles[place].first_fit(max(start, served[place]), lengths[job], need))
        ends[job] = start + lengths[job]
        for place, need in held:
            profiles[place].take(start, ends[job], need)
            served[place] = start
        for target, transfer in outputs[job]:
            arrivals[target] = max(arrivals[target], ends[job] + transfer)
            waiting[target] -= 1
            if not waiting[target]:
                heapq.heappush(ready, (arrivals[target], target))
    return ends
