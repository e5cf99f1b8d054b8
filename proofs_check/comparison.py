"""Whether two instances are the same, whatever the order of their lists and however times and links are stated."""

from collections.abc import Iterator, Sequence
from itertools import product

from .machines import numbered
from .meter import charge, charge_products
from .network import Network
from .problem import Problem
from .resources import Limit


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


def _link_pairs(own: Network, given: Network, machines: list[tuple[int, int]]) -> list[tuple[int | None, int | None]]:
    """The links, in the one instance and the other, that some two machines have. A lone machine has the default.

    Only if the hosts differ, or the links are stated in another way, does that take a look at every pair.
    """
    if numbered(given.host[j] for _, j in machines) == own.host:
        if own.shares_hosts and len(set(own.host)) == 1:
            return [(None, None)]
        if len(own.used) == 1 or len(given.used) == 1:
            return list(product(own.used, given.used))
        same_labels = all(own.labels[own.site[i]] == given.labels[given.site[j]] for i, j in machines)
        if same_labels and own.rules == given.rules:
            return list(zip(own.used, given.used, strict=True))
    groups: dict[tuple[int, ...], list[tuple[int, int]]] = {}
    for i, j in machines:
        hosts = (own.host[i], given.host[j]) if own.shares_hosts or given.shares_hosts else ()
        groups.setdefault((own.site[i], given.site[j], *hosts), []).append((i, j))
    examples = [machine for group in groups.values() for machine in group[:2]]
    charge(15 * len(examples) ** 2)
    pairs = ((own.link(i, k), given.link(j, n)) for i, j in examples for k, n in examples if i != k)
    return list(dict.fromkeys(pairs))  # a set's order, and so the meter's count, would vary


def _same_transfers(own: Problem, given: Problem, machines: list[tuple[int, int]]) -> bool:
    ours, theirs = ({side.names(ends): cargo for ends, cargo in side.graph.edges.items()} for side in (own, given))
    if ours.keys() != theirs.keys():
        return False
    indices = dict.fromkeys((cargo, theirs[ends]) for ends, cargo in ours.items())
    cargoes = [(own.cargoes[cargo], given.cargoes[other_cargo]) for cargo, other_cargo in indices]
    unequal = [pair for pair in cargoes if pair[0] != pair[1]]
    for index, other_index in _link_pairs(own.network, given.network, machines):
        link = None if index is None else own.network.links[index]
        other_link = None if other_index is None else given.network.links[other_index]
        for cargo, other_cargo in unequal if link == other_link else cargoes:
            charge(10)
            if (cargo.over(link) if link else 0) != (other_cargo.over(other_link) if other_link else 0):
                return False
    return True


def _same_limit(own: Limit, given: Limit, jobs: Sequence[int], machines: list[tuple[int, int]]) -> bool:
    """`jobs` has the other instance's index for each job. The same machines must share the same capacities."""
    charge(20 * (len(machines) + len(own.needs)))
    amounts = [(own.capacity(i), given.capacity(j)) for i, j in machines]
    amounts += [(need, given.need(jobs[job])) for job, need in own.needs.items()]
    charge_products(2 * len(amounts), own.largest + own.scale, given.largest + given.scale)
    unusual = [sum(need != limit.usual for need in limit.needs.values()) for limit in (own, given)]
    return (
        numbered(own.scope(i) for i, _ in machines) == numbered(given.scope(j) for _, j in machines)
        and all(one * given.scale == other * own.scale for one, other in amounts)
        and unusual[0] == unusual[1]
    )


def _same_limits(own: Problem, given: Problem, machines: list[tuple[int, int]]) -> bool:
    """A limit counts only if some job has other than the usual need of it."""
    ours, theirs = (
        {limit.name: limit for limit in side.limits if any(need != limit.usual for need in limit.needs.values())}
        for side in (own, given)
    )
    jobs = [given.job_index[name] for name in own.jobs] if ours else []
    return ours.keys() == theirs.keys() and all(_same_limit(ours[name], theirs[name], jobs, machines) for name in ours)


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
    if same_jobs and same_machines and not _same_limits(own, given, machines):
        yield "resources or needs"
