"""Schedules that are written as attributes of the nodes of a DOT graph."""

from functools import partial

from dagcert.errors import InputError
from dagcert.formats.graphs.attributes import Node
from dagcert.formats.graphs.dot import draft_of, job_names, restatements
from dagcert.formats.schedules.attributes import END_KEYS, MACHINE_KEYS, START_KEYS, plan_from
from dagcert.formats.schedules.records import Plan
from dagcert.formats.text.dot_syntax import parse_dot


def read_schedule(text: str, source: str) -> Plan:
    """Read the schedule. Its graph is read on demand."""
    graph = parse_dot(text, source)
    for restatement in restatements(graph, MACHINE_KEYS + START_KEYS + END_KEYS):
        raise InputError(f"{restatement}; DOT holds one copy of a job, so write copies as CSV")
    names = job_names(graph)
    nodes = (Node(names[key], node.values, graph.place(node.line)) for key, node in graph.nodes.items())
    return plan_from(source, nodes, partial(draft_of, graph))
