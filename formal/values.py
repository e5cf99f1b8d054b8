"""Strict access to the JSON values of a certificate. Each function names the place of a value that it refuses."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from dagcert.certify.documents import parse_number

_NUMBER = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*|(\.[0-9]+)?([eE][+-]?0*([0-9]{1,3}|1000))?)")
MOST_CHARACTERS = 60_000


class Malformed(Exception):
    """The file is a certificate, but breaks a rule of the format."""


class _Numeral(str):
    """A JSON number as it is spelled. The format limits the spelling, which any conversion would change."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise Malformed("a key is repeated in one object")
    return result


def parse(text: str) -> Any:
    """JSON with its numbers as they are spelled."""
    return json.loads(text, object_pairs_hook=_object, parse_int=_Numeral, parse_float=_Numeral)


class Value(NamedTuple):
    """A JSON value and its place."""

    json: Any
    place: str

    def refuse(self, expected: str) -> NoReturn:
        """Reject the certificate."""
        raise Malformed(f"{self.place}: expected {expected}")

    def members(self) -> dict[str, "Value"]:
        """An object with any keys."""
        if not isinstance(self.json, dict):
            self.refuse("an object")
        return {key: Value(value, f"{self.place}.{key}") for key, value in self.json.items()}

    def member(self, key: str) -> "Value":
        """One value of an object, which is null if the key is missing."""
        return self.members().get(key, Value(None, f"{self.place}.{key}"))

    def fields(self, required: str, optional: str = "") -> dict[str, "Value"]:
        """An object with all the required keys and perhaps the optional ones, both separated by spaces."""
        members = self.members()
        if not set(required.split()) <= members.keys() <= {*required.split(), *optional.split()}:
            self.refuse(f"the keys {', '.join(required.split())}, and no others" + f" but {optional}" * bool(optional))
        return members

    def items(self, least: int = 0) -> Iterator["Value"]:
        """A list of at least so many entries."""
        if not isinstance(self.json, list) or len(self.json) < least:
            self.refuse("a list" + " that is not empty" * bool(least))
        return (Value(item, f"{self.place}[{index}]") for index, item in enumerate(self.json))

    def text(self) -> str:
        """A string that is not empty."""
        if type(self.json) is not str or not self.json:
            self.refuse("a name")
        return self.json

    def one_of(self, known: Collection[str]) -> str:
        """One of some strings."""
        if self.text() not in known:
            self.refuse(f"a known name, not {self.json[:60]!r}")
        return self.text()

    def number(self, least: int | None = None, above: int | None = None) -> Fraction:
        """A JSON number, or a string such as "7/3"."""
        text = self.json if isinstance(self.json, str) else ""
        if len(text) > MOST_CHARACTERS or not _NUMBER.fullmatch(text):
            self.refuse('a number, such as 2.5 or "7/3"')
        number = parse_number(text)
        if (least is not None and number < least) or (above is not None and number <= above):
            self.refuse(f"at least {least}" if above is None else f"more than {above}")
        return number

    def index_below(self, count: int) -> int:
        """A place in a list of so many entries."""
        if (number := self.number(least=0)).denominator != 1 or number >= count:
            self.refuse(f"a place in a list of {count}")
        return number.numerator

    def place_in(self, known: Mapping[str, int]) -> int:
        """The number of a known name."""
        return known[self.one_of(known)]

    def places_in(self, known: Mapping[str, int]) -> list[int]:
        """The numbers of a set of known names, which is not empty."""
        places = [item.place_in(known) for item in self.items(1)]
        if len(set(places)) < len(places):
            self.refuse("no name twice")
        return places

    def version(self, kind: str, newest: int) -> int:
        """The version of the format that an object names."""
        known = {f"dagcert-{kind}/{version}": version for version in range(1, newest + 1)}
        return self.member("format").place_in(known)
