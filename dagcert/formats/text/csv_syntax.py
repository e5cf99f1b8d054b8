"""A table as a spreadsheet saves it or a person types it: finding its delimiter, its header and its rows."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from dagcert.errors import InputError, caution, describe
from dagcert.formats.text import limits

HEADER_WITHIN = 100  # rows from the top
JOB_HEADINGS = ("job", "task", "activity", "jobid", "taskid", "id", "jobname", "taskname", "name", "jobs", "tasks")
NOTHING = ("", "-", "--", "–", "—", "none", "n/a", "na", "null", "nan", "[]")

Columns = Mapping[str, Sequence[str]]  # for each field, the headings that it may have, the most telling first


class Row(NamedTuple):
    """Trimmed cells, and the file and line where they are."""

    cells: list[str]
    place: str


@dataclass(frozen=True)
class Table:
    """The rows below the header. `columns` has, for each field that was found, the columns that may hold it."""

    delimiter: str
    header: Row
    columns: dict[str, list[int]]
    rows: list[Row]
    above: list[Row]

    def check_shape(self) -> None:
        """Nothing that looks like data may lie above the header or to its right."""
        for row in self.above:
            numbers = any(re.fullmatch(r"[0-9.,]+", entry) for entry in row.cells)
            if numbers and sum(map(bool, row.cells)) > 1 and not is_comment(row):
                caution(f"{row.place}: is above the header, so it is not read")
        width = max(column for column, heading in enumerate(self.header.cells) if heading) + 1
        for row in self.rows:
            if any(row.cells[width:]):
                quote = f"put a cell that holds {self.delimiter!r} in double quotes"
                remedy = f"{quote}, or add a heading if the extra cell is a column of its own"
                raise InputError(f"{row.place}: has more cells than the header; {remedy}")

    def only(self, field: str, remedy: str = "rename or remove one") -> int | None:
        """The column of a field that may not have two."""
        if len(found := self.columns.get(field, [])) > 1:
            headings = " and ".join(repr(self.header.cells[column]) for column in found)
            raise InputError(f"{self.header.place}: {headings} could each be the {field}; {remedy}")
        return found[0] if found else None

    def unused(self, *used: int | None) -> list[int]:
        """The other columns that hold anything."""
        columns = (column for column in range(len(self.header.cells)) if column not in used)
        return [column for column in columns if any(cell(row, column) for row in self.rows)]

    def headings(self, columns: Iterable[int]) -> str:
        """Some columns, for a message."""
        return ", ".join(describe(self.header.cells[column] or f"column {column + 1}") for column in columns)

    def leave_others(self, *used: int | None, remark: str = "") -> None:
        """Warn of the columns that are not read."""
        if unused := self.unused(*used):
            caution(f"{self.header.place}: these columns are not read: {self.headings(unused)}{remark}")


def cell(row: Row, column: int | None) -> str:
    """A cell, which is empty if the row or the table stops short of it."""
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def filled(row: Row, column: int | None, field: str) -> str:
    """A cell that may not be empty."""
    if not (text := cell(row, column)):
        raise InputError(f"{row.place}: the {field} is empty; fill it in, or remove the row if it is a note or a total")
    return text


def is_total(text: str) -> bool:
    """Whether a cell is the label of a row of totals."""
    return heading(text) in ("total", "totals", "sum", "grandtotal")


def read_table(
    text: str, source: str, columns: Columns, required: Sequence[str], least: int = 2, spaced: bool = False
) -> Table | None:
    """The table whose header names the required fields and `least` in all, if there is one.

    Titles above it are skipped. With `spaced`, spaces may separate the cells too.
    """
    with _long_cells():
        delimiters = ",;\t| " if spaced else ",;\t|"
        found = [match for each in delimiters if (match := _find_header(text, source, each, columns, required, least))]
        if not found:
            return None
    index, header, delimiter, fields = max(found, key=lambda match: len(match[3]))
    return table_below(text, source, delimiter, index, header, fields)


def table_below(text: str, source: str, delimiter: str, index: int, header: Row, fields: dict[str, list[int]]) -> Table:
    """The table whose header is the row with this index."""
    with _long_cells():
        rows = list(_rows(text, source, delimiter))
    body = [row for row in rows[index + 1 :] if row.cells != header.cells and not is_comment(row)]
    return Table(delimiter, header, fields, body, rows[:index])


def top_rows(text: str, source: str, delimiter: str) -> list[Row]:
    """The rows among which a header is sought."""
    with _long_cells():
        return list(islice(_rows(text, source, delimiter, strict=False), HEADER_WITHIN))


def read_rows(text: str, source: str, delimiter: str) -> list[Row]:
    """The rows of a table that has no header, without comments or empty cells at their ends."""
    with _long_cells():
        rows = list(_rows(re.sub(r"(?m)^[ \t]*(?:%|//|#(?![0-9])).*", "", text), source, delimiter, strict=False))
    for row in rows:
        while not row.cells[-1]:
            row.cells.pop()
    return rows


@contextmanager
def _long_cells() -> Iterator[None]:
    previous = csv.field_size_limit(limits.FILE_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(previous)


def is_comment(row: Row) -> bool:
    """A job may be named "#1", so a comment needs a space after its mark, or a row to itself."""
    return row.cells[0].startswith("# ") or (row.cells[0].startswith("#") and len(row.cells) == 1)


def _find_header(
    text: str, source: str, delimiter: str, columns: Columns, required: Sequence[str], least: int
) -> tuple[int, Row, str, dict[str, list[int]]] | None:
    """The first row that is a header with this delimiter: its index, itself, and the columns of its fields."""
    for index, row in enumerate(islice(_rows(text, source, delimiter, strict=False), HEADER_WITHIN)):
        remark = delimiter == " " and row.cells[0].startswith("#")
        cells = row.cells[0].lstrip("# ").split() if remark else row.cells
        fields = fields_in(cells, columns)
        known = {column for found in fields.values() for column in found}
        if delimiter == " " and not known.issuperset(range(len(cells) if remark else 2)):
            continue  # a title or a comment may hold words such as "from" and "to"
        if len(fields) >= least and len(cells) > 1 and all(field in fields for field in required):
            return index, Row(cells, row.place), delimiter, fields
    return None


def fields_in(cells: Sequence[str], columns: Columns) -> dict[str, list[int]]:
    """The fields that a header names, each with the columns that may hold it."""
    positions = defaultdict(list)
    for column, entry in enumerate(cells[:1000]):
        positions[heading(entry)].append(column)
    found = {field: [column for name in names for column in positions[name]] for field, names in columns.items()}
    return {field: own for field, own in found.items() if own}


def heading(text: str) -> str:
    """A heading without its case, its punctuation or a unit in brackets."""
    return re.sub(r"[(\[].*|[\W_]", "", unicodedata.normalize("NFKC", text[:200])).lower()


def _trimmed(text: str) -> str:
    return text.strip().strip("\ufeff\u200b\u200e\u200f").strip()


def _rows(text: str, source: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    """The rows that hold anything."""
    if delimiter == " ":
        text = re.sub(r"(?m)^ *(#(?![0-9]).*)", lambda line: '"' + line[1].replace('"', "") + '"', text.expandtabs(1))
    elif strict:  # spaces after a closing quote are harmless, but the strict reader refuses them
        quoted = rf'((?:^|(?<=[{delimiter}])) *"(?>(?:[^"]+|"")*)")[ \xa0]*'
        text = re.sub(quoted, r"\1", text, flags=re.MULTILINE) if '" ' in text or '"\xa0' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for entries in reader:
            if any(cells := [_trimmed(entry) for entry in entries]):
                yield Row(cells, f"{source}: line {line}")
            line = reader.line_num + 1
    except csv.Error as error:
        remedy = 'close each quote at the end of its cell, and write "" for a quote inside'
        raise InputError(f"{source}: line {line}: bad CSV ({error}); {remedy}") from None
