"""A CSV table with a row for each copy."""

from dagcert.errors import InputError, caution
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import JOB_HEADINGS, NOTHING, cell, filled, is_total, read_table
from dagcert.formats.text.numbers import read_number

SCHEDULE_COLUMNS = {
    "job": JOB_HEADINGS,
    "machine": ("machine", "processor", "proc", "worker", "node", "host", "resource"),
    "start": ("start", "starttime", "begin"),
    "end": ("end", "endtime", "finish", "finishtime"),
    "duration": ("duration",),
}


def read_schedule(text: str, source: str) -> Timetable:
    """One row for each copy."""
    searches = (read_table(text, source, SCHEDULE_COLUMNS, *demand) for demand in ((["job"], 2), ([], 2), ([], 1)))
    if (table := next(filter(None, searches), None)) is None:
        kinds = "JSON, DOT or GXL, and no row is a header such as job,machine,start"
        raise InputError(f"{source}: is not a schedule in {kinds}; add the header, or check that it is the right file")
    if missing := " or ".join(repr(field) for field in ("job", "machine", "start") if field not in table.columns):
        raise InputError(f"{table.header.place}: no column is headed {missing}; a schedule has job, machine and start")
    table.check_shape()
    jobs, machines, starts = (table.columns[field][0] for field in ("job", "machine", "start"))
    *_, ends = map(table.only, ("machine", "start", "end"))
    lengths = table.only("duration") if ends is None else None
    table.leave_others(jobs, machines, starts, ends, lengths)
    rows, timetable = table.rows, Timetable(source)
    if len(rows) > 1 and is_total(next(filter(None, rows[-1].cells))):
        if not cell(rows[-1], jobs) or cell(rows[-1], machines).lower() in NOTHING:
            caution(f"{rows[-1].place}: is a total, so it is not read")
            rows = rows[:-1]
        elif is_total(cell(rows[-1], jobs)):
            timetable.total_at = rows[-1].place
    style = NumberStyle((cell(row, column) for row in rows for column in (starts, ends, lengths)), table.delimiter)
    for row in rows:
        job, machine = filled(row, jobs, "job"), filled(row, machines, "machine")
        start = style.plain(filled(row, starts, "start"), row.place)
        end: object = style.plain(cell(row, ends), row.place) or None
        if length := style.plain(cell(row, lengths), row.place):
            end = read_number(start, f"{row.place}: the start") + read_number(length, f"{row.place}: the duration")
        timetable.add(job, machine, start, end, row.place)
    return timetable
