"""Dropping the edges that other edges imply."""

from dataclasses import replace

from dagcert.solver.model import Instance

MAX_JOBS = 30_000  # the ancestor bit sets take n²/8 bytes


def essential(instance: Instance) -> Instance:
    """Drop each edge of the least transfer whose ends a longer path joins. The same schedules stay valid.

    Along that path the result either stays on one host or pays at least the least transfer. Over unequal links a
    detour may be faster, so there every edge stays.
    """
    if not instance.edges or len(instance.jobs) > MAX_JOBS or len(instance.network.links) > 1:
        return instance
    ancestors = [0] * len(instance.jobs)
    implied: set[tuple[int, int]] = set()
    for job in instance.order:
        for source in instance.predecessors[job]:
            ancestors[job] |= ancestors[source]
        implied.update((source, job) for source in instance.predecessors[job] if ancestors[job] >> source & 1)
        for source in instance.predecessors[job]:
            ancestors[job] |= 1 << source
    cargoes, cargo_of = instance.cargoes
    transfers = [cargo.over(instance.network.links[0]) for cargo in cargoes]
    least = min(transfers)
    is_least = [transfer == least for transfer in transfers]
    edges = zip(instance.edges, cargo_of, strict=True)
    return replace(
        instance, edges=tuple(edge for edge, cargo in edges if edge[:2] not in implied or not is_least[cargo])
    )
