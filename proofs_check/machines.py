"""The machines of an instance, and the links between them."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from .document import Node
from .meter import charge, fraction

MAX_MACHINES = 100_000


class Link(NamedTuple):
    """A result takes its delay + latency + data · slowness, where `slowness` is 1 / bandwidth."""

    latency: Fraction
    slowness: Fraction


def numbered(keys: Iterable[Hashable]) -> list[int]:
    """A number for each key, the same for equal keys, counting up from 0."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


class Machines:
    """Each machine's name, speed, kind (empty if it has none) and host. One that names no host has its own."""

    def __init__(self, node: Node, version: int) -> None:
        self.index: dict[str, int] = {}
        self.speeds: list[Fraction] = []
        self.kinds: list[str] = []
        hosts: list[str | int] = []
        for item in node.items():
            entry = item.fields("name speed") if version == 1 else item.fields("name", "speed kind host")
            if (name := entry["name"].text()) in self.index:
                item.reject(f"the name {name!r} is repeated", "instance")
            if len(hosts) == MAX_MACHINES:
                node.reject(f"more than {MAX_MACHINES:,} entries", "limit")
            self.index[name] = len(hosts)
            self.speeds.append(entry["speed"].at_least(0, "instance") if "speed" in entry else fraction(1))
            self.kinds.append(entry["kind"].text() if "kind" in entry else "")
            hosts.append(entry["host"].text() if "host" in entry else len(hosts))
        if not all(self.speeds):
            node.reject("a speed is 0", "instance")
        self.names, self.host = list(self.index), numbered(hosts)
        for name, kind in zip(self.names, self.kinds, strict=True):
            if kind in self.index and kind != name:
                node.reject(f"the kind {kind!r} is also the name of another machine", "instance")
        self._labels = {*self.names, *self.kinds} - {""}

    def label(self, text: str, node: Node) -> str:
        """A machine's name or a kind, which must exist."""
        if text not in self._labels:
            node.reject(f"{text!r} is neither a machine nor a kind", "instance")
        return text

    def seen_through(self, labels: set[str]) -> list[tuple[str, str]]:
        """Each machine's name and kind, each replaced by "" unless it is among the labels."""
        pairs = zip(self.names, self.kinds, strict=True)
        return [(name if name in labels else "", kind if kind in labels else "") for name, kind in pairs]


class Network:
    """The machines of one site have the same links. `crossings` has the index in `links` for each sending site and
    receiving site, unless all their machines share one host. With no crossing at all, `links` has just the default.
    """

    def __init__(self, fields: dict[str, Node], machines: Machines, carries_data: bool) -> None:
        self.host = machines.host
        self.shares_hosts = len(set(self.host)) < len(self.host)
        entries = _link_entries(fields["links"], machines) if "links" in fields else {}
        keys = machines.seen_through({label for ends in entries for label in ends})
        self.site, sites = numbered(keys), list(dict.fromkeys(keys))
        self.sole_host = self.sole_hosts(self.site, len(sites))
        default = _stated_link(fields)
        stated: dict[tuple[str, str] | None, int] = {}  # the index in `links` of each entry that is used
        self.crossings: dict[tuple[int, int], int] = {}
        charge(40 * len(sites) ** 2)
        for sender, (name, kind) in enumerate(sites):
            for receiver, (other_name, other_kind) in enumerate(sites):
                if self.sole_host[sender] is None or self.sole_host[sender] != self.sole_host[receiver]:
                    order = (name, other_name), (other_name, name), (kind, other_kind), (other_kind, kind)
                    ends = next((ends for ends in order if ends in entries), None)
                    self.crossings[sender, receiver] = stated.setdefault(ends, len(stated))
        parts = [default | entries[ends] if ends else default for ends in stated]
        if carries_data and any("slowness" not in part for part in parts):
            fields["machines"].reject("an edge has data, but some two machines have no bandwidth", "instance")
        self.links = [Link(*(part.get(key, fraction(0)) for key in Link._fields)) for part in parts or [default]]

    def sole_hosts(self, groups: Sequence[int], count: int) -> list[int | None]:
        """Given each machine's group: for each group its one host, or None if it spans several."""
        hosts: list[set[int]] = [set() for _ in range(count)]
        for group, host in zip(groups, self.host, strict=True):
            hosts[group].add(host)
        return [own.pop() if len(own) == 1 else None for own in hosts]

    def link(self, sender: int, receiver: int) -> int | None:
        """The index of the link from one machine to another, or None within a host."""
        if self.host[sender] == self.host[receiver]:
            return None
        return self.crossings[self.site[sender], self.site[receiver]]


def _stated_link(fields: dict[str, Node]) -> dict[str, Fraction]:
    """Those of latency and slowness that an object states."""
    parts = {"latency": fields["latency"].at_least(0, "instance")} if "latency" in fields else {}
    if "bandwidth" not in fields:
        return parts
    if fields["bandwidth"].value == "inf":
        return parts | {"slowness": fraction(0)}
    if not (bandwidth := fields["bandwidth"].at_least(0, "instance")):
        fields["bandwidth"].reject("a bandwidth is 0", "instance")
    return parts | {"slowness": 1 / bandwidth}


def _link_entries(node: Node, machines: Machines) -> dict[tuple[str, str], dict[str, Fraction]]:
    entries = {}
    for item in node.items(empty=True):
        entry = item.fields("from to", "bandwidth latency")
        sender, receiver = (machines.label(entry[key].text(), entry[key]) for key in ("from", "to"))
        if (sender, receiver) in entries:
            item.reject("the link is repeated", "instance")
        entries[sender, receiver] = _stated_link(entry)
    return entries
