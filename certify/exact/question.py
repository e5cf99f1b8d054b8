"""One deadline: is there a schedule that ends by then?"""

from dagcert.certify.documents import Document
from dagcert.certify.exact.encoding import Encoding
from dagcert.certify.exact.evidence import clause_evidence
from dagcert.certify.exact.models import exact_timing
from dagcert.certify.exact.sat import Solver
from dagcert.certify.exact.setting import Setting
from dagcert.solver.budget import Budget

# In units of work, of which one is about a propagation:
RULE_WORK, CLAUSE_WORK, CONFLICT_WORK, MODEL_WORK_PER_RULE = 100, 15, 500, 30
CONFLICTS_AT_ONCE = 200  # between two looks at the budget
FINE_TIMES = 250  # per rule, on average: up to this many, every tick gets an atom
COARSE_TIMES = 40  # and else this many do, to begin with
MOST_HINTS = 600_000  # in a proof at normal effort; each takes about 6 bytes

Pairs = list[tuple[int, int]]


class Question:
    """A formula and its solver, which can go on where it stopped. `work` counts all that it has cost."""

    def __init__(self, setting: Setting, deadline: int, building: float) -> None:
        """`building` is the work that the first clauses may take."""
        self.deadline, self.encoding = deadline, Encoding(setting, deadline)
        rules, most = self.encoding.formula.rules, max(1, int(building / CLAUSE_WORK))
        ticks = sum(rule.span for rule in rules) + sum(max(0, own.stop - own.start) for _, own in self.encoding.timed)
        fine = ticks <= min(most, FINE_TIMES * len(rules))
        self.encoding.spell_out(1 if fine else -(-ticks // min(most, COARSE_TIMES * len(rules))))
        self.solver, self._models = Solver(), 0

    @property
    def work(self) -> int:
        """What building and searching have cost so far."""
        formula, (conflicts, propagations) = self.encoding.formula, self.solver.counts()
        building = (RULE_WORK + MODEL_WORK_PER_RULE * self._models) * len(formula.rules)
        return building + CLAUSE_WORK * len(formula.clauses) + CONFLICT_WORK * conflicts + propagations

    def answer(self, most_work: float, budget: Budget) -> Pairs | Document | None:
        """A sequence of (job, machine) pairs that meets the deadline, evidence that none does, or None for neither."""
        formula = self.encoding.formula
        while self.work < most_work and not budget.over:
            self.solver.catch_up(formula.clauses)
            satisfiable = self.solver.satisfiable(CONFLICTS_AT_ONCE)
            if satisfiable is False:
                derivation = self.solver.derivation()
                if derivation is None or derivation.hints > MOST_HINTS * max(1, budget.effort):
                    break
                return clause_evidence(self.encoding, derivation)
            if satisfiable:
                self._models += 1
                sequence, missing = exact_timing(self.encoding, self.solver.model())
                if sequence:
                    return sequence
                formula.refine(missing)
        return None
