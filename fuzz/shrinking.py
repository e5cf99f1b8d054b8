"""Shrinks a failing instance by removing and simplifying its parts.

Hypothesis shrinks the choices behind an instance, for as long as its clock allows. Working on the instance itself
reaches across graph families, repeats exactly, and lets a caller limit the tries that cost a whole time limit.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import TypeVar

from dagcert.fuzz.definitions import hosts_of, is_sound
from dagcert.fuzz.space import Space
from dagcert.solver.derived import with_jobs, with_machine_names
from dagcert.solver.model import ELSEWHERE, Edge, Instance
from dagcert.solver.network import Link
from dagcert.solver.resources import Resource

Key = TypeVar("Key")
Value = TypeVar("Value")


def _subsets(count: int) -> Iterator[list[int]]:
    """What is left of range(count) without a half, then without a quarter, and so on down to one member."""
    width = (count + 1) // 2
    while width:
        for first in range(0, count, width):
            yield [index for index in range(count) if not first <= index < first + width]
        width //= 2


def _fewer(entries: Mapping[Key, Value]) -> Iterator[dict[Key, Value]]:
    """None of the entries, and then ever more of them."""
    items = list(entries.items())
    for kept in chain([[]] if items else [], _subsets(len(items))):
        yield dict(items[index] for index in kept)


def _plainer(values: Sequence[Fraction], together: bool) -> Iterator[tuple[Fraction, ...]]:
    """The values with all that are equal, or a single one, made plainer: 1 is plainest, then 2, 3 and so on."""
    for old in dict.fromkeys(values):
        for new in map(Fraction, dict.fromkeys((1, 2, 3, 10, int(old) // 2 or 1, round(old) or 1))):
            if (new.denominator, new) < (old.denominator, old) or (not old and new == 1):
                yield tuple(new if value == old else value for value in values)
                for index in range(0 if together or values.count(old) == 1 else len(values)):
                    if values[index] == old:
                        yield (*values[:index], new, *values[index + 1 :])


def _plainer_entries(entries: Mapping[Key, Fraction]) -> Iterator[dict[Key, Fraction]]:
    return (dict(zip(entries, values, strict=True)) for values in _plainer(list(entries.values()), False))


def _with_jobs(instance: Instance, kept: Sequence[int]) -> Instance:
    part = with_jobs(instance, kept)
    return replace(part, jobs=tuple(f"j{index}" for index in range(len(kept))), edges=tuple(sorted(part.edges)))


def _bridged(instance: Instance, job: int) -> Instance:
    """Without the job, whose inputs go straight to its successors."""
    edges, data = {edge[:2]: edge for edge in instance.edges}, dict(instance.data)
    for source in instance.predecessors[job]:
        for target in instance.successors[job]:
            if (source, target) not in edges:
                edges[source, target] = edges[source, job]._replace(target=target)
                data |= {(source, target): data[source, job]} if (source, job) in data else {}
    others = [other for other in range(len(instance.jobs)) if other != job]
    return _with_jobs(replace(instance, edges=tuple(edges.values()), data=data), others)


def _exceptions_renamed(instance: Instance, hosts: Mapping[str, str]) -> dict[str, Resource]:
    """The resources with the exceptions for just these hosts, under their new names."""
    return {
        name: own._replace(hosts=tuple(sorted((hosts[host], amount) for host, amount in own.hosts if host in hosts)))
        for name, own in instance.resources.items()
    }


def _tidied(instance: Instance) -> Instance:
    """Without the entries for machines, kinds, hosts, edges and resources that are gone."""
    known, edges = {*instance.machines, *instance.kinds, ELSEWHERE}, {edge[:2] for edge in instance.edges}
    return replace(
        instance,
        times={job: {key: own[key] for key in own if key in known} for job, own in instance.times.items()},
        links={ends: link for ends, link in instance.links.items() if known.issuperset(ends)},
        data={ends: data for ends, data in instance.data.items() if ends in edges},
        resources=_exceptions_renamed(instance, {host: host for host, _ in hosts_of(instance)}),
        needs={job: {key: own[key] for key in own if key in instance.resources} for job, own in instance.needs.items()},
    )


def _with_machines(instance: Instance, kept: Sequence[int]) -> Instance:
    def chosen(values: tuple[Value, ...]) -> tuple[Value, ...]:
        return values and tuple(values[machine] for machine in kept)

    part = replace(instance, machines=chosen(instance.machines), speeds=chosen(instance.speeds))
    part = replace(part, kinds=chosen(instance.kinds), hosts=chosen(instance.hosts))
    renamed = with_machine_names(_tidied(replace(part, resources={})), [f"m{index}" for index in range(len(kept))])
    hosts = {old: new for (old, _), (new, _) in zip(hosts_of(part), hosts_of(renamed), strict=True)}
    return replace(renamed, resources=_exceptions_renamed(part, hosts), needs=part.needs)


def _fewer_parts(instance: Instance) -> Iterator[Instance]:
    for kept in filter(None, _subsets(len(instance.jobs))):
        yield _with_jobs(instance, kept)
    for job in range(len(instance.jobs)):
        if instance.predecessors[job] and instance.successors[job]:
            yield _bridged(instance, job)
    for kept in filter(None, _subsets(len(instance.machines))):
        yield _with_machines(instance, kept)
    for kept in _subsets(len(instance.edges)):
        yield replace(instance, edges=tuple(instance.edges[index] for index in kept))


def _fewer_labels(labels: tuple[str | None, ...]) -> Iterator[tuple[str | None, ...]]:
    for kept in _fewer({machine: label for machine, label in enumerate(labels) if label}):
        yield tuple(map(kept.get, range(len(labels))))


def _by_job(entries: Mapping[tuple[int, str], Value]) -> dict[int, dict[str, Value]]:
    table: dict[int, dict[str, Value]] = {}
    for (job, key), value in entries.items():
        table.setdefault(job, {})[key] = value
    return table


def _with_times(instance: Instance, times: Mapping[tuple[int, str], Fraction | None]) -> Instance:
    """These entries in place of its own. A job that loses the mark of having no size gets the size 1."""
    sized = {job for job, own in instance.times.items() if ELSEWHERE in own and (job, ELSEWHERE) not in times}
    sizes = tuple(Fraction(1) if job in sized else size for job, size in enumerate(instance.sizes))
    return replace(instance, sizes=sizes, times=_by_job(times))


def _plainer_links(link: Link) -> Iterator[Link]:
    """Without one of its figures, or with a plainer one. A bandwidth stays a short decimal."""
    latency, slowness = link
    yield from (Link(None, slowness), Link(latency, None))
    for (plainer,) in _plainer([latency] if latency else [], False):
        yield Link(plainer, slowness)
    for (plainer,) in _plainer([] if slowness is None else [slowness], False):
        if 10**6 % plainer == 0:
            yield Link(latency, plainer)


def _simpler_platforms(instance: Instance) -> Iterator[Instance]:
    times = {(job, key): time for job, own in instance.times.items() for key, time in own.items()}
    yield from (_with_times(instance, fewer) for fewer in _fewer(times))
    yield from (replace(instance, hosts=hosts) for hosts in _fewer_labels(instance.hosts))
    yield from (replace(instance, links=links) for links in _fewer(instance.links))
    yield from (replace(instance, data=data) for data in _fewer(instance.data))
    yield from (replace(instance, kinds=kinds) for kinds in _fewer_labels(instance.kinds))
    yield from (replace(instance, default_link=link) for link in _plainer_links(instance.default_link))
    for ends, link in instance.links.items():
        yield from (replace(instance, links={**instance.links, ends: plainer}) for plainer in _plainer_links(link))
    yield from (replace(instance, data=data) for data in _plainer_entries(instance.data))
    stated = {place: time for place, time in times.items() if time is not None}
    yield from (_with_times(instance, times | plainer) for plainer in _plainer_entries(stated))


def _plainer_resources(resource: Resource) -> Iterator[Resource]:
    """Shared by all, with fewer exceptions, or with a plainer capacity."""
    yield Resource(resource.capacity)
    for hosts in chain(_fewer(dict(resource.hosts)), _plainer_entries(dict(resource.hosts))):
        yield resource._replace(hosts=tuple(hosts.items()))
    yield from (resource._replace(capacity=capacity) for (capacity,) in _plainer([resource.capacity], False))


def _simpler_limits(instance: Instance) -> Iterator[Instance]:
    resources = instance.resources
    needs = {(job, name): need for job, own in instance.needs.items() for name, need in own.items()}
    yield from (replace(instance, resources=fewer) for fewer in _fewer(resources))
    yield from (
        replace(instance, cores=cores) for cores in chain(_fewer(instance.cores), _plainer_entries(instance.cores))
    )
    yield from (replace(instance, needs=_by_job(own)) for own in chain(_fewer(needs), _plainer_entries(needs)))
    for name, resource in resources.items():
        yield from (replace(instance, resources={**resources, name: own}) for own in _plainer_resources(resource))


def _plainer_numbers(instance: Instance, space: Space) -> Iterator[Instance]:
    sized = [job for job in range(len(instance.jobs)) if ELSEWHERE not in instance.times.get(job, ())]
    for sizes in _plainer([instance.sizes[job] for job in sized], False):
        new = dict(zip(sized, sizes, strict=True))
        yield replace(instance, sizes=tuple(new.get(job, size) for job, size in enumerate(instance.sizes)))
    for speeds in _plainer(instance.speeds, space.equal_speeds):
        yield replace(instance, speeds=speeds)
    for delays in _plainer([edge.delay for edge in instance.edges], space.one_delay):
        edges = tuple(Edge(u, v, delay) for (u, v, _), delay in zip(instance.edges, delays, strict=True))
        yield replace(instance, edges=edges)


def _smaller(instance: Instance, space: Space) -> Iterator[Instance]:
    """The instances one step simpler, the boldest first. They stay within the space, and load as they are."""
    steps = (
        _fewer_parts(instance),
        _simpler_limits(instance),
        _simpler_platforms(instance),
        _plainer_numbers(instance, space),
    )
    for candidate in map(_tidied, chain(*steps, [_with_jobs(instance, instance.order)])):
        if (candidate.plain or is_sound(candidate)) and space.holds(candidate := space.settled(candidate)):
            yield candidate


def shrink(instance: Instance, space: Space, fails: Callable[[Instance], bool], steps: int = 500) -> Instance:
    """Take up to so many steps to a simpler instance that still fails."""
    seen = {instance}
    for _ in range(steps):
        for candidate in _smaller(instance, space):
            if candidate not in seen:
                seen.add(candidate)
                if fails(candidate):
                    instance = candidate
                    break
        else:
            break
    return instance
