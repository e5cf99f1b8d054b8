"""The tables of a TGFF file: which are processors, which are about arcs, and what they give."""

import re
from collections.abc import Sequence
from fractions import Fraction

from dagcert.errors import InputError, caution, listed
from dagcert.formats.text.numbers import read_amount, read_count
from dagcert.formats.text.tgff_syntax import Block

TIMES = ("task_time", "exec_time", "execution_time", "time", "runtime", "wcet")

_ARCS = re.compile(r"COMM|TRANS|ARC", re.IGNORECASE)
_LINKS = re.compile(r"(?:.*_)?(?:COMM(?:UN[A-Z]*)?|LINKS?|BUS|NET(?:WORK)?|NOC|CHANNEL)(?![A-Z])", re.IGNORECASE)
_PROCESSORS = re.compile(r"(?:.*_)?(?:CORE|PROC|PE(?![A-Z])|[CGT]PU|DSP|FPGA|ASIC|MACHINE|NODE)", re.IGNORECASE)

ByType = dict[int, Fraction | None]


def sorted_tables(tables: Sequence[Block], attribute: str | None) -> tuple[list[Block], list[Block]]:
    """The tables for tasks and those for arcs.

    The generator gives the former a column of versions and the latter none, under any label. Files that were typed
    keep to that less well, so a label that speaks of links or of processors decides first.
    """
    versioned = {table.label for table in tables if "version" in table.header and not _LINKS.match(table.label)}
    timed = [table for table in tables if any(name in table.header for name in (*TIMES, (attribute or "").lower()))]
    others = versioned or any(not _LINKS.match(table.label) and not _ARCS.match(table.label) for table in timed)
    processors: list[Block] = []
    for_arcs: list[Block] = []
    for table in tables:
        if "version" in table.header:
            (for_arcs if others and _LINKS.match(table.label) else processors).append(table)
        elif _ARCS.match(table.label) or _LINKS.match(table.label):
            if table.header or (_ARCS.match(table.label) and "bit_time" not in table.attributes):
                for_arcs.append(table)
        elif table in timed and (not versioned or table.label in versioned or _PROCESSORS.match(table.label)):
            processors.append(table)
        elif table in timed:
            remedy = "if it is a processor, add the column"
            caution(f"{table.place}: {table.title} has no column 'version', so it is taken to be for arcs; {remedy}")
            for_arcs.append(table)
    if linking := [table for table in processors if _LINKS.match(table.label)]:
        reason = "has versions, and no other label has times for tasks, so it is read as a processor"
        caution(f"{linking[0].place}: {linking[0].title} {reason}; if it is for arcs, remove the column 'version'")
    return processors, for_arcs


def time_column(table: Block, attribute: str | None) -> str:
    """The column of a processor's times."""
    if names := [name for name in (TIMES if attribute is None else [attribute.lower()]) if name in table.header]:
        return names[0]
    wanted = "times by a known name" if attribute is None else repr(attribute)
    found = f"{table.title} has no column of {wanted}, only {listed(table.header)}"
    raise InputError(f"{table.place}: {found}; name the one that holds the times with --size-attribute NAME")


def arc_columns(table: Block) -> list[str]:
    """The columns that may hold what an arc takes or carries, with the likeliest first."""
    names = [name for name in table.header[1:] if name not in ("valid", "version")] if table.header else ["quantity"]
    if not names:
        raise InputError(f"{table.place}: {table.title} has only types; add a column of times or of quantities")
    return sorted(names, key=lambda name: not (is_time(name) or is_amount(name)))


def is_time(column: str) -> bool:
    """Whether a column for arcs holds the time of a whole transfer."""
    return re.search("time|delay|latency", column) is not None and not re.search("bit|byte|per_", column)


def is_amount(column: str) -> bool:
    """Whether a column for arcs says that it holds data sizes."""
    return re.search("quant|size|data|volume|^bits$|^bytes$", column) is not None and "rate" not in column


def by_type(table: Block, column: str) -> ByType:
    """One column. A row that is not valid gives nothing, and of several versions the least counts."""
    values: ByType = {}
    header, repeated = table.header or ["type", "quantity"], None
    for row in table.rows:
        if len(row.words) != len(header):
            remedy = f"write one for each of {listed(header)}, or name the columns in a comment: # type ..."
            raise InputError(f"{row.place}: has {len(row.words)} values; {remedy}")
        if "valid" in header and not read_amount(row.words[header.index("valid")], f"{row.place}: valid"):
            continue
        value = read_amount(row.words[header.index(column)], f"{row.place}: the {column}")
        if (known := values.get(kind := read_count(row.words[0], f"{row.place}: the type"))) is not None:
            repeated = repeated or f"{row.place}: the type {kind} has several versions; the least time of each counts"
        values[kind] = value if known is None else min(known, value)
    if repeated:
        caution(repeated)
    return values
