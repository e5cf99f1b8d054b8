"""A table with a row for each attempt at a job."""

import re
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from dagcert.errors import InputError, caution
from dagcert.formats.runs.attempts import counted_attempts
from dagcert.formats.runs.columns import Layout
from dagcert.formats.runs.record import Attempt, Run
from dagcert.formats.text.csv_syntax import NOTHING, Row, Table, cell, filled
from dagcert.formats.text.csv_times import TimeStyle
from dagcert.formats.text.names import speller

_UNITS = {"Nextflow": Fraction(1, 1000), "Airflow": Fraction(1)}  # of plain numbers, in seconds
_FRAME = re.compile(r"[-=]{3}[-=+|\s]*|\([0-9]+ rows?\)")  # what psql and Airflow's command print around the rows


def without_frame(table: Table) -> Table:
    """A table that was printed for a terminal, without its rules and its count of rows."""
    return replace(table, rows=[row for row in table.rows if not _FRAME.fullmatch("".join(row.cells))])


def read_run(
    table: Table, layout: Layout, source: str, jobs: Collection[str], timing: bool = False, remark: str = ""
) -> Run:
    """The run of a graph's jobs. If it is read only for `timing` them, a cached task has the time that it once took.

    `remark` ends the warning of columns that are not read.
    """
    nextflow, details = layout.tool == "Nextflow", layout.details
    submit = details.get("submit") if layout.start is None and not timing else None
    stay = None if submit is None else details.get("duration")
    style = TimeStyle(table, (layout.start, layout.end, submit), (layout.length, stay), _UNITS.get(layout.tool or ""))
    key = max(layout.names, key=lambda column: sum(cell(row, column) in jobs for row in table.rows))
    if layout.tool is None:
        table.leave_others(
            key, layout.machine, layout.start, layout.end, layout.length, *details.values(), remark=remark
        )
    spelled, attempts = speller(jobs), []
    for row in table.rows:
        names = _nextflow_names(row, details) if nextflow else [filled(row, key, "name of the job")]
        job = next((name for name in map(spelled, names) if name in jobs), names[0])
        attempt = _attempt(row, layout, style, job)._replace(label=names[0])
        if (submitted := style.moment(row, submit, "submit")) is not None:
            waited = style.length(row, stay)
            attempt = attempt._replace(submitted=submitted, end=attempt.end if waited is None else submitted + waited)
        attempts.append(attempt)
    run = counted_attempts(attempts, source, jobs, timing, layout.tool)
    style.report([time for each in run.attempts.values() for time in (each.start, each.end) if time is not None])
    if nextflow and any(cell(row, layout.length).lstrip("0").isdigit() for row in table.rows):
        caution(f"{source}: is a raw Nextflow trace, so its numbers are milliseconds; the results are in seconds")
    return replace(run, unit=style.unit, kind=style.kind or "number", on_hosts=layout.on_hosts(table))


def _attempt(row: Row, layout: Layout, style: TimeStyle, job: str) -> Attempt:
    def detail(name: str) -> str:
        return _given(cell(row, layout.details.get(name)))

    def count(name: str) -> int | None:
        return int(whole[1]) if (whole := re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?", detail(name))) else None

    start, end = style.moment(row, layout.start, "start"), style.moment(row, layout.end, "end")
    return Attempt(
        job,
        row.place,
        _given(cell(row, layout.machine)) or None,
        start,
        end,
        style.length(row, layout.length),
        state=detail("state").lower(),
        number=count("number") or 0,
        map_index=count("index"),
        batch=" ".join(filter(None, (detail("dag"), detail("batch")))),
        cores=count("cores") or 1,
    )


def _given(text: str) -> str:
    return "" if text.lower() in NOTHING else text


def _nextflow_names(row: Row, details: dict[str, int]) -> list[str]:
    """A task's own name, and then what else a graph may call it: its process, with or without the workflow's scope."""
    name, process, tag, number = (_given(cell(row, details.get(key))) for key in ("name", "process", "tag", "taskid"))
    name = name or (f"{process} ({tag})" if tag else filled(row, details.get("process"), "name of the task"))
    process = process or name.partition(" (")[0]
    if not process:
        raise InputError(f"{row.place}: the task has no process; add the fields name and process to the trace")
    short = process.rpartition(":")[2]
    return [name, short + name.removeprefix(process), process, short, number]
