"""The table of --times: a row per job, with one duration, a start and an end, or a column per machine or kind.

It may have cores and needs too, or only those.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction

from dagcert.errors import InputError, caution, listed
from dagcert.formats.platforms.machine_columns import MachineColumns, columns_of_times
from dagcert.formats.platforms.matching import matched
from dagcert.formats.platforms.need_columns import NEED_REMEDY, NeedColumns
from dagcert.formats.platforms.needs import Needs
from dagcert.formats.runs.columns import COLUMNS, column_of, run_layout, tool_of
from dagcert.formats.runs.record import Run
from dagcert.formats.runs.table import read_run, without_frame
from dagcert.formats.text.csv_grid import named_columns, named_rows, read_grid, width
from dagcert.formats.text.csv_syntax import Row, Table, cell, read_table
from dagcert.formats.text.named_values import is_quantity
from dagcert.formats.text.quantity_names import may_be_machine
from dagcert.solver.model import Times

_COLUMNS = {field: headings for field, headings in COLUMNS.items() if "machine" not in field} | {
    "duration": ("duration", "runtime", "time", "seconds", "elapsed", "size", "cost", "weight", "work"),
    "other duration": (*COLUMNS["other duration"], "s"),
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
    unit: str = ""
    needs: Needs = field(default_factory=Needs)
    only_needs: bool = False


def read_times(
    text: str, source: str, jobs: Collection[str], labels: Collection[str], positional: bool, resources: Collection[str]
) -> StatedTimes:
    """Read the rows of the graph's jobs. `labels` are what a column may name; if there are none, it may name any."""
    table = read_table(text, source, _COLUMNS, ["job"]) or read_grid(text, source, _COLUMNS)
    if table is None or not table.rows:
        raise InputError(f"{source}: is no table of times; write {_SHAPES}, and below it a row per job")
    if table.header.cells[0] in jobs and any(map(is_quantity, table.header.cells[1:])):
        raise InputError(f"{table.header.place}: is a job's row, not a header; add {_SHAPES}")
    table = without_frame(table)
    table.check_shape()
    if tool_of(table) is not None:
        return _times(table, source, jobs, labels, positional)
    needs = NeedColumns(table, resources, labels)
    naming = table.columns.get("job", [0])
    if needs.columns and not needs.rest.unused(*naming):
        stated = StatedTimes(source, {}, only_needs=True)
        places = {job: row.place for job, row in _rows_of(table, source, jobs, positional).items()}
    else:
        stated = _times(needs.rest, source, jobs, labels, positional)
        key = _job_column(table, jobs)  # a row may have needs and no time
        places = {job: row.place for row in table.rows if (job := cell(row, key)) in jobs} | stated.places
    for job, place in places.items():
        needs.read(job, place, stated.needs)
    return stated


def _job_column(table: Table, jobs: Collection[str]) -> int:
    return max(table.columns.get("job", [0]), key=lambda column: sum(cell(row, column) in jobs for row in table.rows))


def _rows_of(table: Table, source: str, jobs: Collection[str], positional: bool) -> dict[str, Row]:
    named = named_rows(table.rows, _job_column(table, jobs))
    return {job: named[name] for name, job in matched(named, jobs, "job", source, positional).items()}


def _times(table: Table, source: str, jobs: Collection[str], labels: Collection[str], positional: bool) -> StatedTimes:
    naming = table.columns.get("job", [0])
    others = [column for column in range(width(table.header)) if column not in naming]
    numeric = columns_of_times(table, others, labels)
    fields = {field.removeprefix("other ") for field in table.columns}
    has_durations = "duration" in fields or {"start", "end"} <= fields or tool_of(table) is not None
    if not any(table.header.cells[column] in labels for column in numeric) and (has_durations or len(numeric) == 1):
        return times_of_run(_measured(table, source, jobs, None if has_durations else numeric[0]), jobs, positional)
    key, rows = _job_column(table, jobs), _rows_of(table, source, jobs, positional)
    if not numeric:
        raise InputError(f"{table.header.place}: no column holds times; write {_SHAPES}, and numbers below it")
    table.leave_others(key, *numeric)
    columns = named_columns(table, numeric)
    if labels:
        meant = matched(columns, labels, "machine or kind", table.header.place, positional)
        columns = {label: columns[name] for name, label in meant.items()}
    elif doubtful := [name for name in columns if not may_be_machine(name)]:
        remedy = f"if they hold something else, remove them, or name the machines with --machines; {NEED_REMEDY}"
        caution(f"{table.header.place}: these columns are read as machines: {listed(doubtful)}; {remedy}")
    reader, places = MachineColumns(table, columns), {job: row.place for job, row in rows.items()}
    return StatedTimes(source, places, {}, {job: reader.times(row) for job, row in rows.items()}, tuple(columns))


def _measured(table: Table, source: str, jobs: Collection[str], lone: int | None) -> Run:
    """From the one column of numbers, the column of durations, or those of starts and ends."""
    layout = run_layout(table)
    if layout.tool == "Nextflow":  # its duration includes the wait in the queue, and its time is a limit
        layout.length = layout.details.get("realtime")
    elif lone is None:
        layout.length = column_of(table, "duration")
    elif lone in (column_of(table, "start"), column_of(table, "end")):
        raise InputError(f"{table.header.place}: a duration needs both a start and an end; add the other column")
    else:
        caution(f"{table.header.place}: {table.headings([lone])} is no machine or kind, so it is read as the duration")
        layout.length = lone
    if layout.length is None or layout.tool == "Airflow":
        layout.start, layout.end = column_of(table, "start"), column_of(table, "end")
    if layout.length is None and None in (layout.start, layout.end):
        remedy = "add the field realtime" if layout.tool == "Nextflow" else "add the ends or the durations"
        raise InputError(f"{table.header.place}: no column says how long each task ran; {remedy}")
    run = read_run(table, layout, source, jobs, timing=True, remark=f"; {NEED_REMEDY}")
    for attempt in run.attempts.values():
        if not attempt.state and attempt.duration is None and (attempt.start, attempt.end) != (None, None):
            raise InputError(f"{attempt.place}: the {'end' if attempt.end is None else 'start'} is empty; fill it in")
    return run


def times_of_run(run: Run, jobs: Collection[str], positional: bool) -> StatedTimes:
    """The duration of each job that has one."""
    stated = StatedTimes(run.source, {}, unit=run.unit)
    for task in filter(jobs.__contains__, run.instances):
        remedy = f"give the graph a job for each, as in '{task}[0]', or use `dagcert audit --measured`"
        raise InputError(f"{run.source}: the job {task!r} ran as several mapped tasks; {remedy}")
    for name, job in matched(run.attempts, jobs, "job", run.source, positional).items():
        if (duration := run.attempts[name].duration) is not None:
            stated.durations[job], stated.places[job] = duration, run.attempts[name].place
    return stated
