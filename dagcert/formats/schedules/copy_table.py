"""A CSV table with a row for each copy, or for each attempt in a run."""

import os
from collections.abc import Collection
from dataclasses import replace

from dagcert.errors import InputError, caution
from dagcert.formats.runs import nextflow, nextflow_dag, slurm
from dagcert.formats.runs.columns import COLUMNS, column_of, run_layout, tool_of
from dagcert.formats.runs.record import Run
from dagcert.formats.runs.table import read_run, without_frame
from dagcert.formats.schedules.records import Plan, RunRecord, StatedCopy, read_copies
from dagcert.formats.text.csv_syntax import NOTHING, Row, Table, cell, filled, is_total, read_table
from dagcert.formats.text.csv_times import TimeStyle
from dagcert.formats.text.dates import is_date
from dagcert.formats.text.durations import is_clock
from dagcert.formats.text.files import StrPath, read_text

_GRAPHS: dict[str | None, str] = {
    "Airflow": ", the output of `airflow dags show`",
    "Nextflow": ", the file of `-with-dag dag.dot`",
}


def read_schedule(
    text: str, source: str, measured: bool = False, number: int | None = None, encoding: str | None = None
) -> Plan | RunRecord:
    """Find the table in a text. `number` chooses among its runs, and `encoding` is that of a tool's drawing."""
    if accounts := slurm.table_of(text, source):
        return RunRecord(source, lambda jobs: slurm.read_run(accounts, source, jobs, number))
    searches = (read_table(text, source, COLUMNS, *demand) for demand in ((["job"], 2), ([], 2), ([], 1)))
    if (table := nextflow.table_with_scripts(text, source) or next(filter(None, searches), None)) is None:
        kinds = "JSON, DOT or GXL, and no row is a header such as job,machine,start"
        raise InputError(f"{source}: is not a schedule in {kinds}; add the header, or check that it is the right file")
    return record_in(table, source, measured, number, encoding)


def record_in(
    table: Table, source: str, measured: bool, number: int | None, encoding: str | None = None
) -> Plan | RunRecord:
    """A table is a run if it is `measured`, has dates or has a known tool's headings. Else each row is a copy."""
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
    table, total_at = _without_total(table, machines, starts)
    if not is_run:
        return _plan(source, table, machines, starts, ends)._replace(total_at=total_at)
    layout = replace(run_layout(table), machine=machines, start=starts, end=ends)
    if tool == "Nextflow":
        layout.length = layout.details.get("realtime") if starts is None or ends is None else None
    elif ends is None:
        layout.length = column_of(table, "duration")

    def read(jobs: Collection[str] | None) -> Run:
        if jobs is None:
            raise InputError(
                f"{source}: holds a schedule but not its graph; add --instance GRAPH{_GRAPHS.get(tool, '')}"
            )
        run = read_run(table, layout, source, jobs, number=number)
        for job in (job for job, attempt in run.attempts.items() if attempt.place == total_at and job not in jobs):
            caution(f"{total_at}: {job!r} is no job, so the row is taken for a total")
            return replace(run, attempts={name: attempt for name, attempt in run.attempts.items() if name != job})
        return run

    def read_with(path: StrPath) -> Run | None:
        if tool != "Nextflow" or not os.path.isfile(path):
            return None
        drawing = nextflow_dag.read_drawing(read_text(path, encoding), os.fspath(path))
        return None if drawing is None else nextflow_dag.with_inputs(read(()), drawing, os.fspath(path))

    return RunRecord(source, read, read_with=read_with)


def _without_total(table: Table, machines: int | None, starts: int | None) -> tuple[Table, str | None]:
    """A last row of totals is left out. If it may be a job's, it stays, and its place is returned too."""
    rows, jobs = table.rows, table.columns["job"][0]
    if len(rows) < 2 or not is_total(next(filter(None, rows[-1].cells))):
        return table, None
    if not cell(rows[-1], jobs) or cell(rows[-1], starts if machines is None else machines).lower() in NOTHING:
        caution(f"{rows[-1].place}: is a total, so it is not read")
        return replace(table, rows=rows[:-1]), None
    return table, rows[-1].place if is_total(cell(rows[-1], jobs)) else None


def _plan(source: str, table: Table, machines: int | None, starts: int | None, ends: int | None) -> Plan:
    jobs, lengths = table.columns["job"][0], table.only("duration") if ends is None else None
    table.leave_others(jobs, machines, starts, ends, lengths)
    style = TimeStyle(table, (starts, ends), (lengths,))

    def stated(row: Row) -> StatedCopy:
        job, machine = filled(row, jobs, "job"), filled(row, machines, "machine")
        written, start = filled(row, starts, "start"), style.moment(row, starts, f"start of {job!r}")
        end, length = style.moment(row, ends, f"end of {job!r}"), style.length(row, lengths, signed=True)
        if start is not None and length is not None:
            end = start + length
        return row.place, job, machine, written if start is None else start, end

    copies = read_copies(map(stated, table.rows))
    style.report([])
    return Plan(source, copies, unit=style.unit)
