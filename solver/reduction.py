"""Dropping the edges that other edges imply."""

from dataclasses import replace

from dagcert.solver.model import Instance

MAX_JOBS = 30_000  # the ancestor bit sets take n²/8 bytes


def essential(instance: Instance) -> Instance:
    """Drop each edge of the least delay whose ends a longer path joins. The same schedules stay valid.

    Along that path the result either stays on one machine or pays at least the least delay.
    """
    if not instance.edges or len(instance.jobs) > MAX_JOBS:
        return instance
    ancestors = [0] * len(instance.jobs)
    implied: set[tuple[int, int]] = set()
    for job in instance.order:
        for source in instance.predecessors[job]:
            ancestors[job] |= ancestors[source]
        implied.update((source, job) for source in instance.predecessors[job] if ancestors[job] >> source & 1)
        for source in instance.predecessors[job]:
            ancestors[job] |= 1 << source
    least = min(edge.delay for edge in instance.edges)
    return replace(instance, edges=tuple(e for e in instance.edges if e[:2] not in implied or e.delay > least))
