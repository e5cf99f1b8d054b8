"""Schedules that are written as attributes of the nodes of a GXL graph."""

from functools import partial

from dagcert.formats.graphs.gxl import nodes_of, read_graph
from dagcert.formats.schedules.attributes import plan_from
from dagcert.formats.schedules.records import Plan
from dagcert.formats.text.xml_syntax import Element, flat_graph


def read_schedule(root: Element, source: str) -> Plan:
    """Read the schedule. Its graph is read on demand."""
    return plan_from(source, nodes_of(flat_graph(root, "gxl", source)), partial(read_graph, root, source))
