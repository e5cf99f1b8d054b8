"""The moments and durations of one table, in one unit."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

from dagcert.errors import InputError, caution, describe
from dagcert.formats.text import limits
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import NOTHING, Row, Table, cell
from dagcert.formats.text.dates import clock_change_within, day_comes_first, is_date, read_date
from dagcert.formats.text.durations import is_clock, read_duration, unit_seconds
from dagcert.formats.text.numbers import read_number

Kind = Literal["number", "time of day", "date without a zone", "date with a zone"]

_SPELLED = re.compile(r".*(?::|[a-df-zµμ])", re.IGNORECASE)
_ROUNDED_UNIX_TIME = re.compile(r"1[.,][0-9]{2,5}E\+(?:09|12|15|18)")
_UNIT_NAMES = {unit_seconds(name): name for name in ("ns", "us", "ms", "s", "min", "h", "d")}


def _heading_unit(heading: str) -> Fraction | None:
    """The unit of a heading such as `duration (ms)` or `start_s`."""
    return unit_seconds(words[-1]) if (words := re.findall(r"[^\W_]+", heading)) else None


class TimeStyle:
    """Reads the columns of moments and of durations.

    Plain numbers stay as they are, unless the table has dates, durations with units or headings with different units:
    then all is in seconds. `bare` is the unit of plain numbers where the format fixes it. `kind` is that of the
    moments read so far, and `unit` is empty if nothing names one.
    """

    def __init__(
        self, table: Table, moments: Iterable[int | None], lengths: Iterable[int | None], bare: Fraction | None = None
    ) -> None:
        self._header, self._moments = table.header, [column for column in moments if column is not None]
        columns = [*self._moments, *(column for column in lengths if column is not None)]
        texts = {column: {cell(row, column) for row in table.rows} for column in columns}
        texts = {column: {text for text in own if text.lower() not in NOTHING} for column, own in texts.items()}
        spelled = {column: set(filter(_SPELLED.match, own)) for column, own in texts.items()}
        self._numbers = NumberStyle((text for c in columns for text in texts[c] - spelled[c]), table.delimiter)
        self._day_first = day_comes_first(text for column in self._moments for text in spelled[column])
        self._spelled = {column for column in columns if spelled[column]}
        self._units = {column: bare or _heading_unit(table.header.cells[column]) for column in columns}
        units = set(filter(None, self._units.values()))
        self._in_seconds = bool(bare or self._spelled or len(units) > 1)
        self.unit = "s" if self._in_seconds else _UNIT_NAMES.get(min(units), "") if units else ""
        self.kind: Kind | None = None
        self._coarse: list[str] = []
        self._assumed: dict[int, None] = {}

    def length(self, row: Row, column: int | None, signed: bool = False) -> Fraction | None:
        """A duration, or None for an empty cell. If `signed`, a negative one is left for the audit to judge."""
        if column is None or (text := cell(row, column)).lower() in NOTHING:
            return None
        if (length := self._amount(text, row, column, f"{row.place}: the duration")) < 0 and not signed:
            raise InputError(f"{row.place}: the duration is {text[:60]}; it must be 0 or more")
        return length

    def moment(self, row: Row, column: int | None, field: str) -> Fraction | None:
        """A moment, or None for an empty cell. All must be of one kind."""
        if column is None or (text := cell(row, column)).lower() in NOTHING:
            return None
        what = f"{row.place}: the {field}"
        kind: Kind = "time of day" if is_clock(text) else "number"
        if is_date(text):
            value, zoned, coarse = read_date(text, what, self._day_first)
            kind = "date with a zone" if zoned else "date without a zone"
            self._coarse += [f"{what} is {text!r}"] * coarse
        elif _ROUNDED_UNIX_TIME.fullmatch(text):
            raise InputError(f"{what} is {text}, a Unix time that a spreadsheet has rounded; save it with all digits")
        else:
            value = self._amount(text, row, column, what)
        if self.kind not in (None, kind):
            raise InputError(f"{what} is {describe(text)}, a {kind}, but above is a {self.kind}; write all in one way")
        self.kind = kind
        return value

    def _amount(self, text: str, row: Row, column: int, what: str) -> Fraction:
        if column in self._spelled and (seconds := read_duration(text, what)) is not None:
            return seconds
        number = read_number(self._numbers.plain(text, row.place), what, limits.TIME_DIGITS)
        if not self._in_seconds or not number:
            return number
        if self._units[column] is None:
            if column in self._spelled:
                raise InputError(f"{what} is {text[:60]}, a plain number among dates or units; write all in one way")
            self._assumed[column] = None
        return number * (self._units[column] or 1)

    def report(self, moments: list[Fraction]) -> None:
        """Warn of whatever may make these moments, or the durations, other than they seem."""
        place = self._header.place
        for column in self._assumed:
            name = self._header.cells[column]
            caution(f"{place}: {name!r} has no unit, so it is read as seconds; if not, head it as in '{name} (ms)'")
        if self._coarse:
            caution(f"{self._coarse[0]}, without seconds; if a spreadsheet dropped them, the times are wrong")
        if not moments:
            return
        if self.kind == "date without a zone" and (day := clock_change_within(min(moments), max(moments))):
            doubt = f"if daylight-saving time began or ended on {day}, they are an hour off"
            caution(f"{place}: the dates have no zone, and {doubt}; write them in UTC or with zones")
        if self.kind == "time of day" and max(moments) - min(moments) > 12 * 3600:
            caution(f"{place}: the times have no dates, so they are taken for one day; add dates if it passed midnight")
