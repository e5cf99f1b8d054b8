"""What the stages of one solve share: the incumbent, the best bound, and the work that is under way."""

import contextlib
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Proof
from dagcert.certify.exact.stage import ExactStage, has_hope
from dagcert.certify.incumbent import Incumbent
from dagcert.certify.paper.evidence import PaperResult
from dagcert.certify.searching import Search
from dagcert.solver.budget import COPY_SECONDS, Budget
from dagcert.solver.model import Instance
from dagcert.solver.threads import ThreadPool

GRACE_SECONDS = 1.2  # by which finishing may overrun a time limit
NEGLIGIBLE_PER_JOB, MOST_NEGLIGIBLE = 1e-6, 0.01  # up to normal effort, a gap below this is not worth more work


@dataclass
class Progress:
    """`clauses` is a proof by clauses that beats the prover's. `finishing` is the time that certifying will take."""

    instance: Instance
    duplication: bool
    seed: int
    wants_theorem: bool
    threads: ThreadPool
    notes: set[str] = field(default_factory=set)
    clauses: Proof | None = None
    exact: ExactStage | None = None
    paper: PaperResult | None = None
    finishing: float = -GRACE_SECONDS

    @property
    def budget(self) -> Budget:
        """That of the threads."""
        return self.threads.budget

    @property
    def copies_help(self) -> bool:
        """Whether to search among schedules with duplication, and to bound those."""
        return self.duplication and not self.instance.has_free_transfers

    @cached_property
    def incumbent(self) -> Incumbent:
        """The shortest schedule."""
        return Incumbent(self.instance)

    @cached_property
    def search(self) -> Search:
        """What improves it."""
        return Search(self.incumbent, self.copies_help, self.seed, self.threads, self.notes)

    @cached_property
    def prover(self) -> Prover:
        """The bounds without clauses."""
        self.budget.report("lower bound")
        return Prover(self.instance, self.copies_help)

    @property
    def bound(self) -> Fraction:
        """The best lower bound."""
        return max(self.prover.proof.value, (self.clauses or self.prover.proof).value)

    @cached_property
    def may_be_closed(self) -> bool:
        """Whether the SAT solver has hope of closing the gap."""
        return has_hope(self.instance, self.copies_help, self.budget)

    def enough(self, negligible: float = 0.0) -> Fraction:
        """A makespan that ends the work. Where the SAT solver has hope, only the bound itself will do."""
        by_size = min(MOST_NEGLIGIBLE, NEGLIGIBLE_PER_JOB * len(self.instance.jobs))
        gap = 0.0 if self.may_be_closed or self.budget.effort > 1 else max(negligible, by_size)
        return self.bound * Fraction(1 + gap)

    @property
    def is_open(self) -> bool:
        """Whether there is a gap that is worth more work, and time for it."""
        return (not self.incumbent.schedule or self.incumbent.makespan > self.enough()) and not self.budget.over

    def keep_time_to_finish(self) -> None:
        """Under a time limit, set aside what it will take to certify the present schedule and bound."""
        copies = max(0, len(self.incumbent.schedule) - len(self.instance.jobs))
        self.budget.deadline.set_aside(self.finishing + COPY_SECONDS * copies)

    def compiling(self, stage: str) -> contextlib.AbstractContextManager[None]:
        """A block that may compile, and that is left if the budget ends meanwhile."""
        from dagcert.solver.compiled import compiling_within

        self.budget.report(stage)
        return compiling_within(self.budget, self.notes)

    def open_exact(self, budget: Budget) -> ExactStage:
        """Give the SAT solver the present schedule, heads and tails."""
        self.exact = ExactStage(self.prover, self.incumbent.schedule, self.copies_help, budget)
        return self.exact

    def close_exact(self) -> None:
        """Free the SAT solver, and take what it has found."""
        if exact := self.exact:
            self.exact = None
            exact.close()
            self.incumbent.consider(exact.schedule)
            self.clauses = exact.proof if exact.bound > self.bound else self.clauses
