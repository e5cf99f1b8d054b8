"""Instances made from others: the simplest form, a part, the mirror image, and other names for the machines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from dagcert.solver.model import Edge, Instance
from dagcert.solver.network import ZERO, Link

Value = TypeVar("Value")


def _size_behind(instance: Instance, job: int, machines: Sequence[int]) -> Fraction | None:
    """The size that gives a job's time on all these machines, if there is one."""
    times = ((instance.duration(job, machine), instance.speeds[machine]) for machine in machines)
    sizes = (None if time is None else time * speed for time, speed in times)
    first = next(sizes)
    return first if all(size == first for size in sizes) else None


def simplest(instance: Instance) -> Instance:
    """The same problem, with sizes in place of times where they say the same, and delays in place of a lone link.

    Kinds and hosts go if that leaves a plain instance, but a host of several machines stays.
    """
    if instance.plain:
        return instance
    machines = instance.model_examples
    found = {job: size for job in instance.times if (size := _size_behind(instance, job, machines)) is not None}
    instance = replace(
        instance,
        sizes=tuple(found.get(job, size) for job, size in enumerate(instance.sizes)),
        times={job: entries for job, entries in instance.times.items() if job not in found},
        kinds=instance.kinds if any(instance.kinds) else (),
        hosts=instance.hosts if any(instance.hosts) else (),
        data={ends: data for ends, data in instance.data.items() if data},
        needs={
            job: own for job, needs in instance.needs.items() if (own := {name: n for name, n in needs.items() if n})
        },
        cores={job: cores for job, cores in instance.cores.items() if cores != 1},
    )
    if (plain := as_plain(instance)) is None:
        return instance
    return replace(plain, hosts=instance.hosts) if instance.network.has_shared_hosts else plain


def as_plain(instance: Instance) -> Instance | None:
    """The plain instance with the same schedules, if each edge takes the same between any two machines."""
    if instance.plain:
        return instance
    network = instance.network
    is_one_host = network.hosts == 1 and network.has_shared_hosts
    is_uniform = is_one_host or (len(network.links) == 1 and not network.has_shared_hosts)
    if not is_uniform or not instance.uses_only("kinds", "hosts", "links"):
        return None
    delays = [ZERO if is_one_host else instance.cargo(edge).over(network.links[0]) for edge in instance.edges]
    edges = tuple(edge._replace(delay=delay) for edge, delay in zip(instance.edges, delays, strict=True))
    return Instance(instance.jobs, instance.sizes, instance.machines, instance.speeds, edges)


def with_jobs(instance: Instance, kept: Sequence[int]) -> Instance:
    """Just these jobs, in this order, and the edges among them."""
    place = {job: index for index, job in enumerate(kept)}

    def of_kept(table: Mapping[int, Value]) -> dict[int, Value]:
        return {place[job]: value for job, value in table.items() if job in place}

    return replace(
        instance,
        jobs=tuple(instance.jobs[job] for job in kept),
        sizes=tuple(instance.sizes[job] for job in kept),
        edges=tuple(Edge(place[u], place[v], delay) for u, v, delay in instance.edges if u in place and v in place),
        times=of_kept(instance.times),
        needs=of_kept(instance.needs),
        cores=of_kept(instance.cores),
        data={(place[u], place[v]): data for (u, v), data in instance.data.items() if u in place and v in place},
    )


def mirrored(instance: Instance) -> Instance:
    """Every edge and every link reversed. A schedule with one copy per job, read backward, is one of this instance."""
    return replace(
        instance,
        edges=tuple(Edge(target, source, delay) for source, target, delay in instance.edges),
        data={(target, source): data for (source, target), data in instance.data.items()},
        links={(receiver, sender): link for (sender, receiver), link in instance.links.items()},
    )


def _with_named_hosts(instance: Instance) -> Instance:
    """The same platform with a host for every machine, so that no capacity goes by a machine's name."""
    hosts, taken = list(instance.hosts or [None] * len(instance.machines)), set(instance.hosts)
    for machine, name in enumerate(instance.machines):
        if hosts[machine] is None:
            while name in taken:
                name += "'"
            taken.add(name)
            hosts[machine] = name
    former = {str(host): instance.host_name(machine) for machine, host in enumerate(hosts)}
    resources = {}
    for name, resource in instance.resources.items():
        stated = dict(resource.hosts)
        resources[name] = resource._replace(
            hosts=tuple(sorted((new, stated[old]) for new, old in former.items() if old in stated))
        )
    return replace(instance, hosts=tuple(hosts), resources=resources)


def with_machine_names(instance: Instance, names: Sequence[str]) -> Instance:
    """The same platform under other names. A kind that would then be a machine's name is renamed too."""
    new = dict(zip(instance.machines, names, strict=True))
    taken = {*names, *instance.kinds}
    kind_names: dict[str, str] = {}
    for kind in dict.fromkeys(filter(None, instance.kinds)):
        if kind in new:  # the kind of just that machine
            kind_names[kind] = new[kind]
        else:
            name = kind
            while kind in names and name in taken:
                name += "'"
            taken.add(name)
            kind_names[kind] = name
    new |= kind_names
    links: dict[tuple[str, str], Link] = {(new[a], new[b]): link for (a, b), link in instance.links.items()}
    return replace(
        _with_named_hosts(instance) if any(own.hosts for own in instance.resources.values()) else instance,
        machines=tuple(names),
        kinds=tuple(kind and new[kind] for kind in instance.kinds),
        times={job: {new.get(key, key): time for key, time in own.items()} for job, own in instance.times.items()},
        links=links,
    )
