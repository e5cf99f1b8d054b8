"""A schedule in the attributes of a graph's nodes. DOT and GXL share this reading."""

from collections.abc import Callable, Iterable

from dagcert.errors import InputError
from dagcert.formats.graphs.attributes import Node
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.named_values import stated

MACHINE_KEYS = ("processor", "machine")
START_KEYS = ("start", "start time", "start_time")
END_KEYS = ("finish time", "finish_time", "finish", "end")


def timetable_from(source: str, nodes: Iterable[Node], graph: Callable[[str | None], Draft]) -> Timetable:
    """Each node with a processor and a start is a copy. A node with neither is a job that is never run."""
    timetable = Timetable(source, graph=graph, numbers_machines=True)
    for name, attributes, place in nodes:
        fields = [stated(attributes, keys, place) for keys in (MACHINE_KEYS, START_KEYS, END_KEYS)]
        for rivals in fields:
            if len(set(rivals.values())) > 1:
                raise InputError(f"{place}: the {' and the '.join(rivals)} of {name!r} differ; keep one")
        machine, start, end = (next(iter(values.values()), None) for values in fields)
        if (machine is None) != (start is None):
            raise InputError(f"{place}: {name!r} has no {'Start' if start is None else 'Processor'}; add it")
        if start is not None:
            timetable.add(name, machine, start, end, place)
    if not timetable.copies:
        raise InputError(f"{source}: holds no schedule; give each node a Start and a Processor")
    return timetable
