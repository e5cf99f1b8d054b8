"""How results travel: which machines share a host, and which link joins two that do not."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

ZERO = Fraction(0)


class Link(NamedTuple):
    """A link as it is stated: None is left out. `slowness` is 1 / bandwidth, and 0 for an infinite one."""

    latency: Fraction | None = None
    slowness: Fraction | None = None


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

    A machine that names no host has one of its own. In the plain case there is one site.
    """

    def __init__(
        self,
        machines: Sequence[str],
        kinds: Sequence[str | None],
        hosts: Sequence[str | None],
        links: Mapping[tuple[str, str], Link],
        default: Link,
    ) -> None:
        self._links, self._default = links, default
        self.host = numbered([index if host is None else host for index, host in enumerate(hosts)])
        named = {end for ends in links for end in ends}
        keys = [
            (name if name in named else "", kind if kind and kind in named else "")
            for name, kind in zip(machines, kinds, strict=True)
        ]
        self.site = numbered(keys)
        self._keys = list(dict.fromkeys(keys))
        self.sites, self.hosts = len(self._keys), max(self.host) + 1

    @property
    def has_shared_hosts(self) -> bool:
        """Whether some two machines share a host."""
        return self.hosts < len(self.host)

    def _resolved(self, sender: tuple[str, str], receiver: tuple[str, str]) -> Link:
        """The first entry by names, by names reversed, by kinds, by kinds reversed; filled in from the default."""
        pairs = [pair for ends in zip(sender, receiver, strict=True) for pair in (ends, ends[::-1])]
        latency, slowness = next((self._links[pair] for pair in pairs if pair in self._links), Link())
        return Link(
            (self._default.latency if latency is None else latency) or ZERO,
            self._default.slowness if slowness is None else slowness,
        )

    @cached_property
    def crossings(self) -> dict[tuple[int, int], Link]:
        """The link from one site to another, or to itself, wherever these have machines on two different hosts."""
        hosts = defaultdict(set)
        for site, host in zip(self.site, self.host, strict=True):
            hosts[site].add(host)
        return {
            (sender, receiver): self._resolved(self._keys[sender], self._keys[receiver])
            for sender in range(self.sites)
            for receiver in range(self.sites)
            if len(hosts[sender]) > 1 or hosts[sender] != hosts[receiver]
        }

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The different links between hosts. With one host there is none, and the default stands in."""
        return tuple(dict.fromkeys(self.crossings.values())) or (self._resolved(("", ""), ("", "")),)

    def link(self, sender: int, receiver: int) -> Link | None:
        """The link from one machine to another, or None within a host."""
        if self.host[sender] == self.host[receiver]:
            return None
        return self.crossings[self.site[sender], self.site[receiver]]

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
