"""Files that are lines of numbers."""

from collections.abc import Iterator
from typing import NamedTuple


class Row(NamedTuple):
    """The words of a line, and the file and line where it is."""

    words: list[str]
    place: str


def rows(text: str, comment: str, source: str) -> Iterator[Row]:
    """The lines that hold anything before their comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition(comment)[0].split():
            yield Row(words, f"{source}: line {number}")
