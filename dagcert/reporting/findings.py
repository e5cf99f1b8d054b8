"""What a report may say. Each figure in it is the checker's, and there is none unless the checker accepts."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

import proofs_check
from dagcert.certify.documents import Document, stated_instance
from dagcert.decimals import at_least, at_most
from dagcert.reporting.answer import NO_STARTS, Answer, answer, proviso, unfinished_text
from dagcert.reporting.chart import Chart, Line, make_chart
from dagcert.reporting.stated import Certificate, parsed, stated_copies
from dagcert.reporting.wording import counted
from dagcert.results import Audit
from dagcert.solver.derived import simplest
from dagcert.solver.paper.scope import outside_the_paper
from proofs_check import Verdict

MALFORMED = ("unreadable", "limit", "format", "empty-set", "instance")  # the rules of the checker's parser

Status = Literal["verified", "over the gate", "invalid", "rejected", "own schedule", "unfinished"]


@dataclass(frozen=True)
class Findings:
    """A verdict with what it is about. A malformed certificate has no chart, and only a true one has `theorem`."""

    title: str
    status: Status
    verdict: Verdict
    chart: Chart | None = None
    theorem: Document | None = None
    audit: Audit | None = None
    unit_seconds: Fraction | None = None  # how long a unit of time is, if that is known

    @property
    def passed(self) -> bool:
        """Whether the report gives the all-clear."""
        return self.verdict.ok and not self.unfinished

    @property
    def headline(self) -> str:
        """The verdict in a line."""
        violations = counted(self.verdict.violation_count, "violation")
        gap = self.verdict.gap + proviso(self.audit)
        if self.unfinished:
            faults = {"invalid": f", and INVALID: {violations}"}.get(self.status, ", so it passes no gate")
            return f"UNFINISHED run{faults if self.verdict.violations else ''}"
        if self.status == "verified" and self.audit is not None and self.audit.may_be_unfinished:
            return "Valid, but the run may be unfinished"
        return {
            "own schedule": f"Recorded run{', OVER THE GATE' if self.verdict.violations else ''}: {NO_STARTS}",
            "verified": f"Verified: {gap}",
            "over the gate": f"Valid, but OVER THE GATE: {gap}",
            "invalid": f"INVALID schedule: {violations}",
            "rejected": f"REJECTED certificate: {violations}",
        }[self.status]

    @property
    def unfinished(self) -> str | None:
        """Why an audited run is not complete."""
        return None if self.audit is None else self.audit.unfinished

    @cached_property
    def answer(self) -> Answer | None:
        """For a run that really happened, why it took so long."""
        return None if self.audit is None else answer(self.audit)

    @property
    def explanation(self) -> str:
        """All that is said under the headline."""
        lead = [f"{unfinished_text(self.unfinished)}."] if self.unfinished else []
        if self.answer is None:
            return " ".join([*lead, self.proven])
        is_own = self.audit is not None and self.audit.valid is None
        return " ".join([*lead, *["The chart is of dagcert's schedule."] * is_own, *self.answer.sentences])

    @property
    def proven(self) -> str:
        """What binds the bound, or else that nothing is proven."""
        if self.verdict.lower_bound is not None:
            kind = "schedule" if self.verdict.duplication else "schedule without duplication"
            return f"No {kind} ends before {at_least(self.verdict.lower_bound)}: {self.verdict.binding}."
        if self.status == "invalid":
            return "This schedule cannot be run as given, so it has no makespan and no certificate."
        return "The checker does not accept this certificate. None of its claims is proven."

    @property
    def paper_left_out(self) -> str | None:
        """Why a verified certificate cannot have the paper's section. An audit never has one, so it needs no reason."""
        if self.chart is None or not self.verdict.ok or self.theorem or self.audit is not None:
            return None
        return outside_the_paper(simplest(self.chart.instance))


def _lines(verdict: Verdict) -> tuple[Line, ...]:
    makespan, bound = verdict.makespan, verdict.lower_bound
    if makespan is None or bound is None:
        return ()
    return (
        Line("makespan", makespan, f"makespan {at_most(makespan)}"),
        Line("bound", bound, f"lower bound {at_least(bound)}"),
    )


def _fullest_verdict(certificate: Certificate, work_limit: bool) -> Verdict:
    """With every violation, so that all can be marked, unless putting them into words is over the checker's meter."""
    verdict = proofs_check.check(certificate, work_limit=work_limit)
    if not verdict.unlisted:
        return verdict
    full = proofs_check.check(certificate, work_limit=work_limit, max_listed=None)
    return full if full.status == verdict.status else verdict


def certificate_findings(certificate: Certificate, title: str, work_limit: bool = True) -> Findings:
    """Have the checker judge a certificate, and read from it what there is to draw."""
    verdict = _fullest_verdict(certificate, work_limit)
    if any(violation.rule in MALFORMED for violation in verdict.violations):
        return Findings(title, "rejected", verdict)
    document = parsed(certificate)
    instance = stated_instance(document["instance"])
    chart = make_chart(instance, stated_copies(document["schedule"], instance), verdict.violations)
    if not verdict.ok:
        return Findings(title, "rejected", verdict, chart)
    chart = replace(chart, highlighted=frozenset(verdict.binding_jobs), lines=_lines(verdict))
    return Findings(title, "verified", verdict, chart, document.get("theorem"))


def audit_findings(audit: Audit, title: str) -> Findings:
    """An invalid schedule as it was given, or the certificate of a valid one. Machines have the schedule's names.

    A record without start times has nothing to draw, so dagcert's own schedule is shown.
    """
    if (result := audit.result or audit.solver_result) is None:
        chart = make_chart(audit.instance, audit.given, audit.violations, audit.tolerance)
        return Findings(title, "invalid", Verdict(audit.violations), chart, audit=audit)
    findings = certificate_findings(result.certificate_text, title)
    if findings.chart is None or not findings.verdict.ok:
        return findings
    names = dict(zip(findings.chart.instance.machines, audit.instance.machines, strict=True))
    rows = tuple(row._replace(name=names[row.name]) for row in findings.chart.rows)
    status: Status = "own schedule" if audit.valid is None else "over the gate" if audit.violations else "verified"
    return replace(
        findings,
        status=status if audit.complete else "unfinished",
        verdict=replace(findings.verdict, violations=audit.violations),
        chart=replace(findings.chart, rows=rows, slack=audit.slack),
        audit=audit,
    )
