"""A proof is a list of steps "literals : reason". The reason is a schema with its subjects, or earlier steps."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from ...document import Node
from ...meter import charge, charge_sums
from ..frame import Frame
from ..outcome import Bound
from ..reasons import counted
from .atoms import ANYWHERE, Atoms, Literal, negation
from .facts import Facts
from .schemas import SCHEMAS
from .setting import Setting

Denial = Sequence[Literal]  # the negations of a clause's literals, which cannot all hold
Meaning = TypeVar("Meaning")


def propagation(facts: Facts, denials: Sequence[Denial]) -> bool:
    """Whether the facts break one of the clauses, when each before it has made its only open literal true."""
    floors = facts.floors
    for denial in denials:
        unknown = [literal for literal in denial if floors[literal[0]] < literal[1]]
        if len(unknown) != 1:
            return not unknown
        facts.assume(negation(unknown[0]))
    return False


class Refutation:
    """The clauses that have been proved so far, by the numbers of their steps, which count from 0."""

    def __init__(self, setting: Setting, atoms: Atoms) -> None:
        self.atoms, self.facts = atoms, Facts(setting, atoms)
        self.denials: dict[str, Denial] = {}
        machines = {str(machine): machine for machine in setting.machines}
        self.subjects: dict[str, Mapping[str, object]] = {
            "job": {str(job): job for job in range(len(setting.durations))},
            "machine": machines,
            "resource": {str(place): limit for place, limit in enumerate(setting.grid.problem.limits)},
            "place": machines | {"*": ANYWHERE},
            "load": {str(place): own for place, own in enumerate(atoms.quantities) if own.kind == "load"},
        }
        self.longest = setting.longest + max((abs(time) for _, time in atoms.literals.values()), default=0)

    def add(self, step: Node) -> Denial:
        """Prove a step's clause, by assuming that it is false. One of a single literal is a fact from then on."""
        clause, _, reason = step.text().partition(":")
        literals = _meanings(step, clause.split(), self.atoms.literals)
        charge_sums(100 + 25 * len(literals), self.longest)
        denial = list(map(negation, literals))
        if all(map(self.facts.assume, denial)) and not self._contradicts(step, reason.split()):
            step.reject("the clause does not follow from its reason", "clauses")
        self.facts.retract()
        if len(literals) == 1:
            self.facts.keep(literals[0])
        self.denials[str(len(self.denials))] = denial
        return denial

    def _contradicts(self, step: Node, reason: Sequence[str]) -> bool:
        if not reason or reason[0] not in SCHEMAS:
            denials = _meanings(step, reason, self.denials)
            charge_sums(20 * len(denials) + sum(map(len, denials)), self.longest)
            return propagation(self.facts, denials)
        schema, sorts = SCHEMAS[reason[0]]
        if reason[0] == "overload":
            sorts += sorts[1:] * (len(reason) // 2 - 2)
        if len(reason) != 1 + len(sorts):
            step.reject(f"expected after {reason[0]}: {', '.join(sorts)}")
        charge(100)
        words = zip(reason[1:], sorts, strict=True)
        return schema(self.facts, *(_meanings(step, [word], self.subjects[sort])[0] for word, sort in words))


def _meanings(step: Node, words: Sequence[str], known: Mapping[str, Meaning]) -> list[Meaning]:
    try:
        return [known[word] for word in words]
    except KeyError as error:
        step.reject(f"{error.args[0][:20]!r} stands for nothing here")


def clause_bound(frame: Frame, fields: dict[str, Node], duplication: bool) -> Bound:
    """The entry's value, if its steps lead from a schedule that ends earlier to the empty clause."""
    setting = Setting(frame, fields, duplication)
    refutation, steps = Refutation(setting, Atoms(fields["atoms"], setting)), fields["steps"].items()
    for step in steps:
        last = refutation.add(step)
    if last:
        steps[-1].reject("the last clause is not empty", "clauses")
    reason = "every way to place and order the jobs in less time ends in a contradiction" + counted(setting.resources)
    return Bound(setting.grid.time(setting.horizon), lambda: (reason, ()))
