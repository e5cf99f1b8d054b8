"""What results take between the machines of one schedule."""

from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from .clock import in_common_units
from .meter import fraction
from .network import Link
from .problem import Problem


class Transfers(NamedTuple):
    """Each machine's host and site, each cargo's delay and data, and the links that the schedule may use.

    `between_sites` gives the index of a link. The data are whole numbers, and a link's slowness is in their unit.
    """

    host: Sequence[int]
    site: Sequence[int]
    delays: Sequence[Fraction]
    data: Sequence[int]
    links: Mapping[int, Link]
    between_sites: Callable[[int, int], int]


def real_transfers(problem: Problem, machines: Collection[int]) -> Transfers:
    """The instance's own, among these machines."""
    network = problem.network
    data, scale = in_common_units([cargo.data for cargo in problem.cargoes])
    data_unit, stated = fraction(any(data), scale), {link: network.links[link] for link in network.among(machines)}
    links = {link: Link(latency, slowness * data_unit) for link, (latency, slowness) in stated.items()}
    delays = [cargo.delay for cargo in problem.cargoes]
    return Transfers(network.host, network.site, delays, data, links, network.between_sites)


def uniform_transfers(problem: Problem, delay: Fraction) -> Transfers:
    """The paper's model: every result takes the same time between any two machines."""
    machines, cargoes, zero = len(problem.machines), len(problem.cargoes), fraction(0)
    links = {0: Link(delay, zero)}
    return Transfers(range(machines), [0] * machines, [zero] * cargoes, [0] * cargoes, links, lambda *_: 0)
