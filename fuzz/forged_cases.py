"""Attacks on proofs by cases. Each completes a proof of a false claim from the checker's own complaints."""

import re
from collections.abc import Iterator
from random import Random
from typing import Any

import proofs_check
from dagcert.certify.documents import Document
from dagcert.fuzz.tampering import clone

MOST_CHECKS = 60
_PLACE = re.compile(r"\.proof((?:\.cases\[\d+\])*)(?:\.cases: expected (\d+) entries|: )")


def _attempts(jobs: list[str], placed: list[str], rng: Random) -> Iterator[Document]:
    """For one open case: the energy rule on all jobs and on some, and then cases on a job that is not yet placed."""
    yield {"rule": "energy", "jobs": jobs}
    yield {"rule": "energy", "jobs": rng.sample(jobs, rng.randint(1, len(jobs)))}
    if unplaced := [job for job in jobs if job not in placed]:
        yield {"rule": "cases", "job": rng.choice(unplaced), "cases": [None]}


def completed(certificate: Document, owner: Document, rng: Random) -> Document:
    """Grow the "proof" of an entry or a lag inside the certificate until it is accepted, or a case resists."""
    owner["proof"] = None
    attempts: dict[str, Iterator[Document]] = {}
    for _ in range(MOST_CHECKS):
        violations = proofs_check.check(certificate).violations
        if not violations or not (place := _PLACE.search(violations[-1].message)):
            break
        holder: Any = owner
        key: str | int = "proof"
        placed = []
        for index in re.findall(r"\d+", place[1]):
            placed.append(holder[key]["job"])
            holder, key = holder[key]["cases"], int(index)
        if place[2]:
            holder[key]["cases"] = [None] * int(place[2])
        elif attempt := next(attempts.setdefault(place[1], _attempts(owner["jobs"], placed, rng)), None):
            holder[key] = attempt
        else:
            break
    result: Document = clone(certificate)
    return result
