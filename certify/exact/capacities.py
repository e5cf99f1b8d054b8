"""The clauses that forbid overloads, which join a formula while it is being solved.

Of copies that need too much together, one must end before another starts. There are two ways to say so. One clause of
separations holds at all times at once, however many digits they have. Or else a clause for each moment says that one
of the copies does not run then. That propagates further, so it is better where jobs take few ticks. It is also the only
way for a job's further copies, since no atom separates those on different machines.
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

    def __init__(self, encoding: Encoding, by_moments: bool) -> None:
        """For `by_moments`, each job must have one copy and each tick an atom."""
        self.encoding, self.by_moments, self.crowds = encoding, by_moments, list[Crowd]()
        self._forbidden: set[object] = set()
        for number, limit in encoding.setting.limits.items():
            for job, copies in enumerate(encoding.copies):
                for machine in copies:
                    if encoding.setting.durations[job][machine] and limit.needs[job] > limit.capacity(machine):
                        reason = Reason("overload", (number, job, machine))
                        encoding.formula.add([encoding.absent(job, machine)], reason)

    def recall(self, crowds: Iterable[Crowd]) -> None:
        """Forbid those crowds of another formula that could meet in this one."""
        for crowd in crowds:
            if all(self.encoding.may_meet(*pair) for pair in combinations(crowd.jobs, 2)):
                self._keep_apart(crowd)
        self.encoding.formula.spell_out_new_rules()

    def forbid(self, overloads: Iterable[Overload], repeated: set[int]) -> None:
        """Rule out the overloads of a timing in which the `repeated` jobs have several copies."""
        for limit, scope, runs in overloads:
            jobs = frozenset(run.job for run in runs)
            if len(jobs) == len(runs):
                self._keep_apart(Crowd(limit, scope, jobs))
            if not repeated.isdisjoint(jobs):
                self._keep_copies_apart(limit, runs)
        self.encoding.formula.spell_out_new_rules()

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._forbidden
        self._forbidden.add(key)
        return is_new

    def _keep_apart(self, crowd: Crowd) -> None:
        """The jobs' first copies do not all run at once, unless some copy takes nothing from this capacity."""
        encoding, jobs = self.encoding, sorted(crowd.jobs)
        scopes, durations = encoding.setting.limits[crowd.limit].scopes, encoding.setting.durations
        elsewhere = [
            -encoding.absent(job, machine)
            for job in jobs
            for machine in encoding.copies[job]
            if scopes[machine] != crowd.scope or not durations[job][machine]
        ]
        if not self._is_new((crowd.jobs, *elsewhere)):
            return
        self.crowds.append(crowd)
        reason = Reason("overload", (crowd.limit, *(subject for job in jobs for subject in (job, ANYWHERE))))
        if self.by_moments:
            self._at_no_moment(jobs, elsewhere, reason)
        else:
            encoding.choose(elsewhere, [encoding.before(*pair) for pair in permutations(jobs, 2)], reason)

    def _at_no_moment(self, jobs: Sequence[int], unless: list[int], reason: Reason) -> None:
        """For each time, one of the jobs starts then or later, or has ended before."""
        starts, ends = [self.encoding.starts[job] for job in jobs], [self.encoding.ends[job] for job in jobs]
        reason = reason._replace(facts=tuple(fact for start in starts for fact in start.ceiling))
        for time in range(max(start.low for start in starts) + 1, min(end.top + offset for end, offset in ends)):
            late = [start.atoms[time - start.low - 1] for start in starts if time < start.top]
            early = [-end.atoms[time - offset - end.low - 1] for end, offset in ends if time - offset > end.low]
            self.encoding.formula.add(unless + late + early, reason)

    def _keep_copies_apart(self, limit: int, runs: Sequence[Run]) -> None:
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
