"""Times and transfers straight from their definitions. The oracles share no logic with the solver or the checker."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from dagcert.solver.model import ELSEWHERE, Edge, Instance
from dagcert.solver.network import Link


def run_time(instance: Instance, job: int, machine: int) -> Fraction | None:
    """The job's entry for the machine's name, else for its kind, else size / speed. None if it may not run there."""
    entries, name = instance.times.get(job, {}), instance.machines[machine]
    if name in entries:
        return entries[name]
    if instance.kinds and (kind := instance.kinds[machine]) and kind in entries:
        return entries[kind]
    return None if ELSEWHERE in entries else instance.sizes[job] / instance.speeds[machine]


def usable(instance: Instance, job: int) -> list[int]:
    """The machines on which a job may run."""
    return [machine for machine in range(len(instance.machines)) if run_time(instance, job, machine) is not None]


def link_between(instance: Instance, sender: int, receiver: int) -> Link | None:
    """The first entry by names, by names reversed, by kinds, by kinds reversed, with the default for the rest.

    There is none within a host.
    """
    hosts = instance.hosts
    if sender == receiver or (hosts and hosts[sender] is not None and hosts[sender] == hosts[receiver]):
        return None
    names = instance.machines[sender], instance.machines[receiver]
    kinds = (instance.kinds[sender] or "", instance.kinds[receiver] or "") if instance.kinds else names
    found = [instance.links[ends] for ends in (names, names[::-1], kinds, kinds[::-1]) if ends in instance.links]
    own, default = found[0] if found else Link(), instance.default_link
    return Link(*(fallback if value is None else value for value, fallback in zip(own, default, strict=True)))


def transfer(instance: Instance, edge: Edge, sender: int, receiver: int) -> Fraction:
    """Nothing within a host, and else delay + latency + data / bandwidth."""
    if (link := link_between(instance, sender, receiver)) is None:
        return Fraction(0)
    return edge.delay + (link.latency or 0) + instance.data.get((edge.source, edge.target), 0) * (link.slowness or 0)


def is_sound(instance: Instance) -> bool:
    """Whether each job can run somewhere, and data has a bandwidth between any two hosts."""
    machines = range(len(instance.machines))
    links = (link_between(instance, sender, receiver) for sender in machines for receiver in machines)
    if any(instance.data.values()) and any(link and link.slowness is None for link in links):
        return False
    return all(usable(instance, job) for job in instance.times)


def reached(jobs: Iterable[int], neighbours: Sequence[Sequence[int]]) -> set[int]:
    """The jobs with their ancestors if the neighbours are the predecessors, or with their descendants."""
    found = list(jobs)
    for job in found:
        found += [other for other in neighbours[job] if other not in found]
    return set(found)
