"""TGFF, as its generator and the E3S benchmarks write it: task graphs, and tables by the types of tasks and arcs."""

import re
from collections import Counter
from fractions import Fraction

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.text.named_values import listed
from dagcert.formats.text.numbers import read_amount, read_count
from dagcert.formats.text.rows import Row
from dagcert.formats.text.tgff_syntax import Block, parse_tgff

_TIMES = ("task_time", "exec_time", "execution_time", "time", "runtime", "wcet")
_FORMS = {"TASK": "TASK name TYPE number", "ARC": "ARC name FROM task TO task TYPE number"}
_FOR_ARCS = re.compile(r"COMM|TRANS|ARC", re.IGNORECASE)

ByType = dict[int, Fraction | None]


def read_graph(text: str, source: str, size_attribute: str | None) -> Draft:
    """All graphs make one instance, in which each runs once. Each table of task times is one machine."""
    blocks, draft = parse_tgff(text, source), Draft(source, choice=SizeChoice(size_attribute))
    graphs = [block for block in blocks if any(row.words[0].upper() in _FORMS for row in block.rows)]
    tables = [block for block in blocks if block.rows and block not in graphs]
    for_arcs = [table for table in tables if _FOR_ARCS.match(table.label) and "version" not in table.header]
    processors = [table for table in tables if table not in for_arcs and _has_task_times(table, size_attribute)]
    machines = {}
    for table in processors:
        draft.platform.add_machine(name := f"{table.label}{table.number}", 1, table.place)
        machines[name] = _by_type(table, _time_column(table, size_attribute))
    draft.choice.found = bool(machines)
    uses = Counter(row.words[1] for graph in graphs for row in _statements(graph, "TASK"))
    qualified = len(graphs) > 1 and max(uses.values(), default=0) > 1
    prefixes = [f"{graph.number}:" if qualified else "" for graph in graphs]
    for graph, prefix in zip(graphs, prefixes, strict=True):
        for row in _statements(graph, "TASK"):
            times = {machine: by_type.get(_type(row, 3)) for machine, by_type in machines.items()}
            draft.add_job(prefix + row.words[1], UNSTATED, row.place, times or None)
    _add_arcs(draft, graphs, prefixes, for_arcs[0] if for_arcs else None)
    _report_unread(source, graphs, [block for block in blocks if block not in (*graphs, *processors, *for_arcs[:1])])
    return draft


def _statements(graph: Block, keyword: str) -> list[Row]:
    form = _FORMS[keyword].split()
    rows = [row for row in graph.rows if row.words[0].upper() == keyword]
    for words, place in rows:
        if len(words) < len(form) or any(a.isupper() and a != b.upper() for a, b in zip(form, words, strict=False)):
            raise InputError(f"{place}: bad {keyword}; write {_FORMS[keyword]}")
    return rows


def _type(row: Row, position: int) -> int:
    return read_count(row.words[position], f"{row.place}: the type")


def _has_task_times(table: Block, attribute: str | None) -> bool:
    """TGFF gives each table for tasks a column of versions. One that was typed may show itself by its times."""
    return "version" in table.header or any(name in table.header for name in (*_TIMES, (attribute or "").lower()))


def _time_column(table: Block, attribute: str | None) -> int:
    for name in _TIMES if attribute is None else [attribute.lower()]:
        if name in table.header:
            return table.header.index(name)
    wanted = "times by a known name" if attribute is None else repr(attribute)
    found = f"{table.title} has no column of {wanted}, only {listed(table.header)}"
    raise InputError(f"{table.place}: {found}; name the one that holds the times with --size-attribute NAME")


def _by_type(table: Block, column: int) -> ByType:
    """One column. A row that is not valid gives nothing, and of several versions the least counts."""
    values: ByType = {}
    header, repeated = table.header or ["type", "quantity"], None
    for row in table.rows:
        if len(row.words) != len(header):
            remedy = f"write one for each of {listed(header)}, or name the columns in a comment: # type ..."
            raise InputError(f"{row.place}: has {len(row.words)} values; {remedy}")
        if "valid" in header and not read_amount(row.words[header.index("valid")], f"{row.place}: valid"):
            continue
        value = read_amount(row.words[column], f"{row.place}: the {header[column]}")
        if (known := values.get(kind := _type(row, 0))) is not None:
            repeated = repeated or f"{row.place}: the type {kind} has several versions; the least time of each counts"
        values[kind] = value if known is None else min(known, value)
    if repeated:
        caution(repeated)
    return values


def _add_arcs(draft: Draft, graphs: list[Block], prefixes: list[str], table: Block | None) -> None:
    """A time in the table for arcs is a cost, and any other quantity a data size."""
    values: ByType = {}
    timed = False
    if table is not None:
        names = [name for name in table.header[1:] if name != "valid"] if table.header else ["quantity"]
        if not names:
            raise InputError(f"{table.place}: {table.title} has only types; add a column of times or of quantities")
        name = next((name for name in names if re.search("time|delay|quant|size|data|volume", name)), names[0])
        if len(names) > 1:
            caution(f"{table.place}: of the columns of {table.title}, only {name!r} is read")
        values = _by_type(table, table.header.index(name) if table.header else 1)
        timed = re.search("time|delay", name) is not None
    for graph, prefix in zip(graphs, prefixes, strict=True):
        for row in _statements(graph, "ARC"):
            value = values.get(_type(row, 7))
            draft.add_edge(prefix + row.words[3], prefix + row.words[5], row.place, value if timed else None, value)


def _report_unread(source: str, graphs: list[Block], blocks: list[Block]) -> None:
    lengths = {keyword: len(form.split()) for keyword, form in _FORMS.items()}
    keywords: dict[str, None] = {}
    for words, _ in (row for graph in graphs for row in graph.rows):
        keywords |= dict.fromkeys(word.upper() for word in words[lengths.get(words[0].upper(), 0) :][:1])
    if unread := [*keywords, *(block.title for block in blocks)]:
        caution(f"{source}: each graph runs once, from time 0, and these are not read: {listed(unread)}")
