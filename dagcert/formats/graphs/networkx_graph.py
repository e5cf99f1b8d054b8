"""A networkx graph."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from dagcert.errors import InputError, describe
from dagcert.formats.graphs import native
from dagcert.formats.graphs.attributes import UNDIRECTED, Arc, Node, draft_from
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.text.named_values import Attributes

if TYPE_CHECKING:
    import networkx

_GRAPH_KEYS = ("format", "machines", "links", "delay", "bandwidth", "latency", "resources")
_JOB_KEYS = ("size", "times", "cores", "needs")
_EDGE_KEYS = ("delay", "data")


def read_graph(graph: "networkx.DiGraph", size_attribute: str | None) -> Draft:
    """A job's name is its node as text. `node_default` and `edge_default` are where networkx keeps defaults."""
    if not graph.is_directed():
        raise InputError(f"graph: {UNDIRECTED}; build it as a networkx DiGraph, with each edge from the earlier job")

    def filled(values: Attributes, key: str) -> Attributes:
        if not isinstance(defaults := graph.graph.get(key) or {}, Mapping):
            raise InputError(f"graph: {key} is {describe(defaults)}; make it a dict of attributes")
        return {**defaults, **{name: value for name, value in values.items() if value is not None}}

    if graph.graph.get("format") in ("dagcert-instance/2", "dagcert-instance/3"):
        return _native_draft(graph)
    nodes = (
        Node(str(node), filled(values, "node_default"), f"graph: node {node!r}")
        for node, values in graph.nodes(data=True)
    )
    arcs = (
        Arc(str(u), str(v), filled(values, "edge_default"), f"graph: edge {(u, v)!r}")
        for u, v, values in graph.edges(data=True)
    )
    return draft_from("graph", graph.graph, nodes, arcs, size_attribute)


def _native_draft(graph: "networkx.DiGraph") -> Draft:
    draft = native.read_instance(_document(graph), "graph")
    draft.unread.note("graph", graph.graph, _GRAPH_KEYS, "graph")
    draft.unread.add("graph", [key for key in ("node_default", "edge_default") if graph.graph.get(key)], "graph")
    for node, values in graph.nodes(data=True):
        draft.unread.note("job", values, _JOB_KEYS, f"graph: node {node!r}")
    for u, v, values in graph.edges(data=True):
        draft.unread.note("edge", values, _EDGE_KEYS, f"graph: edge {(u, v)!r}")
    return draft


def _document(graph: "networkx.DiGraph") -> dict[str, object]:
    """A graph that names the native format has that format's keys as attributes. Others are the user's own."""

    def kept(values: Attributes, *keys: str) -> dict[str, object]:
        return {key: values[key] for key in keys if key in values}

    return kept(graph.graph, *_GRAPH_KEYS) | {
        "jobs": [{"name": str(node), **kept(values, *_JOB_KEYS)} for node, values in graph.nodes(data=True)],
        "edges": [
            {"from": str(u), "to": str(v), **kept(values, *_EDGE_KEYS)} for u, v, values in graph.edges(data=True)
        ],
    }
