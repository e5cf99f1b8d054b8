"""The names of jobs and machines."""

import re
import unicodedata
from collections.abc import Callable, Collection
from functools import cache

from dagcert.errors import InputError, describe


def read_name(value: object, what: str) -> str:
    """A name: text that is not empty, or a whole number."""
    if type(value) is int:
        return str(value)
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} is {describe(value)}; write a name as text")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{what} is {describe(value)}, which is not valid Unicode; rename it")
    return value


def speller(known: Collection[str]) -> Callable[[str], str]:
    """A function that gives a name its known spelling, if just one differs only in spaces or in encoded accents."""

    @cache
    def spellings() -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in known:
            key = _plain(name)
            found[key] = None if key in found else name
        return found

    return lambda name: name if name in known else spellings().get(_plain(name)) or name


def _plain(name: str) -> str:
    return re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFC", name)).strip()
