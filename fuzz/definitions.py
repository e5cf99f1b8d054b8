"""Times, transfers and capacities from their definitions. The oracles share no logic with the solver or the checker."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import ELSEWHERE, Edge, Instance
from dagcert.solver.network import Link

Runs = Mapping[tuple[int, int], tuple[Fraction, Fraction]]  # the start and the end of each job's copy on each machine


class Supply(NamedTuple):
    """So much of a resource or of "cores", which the copies on some machines share; and what each job needs of it."""

    name: str
    machines: list[int]
    capacity: Fraction
    needs: list[Fraction]


def run_time(instance: Instance, job: int, machine: int) -> Fraction | None:
    """The job's entry for the machine's name, else for its kind, else size / speed. None if it may not run there."""
    entries, name = instance.times.get(job, {}), instance.machines[machine]
    if name in entries:
        return entries[name]
    if instance.kinds and (kind := instance.kinds[machine]) and kind in entries:
        return entries[kind]
    return None if ELSEWHERE in entries else instance.sizes[job] / instance.speeds[machine]


def hosts_of(instance: Instance) -> list[tuple[str, list[int]]]:
    """Each host's name and machines. A machine without a host is one, under its own name."""
    labels = instance.hosts or (None,) * len(instance.machines)
    named = [(host, [i for i, own in enumerate(labels) if own == host]) for host in dict.fromkeys(labels) if host]
    return named + [(instance.machines[i], [i]) for i, own in enumerate(labels) if not own]


def supplies(instance: Instance) -> list[Supply]:
    """Each shared resource, each host's part of the others, and each host's cores if any job states its own."""
    jobs, found = range(len(instance.jobs)), []
    for name, (capacity, per_host, exceptions) in instance.resources.items():
        needs = [instance.needs.get(job, {}).get(name, Fraction(0)) for job in jobs]
        if per_host:
            found += [
                Supply(name, own, dict(exceptions).get(host, capacity), needs) for host, own in hosts_of(instance)
            ]
        else:
            found.append(Supply(name, list(range(len(instance.machines))), capacity, needs))
    if instance.cores:
        needs = [instance.cores.get(job, Fraction(1)) for job in jobs]
        found += [Supply("cores", own, Fraction(len(own)), needs) for _, own in hosts_of(instance)]
    return found


def overloads(instance: Instance, runs: Runs) -> list[tuple[Supply, Fraction]]:
    """Each supply with each start at which the copies that run then need more than there is."""
    moments = sorted({start for start, _ in runs.values()})

    def held(supply: Supply, moment: Fraction) -> Fraction:
        running = (copy for copy, (start, end) in runs.items() if start <= moment < end)
        return sum((supply.needs[job] for job, machine in running if machine in supply.machines), Fraction(0))

    return [(own, moment) for own in supplies(instance) for moment in moments if held(own, moment) > own.capacity]


def usable(instance: Instance, job: int) -> list[int]:
    """The machines on which a job may run: it has a time there, and that is 0 or all that it needs is there."""
    short = {machine for own in supplies(instance) if own.needs[job] > own.capacity for machine in own.machines}
    times = ((machine, run_time(instance, job, machine)) for machine in range(len(instance.machines)))
    return [machine for machine, time in times if time is not None and (time == 0 or machine not in short)]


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
    return all(usable(instance, job) for job in {*instance.times, *instance.needs, *instance.cores})


def reached(jobs: Iterable[int], neighbours: Sequence[Sequence[int]]) -> set[int]:
    """The jobs with their ancestors if the neighbours are the predecessors, or with their descendants."""
    found = list(jobs)
    for job in found:
        found += [other for other in neighbours[job] if other not in found]
    return set(found)
