"""GraphML. networkx's reader is not used: it rounds numbers, merges repeated nodes and invents absent ones."""

from dagcert.errors import InputError
from dagcert.formats.graphs.attributes import UNDIRECTED, Arc, Node, draft_from
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.text.xml_syntax import Element, flat_graph, gathered


def read_graph(root: Element, source: str, size_attribute: str | None) -> Draft:
    """A node's id is its name. Data go by the `attr.name` of their key, and keys may have defaults."""
    graph = flat_graph(root, "graphml", source)
    names: dict[str, dict[str, str]] = {}
    defaults: dict[str, dict[str, str]] = {}
    every = {key.need("id"): key.attributes.get("attr.name", key.need("id")) for key in root.all("key")}
    for kind in ("graph", "node", "edge"):
        keys = [key for key in root.all("key") if key.attributes.get("for", "all") in (kind, "all")]
        own = gathered((key.need("id"), key.attributes.get("attr.name", key.need("id")), key) for key in keys)
        names[kind] = every | own
        defaults[kind] = gathered(
            (own[key.need("id")], default.text, key) for key in keys for default in key.all("default")
        )

    def values(element: Element) -> dict[str, str]:
        name = names[element.tag]
        given = ((name.get(data.need("key"), data.need("key")), data.text, data) for data in element.all("data"))
        return defaults[element.tag] | gathered(given)

    usual = "true" if graph.attributes.get("edgedefault", "directed").strip().lower() == "directed" else "false"
    for edge in graph.all("edge"):
        if edge.attributes.get("directed", usual).strip().lower() not in ("true", "1"):
            remedy = "export a directed graph, in which each edge's source is the earlier job"
            raise InputError(f"{edge.place}: the edge {UNDIRECTED}; {remedy}")
    nodes = (Node(node.need("id"), values(node), node.place) for node in graph.all("node"))
    arcs = (Arc(edge.need("source"), edge.need("target"), values(edge), edge.place) for edge in graph.all("edge"))
    return draft_from(source, values(graph), nodes, arcs, size_attribute)
