"""Capacities and needs by names, and the one place where they are matched and brought to one unit."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import InputError, caution, listed
from dagcert.formats.options import Capacity, Overrides, read_resource_name
from dagcert.formats.text import limits
from dagcert.formats.text.amounts import Amount, named_unit, read_quantity, subject
from dagcert.formats.text.csv_syntax import NOTHING
from dagcert.formats.text.json_syntax import suggestion
from dagcert.formats.text.named_values import Attributes, is_quantity
from dagcert.formats.text.names import read_name
from dagcert.solver.model import Instance
from dagcert.solver.resources import CORES, Resource

_USUAL_NEEDS = re.compile(r"memory|disk|gpus?|licen[cs]es?")
_LIKELY_BYTES = 2**24  # a plain amount of memory this large is hardly in megabytes or gigabytes


class _Need(NamedTuple):
    value: object
    place: str
    certain: bool


def resource_named(name: str, resources: Collection[str]) -> str | None:
    """The resource that a column or an attribute is named after, or "cores"."""
    if name in resources:
        return name
    alike = [resource for resource in (*resources, CORES) if subject(resource) == subject(name)]
    if len(alike) > 1:
        raise InputError(f"{name!r} could mean any of the resources {listed(alike)}; spell it as one of them")
    return alike[0] if alike else None


def _option_for(name: str) -> str:
    if subject(name) in ("memory", "disk"):
        return f"--host-resource {name if named_unit(name) and name.isidentifier() else subject(name)}=AMOUNT"
    return f"--resource {name}=N, or --host-resource {name}=N if each host has its own"


@dataclass
class Needs:
    """Collects what there is, and what the jobs hold. Values are read only once the options' resources are known."""

    capacities: dict[str, Capacity] = field(default_factory=dict)
    _stated: dict[str, dict[str, _Need]] = field(default_factory=dict)  # by the name in the file, and then by job

    def add_resource(
        self, name: object, capacity: object, place: str, per_host: bool = False, hosts: Attributes | None = None
    ) -> None:
        """Add a resource under a new name. `hosts` has the capacities of the hosts that differ."""
        if (resource := read_resource_name(name, place)) in self.capacities:
            raise InputError(f"{place}: the resource name {resource!r} is repeated; give each resource its own name")
        if len(self.capacities) == limits.RESOURCES:
            raise InputError(f"{place}: more than the limit of {limits.RESOURCES:,} resources; use fewer")
        what = f"{place}: the capacity of {resource!r}"
        exceptions = {
            read_name(host, f"{place}: a host's name"): read_quantity(own, resource, f"{what} on {host!r}")
            for host, own in (hosts or {}).items()
        }
        self.capacities[resource] = Capacity(read_quantity(capacity, resource, what), per_host, exceptions)

    def add(self, job: str, name: str, value: object, place: str, certain: bool = True) -> None:
        """Note what a job holds of a resource or of "cores". The value, or else the name, may have a unit of memory.

        A need that is `certain` has its resource's exact name, and is an error without a capacity. Any other goes by
        `resource_named`, and without a capacity it is left out.
        """
        self._stated.setdefault(name, {})[job] = _Need(value, place, certain)

    def offer(self, job: str, attributes: Attributes, place: str, read: Collection[str] = ()) -> None:
        """Note a job's attributes, of which any may be named after a resource, unless it is `read` (in lower case)."""
        for key, value in attributes.items():
            if str(key).lower() not in read and str(value).lower() not in NOTHING:
                self.add(job, str(key), value, place, certain=False)

    def share(self, task: str, jobs: Iterable[str]) -> None:
        """Give some jobs the needs of a task."""
        for needs in self._stated.values():
            needs |= dict.fromkeys(jobs, needs[task]) if task in needs else {}

    def names(self, overrides: Overrides) -> list[str]:
        """The resources of the file and of the options."""
        return [*{**self.capacities, **overrides.capacities}]

    def settled(self, jobs: Iterable[str], overrides: Overrides, table: "Needs | None", source: str) -> "Demand":
        """The needs of these jobs under the options. Those of a `table` take the place of the file's."""
        index, capacities = {name: job for job, name in enumerate(jobs)}, {**self.capacities, **overrides.capacities}
        amounts = self._amounts(index, capacities)
        for name, own in (table._amounts(index, capacities) if table else {}).items():
            amounts[name] = amounts.get(name, {}) | own
        demand = Demand(cores={job: need.value for job, need in amounts.get(CORES, {}).items() if need.value != 1})
        for name, capacity in capacities.items():
            needs = {job: need for job, need in amounts.get(name, {}).items() if need.value}
            if name not in self.capacities and name not in amounts:
                hint = suggestion(name, [*self.capacities, *self._stated])
                caution(f"{source}: no job needs {name!r}{hint}, so {capacity.option} {name} has no effect")
                continue
            _check_units([capacity.amount, *capacity.hosts.values()], needs.values(), name)
            unit = named_unit(name) or 1
            exceptions = tuple(sorted((host, own.value / unit) for host, own in capacity.hosts.items()))
            demand.resources[name] = Resource(capacity.amount.value / unit, capacity.per_host, exceptions)
            for job, need in needs.items():
                demand.needs.setdefault(job, {})[name] = need.value / unit
        return demand

    def _amounts(self, index: Mapping[str, int], resources: Collection[str]) -> dict[str, dict[int, Amount]]:
        """For each resource and for the cores, the need of each job that states one."""
        amounts: dict[str, dict[int, Amount]] = {}
        for name, stated in self._stated.items():
            needs = {job: need for job, need in stated.items() if job in index}
            certain = next((need for need in needs.values() if need.certain), None)
            if certain and name not in resources and name != CORES:
                unknown = f"unknown resource {name!r}{suggestion(name, resources)}"
                remedy = f'list it under "resources", or add {_option_for(name)}'
                raise InputError(f"{certain.place}: {unknown}; {remedy}")
            if (resource := resource_named(name, resources)) is None:
                held = [need for need in needs.values() if str(need.value) != "0"]
                if held and _USUAL_NEEDS.fullmatch(subject(name)):
                    caution(f"{held[0].place}: {name!r} is not read, since it has no capacity; add {_option_for(name)}")
                continue
            if resource == CORES and needs and not certain and not any(is_quantity(n.value) for n in needs.values()):
                caution(f"{next(iter(needs.values())).place}: {name!r} holds no numbers, so it is not read as cores")
                continue
            known = amounts.setdefault(resource, {})
            for job, (value, place, _) in needs.items():
                amount = read_quantity(value, name, f"{place}: the need of {job!r} for {name!r}")
                if (other := known.setdefault(index[job], amount))[:2] != amount[:2]:
                    raise InputError(f"{amount.what} differs from another for the same ({other.what}); keep one")
        return amounts


