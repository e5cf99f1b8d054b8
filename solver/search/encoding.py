"""Between an exact instance and the search's arrays."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.model import Instance
from dagcert.solver.network import ZERO, numbered
from dagcert.solver.search.graph import BITS, MASK, NEVER, Graph
from dagcert.solver.search.packing.problem import WORD, Capacities, Problem, in_ticks
from dagcert.solver.timing import Clock

MAX_CELLS = 20_000_000  # of a table over jobs and machines; past it, the slowest machines are left idle
MAX_SITES = 1000  # the same for the tables of links, over pairs of sites
LONGEST = 10**30  # times are clipped to this many units, and those above 0 to its inverse


class Encoding:
    """Translates between an instance and the search's arrays. `unit` is the time that counts as 1.

    Machines are of one model here only if they also have the same capacities, and a job that does not fit has no time.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        network = instance.network
        self._site = network.site if len(network.links) > 1 else (0,) * len(instance.machines)
        self._models = instance.models
        if limits := instance.contested:
            self._models = numbered([(own, *(at.capacity(i) for at in limits)) for i, own in enumerate(self._models)])
        examples = list({model: machine for machine, model in enumerate(self._models)}.values())
        stated = {job: [instance.duration(job, machine) for machine in examples] for job in instance.times}
        self._top = max(instance.speeds)
        self.unit = self._unit(list(stated.values()))
        rows = {job: [NEVER if time is None else self.scaled(time) for time in row] for job, row in stated.items()}
        sizes, paces = self._sizes_and_paces(rows, examples)
        slowness = np.array([_ratio(self._top, instance.speeds[machine]) for machine in examples])
        misfits = self._misfits(examples)
        fastest_models = {int(np.argmin(row)) for row in rows.values()}
        for job, is_misfit in misfits.items():
            row = np.array(rows[job]) if job in rows else slowness * sizes[instance.rank[job]]
            fastest_models.add(int(np.where(is_misfit & (row > 0), NEVER, row).argmin()))
        self.machines = self._worth_using(paces.tolist(), fastest_models)
        model = _ints(numbered([self._models[machine] for machine in self.machines]))
        models = list(dict.fromkeys(self._models[machine] for machine in self.machines))
        times = np.outer(sizes, slowness[models])
        for job, row in rows.items():
            times[instance.rank[job]] = [row[number] for number in models]
        for job, is_misfit in misfits.items():
            row = times[instance.rank[job]]
            row[is_misfit[models] & (row > 0)] = NEVER
        host, site, bank_end, host_start, shape = self._hosts(model.tolist())
        latencies, slownesses, parts = self._transfers()
        rank, cargoes = instance.rank, instance.cargoes[1]
        edges = sorted((rank[v], rank[u], cargo) for (u, v, _), cargo in zip(instance.edges, cargoes, strict=True))
        self.graph = Graph(
            sizes=times.min(axis=1),
            fastest=np.unique(model, return_index=True)[1][times.argmin(axis=1)],
            times=times,
            loads=(times / paces[models]).min(axis=1) if rows or misfits else np.zeros(0),
            paces=paces[models][model],
            model=model,
            host=host,
            site=site,
            bank_end=bank_end,
            host_start=host_start,
            shape=shape,
            latencies=latencies,
            slownesses=slownesses,
            input_start=_ints(accumulate((len(instance.predecessors[job]) for job in instance.order), initial=0)),
            inputs=_ints(source for _, source, _ in edges),
            delays=np.array([parts[cargo][0] for _, _, cargo in edges], dtype=np.float64),
            data=np.array([parts[cargo][1] for _, _, cargo in edges], dtype=np.float64),
            output_start=_ints(accumulate((len(instance.successors[job]) for job in instance.order), initial=0)),
            outputs=_ints(rank[target] for job in instance.order for target in instance.successors[job]),
        )

    @cached_property
    def problem(self) -> Problem:
        """The graph with the contested limits. Amounts that an integer cannot hold are rounded up, capacities too."""
        limits, order = self.instance.contested, self.instance.order
        needs = np.zeros((len(order), len(limits)), np.int64)
        scopes, capacities = np.zeros((2, len(self.machines), len(limits)), np.int64)
        for column, limit in enumerate(limits):
            total = sum(limit.needs)
            rooms = [min(total, limit.capacity(machine)) for machine in self.machines]
            most = max(rooms)
            shift = max(0, (2 * most).bit_length() - WORD)
            needs[:, column] = [-(-min(limit.needs[job], most) >> shift) for job in order]
            scopes[:, column] = numbered([limit.scopes[machine] for machine in self.machines])
            capacities[:, column] = [-(-room >> shift) for room in rooms]
        exact_scale = _ratio(self.unit, Clock(self.instance).tick)
        return in_ticks(self.graph, Capacities(needs, scopes, capacities), exact_scale)

    def _misfits(self, examples: Sequence[int]) -> dict[int, NDArray[np.bool_]]:
        """For the jobs that need more than some model has, whether that is so for each."""
        misfits: dict[int, NDArray[np.bool_]] = {}
        for limit in self.instance.contested:
            levels = sorted({limit.capacity(machine) for machine in examples})
            level = _ints(bisect_left(levels, limit.capacity(machine)) for machine in examples)
            for job, need in enumerate(limit.needs):
                if need > levels[0]:
                    misfits[job] = (level < bisect_left(levels, need)) | misfits.get(job, False)
        return misfits

    def _unit(self, stated: Sequence[Sequence[Fraction | None]]) -> Fraction:
        """The mean of the jobs' least times or, if that is 0, a time on the scale of what else there is."""
        instance = self.instance
        total = instance.size_of(job for job in instance.order if job not in instance.times) / self._top
        total += sum(min(time for time in row if time is not None) for row in stated)
        if total:
            return total / len(instance.jobs)
        return min(
            filter(None, (instance.transfer_range[1], *(time for row in stated for time in row))), default=Fraction(1)
        )

    def _sizes_and_paces(self, rows: dict[int, list[float]], examples: Sequence[int]) -> tuple[Floats, Floats]:
        """Each job's time at top speed, 0 if it has a row of times; and how slow each model is at what it may run."""
        instance = self.instance
        scale = self.unit * self._top / instance.work_unit
        sizes = np.array([0.0 if job in rows else _ratio(instance.work[job], scale) for job in instance.order])
        paces = np.array([_ratio(self._top, instance.speeds[machine]) for machine in examples])
        if rows:
            table = np.array(list(rows.values()))
            allowed, sized = table < NEVER, sizes.sum()
            taken = sized * paces + (table * allowed).sum(axis=0)
            least = sized + (table.min(axis=1, keepdims=True) * allowed).sum(axis=0)
            paces = (taken + 1e-9) / (least + 1e-9)
        return sizes, paces

    def _worth_using(self, paces: Sequence[float], needed_models: set[int]) -> list[int]:
        """The machines in the graph's order. Of those that differ in speed alone, one per job is enough."""
        instance, host, models = self.instance, self.instance.network.host, self._models
        jobs, cores, is_varied = len(instance.jobs), Counter(host), bool(instance.times or instance.contested)
        taken: Counter[tuple[int, int, int]] = Counter()
        missing, kept, sites = set(needed_models), list[int](), set[int]()
        for machine in sorted(range(len(host)), key=lambda i: (paces[models[i]], -instance.speeds[i])):
            model = models[machine]
            group = self._site[machine], host[machine] if cores[host[machine]] > 1 else -1, model * is_varied
            has_room = len(kept) < min(MAX_CELLS // jobs, MASK // 2) and (len(sites) < MAX_SITES or group[0] in sites)
            if model in missing or (taken[group] < jobs and has_room):
                kept.append(machine)
                sites.add(group[0])
                taken[group] += 1
                missing.discard(model)
        hosts = numbered([host[machine] for machine in kept])
        banks = numbered([(models[machine], self._site[machine]) for machine in kept])
        return [machine for _, _, machine in sorted(zip(hosts, banks, kept, strict=True))]

    def _hosts(self, model: Sequence[int]) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """The graph's fields from `host` to `shape`."""
        host = numbered([self.instance.network.host[machine] for machine in self.machines])
        site = numbered([self._site[machine] for machine in self.machines])
        bank = _ints(numbered(list(zip(host, model, site, strict=True))))
        starts = np.searchsorted(host, range(host[-1] + 2))
        shape = numbered([(*model[low:high], *site[low:high]) for low, high in pairwise(starts.tolist())])
        return _ints(host), _ints(site), np.searchsorted(bank, bank, side="right"), starts, _ints(shape)

    def _transfers(self) -> tuple[Floats, Floats, list[tuple[float, float]]]:
        """The latencies and slownesses between sites, and each cargo's delay and data."""
        instance, network = self.instance, self.instance.network
        cargoes = instance.cargoes[0]
        sites = list(dict.fromkeys(self._site[machine] for machine in self.machines))
        tables = np.zeros((2, len(sites), len(sites)))
        if len(sites) == 1:
            link = network.between([self.machines], [self.machines]).get((0, 0), network.links)[0]
            return tables[0], tables[1], [(self.scaled(cargo.over(link)), 0.0) for cargo in cargoes]
        most = max((cargo.data for cargo in cargoes), default=ZERO) or Fraction(1)
        places = defaultdict(list)
        for place, site in enumerate(sites):
            for level, label in enumerate(network.labels[site]):
                places[level, label].append(place)
        for (level, sender, receiver), link in reversed(network.rules.items()):
            if (rows := places[level, sender]) and (columns := places[level, receiver]):
                block = np.ix_(rows, columns)
                tables[0][block] = self.scaled(link.latency or ZERO)
                tables[1][block] = _ratio(link.slowness or ZERO, self.unit / most)
        hosts = [{network.host[machine] for machine in network.by_site[site]} for site in sites]
        sole_host = _ints(min(own) if len(own) == 1 else -1 for own in hosts)
        tables[:, (sole_host[:, None] == sole_host) & (sole_host >= 0)] = 0.0  # no link joins two sites on one host
        return tables[0], tables[1], [(self.scaled(cargo.delay), _ratio(cargo.data, most)) for cargo in cargoes]

    def scaled(self, time: Fraction) -> float:
        """A time in the search's unit."""
        return _ratio(time, self.unit)

    def encode(self, sequence: Iterable[tuple[int, int]]) -> Ints:
        """The codes of (job, machine) pairs, but only a job's first on each host.

        A copy on a machine that the search leaves idle goes to its job's fastest.
        """
        number = {machine: index for index, machine in enumerate(self.machines)}
        fastest, host = self.graph.fastest.tolist(), self.graph.host.tolist()
        codes: dict[tuple[int, int], int] = {}
        for job, machine in sequence:
            rank = self.instance.rank[job]
            index = number.get(machine, fastest[rank])
            codes.setdefault((rank, host[index]), rank << BITS | index)
        return _ints(codes.values())

    def decode(self, codes: Ints) -> list[tuple[int, int]]:
        """The (job, machine) pairs of codes."""
        return [(self.instance.order[code >> BITS], self.machines[code & MASK]) for code in codes.tolist()]


def _ratio(value: Fraction | int, unit: Fraction) -> float:
    """The quotient as a float that is neither too large nor, unless the value is 0, too small to compute with."""
    above, below = value.numerator * unit.denominator, value.denominator * unit.numerator
    return max(min(above, below * LONGEST) / below, 1 / LONGEST) if above else 0.0


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)
