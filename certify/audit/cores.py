"""A core for each job of a run that names only hosts, or no machines at all, and whether there were enough.

The checker judges copies on single machines. So each job gets a free core of its host, in the order of the starts.
That finds one whenever no more jobs run at once than the host has cores. Otherwise the checker finds overlaps, and they
are reported as a shortage of cores. Where hosts have capacities and the run names none, each job first gets a host that
has room. That is a guess, and may fail where another would fit, so an overload that rests on it is never reported.
"""

import bisect
import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from dagcert.certify.audit.retiming import NamedCopy
from dagcert.certify.audit.usage import host_limits
from dagcert.decimals import at_most
from dagcert.errors import InputError, caution, listed
from dagcert.solver.model import Instance
from dagcert.solver.resources import CORES, Profile
from proofs_check import Violation

ANYWHERE = ""  # the machine of a copy for which the run names none


class Peak(NamedTuple):
    """The most copies that run at once, and the first moment at which they do."""

    cores: int
    moment: Fraction


class Dealt(NamedTuple):
    """The copies, each on a core; a violation for each host with too few; and the limits held against a guess."""

    copies: list[NamedCopy]
    shortages: tuple[Violation, ...] = ()
    guessed: frozenset[str] = frozenset()


def _end(copy: NamedCopy) -> Fraction:
    return copy.start if copy.end is None else copy.end


def peak(copies: Iterable[NamedCopy]) -> Peak:
    """A copy without a length needs no core."""
    running: list[Fraction] = []
    most = Peak(0, Fraction(0))
    for start, end in sorted((copy.start, _end(copy)) for copy in copies if _end(copy) > copy.start):
        while running and running[0] <= start:
            heapq.heappop(running)
        heapq.heappush(running, end)
        most = Peak(len(running), start) if len(running) > most.cores else most
    return most


def fewest_cores(copies: Sequence[NamedCopy], cores: Mapping[str, Fraction]) -> int:
    """What a host needs for these copies: a machine for each, and room for the `cores` of those jobs that state any."""
    changes = sorted(
        change
        for copy in copies
        if cores and _end(copy) > copy.start
        for change in ((copy.start, cores.get(copy.job, 1)), (_end(copy), -cores.get(copy.job, 1)))
    )
    return max(1, peak(copies).cores, math.ceil(max(accumulate(change for _, change in changes), default=0)))


def by_machine(copies: Iterable[NamedCopy]) -> dict[str, list[NamedCopy]]:
    """The copies under each name. One that names no machine and has no length goes with the first name."""
    groups = defaultdict(list)
    for copy in copies:
        groups[copy.machine].append(copy)
    if len(groups) > 1 and ANYWHERE in groups and not peak(groups[ANYWHERE]).cores:
        loose = groups.pop(ANYWHERE)
        name = next(iter(groups))
        groups[name] += [copy._replace(machine=name) for copy in loose]
    return groups


def on_cores(
    copies: Sequence[NamedCopy], instance: Instance, hosts: Mapping[str, str], on_hosts: bool, source: str
) -> Dealt:
    """Deal out the cores. `hosts` has each machine's host."""
    groups = by_machine(copies)
    if (cores_of := _cores_by_name(groups, instance, hosts, on_hosts, source)) is None:
        return Dealt([copy for own in groups.values() for copy in own])
    if ANYWHERE in cores_of:
        groups = {ANYWHERE: list(copies)}
    placed, shortages = [], []
    guessed = host_limits(instance) if ANYWHERE in cores_of and instance.network.hosts > 1 else []
    for host, own in groups.items():
        if host not in cores_of:  # the checker reports the name
            placed += own
            continue
        if len(cores_of[host]) > 1:
            _check_alike(instance, cores_of[host], hosts, source)
            for job in (copy.job for copy in own if copy.end is None):
                raise InputError(f"{source}: {job!r} has neither a core nor an end; add one of them")
        for part, cores in _on_hosts_with_room(own, instance) if guessed else [(own, cores_of[host])]:
            placed += _assigned(part, cores, instance)
        if (most := peak(own)).cores > len(cores_of[host]):
            shortages.append(_shortage(host, own, most, cores_of[host], bool(instance.cores)))
    return Dealt(placed, tuple(shortages), frozenset([CORES, *(limit.name for limit in guessed)] if guessed else []))


def _cores_by_name(
    groups: Mapping[str, list[NamedCopy]], instance: Instance, hosts: Mapping[str, str], on_hosts: bool, source: str
) -> dict[str, list[str]] | None:
    """The cores that each name stands for, or None if the names are those of single cores."""
    everywhere = {ANYWHERE: list(instance.machines)}
    if ANYWHERE in groups:
        if len(groups) > 1:
            caution(f"{source}: {groups[ANYWHERE][0].job!r} names no machine, so the others' machines are not read")
        return everywhere
    cores = defaultdict(list)
    for machine, host in hosts.items():
        cores[host].append(machine)
    named = {name: [name] for name in instance.machines} | cores
    if groups.keys() & named.keys():
        return named if on_hosts or groups.keys() & cores.keys() else None
    if cores and (on_hosts or not all(name.isdigit() for name in groups)):
        speeds = dict(zip(instance.machines, instance.speeds, strict=True))
        unnamed = list(cores) == [f"h{index}" for index in range(len(cores))]
        if not unnamed or len(groups) > len(cores) or len({(len(own), speeds[own[0]]) for own in cores.values()}) > 1:
            raise _unnamed(groups, source)
        return dict(zip(groups, cores.values(), strict=False))
    if on_hosts and len(groups) > 1 and instance.network.hosts == 1 and host_limits(instance):
        raise _unnamed(groups, source)  # else they would share the capacities of one
    crowded = len(groups) > len(instance.machines) or any(peak(own).cores > 1 for own in groups.values())
    if not (on_hosts and crowded):
        return None
    if len(groups) > 1:
        caution(f"{source}: any job may take any of the machines; add --hosts to hold each host against its own cores")
    return everywhere


