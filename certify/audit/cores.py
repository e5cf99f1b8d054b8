"""A core for each job of a run that names only hosts, or no machines at all, and whether there were enough.

The checker judges copies on single machines. So each job gets a free core of its host, in the order of the starts.
That finds one whenever no more jobs run at once than the host has cores. Otherwise the checker finds overlaps, and they
are reported as a shortage of cores.
"""

import bisect
import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.audit.retiming import NamedCopy
from dagcert.decimals import at_most
from dagcert.errors import InputError, caution, listed
from dagcert.solver.model import Instance
from proofs_check import Violation

ANYWHERE = ""  # the machine of a copy for which the run names none


class Peak(NamedTuple):
    """The most copies that run at once, and the first moment at which they do."""

    cores: int
    moment: Fraction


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
) -> tuple[list[NamedCopy], list[Violation]]:
    """The copies, each on a core, and a violation for each host that has too few. `hosts` has each machine's host."""
    groups = by_machine(copies)
    if (cores_of := _cores_by_name(groups, instance, hosts, on_hosts, source)) is None:
        return [copy for own in groups.values() for copy in own], []
    if ANYWHERE in cores_of:
        groups = {ANYWHERE: list(copies)}
    placed, shortages = [], []
    for host, own in groups.items():
        if host not in cores_of:  # the checker reports the name
            placed += own
            continue
        if len(cores_of[host]) > 1:
            _check_alike(instance, cores_of[host], hosts, source)
            for job in (copy.job for copy in own if copy.end is None):
                raise InputError(f"{source}: {job!r} has neither a core nor an end; add one of them")
        placed += _assigned(own, cores_of[host], instance)
        if (most := peak(own)).cores > len(cores_of[host]):
            shortages.append(_shortage(host, own, most, cores_of[host]))
    return placed, shortages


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
            example = ",".join(f"{name}=CORES" for name in list(groups)[:2])
            raise InputError(f"{source}: ran on {listed(groups)}; name these hosts, as in --hosts {example}")
        return dict(zip(groups, cores.values(), strict=False))
    crowded = len(groups) > len(instance.machines) or any(peak(own).cores > 1 for own in groups.values())
    if not (on_hosts and crowded):
        return None
    if len(groups) > 1:
        caution(f"{source}: any job may take any of the machines; add --hosts to hold each host against its own cores")
    return everywhere


def _check_alike(instance: Instance, cores: Sequence[str], hosts: Mapping[str, str], source: str) -> None:
    """The choice of a core must not change how long a job takes. Where it may change a transfer, say so."""
    models = dict(zip(instance.machines, instance.models, strict=True))
    if len({models[core] for core in cores}) > 1:
        remedy = "add a column that names each job's machine, or give machines of one speed"
        raise InputError(f"{source}: does not say which of the unlike machines {listed(cores)} ran each job; {remedy}")
    if len({hosts.get(core, core) for core in cores}) > 1 and instance.transfer_range[1]:
        caution(f"{source}: does not say which machine ran each job, so the delays are held against a guess at that")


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


def _shortage(host: str, copies: Sequence[NamedCopy], most: Peak, cores: Sequence[str]) -> Violation:
    jobs = tuple(copy.job for copy in copies if copy.start <= most.moment < _end(copy))
    where = f" on {host}" if host else ""
    text = f"{most.cores} jobs run at once{where} at {at_most(most.moment)}, so {most.cores} cores were needed"
    text += f", but there {'is' if len(cores) == 1 else 'are'} {len(cores)}: {listed(jobs)}"
    return Violation("cores", text, jobs, tuple(cores), str(most.cores), "<=", str(len(cores)))


def with_shortages(violations: Sequence[Violation], shortages: Sequence[Violation]) -> tuple[Violation, ...]:
    """Overlaps on cores that dagcert chose say less than how many cores were needed, so they give way to that."""
    crowded = {core for violation in violations if violation.rule == "overlap" for core in violation.machines}
    real = [shortage for shortage in shortages if crowded.intersection(shortage.machines)]
    explained = {core for shortage in real for core in shortage.machines}
    return (*real, *(v for v in violations if v.rule != "overlap" or not explained.issuperset(v.machines)))
