"""Dates with a time of day, as exact seconds since 1970."""

import re
from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import InputError, describe

ISO_FORM = "write it as 2025-01-31 10:00:00"

_DAY = 86400
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CALENDAR = re.compile(
    r"(?P<first>[0-9]{1,4}|[a-z]{3,9})(?P<mark>[-/. ])(?P<second>[0-9]{1,2}|[a-z]{3,9}),?(?P=mark)"
    r"(?P<third>[0-9]{1,4})(?![0-9])|(?P<compact>[0-9]{8})(?=t[0-9])"
)
_TIME = re.compile(
    r"(?:[t_]|,?\s+)([0-9]{1,2}):?([0-5][0-9])(?::?([0-5][0-9])(?:[.,]([0-9]{1,18}))?)?\s*([ap]m)?"
    r"\s*(z|utc|gmt)?(?:([+-])([01][0-9]):?([0-5][0-9])?(?: utc)?)?"
)


class Date(NamedTuple):
    """A moment. One that is not `zoned` is counted as if it were in UTC. A `coarse` one was written without seconds."""

    seconds: Fraction
    zoned: bool
    coarse: bool


def is_date(text: str) -> bool:
    """Whether a text begins as a date does."""
    match = _CALENDAR.match(text.lower())
    return match is not None and not (match["mark"] in (".", " ") and re.fullmatch(r"[0-9., ]+", text))


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """Whether dates such as 01/02/2025 have the day first, if a number above 12 in one of them shows it."""
    shown = set()
    for match in filter(None, map(_CALENDAR.match, texts)):
        if not match["compact"] and match["first"].isdigit() and len(match["first"]) < 3 and match["second"].isdigit():
            shown |= {first for first, part in ((True, "first"), (False, "second")) if int(match[part]) > 12}
    return shown.pop() if len(shown) == 1 else None


def read_date(text: str, what: str, day_first: bool | None = None) -> Date:
    """The moment that a date spells. `what` begins any error message."""
    lower, what = text.lower(), f"{what} is {describe(text)}"
    if (calendar := _CALENDAR.match(lower)) is None or not (time := _TIME.fullmatch(lower, calendar.end())):
        fault = "has no time of day" if calendar and calendar.end() == len(lower) else "has an unknown time or zone"
        raise InputError(f"{what}, which {fault}; {ISO_FORM}, with any zone as in +01:00")
    hour, minute, second, decimals, half, utc, sign, zone_hours, zone_minutes = time.groups()
    if int(hour) > (12 if half else 23):
        raise InputError(f"{what}, which has no such hour; {ISO_FORM}")
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    offset = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    whole = _DAY * _days(calendar, what, day_first) + 60 * (60 * hours + int(minute) - offset) + int(second or 0)
    scale = 10 ** len(decimals or "")
    return Date(Fraction(whole * scale + int(decimals or 0), scale), bool(utc or sign), second is None)


def _days(match: re.Match[str], what: str, day_first: bool | None) -> int:
    first, second, third, compact = match.group("first", "second", "third", "compact")
    if compact:
        year, month, day = compact[:4], compact[4:6], compact[6:]
    elif first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif len(third) != 4:
        raise InputError(f"{what}, which is ambiguous, as its year has not four digits; {ISO_FORM}")
    elif first.isalpha():
        year, month, day = third, first, second
    elif second.isalpha() or match["mark"] == "." or int(first) == int(second):
        year, month, day = third, second, first
    elif day_first is None:
        raise InputError(f"{what}, which is ambiguous: the day or the month may come first; {ISO_FORM}")
    else:
        year, month, day = (third, second, first) if day_first else (third, first, second)
    try:
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        return date(int(year), number, int(day)).toordinal() - _EPOCH
    except ValueError:
        raise InputError(f"{what}, which is no day of the calendar; {ISO_FORM}") from None


def clock_change_within(first: Fraction, last: Fraction) -> date | None:
    """A day on which local clocks may have been changed between two moments.

    Most of Europe, North America and Australasia do so between 1 and 4 on a Sunday morning in spring and in autumn.
    """
    for days in range(first // _DAY, min(last // _DAY, first // _DAY + 366) + 1):
        day = date.fromordinal(days + _EPOCH)
        early = first < days * _DAY + 4 * 3600 and last >= days * _DAY + 3600
        if early and day.isoweekday() == 7 and day.month in (3, 4, 9, 10, 11):
            return day
    return None
