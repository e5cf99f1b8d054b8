"""Instances of 20 to 60 jobs whose numbers have 16 digits, as generators and profilers write them.

Their exact ticks fit no machine word, so the solver works on floats and on coarser clocks, and they are large enough
for lags and cases to matter. Hypothesis would shrink toward short numbers, so these come from a plain random source.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from random import Random

from dagcert.fuzz.space import Space
from dagcert.solver.derived import simplest
from dagcert.solver.model import Edge, Instance
from dagcert.solver.network import Link
from dagcert.solver.resources import Resource

FEWEST_JOBS, MOST_JOBS = 20, 60

Pairs = set[tuple[int, int]]


def _number(rng: Random, low: float, high: float) -> Fraction:
    return Fraction(repr(rng.uniform(low, high)))


def _forks_and_joins(rng: Random, jobs: int) -> Pairs:
    pairs, fork = Pairs(), 0
    while (join := min(jobs - 1, fork + rng.randint(3, 14))) > fork:
        pairs |= {pair for job in range(fork + 1, join) for pair in ((fork, job), (job, join))}
        fork = join
    return pairs


def _layers(rng: Random, jobs: int) -> Pairs:
    pairs, widest, layer = Pairs(), rng.choice([4, 6, 10]), range(0)
    while layer.stop < jobs:
        before, layer = layer, range(layer.stop, min(jobs, layer.stop + rng.randint(1, widest)))
        pairs |= {(source, job) for job in layer for source in rng.sample(before, min(len(before), rng.randint(1, 4)))}
    return pairs


def _scattered(rng: Random, jobs: int) -> Pairs:
    reach = rng.choice([4, 12, jobs])
    return {(rng.randrange(max(0, job - reach), job), job) for job in range(1, jobs) for _ in range(rng.randint(1, 2))}


def _on_platform(rng: Random, instance: Instance, features: tuple[str, ...]) -> Instance:
    machines = instance.machines
    if "hosts" in features:
        instance = replace(
            instance, hosts=tuple(f"h{index // rng.choice([2, 2, 3])}" for index in range(len(machines)))
        )
    if "links" in features:
        links = {ends: Link(_number(rng, 0, 2), 1 / _number(rng, 1, 9)) for ends in permutations(machines, 2)}
        data = {edge[:2]: _number(rng, 0, 20) for edge in instance.edges}
        instance = replace(instance, links=links, data=data)
    if "times" in features:
        times = {
            job: {name: None if rng.random() < 0.1 else _number(rng, 0.5, 10) for name in machines[1:]}
            for job in range(len(instance.jobs))
            if rng.random() < 0.7
        }
        instance = replace(instance, times=times)
    return _with_resources(rng, instance) if "resources" in features else instance


def _with_resources(rng: Random, instance: Instance) -> Instance:
    """Every job fits the first machine's host, which has the most memory."""
    if not instance.hosts:
        width = rng.choice([2, len(instance.machines)])
        instance = replace(instance, hosts=tuple(f"h{index // width}" for index in range(len(instance.machines))))
    jobs, widest = range(len(instance.jobs)), rng.choice([1, instance.hosts.count("h0")])
    resources = {
        "memory": Resource(_number(rng, 4, 12), True, (("h0", _number(rng, 8, 16)),)),
        "licence": Resource(_number(rng, 8, 20)),
    }
    needs = {job: {name: _number(rng, 0, 8) for name in resources if rng.random() < 0.6} for job in jobs}
    cores = {job: rng.choice([Fraction(widest), _number(rng, 0, widest)]) for job in jobs if rng.random() < 0.3}
    return replace(instance, resources=resources, needs=needs, cores=cores)


def long_instance(seed: int, space: Space) -> Instance:
    """An instance with some or none of the space's features. The space's limit on jobs does not apply."""
    rng = Random(seed)
    jobs, machines = rng.randint(FEWEST_JOBS, MOST_JOBS), rng.randint(min(2, space.max_machines), space.max_machines)
    pairs = rng.choice([_forks_and_joins, _layers, _layers, _scattered])(rng, jobs)
    models = [_number(rng, 0.5, 3) for _ in range(1 if space.equal_speeds else rng.choice([1, 2, 3, machines]))]
    delays = [_number(rng, 0, rng.choice([2, 10, 30])) for _ in range(1 if space.one_delay else rng.choice([1, jobs]))]
    plain = Instance(
        tuple(f"j{job}" for job in range(jobs)),
        tuple(_number(rng, 0.5, 10) for _ in range(jobs)),
        tuple(f"m{machine}" for machine in range(machines)),
        tuple(models[machine % len(models)] for machine in range(machines)),
        tuple(Edge(*pair, rng.choice(delays)) for pair in sorted(pairs)),
    )
    instance = simplest(_on_platform(rng, plain, tuple(own for own in space.platform if rng.random() < 0.4)))
    return instance if space.holds(instance) else plain
