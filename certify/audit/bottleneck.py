"""The two plain reasons why a schedule cannot be shorter, and what more machines would allow, in exact figures.

That the capacity gives the bound does not show that more machines help, since using them may cost more in transfers
than it gains. Only a schedule shows that, and `unhindered_time` is the length of one.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from dagcert.solver.model import Instance, whole_numbers
from dagcert.solver.network import ZERO, Link


class Bottleneck(NamedTuple):
    """Two lower bounds that leave transfers aside.

    `chain` has the jobs of a longest path, which takes `chain_time` with each on its fastest machine. `capacity_time`
    is how long all the work takes if no machine is ever idle. On like machines the busiest one works for a whole
    number of the unit of the jobs' times, so it is rounded up to that, if it then exceeds the longest job. Rounding
    that only reaches one job's time says nothing of the machines: it does so on any number of them.
    """

    chain: tuple[str, ...]
    chain_time: Fraction
    capacity_time: Fraction

    def binds(self, bound: Fraction) -> Literal["chain", "capacity", "both", "neither"]:
        """Which of the two gives the whole of a lower bound by itself."""
        if self.chain_time >= bound:
            return "both" if self.capacity_time >= bound else "chain"
        return "capacity" if self.capacity_time >= bound else "neither"


def bottleneck(instance: Instance) -> Bottleneck:
    """The longest chain and the time that the machines' capacity allows."""
    lengths, unit = whole_numbers(_shortest_times(instance))
    ends = _earliest_ends(instance, lengths, [0] * len(instance.edges))
    chain = [max(reversed(instance.order), key=ends.__getitem__)]
    while earlier := instance.predecessors[chain[-1]]:
        chain.append(max(earlier, key=ends.__getitem__))
    capacity = sum((_least_work(instance, job) for job in instance.order), ZERO) / sum(instance.speeds)
    if len(instance.model_examples) == 1 and (units := math.ceil(capacity / unit)) > max(lengths):
        capacity = units * unit
    return Bottleneck(tuple(instance.jobs[job] for job in reversed(chain)), ends[chain[0]] * unit, capacity)


def unhindered_time(instance: Instance) -> Fraction:
    """A makespan that enough further machines like the instance's allow, over links no worse than its own.

    Each job gets a machine of its own, of the model that suits it best. Each edge pays its delay, with the worst
    latency and the worst bandwidth of any link. Without transfers this is the longest chain's time.
    """
    links = (instance.default_link, *instance.links.values())
    worst = Link(max(link.latency or ZERO for link in links), max(link.slowness or ZERO for link in links))
    cargoes, cargo_of = instance.cargoes
    numbers, unit = whole_numbers([*(cargo.over(worst) for cargo in cargoes), *_shortest_times(instance)])
    return max(_earliest_ends(instance, numbers[len(cargoes) :], [numbers[cargo] for cargo in cargo_of])) * unit


def _choices(instance: Instance, job: int) -> list[tuple[Fraction, Fraction]]:
    """A job's time and the machine's speed, on each model that it may use."""
    pairs = ((instance.duration(job, machine), instance.speeds[machine]) for machine in instance.model_examples)
    return [(time, speed) for time, speed in pairs if time is not None]


def _shortest_times(instance: Instance) -> list[Fraction]:
    fastest = max(instance.speeds)
    return [
        min(_choices(instance, job))[0] if job in instance.times else size / fastest
        for job, size in enumerate(instance.sizes)
    ]


def _least_work(instance: Instance, job: int) -> Fraction:
    if job not in instance.times:
        return instance.sizes[job]
    return min(time * speed for time, speed in _choices(instance, job))


def _earliest_ends(instance: Instance, lengths: Sequence[int], transfers: Sequence[int]) -> list[int]:
    """When each job ends if it waits only for its inputs. `transfers` has an entry per edge."""
    ends = list(lengths)
    for (source, target, _), transfer in sorted(
        zip(instance.edges, transfers, strict=True), key=lambda pair: instance.rank[pair[0].source]
    ):
        ends[target] = max(ends[target], ends[source] + transfer + lengths[target])
    return ends
