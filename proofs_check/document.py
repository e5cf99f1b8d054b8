"""Strict reading of JSON: exact numbers, no unknown or repeated keys, and stated limits."""

import gzip
import json
import os
import re
import sys
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import NoReturn

from .meter import Metered, allow, charge
from .numerals import Number, show
from .violations import Rejected, Violation

VERSIONS = {"certificate": 3, "instance": 3, "schedule": 1}  # the latest of each format
MAX_BYTES = 2**30
MAX_CHARACTERS = 60_000  # of one number; exact times on machines of many long speeds get this long
MAX_EXPONENT = 1_000
NUMBER = re.compile(r"(-?[0-9]+)/([0-9]+)|-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?([0-9]+))?")


class Numeral(str):
    """A JSON number, kept as it was written."""

    __slots__ = ()


@lru_cache(maxsize=1024)
def _parse(text: str) -> Fraction | tuple[str, str]:
    """The number that a text spells, or else a complaint and its rule."""
    if len(text) > MAX_CHARACTERS:
        return f"a number has more than {MAX_CHARACTERS:,} characters", "limit"
    match = NUMBER.fullmatch(text)
    if match is None or (match[2] and not match[2].strip("0")):
        return 'expected a finite number, such as 2.5 or "7/3"', "format"
    if match[3] and Decimal(match[3]) > MAX_EXPONENT:
        return f"an exponent is beyond {MAX_EXPONENT:,}", "limit"
    return Metered(int(Decimal(match[1])), int(Decimal(match[2]))) if match[2] else Metered(Decimal(text))


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    result = {key: sys.intern(value) if type(value) is str else value for key, value in pairs}  # a name is kept once
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise Rejected(Violation("format", f"the key {key!r} is repeated in one object"))
    return result


