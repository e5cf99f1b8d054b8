"""JSON with exact numbers, and access to it that names the place of every mistake."""

import difflib
import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from dagcert.errors import InputError, describe
from dagcert.formats.text import limits


def parse_json(text: str, source: str) -> Any:
    """Parse JSON, keeping each number as the text that was written."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            values = " and ".join([describe(value) for other, value in pairs if other == key][:2])
            raise InputError(f"{source}: one object has the key {key!r} twice, with {values}; keep one")
        return result

    too_deep = InputError(f"{source}: nested more than {limits.NESTING} levels deep; is it the right file?")
    try:
        document = json.loads(text, object_pairs_hook=unique, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        remedy = "the file seems to be cut short, so copy or export it again" if cut_short else "correct it there"
        raise InputError(
            f"{source}: line {error.lineno}, column {error.colno}: bad JSON ({error.msg}); {remedy}"
        ) from None
    except RecursionError:
        raise too_deep from None
    level = [document]
    for _ in range(limits.NESTING):
        members = (
            value.values() if isinstance(value, dict) else value for value in level if isinstance(value, dict | list)
        )
        level = [member for group in members for member in group if isinstance(member, dict | list)]
    if level:
        raise too_deep
    return document


def suggestion(word: str, choices: Collection[str]) -> str:
    """A remark that names the nearest choice, if one is near."""
    close = difflib.get_close_matches(word[:200], list(choices)[:5000], n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def record(value: object, place: str, required: Collection[str], optional: Collection[str]) -> Mapping[str, Any]:
    """An object with the required keys, and no others but the optional ones."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place} is {describe(value)}; write an object with the keys {', '.join(required)}")
    known = [*required, *optional]
    for key in value:
        if key not in known:
            raise InputError(f"{place}: unknown key {key!r}{suggestion(str(key), known)}; use {', '.join(known)}")
    for key in required:
        if key not in value:
            raise InputError(f"{place}: the key {key!r} is missing; add it")
    return value


def foreign_record(value: object, place: str, *required: str) -> Mapping[str, Any]:
    """An object of another tool's format: it has the required keys, and may have any others."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place} is {describe(value)}; write an object")
    return record(value, place, required, value) if any(key not in value for key in required) else value


def entries(value: object, place: str) -> Iterator[tuple[str, Any]]:
    """The members of a list, each with its place."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{place} is {describe(value)}; write a list")
    return ((f"{place}[{index}]", member) for index, member in enumerate(value))


def expect_format(document: object, kind: str, source: str, newest: int = 1) -> int:
    """The document is of the given native kind, in a version that this release reads. Return the version."""
    known = [f"dagcert-{kind}/{version}" for version in range(1, newest + 1)]
    found = document.get("format") if isinstance(document, Mapping) else None
    if found is None:
        raise InputError(f'{source}: names no format; a native {kind} is an object with "format": "{known[0]}"')
    if found not in known:
        newer = isinstance(found, str) and found.startswith(f"dagcert-{kind}/")
        remedy = "upgrade dagcert, or correct the version" if newer else "check that it is the right file"
        wanted = " or ".join(map(repr, known))
        raise InputError(f'{source}: "format" is {describe(found)}, but {wanted} is expected here; {remedy}')
    return known.index(found) + 1
