"""What results take between the machines of one schedule."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from .clock import in_common_units
from .meter import charge, fraction
from .problem import Problem


class Transfers(NamedTuple):
    """Each machine's host and site, each cargo's delay and data, and each crossing between two sites.

    A cargo takes delay + latency + data · rate over a crossing. The data are whole numbers, in the unit of the rates.
    """

    host: Sequence[int]
    site: Sequence[int]
    delays: Sequence[Fraction]
    data: Sequence[int]
    crossings: Sequence[tuple[int, int]]
    latencies: Sequence[Fraction]
    rates: Sequence[Fraction]


def real_transfers(problem: Problem, machines: Collection[int]) -> Transfers:
    """The instance's own, among the sites of these machines."""
    network = problem.network
    sites = {network.site[machine] for machine in machines}
    charge(10 * len(network.crossings))
    links = {ends: network.links[link] for ends, link in network.crossings.items() if sites.issuperset(ends)}
    data, scale = in_common_units([cargo.data for cargo in problem.cargoes])
    data_unit = fraction(any(data), scale)
    latencies, rates = [link.latency for link in links.values()], [link.slowness * data_unit for link in links.values()]
    delays = [cargo.delay for cargo in problem.cargoes]
    return Transfers(network.host, network.site, delays, data, list(links), latencies, rates)


def uniform_transfers(problem: Problem, delay: Fraction) -> Transfers:
    """The paper's model: every result takes the same time between any two machines."""
    machines, cargoes, zero = len(problem.machines), len(problem.cargoes), fraction(0)
    return Transfers(range(machines), [0] * machines, [zero] * cargoes, [0] * cargoes, [(0, 0)], [delay], [zero])
