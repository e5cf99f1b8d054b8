"""Values as terms of Coq."""

import json
from collections.abc import Iterable
from fractions import Fraction

from dagcert.certify.documents import exact

LONGEST_LIST = 200  # Coq's parser is slow on longer ones, and then runs out of stack


def whole(number: int) -> str:
    """A whole number, of the type that its place asks for."""
    return exact(number) if number >= 0 else f"({exact(number)})"


def rational(number: Fraction) -> str:
    """A number of type Q."""
    return f"(Qmake {whole(number.numerator)} {whole(number.denominator)})"


def string(text: str) -> str:
    """A text with JSON's escapes, so in printable ASCII. Different texts stay different."""
    return '"' + json.dumps(text)[1:-1].replace('"', '""') + '"%string'


def optional(term: str | None) -> str:
    """A term of an option type."""
    return "None" if term is None else f"(Some {term})"


class Script:
    """Collects definitions."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def define(self, name: str, term: str) -> str:
        """Add a definition, and return its name."""
        self.lines.append(f"Definition {name} := {term}.")
        return name

    def listing(self, kind: str, items: Iterable[str], separator: str = "; ") -> str:
        """A list of terms of the given type. A long one is put together from definitions of its parts."""
        terms = list(items)
        if (len(terms) <= LONGEST_LIST and sum(map(len, terms)) <= 100 * LONGEST_LIST) or len(terms) == 1:
            return f"[{separator.join(terms)}]" + "%N" * (kind == "N")
        size = min(LONGEST_LIST, len(terms) // 2)
        parts = (self.listing(kind, terms[first : first + size], separator) for first in range(0, len(terms), size))
        names = [self.define(f"part_{len(self.lines)}", f"({part} : list ({kind}))") for part in parts]
        return f"(List.concat {self.listing(f'list ({kind})', names)})"

    def numbers(self, kind: str, numbers: Iterable[int]) -> str:
        """A list of type N or Z."""
        return self.listing(kind, map(whole, numbers))
