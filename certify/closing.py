"""Closing the gap between a schedule and a bound: the cheap steps first, and then from both sides at once."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Proof
from dagcert.certify.exact.stage import ExactStage, formula_size, has_hope
from dagcert.solver.arrays import Ints
from dagcert.solver.budget import COPY_SECONDS, EFFORTS, Budget
from dagcert.solver.crew import Crew
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.reduction import essential
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.first import first_sequence
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order, without_useless_copies

SMALL = 1500  # rules in the formula; up to this many, the SAT solver comes before the compiled search
LARGE = 20_000  # jobs; beyond, the first schedule is made only if it may be needed
# Timing, writing and checking a result take about so many times as long as the first answer. Checking the first heads
# takes about as long as finding them. Some of all that may be late.
FINISHING, GRACE_SECONDS = 4.0, 1.2
HEAD_START_SECONDS = 0.5  # of the first heads over loading numba, with which they would take turns
ROUNDING = 1 + 1e-13  # of a makespan in floats
# Up to normal effort, a gap is not worth more work if it is below so much per job, up to a limit. Nor is it worth the
# next stage of the search, which are the list schedules and the rounds of annealing, if it is below that stage's entry.
NEGLIGIBLE_PER_JOB, MOST_NEGLIGIBLE = 1e-6, 0.01
NEGLIGIBLE_BEFORE = (0.0, 0.0, 0.002, 0.015, 0.035)
LISTED, ANNEALED, FINISHED = 1, 2, len(NEGLIGIBLE_BEFORE)  # numbers of stages


class Gap:
    """Holds the best schedule and the prover. Making one gives a first answer and, if that leaves a gap, lets a free
    thread begin the search. `narrow` does the rest.

    The search knows only the first bound, and its results are read in order, so the outcome does not depend on how far
    it has run ahead.
    """

    def __init__(self, instance: Instance, duplication: bool, seed: int, crew: Crew) -> None:
        self.instance, self.duplication, self.crew, self.notes = instance, duplication, crew, set[str]()
        self.schedule: Schedule = ()
        self.clauses: Proof | None = None
        self._has_hope, self._stage, self.makespan = has_hope(instance, duplication, self.budget), 0, Fraction(0)
        self.budget.report("first schedule")
        began, is_limited = time.monotonic(), math.isfinite(self.budget.deadline)
        self._finishing, self._may_search = -GRACE_SECONDS, threading.Event()
        self._encoding, self._clock = Encoding(essential(instance)), Clock(instance)
        if len(instance.jobs) <= LARGE or is_limited:
            self._take_first()
        else:
            self._may_search.set()
            self._leaders = crew.ahead(self._search(seed, Fraction(0)))
        self.budget.report("lower bound")
        self.prover = Prover(instance, duplication)
        self._set_aside(FINISHING * (time.monotonic() - began))
        if self.schedule:
            self._begin(seed)

    def _begin(self, seed: int) -> None:
        """Start the search, after or beside what needs no numba."""
        budget, quick = self.budget, EFFORTS["quick"]
        is_small = formula_size(self.instance, self.duplication) <= SMALL * min(1, budget.effort / quick)
        if self._is_open and is_small:
            self.prover.raise_heads(budget.share(0.4), priced=False)
            with self._exact_stage(replace(budget, effort=max(1, budget.effort))) as stage:
                stage.approach()
        self._leaders = self.crew.ahead(self._search(seed, self.bound) if self._is_open else iter(()))
        if self._is_open and not is_small and math.isfinite(budget.deadline):  # the full pass may not get to its end
            began = time.monotonic()
            self.prover.raise_heads(replace(budget, effort=min(budget.effort, quick)), priced=False)
            self._set_aside(time.monotonic() - began)
        self._may_search.set()
        self._follow(LISTED)  # mostly Python, unlike the annealing beside which the caller then works

    def _set_aside(self, more_seconds: float = 0.0) -> None:
        """Under a time limit, keep what it will take to finish with the present schedule and bound."""
        self._finishing += more_seconds
        self.crew.set_aside(self._finishing + COPY_SECONDS * (len(self.schedule) - len(self.instance.jobs)))

    @property
    def budget(self) -> Budget:
        """The crew's."""
        return self.crew.budget

    @property
    def bound(self) -> Fraction:
        """The best lower bound."""
        return max(self.prover.proof.value, (self.clauses or self.prover.proof).value)

    def _enough(self, negligible: float = 0.0) -> Fraction:
        """A makespan that ends the work. Where the SAT solver has hope, only the bound itself will do."""
        by_size = min(MOST_NEGLIGIBLE, NEGLIGIBLE_PER_JOB * len(self.instance.jobs))
        gap = 0.0 if self._has_hope or self.budget.effort > 1 else max(negligible, by_size)
        return self.bound * Fraction(1 + gap)

    @property
    def _is_open(self) -> bool:
        return (not self.schedule or self.makespan > self._enough()) and not self.budget.over

    def _offer(self, schedule: Schedule) -> None:
        """Take a valid schedule if it is shorter, without its waits and useless copies."""
        if self.instance.makespan(schedule) < self.makespan:
            self._time(without_useless_copies(self._clock, in_time_order(self.instance, schedule)))

    def _take_first(self) -> None:
        self._time(self._encoding.decode(first_sequence(self._encoding.graph)))

    def _time(self, sequence: list[tuple[int, int]]) -> None:
        """Floats may misjudge a sequence, so the earlier best stays unless this is shorter in exact times."""
        schedule = earliest_schedule(self._clock, sequence)
        if (makespan := self.instance.makespan(schedule)) < self.makespan or not self.schedule:
            self.schedule, self.makespan = schedule, makespan
            self._set_aside()

    def _search(self, seed: int, bound: Fraction) -> Iterator[tuple[float, Ints]]:
        self._may_search.wait(HEAD_START_SECONDS)
        if self.budget.over:
            return
        from dagcert.certify.warm_up import compile_side_by_side  # these load numba
        from dagcert.solver.compiled import compiling_within
        from dagcert.solver.search.portfolio import Portfolio

        target = self._encoding.scaled(bound) * ROUNDING
        leaders = Portfolio(self._encoding.graph, self.duplication, seed, target, self.crew).leaders()
        first = None
        with compiling_within(self.budget, self.notes):
            compile_side_by_side(self.budget)
            first = next(leaders)
        if first:
            yield first
            yield from leaders

    def _follow(self, stages: int) -> None:
        """Take the search's best schedule after so many stages, or after fewer if that is short enough."""
        makespan, codes = self._encoding.scaled(self.makespan) if self.schedule else math.inf, None
        while self._stage < stages:
            enough = self._encoding.scaled(self._enough(NEGLIGIBLE_BEFORE[self._stage])) * ROUNDING
            if makespan <= enough or (leader := next(self._leaders, None)) is None:
                break
            self._stage += 1
            if leader[0] * ROUNDING < makespan:
                makespan, codes = leader
        if codes is not None:
            self._time(self._encoding.decode(codes))
        if not self.schedule:
            self._take_first()

    @contextlib.contextmanager
    def _exact_stage(self, budget: Budget) -> Iterator[ExactStage]:
        with contextlib.closing(ExactStage(self.prover, self.schedule, self.duplication, budget)) as stage:
            yield stage
        self._offer(stage.schedule)
        self.clauses = stage.proof if stage.bound > self.bound else self.clauses

    def _proving(self, stage: str) -> contextlib.AbstractContextManager[None]:
        from dagcert.solver.compiled import compiling_within

        self.budget.report(stage)
        return compiling_within(self.budget, self.notes)

    def narrow(self, rival: Schedule | None) -> None:
        """Work on the schedule and the bound in turn, until they meet or the work is done. The schedule ends up no
        longer than the rival.
        """
        if self._is_open:
            with self._proving("lower bound from heads"):
                self.prover.raise_heads(self.budget.share(0.3))
        self._follow(ANNEALED)
        if rival:
            self._offer(rival)
        if self._is_open:
            with self._proving("lower bound from prices"):
                self.prover.tighten(self.makespan, self.budget.share(0.4))
        if self._is_open and self._has_hope:
            with self._exact_stage(self.budget) as stage:
                stage.glance()
                if self.instance.makespan(stage.schedule) > stage.bound:
                    self._finish()
                    stage.finish(self.schedule)
        else:
            self._finish()
        self._leaders = iter(())  # the search holds this object, and both take much memory

    def _finish(self) -> None:
        self._follow(FINISHED)
        if self._is_open:
            with self._proving("lower bound, last try"):
                self.prover.confirm(self.makespan, self.budget)
