"""A CSV table with a row for each copy, or for each attempt in a run."""

from dataclasses import replace
from functools import partial

from dagcert.errors import InputError, caution
from dagcert.formats.runs.columns import COLUMNS, column_of, run_layout, tool_of
from dagcert.formats.runs.table import read_run, without_frame
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.csv_syntax import NOTHING, Table, cell, filled, is_total, read_table
from dagcert.formats.text.csv_times import TimeStyle
from dagcert.formats.text.dates import is_date
from dagcert.formats.text.durations import is_clock


def read_schedule(text: str, source: str, measured: bool = False) -> Timetable:
    """A table is a run if it is `measured`, has dates or has a known tool's headings. Else each row is a copy."""
    searches = (read_table(text, source, COLUMNS, *demand) for demand in ((["job"], 2), ([], 2), ([], 1)))
    if (table := next(filter(None, searches), None)) is None:
        kinds = "JSON, DOT or GXL, and no row is a header such as job,machine,start"
        raise InputError(f"{source}: is not a schedule in {kinds}; add the header, or check that it is the right file")
    table, tool = without_frame(table), tool_of(table)
    machines, starts, ends = (column_of(table, field) for field in ("machine", "start", "end"))
    dated = any(is_date(cell(row, starts)) or is_clock(cell(row, starts)) for row in table.rows)
    is_run = measured or dated or tool is not None
    present = {"job": "job" in table.columns, "machine": is_run or machines is not None}
    present["start"] = tool == "Nextflow" or starts is not None
    if missing := " or ".join(repr(field) for field, found in present.items() if not found):
        needs = "a schedule has job, machine and start, and a run under --measured has job, start and end"
        raise InputError(f"{table.header.place}: no column is headed {missing}; {needs}")
    table.check_shape()
    timetable = Timetable(source)
    table = _without_total(table, machines, starts, timetable)
    if not is_run:
        return _with_copies(timetable, table, machines, starts, ends)
    layout = replace(run_layout(table), machine=machines, start=starts, end=ends)
    if tool == "Nextflow":
        layout.length = layout.details.get("realtime") if starts is None or ends is None else None
    elif ends is None:
        layout.length = column_of(table, "duration")
    timetable.run = partial(read_run, table, layout, source)
    return timetable


def _without_total(table: Table, machines: int | None, starts: int | None, timetable: Timetable) -> Table:
    """A last row of totals is left out. If it may be a job's, that is noted in the timetable."""
    rows, jobs = table.rows, table.columns["job"][0]
    if len(rows) > 1 and is_total(next(filter(None, rows[-1].cells))):
        if not cell(rows[-1], jobs) or cell(rows[-1], starts if machines is None else machines).lower() in NOTHING:
            caution(f"{rows[-1].place}: is a total, so it is not read")
            return replace(table, rows=rows[:-1])
        if is_total(cell(rows[-1], jobs)):
            timetable.total_at = rows[-1].place
    return table


def _with_copies(
    timetable: Timetable, table: Table, machines: int | None, starts: int | None, ends: int | None
) -> Timetable:
    jobs, lengths = table.columns["job"][0], table.only("duration") if ends is None else None
    table.leave_others(jobs, machines, starts, ends, lengths)
    style = TimeStyle(table, (starts, ends), (lengths,))
    for row in table.rows:
        job, machine = filled(row, jobs, "job"), filled(row, machines, "machine")
        written, start = filled(row, starts, "start"), style.moment(row, starts, f"start of {job!r}")
        end, length = style.moment(row, ends, f"end of {job!r}"), style.length(row, lengths, signed=True)
        if start is not None and length is not None:
            end = start + length
        timetable.add(job, machine, written if start is None else start, end, row.place)
    style.report([])
    timetable.unit = style.unit
    return timetable
