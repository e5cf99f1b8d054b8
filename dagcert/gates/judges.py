"""The judges of a campaign: of dagcert itself, and of somebody else's scheduler."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from dagcert.api.solve import checked_result
from dagcert.certify.audit.review import review
from dagcert.certify.pipeline import certificate_for, solve_instance
from dagcert.decimals import at_least, at_most
from dagcert.errors import InputError
from dagcert.formats.schedules.native import read_schedule
from dagcert.formats.text.encoding import decode
from dagcert.formats.text.json_syntax import parse_json
from dagcert.fuzz.properties import examine
from dagcert.fuzz.trials import RATIO, Example, Finding, Trial
from dagcert.gates.payload import payload_for
from dagcert.gates.processes.worker import Lost, Worker
from dagcert.gates.scheduler import Scheduler, run_scheduler
from dagcert.results import Result
from dagcert.solver.budget import Budget
from dagcert.solver.derived import as_plain
from dagcert.solver.model import Instance, Schedule

RIVAL_EFFORT = 0.02
PROVING_EFFORT = 0.3  # once a schedule has failed, to tell how far it is from the optimum

solver_worker = cache(Worker)  # one per process, for dagcert's own solver


def reviewed(instance: Instance, answer: object, tolerance: Fraction | None, duplication: bool) -> Schedule | Finding:
    """A scheduler's answer, parsed or as bytes, in exact times; or what is wrong with it. "format" may be left out."""
    try:
        if isinstance(answer, bytes):
            if not answer.strip():
                return Finding("unreadable", "the command printed nothing; print the schedule on standard output")
            answer = parse_json(decode(answer, "the schedule", None), "the schedule")
        if not isinstance(answer, Mapping):
            return Finding("unreadable", 'the schedule is no object; give {"copies": [{"job", "machine", "start"}]}')
        copies = read_schedule({"format": "dagcert-schedule/1", **answer}, "the schedule").copies
    except InputError as error:
        return Finding("unreadable", str(error))
    found = review(instance, copies, tolerance=tolerance, duplication=duplication)
    if found.schedule is not None:
        return found.schedule
    text = "; ".join(violation.message for violation in found.violations[:3])
    hint = "" if found.passing_tolerance is None else f"; a tolerance of {at_most(found.passing_tolerance)} would pass"
    return Finding(found.violations[0].rule, text + hint)


def _rival(instance: Instance, duplication: bool, effort: float) -> Result:
    solved = solve_instance(instance, Budget(effort), duplication=duplication)
    certificate = certificate_for(instance, solved.schedule, solved.proofs, duplication)
    return checked_result(instance, solved.schedule, certificate, strict=True)


def compared(instance: Instance, makespan: Fraction, max_ratio: Fraction, duplication: bool) -> Trial:
    """A valid schedule fails if it is over `max_ratio` times as long as one of ours that the checker accepts."""
    ours = _rival(instance, duplication, RIVAL_EFFORT)
    if makespan > max_ratio * ours.makespan and not ours.optimal:
        ours = min(_rival(instance, duplication, PROVING_EFFORT), ours, key=lambda result: result.makespan)
    scores = {RATIO: makespan / ours.makespan} if ours.makespan else {}
    if makespan <= max_ratio * ours.makespan:
        return Trial(None, scores)
    text = (
        f"the makespan is {at_least(makespan)}, over {at_most(max_ratio)} times the {at_most(ours.makespan)} "
        f"of a verified schedule with {len(ours.schedule) - len(instance.jobs)} extra copies"
    )
    if ours.optimal and ours.makespan:
        text += f"; it is {at_least(100 * (makespan / ours.makespan - 1), 3)}% above the optimum"
    return Trial(Finding("max-ratio", text, ours.certificate_text), scores)


@dataclass(frozen=True)
class OwnJudge:
    """Tests dagcert's properties, in a process that may crash or hang."""

    seconds: float
    every_probe: bool = False

    def __call__(self, example: Example) -> Trial:
        try:
            return solver_worker().call(examine, example, self.every_probe, seconds=self.seconds)
        except Lost as lost:
            return Trial(Finding(lost.kind, lost.message))


@dataclass(frozen=True)
class SchedulerJudge:
    """Audits a scheduler's answers. With `exact` it may be sent fractions, and the default tolerance is 0.

    Even a plain instance is sent in the payload's given `version`.
    """

    scheduler: Scheduler
    seconds: float
    exact: bool = False
    tolerance: Fraction | None = None
    max_ratio: Fraction | None = None
    version: int = 1

    def schedule(self, instance: Instance, duplication: bool) -> Schedule | Finding:
        """The scheduler's schedule in exact times, or why there is no valid one."""
        instance = as_plain(instance) or instance  # a scheduler that knows no hosts can do one that holds all machines
        try:
            answer = run_scheduler(self.scheduler, payload_for(instance, self.exact, self.version), self.seconds)
        except Lost as lost:
            return Finding(lost.kind, lost.message)
        tolerance = Fraction(0) if self.exact and self.tolerance is None else self.tolerance
        return reviewed(instance, answer, tolerance, duplication)

    def __call__(self, example: Example) -> Trial:
        instance, duplication, _ = example
        schedule = self.schedule(instance, duplication)
        if isinstance(schedule, Finding):
            return Trial(schedule, tested=("valid",))
        if self.max_ratio is None:
            return Trial(tested=("valid",))
        trial = solver_worker().call(compared, instance, instance.makespan(schedule), self.max_ratio, duplication)
        return trial._replace(tested=("valid", "max-ratio"))
