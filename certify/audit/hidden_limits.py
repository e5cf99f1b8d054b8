"""Signs that a run had a limit which its instance lacks.

A job that waited long, though its inputs were there and it had room by every known limit, waited for something else.
If the jobs of its kind then held as much as they ever did, and that is so for most such waits of the kind, a limit on
the kind is the likely cause. Each wait is looked at in its middle. This is evidence, not proof, and no bound uses it.
"""

import bisect
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate

from dagcert.certify.audit.retiming import NamedCopy, known_copies
from dagcert.certify.audit.usage import usage
from dagcert.solver.model import Copy, Instance

LONG_WAIT = Fraction(1, 20)  # of the run; shorter ones may be the tool's own slowness


class _Load:
    """What some jobs hold together, from moment to moment."""

    def __init__(self, instance: Instance, held: Iterable[tuple[Copy, Fraction]]) -> None:
        changes: Counter[Fraction] = Counter()
        for copy, need in held:
            if (end := instance.end(copy)) > copy.start:
                changes.update({copy.start: need, end: -need})
        self._moments = sorted(changes)
        self._held = list(accumulate((changes[moment] for moment in self._moments), initial=0))
        self.peak = Fraction(max(self._held))

    def at(self, moment: Fraction) -> Fraction:
        return Fraction(self._held[bisect.bisect_right(self._moments, moment)])


def likely_limits(
    instance: Instance, copies: Sequence[NamedCopy], suspects: Sequence[Mapping[str, Fraction]]
) -> dict[int, Fraction]:
    """Each suspect is what some jobs would need of it. For the index of each likely one, the most that was held.

    Of suspects that explain the same waits, only the first is given.
    """
    by_name = {named.job: copy for copy, named in known_copies(instance, copies)}
    waits, found = _unexplained_waits(instance, list(by_name.values())), []
    for index, needs in enumerate(suspects):
        if waiting := needs.keys() & waits.keys():
            load = _Load(instance, ((by_name[job], need) for job, need in needs.items() if job in by_name))
            explained = {job for job in waiting if load.at(waits[job]) + needs[job] > load.peak >= needs[job]}
            if 2 * len(explained) > len(waiting):
                found.append((index, load.peak, explained))
    likely, left = {}, set(waits)
    for index, peak, explained in sorted(found, key=lambda own: -len(own[2])):
        if 2 * len(explained & left) > len(explained):
            likely[index] = peak
            left -= explained
    return likely


def _unexplained_waits(instance: Instance, copies: Sequence[Copy]) -> dict[str, Fraction]:
    """The middle of each long wait in which some host had room for the job."""
    ends, first = {copy.job: instance.end(copy) for copy in copies}, min((copy.start for copy in copies), default=0)
    long, middles = LONG_WAIT * (max(ends.values(), default=0) - first), {}
    for job, _, start in copies:
        ready = max((ends.get(earlier, first) for earlier in instance.predecessors[job]), default=first)
        if start - ready > long and ends[job] > start:
            middles[job] = (start + ready) / 2
    if not middles:
        return {}
    host_of, size = instance.network.host, Counter(instance.network.host)
    on_host: dict[int, list[tuple[Copy, Fraction]]] = {host: [] for host in size}
    for copy in copies:
        on_host[host_of[copy.machine]].append((copy, Fraction(1)))
    busy = {host: _Load(instance, held) for host, held in on_host.items()}
    steps = [(limit, usage(instance, limit, copies)) for limit in instance.contested]

    def has_room(job: int, host: int, machine: int) -> bool:
        for limit, scopes in steps:
            own = scopes.get(scope := limit.scopes[machine], [])
            at = bisect.bisect_right(own, middles[job], key=lambda step: step.moment)
            if at and limit.needs[job] and own[at - 1].held / limit.unit + limit.needs[job] > limit.capacities[scope]:
                return False
        return busy[host].at(middles[job]) < size[host]

    places = {host: machine for machine, host in enumerate(host_of)}.items()
    return {instance.jobs[job]: at for job, at in middles.items() if any(has_room(job, *place) for place in places)}
