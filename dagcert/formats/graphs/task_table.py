"""A CSV table of jobs, with their sizes or their times on each machine, and their predecessors or successors."""

import ast
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction

from dagcert.errors import InputError, caution, describe, listed
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.graphs.size_choice import REMEDY, SizeChoice
from dagcert.formats.platforms.machine_columns import MachineColumns, columns_of_times
from dagcert.formats.platforms.need_columns import NEED_REMEDY, NeedColumns
from dagcert.formats.text.csv_grid import named_columns
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import (
    JOB_HEADINGS,
    NOTHING,
    Row,
    Table,
    cell,
    filled,
    heading,
    is_total,
    read_table,
)
from dagcert.formats.text.named_values import is_quantity
from dagcert.formats.text.names import speller
from dagcert.formats.text.quantity_names import may_be_machine, sounds_like_size

_BEFORE = ("predecessors", "predecessor", "preds", "parents", "dependencies", "deps", "dependson", "after")
_AFTER = ("successors", "successor", "succs", "succ", "children", "dependents", "followedby", "next")
_AIRFLOW = ("taskids", "tasks", "list")
GRAPH_COLUMNS = {
    "job": JOB_HEADINGS,
    "size": ("size", "duration", "runtime", "time", "cost", "weight", "work"),
    "predecessors": (*_BEFORE, *(f"upstream{ending}" for ending in _AIRFLOW)),
    "successors": (*_AFTER, *(f"downstream{ending}" for ending in _AIRFLOW)),
}
_LINKS = ("predecessors", "successors")
_SEPARATORS = [re.compile(pattern) for pattern in (r"[;\n]", r"[,\n]", r"[|\n]", r"[;,|\n，、；]", r"[;,|\s，、；]")]


def read_graph(text: str, source: str, size_attribute: str | None, resources: Collection[str]) -> Draft | None:
    """One row for each job. None if no row is the header of such a table."""
    chosen = {"chosen": [heading(size_attribute)]} if size_attribute and heading(size_attribute) else {}
    if (table := read_table(text, source, GRAPH_COLUMNS | chosen, required=["job"])) is None:
        return None
    return _draft(table, source, size_attribute, resources)


def of_independent_jobs(text: str, source: str, size_attribute: str | None, resources: Collection[str]) -> Draft | None:
    """A table that has only jobs, their times on machines and their needs. None if it is no such table."""
    table = read_table(text, source, GRAPH_COLUMNS, required=["job"], least=1)
    if table and size_attribute is None and _machine_columns(NeedColumns(table, resources).rest):
        return _draft(table, source, None, resources)
    return None


def _draft(table: Table, source: str, size_attribute: str | None, resources: Collection[str]) -> Draft:
    table.check_shape()
    needs = NeedColumns(table, resources, [size_attribute] if size_attribute else [])
    table = needs.rest
    sizes = _size_column(table, size_attribute)
    links = {field: column for field in _LINKS if (column := table.only(field)) is not None}
    jobs, machines = _job_column(table, links), _machine_columns(table) if sizes is None else {}
    _account_for_columns(table, jobs, sizes, links, machines)
    draft, columns = Draft(source, choice=SizeChoice(size_attribute, found=True)), MachineColumns(table, machines)
    draft.platform = draft.platform.of_machines(machines, table.header.place)
    style = NumberStyle((cell(row, sizes) for row in table.rows), table.delimiter)
    for row in table.rows:
        if sizes is not None and len(row.cells) <= sizes:
            raise InputError(f"{row.place}: the row ends before its size; complete it, or remove it if it is a note")
        if (job := filled(row, jobs, "job")) in draft.sizes:
            remedy = f"give each job its own name and one row, with all its {next(iter(links), _LINKS[0])} in one cell"
            raise InputError(f"{row.place}: the job name {job!r} is repeated; {remedy}")
        size = style.plain(cell(row, sizes), row.place) or UNSTATED
        draft.add_job(job, size, row.place, columns.times(row) if machines else None)
        needs.read(job, row.place, draft.needs)
    _add_edges(draft, table, jobs, links)
    _drop_total(draft, table)
    return draft


def _size_column(table: Table, attribute: str | None) -> int | None:
    if attribute is None:
        return table.only("size", "choose one with --size-attribute NAME")
    if len(exact := [column for column, text in enumerate(table.header.cells) if text == attribute]) == 1:
        return exact[0]
    table = replace(table, columns={"size": table.columns.get("chosen", [])})
    if (column := table.only("size", "give --size-attribute one heading in full")) is None:
        found = f"the headings are {table.headings(table.unused())}"
        raise InputError(f"{table.header.place}: no column is headed {attribute!r}, and {found}; correct the option")
    return column


def _machine_columns(table: Table) -> dict[str, int]:
    """Two or more unknown columns of numbers are machines, unless a heading says that they hold something else."""
    known = (column for columns in table.columns.values() for column in columns)
    numeric = columns_of_times(table, table.unused(*known))
    if len(numeric) < 2 or not all(may_be_machine(table.header.cells[column]) for column in numeric):
        return {}
    return named_columns(table, numeric)


