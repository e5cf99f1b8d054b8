"""TGFF, as its generator and the E3S benchmarks write it: task graphs, and tables by the types of tasks and arcs."""

from collections import Counter

from dagcert.errors import InputError, caution, listed
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.graphs.size_choice import REMEDY, SizeChoice
from dagcert.formats.graphs.tgff_tables import (
    TIMES,
    ByType,
    arc_columns,
    by_type,
    is_amount,
    is_time,
    sorted_tables,
    time_column,
)
from dagcert.formats.text.numbers import read_amount, read_count
from dagcert.formats.text.rows import Row
from dagcert.formats.text.tgff_syntax import Block, parse_tgff
from dagcert.solver.network import Link

_FORMS = {"TASK": "TASK name TYPE number", "ARC": "ARC name FROM task TO task TYPE number"}


def read_graph(text: str, source: str, size_attribute: str | None) -> Draft:
    """All graphs make one instance, in which each runs once. Each table of task times is one machine."""
    blocks, draft = parse_tgff(text, source), Draft(source, choice=SizeChoice(size_attribute))
    graphs = [block for block in blocks if any(row.words[0].upper() in _FORMS for row in block.rows)]
    tables = [block for block in blocks if block.rows and block not in graphs]
    processors, for_arcs = sorted_tables(tables, size_attribute)
    machines = _add_machines(draft, processors, size_attribute)
    draft.choice.found = bool(machines)
    uses = Counter(row.words[1] for graph in graphs for row in _statements(graph, "TASK"))
    qualified = len(graphs) > 1 and max(uses.values(), default=0) > 1
    prefixes = [f"{graph.number}:" if qualified else "" for graph in graphs]
    for graph, prefix in zip(graphs, prefixes, strict=True):
        for row in _statements(graph, "TASK"):
            times = {machine: own.get(_type(row, 3)) for machine, own in machines.items()}
            draft.add_job(prefix + row.words[1], UNSTATED, row.place, times or None)
    costs, amounts, read = _arc_values(for_arcs)
    for graph, prefix in zip(graphs, prefixes, strict=True):
        for row in _statements(graph, "ARC"):
            kind, ends = _type(row, 7), (prefix + row.words[3], prefix + row.words[5])
            draft.add_edge(*ends, row.place, costs.get(kind), (amounts or costs).get(kind))
    if amounts and not costs:
        read += _add_link(draft, [table for table in tables if table not in processors])
    _report_unread(source, graphs, [block for block in blocks if block not in (*graphs, *processors, *read)])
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


def _add_machines(draft: Draft, processors: list[Block], attribute: str | None) -> dict[str, ByType]:
    """Return each machine's times."""
    machines, rivalry = {}, None
    for table in processors:
        draft.platform.add_machine(name := f"{table.label}{table.number}", 1, table.place)
        machines[name] = by_type(table, column := time_column(table, attribute))
        if attribute is None and (rivals := [other for other in TIMES if other in table.header and other != column]):
            rivalry = rivalry or f"{table.place}: the times are read from {column!r}, not from {listed(rivals)}"
    if rivalry:
        caution(f"{rivalry}; {REMEDY}")
    return machines


def _arc_values(tables: list[Block]) -> tuple[ByType, ByType, list[Block]]:
    """The costs from the first table of times, the data sizes from the first of quantities, and those tables."""
    telling = [table for table in tables if is_time(column := arc_columns(table)[0]) or is_amount(column)]
    chosen: dict[bool, Block] = {}
    for table in telling or tables:
        chosen.setdefault(is_time(arc_columns(table)[0]), table)
    values = {}
    for timed, table in chosen.items():
        column, *others = arc_columns(table)
        if not timed and not is_amount(column):
            caution(f"{table.place}: the column {column!r} of {table.title} is read as the arcs' data sizes")
        elif others:
            caution(f"{table.place}: of the columns of {table.title}, only {column!r} is read")
        values[timed] = by_type(table, column)
    return values.get(True, {}), values.get(False, {}), list(chosen.values())


def _add_link(draft: Draft, tables: list[Block]) -> list[Block]:
    """The E3S benchmarks list links to choose from. The fastest keeps a bound true for each. Return it, if any."""
    links = [table for table in tables if "bit_time" in table.attributes]
    times = [read_amount(link.attributes["bit_time"], f"{link.place}: the bit_time") for link in links]
    if not links:
        return []
    draft.platform.networked, draft.platform.default_link = True, Link(slowness=min(times))
    fastest = links[times.index(min(times))]
    draft.unread.add(
        "link", [name for name in ("packet_size", "contacts") if name in fastest.attributes], fastest.place
    )
    return [fastest]


def _report_unread(source: str, graphs: list[Block], blocks: list[Block]) -> None:
    lengths = {keyword: len(form.split()) for keyword, form in _FORMS.items()}
    keywords: dict[str, None] = {}
    for words, _ in (row for graph in graphs for row in graph.rows):
        keywords |= dict.fromkeys(word.upper() for word in words[lengths.get(words[0].upper(), 0) :][:1])
    if unread := [*keywords, *(block.title for block in blocks)]:
        caution(f"{source}: each graph runs once, from time 0, and these are not read: {listed(unread)}")
