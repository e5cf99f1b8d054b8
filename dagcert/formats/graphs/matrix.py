"""The connectivity matrix of HEFT programs: a row and a column per job, and in a cell the cost of an edge, or 0."""

from dagcert.errors import InputError
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.text.csv_grid import check_complete, named_columns, named_rows, read_grid, width
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import NOTHING, Table
from dagcert.formats.text.names import speller
from dagcert.formats.text.numbers import read_amount

_SHAPE = "a matrix has the jobs in its header, after the first cell, and a row for each of them"


def read_graph(text: str, source: str) -> Draft:
    """Read a file that the caller says is a matrix."""
    if (table := read_grid(text, source, {})) is None:
        raise InputError(f"{source}: has no header; {_SHAPE}")
    return _draft(table, source)


def if_matrix(text: str, source: str) -> Draft | None:
    """Read a table if most of its headings are the names of its rows, and most of its rows' names are headings."""
    if (table := read_grid(text, source, {})) is None:
        return None
    columns = set(filter(None, table.header.cells[1:]))
    spelled = speller(columns)
    shared = columns & {spelled(row.cells[0]) for row in table.rows}
    is_edge = table.header.cells[0].isdigit() and len(table.header.cells) <= 3  # of a list without a header
    square = len(shared) > 1 and 2 * len(shared) > max(len(columns), len(table.rows))
    return _draft(table, source) if square and not is_edge and _has_empty_diagonal(table) else None


def _has_empty_diagonal(table: Table) -> bool:
    """Not so a list of edges whose first line happens to name the sources of the next ones."""
    column = {name: index for index, name in enumerate(table.header.cells) if index}
    own = [row.cells[column[row.cells[0]] :][:1] for row in table.rows if row.cells[0] in column]
    return len(column) > 2 or all(text.lower() in NOTHING or not text.strip("0.,") for cells in own for text in cells)


def _draft(table: Table, source: str) -> Draft:
    table.check_shape()
    columns = named_columns(table, range(1, width(table.header)))
    draft, spelled = Draft(source, positional=True), speller(columns)
    style = NumberStyle((text for row in table.rows for text in row.cells[1:]), table.delimiter)
    for name, row in named_rows(table.rows, 0).items():
        if (job := spelled(name)) not in columns:
            raise InputError(f"{row.place}: {name!r} has no column; {_SHAPE}")
        check_complete(row, columns.values())
        draft.add_job(job, UNSTATED, row.place)
        for later, column in columns.items():
            if (text := row.cells[column]) != "0" and text.lower() not in NOTHING:
                what = f"{row.place}: the cost of {job!r} -> {later!r}"
                if cost := read_amount(style.plain(text, row.place), what):
                    draft.add_edge(job, later, row.place, cost, cost)
    if absent := [job for job in columns if job not in draft.sizes]:
        raise InputError(f"{table.header.place}: {absent[0]!r} has no row; {_SHAPE}")
    return draft
