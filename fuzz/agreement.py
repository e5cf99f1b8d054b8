"""The checker in Python against the one in Coq, on true, tampered and forged certificates."""

import itertools
import json
from collections.abc import Iterable, Iterator
from random import Random
from typing import NamedTuple

import proofs_check
from dagcert.certify.documents import Document
from dagcert.formal.coq import Coq
from dagcert.formal.translation import Translation
from dagcert.formal.values import Malformed, parse
from dagcert.fuzz.campaign import Batch, explore
from dagcert.fuzz.forgery import Forger, can_forge
from dagcert.fuzz.premises import Witness, overstated
from dagcert.fuzz.properties import SolvedExample
from dagcert.fuzz.space import FEATURES, Space
from dagcert.fuzz.tampering import restated, tampered
from dagcert.fuzz.trials import Example, Trial

BATCH = 200  # questions to one run of Coq


class Comparison(NamedTuple):
    """One matter on which both checkers have decided. `certificate` is cut down to what it needs."""

    matter: str
    python: bool
    coq: bool
    certificate: str


def certificates(example: Example) -> Iterator[Document]:
    """True certificates on an example by each kind of rule, changes to them, and a sample of each kind of forgery."""
    solved, rng = SolvedExample(example), Random(example.seed)
    for honest in (solved.certificate, solved.by_prices_and_cases(), by_clauses := solved.by_clauses(rng)):
        bare = {key: value for key, value in honest.items() if key != "theorem"}
        yield honest
        for changed in (tampered(bare, rng) for _ in range(2)):
            restated(changed)
            yield changed
        if can_forge(honest) and honest is not by_clauses:
            forger = Forger(honest, rng)
            for kind in map(list, (forger.bounds(), forger.heads(), forger.cases(), forger.weaker_bounds())):
                yield from rng.sample(kind, min(2, len(kind)))
    if by_clauses["bounds"]:
        yield from overstated(by_clauses)
    if can_forge(solved.certificate):
        yield from Witness(solved.certificate, rng).forgeries(1)


def drawn(count: int, seed: int) -> list[Document]:
    """So many different certificates, on the instances of a campaign, half of them on platforms."""
    found: dict[str, Document] = {}

    def collect(example: Example) -> Trial:
        found.update({json.dumps(own): own for own in certificates(example)} if len(found) < count else {})
        return Trial()

    for batch in itertools.count():
        if len(found) >= count:
            break
        space = Space(exact=True, platform=FEATURES if batch % 2 else ())
        explore(collect, Batch(space, 20, 1000 * seed + batch, targets=()))
    return list(found.values())[:count]


def _question(certificate: Document) -> str | None:
    try:
        return Translation(parse(json.dumps(certificate))).question
    except Malformed:
        return None


def _matters(certificate: Document) -> Iterator[tuple[str, bool, Document, str | None, slice]]:
    """Each matter, Python's answer and what it was asked; and Coq's question, with the findings that make a yes.

    Python stops at the first bound that fails, so it gets each alone. So does Coq if some part cannot be translated.
    """
    whole = {key: value for key, value in certificate.items() if key not in ("theorem", "conversion")}
    entries = whole["bounds"] if isinstance(whole.get("bounds"), list) else []
    own = [entry for entry in entries if not isinstance(entry, dict) or entry.get("rule") != "lp-dual"]
    together, bare = _question(whole), whole | {"bounds": [], "lower_bound": 0}
    if own == entries:
        yield "certificate", _checked(whole).ok, whole, together, slice(None)
    base, question = _checked(bare), together or _question(bare)
    yield "validity", base.ok, bare, question, slice(2)
    for place, entry in enumerate(own if question else ()):
        alone = bare | {"bounds": [entry]}
        faults = [fault for fault in _checked(alone).violations if fault.rule != "lower-bound"]
        first = 3 + place * bool(together)
        yield "bound", tuple(faults) == base.violations, alone, together or _question(alone), slice(first, first + 1)


def _checked(certificate: Document) -> proofs_check.Verdict:
    return proofs_check.check(json.dumps(certificate), work_limit=False)


def comparisons(documents: Iterable[Document], coq: Coq) -> list[Comparison]:
    """What the two say of each certificate without the paper's parts, of its schedule, and of each of its bounds."""
    matters = [matter for document in documents for matter in _matters(document)]
    asked, answers = sorted({question for *_, question, _ in matters if question}), dict[str, list[bool]]()
    for first in range(0, len(asked), BATCH):
        answers |= dict(zip(batch := asked[first : first + BATCH], coq.findings(batch), strict=True))
    return [
        Comparison(matter, python, question is not None and all(answers[question][part]), json.dumps(document))
        for matter, python, document, question, part in matters
    ]
