"""One deadline: is there a schedule that ends by then?"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from dagcert.certify.documents import Document
from dagcert.certify.exact.capacities import Capacities, Crowd
from dagcert.certify.exact.encoding import Encoding
from dagcert.certify.exact.evidence import clause_evidence
from dagcert.certify.exact.models import exact_timing, own_timing, valid_schedule
from dagcert.certify.exact.overloads import Run, overloads
from dagcert.certify.exact.sat import Solver
from dagcert.certify.exact.setting import Setting, has_short_jobs
from dagcert.solver.budget import Budget
from dagcert.solver.model import Schedule

# In units of work, of which one is about a propagation:
RULE_WORK, CLAUSE_WORK, CONFLICT_WORK, MODEL_WORK_PER_RULE = 100, 15, 500, 30
COPY_WORK, MEMBER_WORK, PAIR_WORK = 100, 15, 3  # of a model: a copy under a limit, one in an overload, and two in one
MOST_PAIRS = 20_000  # in the overloads that are taken from one model
MOMENTS_PER_WORK = 200  # clauses by moments are long, and so many of them make each conflict cost a unit more
CONFLICTS_AT_ONCE = 200  # between two looks at the budget
FINE_TIMES = 250  # per rule, on average: up to this many, every tick gets an atom
COARSE_TIMES = 40  # and else this many do, to begin with
MOST_HINTS, MOST_HINTS_BY_MOMENTS = 600_000, 1_400_000  # in a proof at normal effort; each takes 6 to 7 bytes


class Question:
    """A formula and its solver, which can go on where it stopped. `work` counts all that it has cost."""

    def __init__(self, setting: Setting, deadline: int, building: float, crowds: Iterable[Crowd] = ()) -> None:
        """`building` is the work that the first clauses may take. `crowds` are those that earlier questions met."""
        self.deadline, self.encoding = deadline, Encoding(setting, deadline)
        rules, most = self.encoding.formula.rules, max(1, int(building / CLAUSE_WORK))
        ticks = sum(rule.span for rule in rules) + sum(max(0, own.stop - own.start) for _, own in self.encoding.timed)
        size = max(len(rules), len(setting.jobs))
        fine = ticks <= min(most, FINE_TIMES * size)
        self.encoding.spell_out(1 if fine else -(-ticks // min(most, COARSE_TIMES * size)))
        self.capacities = Capacities(self.encoding, fine and setting.one_copy and has_short_jobs(setting.instance))
        self.capacities.recall(crowds)
        self.solver, self._model_work = Solver(), 0

    @property
    def work(self) -> int:
        """What building and searching have cost so far."""
        formula, (conflicts, propagations) = self.encoding.formula, self.solver.counts()
        building = RULE_WORK * len(formula.rules) + CLAUSE_WORK * len(formula.clauses)
        conflict = CONFLICT_WORK + len(formula.clauses) // MOMENTS_PER_WORK * self.capacities.by_moments
        return building + self._model_work + conflict * conflicts + propagations

    def answer(self, most_work: float, budget: Budget) -> Schedule | Document | None:
        """A schedule that meets the deadline, evidence that none does, or None for neither."""
        while self.work < most_work and not budget.over:
            self.solver.catch_up(self.encoding.formula.clauses)
            satisfiable = self.solver.satisfiable(CONFLICTS_AT_ONCE)
            if satisfiable is False:
                derivation = self.solver.derivation()
                most = MOST_HINTS_BY_MOMENTS if self.capacities.by_moments else MOST_HINTS
                if derivation is None or derivation.hints > most * max(1, budget.effort):
                    break
                return clause_evidence(self.encoding, derivation)
            if satisfiable and (schedule := self._schedule_or_clauses(self.solver.model())):
                return schedule
        return None

    def _schedule_or_clauses(self, model: set[int]) -> Schedule | None:
        """The model's schedule. If there is none, the formula gets the clauses or the times that it lacked."""
        formula, setting = self.encoding.formula, self.encoding.setting
        self._model_work += MODEL_WORK_PER_RULE * len(formula.rules)
        runs, missing = (own_timing if self.capacities.by_moments else exact_timing)(self.encoding, model)
        known = len(formula.clauses)
        if runs:
            if schedule := valid_schedule(setting, runs, self.deadline):
                return schedule
            self._forbid_overloads(runs)
        if len(formula.clauses) == known:
            formula.refine(missing)
        return None

    def _forbid_overloads(self, runs: list[Run]) -> None:
        """The smallest ones first, and only some: on many cores there are thousands of long ones."""
        setting = self.encoding.setting
        found = overloads(setting, runs)
        pairs = list(accumulate((len(overload.runs) ** 2 for overload in found), initial=0))
        taken = min(len(found), bisect_left(pairs, MOST_PAIRS))
        self._model_work += COPY_WORK * len(runs) * len(setting.limits) + PAIR_WORK * pairs[taken]
        self._model_work += MEMBER_WORK * sum(len(overload.runs) for overload in found)
        repeated = {job for job, copies in Counter(run.job for run in runs).items() if copies > 1}
        self.capacities.forbid(found[:taken], repeated)
