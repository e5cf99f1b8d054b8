"""The certificate as a whole: which rules apply, and what is claimed once they hold."""

from dataclasses import replace
from fractions import Fraction

from .bounds.entry import proven_bounds
from .bounds.outcome import NO_BOUND
from .comparison import differences
from .document import Node, load
from .meter import OverTheMeter, metered
from .numerals import exact, rounded
from .overloads import check_limits
from .problem import Problem
from .schedule import Timetable, check_validity, read_copies
from .theorem.conversion import sourced_conversion
from .theorem.lemmas import Theorem
from .verdict import Lemma, Verdict
from .violations import Rejected, Violation, Violations, broken


def check(
    certificate: object,
    *,
    instance: object = None,
    max_ratio: Fraction | float | str | None = None,
    work_limit: bool = True,
    max_listed: int | None = 100,
) -> Verdict:
    """Verify a certificate, given as a path, as JSON text or as parsed JSON. Bad input gives a verdict too.

    With `instance`, a native instance given in the same ways, the certificate must be about that instance.
    With `max_ratio`, its makespan must be at most that many times its lower bound. Without `work_limit`, the check
    goes on past its meter. Of each rule `max_listed` violations are listed, or with None all; the rest are counted.

    >>> job, machine = {"name": "cut", "size": 2}, {"name": "m0", "speed": 1}
    >>> certificate = {
    ...     "format": "dagcert-certificate/1",
    ...     "instance": {"format": "dagcert-instance/1", "jobs": [job], "machines": [machine]},
    ...     "schedule": {"format": "dagcert-schedule/1", "copies": [{"job": "cut", "machine": "m0", "start": 0}]},
    ...     "duplication": True, "makespan": 2, "lower_bound": 0, "bounds": [],
    ... }
    >>> check(certificate).ok
    True
    >>> check(certificate | {"lower_bound": 2}).violations[0].rule  # true, but nothing in it proves that
    'lower-bound'
    """
    found, most = Violations(max_listed), None
    try:
        with metered(work_limit) as meter:
            most = None if max_ratio is None else _gate(max_ratio)
            verdict = _verify(load(certificate, "certificate"), instance, found)
    except Rejected as rejection:
        verdict = Verdict((*found.listed, rejection.violation), unlisted=found.unlisted)
    except OverTheMeter:
        text = (
            f"checking takes more than the {meter.allowed:,} steps that a file of this size is allowed; "
            "to check on, add --no-work-limit (in Python, work_limit=False)"
        )
        verdict = Verdict((*found.listed, Violation("limit", text)), unlisted=found.unlisted)
    return replace(verdict, steps=meter.used, allowed_steps=meter.allowed).held_to(most)


def _gate(max_ratio: Fraction | float | str) -> Fraction:
    node = Node(exact(max_ratio) if isinstance(max_ratio, Fraction) else max_ratio, "max_ratio")
    try:
        return node.at_least(1)
    except Rejected:
        node.reject("expected a number of at least 1, such as 1.1", "unreadable")


def _makespan(schedule: Node, problem: Problem, duplication: bool, found: Violations) -> Fraction:
    """The last end of a schedule. Its violations are added to `found`."""
    table = Timetable(problem, read_copies(schedule, problem, found))
    check_validity(table, duplication, found)
    check_limits(table, found)
    return table.makespan


def _verify(document: Node, instance: object, found: Violations) -> Verdict:
    fields = document.fields("format instance schedule duplication makespan lower_bound bounds", "theorem conversion")
    problem, duplication = Problem(fields["instance"]), fields["duplication"].flag()
    if problem.version > (version := document.expect_format("certificate")):
        fields["instance"].reject(
            f"an instance of version {problem.version} needs a certificate of version {problem.version}"
        )
    document.forget()
    fields["instance"].forget()
    for part in differences(problem, Problem(load(instance, "instance"))) if instance is not None else ():
        found.add(Violation("other-instance", f"the certificate's {part} are not the given instance's"))
    makespan = _makespan(fields.pop("schedule"), problem, duplication, found)
    if (stated := fields["makespan"].number()) != makespan:
        found.add(broken("stated-makespan", "the makespan is not the last end", stated, "=", makespan))
    copies_help = duplication and not (version > 2 and problem.has_free_transfers)  # else keep each job's first to end
    bounds = proven_bounds(fields["bounds"], problem, copies_help, version)
    theorem = Theorem(fields["theorem"], problem, found) if "theorem" in fields else None
    conversion = theorem.conversion if theorem else None
    if theorem:
        bounds.append(theorem.dual)
    if "conversion" in fields:
        if theorem:
            fields["conversion"].reject("beside a theorem section, the conversion belongs inside it")
        conversion = sourced_conversion(fields["conversion"], problem, found)
    if (reference := conversion or theorem) and makespan > reference.makespan:
        text = f"the schedule is longer than the {'converted' if conversion else 'reference'} schedule"
        found.add(broken("reference-length", text, makespan, "<=", reference.makespan))
    best = max([NO_BOUND, *bounds], key=lambda bound: bound.value)
    if (stated := fields["lower_bound"].number()) != best.value:
        found.add(broken("lower-bound", "the lower bound is not what the evidence proves", stated, "=", best.value))
    if found.counts.total():
        return Verdict(tuple(found.listed), unlisted=found.unlisted)
    kind = "schedule" if duplication else "schedule without duplication"
    reason, jobs = best.explain()
    claims = (
        *["the certificate is about the given instance"] * (instance is not None),
        f"the {kind} is valid, and ends by {rounded(makespan, up=True)}",
        f"no {kind} ends before {rounded(best.value, up=False)}: {reason}",
        *(filter(None, [theorem.claim, theorem.guarantee]) if theorem else []),
        *([conversion.claim] if conversion else []),
    )
    rows = (*(theorem.lemmas if theorem else ()), *(conversion.lemmas if conversion else ()))
    lemmas = tuple(Lemma(name, Fraction(value), Fraction(bound)) for name, value, bound in rows)
    verdict = Verdict((), Fraction(makespan), Fraction(best.value), claims, reason, jobs, lemmas, None, duplication)
    return replace(verdict, phases=theorem.phases, guarantee=theorem.guarantee) if theorem else verdict
