"""What an audit judges: a plan, a run or a total that has been joined to its graph."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.audit.cores import with_shortages
from dagcert.certify.audit.retiming import NamedCopy, known_copies
from dagcert.certify.audit.review import Review, review
from dagcert.certify.audit.trimming import trimmed
from dagcert.decimals import at_most
from dagcert.errors import InputError
from dagcert.solver.model import Instance
from dagcert.solver.resources import CORES
from proofs_check import Violation


class Subject(NamedTuple):
    """The schedule's file, the instance, the same with the schedule's names for its machines, and the copies."""

    source: str
    instance: Instance
    renamed: Instance
    copies: tuple[NamedCopy, ...] = ()
    replaced: str | None = None  # what the options changed in the graph's file
    unit: str = ""  # of the times, and empty if it is unknown
    times_unit: str | None = None  # of --times
    is_run: bool = False  # whether it really happened
    offset: Fraction = Fraction(0)  # what was taken off times that may have been rounded as floats
    shortages: tuple[Violation, ...] = ()  # of cores
    total: Fraction | None = None  # the length of a run whose starts are not recorded, so that it has no copies
    guessed: frozenset[str] = frozenset()  # the limits of hosts that dagcert chose
    precision: Fraction = Fraction(0)  # of a run's clock
    crowding: str = ""  # the usual cause of too few cores in the tool that made a run
    unfinished: str = ""  # why a run is not complete
    may_be_unfinished: bool = False  # whether a failure would have left the same record
    premises: tuple[str, ...] = ()  # those of the assumptions that stand behind edges
    assumptions: tuple[str, ...] = ()  # on what a run's record does not show
    hints: tuple[str, ...] = ()  # at limits that a run seems to have had

    def ends(self) -> list[Fraction]:
        """Each copy's stated end, or else the one that it has. One of an unknown job or machine takes no time."""
        ends = {named: self.renamed.end(copy) for copy, named in known_copies(self.renamed, self.copies)}
        return [ends.get(copy, copy.start) if copy.end is None else copy.end for copy in self.copies]

    def judge(self, tolerance: Fraction | None, duplication: bool = True) -> Review:
        """The checker's verdict. A schedule that is beyond its limits is unusable input, not an invalid schedule."""
        if self.total is not None:
            return Review(Fraction(0))
        tolerance = (self.precision or None) if tolerance is None else tolerance
        found = review(self.renamed, self.copies, tolerance=tolerance, duplication=duplication, offset=self.offset)
        if beyond := next((violation for violation in found.violations if violation.rule == "limit"), None):
            raise InputError(f"{self.source}: {beyond.message}")
        violations = with_shortages(found.violations, self.shortages)
        if doubtful := [violation.resource for violation in violations if violation.resource in self.guessed]:
            # To find room, a copy may also have been put on a machine that was not yet free.
            violations = tuple(v for v in violations if v.resource not in self.guessed and v.rule != "overlap")
            if all(violation.rule == "tolerance" for violation in violations):
                text = f"does not say which host ran each job, and dagcert's guess overloads {doubtful[0]!r}"
                raise InputError(f"{self.source}: {text}; add a column that names each job's host")
        return replace(found, violations=tuple(map(self._with_cause, violations)))

    def _with_cause(self, violation: Violation) -> Violation:
        crowded = self.crowding and CORES in (violation.rule, violation.resource)
        return replace(violation, message=f"{violation.message}; {self.crowding}") if crowded else violation

    def with_measured_sizes(self, precision: Fraction) -> "Subject":
        """Each job's size is its time in the run, times its machine's speed. Overlaps within `precision` come off."""
        copies = trimmed(self.renamed, self.copies, precision) if precision else self.copies
        own = list(self.instance.sizes)
        for copy, named in known_copies(self.renamed, copies):
            own[copy.job] = ((copy.start if named.end is None else named.end) - copy.start) * self.instance.speeds[
                copy.machine
            ]
        subject = self._replace(copies=copies, precision=Fraction(0))
        if (sizes := tuple(own)) != self.instance.sizes:
            subject = subject._replace(
                instance=replace(self.instance, sizes=sizes), renamed=replace(self.renamed, sizes=sizes)
            )
        if cut := sum(new != old for new, old in zip(copies, self.copies, strict=True)):
            most = f"{at_most(precision)} {self.unit}".strip()
            text = (
                f"overlaps of up to {most} come from the record's clock, and were taken off {cut} job{'s' * (cut > 1)}"
            )
            return subject._replace(assumptions=(*self.assumptions, text))
        return subject
