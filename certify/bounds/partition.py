"""Choosing the pools. Every partition of the machines is sound; a good one keeps unlike machines apart."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np

from dagcert.solver.model import Instance
from dagcert.solver.network import Link
from dagcert.solver.speed_classes import speed_classes

CLASSES = 5  # on a plain instance
MOST_POOLS = 64
PAIR_STEPS = 2_000_000  # the path rule looks at every pair of pools for every edge
SAMPLED_JOBS = 200


def _by_speed(instance: Instance) -> list[list[int]]:
    tops = [speed_class.top for speed_class in speed_classes(instance.speeds, CLASSES)]
    pools: list[list[int]] = [[] for _ in tops]
    for machine, speed in enumerate(instance.speeds):
        pools[next(index for index, top in enumerate(tops) if speed <= top)].append(machine)
    return pools


def _look_alikes(instance: Instance) -> list[list[int]]:
    """Machines of one model, on hosts with the same contents, whose links are the same but for their order."""
    network, models = instance.network, instance.models
    contents: dict[int, Counter[int]] = defaultdict(Counter)
    for host, model in zip(network.host, models, strict=True):
        contents[host][model] += 1
    index, everyone = {link: number for number, link in enumerate(network.links)}, [range(len(models))]
    outward, inward = network.between(network.by_site, everyone), network.between(everyone, network.by_site)
    links = [
        tuple(frozenset(map(index.__getitem__, own)) for own in (outward.get((site, 0), ()), inward.get((0, site), ())))
        for site in range(network.sites)
    ]
    sorts = {host: frozenset(own.items()) for host, own in contents.items()}
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for machine, (model, host, site) in enumerate(zip(models, network.host, network.site, strict=True)):
        groups[model, sorts[host], links[site]].append(machine)
    return list(groups.values())


def _logarithm(value: Fraction | None) -> float:
    """Far out for a job that may not run or takes no time, but not so far that nothing else counts."""
    if not value:
        return 30.0 if value is None else -30.0
    return math.log(value.numerator) - math.log(value.denominator)


def _traits(instance: Instance, machine: int, cores: int, inward: Sequence[Link]) -> list[float]:
    """Numbers that are close for two machines if little is lost by putting them into one pool."""
    jobs = range(0, len(instance.jobs), 1 + len(instance.jobs) // SAMPLED_JOBS)
    times = [_logarithm(instance.duration(job, machine)) / math.sqrt(len(jobs)) for job in jobs]
    slowness = min((link.slowness or Fraction(0) for link in inward), default=Fraction(0))
    return [*times, _logarithm(slowness) / 4, math.log(cores) / 4]


def _merged(instance: Instance, groups: Sequence[list[int]], most: int) -> list[list[int]]:
    """Pick centres that lie far apart, and give each group to the nearest."""
    network, cores = instance.network, Counter(instance.network.host)
    inward = network.between([range(len(instance.machines))], [group[:1] for group in groups])
    points = np.array(
        [
            _traits(instance, group[0], cores[network.host[group[0]]], inward.get((0, place), ()))
            for place, group in enumerate(groups)
        ]
    )
    distances = [np.linalg.norm(points - points[points.sum(axis=1).argmin()], axis=1)]
    while len(distances) < most:
        distances.append(np.linalg.norm(points - points[np.min(distances, axis=0).argmax()], axis=1))
    pools: dict[int, list[int]] = defaultdict(list)
    for centre, group in zip(np.argmin(distances, axis=0).tolist(), groups, strict=True):
        pools[centre] += group
    return [sorted(pool) for pool in pools.values()]


def choose_pools(instance: Instance) -> list[list[int]]:
    """Speed classes on a plain instance. On any other, a pool per sort of machine, as far as the work allows."""
    if instance.plain:
        return _by_speed(instance)
    groups = _look_alikes(instance)
    affordable = math.isqrt(PAIR_STEPS // (len(instance.jobs) + len(instance.edges) + 100))
    most = max(CLASSES, min(affordable, MOST_POOLS if instance.times else 3 * CLASSES))
    return groups if len(groups) <= most else _merged(instance, groups, most)
