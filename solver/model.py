"""The exact model. Jobs and machines are indices into an instance's tuples."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from dagcert.solver.network import ZERO, Cargo, Link, Network, numbered
from dagcert.solver.resources import CORES, Limit, Resource

ONE = Fraction(1)
ELSEWHERE = ""  # in a job's times: the entry for all other machines. It is None if the job has no size.
Times = Mapping[str, Fraction | None]


class Feature(NamedTuple):
    """Something beyond the plain model: the fields of `Instance` that state it, and the first format that has it."""

    fields: tuple[str, ...]
    version: int


FEATURES = {
    "kinds": Feature(("kinds",), 2),
    "hosts": Feature(("hosts",), 2),
    "times": Feature(("times",), 2),
    "links": Feature(("data", "links", "default_link"), 2),
    "resources": Feature(("resources", "needs", "cores"), 3),
}


class Edge(NamedTuple):
    """`target` needs the result of `source`, which takes `delay` to reach another host, and more over a link."""

    source: int
    target: int
    delay: Fraction


class Copy(NamedTuple):
    """One run of a job."""

    job: int
    machine: int
    start: Fraction


Schedule = tuple[Copy, ...]


def whole_numbers(values: Sequence[Fraction]) -> tuple[list[int], Fraction]:
    """Write values as whole multiples of the largest possible unit: 1 if all are 0."""
    scale = math.lcm(*{value.denominator for value in values})
    numbers = [value.numerator * (scale // value.denominator) for value in values]
    divisor = math.gcd(*numbers) or 1
    return [number // divisor for number in numbers], Fraction(divisor, scale)


def power_of_ten(value: Fraction) -> Fraction:
    """A power of ten within a factor of 10 of a positive value, of any magnitude."""
    return Fraction(10) ** math.floor(math.log10(value.numerator) - math.log10(value.denominator))


def _leaves(table: Mapping[object, object]) -> Iterator[tuple[object, ...]]:
    """The entries of a table, or of a table of tables, each with the keys that lead to it."""
    for key, value in table.items():
        yield from ((key, *leaf) for leaf in _leaves(value)) if isinstance(value, Mapping) else [(key, value)]


@dataclass(frozen=True)
class Instance:
    """A task graph and its machines: sizes >= 0, speeds > 0, delays >= 0, no cycle and no repeated edge.

    The further fields are empty in the plain case. `kinds` and `hosts` have an entry per machine. `times` has, for
    some jobs, a time per machine's name or kind that replaces size / speed, or None where the job may not run.
    `data` is by the ends of an edge, and `links` by the names or kinds of sender and receiver. `needs` has, for
    some jobs, an amount per name in `resources`, and `cores` their cores if those are not 1.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> print(graph.duration(job=0, machine=1), graph.transfer(graph.edges[0], sender=0, receiver=1))
    1 1
    """

    jobs: tuple[str, ...]
    sizes: tuple[Fraction, ...]
    machines: tuple[str, ...]
    speeds: tuple[Fraction, ...]
    edges: tuple[Edge, ...]
    kinds: tuple[str | None, ...] = ()
    hosts: tuple[str | None, ...] = ()
    times: Mapping[int, Times] = field(default_factory=dict)
    data: Mapping[tuple[int, int], Fraction] = field(default_factory=dict)
    links: Mapping[tuple[str, str], Link] = field(default_factory=dict)
    default_link: Link = Link()  # noqa: RUF009
    resources: Mapping[str, Resource] = field(default_factory=dict)
    needs: Mapping[int, Mapping[str, Fraction]] = field(default_factory=dict)
    cores: Mapping[int, Fraction] = field(default_factory=dict)

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[object, ...]:
        """What equal instances share: every field. The order of the edges is no part of it."""
        values = {own.name: getattr(self, own.name) for own in fields(self)} | {"edges": frozenset(self.edges)}
        return tuple(frozenset(_leaves(value)) if isinstance(value, Mapping) else value for value in values.values())

    def __repr__(self) -> str:
        return f"<Instance: {len(self.jobs)} jobs, {len(self.edges)} edges, {len(self.machines)} machines>"

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the sources of its incoming edges."""
        return self._grouped((edge.target, edge.source) for edge in self.edges)

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        """For each job, the targets of its outgoing edges."""
        return self._grouped((edge.source, edge.target) for edge in self.edges)

    def _grouped(self, pairs: Iterable[tuple[int, int]]) -> tuple[tuple[int, ...], ...]:
        groups: list[list[int]] = [[] for _ in self.jobs]
        for job, other in pairs:
            groups[job].append(other)
        return tuple(map(tuple, groups))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The topological order that keeps closest to the order of `jobs`. It omits jobs on or after a cycle."""
        waiting = [len(before) for before in self.predecessors]
        ready = [job for job, count in enumerate(waiting) if not count]
        order = []
        while ready:
            order.append(heapq.heappop(ready))
            for successor in self.successors[order[-1]]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    heapq.heappush(ready, successor)
        return tuple(order)

    @cached_property
    def rank(self) -> tuple[int, ...]:
        """Each job's position in `order`."""
        return tuple(sorted(range(len(self.jobs)), key=self.order.__getitem__))

    @cached_property
    def _whole_sizes(self) -> tuple[list[int], Fraction]:
        return whole_numbers(self.sizes)

    @cached_property
    def work(self) -> tuple[int, ...]:
        """The sizes as whole multiples of `work_unit`."""
        return tuple(self._whole_sizes[0])

    @property
    def work_unit(self) -> Fraction:
        """The largest size of which all sizes are whole multiples."""
        return self._whole_sizes[1]

    def size_of(self, jobs: Iterable[int]) -> Fraction:
        """The total size of some jobs."""
        return sum(map(self.work.__getitem__, jobs)) * self.work_unit

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of those `FEATURES` that the instance uses."""
        used = {own.name for own in fields(self) if (value := getattr(self, own.name)) and value != own.default}
        return frozenset(name for name, feature in FEATURES.items() if used.intersection(feature.fields))

    def uses_only(self, *features: str) -> bool:
        """Whether the instance has no feature but these.

        A step that holds for some instances only names what it knows here, so a new feature is safe from it.
        """
        return self.features.issubset(features)

    @property
    def plain(self) -> bool:
        """Whether a job takes its size over the speed, a result just its edge's delay, and nothing else counts."""
        return not self.features

    @property
    def version(self) -> int:
        """The oldest version of the native format that can state the instance."""
        return max((FEATURES[name].version for name in self.features), default=1)

    def kind(self, machine: int) -> str | None:
        """A machine's kind, if it has one."""
        return self.kinds[machine] if self.kinds else None

    @cached_property
    def models(self) -> tuple[int, ...]:
        """A number for each machine's model. Each job takes the same time on all machines of one model."""
        named = {key for entries in self.times.values() for key in entries}
        keys = [
            (speed, name if name in named else None, kind if (kind := self.kind(machine)) in named else None)
            for machine, (name, speed) in enumerate(zip(self.machines, self.speeds, strict=True))
        ]
        return numbered(keys)

    @cached_property
    def model_examples(self) -> tuple[int, ...]:
        """A machine of each model, by the model's number."""
        return tuple({model: machine for machine, model in enumerate(self.models)}.values())

    def duration(self, job: int, machine: int) -> Fraction | None:
        """How long a job takes on a machine, or None if it may not run there."""
        if entries := self.times.get(job):
            for key in (self.machines[machine], self.kind(machine), ELSEWHERE):
                if key is not None and key in entries:
                    return entries[key]
        return self.sizes[job] / self.speeds[machine]

    @cached_property
    def network(self) -> Network:
        """The hosts and links."""
        unnamed = (None,) * len(self.machines)
        return Network(self.machines, self.kinds or unnamed, self.hosts or unnamed, self.links, self.default_link)

    def cargo(self, edge: Edge) -> Cargo:
        """What an edge carries."""
        return Cargo(edge.delay, self.data.get(edge[:2], ZERO))

    @cached_property
    def cargoes(self) -> tuple[list[Cargo], tuple[int, ...]]:
        """The different cargoes, and for each edge the index of its own."""
        keys: list[object] = [edge.delay.as_integer_ratio() for edge in self.edges]
        if self.data:
            keys = [(key, self.cargo(edge).data.as_integer_ratio()) for key, edge in zip(keys, self.edges, strict=True)]
        indices = numbered(keys)
        return list(map(self.cargo, dict(zip(indices, self.edges, strict=True)).values())), indices

    def transfer(self, edge: Edge, sender: int, receiver: int) -> Fraction:
        """How long an edge's result takes from one machine to another."""
        link = self.network.link(sender, receiver)
        return ZERO if link is None else self.cargo(edge).over(link)

    @cached_property
    def transfer_range(self) -> tuple[Fraction, Fraction]:
        """The least and the largest transfer of any edge between two machines."""
        return self.network.transfer_range(self.cargoes[0])

    @property
    def has_free_transfers(self) -> bool:
        """Whether no transfer takes any time. Then a second copy of a job never helps."""
        return self.network.hosts == 1 or not self.transfer_range[1]

    def host_name(self, machine: int) -> str:
        """The name of a machine's host, which is its own if it has none."""
        return (self.hosts[machine] if self.hosts else None) or self.machines[machine]

    def need(self, job: int, resource: str) -> Fraction:
        """How much a job holds while it runs: of a resource, or of "cores"."""
        return self.cores.get(job, ONE) if resource == CORES else self.needs.get(job, {}).get(resource, ZERO)

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """Each resource, and then the cores; or nothing if the instance says nothing of either."""
        if "resources" not in self.features:
            return ()
        host, limits = self.network.host, []
        names = list({number: self.host_name(machine) for machine, number in enumerate(host)}.values())
        supplies = {
            name: (host, [exceptions.get(label, capacity) for label in names])
            if per_host
            else ((0,) * len(host), [capacity])
            for name, (capacity, per_host, hosts) in self.resources.items()
            for exceptions in [dict(hosts)]
        }
        supplies[CORES] = host, list(map(Fraction, Counter(host).values()))
        for name, (scopes, capacities) in supplies.items():
            amounts, unit = whole_numbers([*(self.need(job, name) for job in range(len(self.jobs))), *capacities])
            limits.append(Limit(name, unit, tuple(amounts[: len(self.jobs)]), scopes, tuple(amounts[len(self.jobs) :])))
        return tuple(limits)

    @cached_property
    def contested(self) -> tuple[Limit, ...]:
        """The limits that can make a copy wait. Cores cannot if no job takes more than the machine that it is on."""
        is_wide = any(cores > 1 for cores in self.cores.values())
        return tuple(limit for limit in self.limits if (is_wide if limit.name == CORES else any(limit.needs)))

    def may_run(self, job: int, machine: int) -> bool:
        """Whether a job has a time on a machine, and finds all that it needs there if nothing else runs."""
        if (time := self.duration(job, machine)) is None:
            return False
        return not time or all(limit.needs[job] <= limit.capacity(machine) for limit in self.contested)

    def end(self, copy: Copy) -> Fraction:
        """When a copy ends. One on a machine that its job may not use has no length."""
        return Fraction(*self._end(copy))

    def _end(self, copy: Copy) -> tuple[int, int]:
        """A numerator and a denominator, not in lowest terms."""
        job, machine, start = copy
        above, below = start.as_integer_ratio()
        if job in self.times:
            more, per = (self.duration(job, machine) or 0).as_integer_ratio()
        else:
            pace, per = self._paces[machine]
            more = self.work[job] * pace
        return above * per + more * below, below * per

    @cached_property
    def _paces(self) -> list[tuple[int, int]]:
        return [(self.work_unit / speed).as_integer_ratio() for speed in self.speeds]

    def makespan(self, schedule: Iterable[Copy]) -> Fraction:
        """The last end of any copy. Ends over the same denominator are compared as whole numbers, which is faster."""
        latest: dict[int, int] = {}
        for above, below in map(self._end, schedule):
            latest[below] = max(above, latest.get(below, above))
        return max((Fraction(above, below) for below, above in latest.items()), default=ZERO)

    def with_delay(self, delay: Fraction) -> "Instance":
        """The same instance with one delay on every edge, between any two machines."""
        edges = tuple(edge._replace(delay=delay) for edge in self.edges)
        kinds = self.kinds if self.times else ()
        return replace(self, edges=edges, kinds=kinds, hosts=(), data={}, links={}, default_link=Link())

    def ancestors(self, job: int, level: Sequence[int], floor: int) -> list[int]:
        """The proper ancestors that are reached through jobs whose level is at least `floor`."""
        found, seen, predecessors = [job], {job}, self.predecessors
        for later in found:
            for earlier in predecessors[later]:
                if level[earlier] >= floor and earlier not in seen:
                    seen.add(earlier)
                    found.append(earlier)
        return found[1:]
