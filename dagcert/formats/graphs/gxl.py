"""GXL, the Graph eXchange Language."""

from dagcert.errors import InputError
from dagcert.formats.graphs.attributes import UNDIRECTED, Arc, Node, draft_from
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.text.xml_syntax import Element, flat_graph, gathered


def read_graph(root: Element, source: str, size_attribute: str | None) -> Draft:
    """A node's id is its name."""
    graph = flat_graph(root, "gxl", source)
    mode = graph.attributes.get("edgemode", "directed").strip().lower()
    usual = "true" if mode in ("directed", "defaultdirected") else "false"
    for edge in graph.all("edge"):
        if edge.attributes.get("isdirected", usual).strip().lower() != "true":
            remedy = "export a directed graph, in which each edge is from the earlier job"
            raise InputError(f"{edge.place}: the edge {UNDIRECTED}; {remedy}")
    defaults = _values(graph, "edge")
    arcs = (Arc(edge.need("from"), edge.need("to"), defaults | _values(edge), edge.place) for edge in graph.all("edge"))
    return draft_from(source, _values(graph, "graph"), nodes_of(graph), arcs, size_attribute)


def nodes_of(graph: Element) -> list[Node]:
    """The nodes, with the graph's defaults filled in."""
    defaults = _values(graph, "node")
    return [Node(node.need("id"), defaults | _values(node), node.place) for node in graph.all("node")]


def _values(element: Element, owner: str | None = None) -> dict[str, str]:
    """An element's attributes. Graphviz writes defaults among the graph's, as "node:weight" of the kind "node"."""

    def belongs(attribute: Element) -> bool:
        kind = attribute.attributes.get("kind")
        return owner in (None, kind if kind in ("node", "edge") else "graph")

    attributes = filter(belongs, element.all("attr"))
    return gathered((each.need("name").removeprefix(f"{owner}:"), _text(each), each) for each in attributes)


def _text(attribute: Element) -> str:
    """A simple value as it is written. Any other becomes its tag, which no reader takes for a number."""
    values = [child for child in attribute.children if child.tag not in ("type", "attr")]
    simple = ("int", "float", "string", "enum", "bool")
    return " ".join(value.text if value.tag in simple else f"<{value.tag}>" for value in values) or attribute.text
