"""The changes that a user could make to a run: twice the cores, twice a resource, or a job of half the time.

Each only adds room, and keeps the indices of all jobs and machines. So every schedule of the unchanged instance is
valid for the changed one, whose optimum is therefore no longer.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from dagcert.certify.audit.bottleneck import shortest_times, slack
from dagcert.solver.model import Instance
from dagcert.solver.resources import CORES, Resource


def _twin_names(instance: Instance) -> dict[str, str]:
    """For each machine a name that no machine, kind or host has."""
    taken, mark = {*instance.machines, *instance.kinds, *instance.hosts}, "'"
    while any(name + mark in taken for name in instance.machines):
        mark += "'"
    return {name: name + mark for name in instance.machines}


def with_twice_the_cores(instance: Instance) -> Instance:
    """Each machine gets a twin on its host, so no host has more of anything else.

    Where hosts play no part, the twins are simply further machines, with the same delays.
    """
    twins = _twin_names(instance)

    def both(name: str) -> list[str]:
        return [name, twins[name]] if name in twins else [name]

    on_hosts = instance.hosts or instance.links or any(own.per_host for own in instance.resources.values())
    return replace(
        instance,
        machines=(*instance.machines, *twins.values()),
        speeds=instance.speeds * 2,
        kinds=(*instance.kinds, *(kind and twins.get(kind, kind) for kind in instance.kinds)),
        hosts=tuple(map(instance.host_name, range(len(twins)))) * 2 if on_hosts else (),
        times={job: {new: own[key] for key in own for new in both(key)} for job, own in instance.times.items()},
        links={(a, b): link for ends, link in instance.links.items() for a in both(ends[0]) for b in both(ends[1])},
    )


def with_twice_the_resource(instance: Instance, name: str) -> Instance:
    """Twice the capacity, on every host if it is a host's."""
    capacity, per_host, hosts = instance.resources[name]
    doubled = Resource(2 * capacity, per_host, tuple((host, 2 * own) for host, own in hosts))
    return replace(instance, resources={**instance.resources, name: doubled})


def with_half_the_job(instance: Instance, job: int) -> Instance:
    """The job takes half its time on every machine."""
    sizes = (*instance.sizes[:job], instance.sizes[job] / 2, *instance.sizes[job + 1 :])
    if job not in instance.times:
        return replace(instance, sizes=sizes)
    halves = {key: time and time / 2 for key, time in instance.times[job].items()}
    return replace(instance, sizes=sizes, times={**instance.times, job: halves})


def promising_jobs(instance: Instance, suspects: Iterable[Sequence[str]], most: int) -> list[int]:
    """The jobs that it may pay most to shorten, without any that takes no time.

    A schedule is long for one of a few reasons: a chain, a resource, the cores, or what a list of `suspects` stands
    for. Each reason ranks the jobs by what they add to it, and the reasons take turns to name one.
    """
    times, spare = shortest_times(instance), slack(instance)
    jobs = {name: job for job, name in enumerate(instance.jobs) if times[job]}
    shares: list[dict[int, Fraction]] = [
        *({jobs[name]: times[jobs[name]] for name in names if name in jobs} for names in suspects),
        {job: times[job] for job in jobs.values() if not spare[job]},
        *(
            {job: times[job] * need for job in jobs.values() if (need := instance.need(job, name))}
            for name in (*instance.resources, CORES)
        ),
    ]
    rankings = [sorted(own, key=lambda job: (-own[job], spare[job]))[:most] for own in shares]
    return list(dict.fromkeys(job for turn in zip_longest(*rankings) for job in turn if job is not None))[:most]
