"""Closing the gap between a schedule and a bound with the SAT solver, within a counted budget.

The solver is asked whether a schedule ends by some deadline. A yes is a shorter schedule, and a no is a proof that
raises the bound. Asking for one tick less than the best schedule settles optimality at once, but is the hardest
question. If that stays open, earlier deadlines are asked, which are easier to refute.
"""

from fractions import Fraction

from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Document, Proof
from dagcert.certify.exact.capacities import Crowd
from dagcert.certify.exact.question import Question
from dagcert.certify.exact.setting import Setting, has_equal_cores, has_short_jobs, single_jobs
from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.timing import earliest_schedule, in_time_order, without_useless_copies

WORK = 1.25e7  # at normal effort; a unit is about one propagation
SHORT_JOBS_WORK = 2.8e7  # clauses by moments keep gaining from more
WORK_PER_RULE = 2000  # with less than this there is no hope
MOST_RULES = 30_000  # at any effort
SHOP_RULE_WEIGHT = 3  # where few jobs may use any one machine there are far fewer rules, but each spans many ticks
BUILDING_SHARE = 0.3  # of the work that a question may have, for its first clauses
# Of the work: when `glance` stops, when `finish` turns to raising the bound, and when it begins no further question.
GLANCE_SHARE, CLOSING_SHARE, LAST_SHARE = 0.25, 0.7, 0.9
APPROACH_SHARE, APPROACH_BUILDING_SHARE = 0.5, 0.02
STRIDE = 8  # `approach` asks for at most this part of the makespan less
VERSION = 2  # of the certificate


def formula_size(instance: Instance, duplication: bool) -> int:
    """About how many rules the formula has."""
    jobs, edges, machines = len(instance.jobs), len(instance.edges), len(instance.machines)
    if has_equal_cores(instance) and not duplication:
        return edges + jobs**2 // 2 + machines**2 // 4  # the checker's tables have each pair of machines
    rules, pairs = 4 * jobs * machines + (jobs + edges) * machines**2 // 20, jobs**2 * machines
    if not all(single_jobs(instance, duplication)):
        return rules + pairs
    size = rules + jobs**2 * (1 + machines // 8) + edges * len(instance.network.links) // 2
    if len(instance.times) < jobs or rules > MOST_RULES:
        return size
    users = [sum(instance.duration(job, own) is not None for job in range(jobs)) for own in range(machines)]
    if 2 * sum(users) > jobs * machines:
        return size
    return min(size, SHOP_RULE_WEIGHT * (4 * sum(users) + edges + sum(count**2 for count in users) + machines**2 // 4))


def _allowed_work(instance: Instance, budget: Budget) -> float:
    return (SHORT_JOBS_WORK if has_short_jobs(instance) else WORK) * budget.effort


def has_hope(instance: Instance, duplication: bool, budget: Budget) -> bool:
    """Whether the budget allows enough work for each of the formula's rules."""
    return formula_size(instance, duplication) <= min(MOST_RULES, WORK * budget.effort / WORK_PER_RULE)


class ExactStage:
    """Holds the best schedule that it has been given or has found, and its best proof if that beats the prover's.

    It uses the heads, tails and lags that the prover has when it is made. Close it after use.
    """

    def __init__(self, prover: Prover, schedule: Schedule, duplication: bool, budget: Budget) -> None:
        self.prover, self.schedule, self.budget = prover, schedule, budget
        windows, self._margins = prover.strongest()
        self.setting = Setting(windows, duplication)
        self.proof: Proof | None = None
        self._work, self._spent = _allowed_work(self.setting.instance, budget), 0
        self._question: Question | None = None
        self._crowds: list[Crowd] = []
        paths = self.setting.paths
        if max(paths) > self._low:  # the prover's pools hid this, and a formula needs every job to fit somewhere
            self._prove(max(paths), {"atoms": [], "steps": [f": chosen {paths.index(max(paths))}"]})

    @property
    def bound(self) -> Fraction:
        """The best lower bound, the prover's included."""
        return max(self.prover.proof.value, (self.proof or self.prover.proof).value)

    @property
    def _low(self) -> int:
        return -(-self.bound // self.setting.grid.tick)

    @property
    def _high(self) -> int:
        return -(-self.setting.instance.makespan(self.schedule) // self.setting.grid.tick)

    @property
    def _used(self) -> int:
        return self._spent + (self._question.work if self._question else 0)

    def close(self) -> None:
        """Free the solver."""
        if self._question:
            self._spent, self._crowds = self._used, self._question.capacities.crowds
            self._question.solver.close()
            self._question = None

    def glance(self) -> None:
        """Try with a small part of the work, which is enough for most small instances."""
        self._descend(GLANCE_SHARE)

    def approach(self) -> None:
        """Start from a schedule that may be poor. Ask for a much shorter one, and after each no for any shorter one."""
        until, building, is_bold = APPROACH_SHARE * self._work, APPROACH_BUILDING_SHARE * self._work, True
        while self._low < (high := self._high) and self._may_go_on(APPROACH_SHARE):
            stride = min((high - self._low) // 2, high // STRIDE) * is_bold
            if not self._settles(high - 1 - stride, until, building):
                break
            is_bold = self._high < high

    def finish(self, schedule: Schedule) -> None:
        """Go on from the better of two schedules. If the gap stays, raise the bound by a third of it at a time."""
        self.schedule = min(self.schedule, schedule, key=self.setting.instance.makespan)
        self._descend(CLOSING_SHARE)
        too_hard = self._high - 1
        while self._low < (too_hard := min(too_hard, self._high)) and self._may_go_on(LAST_SHARE):
            deadline, left = self._low + (too_hard - self._low) // 3, self._work - self._used
            if not self._settles(deadline, self._used + 0.7 * left, BUILDING_SHARE * left):
                too_hard = deadline

    def _descend(self, share: float) -> None:
        """Ask for a schedule that is one tick shorter, until there is none."""
        while self._low < self._high and self._may_go_on(share):
            if not self._settles(self._high - 1, share * self._work, BUILDING_SHARE * self._work):
                break

    def _may_go_on(self, share: float) -> bool:
        return self._used < share * self._work and not self.budget.over

    def _settles(self, deadline: int, until: float, building: float) -> bool:
        """Whether a schedule or a proof is found before the work that is used reaches `until`."""
        self.budget.report("searching all schedules")
        if not self._question or self._question.deadline != deadline:
            self.close()
            try:
                self._question = Question(self.setting, deadline, building, self._crowds)
            except OSError:  # there is no folder for the solver's log
                self._work = 0
                return False
            until = max(until, self._used + self._question.work)  # a formula is worth as much search as it has cost
        answer = self._question.answer(until - self._spent, self.budget)
        if isinstance(answer, tuple):
            clock, instance = self.setting.clock, self.setting.instance
            thinned = earliest_schedule(clock, without_useless_copies(clock, in_time_order(instance, answer)))
            self.schedule = min(thinned, answer, key=instance.makespan)
        elif answer:
            self._prove(deadline + 1, answer)
        return answer is not None

    def _prove(self, ticks: int, evidence: Document) -> None:
        grid, order = self.setting.grid, [self.setting.instance.jobs[job] for job in self.setting.order]
        entry = {"rule": "clauses", "value": grid.time(ticks), **self._margins, "jobs": order, **evidence}
        self.proof = Proof(ticks * grid.tick, entry, max(VERSION, self.setting.instance.version))
