"""Numbers as spreadsheets write them: with a decimal point or a decimal comma, and with digits in groups."""

import re
import unicodedata
from collections.abc import Iterable

from dagcert.errors import InputError


def _pattern(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<separator>[{separators} '’])[0-9]{{3}}(?:(?P=separator)[0-9]{{3}})*"
    return re.compile(rf"[+-]?(?:{grouped}|[0-9]*)(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _readings(text: str) -> dict[str, str]:
    """For each decimal mark with which a cell is a number, that number in plain form."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-") if _is_styled(text) else text
    return {
        mark: text.replace(match["separator"] or " ", "").replace(mark, ".")
        for mark, pattern in _PATTERNS.items()
        if (match := pattern.fullmatch(text))
    }


def _is_styled(text: str) -> bool:
    """Whether a cell has wide digits or special spaces, but nothing whose plain form means another number, as 2²."""
    return not text.isascii() and all(unicodedata.category(character) != "No" for character in text)


class NumberStyle:
    """Reads the numbers of one table. 1,250 and 1.250 have two readings, and the other cells tell which is meant."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self.shown = {mark for text in set(cells) if len(readings := _readings(text)) == 1 for mark in readings}
        self.usual = "," if delimiter == ";" else "."

    def plain(self, text: str, place: str) -> str:
        """The cell as `read_number` takes it. What is no number in either style is left for that to report."""
        readings = _readings(text)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), text)
        if len(self.shown) == 1:
            return readings[min(self.shown)]
        if not self.shown and self.usual in text:
            return readings[self.usual]
        whole, decimal = sorted(readings.values(), key=len)
        text = f"{text!r} may have a decimal mark or a thousands separator"
        raise InputError(f"{place}: {text}; write {whole} or {decimal}0, whichever is meant")
