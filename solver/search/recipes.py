"""The quick schedules from which annealing starts: recipes for list scheduling, and whole components.

A list schedule is cheap, and which order and charges suit a graph is hard to foresee, so many are tried. The order is
by upward rank, the longest path from a job to the end, so that urgent jobs choose first. Fixed recipes cover the known
cases: deep duplication, HEFT, and fewer hosts for long delays. Later ones are random, or mix the best so far with a
random one.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, cached_property

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled
from dagcert.solver.search.first import add_paths
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph, is_plain, mean, mean_transfers, mirrored
from dagcert.solver.search.listing import Recipe, list_schedule

compiled_paths = compiled(add_paths)


class Recipes:
    """An endless supply: the usual ones first, then random ones and variations of the best."""

    def __init__(self, graph: Graph, rng: random.Random, has_time_for: Callable[[int], bool] = lambda _: True) -> None:
        self.graph, self.rng, self.has_time_for = graph, rng, has_time_for
        self.noise_source = np.random.default_rng(rng.getrandbits(62))
        self.hosts = np.arange(len(graph.shape))
        self.is_related, self.is_plain = not len(graph.loads), is_plain(graph)
        self._walk = cache(lambda backward: depth_first(self._mirror if backward else graph))
        self.best: Recipe | None = None
        self.shortest = NEVER

    def __iter__(self) -> Iterator[Recipe]:
        graph, rng, hosts = self.graph, self.rng, self.hosts
        yield Recipe(hosts, 24, 0.0, 0.5)
        yield Recipe(hosts, 0, 0.0, 1.0, mean_weight=0.5 if self.is_plain else 1.0)  # HEFT
        yield Recipe(hosts, 8, 0.5, 0.0)
        yield Recipe(hosts, 8, 0.2, 0.5, affinity=0.3)
        yield Recipe(hosts, 8, 0.2, 0.5, affinity=0.3, locality=10.0)
        if not self.is_plain:
            yield Recipe(hosts, 8, 0.0, 1.0, foresight=1.0)
            yield Recipe(hosts, 0, 0.0, 1.0, backward=True)
        paces = graph.paces[graph.host_start[:-1]]
        fewer = {count for count in range(1, len(hosts)) if paces[count] > 1.3 * paces[count - 1]}
        for count in sorted(fewer | {len(hosts) >> halvings for halvings in range(1, len(hosts).bit_length())})[::-1]:
            yield Recipe(hosts[:count], 8, 0.2, 0.5)
            yield Recipe(hosts[:count], 0, 0.0, 0.5, loyalty=3.0)
        while True:
            count = len(hosts) if rng.random() < 0.5 else rng.randint(1, len(hosts))
            depth, thrift = rng.choice([0, 2, 8, 24]), rng.choice([0.0, 0.0, 0.2, 0.5, 1.0])
            recipe = Recipe(hosts[:count], depth, thrift, rng.random(), 0.4 * rng.random(), rng.random())
            recipe = recipe._replace(
                draws=self.noise_source.normal(size=len(graph.sizes)),
                affinity=rng.choice([0.0, 0.02, 0.6]) * rng.random(),
                locality=rng.choice([0.0, 20.0]) * rng.random(),
                loyalty=rng.choice([0.0, 0.0, 0.0, 0.0, 0.3, 3.0]) * rng.random(),
            )
            if not self.is_plain:
                recipe = recipe._replace(
                    hosts=(hosts if rng.random() < 0.5 else self._around_a_host())[:count],
                    foresight=rng.random() if rng.random() < 0.5 else 0.0,
                    economy=0.0 if self.is_related else rng.choice([0.0, 0.3, 1.0, 3.0]),
                    backward=rng.random() < 0.4,
                )
            yield self._varied(self.best, recipe) if self.best and rng.random() < 0.6 else recipe

    def _varied(self, best: Recipe, other: Recipe) -> Recipe:
        """The best recipe with some of another's settings, and of its draws."""
        mixed = Recipe._make(new if self.rng.random() < 0.3 else old for old, new in zip(best, other, strict=True))
        is_new = self.noise_source.random(len(self.graph.sizes)) < self.rng.choice([0.03, 0.1, 0.3])
        return mixed._replace(draws=np.where(is_new, other.draws, mixed.draws))

    def rate(self, recipe: Recipe, makespan: float) -> None:
        """Learn what a recipe gave."""
        if makespan <= self.shortest:
            self.best, self.shortest = recipe, makespan

    def follow(self, recipe: Recipe, duplication: bool) -> tuple[Ints, int]:
        """The sequence that a recipe gives, and the work done."""
        graph = self._mirror if recipe.backward else self.graph
        if recipe.backward or not duplication:
            recipe = recipe._replace(depth=0)
        transfers = mean_transfers(graph, recipe.hosts)
        order = self._order(graph, recipe, transfers)
        homes = strips(graph, self._walk(recipe.backward), recipe.hosts) if recipe.loyalty else None
        codes, work = list_schedule(graph, order, recipe, mean(transfers), homes, self.has_time_for)
        if recipe.backward:
            codes = ((len(order) - 1 - (codes >> BITS)) << BITS | codes & MASK)[::-1].copy()
        return codes, work

    @cached_property
    def _mirror(self) -> Graph:
        return mirrored(self.graph)

    def _order(self, graph: Graph, recipe: Recipe, transfers: Floats) -> Ints:
        machines = np.flatnonzero(np.bincount(recipe.hosts, minlength=len(graph.shape))[graph.host])
        weight = recipe.mean_weight
        if self.is_related:
            times = graph.sizes * graph.paces[machines].mean() ** weight
        else:
            times = graph.sizes ** (1 - weight) * _mean_times(graph, machines) ** weight
        times *= np.exp(recipe.noise * recipe.draws)
        levels = np.zeros(len(times))
        compiled_paths(graph.input_start, graph.inputs, times, recipe.transfer_weight * transfers, levels)
        if recipe.locality:
            level = 1 + recipe.transfer_weight * mean(transfers)
            levels -= recipe.locality * level * self._walk(recipe.backward) / len(levels)
        return np.argsort(-levels, kind="stable")

    def _around_a_host(self) -> Ints:
        """The hosts by their distance from a random one, which is more often a strong one."""
        graph = self.graph
        strength = np.bincount(graph.host, 1 / graph.paces)
        (centre,) = self.rng.choices(range(len(strength)), strength.tolist())
        sites = graph.site[graph.host_start[:-1]]
        links = graph.latencies + mean(graph.data) * graph.slownesses
        distance = links[sites[centre], sites] + links[sites, sites[centre]]
        distance[centre] = -1
        return np.lexsort((-strength, distance))