def _account_for_columns(
    table: Table, jobs: int, sizes: int | None, links: dict[str, int], machines: dict[str, int]
) -> None:
    """Refuse a table whose sizes or edges may be in an unknown column, and name the columns that are not read."""
    place, used = table.header.place, (jobs, sizes, *links.values(), *machines.values())
    unused = table.unused(*used)
    unknown = table.headings(column for column in unused if column not in table.columns.get("size", ()))
    unsized = sizes is None and not machines
    if unknown and (unsized or not links):
        if unsized:
            field, remedy = "'size'", f"{REMEDY}; if all jobs have size 1, add an empty column 'size'"
        else:
            field = "'predecessors' or 'successors'"
            remedy = (
                "head a column 'predecessors' if it lists the jobs that come before the row's, or 'successors' if it"
                " lists those that come after; only if no job waits for another, add an empty column 'predecessors'"
            )
        raise InputError(f"{place}: no column is headed {field}, and these are unknown: {unknown}; {remedy}")
    numeric = [
        table.header.cells[column]
        for column in unused
        if column not in table.columns["job"] and all(is_quantity(cell(row, column) or 0) for row in table.rows)
    ]
    remark = f"; {REMEDY}" if numeric and "chosen" not in table.columns else ""
    table.leave_others(*used, remark=remark + ("" if all(map(sounds_like_size, numeric)) else f"; {NEED_REMEDY}"))
    if machines:
        caution(f"{place}: no column is headed 'size', so {listed(machines)} are read as machines; {REMEDY}")
    if not links:
        caution(f"{place}: no column is headed 'predecessors' or 'successors', so the jobs are independent")


def _add_edges(draft: Draft, table: Table, jobs: int, links: dict[str, int]) -> None:
    """A table with both columns gives each edge at both of its ends."""
    spelled = speller(draft.sizes)
    given: dict[str, dict[tuple[str, str], str]] = {field: {} for field in _LINKS}
    for field, column in links.items():
        for row in table.rows:
            for other in _linked(row, column, field, draft.sizes, spelled):
                ends = (other, cell(row, jobs)) if field == "predecessors" else (cell(row, jobs), other)
                if field == "predecessors" or ends not in given["predecessors"]:
                    draft.add_edge(*ends, row.place)
                given[field][ends] = row.place
    before, after = given.values()
    if before and after and (lone := before.keys() ^ after.keys()):
        edge = f"{(before | after)[min(lone)]}: the edge {min(lone)[0]!r} -> {min(lone)[1]!r}"
        caution(f"{edge} is not among both the predecessors and the successors ({len(lone)} in all); it counts")


def _job_column(table: Table, links: dict[str, int]) -> int:
    """Of columns such as "ID" and "Task", the one by which the rows refer to each other."""

    def misses(column: int) -> int:
        known = {cell(row, column) for row in table.rows}
        spelled = speller(known)
        cells = (_linked(row, links[field], field, known, spelled) for row in table.rows for field in links)
        unknown = sum(name not in known for names in cells for name in names)
        return unknown + len(table.rows) - len(known - {""})

    candidates = table.columns["job"]
    return candidates[0] if len(candidates) == 1 else min(candidates, key=misses)


def _linked(row: Row, column: int, field: str, known: Collection[str], spelled: Callable[[str], str]) -> list[str]:
    """The jobs in a cell. Names may hold separators too, so it is split in the one way that gives known names."""
    text = cell(row, column)
    if text.lower() in NOTHING and (not text or text not in known):
        return []

    def name(piece: str) -> str:  # a column of numbers with gaps is often saved as 3.0
        return spelled(piece if piece in known else re.sub(r"^([0-9]+)\.0$", r"\1", piece))

    if text not in known and (members := _python_list(text)) is not None:
        return list(map(name, members))
    splits = [[text], *(separator.split(text) for separator in _SEPARATORS)]
    readings = [tuple(name(piece.strip()) for piece in pieces if piece.strip()) for pieces in splits]
    fitting = [reading for reading in dict.fromkeys(readings) if all(job in known for job in reading)]
    if len(fitting) > 1:
        choices = " or ".join(describe(" + ".join(reading)) for reading in fitting[:2])
        raise InputError(f"{row.place}: the {field} may be {choices}; rename the job whose name holds a separator")
    if fitting:
        return list(fitting[0])
    return list(max(readings, key=lambda reading: (sum(job in known for job in reading), -len(reading))))


def _python_list(text: str) -> list[str] | None:
    """The names in a list or a set as Python or JSON writes it, such as ['a', 'b'] or set()."""
    if not re.fullmatch(r"(?s)\[.*\]|\{.*\}|\(.*,.*\)|(?:set)?\(\)", text):
        return None
    try:
        members = ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return None
    if (isinstance(members, dict) and members) or not all(isinstance(member, str | int) for member in members):
        return None
    return sorted(map(str, members)) if isinstance(members, set) else list(map(str, members))


def _drop_total(draft: Draft, table: Table) -> None:
    """A last row that sums the others is not a job."""
    last = next(reversed(draft.sizes), "")
    if not is_total(last) or len(draft.sizes) < 2:
        return
    if not any(last in (edge.source, edge.target) for edge in draft.edges):
        if _sums_the_others(draft, last):
            del draft.sizes[last]
            caution(f"{table.rows[-1].place}: {last!r} is the sum of the sizes above, so it is not read as a job")
        else:
            caution(f"{table.rows[-1].place}: {last!r} is read as a job; remove the row if it is a total")


def _sums_the_others(draft: Draft, last: str) -> bool:
    times = draft.platform.times
    columns = [{job: own[machine] or Fraction(0) for job, own in times.items()} for machine in draft.platform.speeds]
    return all(2 * column[last] == sum(column.values()) for column in (draft.sizes, *columns))
