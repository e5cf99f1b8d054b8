"""A list of edges, one on each line, with or without a header. It gives no sizes."""

import ast
import re
import unicodedata

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.attributes import EDGE_KEYS, UNDIRECTED, Arc, Node, draft_from
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.task_table import GRAPH_COLUMNS
from dagcert.formats.text.csv_numbers import NumberStyle
from dagcert.formats.text.csv_syntax import Row, Table, cell, heading, is_comment, is_total, read_rows, read_table

_SUFFIXES = ("", "id", "node", "nodeid", "job", "jobid", "task", "taskid", "name")
_SOURCES = ("source", "src", "from", "tail", "u", "parent", "predecessor", "pred", "upstream", "producer", "before")
_TARGETS = ("target", "dst", "dest", "destination", "to", "head", "v", "child", "successor", "succ", "downstream")
COLUMNS = {
    "source": [word + suffix for word in _SOURCES for suffix in _SUFFIXES],
    "target": [word + suffix for word in (*_TARGETS, "consumer", "after") for suffix in _SUFFIXES],
    **{key: [key.replace("_", "")] for key in EDGE_KEYS},
    "data": ["data", "datasize", "bytes"],
}
_HEADER = "a header such as source,target,delay, where the source is the earlier job"
_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]+)?")
_WITH_DICT = re.compile(r"([^\s,;]+)[ \t,;]([^\s,;]+)[ \t,;](\{.*\})")  # as networkx writes by default


def with_header(text: str, source: str) -> Draft | None:
    """Read a table whose header names both ends of an edge. One that also names jobs is no list of edges."""
    table = read_table(text, source, COLUMNS, required=("source", "target"), spaced=True)
    if table is None or not _is_header(table) or _lists_jobs(table, read_table(text, source, GRAPH_COLUMNS, ["job"])):
        return None
    table.check_shape()
    tails, heads = table.only("source"), table.only("target")
    numbers = {key: column for key in EDGE_KEYS if (column := table.only(key)) is not None}
    _refuse_undirected(text, source)
    table.leave_others(tails, heads, *numbers.values())
    rows = table.rows
    if len(rows) > 1 and is_total(next(filter(None, rows[-1].cells))) and not cell(rows[-1], heads):
        caution(f"{rows[-1].place}: is a total, so it is not read")
        rows = rows[:-1]
    style = NumberStyle((cell(row, column) for row in rows for column in numbers.values()), table.delimiter)
    arcs = []
    for row in rows:
        values = {key: style.plain(cell(row, column), row.place) for key, column in numbers.items()}
        ends = cell(row, tails), cell(row, heads)
        if not all(ends) and (any(values.values()) or not any(ends) or len(row.cells) == 1):
            field = "target" if ends[0] else "source"
            raise InputError(f"{row.place}: the {field} is empty; fill it in, or remove the row if it is a note")
        arcs.append(Arc(*ends, values, row.place))
    return _draft(arcs, source)


def _is_header(table: Table) -> bool:
    """Not so a remark, or an edge between two jobs with names such as u and v."""
    ends = table.columns["source"][0], table.columns["target"][0]
    jobs = {cell(row, column) for row in table.rows for column in ends}
    own = {cell(table.header, column) for column in ends}
    if (is_comment(table.header) and 0 not in ends) or any(map(_NUMBER.fullmatch, table.header.cells)):
        return False
    above = {cell(row, column) for row in table.above if len(row.cells) > 1 for column in ends}
    return (above - {""}).isdisjoint(jobs | own) and not any(len(name) == 1 for name in own & jobs)


def _lists_jobs(edges: Table, tasks: Table | None) -> bool:
    """The earlier header counts. In one that is both, an id or a name may be that of an edge."""
    if tasks is None:
        return False
    if len(tasks.above) != len(edges.above):
        return len(tasks.above) < len(edges.above)
    named = any(heading(tasks.header.cells[column]) not in ("id", "name") for column in tasks.columns["job"])
    return named or "predecessors" in tasks.columns or "successors" in tasks.columns


def _refuse_undirected(text: str, source: str) -> None:
    """SNAP and KONECT say so in a comment, and Gephi in a column."""
    if found := re.search(r"(?im)^[#%] *(?:undirected|sym)\b|[,;\t]undirected(?=[,;\t]|$)", text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"{source}: line {line}: the graph {UNDIRECTED}; export a directed graph")


