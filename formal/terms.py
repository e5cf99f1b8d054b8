"""Values as terms of Coq."""

import json
from collections.abc import Iterable
from fractions import Fraction

# Coq's parser is slow on longer literals, and then runs out of stack.
LONGEST_LIST = 200
LONGEST_NAME = 100
LONGEST_NUMBER = 128  # bits


def whole(number: int) -> str:
    """A whole number, of the type that its place asks for. A long one has type Z, and is put together from halves."""
    if number.bit_length() <= LONGEST_NUMBER:
        return str(number) if number >= 0 else f"({number})"
    shift = number.bit_length() // 2
    high, low = divmod(number, 1 << shift)
    return f"(Z.add (Z.shiftl {whole(high)} {shift}) {whole(low)})"


def rational(number: Fraction) -> str:
    """A number of type Q."""
    below = whole(number.denominator)
    return f"(Qmake {whole(number.numerator)} {below if below.isdigit() else f'(Z.to_pos {below})'})"


def optional(term: str | None) -> str:
    """A term of an option type."""
    return "None" if term is None else f"(Some {term})"


class Script:
    """Collects definitions."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._long_names: dict[str, int] = {}

    def define(self, name: str, term: str) -> str:
        """Add a definition, and return its name."""
        self.lines.append(f"Definition {name} := {term}.")
        return name

    def string(self, name: str) -> str:
        """A name with JSON's escapes, so in printable ASCII. Different names stay different, which is all that counts.

        The rest of a long one gives way to a number, after an escape that JSON does not have.
        """
        text = json.dumps(name[:LONGEST_NAME])[1:-1].replace('"', '""')
        if len(name) > LONGEST_NAME:
            text += f"\\#{self._long_names.setdefault(name, len(self._long_names))}"
        return f'"{text}"%string'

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
