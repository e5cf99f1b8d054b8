"""Task graphs in Graphviz's DOT."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

from dagcert.errors import caution, listed
from dagcert.formats.graphs import ninja
from dagcert.formats.graphs.attributes import EDGE_KEYS, SIZE_KEYS, Arc, Node, draft_from
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.text.dot_syntax import DotGraph, parse_dot
from dagcert.formats.text.named_values import agree, stated

_AIRFLOW_LOG = re.compile(
    r"\A(?:\[?[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][^\n]*\n)+"
)  # its command prints this above the graph
_AIRFLOW_JOINS = (".upstream_join_id", ".downstream_join_id")  # the nodes that stand for a task group's two ends


def read_graph(text: str, source: str, size_attribute: str | None) -> Draft:
    """Read the graph, and leave aside any schedule on it."""
    text = _AIRFLOW_LOG.sub(lambda log: "\n" * log[0].count("\n"), text)
    return draft_of(ninja.parse_as_written(text, source) or parse_dot(text, source), size_attribute)


def restatements(graph: DotGraph, keys: Collection[str]) -> Iterator[str]:
    """Where a node is given one of these attributes for a second time."""
    for key, node in graph.nodes.items():
        for attribute, line in node.restated.items():
            if attribute.lower() in keys:
                yield f"{graph.place(line)}: {key!r} is given a second {attribute.lower()}"


def draft_of(graph: DotGraph, size_attribute: str | None) -> Draft:
    """The draft of a parsed graph."""
    if ninja.is_ninja(graph):
        return ninja.draft_of(graph)
    names, choice = job_names(graph), SizeChoice(size_attribute)
    for restatement in restatements(graph, [size_attribute.lower()] if size_attribute else SIZE_KEYS):
        caution(f"{restatement}; the last counts")
    sizes = {key: choice.size(node.values, SIZE_KEYS, graph.place(node.line)) for key, node in graph.nodes.items()}
    sized = {key for key, size in sizes.items() if size is not None}
    if _is_simgrid(graph, sizes):
        sized |= _fill_as_simgrid(graph, sizes)
    nodes = (
        Node(names[key], node.values, graph.place(node.line))
        for key, node in sorted(graph.nodes.items(), key=lambda item: item[1].line)
        if node.declared or key in sized or not sized  # among sized jobs, a name seen only on edges is a slip
    )
    arcs = [Arc(names[tail], names[head], values, graph.place(line)) for tail, head, values, line in graph.edges]
    _doubt_drawing(arcs)
    draft = draft_from(graph.source, graph.values, nodes, arcs, size_attribute)
    if inner := stated(graph.inner_values, ["machines", "delay", "bandwidth", "latency"], graph.source):
        caution(f"{graph.source}: these are set on a subgraph, where they are not read: {listed(inner)}")
    draft.bypass({job for job in draft.unsized if job.endswith(_AIRFLOW_JOINS)})
    return draft


def _is_simgrid(graph: DotGraph, sizes: dict[str, object]) -> bool:
    """SimGrid's files have `size` on their nodes, and show themselves by an idle root or end, or an edge of size -1."""
    if not any(node.values.get("size") for node in graph.nodes.values()):
        return False
    idle = any(agree(sizes[key] or 0, 0) for key in ("root", "end") if key in sizes)
    return idle or any(size[0] == "-" and agree(size, -1) for edge in graph.edges if (size := edge.values.get("size")))


def _fill_as_simgrid(graph: DotGraph, sizes: dict[str, object]) -> set[str]:
    """An edge without a positive size has no data, and root and end need no size. Return those that got one."""
    if any(edge.values.get("size") for edge in graph.edges):
        for _, _, values, line in graph.edges:
            if values.get("size", "").startswith("-") or not stated(values, EDGE_KEYS, graph.place(line)):
                values["size"] = "0"
    ends = {"root": {edge.head for edge in graph.edges}, "end": {edge.tail for edge in graph.edges}}
    for key, linked in ends.items():
        loose = next((job for job in graph.nodes if job not in linked and job not in ends), None)
        if loose is not None and not agree(sizes.get(key) or 0, 0):
            edge = f"'root' -> {loose!r}" if key == "root" else f"{loose!r} -> 'end'"
            caution(f"{graph.source}: SimGrid would add the edge {edge}, which is not assumed; write it if it is meant")
    unsized = {key for key in ends if key in sizes and sizes[key] is None}
    for key in unsized:
        graph.nodes[key].values["size"] = "0"
    return unsized


def _doubt_drawing(arcs: list[Arc]) -> None:
    """An edge that is hidden, drawn with another arrow or drawn to a whole cluster may not mean what it states."""
    for tail, head, values, place in arcs:
        hidden, arrow = re.search(r"\binvis", str(values.get("style"))), values.get("dir")
        if cluster := next((key for key in ("ltail", "lhead") if values.get(key)), None):
            caution(f"{place}: {cluster} changes only the drawing, so the edge joins just {tail!r} and {head!r}")
            return
        if hidden or arrow in ("back", "both", "none"):
            drawn = "style=invis" if hidden else f"dir={arrow}"
            caution(f"{place}: {drawn} changes only the drawing, so {tail!r} still comes before {head!r}")
            return


def job_names(graph: DotGraph) -> dict[str, str]:
    """Each node's id, except that Snakemake numbers its nodes and has the names in their labels."""
    ids = {key: key for key in graph.nodes}
    labels = {
        key: " ".join(node.values.get("label", "").replace("\\n", " ").split()) for key, node in graph.nodes.items()
    }
    if graph.name != "snakemake_dag" or any(not label or label.startswith("<") for label in labels.values()):
        return ids
    uses = Counter(labels.values())
    return {key: label if uses[label] == 1 else f"{label} ({key})" for key, label in labels.items()}