def without_header(text: str, source: str, certain: bool) -> Draft | None:
    """Read lines of a source, a target and perhaps a cost. Unless `certain`, only if they look like nothing else."""
    if (arcs := _with_dicts(text, source)) is not None:
        return _draft(arcs, source)
    for delimiter in "\t;|, ":
        rows = read_rows(text, source, delimiter)
        if not rows or any(len(row.cells) not in (2, 3) or not all(row.cells) for row in rows):
            continue
        if not all(_NUMBER.fullmatch(cost) for row in rows for cost in row.cells[2:]):
            continue
        if not certain:
            if not _look_like_edges(rows):
                continue
            _refuse_doubtful_top(rows)
        cost = ", with the third as its cost" if len(rows[0].cells) == 3 else ""
        caution(f"{source}: has no header, so each line is read as an edge from its first word to its second{cost}")
        _refuse_undirected(text, source)
        style = NumberStyle((cell(row, 2) for row in rows), delimiter)
        costs = ({"cost": style.plain(cell(row, 2), row.place)} for row in rows)
        return _draft([Arc(r.cells[0], r.cells[1], c, r.place) for r, c in zip(rows, costs, strict=True)], source)
    return None


def read_graph(text: str, source: str) -> Draft:
    """Read a file that the caller says is a list of edges."""
    if (draft := with_header(text, source)) is not None:
        return draft
    if (tasks := read_table(text, source, GRAPH_COLUMNS, ["job"])) is not None and not tasks.above:
        raise InputError(f"{tasks.header.place}: is the header of a task table, not of edges; leave the format out")
    if (draft := without_header(text, source, certain=True)) is None:
        raise InputError(f"{source}: not every line is two jobs and perhaps a number; correct that, or add {_HEADER}")
    return draft


def _look_like_edges(rows: list[Row]) -> bool:
    """Not so a ragged table, a few words of prose, or names with a size each."""
    names = [name for row in rows for name in row.cells[:2]]
    if len({len(row.cells) for row in rows}) > 1 or len(rows) * len(rows[0].cells) < 3:
        return False
    if all(_NUMBER.fullmatch(row.cells[1]) for row in rows):
        return all(name.isdigit() for name in names)
    return all(re.search(r"\w", name) for name in names)


def _refuse_doubtful_top(rows: list[Row]) -> None:
    top, others = rows[0], {name for row in rows[1:] for name in row.cells[:2]}
    if top.cells[1] == str(len(rows) - 1) and top.cells[0] == str(len(others)):
        doubt = "the counts of jobs and edges"
    elif len(top.cells) == 2 and others.isdisjoint(top.cells) and not any(map(str.isdigit, top.cells)):
        doubt = "a header"
    else:
        return
    raise InputError(f"{top.place}: may be an edge or {doubt}; if it is no edge, remove it, and then add {_HEADER}")


def _with_dicts(text: str, source: str) -> list[Arc] | None:
    arcs = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("# "):
            continue
        if not (match := _WITH_DICT.fullmatch(line)):
            return None
        try:
            values = ast.literal_eval(match[3])
        except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            values = None
        if not isinstance(values, dict):
            raise InputError(f"{source}: line {number}: bad attributes; write plain numbers, as in {{'delay': 2}}")
        arcs.append(Arc(match[1], match[2], values, f"{source}: line {number}"))
    return arcs or None


def _draft(arcs: list[Arc], source: str) -> Draft:
    """The jobs come in the order and the spelling of their first mention. A row with one end is a job alone."""
    nodes: dict[str, Node] = {}
    for arc in arcs:
        for name in filter(None, (arc.source, arc.target)):
            nodes.setdefault(unicodedata.normalize("NFC", name), Node(name, {}, arc.place))
    alike: dict[str, str] = {}
    for name, _, place in nodes.values():  # no list of the jobs shows up a slip
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if alike.setdefault(key, name) != name:
            caution(f"{place}: {name!r} and {alike[key]!r} are read as two jobs; spell them alike if they are one")
            break
    return draft_from(source, {}, nodes.values(), (arc for arc in arcs if arc.source and arc.target), None)