def depth_first(graph: Graph) -> Ints:
    """Each job's place in the topological order that finishes one job's ancestors before it turns to another's."""
    starts, inputs = graph.input_start.tolist(), graph.inputs.tolist()
    seen, order = set[int](), list[int]()
    stack = [(job, False) for job in range(len(graph.sizes))]
    while stack:
        job, is_ready = stack.pop()
        if is_ready:
            order.append(job)
        elif job not in seen:
            seen.add(job)
            stack.append((job, True))
            stack.extend((source, False) for source in reversed(inputs[starts[job] : starts[job + 1]]))
    return np.argsort(order)


def strips(graph: Graph, places: Ints, hosts: Ints) -> Ints:
    """A host for each job: an order of the jobs is cut into one stretch per host, with work to match its strength."""
    sizes = graph.sizes[np.argsort(places)]
    strengths = np.cumsum(np.bincount(graph.host, 1 / graph.paces)[hosts])
    borders = strengths[:-1] / strengths[-1] * sizes.sum()
    return hosts[np.searchsorted(borders, np.cumsum(sizes) - sizes / 2)][places]


def _mean_times(graph: Graph, machines: Ints) -> Floats:
    """Each job's mean over those of the machines that it may use, or else its least time."""
    weights = np.bincount(graph.model[machines], minlength=graph.times.shape[1]) * (graph.times < NEVER)
    counts = weights.sum(axis=1)
    return np.where(counts, (weights * graph.times).sum(axis=1) / np.maximum(counts, 1), graph.sizes)


def by_components(graph: Graph) -> Ints:
    """Each connected component on one machine: the largest first, each where it ends soonest. Nothing is sent.

    Where no machine may run a whole component, its jobs go to their fastest.
    networkx could find the components, but takes longer to load than this takes to run.
    """
    leaders = list(range(len(graph.sizes)))

    def leader(job: int) -> int:
        while leaders[job] != job:
            leaders[job] = job = leaders[leaders[job]]
        return job

    targets = np.repeat(np.arange(len(graph.sizes)), np.diff(graph.input_start))
    for source, target in zip(graph.inputs.tolist(), targets.tolist(), strict=True):
        leaders[leader(target)] = leader(source)
    members = defaultdict(list)
    for job in range(len(leaders)):
        members[leader(job)].append(job)
    free, codes = np.zeros(len(graph.paces)), np.arange(len(graph.sizes), dtype=np.int64) << BITS
    for _, part in sorted(((graph.sizes[part].sum(), part) for part in members.values()), reverse=True):
        ends = free + graph.times[part].sum(axis=0)[graph.model]
        machine = ends.argmin()
        if ends[machine] < NEVER:
            free[machine] = ends[machine]
            codes[part] |= machine
        else:
            codes[part] |= graph.fastest[part]
    return codes
