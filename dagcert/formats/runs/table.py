"""A table with a row for each attempt at a job."""

import re
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from dagcert.errors import caution
from dagcert.formats.runs import airflow, nextflow
from dagcert.formats.runs.attempts import counted_attempts
from dagcert.formats.runs.columns import Layout, given
from dagcert.formats.runs.record import Attempt, Run
from dagcert.formats.text.csv_syntax import Row, Table, cell, filled
from dagcert.formats.text.csv_times import TimeStyle
from dagcert.formats.text.names import speller

_UNITS = {"Nextflow": Fraction(1, 1000), "Airflow": Fraction(1)}  # of plain numbers, in seconds
_REFINERS = {"Nextflow": nextflow.refined, "Airflow": airflow.refined}
_FRAME = re.compile(r"[-=]{3}[-=+|\s]*|\([0-9]+ rows?\)")  # what psql and Airflow's command print around the rows


def without_frame(table: Table) -> Table:
    """A table that was printed for a terminal, without its rules and its count of rows."""
    return replace(table, rows=[row for row in table.rows if not _FRAME.fullmatch("".join(row.cells))])


def read_run(
    table: Table,
    layout: Layout,
    source: str,
    jobs: Collection[str],
    timing: bool = False,
    remark: str = "",
    number: int | None = None,
) -> Run:
    """The run of a graph's jobs. If it is read only for `timing` them, a cached task has the time that it once took.

    `remark` ends the warning of columns that are not read, and `number` chooses among several runs.
    """
    is_trace, details = layout.tool == "Nextflow", layout.details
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
        names = nextflow.names(row, layout) if is_trace else [filled(row, key, "name of the job")]
        job = next((name for name in map(spelled, names) if name in jobs), names[0])
        attempt = _attempt(row, layout, style, job)._replace(label=names[0])
        if (submitted := style.moment(row, submit, "submit")) is not None:
            waited = style.length(row, stay)
            attempt = attempt._replace(submitted=submitted, end=attempt.end if waited is None else submitted + waited)
        attempts.append(_REFINERS[layout.tool](attempt, row, layout) if layout.tool else attempt)
    if is_trace and not jobs:
        attempts = nextflow.told_apart(attempts)
    run = counted_attempts(attempts, source, jobs, timing, layout.tool, number)
    style.report([time for each in run.attempts.values() for time in (each.start, each.end) if time is not None])
    if is_trace and layout.start is not None and layout.end is None:
        run = replace(run, precision=nextflow.ROUNDING)
    if layout.tool == "Airflow":
        run = replace(run, assumptions=(*run.assumptions, airflow.ASSUMPTION))
    if is_trace and any(cell(row, layout.length).lstrip("0").isdigit() for row in table.rows):
        caution(f"{source}: is a raw Nextflow trace, so its numbers are milliseconds; the results are in seconds")
    return replace(run, unit=style.unit, kind=style.kind or "number", on_hosts=layout.on_hosts(table))


def _attempt(row: Row, layout: Layout, style: TimeStyle, job: str) -> Attempt:
    start, end = style.moment(row, layout.start, "start"), style.moment(row, layout.end, "end")
    return Attempt(
        job,
        row.place,
        given(cell(row, layout.machine)) or None,
        start,
        end,
        style.length(row, layout.length),
        state=layout.detail(row, "state").lower(),
        number=layout.count(row, "number") or 0,
        map_index=layout.count(row, "index"),
        batch=" ".join(filter(None, (layout.detail(row, "dag"), layout.detail(row, "batch")))),
        cores=layout.count(row, "cores") or 1,
    )
