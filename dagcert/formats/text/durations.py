"""Lengths of time as tools write them, in exact seconds."""

import re
from fractions import Fraction

from dagcert.errors import InputError, describe

_SPELLINGS = {
    "ns|nanoseconds?": Fraction(1, 10**9),
    "[uµμ]s|microseconds?": Fraction(1, 10**6),
    "ms|msecs?|millis|milliseconds?": Fraction(1, 1000),
    "s|secs?|seconds?": Fraction(1),
    "m|mins?|minutes?": Fraction(60),
    "h|hrs?|hours?": Fraction(3600),
    "d|days?": Fraction(86400),
}
_AMOUNT = r"[0-9]{1,18}(?:[.,][0-9]{1,18})?"
_PART = re.compile(rf"({_AMOUNT})\s*([a-zµμ]+)[\s,]*")
_CLOCK = re.compile(
    r"(?:([0-9]{1,9})(?:-|\s*days?,?\s*))?([0-9]{1,9}):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]{1,18})?)", re.IGNORECASE
)
_SHORT_CLOCK = re.compile(r"[0-9]+:[0-9]{2}(?:[.,][0-9]+)?")


def unit_seconds(word: str) -> Fraction | None:
    """How many seconds a unit has, if the word is one."""
    return next((size for pattern, size in _SPELLINGS.items() if re.fullmatch(pattern, word.lower())), None)


def is_clock(text: str) -> bool:
    """Whether a text has the form 0:01:02."""
    return _CLOCK.fullmatch(text) is not None


def read_duration(text: str, what: str) -> Fraction | None:
    """The seconds of `1m 2s`, `450ms`, `0:01:02`, `1 day, 0:01:02` or `PT1M2S`. None if it has no such form."""
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes = (int(part or 0) for part in clock.groups()[:3])
        return 60 * (60 * (24 * days + hours) + minutes) + Fraction(clock[4].replace(",", "."))
    if _SHORT_CLOCK.fullmatch(text):
        doubt = "which may be hours and minutes, or minutes and seconds, and a spreadsheet may have cut it short"
        raise InputError(f"{what} is {describe(text)}, {doubt}; write it in full, as in 0:01:02")
    if iso := re.fullmatch(r"P([0-9]+D)?(?:T([0-9.,HMS]+))?", text):
        text = "".join(filter(None, iso.groups()))
    total, position, last, lower = Fraction(0), 0, None, text.lower()
    while part := _PART.match(lower, position):
        if (unit := unit_seconds(part[2])) is None or (last is not None and unit >= last):
            return None
        if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", part[1]):
            doubt = "whose comma may be a decimal mark or a thousands separator"
            raise InputError(f"{what} is {describe(text)}, {doubt}; write a point, or leave the comma out")
        total, position, last = total + Fraction(part[1].replace(",", ".")) * unit, part.end(), unit
    return total if position and position == len(lower) else None
