"""The moment that counts as 0."""

from fractions import Fraction

from dagcert.decimals import at_least
from dagcert.errors import InputError, caution, describe
from dagcert.formats.text.csv_times import Kind
from dagcert.formats.text.dates import is_date, read_date
from dagcert.formats.text.durations import read_duration
from dagcert.formats.text.numbers import read_number

FAR = 1000  # a first start of so many times the run's length is read from a clock
_SPREADSHEET_DAYS = range(36526, 73051)  # the years 2000 to 2099


def origin_of(given: object, kind: Kind, unit: str, first: Fraction, last: Fraction, source: str) -> Fraction:
    """The origin that is `given`, or else the first start if the times are dates or lie far from 0, or else 0."""
    if given is not None:
        return _read_origin(given, kind, unit, source)
    if kind == "number" and not 0 < FAR * (last - first) < first:
        return Fraction(0)
    if kind in ("number", "time of day") and first:
        note = f"{source}: times count from the first start, {at_least(first, 20)}; add --origin T for another moment"
        if kind == "number" and int(first) in _SPREADSHEET_DAYS and last.denominator > 1:
            note += ". If these are a spreadsheet's numbers for dates, the unit is a day"
        caution(note)
    return first


def _read_origin(given: object, kind: Kind, unit: str, source: str) -> Fraction:
    text = str(given).strip()
    if is_date(text):
        seconds, zoned, _ = read_date(text, "--origin")
        if kind == ("date with a zone" if zoned else "date without a zone"):
            return seconds
    elif not kind.startswith("date"):
        if unit in ("s", "ms") and (length := read_duration(text, "--origin")) is not None:
            return length * (1000 if unit == "ms" else 1)
        return read_number(given, "--origin")
    raise InputError(f"--origin is {describe(text)}, but each time in {source} is a {kind}; write it in the same way")
