"""The table of --times: a row per job, with one duration, a start and an end, or a column per machine or kind."""

from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction

from dagcert.errors import InputError, caution
from dagcert.formats.platforms.machine_columns import MachineColumns, columns_of_times
from dagcert.formats.platforms.matching import matched
from dagcert.formats.text.csv_grid import named_columns, named_rows, read_grid, width
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import JOB_HEADINGS, NOTHING, Row, Table, cell, filled, read_table
from dagcert.formats.text.named_values import is_quantity
from dagcert.formats.text.numbers import read_amount, read_number
from dagcert.solver.model import Times

_COLUMNS = {
    "job": JOB_HEADINGS,
    "duration": ("duration", "runtime", "time", "seconds", "elapsed", "size", "cost", "weight", "work"),
    "start": ("start", "starttime", "begin"),
    "end": ("end", "endtime", "finish", "finishtime"),
}
_SHAPES = "a header such as job,duration or job,start,end or job,cpu,gpu"


@dataclass
class StatedTimes:
    """What a table says of some jobs: either one duration each, or times by label. `places` has each job's row."""

    source: str
    places: dict[str, str]
    durations: dict[str, Fraction] = field(default_factory=dict)
    times: dict[str, Times] = field(default_factory=dict)
    labels: tuple[str, ...] = ()


def read_times(text: str, source: str, jobs: Collection[str], labels: Collection[str], positional: bool) -> StatedTimes:
    """Read the rows of the graph's jobs. `labels` are what a column may name; if there are none, it may name any."""
    table = read_table(text, source, _COLUMNS, ["job"]) or read_grid(text, source, _COLUMNS)
    if table is None or not table.rows:
        raise InputError(f"{source}: is no table of times; write {_SHAPES}, and below it a row per job")
    if table.header.cells[0] in jobs and any(map(is_quantity, table.header.cells[1:])):
        raise InputError(f"{table.header.place}: is a job's row, not a header; add {_SHAPES}")
    table.check_shape()
    naming = table.columns.get("job", [0])
    key = max(naming, key=lambda column: sum(cell(row, column) in jobs for row in table.rows))
    named = named_rows(table.rows, key)
    rows = {job: named[name] for name, job in matched(named, jobs, "job", source, positional).items()}
    others = [column for column in range(width(table.header)) if column not in naming]
    numeric = columns_of_times(table, others, labels)
    has_durations = "duration" in table.columns or {"start", "end"} <= table.columns.keys()
    if not any(table.header.cells[column] in labels for column in numeric) and (has_durations or len(numeric) == 1):
        durations = _durations(table, key, rows, None if has_durations else numeric[0])
        return StatedTimes(source, {job: rows[job].place for job in durations}, durations)
    if not numeric:
        raise InputError(f"{table.header.place}: no column holds times; write {_SHAPES}, and numbers below it")
    table.leave_others(key, *numeric)
    columns = named_columns(table, numeric)
    if labels:
        meant = matched(columns, labels, "machine or kind", table.header.place, positional)
        columns = {label: columns[name] for name, label in meant.items()}
    reader, places = MachineColumns(table, columns), {job: row.place for job, row in rows.items()}
    return StatedTimes(source, places, {}, {job: reader.times(row) for job, row in rows.items()}, tuple(columns))


def _durations(table: Table, key: int, rows: dict[str, Row], lone: int | None) -> dict[str, Fraction]:
    """From the one column of numbers, the column of durations, or those of starts and ends. An empty cell has none."""
    if lone is None:
        lone = table.only("duration")
    elif lone in (*table.columns.get("start", ()), *table.columns.get("end", ())):
        raise InputError(f"{table.header.place}: a duration needs both a start and an end; add the other column")
    else:
        caution(f"{table.header.place}: {table.headings([lone])} is no machine or kind, so it is read as the duration")
    columns = [table.only("start"), table.only("end")] if lone is None else [lone]
    table.leave_others(key, *columns)
    style = NumberStyle((cell(row, column) for row in table.rows for column in columns), table.delimiter)

    def duration(row: Row) -> Fraction:
        if lone is not None:
            return read_amount(style.plain(cell(row, lone), row.place), f"{row.place}: the duration")
        start, end = (
            read_number(style.plain(filled(row, column, name), row.place), f"{row.place}: the {name}")
            for name, column in zip(("start", "end"), columns, strict=True)
        )
        if end < start:
            raise InputError(f"{row.place}: the end is before the start; correct one of them")
        return end - start

    def is_timed(row: Row) -> bool:
        return any(cell(row, column).lower() not in NOTHING for column in columns)

    return {job: duration(row) for job, row in rows.items() if is_timed(row)}
