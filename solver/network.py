"""How results travel: which machines share a host, and which link joins two that do not."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

ZERO = Fraction(0)
NAME, KIND, DEFAULT = range(3)  # the levels at which a link is stated; the first that applies counts

Rule = tuple[int, str, str]  # a level, and the labels of a sender and a receiver at that level
Groups = Sequence[Iterable[int]]  # of machines


class Link(NamedTuple):
    """A link as it is stated: None is left out. `slowness` is 1 / bandwidth, and 0 for an infinite one."""

    latency: Fraction | None = None
    slowness: Fraction | None = None

    def filled_from(self, default: "Link") -> "Link":
        """With the default's parts where this link has none. A latency that neither states is 0."""
        latency = default.latency if self.latency is None else self.latency
        return Link(latency or ZERO, default.slowness if self.slowness is None else self.slowness)


class Cargo(NamedTuple):
    """What an edge carries between hosts."""

    delay: Fraction
    data: Fraction

    def over(self, link: Link) -> Fraction:
        """The transfer: delay + latency + data / bandwidth."""
        return self.delay + (link.latency or 0) + self.data * (link.slowness or 0)


def numbered(keys: Sequence[object]) -> tuple[int, ...]:
    """A number for each key, the same for equal keys, counting up in order of first appearance."""
    numbers: dict[object, int] = {}
    return tuple(numbers.setdefault(key, len(numbers)) for key in keys)


class Network:
    """Each machine's host and site, as numbers. The machines of one site have the same links.

    A machine that names no host has one of its own. In the plain case there is one site. `labels` has each site's
    label at every level, empty unless a link names it, and `rules` the links in the order in which they apply.
    """

    def __init__(
        self,
        machines: Sequence[str],
        kinds: Sequence[str | None],
        hosts: Sequence[str | None],
        links: Mapping[tuple[str, str], Link],
        default: Link,
    ) -> None:
        self.host = numbered([index if host is None else host for index, host in enumerate(hosts)])
        named = {end for ends in links for end in ends}
        labels = [
            (name if name in named else "", kind if kind and kind in named else "", "")
            for name, kind in zip(machines, kinds, strict=True)
        ]
        self.site, self.labels = numbered(labels), list(dict.fromkeys(labels))
        self.sites, self.hosts = len(self.labels), max(self.host) + 1
        either_way = {(receiver, sender): link for (sender, receiver), link in links.items()} | dict(links)
        rules = {(level, *ends): link for level in (NAME, KIND) for ends, link in either_way.items()}
        rules[DEFAULT, "", ""] = Link()
        self.rules = {rule: link.filled_from(default) for rule, link in rules.items()}

    @property
    def has_shared_hosts(self) -> bool:
        """Whether some two machines share a host."""
        return self.hosts < len(self.host)

    def between_sites(self, sender: int, receiver: int) -> Link:
        """The link from a machine of one site to a machine of another, if their hosts differ."""
        rules = zip((NAME, KIND, DEFAULT), self.labels[sender], self.labels[receiver], strict=True)
        return next(self.rules[rule] for rule in rules if rule in self.rules)

    def link(self, sender: int, receiver: int) -> Link | None:
        """The link from one machine to another, or None within a host."""
        if self.host[sender] == self.host[receiver]:
            return None
        return self.between_sites(self.site[sender], self.site[receiver])

    def _by_label(self, groups: Groups) -> dict[tuple[int, str], dict[int, Counter[int | None]]]:
        """For each level and label, the groups with such machines: how many on each host, and under None in all."""
        hosts: dict[tuple[int, str], dict[int, Counter[int | None]]] = defaultdict(lambda: defaultdict(Counter))
        for group, machines in enumerate(groups):
            for machine in machines:
                for level, label in enumerate(self.labels[self.site[machine]]):
                    hosts[level, label][group][self.host[machine]] += 1
                    hosts[level, label][group][None] += 1
        return hosts

    def between(self, senders: Groups, receivers: Groups) -> dict[tuple[int, int], list[Link]]:
        """For a sending and a receiving group, the links that join a machine of the one to another host's of the other.

        Pairs of machines are counted and not walked, since thousands of machines have millions of them. A rule
        applies to some pair if it covers more pairs than the rules before it have taken of those.
        """
        sending, receiving = self._by_label(senders), self._by_label(receivers)
        kinds = {name: kind for name, kind, _ in self.labels}
        taken: Counter[tuple[Rule, int, int]] = Counter()
        links = defaultdict(list)
        for rule, link in self.rules.items():
            level, sender, receiver = rule
            for (one, own), (other, others) in product(
                sending[level, sender].items(), receiving[level, receiver].items()
            ):
                at_home = sum(own[host] * others[host] for host in min(own, others, key=len) if host is not None)
                if pairs := own[None] * others[None] - at_home - taken[rule, one, other]:
                    links[one, other].append(link)
                    taken[(DEFAULT, "", ""), one, other] += pairs
                    if level == NAME:
                        taken[(KIND, kinds[sender], kinds[receiver]), one, other] += pairs
        return dict(links)

    @cached_property
    def by_site(self) -> list[list[int]]:
        """The machines of each site."""
        machines: list[list[int]] = [[] for _ in self.labels]
        for machine, site in enumerate(self.site):
            machines[site].append(machine)
        return machines

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The different links between hosts. With one host there is none, and the default stands in."""
        everyone = [range(len(self.host))]
        return tuple(dict.fromkeys(self.between(everyone, everyone).get((0, 0), [self.rules[DEFAULT, "", ""]])))

    def transfer_range(self, cargoes: Sequence[Cargo]) -> tuple[Fraction, Fraction]:
        """The least and the largest transfer of any of the cargoes between two machines; both 0 without any."""
        fastest: list[Link] = []  # the links that no other beats in both latency and bandwidth
        slowest: list[Link] = []
        rising = sorted(self.links, key=lambda link: (link.slowness or 0, link.latency or 0))
        for link in rising:
            fastest += [link] * (not fastest or (link.latency or 0) < (fastest[-1].latency or 0))
        for link in reversed(rising):
            slowest += [link] * (not slowest or (link.latency or 0) > (slowest[-1].latency or 0))
        least = min((cargo.over(link) for cargo in cargoes for link in fastest), default=ZERO)
        largest = max((cargo.over(link) for cargo in cargoes for link in slowest), default=ZERO)
        return ZERO if self.has_shared_hosts else least, largest
