"""Which copy's result is first on a machine, for times that need not fit any clock."""

from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Instance


class Supply(NamedTuple):
    """When a result is on a machine, and the number and the machine of the copy that it comes from."""

    arrival: Fraction
    copy: int
    sender: int


class Arrivals:
    """The copies that have been added. Of each job only the first to end on each host and at each site matters.

    Edges are indices into the instance's, and `inputs` has those into each job.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.host, self.site = instance, instance.network.host, instance.network.site
        self.inputs: list[list[int]] = [[] for _ in instance.jobs]
        for index, edge in enumerate(instance.edges):
            self.inputs[edge.target].append(index)
        self._on_host: dict[tuple[int, int], Supply] = {}
        self._at_site: list[dict[int, Supply]] = [{} for _ in instance.jobs]
        self._transfers: dict[tuple[int, int, int], Fraction] = {}

    def add(self, copy: int, job: int, machine: int, end: Fraction) -> None:
        """Note the end of a copy, under a number of the caller's."""
        own, host, site = Supply(end, copy, machine), self.host[machine], self.site[machine]
        self._on_host[job, host] = min(own, self._on_host.get((job, host), own))
        self._at_site[job][site] = min(own, self._at_site[job].get(site, own))

    def nearby(self, edge: int, machine: int) -> Supply | None:
        """The first copy of an edge's source on a machine's own host, if there is one."""
        return self._on_host.get((self.instance.edges[edge].source, self.host[machine]))

    def first(self, edge: int, machine: int) -> Supply | None:
        """The first arrival of an edge's result, from the own host in a tie; or None if its source has no copy."""
        best = self.nearby(edge, machine)
        for end, copy, sender in self._at_site[self.instance.edges[edge].source].values():
            if self.host[sender] != self.host[machine] and (best is None or end < best.arrival):
                arrival = end + self._transfer(edge, sender, machine)
                if best is None or arrival < best.arrival:
                    best = Supply(arrival, copy, sender)
        return best

    def supplies(self, job: int, machine: int) -> list[Supply]:
        """The first arrival of each of a job's inputs that has a copy."""
        return [supply for edge in self.inputs[job] if (supply := self.first(edge, machine))]

    def _transfer(self, edge: int, sender: int, receiver: int) -> Fraction:
        """The transfer between two hosts."""
        key = self.instance.cargoes[1][edge], self.site[sender], self.site[receiver]
        if key not in self._transfers:
            self._transfers[key] = self.instance.transfer(self.instance.edges[edge], sender, receiver)
        return self._transfers[key]