def _read(path: "str | os.PathLike[str]") -> bytes:
    """A file, unpacked, up to just past the limit. One read of that size would reserve all the memory at once."""
    content = bytearray()
    with open(path, "rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
        while len(content) <= MAX_BYTES and (chunk := stream.read(2**20)):
            content += chunk
    return bytes(content)


def _size(value: object) -> int:
    """About the characters of a value as JSON without spaces, so that no layout or encoding changes the meter."""
    if isinstance(value, str):
        return len(value) + (1 if type(value) is Numeral else 3)
    if isinstance(value, dict):
        return 2 + _sizes(value) + _sizes(value.values())
    if isinstance(value, list):
        return 2 + _sizes(value)
    return 1 + len(_spelled(value))


def _sizes(values: Iterable[object]) -> int:
    total = 0
    for value in values:
        total += len(value) + 3 if type(value) is str else _size(value)
    return total


def _spelled(value: object) -> str:
    """The text of what may be a number, and else an empty one."""
    if isinstance(value, str):
        return value
    if type(value) is int:
        return str(Decimal(value))
    return str(value) if isinstance(value, float | Decimal) else ""


@cache
def _keys(required: str, optional: str) -> tuple[frozenset[str], frozenset[str]]:
    return frozenset(required.split()), frozenset(required.split() + optional.split())


def load(source: object, kind: str) -> "Node":
    """Read a document of the given kind from a path, from JSON text, or from values that are already parsed."""
    try:
        if isinstance(source, os.PathLike) or (isinstance(source, str) and not source.lstrip().startswith("{")):
            source = _read(source)
        if isinstance(source, str | bytes):
            if len(source) > MAX_BYTES:
                raise Rejected(Violation("limit", f"the {kind} is larger than {MAX_BYTES:,} bytes"))
            source = json.loads(source, object_pairs_hook=_object, parse_int=Numeral, parse_float=Numeral)
        allow(_size(source))
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise Rejected(Violation("unreadable", f"cannot unpack the {kind}: {error}; is it cut short?")) from None
    except OSError as error:
        raise Rejected(Violation("unreadable", f"cannot read the {kind}: {error.strerror}; check the path")) from None
    except ValueError as error:
        raise Rejected(Violation("unreadable", f"the {kind} is not JSON: {error}; is it cut short?")) from None
    except RecursionError:
        raise Rejected(Violation("limit", f"the {kind} is nested too deeply")) from None
    document = Node(source, kind)
    document.expect_format(kind, "unreadable")
    return document


class Node:
    """A JSON value and its place in the document. Each accessor rejects a value of another shape."""

    __slots__ = ("key", "parent", "value")

    def __init__(self, value: object, key: str | int, parent: "Node | None" = None) -> None:
        self.value, self.key, self.parent = value, key, parent

    @property
    def place(self) -> str:
        """The way to the value, such as certificate.bounds[0].rule."""
        if self.parent is None:
            return str(self.key)
        return self.parent.place + (f"[{self.key}]" if isinstance(self.key, int) else f".{self.key}")

    def reject(self, text: str, rule: str = "format") -> NoReturn:
        """Stop the check because of this value."""
        raise Rejected(Violation(rule, f"{self.place}: {text}"))

    def expect_format(self, kind: str, rule: str = "format") -> int:
        """The version of the format that the value is in, which must be one that this checker knows."""
        found = self.value.get("format") if isinstance(self.value, dict) else None
        known = [f"dagcert-{kind}/{version}" for version in range(1, VERSIONS[kind] + 1)]
        if found not in known:
            text = f"the format is {found[:60]!r}" if isinstance(found, str) else "no format is named"
            self.reject(
                f"{text}, but this checker reads {' and '.join(map(repr, known))}; check the file, or upgrade", rule
            )
        return known.index(found) + 1

    def fields(self, required: str, optional: str = "") -> dict[str, "Node"]:
        """An object with all the required keys and perhaps the optional ones, both separated by spaces."""
        if not isinstance(self.value, dict):
            self.reject("expected an object")
        needed, known = _keys(required, optional)
        if not known.issuperset(self.value):
            self.reject(f"unknown key {next(key for key in self.value if key not in known)!r}")
        if not self.value.keys() >= needed:
            self.reject(f"the key {next(key for key in required.split() if key not in self.value)!r} is missing")
        return {key: Node(value, key, self) for key, value in self.value.items()}

    def forget(self) -> None:
        """Let go of the value but keep the place, so that each part's memory is free once that part is read."""
        self.value = None

    def members(self) -> dict[str, "Node"]:
        """An object with any keys."""
        if not isinstance(self.value, dict):
            self.reject("expected an object")
        return {key: Node(value, key, self) for key, value in self.value.items()}

    def rule(self, known: Collection[str]) -> str:
        """The rule that a piece of evidence names."""
        rule = self.value.get("rule") if isinstance(self.value, dict) else None
        if not isinstance(rule, str) or rule not in known:
            self.reject(f"expected an object whose rule is one of {', '.join(known)}", "unknown-rule")
        return rule

    def items(self, *, empty: bool = False, length: int | None = None) -> list["Node"]:
        """A list, which is not empty unless that is allowed."""
        if not isinstance(self.value, list):
            self.reject("expected a list")
        if not self.value and not empty:
            self.reject("the list is empty", "empty-set")
        if length is not None and len(self.value) != length:
            self.reject(f"expected {length} entries, found {len(self.value)}")
        return [Node(value, index, self) for index, value in enumerate(self.value)]

    def text(self) -> str:
        """A string that is not empty."""
        if type(self.value) is not str or not self.value:
            self.reject("expected a name")
        return self.value

    def flag(self) -> bool:
        """True or false."""
        if not isinstance(self.value, bool):
            self.reject("expected true or false")
        return self.value

    def number(self) -> Fraction:
        """A JSON number, read as the decimal that it spells, or a string such as "7/3"."""
        value = _parse(text := _spelled(self.value))
        if isinstance(value, tuple):
            self.reject(*value)
        numerator, denominator = value.as_integer_ratio()
        charge(60 + len(text) ** 2 // 2000 + (numerator.bit_length() + denominator.bit_length()) // 20)
        return value

    def spelling(self) -> str:
        """A number as it is written. Unlike numbers, texts cannot be chosen so that their hashes collide."""
        self.number()
        return _spelled(self.value)

    def at_least(self, least: Number, rule: str = "format") -> Fraction:
        """A number that is not below the given one."""
        value = self.number()
        if value < least if least else value.numerator < 0:
            self.reject(f"expected at least {show(least)}, found {show(value)}", rule)
        return value

    def index(self, count: int, rule: str = "format") -> int:
        """A whole number from 0 up to but not including `count`."""
        value = self.number()
        if value.denominator != 1 or not 0 <= value.numerator < count:
            self.reject(f"expected a whole number from 0 to {count - 1}", rule)
        return value.numerator

    def name(self, known: Mapping[str, int]) -> int:
        """The index of a known name."""
        if (index := known.get(self.text())) is None:
            self.reject(f"unknown name {self.value!r}")
        return index

    def names(self, known: Mapping[str, int]) -> list[int]:
        """The indices of a set of known names: not empty, and free of repeats."""
        indices = [item.name(known) for item in self.items()]
        if len(set(indices)) < len(indices):
            self.reject("a name is repeated", "repeated-member")
        return indices
