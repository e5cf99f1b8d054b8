"""A schedule in the attributes of a graph's nodes. DOT and GXL share this reading."""

from collections.abc import Iterable, Iterator

from dagcert.errors import InputError
from dagcert.formats.graphs.attributes import Node
from dagcert.formats.schedules.records import GraphReader, Plan, StatedCopy, read_copies
from dagcert.formats.text.named_values import stated

MACHINE_KEYS = ("processor", "machine")
START_KEYS = ("start", "start time", "start_time")
END_KEYS = ("finish time", "finish_time", "finish", "end")


def plan_from(source: str, nodes: Iterable[Node], graph: GraphReader) -> Plan:
    """Each node with a processor and a start is a copy. A node with neither is a job that is never run."""
    if not (copies := read_copies(_stated_copies(nodes))):
        raise InputError(f"{source}: holds no schedule; give each node a Start and a Processor")
    return Plan(source, copies, graph, numbers_machines=True)


def _stated_copies(nodes: Iterable[Node]) -> Iterator[StatedCopy]:
    for name, attributes, place in nodes:
        fields = [stated(attributes, keys, place) for keys in (MACHINE_KEYS, START_KEYS, END_KEYS)]
        for rivals in fields:
            if len(set(rivals.values())) > 1:
                raise InputError(f"{place}: the {' and the '.join(rivals)} of {name!r} differ; keep one")
        machine, start, end = (next(iter(values.values()), None) for values in fields)
        if (machine is None) != (start is None):
            raise InputError(f"{place}: {name!r} has no {'Start' if start is None else 'Processor'}; add it")
        if start is not None:
            yield place, name, machine, start, end
