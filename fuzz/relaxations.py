"""How a forged bound groups the machines: as the solver did, or at random."""

import math
from collections.abc import Iterable
from fractions import Fraction
from random import Random
from typing import NamedTuple

from dagcert.certify.bounds.grid import Grid
from dagcert.certify.documents import Document, exact, parse_number
from dagcert.fuzz.definitions import run_time
from dagcert.fuzz.truth import sped_up
from dagcert.solver.model import Instance


class Relaxation(NamedTuple):
    """No true claim on these pools exceeds what holds of `instance`, and every claim is a multiple of `tick`.

    `keys` state the pools in a bound, and `labels` name each in a claim. `speeds` are what a pool's time is worth.
    """

    instance: Instance
    tick: Fraction
    pools: list[list[int]]
    keys: Document
    labels: list[Document]
    speeds: list[Fraction]


def _grain(values: Iterable[Fraction]) -> Fraction:
    times = list(values)
    scale = math.lcm(*(time.denominator for time in times))
    return Fraction(math.gcd(*(int(time * scale) for time in times)), scale)


def in_classes(instance: Instance, bound: Document, rng: Random | None) -> Relaxation:
    """A plain instance in the speed classes of a bound, or in fewer and faster ones."""
    tops = [parse_number(top) for top in bound["speeds"]]
    if rng:
        tops = [top for top in tops[:-1] if rng.random() < 0.5] + [tops[-1] * rng.choice((1, 2))]
    fast = sped_up(instance, tops)
    tick = _grain([*(size / top for size in fast.sizes for top in tops), *(edge.delay for edge in fast.edges)])
    pools = [[machine for machine, speed in enumerate(fast.speeds) if speed == top] for top in tops]
    spelled = [exact(top) for top in tops]
    return Relaxation(fast, tick, pools, {"speeds": spelled}, [{"speed": top} for top in spelled], tops)


def _partition(machines: int, rng: Random) -> list[list[int]]:
    """One machine per pool, where the rules are tightest, or any other partition. Neither is in any order."""
    order = rng.sample(range(machines), machines)
    labels = list(range(machines)) if rng.random() < 0.5 else [rng.randrange(machines) for _ in order]
    return [[machine for machine in order if labels[machine] == label] for label in sorted(set(labels))]


def _speed(instance: Instance, pool: list[int]) -> Fraction:
    """The inverse of the mean time in a pool."""
    times = [time for job in range(len(instance.jobs)) for i in pool if (time := run_time(instance, job, i))]
    return Fraction(len(times)) / (sum(times) or 1)


def in_pools(instance: Instance, bound: Document, rng: Random | None) -> Relaxation:
    """A platform in the pools of a bound, or in random ones."""
    pools = [[instance.machines.index(name) for name in pool] for pool in bound["pools"]]
    if rng:
        pools = _partition(len(instance.machines), rng)
    keys = {"pools": [[instance.machines[machine] for machine in pool] for pool in pools]}
    labels: list[Document] = [{"pool": index} for index in range(len(pools))]
    speeds = [_speed(instance, pool) for pool in pools]
    return Relaxation(instance, Grid(instance, pools).tick, pools, keys, labels, speeds)
