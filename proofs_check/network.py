"""The links between machines.

Few pairs of machines are stated, and most have the default. So nothing here walks all the pairs: the work follows the
number of stated links, like the file's size.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from .document import Node
from .machines import Machines, numbered
from .meter import charge, fraction

NAME, KIND, DEFAULT = range(3)  # the levels at which a link is stated; the first that applies counts


class Link(NamedTuple):
    """A result takes its delay + latency + data · slowness, where `slowness` is 1 / bandwidth."""

    latency: Fraction
    slowness: Fraction


class Network:
    """The machines of one site have the same links.

    `links` has the default and then each entry of the file. `rules` says which applies to a level, a sender's label and
    a receiver's. `used` has those that join some two machines on different hosts, or with one host just the default.
    """

    def __init__(self, fields: dict[str, Node], machines: Machines, carries_data: bool) -> None:
        self.host = machines.host
        self.shares_hosts = len(set(self.host)) < len(self.host)
        entries = _link_entries(fields["links"], machines) if "links" in fields else {}
        labels = machines.seen_through({label for ends in entries for label in ends})
        self.site, self.labels = numbered(labels), [(name, kind, "") for name, kind in dict.fromkeys(labels)]
        stated = {ends: link for link, ends in enumerate(entries, 1)}
        either_way = {(receiver, sender): link for (sender, receiver), link in stated.items()} | stated
        self.rules = {(level, *ends): link for level in (NAME, KIND) for ends, link in either_way.items()}
        self.rules[DEFAULT, "", ""] = 0
        default = _stated_link(fields)
        parts = [default, *(default | entry for entry in entries.values())]
        self.links = [Link(*(part.get(key, fraction(0)) for key in Link._fields)) for part in parts]
        used = self.among(range(len(self.host)))
        if carries_data and any("slowness" not in parts[link] for link in used):
            fields["machines"].reject("an edge has data, but some two machines have no bandwidth", "instance")
        self.used = used or [0]

    def between_sites(self, sender: int, receiver: int) -> int:
        """The index of the link from a machine of one site to a machine of another, if their hosts differ."""
        keys = zip((NAME, KIND, DEFAULT), self.labels[sender], self.labels[receiver], strict=True)
        return next(self.rules[key] for key in keys if key in self.rules) if len(self.links) > 1 else 0

    def link(self, sender: int, receiver: int) -> int | None:
        """The index of the link from one machine to another, or None within a host."""
        if self.host[sender] == self.host[receiver]:
            return None
        return self.between_sites(self.site[sender], self.site[receiver])

    def among(self, machines: Iterable[int]) -> list[int]:
        """The links that join some two of these machines."""
        return sorted(self.between([machines]).get((0, 0), ()))

    def between(self, groups: Sequence[Iterable[int]]) -> dict[tuple[int, int], set[int]]:
        """For a sending and a receiving group, the links that join a machine of the one to another host's of the other.

        A rule applies to some pair if it covers more pairs than the rules before it have taken of those.
        """
        hosts: dict[tuple[int, str], dict[int, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        sizes: Counter[tuple[int, str, int]] = Counter()
        for group, machines in enumerate(groups):
            for machine in machines:
                charge(30)
                for level, label in enumerate(self.labels[self.site[machine]]):
                    hosts[level, label][group][self.host[machine]] += 1
                    sizes[level, label, group] += 1
        kinds = {name: kind for name, kind, _ in self.labels}
        charge(len(kinds) + 5 * len(self.rules))
        taken: Counter[tuple[int, str, str, int, int]] = Counter()
        links = defaultdict(set)
        for (level, sender, receiver), link in self.rules.items():
            for (one, own), (other, others) in product(hosts[level, sender].items(), hosts[level, receiver].items()):
                charge(25 + 2 * len(fewer := min(own, others, key=len)))
                pairs = sizes[level, sender, one] * sizes[level, receiver, other]
                pairs -= sum(own[host] * others[host] for host in fewer) + taken[level, sender, receiver, one, other]
                if pairs:
                    links[one, other].add(link)
                    taken[DEFAULT, "", "", one, other] += pairs
                    if level == NAME:
                        taken[KIND, kinds[sender], kinds[receiver], one, other] += pairs
        return links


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
