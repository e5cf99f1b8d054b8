"""Has the checker judge a certificate of our own, and keeps that certificate within the checker's meter."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import proofs_check
from dagcert.certify.documents import Document, dumps, exact, parse_exact
from dagcert.solver.model import Instance

OVER = "the certificate would take too long to check, so "


class Verified(NamedTuple):
    """A certificate as text, the checker's verdict on that text, and remarks on what had to be left out."""

    text: str
    verdict: proofs_check.Verdict
    notes: tuple[str, ...]


def _cheaper(instance: Instance, certificate: Document) -> Iterator[tuple[Document, tuple[str, ...]]]:
    """True certificates that are ever cheaper to check than the given one."""
    from dagcert.certify.bounds.prover import Prover  # the solver's libraries are slow to load

    notes: tuple[str, ...] = ()
    if (bounds := [entry for entry in certificate["bounds"] if entry["rule"] != "clauses"]) != certificate["bounds"]:
        entries = [*bounds, certificate["theorem"]["dual"]] if "theorem" in certificate else bounds
        value = max((parse_exact(entry["value"]) for entry in entries), default=0)
        certificate = certificate | {"bounds": bounds, "lower_bound": exact(value)}
        yield certificate, (notes := (OVER + "the proof by clauses is left out",))
    bare = {key: value for key, value in certificate.items() if key != "theorem"}
    if "theorem" in certificate:
        bounds = [*certificate["bounds"], certificate["theorem"]["dual"]]
        yield bare | {"bounds": bounds}, (*notes, OVER + "the paper's section is left out")
    if (proof := Prover(instance, certificate["duplication"]).proof).value:
        simple = {"bounds": [proof.evidence], "lower_bound": exact(proof.value)}
        yield bare | simple, (OVER + "it holds only the simplest bounds",)
    yield bare | {"bounds": [], "lower_bound": "0"}, (OVER + "it holds no lower bound",)


def verified(instance: Instance, certificate: Document | str) -> Verified:
    """The verdict on the fullest version of a certificate that the checker gets through, or else on the last."""
    text = certificate if isinstance(certificate, str) else dumps(certificate)
    result = Verified(text, proofs_check.check(text), ())
    if result.verdict.steps > result.verdict.allowed_steps:
        for version, notes in _cheaper(instance, json.loads(text)):
            result = Verified(text := dumps(version), proofs_check.check(text), notes)
            if result.verdict.steps <= result.verdict.allowed_steps:
                break
    return result
