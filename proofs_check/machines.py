"""The machines of an instance."""

from collections.abc import Hashable, Iterable
from fractions import Fraction

from .document import Node
from .meter import fraction

MAX_MACHINES = 100_000


def numbered(keys: Iterable[Hashable]) -> list[int]:
    """A number for each key, the same for equal keys, counting up from 0."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


class Machines:
    """Each machine's name, speed, kind (empty if it has none) and host. One that names no host has its own.

    `host` has a number per machine, and `host_names` a name per number: for a machine's own host, the machine's.
    """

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
        self.host_names = [self.names[host] if isinstance(host, int) else host for host in dict.fromkeys(hosts)]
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
