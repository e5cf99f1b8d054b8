"""Whether two instances are the same, whatever the order of their lists and however times and links are stated."""

from collections.abc import Iterator

from .meter import charge
from .problem import Problem


def _same_times(own: Problem, given: Problem, machines: list[tuple[int, int]]) -> bool:
    examples = {(own.models[i], given.models[j]): (i, j) for i, j in machines}.values()
    for name, job in own.job_index.items():
        other = given.job_index[name]
        if job not in own.times and other not in given.times:
            if own.sizes[job] != given.sizes[other]:
                return False
        elif any(own.duration(job, i) != given.duration(other, j) for i, j in examples):
            return False
    return True


def _link_pairs(own: Problem, given: Problem, machines: list[tuple[int, int]]) -> list[tuple[int | None, int | None]]:
    """The links, in the one instance and the other, that some two machines have. A lone machine has the default."""
    groups: dict[tuple[int, ...], list[tuple[int, int]]] = {}
    for i, j in machines:
        hosts = (
            (own.network.host[i], given.network.host[j])
            if own.network.shares_hosts or given.network.shares_hosts
            else ()
        )
        groups.setdefault((own.network.site[i], given.network.site[j], *hosts), []).append((i, j))
    examples = [machine for group in groups.values() for machine in group[:2]]
    charge(15 * len(examples) ** 2)
    pairs = ((own.network.link(i, k), given.network.link(j, n)) for i, j in examples for k, n in examples if i != k)
    return list(dict.fromkeys(pairs)) or [(0, 0)]  # a set's order, and so the meter's count, would vary


def _same_transfers(own: Problem, given: Problem, machines: list[tuple[int, int]]) -> bool:
    ours, theirs = ({side.names(ends): cargo for ends, cargo in side.graph.edges.items()} for side in (own, given))
    if ours.keys() != theirs.keys():
        return False
    cargoes = {(cargo, theirs[ends]) for ends, cargo in ours.items()}
    for link, other_link in _link_pairs(own, given, machines):
        for cargo, other_cargo in cargoes:
            charge(10)
            one = 0 if link is None else own.cargoes[cargo].over(own.network.links[link])
            other = 0 if other_link is None else given.cargoes[other_cargo].over(given.network.links[other_link])
            if one != other:
                return False
    return True


def differences(own: Problem, given: Problem) -> Iterator[str]:
    """The parts in which they are seen to differ. Times and transfers are compared only on the same machines."""
    same_jobs = own.job_index.keys() == given.job_index.keys()
    same_machines = dict(zip(own.machines, own.speeds, strict=True)) == dict(
        zip(given.machines, given.speeds, strict=True)
    )
    machines = [(index, given.machine_index[name]) for name, index in own.machine_index.items() if same_machines]
    if not same_jobs or not _same_times(own, given, machines):
        yield "jobs"
    if not same_machines:
        yield "machines"
    elif not _same_transfers(own, given, machines):
        yield "edges or delays"
