"""What a check returns."""

from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from .numerals import exact, rounded
from .violations import Violation, broken


class Lemma(NamedTuple):
    """A row of the lemma table: value <= bound."""

    name: str
    value: Fraction
    bound: Fraction


class Phases(NamedTuple):
    """How many phases of each type the reference schedule has."""

    chain: int
    load: int
    height: int


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check. The figures are set only if every claim was verified; a gate may still have failed.

    `duplication` says which schedules the bound is for. `unlisted` counts the violations beyond those in `violations`.
    `guarantee` is the one of the `claims` that gives the paper's worst case. The text leaves it out.

    >>> verdict = Verdict(makespan=Fraction(11), lower_bound=Fraction(10))
    >>> verdict.ok, verdict.gap
    (True, 'at most 10% above optimal')
    >>> verdict.held_to(Fraction(21, 20)).status
    1
    """

    violations: tuple[Violation, ...] = ()
    makespan: Fraction | None = None
    lower_bound: Fraction | None = None
    claims: tuple[str, ...] = ()
    binding: str = ""
    binding_jobs: tuple[str, ...] = ()
    lemmas: tuple[Lemma, ...] = ()
    phases: Phases | None = None
    duplication: bool | None = None
    unlisted: int = 0
    steps: int = field(default=0, compare=False)
    allowed_steps: int = field(default=0, compare=False)
    guarantee: str = field(default="", compare=False)

    @property
    def ok(self) -> bool:
        """Whether every claim was verified and every gate passed."""
        return self.makespan is not None and not self.violations

    def __bool__(self) -> bool:
        return self.ok

    @property
    def status(self) -> int:
        """The exit status: 0 verified, 1 rejected, 2 not readable as a certificate."""
        return 0 if self.ok else 2 if any(v.rule in ("unreadable", "limit") for v in self.violations) else 1

    @property
    def violation_count(self) -> int:
        """How many violations were found, listed or not."""
        return len(self.violations) + self.unlisted

    @property
    def ratio(self) -> Fraction | None:
        """Makespan over lower bound, or None if nothing was verified or the quotient is infinite."""
        if self.makespan is None or self.lower_bound is None:
            return None
        if self.lower_bound == 0:
            return None if self.makespan else Fraction(1)
        return self.makespan / self.lower_bound

    @property
    def gap(self) -> str:
        """The ratio in words, rounded up."""
        if self.ratio is None:
            return "no ratio to the optimum is proven"
        percent = rounded(100 * (self.ratio - 1), up=True, digits=3)
        words = "optimal" if self.ratio == 1 else f"at most {percent}% above optimal"
        return words + " without duplication" * (self.duplication is False)

    def held_to(self, max_ratio: Fraction | None) -> "Verdict":
        """This verdict, with a violation if its makespan is over that many times its lower bound."""
        if self.makespan is None or self.lower_bound is None or max_ratio is None:
            return self
        if self.makespan <= (most := max_ratio * self.lower_bound):
            return self
        text = f"the makespan is over {exact(max_ratio)} times the lower bound"
        over = broken("max-ratio", f"the certificate is true ({self.gap}), but {text}", self.makespan, "<=", most)
        return replace(self, violations=(over,))

    def to_json(self) -> dict[str, Any]:
        """The verdict as plain JSON values. Only `ratio` is inexact: it is rounded up."""
        ratio = self.ratio
        return {
            "ok": self.ok,
            "makespan": None if self.makespan is None else exact(self.makespan),
            "lower_bound": None if self.lower_bound is None else exact(self.lower_bound),
            "ratio": None if ratio is None or ratio > 10**300 else float(rounded(ratio, up=True, digits=12)),
            "optimal": ratio == 1,
            "duplication": self.duplication,
            "violations": [asdict(violation) for violation in self.violations],
            "violation_count": self.violation_count,
            "claims": list(self.claims),
            "binding": self.binding,
            "lemmas": [{"name": row.name, "value": exact(row.value), "bound": exact(row.bound)} for row in self.lemmas],
            "phases": self.phases and self.phases._asdict(),
        }

    def __str__(self) -> str:
        lines = [f"{violation.rule}: {violation.message}" for violation in self.violations]
        lines = lines or [claim for claim in self.claims if claim != self.guarantee]
        lines += [f"and {self.unlisted:,} more of the same rules"] * bool(self.unlisted)
        failure = "REJECTED" if self.makespan is None else "OVER THE GATE"
        return "\n  ".join([(f"verified, {self.gap}", failure, "unusable")[self.status], *map(printable, lines)])


def printable(line: str) -> str:
    """A line in which no name can start another line or steer the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
