"""The edges of a graph that loses some jobs, or in which one job becomes several."""

import graphlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.delays import DraftEdge
from dagcert.solver.network import ZERO


def bypassing(edges: Sequence[DraftEdge], gone: Collection[str], source: str) -> Iterator[DraftEdge]:
    """Each job waits for whatever it waited for through those that are gone. No data takes such a way."""
    inputs: dict[str, list[str]] = {job: [] for job in sorted(gone)}
    for edge in edges:
        if edge.target in gone:
            inputs[edge.target].append(edge.source)
    behind: dict[str, dict[str, None]] = {}
    try:
        for job in filter(gone.__contains__, graphlib.TopologicalSorter(inputs).static_order()):
            behind[job] = {kept: None for earlier in inputs[job] for kept in behind.get(earlier, [earlier])}
    except graphlib.CycleError as error:
        raise InputError(f"{source}: the edges form a cycle: {' -> '.join(error.args[1][:30])}; remove one") from None
    seen = {edge[:2] for edge in edges}
    for edge in edges:
        if edge.target in gone:
            continue
        if edge.source not in gone:
            yield edge
        for earlier in behind.get(edge.source, ()):
            if (earlier, edge.target) not in seen:
                seen.add((earlier, edge.target))
                yield DraftEdge(earlier, edge.target, edge.delay and ZERO, edge.data and ZERO, edge.place)


def spreading(edges: Sequence[DraftEdge], instances: Mapping[str, Mapping[int, str]]) -> Iterator[DraftEdge]:
    """Each instance of a mapped task has the task's edges. In a mapped group, Airflow joins only equal indices.

    The graph does not say whether a group is mapped, so the weaker reading is taken: it keeps every bound true.
    """
    paired = None
    for edge in edges:
        sources, targets = (instances.get(job) or {-1: job} for job in (edge.source, edge.target))
        group, dot, _ = edge.source.partition(".")
        pairs = product(sources.values(), targets.values())
        if (
            edge.source in instances
            and sources.keys() == targets.keys()
            and dot
            and edge.target.startswith(group + dot)
        ):
            paired = paired or edge
            yield from (edge._replace(source=sources[index], target=targets[index]) for index in sources)
        else:
            yield from (edge._replace(source=earlier, target=later) for earlier, later in pairs)
    if paired:
        text = f"{paired.source!r} and {paired.target!r} are mapped alike in one group"
        caution(f"{paired.place}: {text}, so each instance is taken to wait only for the one with its own index")
