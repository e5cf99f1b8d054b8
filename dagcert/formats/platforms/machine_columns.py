"""A column of times for each machine or kind, in a task table or in the table of --times."""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from dagcert.formats.text.csv_grid import check_complete
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import NOTHING, Row, Table, cell, heading, is_total
from dagcert.formats.text.named_values import is_quantity
from dagcert.formats.text.numbers import is_infinite, read_amount
from dagcert.solver.model import Times

_SUMMARIES = ("mean", "average", "avg", "min", "max")


def _is_barred(text: str) -> bool:
    return text.lower() in NOTHING or is_infinite(text)


def columns_of_times(table: Table, columns: Iterable[int], labels: Collection[str] = ()) -> list[int]:
    """Those of the columns that a machine or a kind heads, or that hold times and do not sum up the others."""

    def holds_times(column: int) -> bool:
        title, cells = table.header.cells[column], [text for row in table.rows if (text := cell(row, column))]
        if title in labels or not title or is_total(title) or heading(title) in _SUMMARIES:
            return title in labels
        return bool(cells) and (any(map(is_quantity, cells)) or all(map(_is_barred, cells)))

    return list(filter(holds_times, columns))


class MachineColumns:
    """Reads the rows of a table, given the column of each label."""

    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self._columns = columns
        cells = (cell(row, column) for row in table.rows for column in columns.values())
        self._style = NumberStyle(cells, table.delimiter)

    def times(self, row: Row) -> Times:
        """A job's times. It may not run where its cell is empty, a dash or infinite."""
        check_complete(row, self._columns.values())
        return {label: self._time(row, label, row.cells[column]) for label, column in self._columns.items()}

    def _time(self, row: Row, label: str, text: str) -> Fraction | None:
        if _is_barred(text):
            return None
        return read_amount(self._style.plain(text, row.place), f"{row.place}: the time on {label!r}")
