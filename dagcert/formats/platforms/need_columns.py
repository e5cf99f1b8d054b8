"""The columns of cores and of needs, in a task table or in the table of --times."""

from collections.abc import Collection
from dataclasses import replace

from dagcert.errors import InputError
from dagcert.formats.platforms.needs import Needs, resource_named
from dagcert.formats.text.amounts import split_unit, subject
from dagcert.formats.text.csv_grid import named_columns
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import NOTHING, Row, Table, cell

NEED_REMEDY = "if jobs hold one of them while they run, add --resource NAME=N or --host-resource NAME=N"


class NeedColumns:
    """Takes these columns out of a table, so that nothing else can be read from them. `rest` is what remains."""

    def __init__(self, table: Table, resources: Collection[str], labels: Collection[str] = ()) -> None:
        """`labels` are the machines and kinds. A column that is headed with one of them holds times."""
        titles, self._resources = table.header.cells, resources
        found = []
        for column in table.unused(*(column for columns in table.columns.values() for column in columns)):
            if (title := titles[column]) in labels and title in resources:
                raise InputError(f"{table.header.place}: {title!r} is a resource, and a machine or kind; rename one")
            if title not in labels and (resource_named(title, resources) or subject(title) == "memory"):
                found.append(column)
        self.columns = named_columns(table, found)
        numbers = (split_unit(cell(row, column))[0] for row in table.rows for column in found)
        self._style = NumberStyle(numbers, table.delimiter)
        self._rows = {row.place: row for row in table.rows}
        rows = [Row(["" if i in found else text for i, text in enumerate(cells)], place) for cells, place in table.rows]
        self.rest = replace(table, rows=rows)

    def read(self, job: str, place: str, needs: Needs) -> None:
        """Note the needs in the row at a place. An empty cell states none."""
        for name, column in self.columns.items():
            if (text := cell(self._rows[place], column)).lower() not in NOTHING:
                if resource_named(name, self._resources):
                    number, unit = split_unit(text)
                    text = self._style.plain(number, place) + unit
                needs.add(job, name, text, place, certain=False)
