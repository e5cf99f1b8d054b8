"""The solver's refutation as the atoms and steps of a certificate."""

from collections import defaultdict
from collections.abc import Iterable

from dagcert.certify.documents import Document
from dagcert.certify.exact.encoding import Encoding
from dagcert.certify.exact.formula import Quantity, Reason
from dagcert.certify.exact.sat import Derivation


def _premise(literals: Iterable[str], reason: Reason, places: dict[Quantity, int]) -> str:
    subjects = (places[subject] if isinstance(subject, Quantity) else subject for subject in reason.subjects)
    return " ".join([*literals, ":", reason.schema, *map(str, subjects)])


def _quantity(encoding: Encoding, quantity: Quantity, times: Iterable[int]) -> Document:
    instance, grid = encoding.setting.instance, encoding.setting.grid
    machine = {} if quantity.machine is None else {"machine": instance.machines[quantity.machine]}
    jobs = [instance.jobs[job] for job in quantity.jobs]
    return {"kind": quantity.kind, "jobs": jobs, **machine, "at_least": list(map(grid.time, times))}


def clause_evidence(encoding: Encoding, derivation: Derivation) -> Document:
    """Only what the refutation uses. The checker knows the order of times, and remembers clauses of one literal."""
    formula = encoding.formula
    reasons = {number: reason for number, place in derivation.given.items() if (reason := formula.reasons[place])}
    clauses = {number: formula.clauses[derivation.given[number]] for number in reasons}
    clauses |= {number: literals for number, (literals, _) in derivation.learnt.items()}
    facts = list(dict.fromkeys(fact for reason in reasons.values() for fact in reason.facts))
    atoms = sorted({abs(literal) for clause in clauses.values() for literal in clause})
    times: dict[Quantity, set[int]] = defaultdict(set)
    for quantity, time in [*(formula.meanings[atom - 1] for atom in atoms), *(fact[:2] for fact in facts)]:
        times[quantity].add(time)
    for reason in reasons.values():
        times |= {
            subject: set() for subject in reason.subjects if isinstance(subject, Quantity) and subject not in times
        }
    places = {quantity: place for place, quantity in enumerate(times)}
    meanings = [(quantity, time) for quantity, own in times.items() for time in sorted(own)]
    names = {meaning: name for name, meaning in enumerate(meanings, 1)}
    words = {sign * atom: str(sign * names[formula.meanings[atom - 1]]) for atom in atoms for sign in (1, -1)}
    steps = [_premise([str(names[fact[:2]] * (1 if fact.holds else -1))], fact.reason, places) for fact in facts]
    labels: dict[int, str] = {}
    for number in sorted(clauses):
        literals = [words[literal] for literal in clauses[number]]
        if number in reasons:
            steps.append(_premise(literals, reasons[number], places))
        else:
            needed = (own for own in derivation.learnt[number][1] if own in labels)
            hints = [labels[own] for own in needed if len(clauses[own]) != 1 or not literals]
            steps.append(" ".join([*literals, ":", *hints]))
        labels[number] = str(len(steps) - 1)
    return {"atoms": [_quantity(encoding, quantity, sorted(own)) for quantity, own in times.items()], "steps": steps}