def _check_units(capacities: Iterable[Amount], needs: Iterable[Amount], name: str) -> None:
    """Amounts with and without a unit go together only if the latter are large enough to be bytes."""
    amounts = [amount for amount in (*capacities, *needs) if amount.value]
    plain = [amount for amount in amounts if not amount.in_bytes]
    if not plain or len(plain) == len(amounts):
        return
    least, other = min(plain), next(amount for amount in amounts if amount.in_bytes)
    text = f"{least.what} has no unit, but there is one in {other.what}"
    remedy = f"give all amounts a unit, as in 4GB or in a heading such as '{subject(name)} (GB)', or none"
    if least.value < _LIKELY_BYTES:
        raise InputError(f"{text}; {remedy}")
    caution(f"{text}, so it is read as bytes; if that is wrong, {remedy}")


@dataclass
class Demand:
    """The three fields of an instance that speak of resources."""

    resources: dict[str, Resource] = field(default_factory=dict)
    needs: dict[int, dict[str, Fraction]] = field(default_factory=dict)
    cores: dict[int, Fraction] = field(default_factory=dict)

    @property
    def is_of_hosts(self) -> bool:
        """Whether some job needs several cores or a host's resource."""
        local = any(self.resources[name].per_host for needs in self.needs.values() for name in needs)
        return local or any(cores > 1 for cores in self.cores.values())

    @property
    def hosts(self) -> set[str]:
        """The hosts that have a capacity of their own."""
        return {host for resource in self.resources.values() for host, _ in resource.hosts}

    def forget_hosts(self, gone: Collection[str], why: str) -> None:
        """Drop the capacities of hosts that an option has replaced."""
        for name, resource in self.resources.items():
            if lost := [host for host, _ in resource.hosts if host in gone]:
                caution(f"{why}, so the capacity of {name!r} on {listed(lost)} is not used; new hosts have the usual")
                self.resources[name] = resource._replace(hosts=tuple(e for e in resource.hosts if e[0] not in gone))

    def on(self, graph: Instance) -> Instance:
        """The instance with these resources and needs."""
        return replace(graph, resources=self.resources, needs=dict(sorted(self.needs.items())), cores=self.cores)
