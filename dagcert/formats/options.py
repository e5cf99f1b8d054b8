"""The options that say how to read a graph, and those that override what it says."""

import numbers
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple, TypedDict, get_args

from dagcert.errors import InputError, describe
from dagcert.formats.text import limits
from dagcert.formats.text.amounts import Amount, read_quantity, subject
from dagcert.formats.text.files import StrPath
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_amount, read_rate
from dagcert.solver.resources import CORES

Format = Literal[
    "native",
    "stg",
    "wfformat",
    "dax",
    "dot",
    "graphml",
    "saga",
    "hyperdag",
    "csv",
    "edges",
    "gxl",
    "matrix",
    "tgff",
    "psplib",
    "patterson",
    "jobshop",
    "fjsp",
]
Number = Fraction | Decimal | float | str
Machines = int | str | Mapping[str, Number] | Iterable[Number]
Resources = str | Mapping[str, Number] | Iterable[str]

ONE_HOST = "h0"  # the name of a host of all machines

_GROUP = re.compile(r"([0-9]+)\s*[xX×*](.*)|(.+)=(.*)")
_HOSTS = re.compile(r"(?:([0-9]{1,9})\s*[xX×*]|(.+)=)\s*([0-9]{1,9})(?:\s*[xX×*](.*))?")
_HOST_FORMS = "write hosts x cores (4x16), with the cores' speed (4x16x2.5), or with names (big=16x2,small=4)"
_FORMS = "write a count (8), counts with speeds (4x1,2x2.5) or names with speeds (cpu=1,gpu=2.5)"


class GraphOptions(TypedDict, total=False):
    """The keyword arguments of `dagcert.load`."""

    format: Format | None
    machines: Machines | None
    hosts: str | None
    resources: Resources | None
    host_resources: Resources | None
    times: StrPath | None
    links: StrPath | None
    delay: Number | None
    bandwidth: Number | None
    latency: Number | None
    encoding: str | None
    negative_as_zero: bool
    size_attribute: str | None


class Capacity(NamedTuple):
    """How much there is of a resource, as it is stated. `hosts` has the exceptions."""

    amount: Amount
    per_host: bool
    hosts: Mapping[str, Amount]

    @property
    def option(self) -> str:
        """The option that states such a capacity."""
        return "--host-resource" if self.per_host else "--resource"


@dataclass(frozen=True)
class Overrides:
    """What the caller says about the sizes, the machines, the delays and the resources, in place of the file."""

    speeds: Mapping[str, Fraction] | None = None
    delay: Fraction | None = None
    bandwidth: Fraction | None = None
    latency: Fraction | None = None
    negative_as_zero: bool = False
    size_attribute: str | None = None
    hosts: Mapping[str, str] | None = None  # of each machine
    times: StrPath | None = None
    links: StrPath | None = None
    encoding: str | None = field(default=None, compare=False)
    capacities: Mapping[str, Capacity] = field(default_factory=dict)

    @property
    def machines_option(self) -> str:
        """The option that gives the machines."""
        return "--hosts" if self.hosts else "--machines"

    @property
    def transfers_option(self) -> str | None:
        """The option that takes the place of the file's links and delays, if one does."""
        given = {"--links": self.links, "--bandwidth": self.bandwidth, "--delay": self.delay}
        return next((option for option, value in given.items() if value is not None), None)


def read_overrides(options: GraphOptions) -> Overrides:
    """Validate the options."""
    if unknown := options.keys() - GraphOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if (kind := options.get("format")) not in (None, *get_args(Format)):
        raise InputError(f"the format is {kind!r}; choose one of {', '.join(get_args(Format))}")
    machines, delay = options.get("machines"), options.get("delay")
    bandwidth, latency = options.get("bandwidth"), options.get("latency")
    if delay is not None and (bandwidth is not None or latency is not None):
        raise InputError("--delay fixes every delay, and --bandwidth and --latency derive them; give one or the other")
    if (attribute := options.get("size_attribute")) is not None and not (isinstance(attribute, str) and attribute):
        raise InputError(f"--size-attribute is {describe(attribute)}; write a name as text")
    times, links = options.get("times"), options.get("links")
    for option, path in (("--times", times), ("--links", links)):
        if path is not None and not isinstance(path, str | os.PathLike):
            raise InputError(f"{option} is {describe(path)}; give the path of a table")
    if delay is not None and links is not None:
        raise InputError("--delay fixes every delay, and --links derives them; give one or the other")
    speeds, hosts = None if machines is None else read_machines(machines, "--machines"), None
    if options.get("hosts") is not None:
        speeds, hosts = _read_hosts(options.get("hosts"), speeds)
    return Overrides(
        speeds,
        None if delay is None else read_amount(delay, "--delay"),
        None if bandwidth is None else read_rate(bandwidth, "--bandwidth"),
        None if latency is None else read_amount(latency, "--latency"),
        options.get("negative_as_zero", False),
        attribute,
        hosts,
        times,
        links,
        options.get("encoding"),
        read_capacities(options),
    )


