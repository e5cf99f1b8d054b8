"""What copies hold while they run, and how much of it there is."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from .clock import in_common_units
from .document import Node
from .machines import Machines
from .meter import charge, fraction

CORES = "cores"


class Limit:
    """A resource, or the cores. Machines with the same number in `scopes` share the capacity of that number.

    Amounts are whole numbers: the stated ones times `scale`. A job that is not in `needs` has the `usual` need.
    """

    def __init__(
        self, name: str, hosts: Sequence[int] | None, capacities: Sequence[Fraction], needs: Mapping[int, Fraction]
    ) -> None:
        """`hosts` has each machine's host, or is None if all machines share the one capacity."""
        self.name, self._hosts, self.per_host = name, hosts, hosts is not None
        amounts, self.scale = in_common_units([*capacities, *needs.values()])
        self.capacities, self.needs = (
            amounts[: len(capacities)],
            dict(zip(needs, amounts[len(capacities) :], strict=True)),
        )
        self.usual = self.scale if name == CORES else 0
        self.largest = max(self.usual, *amounts)

    def need(self, job: int) -> int:
        """What a job holds."""
        return self.needs.get(job, self.usual)

    def scope(self, machine: int) -> int:
        """The number of the capacity that a machine shares."""
        return 0 if self._hosts is None else self._hosts[machine]

    def capacity(self, machine: int) -> int:
        """All that there is where a machine is."""
        return self.capacities[self.scope(machine)]

    def amount(self, whole: int) -> Fraction:
        """An amount in the user's unit."""
        return fraction(whole, self.scale)


class Needs:
    """Collects the resources, and then what each job needs of them."""

    def __init__(self, node: Node | None, machines: Machines) -> None:
        self._machines = machines
        self._supplies: dict[str, tuple[Sequence[int] | None, list[Fraction]]] = {}
        for item in node.items(empty=True) if node else []:
            self._read_resource(item)
        self._needs: dict[str, dict[int, Fraction]] = {name: {} for name in self._supplies}
        self._cores: dict[int, Fraction] = {}

    def _read_resource(self, item: Node) -> None:
        entry, hosts = item.fields("name capacity", "per hosts"), self._machines.host_names
        if (name := entry["name"].text()) in self._supplies or name == CORES:
            item.reject(f"the name {name!r} is taken", "instance")
        capacity = entry["capacity"].at_least(0, "instance")
        if "per" not in entry and "hosts" not in entry:
            self._supplies[name] = None, [capacity]
            return
        if "per" not in entry or entry["per"].value != "host":
            item.reject('expected "per": "host"')
        charge(100 * len(hosts))
        exceptions = entry["hosts"].members() if "hosts" in entry else {}
        for host in sorted(exceptions.keys() - hosts):
            exceptions[host].reject("there is no such host", "instance")
        own = {host: amount.at_least(0, "instance") for host, amount in exceptions.items()}
        self._supplies[name] = self._machines.host, [own.get(host, capacity) for host in hosts]

    def read_job(self, job: int, entry: dict[str, Node]) -> None:
        """Note the cores and the needs that a job states."""
        if "cores" in entry:
            self._cores[job] = entry["cores"].at_least(0, "instance")
        for name, need in (entry["needs"].members() if "needs" in entry else {}).items():
            if name not in self._needs:
                need.reject("there is no such resource", "instance")
            self._needs[name][job] = need.at_least(0, "instance")

    def limits(self) -> list[Limit]:
        """Each resource, and then the cores; or nothing if no resource and no cores are stated."""
        if not self._supplies and not self._cores:
            return []
        host = self._machines.host
        cores = Limit(CORES, host, list(map(fraction, Counter(host).values())), self._cores)
        return [*(Limit(name, *supply, self._needs[name]) for name, supply in self._supplies.items()), cores]
