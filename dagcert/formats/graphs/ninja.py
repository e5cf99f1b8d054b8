"""The DOT of `ninja -t graph`, whose nodes are files and commands, named by their addresses in memory."""

import re
from collections import defaultdict

from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.text.dot_syntax import DotEdge, DotGraph, DotNode

_LINE = re.compile(
    r'"(?P<tail>\w+)"(?: -> "(?P<head>\w+)")?'
    r'(?: \[(?:label="(?P<label>.*)"(?:, shape=(?P<shape>ellipse))?|arrowhead=none(?: style=dotted)?)\])?'
    r"|(?:rankdir=|node \[|edge \[)[^;{}]*|\}|"
)


def parse_as_written(text: str, source: str) -> DotGraph | None:
    """The graph, if each line is as Ninja writes it. It does not escape names, and its graphs are often large."""
    if not text.startswith("digraph ninja {\n") or not text.rstrip().endswith("\n}"):
        return None
    graph = DotGraph(source, "ninja", strict=False)
    for number, line in enumerate(text.split("\n")[1:], 2):
        if not (match := _LINE.fullmatch(line)):
            return None
        tail, head, label, shape = match.groups()
        values = {} if label is None else {"label": label, "shape": shape or "box"}
        if head:
            graph.edges.append(DotEdge(tail, head, values, number))
            graph.nodes |= {key: DotNode({}, number) for key in (tail, head) if key not in graph.nodes}
        elif tail:
            graph.nodes[tail] = DotNode(values, number)
    return graph if is_ninja(graph) else None


def is_ninja(graph: DotGraph) -> bool:
    """Whether Ninja wrote a graph."""
    return graph.name == "ninja" and all(re.fullmatch(r"0x[0-9a-f]+|[0-9A-Fa-f]{8,}", key) for key in graph.nodes)


def draft_of(graph: DotGraph) -> Draft:
    """A job for each command, named by its first output that has a name. Sources and phony targets are none.

    A command with one input and one output is drawn as a labelled edge, and any other as an ellipse. Implicit and
    order-only inputs are waited for like the rest.
    """
    rules = {
        key: node.values.get("label") for key, node in graph.nodes.items() if node.values.get("shape") == "ellipse"
    }
    inputs, outputs = defaultdict(list), defaultdict(list)
    for tail, head, values, line in graph.edges:
        if "label" in values:
            rules[command := f"{tail}>{head}"] = values["label"].strip()
            inputs[command].append((tail, line))
            outputs[command].append(head)
        elif tail in rules:
            outputs[tail].append(head)
        else:
            inputs[head].append((tail, line))
    draft, phony = Draft(graph.source), set()
    makers: dict[str, str] = {}
    for command, files in outputs.items():
        name = next(filter(None, (graph.nodes[file].values.get("label") for file in files)), files[0])
        makers |= dict.fromkeys(files, name)
        if rules[command] == "phony":
            phony.add(name)
        else:
            draft.add_job(name, UNSTATED, graph.place(graph.nodes[files[0]].line))
    for command, files in outputs.items():
        for earlier, line in {makers[file]: line for file, line in inputs[command] if file in makers}.items():
            draft.add_edge(earlier, makers[files[0]], graph.place(line))
    draft.bypass(phony)
    return draft
