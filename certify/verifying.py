"""Has the checker judge a certificate of our own, and saves what can be saved if that fails.

Two things can go wrong. Checking may take more than the checker's meter allows, and then costly evidence is left out.
Or the checker rejects some evidence, which is a bug of ours. The schedule is still good, so the user gets it with the
best bound that does verify. Tests, campaigns and benchmarks must not hide such a bug, and are strict.
"""

import json
import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import proofs_check
from dagcert.certify.documents import Document, Proof, dumps, exact, parse_exact
from dagcert.solver.model import Instance

STRICT_VARIABLE = "DAGCERT_STRICT"
OVER = "the certificate would take too long to check, so "
REJECTED = (
    "the checker rejected some of dagcert's own evidence ({}). That part is left out: the result is verified, but its "
    "bound may be weaker. This is a bug in dagcert; please report it, with the input and the options"
)


class Verified(NamedTuple):
    """A certificate as text, the checker's verdict on that text, and remarks on what had to be left out."""

    text: str
    verdict: proofs_check.Verdict
    notes: tuple[str, ...]


def _judged(certificate: Document | str, notes: tuple[str, ...] = ()) -> Verified:
    text = certificate if isinstance(certificate, str) else dumps(certificate)
    return Verified(text, proofs_check.check(text), notes)


def is_over_the_meter(verdict: proofs_check.Verdict) -> bool:
    """Whether the checker gave up before it had an answer."""
    return verdict.steps > verdict.allowed_steps


def _with_bounds(certificate: Document, entries: Sequence[Document], theorem: Document | None = None) -> Document:
    """The certificate with other evidence, and the lower bound that this states."""
    values = [parse_exact(entry["value"]) for entry in [*entries, *([theorem["dual"]] if theorem else [])]]
    bare = {key: value for key, value in certificate.items() if key != "theorem"}
    bare |= {"bounds": list(entries), "lower_bound": exact(max(values, default=0))}
    return bare | {"theorem": theorem} if theorem else bare


def _simplest_bounds(instance: Instance, certificate: Document) -> list[Proof]:
    from dagcert.certify.bounds.prover import Prover  # the solver's libraries are slow to load

    return [proof] if (proof := Prover(instance, certificate["duplication"]).proof).value else []


def _open_to(certificate: Document, spares: Sequence[Proof]) -> Document:
    """The certificate in a format that can hold any of the spares."""
    formats = [f"dagcert-certificate/{proof.version}" for proof in spares]
    return certificate | {"format": max([certificate["format"], *formats])}


def _cheaper(
    instance: Instance, certificate: Document, spares: Sequence[Proof]
) -> Iterator[tuple[Document, tuple[str, ...]]]:
    """True certificates that are ever cheaper to check than the given one."""
    notes: tuple[str, ...] = ()
    entries = [entry for entry in certificate["bounds"] if entry["rule"] != "clauses"]
    theorem = certificate.get("theorem")
    if len(entries) < len(certificate["bounds"]):
        yield _with_bounds(certificate, entries, theorem), (notes := (OVER + "the proof by clauses is left out",))
    plain = [proof for proof in spares if proof.evidence["rule"] != "cases"][-1:]
    if plain and any(entry["rule"] == "cases" for entry in entries):
        certificate, entries = _open_to(certificate, plain), [plain[0].evidence]
        notes = (*notes, OVER + "the proof by cases is left out")
        yield _with_bounds(certificate, entries, theorem), notes
    if theorem:
        yield _with_bounds(certificate, [*entries, theorem["dual"]]), (*notes, OVER + "the paper's section is left out")
    for proof in _simplest_bounds(instance, certificate):
        yield _with_bounds(certificate, [proof.evidence]), (OVER + "it holds only the simplest bounds",)
    yield _with_bounds(certificate, []), (OVER + "it holds no lower bound",)


def _salvaged(instance: Instance, rejected: Verified, spares: Sequence[Proof]) -> Verified:
    """The schedule with the highest bound that verifies, and with the paper's section if that does too."""
    certificate, notes = (
        json.loads(rejected.text),
        (*rejected.notes, REJECTED.format(rejected.verdict.violations[0].message)),
    )
    if not (best := _judged(_with_bounds(certificate, []), notes)).verdict:
        return rejected
    spares, theorem = [*spares, *_simplest_bounds(instance, certificate)], certificate.get("theorem")
    certificate = _open_to(certificate, spares)
    entries = [*certificate["bounds"], *(proof.evidence for proof in spares), *([theorem["dual"]] if theorem else [])]
    kept = []
    for entry in sorted(entries, key=lambda entry: -parse_exact(entry["value"])):
        if (attempt := _judged(_with_bounds(certificate, [entry]), notes)).verdict:
            best, kept = attempt, [entry]
            break
    return (
        attempt if theorem and (attempt := _judged(_with_bounds(certificate, kept, theorem), notes)).verdict else best
    )


def verified(
    instance: Instance, certificate: Document | str, spares: Sequence[Proof] = (), *, strict: bool = False
) -> Verified:
    """The verdict on the fullest version of a certificate that the checker accepts, or else on one that it does not.

    `spares` are weaker bounds, in rising order, for the case that one is rejected or too costly. If `strict`, or if
    DAGCERT_STRICT is set, a rejection is final.
    """
    result = _judged(certificate)
    if is_over_the_meter(result.verdict):
        for version, notes in _cheaper(instance, json.loads(result.text), spares):
            if not is_over_the_meter((result := _judged(version, notes)).verdict):
                break
    if result.verdict.status == 1 and not strict and os.environ.get(STRICT_VARIABLE, "") in ("", "0"):
        return _salvaged(instance, result, spares)
    return result
