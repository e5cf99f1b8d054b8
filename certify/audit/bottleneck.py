"""The two plain reasons why a schedule cannot be shorter, in exact figures."""

import math
from fractions import Fraction
from typing import Literal, NamedTuple

from dagcert.solver.model import Instance, whole_numbers


class Bottleneck(NamedTuple):
    """Two lower bounds that leave transfers aside.

    `chain` has the jobs of a longest path, which takes `chain_time` with each on its fastest machine. `capacity_time`
    is how long all the work takes if no machine is ever idle. On like machines it is rounded up to the unit of the
    jobs' times, as the busiest one has a whole number of those.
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
    jobs = range(len(instance.jobs))
    samples = instance.model_examples

    def least(job: int, weighted: bool) -> Fraction:
        times = ((instance.duration(job, machine), instance.speeds[machine]) for machine in samples)
        return min(time * speed if weighted else time for time, speed in times if time is not None)

    fastest = max(instance.speeds)
    lengths, unit = whole_numbers(
        [least(j, False) if j in instance.times else instance.sizes[j] / fastest for j in jobs]
    )
    work = sum(least(job, True) if job in instance.times else instance.sizes[job] for job in jobs)
    ends = [0] * len(jobs)
    for job in instance.order:
        ends[job] = lengths[job] + max((ends[earlier] for earlier in instance.predecessors[job]), default=0)
    chain = [max(reversed(instance.order), key=ends.__getitem__)]
    while earlier := instance.predecessors[chain[-1]]:
        chain.append(max(earlier, key=ends.__getitem__))
    names = tuple(instance.jobs[job] for job in reversed(chain))
    capacity = work / sum(instance.speeds, Fraction(0))
    return Bottleneck(
        names, ends[chain[0]] * unit, math.ceil(capacity / unit) * unit if len(samples) == 1 else capacity
    )
