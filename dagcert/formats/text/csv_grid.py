"""A table whose headings are the user's own names, so that only its shape shows the delimiter and the header."""

import statistics
from collections.abc import Iterable

from dagcert.errors import InputError
from dagcert.formats.text.csv_syntax import Columns, Row, Table, fields_in, is_comment, table_below, top_rows
from dagcert.formats.text.named_values import is_quantity
from dagcert.formats.text.names import read_name


def width(row: Row) -> int:
    """How many cells a row has, up to its last that holds anything."""
    return max(column for column, text in enumerate(row.cells) if text) + 1


def read_grid(text: str, source: str, columns: Columns) -> Table | None:
    """The table whose delimiter sets the most numbers apart. Its header is the first row as wide as most are."""

    def numbers(delimiter: str) -> int:
        return sum(is_quantity(entry) for row in top_rows(text, source, delimiter) for entry in row.cells[1:])

    found = {delimiter: numbers(delimiter) for delimiter in "\t;|,"}
    delimiter = max(found, key=found.__getitem__) if any(found.values()) else " "
    rows = top_rows(text, source, delimiter)
    widths = {index: width(row) for index, row in enumerate(rows) if width(row) > 1 and not is_comment(row)}
    if not widths:
        return None
    usual = statistics.mode(widths.values())
    short = delimiter == " "  # spaces cannot mark an empty corner
    index = next(index for index, own in widths.items() if own == usual or (own > usual and not short))
    return table_below(text, source, delimiter, index, rows[index], fields_in(rows[index].cells, columns))


def named_columns(table: Table, columns: Iterable[int]) -> dict[str, int]:
    """Columns by their headings, which must differ."""
    found: dict[str, int] = {}
    for column in columns:
        name = read_name(table.header.cells[column], f"{table.header.place}: the heading of column {column + 1}")
        if found.setdefault(name, column) != column:
            raise InputError(f"{table.header.place}: the heading {name!r} is repeated; give each column its own")
    return found


def named_rows(rows: Iterable[Row], column: int) -> dict[str, Row]:
    """Rows by their names in a column, which must differ."""
    found: dict[str, Row] = {}
    for row in rows:
        if column >= len(row.cells) or not (name := row.cells[column]):
            raise InputError(f"{row.place}: the row has no name; fill it in, or remove the row if it is a note")
        if found.setdefault(name, row) is not row:
            raise InputError(f"{row.place}: {name!r} has a second row; keep one")
    return found


def check_complete(row: Row, columns: Iterable[int]) -> None:
    """An empty cell has a meaning, so a row that was cut short must not pass for one with empty cells."""
    if len(row.cells) <= max(columns, default=0):
        raise InputError(f"{row.place}: has fewer cells than the header; complete it, or remove it if it is a note")
