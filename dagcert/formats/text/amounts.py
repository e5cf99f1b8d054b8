"""Amounts of resources, which may have a unit of memory, and what the name of a need says."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from dagcert.errors import InputError, describe
from dagcert.formats.text.numbers import read_amount
from dagcert.solver.resources import CORES

_WITH_UNIT = re.compile(r"(.*[0-9.])\s*+(bytes?|b|[kmgtp]i?b?)", re.IGNORECASE)
_NAMED_UNIT = re.compile(r"(.+?)[\s_(\[-]+(?:in[\s_])?(bytes|[kmgtp]i?b)[)\]]?", re.IGNORECASE)
_SYNONYMS = {"threads": CORES, "cpus": CORES, "mem": "memory", "ram": "memory"}
_STORAGE = re.compile(r"mem|ram|disk|storage|scratch")


class Amount(NamedTuple):
    """A need or a capacity. `what` says where it is stated, and begins an error message."""

    value: Fraction
    in_bytes: bool
    what: str


def _bytes_in(unit: str) -> int:
    return 1 << 10 * "bkmgtp".index(unit[0].lower())


@lru_cache(maxsize=1024)
def named_unit(name: str) -> int | None:
    """The bytes in the unit of a name such as `mem_mb` or `Memory (GiB)`."""
    return _bytes_in(match[2]) if (match := _NAMED_UNIT.fullmatch(name[:200])) else None


@lru_cache(maxsize=1024)
def subject(name: str) -> str:
    """What a name speaks of, whatever its case, its punctuation and its unit: `mem_mb` and `RAM` of "memory"."""
    word = re.sub(r"[\W_]", "", match[1] if (match := _NAMED_UNIT.fullmatch(name[:200])) else name).lower()
    return _SYNONYMS.get(word, word or name)


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit of a text such as "1.5 GB". The unit may be empty."""
    return (match[1], match[2]) if (match := _WITH_UNIT.fullmatch(text.strip())) else (text, "")


def read_quantity(value: object, name: str, what: str) -> Amount:
    """An amount that is stated under a name. Its own unit counts, or else the name's."""
    number, unit = split_unit(value) if isinstance(value, str) else (value, "")
    if unit and subject(name) == CORES:
        raise InputError(f"{what} is {describe(value)}; write a plain number")
    if unit and "b" not in unit.lower() and not _STORAGE.search(subject(name)):
        raise InputError(f"{what} is {describe(value)}; write a plain number, or a unit of memory in full, such as GB")
    factor = _bytes_in(unit) if unit else named_unit(name)
    return Amount(read_amount(number, what) * (factor or 1), factor is not None, what)