def _unnamed(hosts: Collection[str], source: str) -> InputError:
    example = ",".join(f"{name}=CORES" for name in list(hosts)[:2])
    return InputError(f"{source}: ran on {listed(hosts)}; name these hosts, as in --hosts {example}")


def _check_alike(instance: Instance, cores: Sequence[str], hosts: Mapping[str, str], source: str) -> None:
    """The choice of a core must not change how long a job takes. Where it may change a transfer, say so."""
    models = dict(zip(instance.machines, instance.models, strict=True))
    if len({models[core] for core in cores}) > 1:
        remedy = "add a column that names each job's machine, or give machines of one speed"
        raise InputError(f"{source}: does not say which of the unlike machines {listed(cores)} ran each job; {remedy}")
    if len({hosts.get(core, core) for core in cores}) > 1 and instance.transfer_range[1]:
        caution(f"{source}: does not say which machine ran each job, so the delays are held against a guess at that")


def _on_hosts_with_room(copies: Sequence[NamedCopy], instance: Instance) -> list[tuple[list[NamedCopy], list[str]]]:
    """The copies and the cores of each host. A copy goes where it has room soonest, at best to its last input."""
    host_of, limits = instance.network.host, host_limits(instance)
    jobs = {name: index for index, name in enumerate(instance.jobs)}
    rooms = {
        host: [Profile(count), *(Profile(limit.capacities[host]) for limit in limits)]
        for host, count in Counter(host_of).items()
    }
    parts: dict[int, tuple[list[NamedCopy], list[str]]] = {host: ([], []) for host in rooms}
    for name, host in zip(instance.machines, host_of, strict=True):
        parts[host][1].append(name)
    ends: dict[int, tuple[Fraction, int]] = {}
    for copy in sorted(copies, key=lambda copy: (copy.start, _end(copy))):
        if (job := jobs.get(copy.job)) is None:  # the checker reports the name
            parts[0][0].append(copy)
            continue
        host = max((ends[other] for other in instance.predecessors[job] if other in ends), default=(0, 0))[1]
        if _end(copy) > copy.start:
            needs = [1, *(limit.needs[job] for limit in limits)]
            host = min((host, *rooms), key=lambda other: _first_room(rooms[other], needs, copy.start))
            for profile, need in zip(rooms[host], needs, strict=True):
                profile.take(copy.start, _end(copy), need)
        ends[job] = _end(copy), host
        parts[host][0].append(copy)
    return list(parts.values())


def _first_room(profiles: Sequence[Profile], needs: Sequence[int], start: Fraction) -> Fraction | float:
    """No copy so far starts later than this one, so room that is there once stays."""
    waits = (
        next((moment for moment, room in zip(own.moments[at:], own.rooms[at:], strict=True) if room >= need), math.inf)
        for own, need in zip(profiles, needs, strict=True)
        for at in [max(bisect.bisect_right(own.moments, start) - 1, 0)]
    )
    return max(start, *waits)


def _assigned(copies: Sequence[NamedCopy], cores: Sequence[str], instance: Instance) -> list[NamedCopy]:
    """Each copy gets the core of its last input if that is free, or else the first free one, or the next to be."""
    inputs = dict(zip(instance.jobs, instance.predecessors, strict=True)) if instance.transfer_range[1] else {}
    free, placed = list(range(len(cores))), []
    busy: list[tuple[Fraction, int]] = []
    ends: dict[str, tuple[Fraction, int]] = {}
    for copy in sorted(copies, key=lambda copy: (copy.start, _end(copy))):
        while busy and busy[0][0] <= copy.start:
            bisect.insort(free, heapq.heappop(busy)[1])
        earlier = (instance.jobs[job] for job in inputs.get(copy.job, ()))
        core = max((ends[job] for job in earlier if job in ends), default=(0, 0))[1]
        if (until := _end(copy)) > copy.start:
            if free:
                core = free.pop(free.index(core) if core and core in free else 0)
            else:
                other, core = heapq.heappop(busy)
                until = max(until, other)
            heapq.heappush(busy, (until, core))
        ends[copy.job] = _end(copy), core
        placed.append(copy._replace(machine=cores[core]))
    return placed


def _shortage(
    host: str, copies: Sequence[NamedCopy], most: Peak, cores: Sequence[str], has_wide_jobs: bool
) -> Violation:
    jobs = tuple(copy.job for copy in copies if copy.start <= most.moment < _end(copy))
    where = f" on {host}" if host else ""
    needed = f"{'at least ' * has_wide_jobs}{most.cores} cores were needed"
    text = f"{most.cores} jobs run at once{where} at {at_most(most.moment)}, so {needed}"
    text += f", but there {'is' if len(cores) == 1 else 'are'} {len(cores)}: {listed(jobs)}"
    return Violation("cores", text, jobs, tuple(cores), str(most.cores), "<=", str(len(cores)))


def with_shortages(violations: Sequence[Violation], shortages: Sequence[Violation]) -> tuple[Violation, ...]:
    """Overlaps on cores that dagcert chose say less than how many cores were needed, so they give way to that."""
    crowded = {core for violation in violations if violation.rule == "overlap" for core in violation.machines}
    real = [shortage for shortage in shortages if crowded.intersection(shortage.machines)]
    explained = {core for shortage in real for core in shortage.machines}
    return (*real, *(v for v in violations if v.rule != "overlap" or not explained.issuperset(v.machines)))
