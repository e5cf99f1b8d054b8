"""The verdict on a schedule that another tool made. It solves nothing, so it is cheap enough to call in a loop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import median_high

import proofs_check
from dagcert.certify.audit.retiming import NamedCopy, Retiming, Tolerance, default_tolerance, known_copies
from dagcert.certify.documents import Document, exact, parse_exact
from dagcert.certify.pipeline import certificate_for
from dagcert.solver.model import Copy, Instance, Schedule, power_of_ten
from proofs_check import Violation

START_RULES = ("overlap", "early-start", "negative-start")  # each says that a start is at least something
WAITING_RULES = (*START_RULES, "overload")  # a later start would mend each


@dataclass(frozen=True)
class Review:
    """Either `schedule`, the exact schedule that the checker accepted, or the violations.

    `largest_move` is the furthest that a start moved, either way. `passing_tolerance` is set if the schedule is
    invalid, but a small tolerance would pass it.
    """

    tolerance: Fraction
    violations: tuple[Violation, ...] = ()
    schedule: Schedule | None = None
    largest_move: Fraction | None = None
    passing_tolerance: Fraction | None = None


def review(
    instance: Instance,
    copies: Sequence[NamedCopy],
    *,
    tolerance: Fraction | None = None,
    duplication: bool = True,
    offset: Fraction = Fraction(0),
) -> Review:
    """Keep the placement and the order, recompute exact times, and have the checker judge them.

    No start may move later, and no stated duration be off, by more than `tolerance`, in the schedule's units.
    `offset` was taken off the times, which were rounded at their former size.
    """
    known = known_copies(instance, copies)
    given = tuple(copy for copy, _ in known)
    noise = default_tolerance(instance, given, offset)
    allowed: Tolerance = noise if tolerance is None else lambda _: tolerance
    widest = allowed(instance.makespan(given))
    permitted = [(copy, named) for copy, named in known if _may_run(instance, copy)]
    errors = {named: abs(named.end - instance.end(copy)) for copy, named in permitted if named.end is not None}
    misstated = {named for named, error in errors.items() if error > allowed(named.end or named.start)}
    places = {copy[:2] for copy, _ in permitted}
    has_room = not instance.limits or all(instance.may_run(*place) for place in places)
    complete = has_room and len(places) == len(copies) and len({job for job, _ in places}) == len(instance.jobs)
    retiming = Retiming(instance, given, noise) if complete else None
    late: list[tuple[Fraction, NamedCopy]] = []
    if retiming:
        # A copy that moves earlier can take the room of another, so with capacities it is also tried that none does.
        for pull in (allowed, _strict) if instance.contested else (allowed,):
            schedule = retiming.exact(pull)
            moves = [(new.start - named.start, named) for new, (_, named) in zip(schedule, known, strict=True)]
            if not (late := [(move, named) for move, named in moves if move > allowed(named.start)]):
                break
        if not late and not misstated and _judged(certificate_for(instance, schedule, [], duplication)):
            return Review(widest, (), schedule, max(abs(move) for move, _ in moves))
    stated = [copy if copy in misstated else copy._replace(end=None) for copy in copies]
    strict = _judged(_as_given(instance, given, stated, duplication)).violations
    by_name = {(named.job, named.machine): copy for copy, named in known}
    real = tuple(v for v in strict if not _is_noise(v, allowed) and not _is_brief(v, instance, by_name, allowed))
    if late and not any(violation.rule in WAITING_RULES for violation in real):
        real = (_drift(*max(late, key=lambda pair: pair[0]), allowed), *strict)
    if not real and not strict:
        raise AssertionError("the checker accepts a schedule as given, but not with exact times")
    only_times = all(violation.rule in (*WAITING_RULES, "duration", "tolerance") for violation in real or strict)
    passing = _passing(retiming, max(errors.values(), default=Fraction(0))) if retiming and only_times else None
    return Review(widest, real or strict, passing_tolerance=passing)


def _strict(_: Fraction) -> Fraction:
    return Fraction(0)


def _may_run(instance: Instance, copy: Copy) -> bool:
    return copy.job not in instance.times or instance.duration(copy.job, copy.machine) is not None


def _judged(certificate: Document) -> proofs_check.Verdict:
    """Every violation is needed, since those within the tolerance are dropped afterwards."""
    return proofs_check.check(certificate, work_limit=False, max_listed=None)


def _as_given(instance: Instance, known: Schedule, copies: Sequence[NamedCopy], duplication: bool) -> Document:
    """A certificate that claims only that the copies, as stated, are a valid schedule."""
    certificate = certificate_for(instance, known, [], duplication)
    certificate["schedule"]["copies"] = [
        {"job": job, "machine": machine, "start": exact(start), **({} if end is None else {"end": exact(end)})}
        for job, machine, start, end in copies
    ]
    return certificate


def _is_noise(violation: Violation, allowed: Tolerance) -> bool:
    """Whether a start is early by no more than the tolerance."""
    if violation.rule not in START_RULES or violation.left is None or violation.right is None:
        return False
    start = parse_exact(violation.left)
    return parse_exact(violation.right) - start <= allowed(start)


def _is_brief(
    violation: Violation, instance: Instance, copies: Mapping[tuple[str, str], Copy], allowed: Tolerance
) -> bool:
    """Whether the copies that start at an overload would find room if they waited no longer than the tolerance.

    The end of `during` does not tell: any copy's start or end is one, whether or not it brings relief.
    """
    if violation.during is None or violation.resource is None or violation.right is None:
        return False
    moment = parse_exact(violation.during[0])
    running = (copies[names] for names in zip(violation.jobs, violation.machines, strict=True))
    staying = (copy for copy in running if copy.start == moment or instance.end(copy) - moment > allowed(moment))
    return sum(instance.need(copy.job, violation.resource) for copy in staying) <= parse_exact(violation.right)


def _drift(move: Fraction, copy: NamedCopy, allowed: Tolerance) -> Violation:
    """Each fault is within the tolerance, but their sum is not."""
    text = f"{copy.job} on {copy.machine} must start later by more than the tolerance, as the small faults below add up"
    return Violation("tolerance", text, (copy.job,), (copy.machine,), exact(move), "<=", exact(allowed(copy.start)))


def _passing(retiming: Retiming, duration_error: Fraction) -> Fraction | None:
    """A round tolerance that passes the schedule, if it is small beside the makespan and the median duration.

    The moves with no tolerance are enough. Without capacities no start is later with one, and with capacities
    `review` falls back on these.
    """
    pushed = retiming.exact(_strict)
    needed = max(duration_error, *(new.start - old.start for new, old in zip(pushed, retiming.schedule, strict=True)))
    durations = [duration for duration in retiming.durations if duration]
    if not needed or not durations:
        return None
    if needed > min(retiming.instance.makespan(pushed) / 50, median_high(durations) / 10):
        return None
    return next(step for factor in (1, 2, 5, 10, 20) if (step := factor * power_of_ten(needed)) >= needed)
