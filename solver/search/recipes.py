"""The quick schedules from which annealing starts: recipes for list scheduling, and whole components."""

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.search.graph import BITS, NEVER, Graph
from dagcert.solver.search.listing import bottom_levels


class Recipe(NamedTuple):
    """The arguments of `list_schedule`."""

    order: Ints
    hosts: Ints
    depth: int
    thrift: float


class Recipes:
    """An endless supply: the usual ones first, then random ones."""

    def __init__(self, graph: Graph, rng: random.Random) -> None:
        self.graph, self.rng = graph, rng
        self.noise_source = np.random.default_rng(rng.getrandbits(62))
        self.hosts = np.arange(len(graph.shape))
        paces = graph.paces[np.unique(graph.model, return_index=True)[1]]
        self.is_related = all(
            np.array_equal(times, graph.sizes * pace) for times, pace in zip(graph.times.T, paces, strict=True)
        )
        self.is_plain = self.is_related and len(graph.latencies) == 1 and len(self.hosts) == len(graph.paces)

    def __iter__(self) -> Iterator[Recipe]:
        graph, rng, hosts = self.graph, self.rng, self.hosts
        yield Recipe(self._order(hosts, 0.5), hosts, 8, 0.0)
        yield Recipe(self._order(hosts, 1.0), hosts, 0, 0.0)
        yield Recipe(self._order(hosts, 0.0), hosts, 8, 0.5)
        if not self.is_plain:
            yield Recipe(self._ranked(self._mean_times(hosts), self._mean_transfers(hosts)), hosts, 0, 0.0)  # HEFT
        paces = graph.paces[graph.host_start[:-1]]
        fewer = {count for count in range(1, len(hosts)) if paces[count] > 1.3 * paces[count - 1]}
        for count in sorted(fewer | {len(hosts) >> halvings for halvings in range(1, len(hosts).bit_length())})[::-1]:
            yield Recipe(self._order(hosts[:count], 0.5), hosts[:count], 8, 0.2)
        while True:
            count = len(hosts) if rng.random() < 0.5 else rng.randint(1, len(hosts))
            some = (hosts if self.is_plain or rng.random() < 0.5 else self._around_a_host())[:count]
            depth, thrift = rng.choice([0, 2, 8, 24]), rng.choice([0.0, 0.0, 0.2, 0.5, 1.0])
            yield Recipe(self._order(some, rng.random(), 0.4 * rng.random()), some, depth, thrift)

    def _around_a_host(self) -> Ints:
        """The hosts by their distance from a random one, which is more often a strong one."""
        graph = self.graph
        strength = np.bincount(graph.host, 1 / graph.paces)
        (centre,) = self.rng.choices(range(len(strength)), strength.tolist())
        sites = graph.site[graph.host_start[:-1]]
        links = graph.latencies + graph.data.sum() / max(1, len(graph.data)) * graph.slownesses
        distance = links[sites[centre], sites] + links[sites, sites[centre]]
        distance[centre] = -1
        return np.lexsort((-strength, distance))

    def _machines(self, hosts: Ints) -> Ints:
        chosen = np.zeros(len(self.hosts), bool)
        chosen[hosts] = True
        return np.flatnonzero(chosen[self.graph.host])

    def _mean_times(self, hosts: Ints) -> Floats:
        """Each job's mean over the machines of the hosts that it may use, or else its least time."""
        graph = self.graph
        weights = np.bincount(graph.model[self._machines(hosts)], minlength=graph.times.shape[1]) * (
            graph.times < NEVER
        )
        counts = weights.sum(axis=1)
        return np.where(counts, (weights * graph.times).sum(axis=1) / np.maximum(counts, 1), graph.sizes)

    def _mean_transfers(self, hosts: Ints) -> Floats:
        """Each edge's transfer over the mean link between the hosts."""
        graph = self.graph
        sites = np.bincount(graph.site[graph.host_start[hosts]], minlength=len(graph.latencies))
        pairs = np.outer(sites, sites) - np.diag(sites)
        shares = pairs / max(1, pairs.sum())
        latency, slowness = float((shares * graph.latencies).sum()), float((shares * graph.slownesses).sum())
        return graph.delays + latency + graph.data * slowness

    def _order(self, hosts: Ints, transfer_weight: float, noise: float = 0.0) -> Ints:
        """The jobs by their upward rank, on times between the least and the mean."""
        graph, power = self.graph, self.rng.random() if noise else 0.5
        if self.is_related:
            times = graph.sizes * graph.paces[self._machines(hosts)].mean() ** power
        else:
            times = graph.sizes ** (1 - power) * self._mean_times(hosts) ** power
        times *= self.noise_source.lognormal(0, noise, len(times))
        return self._ranked(times, transfer_weight * self._mean_transfers(hosts))

    def _ranked(self, times: Floats, transfers: Floats) -> Ints:
        levels = np.zeros(len(times))
        bottom_levels(self.graph, times, transfers, levels)
        return np.argsort(-levels, kind="stable")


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
