"""Broken rules, and the list of them that a check keeps."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from .meter import charge
from .numerals import Number, exact, show

Case = TypeVar("Case")


@dataclass(frozen=True)
class Violation:
    """A broken rule. If it is an inequality, `left relation right` is what should have held, in exact strings.

    An overload also has its `resource`, and the time `during` which the same copies hold too much of it.

    >>> violation = broken("overlap", "sand starts while cut runs", 1, ">=", 2, ["sand", "cut"])
    >>> violation.message, violation.jobs
    ('sand starts while cut runs (needs 1 >= 2)', ('sand', 'cut'))
    """

    rule: str
    message: str
    jobs: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()
    left: str | None = None
    relation: str | None = None
    right: str | None = None
    resource: str | None = None
    during: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        charge(200 + 2 * len(self.message) + sum(10 + len(name) for name in (*self.jobs, *self.machines)))


def broken(
    rule: str,
    text: str,
    left: Number,
    relation: str,
    right: Number,
    jobs: Iterable[str] = (),
    machines: Iterable[str] = (),
) -> Violation:
    """Record that `left relation right` is false."""
    message = f"{text} (needs {show(left)} {relation} {show(right)})"
    return Violation(rule, message, tuple(jobs), tuple(machines), exact(left), relation, exact(right))


class Rejected(Exception):
    """Raised with a violation after which the rest of the certificate has no meaning."""

    def __init__(self, violation: Violation) -> None:
        super().__init__(violation.message)
        self.violation = violation


class Violations:
    """Counts every violation, and lists the first `most` of each rule, or all if that is None."""

    def __init__(self, most: int | None) -> None:
        self.most = most
        self.listed: list[Violation] = []
        self.counts: Counter[str] = Counter()
        self._filing: tuple[str, str] | None = None

    def add_each(self, rule: str, cases: Sequence[Case], describe: Callable[[Case], Violation]) -> None:
        """A violation of the rule per case. Only those that are listed are put into words."""
        rule, template = self._filing or (rule, "{message}")
        room = None if self.most is None else max(0, self.most - self.counts[rule])
        for each in map(describe, cases[:room]):
            self.listed.append(replace(each, rule=rule, message=template.format(rule=each.rule, message=each.message)))
        self.counts[rule] += len(cases)

    def add(self, violation: Violation) -> None:
        """One violation."""
        self.add_each(violation.rule, [violation], lambda each: each)

    def extend(self, violations: Iterable[Violation]) -> None:
        """Several violations."""
        for violation in violations:
            self.add(violation)

    @contextlib.contextmanager
    def filed_under(self, rule: str, template: str) -> Iterator[None]:
        """Report under another rule for a while. The template may quote the own {rule} and {message}."""
        self._filing = rule, template
        try:
            yield
        finally:
            self._filing = None

    @property
    def unlisted(self) -> int:
        """How many were only counted."""
        return self.counts.total() - len(self.listed)
