"""What the attributes of a general graph mean here. DOT, GraphML, GXL, edge lists and networkx share this reading."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from dagcert.errors import caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.options import read_machines
from dagcert.formats.text.named_values import Attributes, agree, first, quantities, stated
from dagcert.formats.text.numbers import read_amount

SIZE_KEYS = ("weight", "size", "cost", "runtime", "duration", "work_weight")
DELAY_KEYS = ("delay", "weight", "cost")
DATA_KEYS = ("size", "data", "comm_weight", "weight", "cost")
EDGE_KEYS = tuple(dict.fromkeys(DELAY_KEYS + DATA_KEYS))

UNDIRECTED = "is undirected, so it does not say which job comes first"


class Node(NamedTuple):
    """A node of a general graph. `place` names the file and the place in it."""

    name: str
    attributes: Attributes
    place: str


class Arc(NamedTuple):
    """An edge of a general graph."""

    source: str
    target: str
    attributes: Attributes
    place: str


def draft_from(
    source: str, graph: Attributes, nodes: Iterable[Node], arcs: Iterable[Arc], size_attribute: str | None
) -> Draft:
    """Nodes become jobs and arcs edges. The graph's own attributes may give the machines and one delay."""
    draft = Draft(source, choice=SizeChoice(size_attribute))
    if (machines := first(graph, ["machines"], source)) is not None:
        draft.platform.speeds = read_machines(machines, f"{source}: the graph's attribute machines")
    elif system := re.fullmatch(r"Homogeneous-([0-9]+)", str(first(graph, ["targetsystem"], source))):
        draft.platform.speeds = read_machines(system[1], f"{source}: TargetSystem")
    if (delay := first(graph, ["delay"], source)) is not None:
        draft.delay = read_amount(delay, f"{source}: the graph's attribute delay")
    draft.unread.note("graph", graph, (), source)
    outputs = {}  # OneStopParallel may give the size of a job's result in place of those of its edges
    for name, attributes, place in nodes:
        draft.add_job_from(name, attributes, SIZE_KEYS, place)
        draft.needs.offer(name, attributes, place, (*SIZE_KEYS, (size_attribute or "").lower()))
        outputs[name] = first(attributes, ["comm_weight"], place)
    rivalry = None
    for earlier, later, attributes, place in arcs:
        values, edge = stated(attributes, EDGE_KEYS, place), f"{earlier!r} -> {later!r}"
        for one, other in (("weight", "cost"), ("size", "data")):
            if not rivalry and one in values and other in values and not agree(values[one], values[other]):
                rivalry = f"{place}: the edge {edge} has {one} and {other}; its {other} is not read"
        if not values:
            draft.unread_on_edges |= dict.fromkeys(numbers := quantities(attributes))
            draft.unread.add("edge", numbers if draft.delay is not None else (), place)
        draft.unread.note("edge", attributes, EDGE_KEYS, place)
        size = next((values[key] for key in DATA_KEYS if key in values), outputs.get(earlier))
        delay = next((values[key] for key in DELAY_KEYS if key in values), None)
        if size is not None and (delay is not None or draft.delay is not None) and not agree(size, delay):
            draft.spare_data = draft.spare_data or f"{place}: the edge {edge}"
        draft.add_edge(earlier, later, place, delay, draft.data_size(size, f"{place}: the data size of {edge}"))
    if rivalry:
        caution(rivalry)
    return draft
