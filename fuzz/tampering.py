"""Blind changes to a certificate. Each is made to look as honest as it can, so that it gets past the first rules."""

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Any

import proofs_check
from dagcert.certify.documents import Document, exact

Path = tuple[str | int, ...]

JUNK: tuple[object, ...] = (
    None,
    True,
    False,
    "",
    "x",
    "1/0",
    "inf",
    "1e9999",
    -1,
    0,
    0.5,
    [],
    {},
    [[]],
    [None],
    {"rule": "critical"},
    "\ud800",
)
_NUMBER = re.compile(r"-?[0-9]{1,99}(/[1-9][0-9]{0,99}|\.[0-9]+|(\.[0-9]+)?e-?[0-9]{1,2})?")
_STATED = {"stated-makespan": "makespan", "lower-bound": "lower_bound"}
_STATED_IN_DUAL = {"dual-value": "lp_value", "dual-halving": "value"}


def clone(document: Any) -> Any:
    """A copy that shares nothing with the document."""
    return json.loads(json.dumps(document))


def paths(value: object, path: Path = ()) -> Iterator[Path]:
    """The place of every value inside a JSON value."""
    members = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, member in members:
        yield (*path, key)
        yield from paths(member, (*path, key))


def at(document: Any, path: Path) -> Any:
    """The value in a place."""
    for key in path:
        document = document[key]
    return document


def tampered(certificate: Document, rng: Random) -> Document:
    """The certificate with one to three values changed. Half of the time, the theorem section is left out."""
    result: Document = clone(certificate)
    if rng.random() < 0.5:
        result["bounds"] += [result.pop("theorem")["dual"]] if "theorem" in result else []
    for _ in range(rng.choice((1, 1, 2, 3))):
        kinds: dict[Path, list[Path]] = {}  # a long list is no likelier to be hit than a short one
        for path in paths(result):
            kinds.setdefault(tuple(key for key in path if isinstance(key, str)), []).append(path)
        places = rng.choice(list(kinds.values()))
        path = rng.choice(places)
        _change(at(result, path[:-1]), path[-1], clone(at(result, rng.choice(places))), rng)
    return result


def _change(holder: Any, key: str | int, peer: object, rng: Random) -> None:
    """`peer` is a value from a place of the same kind."""
    value, luck = holder[key], rng.random()
    if luck < 0.1:
        holder[key] = clone(rng.choice(JUNK))
    elif luck < 0.2:
        del holder[key]
    elif isinstance(value, bool):
        holder[key] = not value
    elif isinstance(value, list) and value:
        other = rng.randrange(len(value))
        holder[key] = rng.choice((value[::-1], value[:other] + value[other + 1 :], [*value, clone(value[other])], []))
    elif luck > 0.4 and not isinstance(value, dict) and _NUMBER.fullmatch(str(value)):
        old, step = Fraction(str(value)), rng.choice((1, 1, Fraction(1, 2), Fraction(1, 10**9)))
        holder[key] = exact(rng.choice((old + step, old - step, old * 2, old / 2, old * 9, -old, Fraction(0))))
    else:
        holder[key] = peer


def restated(certificate: Document) -> proofs_check.Verdict:
    """The verdict, after each stated total that the checker disputes has been set to the checker's own figure."""
    verdict = proofs_check.check(certificate)
    for _ in range(3):
        if not verdict.violations or any(v.rule not in _STATED | _STATED_IN_DUAL for v in verdict.violations):
            break
        for violation in verdict.violations:
            if violation.rule in _STATED:
                certificate[_STATED[violation.rule]] = violation.right
                continue
            theorem = certificate.get("theorem")
            for dual in [*certificate["bounds"], *([theorem.get("dual")] if isinstance(theorem, dict) else [])]:
                if isinstance(dual, dict) and dual.get("rule") == "lp-dual":
                    dual[_STATED_IN_DUAL[violation.rule]] = violation.right
        verdict = proofs_check.check(certificate)
    return verdict
