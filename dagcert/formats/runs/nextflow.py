"""Nextflow's trace: a row for each attempt at a task, which is named after its process and its tag."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from dagcert.errors import InputError
from dagcert.formats.runs.attempts import FAILED
from dagcert.formats.runs.columns import COLUMNS, Layout, tool_of
from dagcert.formats.runs.record import Attempt
from dagcert.formats.text.csv_syntax import Row, Table, fields_in
from dagcert.formats.text.numbers import read_amount

SIGN = re.compile(r"\A(?=.*\b(?:name|process)\b)(?=.*\b(?:hash|realtime)\b)(?=.*\b(?:status|submit|complete|exit)\b)")
ROUNDING = Fraction(1)  # seconds: a realtime of over a minute has no fraction
_SPANNING = ("script", "env")
_SHAPES = {
    "task_id": re.compile(r"[0-9]+"),
    "hash": re.compile(r"[0-9a-f]{2}/[0-9a-f]+|-"),
    "status": re.compile(r"[A-Z]+"),
}


def table_with_scripts(text: str, source: str) -> Table | None:
    """A trace with a script or an environment, which Nextflow writes unquoted, with their line breaks and tabs."""
    header = text.partition("\n")[0].strip().split("\t")
    if not (spanning := [column for column, name in enumerate(header) if name in _SPANNING]):
        return None
    table = Table("\t", Row(header, f"{source}: line 1"), fields_in(header, COLUMNS), [], [])
    if tool_of(table) != "Nextflow":
        return None

    def begins_row(cells: list[str]) -> bool:
        leading = zip(header[: spanning[0]], cells, strict=False)
        return len(cells) > spanning[0] and all(
            _SHAPES[name].fullmatch(own) for name, own in leading if name in _SHAPES
        )

    for number, line in enumerate(text.rstrip("\n").split("\n")[1:], 2):
        cells = line.split("\t")
        if not table.rows or (len(table.rows[-1].cells) >= len(header) and line.strip() and begins_row(cells)):
            table.rows.append(Row(cells, f"{source}: line {number}"))
        else:  # the first cell goes on with the script, which is not read
            table.rows[-1].cells.extend(cells[1:])
    script = header.index("script") if "script" in header else spanning[0]
    for cells, place in table.rows:
        if len(cells) < len(header):
            raise InputError(f"{place}: has fewer fields than the header; the trace seems cut short, so copy it again")
        del cells[script : script + len(cells) - len(header)]
        cells[:] = ["" if column in spanning else own.strip() for column, own in enumerate(cells)]
    return table


def names(row: Row, layout: Layout) -> list[str]:
    """A task's own name, and then what else a graph may call it: its process, with or without the workflow's scope."""
    name, process, tag, number = (layout.detail(row, key) for key in ("name", "process", "tag", "taskid"))
    name = name or (f"{process} ({tag})" if tag else process)
    if not (process := process or name.partition(" (")[0]):
        raise InputError(f"{row.place}: the task has no process; add the fields name and process to the trace")
    short = process.rpartition(":")[2]
    return [name, short + name.removeprefix(process), process, short, number]


def refined(attempt: Attempt, row: Row, layout: Layout) -> Attempt:
    """An attempt with its process, and the cores and memory that it asked for. A raw trace has that in bytes."""
    if cpus := layout.detail(row, "cores"):
        attempt = attempt._replace(cores=max(1, math.ceil(read_amount(cpus, f"{row.place}: the number of cpus"))))
    memory = layout.detail(row, "memory")
    needs = {"memory": f"{memory} B" if memory.isdigit() else memory} if memory else {}
    return attempt._replace(needs=needs, group=names(row, layout)[2])


def told_apart(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Tasks of one name are numbered, as in `SORT (a) #2`. A failure is taken for a try of the next to succeed."""
    namesakes, found = defaultdict(list), []
    for attempt in attempts:
        namesakes[attempt.job].append(attempt)
    for name, own in namesakes.items():
        if sum(attempt.state not in FAILED for attempt in own) < 2:
            found += own
            continue
        number = 1
        for attempt in sorted(own, key=lambda each: each.start or each.submitted or 0):
            found.append(attempt._replace(job=f"{name} #{number}", number=0))
            number += attempt.state not in FAILED
    return found
