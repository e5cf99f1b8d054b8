"""The clauses that forbid overloads, which join a formula while it is being solved.

Of copies that need too much together, one must end before another starts. For the jobs' first copies that is a clause
of separations, which holds at all times at once. No atom separates further copies on different machines. For those a
clause says that one of them does not run at a certain moment.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from dagcert.certify.exact.encoding import ANYWHERE, Encoding
from dagcert.certify.exact.formula import Reason, Rule
from dagcert.certify.exact.overloads import Overload, Run


class Crowd(NamedTuple):
    """Jobs that do not fit into a capacity together, whatever the deadline."""

    limit: int
    scope: int
    jobs: frozenset[int]


class Capacities:
    """`crowds` are those that the formula forbids, and that the formula for another deadline may begin with."""

    def __init__(self, encoding: Encoding, crowds: Iterable[Crowd]) -> None:
        self.encoding, self.crowds = encoding, list[Crowd]()
        self._forbidden: set[object] = set()
        for number, limit in encoding.setting.limits.items():
            for job, copies in enumerate(encoding.copies):
                for machine in copies:
                    if encoding.setting.durations[job][machine] and limit.needs[job] > limit.capacity(machine):
                        reason = Reason("overload", (number, job, machine))
                        encoding.formula.add([encoding.absent(job, machine)], reason)
        for crowd in crowds:
            if all(encoding.may_meet(*pair) for pair in combinations(crowd.jobs, 2)):
                self._separate(crowd)

    def forbid(self, overloads: Iterable[Overload], repeated: set[int]) -> None:
        """Rule out the overloads of a timing in which the `repeated` jobs have several copies."""
        for limit, scope, runs in overloads:
            jobs = frozenset(run.job for run in runs)
            if len(jobs) == len(runs):
                self._separate(Crowd(limit, scope, jobs))
            if not repeated.isdisjoint(jobs):
                self._not_at_once(limit, runs)

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._forbidden
        self._forbidden.add(key)
        return is_new

    def _separate(self, crowd: Crowd) -> None:
        """One of the jobs ends before another starts, or has a copy that takes nothing from this capacity."""
        encoding, jobs = self.encoding, sorted(crowd.jobs)
        scopes, durations = encoding.setting.limits[crowd.limit].scopes, encoding.setting.durations
        elsewhere = [
            -encoding.absent(job, machine)
            for job in jobs
            for machine in encoding.copies[job]
            if scopes[machine] != crowd.scope or not durations[job][machine]
        ]
        if self._is_new((crowd.jobs, *elsewhere)):
            self.crowds.append(crowd)
            subjects = (crowd.limit, *(subject for job in jobs for subject in (job, ANYWHERE)))
            guards = [encoding.before(*pair) for pair in permutations(jobs, 2)]
            encoding.choose(elsewhere, guards, Reason("overload", subjects))

    def _not_at_once(self, limit: int, runs: Sequence[Run]) -> None:
        """One of the copies is over before the first of them has ended here, or does not start until then."""
        encoding, formula, end = self.encoding, self.encoding.formula, min(run.end for run in runs)
        places = sorted((run.job, run.machine) for run in runs)
        if not self._is_new((end, *places)):
            return
        copies = [encoding.copies[run.job][run.machine] for run in runs]
        late = [(copy, min(end, copy.top)) for copy in copies]
        early = [(copy, end - run.end + run.start) for copy, run in zip(copies, runs, strict=True)]
        early = [(copy, time) for copy, time in early if time > copy.low]
        formula.refine(early + late)
        guards = [formula.atom(*own) for own in late]
        reason = Reason("overload", (limit, *(subject for place in places for subject in place)))
        encoding.choose([-formula.atom(*own) for own in early], guards, reason)
        for guard, (copy, time) in zip(guards, late, strict=True):
            encoding.essential.append(Rule(guard, [(formula.zero, time)], copy, reason))