def read_capacities(options: GraphOptions) -> dict[str, Capacity]:
    """The resources of --resource and --host-resource."""
    capacities: dict[str, Capacity] = {}
    for option, value in (("--resource", options.get("resources")), ("--host-resource", options.get("host_resources"))):
        for written, amount in _named_amounts(value, option):
            if (name := read_resource_name(written, option)) in capacities:
                raise InputError(f"{option}: the resource name {name!r} is repeated; give each resource one capacity")
            if subject(name) == CORES:
                raise InputError(f"{option}: {name!r} means a job's cores; give them with --machines or --hosts")
            capacities[name] = Capacity(read_quantity(amount, name, f"{option} {name}"), option != "--resource", {})
    if len(capacities) > limits.RESOURCES:
        raise InputError(f"the options give more than the limit of {limits.RESOURCES:,} resources; use fewer")
    return capacities


def _named_amounts(value: object, option: str) -> list[tuple[object, object]]:
    """From a mapping, or from one or more texts such as "link=2" and "link=2,licence=1"."""
    if value is None or isinstance(value, Mapping):
        return list((value or {}).items())
    pairs: list[tuple[object, object]] = []
    for text in value if isinstance(value, Iterable) and not isinstance(value, str) else [value]:
        for part in text.split(",") if isinstance(text, str) else [""]:
            name, equals, amount = part.rpartition("=")
            if not equals:
                raise InputError(
                    f"{option} is {describe(text)}; write a name and a capacity, as in link=2 or memory=8GB"
                )
            pairs.append((name.strip(), amount))
    return pairs


def read_resource_name(value: object, place: str) -> str:
    """Any name but that of the cores."""
    if (name := read_name(value, f"{place}: the resource's name")) == CORES:
        remedy = "give the cores with --machines or --hosts, or rename the resource"
        raise InputError(f"{place}: the name {CORES!r} is reserved for a host's number of machines; {remedy}")
    return name


def _read_hosts(value: object, machines: dict[str, Fraction] | None) -> tuple[dict[str, Fraction], dict[str, str]]:
    """Each core's speed and host, from a text such as "4x16". The cores are the `machines`, if those are given."""
    cores: list[tuple[str, str | None]] = []
    names: set[str] = set()
    for part in value.split(",") if isinstance(value, str) else [""]:
        if not (match := _HOSTS.fullmatch(part.strip())) or not (count := int(match[1] or 1)) * int(match[3]):
            raise InputError(f"--hosts is {describe(str(value))}; {_HOST_FORMS}")
        if len(cores) + count * int(match[3]) > limits.MACHINES:
            raise InputError(f"--hosts gives more than the limit of {limits.MACHINES:,} machines; use fewer")
        for _ in range(count):
            if (name := read_name(match[2].strip(), "--hosts: a name") if match[2] else f"h{len(names)}") in names:
                raise InputError(f"--hosts: the host name {name!r} is repeated; give each host its own name")
            names.add(name)
            cores += [(name, match[4])] * int(match[3])
    if machines is None:
        machines = read_machines([1 if speed is None else speed for _, speed in cores], "--hosts")
    elif any(speed is not None for _, speed in cores):
        raise InputError("--hosts and --machines both give speeds; leave them out of --hosts")
    elif len(machines) != len(cores):
        raise InputError(f"--hosts has {len(cores)} cores, and --machines {len(machines)} machines; make them agree")
    return machines, {machine: host for machine, (host, _) in zip(machines, cores, strict=True)}


def numbered(count: int) -> tuple[str, ...]:
    """The names of machines that nobody named."""
    return tuple(f"m{index}" for index in range(count))


def read_machines(value: object, what: str) -> dict[str, Fraction]:
    """Speeds by name, from a count, a text such as "4x1,2x2.5", a list of speeds or a mapping of names to speeds."""
    groups: list[tuple[object, int, object]]  # a name or None, a count and a speed
    if isinstance(value, str | numbers.Integral):
        groups = _groups(str(value).strip(), what)
    elif isinstance(value, Mapping):
        groups = [(name, 1, speed) for name, speed in value.items()]
    elif isinstance(value, Iterable):
        groups = [(None, 1, speed) for speed in value]
    else:
        raise InputError(f"{what} is {describe(value)}; {_FORMS}")
    total = sum(count for _, count, _ in groups)
    if total > limits.MACHINES:
        raise InputError(f"{what} gives more than the limit of {limits.MACHINES:,} machines; use fewer")
    if total == 0:
        raise InputError(f"{what} gives no machine; {_FORMS}")
    speeds: dict[str, Fraction] = {}
    spare = numbered(total)
    for name, count, written in groups:
        speed = read_rate(written, f"{what}: a speed")
        for _ in range(count):
            machine = spare[len(speeds)] if name is None else read_name(name, f"{what}: a name")
            if machine in speeds:
                raise InputError(f"{what}: the machine name {machine!r} is repeated; give each machine its own name")
            speeds[machine] = speed
    return speeds


def _groups(text: str, what: str) -> list[tuple[object, int, object]]:
    groups: list[tuple[object, int, object]] = []
    for part in [f"{text}x1"] if text.isascii() and text.isdigit() else text.split(","):
        if not (match := _GROUP.fullmatch(part.strip())):  # a bare number in a list: a count, a speed or decimals?
            raise InputError(f"{what} is {describe(text)}; {_FORMS}")
        name, equals, speed = part.rpartition("=")
        groups.append((name.strip(), 1, speed) if equals else (None, int(match[1].lstrip("0")[:9] or 0), match[2]))
    return groups
