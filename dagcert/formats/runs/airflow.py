"""Airflow's task instances: the table of its database, and the JSON of its command and of its REST API."""

import re
from collections.abc import Mapping
from fractions import Fraction

from dagcert.errors import InputError, describe
from dagcert.formats.runs.columns import COLUMNS, Layout
from dagcert.formats.runs.record import Attempt
from dagcert.formats.text.csv_syntax import Row, Table, fields_in
from dagcert.formats.text.json_syntax import entries, foreign_record

SIGN = re.compile(r"(?is)\A(?=.*?\btask[_ ]id\b)(?=.*?\bstart[_ ]date\b)")
LOG = re.compile(r"\A(?:\[?[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][^\n]*\n)++(?=\[\s*\{)")  # above a command's JSON
ASSUMPTION = "a task waits for all its upstream tasks, whatever its trigger rule, and keeps its slot while deferred"
_INSTANT = Fraction(1, 100)  # seconds between the two dates of a task that was skipped without running


def table_in_json(document: object, source: str) -> Table | None:
    """The task instances as a table, if the document lists any."""
    listing, place = document, source
    if isinstance(document, Mapping) and "task_instances" in document:
        listing, place = document["task_instances"], f"{source}: task_instances"
    elif not (
        isinstance(document, list) and document and isinstance(document[0], Mapping) and "task_id" in document[0]
    ):
        return None
    tasks = [
        (spot, foreign_record(task, spot, "task_id", "start_date", "end_date"))
        for spot, task in entries(listing, place)
    ]
    if not tasks:
        raise InputError(f"{source}: lists no task instances; check the ids of the DAG and of its run")
    if isinstance(document, Mapping) and (total := str(document.get("total_entries") or len(tasks))) != str(len(tasks)):
        remedy = "ask with a larger limit, or join the pages into one list"
        raise InputError(f"{source}: is one page, with {len(tasks)} of {describe(total)} task instances; {remedy}")
    keys = list(dict.fromkeys(str(key) for _, task in tasks for key in task))
    rows = [Row([_text(task.get(key)) for key in keys], spot) for spot, task in tasks]
    return Table(",", Row(keys, source), fields_in(keys, COLUMNS), rows, [])


def _text(value: object) -> str:
    return "" if value is None or isinstance(value, Mapping | list) else str(value).strip()


def refined(attempt: Attempt, row: Row, layout: Layout) -> Attempt:
    """An attempt with its operator and its slots of a pool. A task that is yet to be scheduled has no state."""
    if pool := layout.detail(row, "pool"):
        attempt = attempt._replace(needs={pool: layout.detail(row, "slots") or 1})
    if not attempt.state and attempt.start is None and attempt.duration is None:
        attempt = attempt._replace(state="new")
    if attempt.state in ("skipped", "upstream_failed") and (attempt.duration or 0) < _INSTANT:
        attempt = attempt._replace(end=attempt.start, length=None)
    return attempt._replace(group=layout.detail(row, "operator"))
