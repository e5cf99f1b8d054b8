"""Whole-number quantities as atoms "at least t", and the rules between them as clauses.

A quantity has atoms for some times only, and a rule rounds down to those. So the formula is a relaxation: a
refutation of it is a proof, while a model is either a schedule or shows which times to add.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

FALSE = 0  # in the place of an atom


class Reason(NamedTuple):
    """A schema of the checker's with its subjects, and the facts that it takes for granted."""

    schema: str
    subjects: tuple["int | str | Quantity", ...]
    facts: tuple["Fact", ...] = ()


class Fact(NamedTuple):
    """Whether a quantity is at least some time. The solver gets no atom for it."""

    quantity: "Quantity"
    time: int
    holds: bool
    reason: Reason


@dataclass(eq=False)
class Quantity:
    """One of the checker's quantities, which is at least `low`. `times` rise to `top`, and each has an atom.

    With a `ceiling`, that fact keeps the quantity below its top. A copy's start has none: at its top it is absent.
    """

    kind: str
    jobs: tuple[int, ...]
    machine: int | None
    low: int
    top: int
    ceiling: tuple[Fact, ...] = ()
    times: list[int] = field(default_factory=list)
    atoms: list[int] = field(default_factory=list)
    readers: list[tuple["Rule", int]] = field(default_factory=list)  # each rule that it is a source of, and its offset
    writers: list["Rule"] = field(default_factory=list)

    def has_atom(self, time: int) -> bool:
        """Whether a time up to the top is one of `times`."""
        return self.times[bisect_left(self.times, time)] == time

    def value(self, model: set[int]) -> int:
        """The latest time that the quantity reaches in a model."""
        place = bisect_left(self.atoms, True, key=lambda atom: atom not in model)
        return self.times[place - 1] if place else self.low


class Rule(NamedTuple):
    """If the guard is true, or FALSE for none, then the target is at least the least of source + offset."""

    guard: int
    sources: Sequence[tuple[Quantity, int]]
    target: Quantity
    reason: Reason

    @property
    def span(self) -> int:
        """For how many ticks of the target the rule says something."""
        low = max(self.target.low, min(source.low + offset for source, offset in self.sources))
        return max(0, min(self.target.top, max(source.top + offset for source, offset in self.sources)) - low)


class Formula:
    """Clauses, each with its reason, or with None if it only says that a later time implies an earlier one."""

    def __init__(self) -> None:
        self.clauses: list[list[int]] = []
        self.reasons: list[Reason | None] = []
        self.rules: list[Rule] = []
        self._spelled = 0  # rules
        self.meanings: list[tuple[Quantity, int]] = []  # of the atoms from 1 on
        self.zero = Quantity("zero", (), None, 0, 1, times=[1], atoms=[FALSE])

    def quantity(
        self, kind: str, jobs: tuple[int, ...], machine: int | None, low: int, top: int, ceiling: Reason | None = None
    ) -> Quantity:
        """A new quantity. With a reason for a ceiling it stays below its top, and else the top gets an atom."""
        quantity = Quantity(kind, jobs, machine, low, top)
        if ceiling:
            subjects = ceiling.subjects or (quantity,)
            quantity.ceiling = (Fact(quantity, top, False, ceiling._replace(subjects=subjects)),)
            quantity.times, quantity.atoms = [top], [FALSE]
        else:
            self.atom(quantity, top)
        return quantity

    def atom(self, quantity: Quantity, time: int) -> int:
        """The atom for a time above the quantity's low, and up to its top."""
        times, atoms = quantity.times, quantity.atoms
        if (place := bisect_left(times, time)) == len(times) or times[place] != time:
            self.meanings.append((quantity, time))
            atom = len(self.meanings)
            if place:
                self.add([-atom, atoms[place - 1]], None)
            if place < len(atoms) and atoms[place]:
                self.add([-atoms[place], atom], None)
            times.insert(place, time)
            atoms.insert(place, atom)
        return atoms[place]

    def add(self, clause: list[int], reason: Reason | None) -> None:
        """Add a clause."""
        self.clauses.append(clause)
        self.reasons.append(reason)

    def require(self, guard: int, sources: Sequence[tuple[Quantity, int]], target: Quantity, reason: Reason) -> None:
        """Note a rule, for `spell_out_new_rules` to turn into clauses."""
        rule = Rule(guard, sources, target, reason._replace(facts=reason.facts + target.ceiling))
        self.rules.append(rule)
        target.writers.append(rule)
        for source, offset in sources:
            source.readers.append((rule, offset))

    def spell_out_new_rules(self) -> None:
        """Add all clauses of the rules that have been noted since the last call."""
        for rule in self.rules[self._spelled :]:
            self._spell_out(rule, rule.target.low, rule.target.top)
        self._spelled = len(self.rules)

    def _spell_out(self, rule: Rule, after: int, until: int) -> None:
        """Add the rule's clauses for the target's times in a range. Of those with one condition, the last will do."""
        times, atoms, previous = rule.target.times, rule.target.atoms, None
        guard = [-rule.guard] if rule.guard else []
        for place in reversed(range(bisect_right(times, after), bisect_right(times, until))):
            time, condition = times[place], []
            for source, offset in rule.sources:
                if time - offset > source.low:
                    condition.append(-source.atoms[bisect_left(source.times, time - offset, hi=len(source.times) - 1)])
            if condition != previous and FALSE not in condition:
                self.clauses.append([*guard, *condition, atoms[place]] if atoms[place] else guard + condition)
                self.reasons.append(rule.reason)
                previous = condition
                if not condition:
                    break

    def refine(self, new: Iterable[tuple[Quantity, int]]) -> None:
        """Add atoms for further times, and the clauses that they allow."""
        new = [(quantity, time) for quantity, time in new if not quantity.has_atom(time)]
        for quantity, time in new:
            self.atom(quantity, time)
        for quantity, time in new:
            place = bisect_left(quantity.times, time)
            for rule in quantity.writers:
                self._spell_out(rule, time - 1, time)
            for rule, offset in quantity.readers:
                self._spell_out(rule, (quantity.times[place - 1] if place else quantity.low) + offset, time + offset)
