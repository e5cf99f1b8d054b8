"""The HyperDAG format: hyperedges, nodes, and pins of which each hyperedge's first is its source."""

import re
from fractions import Fraction

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.text.numbers import read_count
from dagcert.formats.text.rows import Row, rows

_OPERATION_CODES = re.compile(
    r"(?:source|operation|output) (?:(?:vertex|node) )?(?:of )?(?:type|code)|(?:vertex|node) type ID|\bop[ -]?codes?\b",
    re.IGNORECASE,
)


def read_graph(text: str, source: str, size_attribute: str | None) -> Draft:
    """A node's first property is its size, and a hyperedge's is the size of its data, unless the comments say not."""
    lines, draft = list(rows(text, "%", source)), Draft(source, choice=SizeChoice(size_attribute))
    if not lines or len(lines[0].words) < 3:
        raise InputError(f"{source}: a HyperDAG file begins with its counts of hyperedges, nodes and pins; add them")
    if lines[0].words[0] == lines[0].words[1] and lines[0].words[2] == str(len(lines) - 1) != "0":
        raise InputError(f"{lines[0].place}: counts the rows and entries of a matrix, which is no HyperDAG; convert it")
    hyperedges, nodes, pins = _sections(lines[0], lines[1:])
    weights, names = {}, _legend(text, "hyperedges")
    column = 1 + (names.index("comm_weight") if "comm_weight" in names else 0)
    for row in hyperedges:
        weight = row.words[column] if len(row.words) > column else None
        weights[_index(row)] = draft.data_size(weight, f"{row.place}: the hyperedge's weight")
    names = _legend(text, "vertices|nodes")
    coded = "work_weight" not in names and size_attribute is None and _OPERATION_CODES.search(text)
    if coded:
        caution(f"{source}: by its comments, the nodes' numbers are types of operation, so they are not read as sizes")
    for row in nodes:
        properties = {str(position): word for position, word in enumerate(row.words[1:], 1)}
        properties |= dict(zip(names, row.words[1:], strict=False))
        draft.add_job_from(_index(row), {} if coded else properties, ["work_weight", "1"], row.place)
    members: dict[int, dict[int, str]] = {}
    for row in pins:
        if len(row.words) < 2:
            raise InputError(f"{row.place}: expected a pin, which is a hyperedge and a node; complete the line")
        hyperedge, node = _index(row), read_count(row.words[1], f"{row.place}: the node")
        if hyperedge not in weights or str(node) not in draft.sizes:
            absent = f"job {node}" if hyperedge in weights else f"hyperedge {hyperedge}"
            raise InputError(f"{row.place}: unknown {absent}; add it or correct the number")
        members.setdefault(hyperedge, {}).setdefault(node, row.place)
    edges: dict[tuple[int, int], tuple[str, Fraction | None]] = {}
    for hyperedge, places in members.items():
        first, *others = places
        for node in others:
            place, data = edges.get((first, node), (places[node], Fraction(0)))
            more = weights[hyperedge]
            edges[first, node] = place, None if data is None or more is None else data + more
    for ends, (place, data) in edges.items():
        draft.add_edge(*ends, place, data=data)
    return draft


def is_edge_list(text: str) -> bool:
    """Whether lines of numbers are all two or all three long, and are not what a HyperDAG's header would count."""
    lines = [row.words for row in rows(text.replace("#", "%"), "%", "")]
    if {len(words) for words in lines} not in ({2}, {3}) or re.search(r"(?im)^%.*(?:matrixmarket|hyper)", text):
        return False
    if len(lines[0]) == 2 or not all(word.isascii() and word.isdigit() and len(word) < 9 for word in lines[0]):
        return True
    hyperedges, nodes, pins = map(int, lines[0])
    if hyperedges + nodes + pins != len(lines) - 1 or not hyperedges:
        return True
    sections = lines[1 : 1 + hyperedges], lines[1 + hyperedges : 1 + hyperedges + nodes]
    return any({words[0] for words in part} != set(map(str, range(len(part)))) for part in sections)


def _legend(text: str, section: str) -> list[str]:
    """The names of a section's properties, from a comment such as "%% Vertices: ID work_weight type"."""
    legend = re.search(rf"(?im)^%+[ \t]*(?:{section}):[ \t]*ID\b(.*)", text)
    return legend[1].lower().split() if legend else []


def _index(row: Row) -> int:
    return read_count(row.words[0], f"{row.place}: the index")


def _sections(header: Row, body: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """Split by the header's counts. If they do not fit, a section ends where one of its indices comes again."""
    stated = [read_count(word, f"{header.place}: a count") for word in header.words[:3]]
    indices = [_index(row) for row in body]
    first, second = stated[0], stated[0] + stated[1]
    parts = indices[:first], indices[first:second]
    if sum(stated) != len(body) or any(len(set(part)) < len(part) for part in parts):
        first = _distinct(indices) if stated[0] else 0
        second = first + _distinct(indices[first:])
        found = f"{first}, {second - first} and {len(body) - second} follow"
        counts = f"{stated[0]} hyperedges, {stated[1]} nodes and {stated[2]} pins"
        caution(f"{header.place}: the header counts {counts}, but {found}; is the file complete?")
    return body[:first], body[first:second], body[second:]


def _distinct(indices: list[int]) -> int:
    """How many indices come before the first repeat."""
    seen: set[int] = set()
    for index in indices:
        if index in seen:
            break
        seen.add(index)
    return len(seen)
