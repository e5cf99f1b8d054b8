"""What a partition of the machines into pools leaves of the platform. Any partition gives a true relaxation."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

from ..document import Node
from ..meter import charge
from ..network import Link
from ..problem import Problem


def read_pools(node: Node, problem: Problem) -> list[list[int]]:
    """Sets of machines that hold each machine once."""
    pools = [item.names(problem.machine_index) for item in node.items()]
    if sorted(machine for pool in pools for machine in pool) != list(range(len(problem.machines))):
        node.reject("the pools must hold every machine once", "pools")
    return pools


def least_times(problem: Problem, pool: Sequence[int]) -> dict[int, Fraction]:
    """The least time in a pool of each job that has times of its own and may run there."""
    examples = problem.one_per_model(pool) if problem.times else []
    times = {job: [problem.duration(job, machine) for machine in examples] for job in problem.times}
    return {job: min(allowed) for job, row in times.items() if (allowed := [time for time in row if time is not None])}


def least_links(problem: Problem, pools: Sequence[Sequence[int]]) -> dict[tuple[int, int], Link]:
    """For a sending and a receiving pool, the least latency and the least slowness between machines on two hosts."""
    network = problem.network
    return {
        ends: Link(min(network.links[i].latency for i in links), min(network.links[i].slowness for i in links))
        for ends, links in network.between(pools).items()
    }


class Surroundings:
    """What a machine of one pool can have around it, over all the hosts of that pool.

    `near` has, by pool, the most machines on its own host, itself included, and `far` the most on other hosts.
    `cores` is the most machines that its host has in all.
    """

    def __init__(self, hosts: Sequence[Counter[int]], counts: Sequence[int]) -> None:
        charge((30 + 10 * len(hosts)) * len(counts))
        self.near = {pool: most for pool in range(len(counts)) if (most := max(host[pool] for host in hosts))}
        far = (count - min(host[pool] for host in hosts) for pool, count in enumerate(counts))
        self.far = {pool: most for pool, most in enumerate(far) if most}
        self.cores = max(host.total() for host in hosts)


def surroundings(problem: Problem, pools: Sequence[Sequence[int]]) -> list[Surroundings]:
    """The surroundings of each pool."""
    charge(40 * len(problem.machines))
    contents: dict[int, Counter[int]] = defaultdict(Counter)
    for pool, machines in enumerate(pools):
        for machine in machines:
            contents[problem.network.host[machine]][pool] += 1
    hosts = [{problem.network.host[machine] for machine in machines} for machines in pools]
    counts = [len(machines) for machines in pools]
    return [Surroundings([contents[host] for host in own], counts) for own in hosts]
