"""What shows only in a whole instance: a cycle, a job that fits nowhere, or numbers that no clock could keep exact."""

import math
from collections.abc import Iterable
from numbers import Rational

from dagcert.certify.documents import plain
from dagcert.errors import InputError
from dagcert.formats.text import limits
from dagcert.formats.text.json_syntax import suggestion
from dagcert.solver.model import Instance
from dagcert.solver.resources import CORES


def check_acyclic(instance: Instance, source: str) -> None:
    """Name one cycle, found by walking back through the jobs that have no place in a topological order."""
    if not (stuck := set(range(len(instance.jobs))) - set(instance.order)):
        return
    walked: dict[int, int] = {}
    job = min(stuck)
    while job not in walked:
        walked[job] = len(walked)
        job = next(earlier for earlier in instance.predecessors[job] if earlier in stuck)
    names = [instance.jobs[member] for member in [job, *reversed(list(walked)[walked[job] :])]]
    cycle = " -> ".join(names if len(names) <= 30 else [*names[:20], f"({len(names) - 25} more)", *names[-5:]])
    raise InputError(f"{source}: the edges form a cycle: {cycle}; remove one of these edges")


def check_clock(instance: Instance, source: str) -> None:
    """Exact times are multiples of one tick. Refuse numbers that make that tick absurdly fine."""
    most, links = 10**limits.CLOCK_DIGITS, [instance.default_link, *instance.links.values()]
    factors = [
        (size.denominator for size in instance.sizes),
        (speed.numerator for speed in instance.speeds),
        (time.denominator for times in instance.times.values() for time in times.values() if time),
        (edge.delay.denominator for edge in instance.edges),
        (data.denominator for data in instance.data.values()),
        (link.latency.denominator for link in links if link.latency),
        (link.slowness.denominator for link in links if link.slowness),
    ]
    if math.prod(_multiple(values, most) for values in factors) > most:
        numbers = "speeds, sizes or delays" if instance.plain else "speeds, bandwidths, times, sizes or delays"
        text = f"exact times would need over {limits.CLOCK_DIGITS:,} digits"
        raise InputError(f"{source}: {text}; round the {numbers} to fewer distinct values")


def check_resources(instance: Instance, source: str) -> None:
    """Each name is known, each amount is exact and not negative, and each job fits somewhere."""
    if "resources" not in instance.features:
        return
    if CORES in instance.resources:
        raise InputError(
            f"{source}: the name {CORES!r} is reserved for a host's number of machines; rename the resource"
        )
    if strays := {*instance.needs, *instance.cores}.difference(range(len(instance.jobs))):
        raise InputError(f"{source}: has needs or cores for {strays.pop()!r}, which is no job's index; correct it")
    amounts = {name: [own.capacity, *dict(own.hosts).values()] for name, own in instance.resources.items()}
    for job, needs in instance.needs.items():
        for name, need in needs.items():
            if name not in amounts:
                unknown = f"the job {instance.jobs[job]!r} needs the unknown resource {name!r}"
                raise InputError(f"{source}: {unknown}; add the resource or correct the name")
            amounts[name].append(need)
    for name, own in (amounts | {CORES: list(instance.cores.values())}).items():
        if not all(isinstance(amount, Rational) and amount >= 0 for amount in own):
            raise InputError(f"{source}: an amount of {name!r} is negative or not exact; use fractions, 0 or more")
        if _multiple((amount.denominator for amount in own), most := 10**limits.AMOUNT_DIGITS) > most:
            text = f"exact amounts of {name!r} would need over {limits.AMOUNT_DIGITS:,} digits"
            raise InputError(f"{source}: {text}; round them")
    _check_hosts(instance, source)
    _check_fit(instance, source)


def _check_hosts(instance: Instance, source: str) -> None:
    hosts = dict.fromkeys(map(instance.host_name, range(len(instance.machines))))
    for name, resource in instance.resources.items():
        if resource.hosts and not resource.per_host:
            raise InputError(f"{source}: the resource {name!r} has hosts, but all machines share it; make it per host")
        for host, _ in resource.hosts:
            if host not in hosts:
                unknown = f"the resource {name!r} names the unknown host {host!r}{suggestion(host, hosts)}"
                raise InputError(f"{source}: {unknown}; put a machine on that host or correct the name")


def _check_fit(instance: Instance, source: str) -> None:
    contested = instance.contested
    samples = {
        (model, *(limit.capacity(machine) for limit in contested)): machine
        for machine, model in enumerate(instance.models)
    }.values()
    for job in sorted({*instance.needs, *instance.cores}):
        if any(instance.may_run(job, machine) for machine in samples):
            continue
        usable = [machine for machine in samples if instance.duration(job, machine) is not None]
        text = f"{source}: the job {instance.jobs[job]!r} fits on no host"
        for limit in contested:
            if usable and limit.needs[job] > max(map(limit.capacity, usable)):
                raise InputError(f"{text}: {_shortage(instance, job, limit.name, usable)}")
        raise InputError(f"{text}: none has all that it needs at once; raise a capacity, or lower its needs")


def _shortage(instance: Instance, job: int, name: str, usable: list[int]) -> str:
    need = plain(instance.need(job, name))
    where = " where it may run" if job in instance.times else ""
    if name == CORES:
        most = max(map(instance.network.host.count, {instance.network.host[machine] for machine in usable}))
        remedy = f"group the machines with --hosts, as in --hosts 2x{math.ceil(instance.need(job, name))}"
        return f"it needs {need} cores, and no host{where} has more than {most}; {remedy}, or lower its cores"
    capacity, per_host, hosts = instance.resources[name]
    largest = plain(max(dict(hosts).get(instance.host_name(machine), capacity) for machine in usable))
    there = f"no host{where} has more than {largest}" if per_host else f"the capacity is {largest}"
    option = "--host-resource" if per_host else "--resource"
    return f"it needs {need} of {name!r}, and {there}; raise that with {option}, or lower the need"


def _multiple(values: Iterable[int], most: int) -> int:
    """The least common multiple, or some number above `most` if it is that large."""
    result = 1
    for value in set(values):
        if (result := math.lcm(result, value)) > most:
            break
    return result
