"""Links as users state them, and as the model looks them up.

The model and the checkers look for a link between two names, and then between two kinds. A link between a name and a
kind is therefore spelled out here, as one link by name for each machine of the kind.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from dagcert.errors import InputError, caution
from dagcert.formats.text import limits
from dagcert.solver.model import Instance
from dagcert.solver.network import Link

Ends = tuple[str, str]


def unresolved(instance: Instance) -> list[Ends]:
    """The links that join neither two names nor two kinds, and that the model therefore never finds."""
    names, kinds = set(instance.machines), set(instance.kinds)
    return [ends for ends in instance.links if not names.issuperset(ends) and not kinds.issuperset(ends)]


def spelled_out(instance: Instance, places: Mapping[Ends, str], source: str) -> Instance:
    """The same with links by name in place of each between a name and a kind. One that is listed by name stays."""
    mixed = dict.fromkeys(unresolved(instance))
    links = {ends: link for ends, link in instance.links.items() if ends not in mixed}
    members = _members(instance)
    if sum(len(members[sender]) * len(members[receiver]) for sender, receiver in mixed) > limits.SPELLED_LINKS:
        text = f"links between a name and a kind stand for more than the limit of {limits.SPELLED_LINKS:,} pairs"
        raise InputError(f"{source}: {text}; give machines with the same links one kind, and link the kinds")
    origins: dict[Ends, Ends] = {}
    for ends in mixed:
        for pair in product(members[ends[0]], members[ends[1]]):
            if pair[0] == pair[1] or pair in instance.links:
                continue
            rival = origins.setdefault(pair, ends)
            if links.setdefault(pair, instance.links[ends]) != instance.links[ends]:
                both = f"the links {_worded(rival)} and {_worded(ends)} differ, and both lead {_worded(pair)}"
                raise InputError(f"{places.get(ends, source)}: {both}; add a link between these two names")
    return replace(instance, links=links) if mixed else instance


def doubt_inner_links(instance: Instance, places: Mapping[Ends, str], source: str) -> None:
    """Warn of links that would take time, but lie within a machine or a host."""
    host = dict(zip(instance.machines, instance.hosts, strict=False))
    hosts = {label: {host.get(name) or (name,) for name in names} for label, names in _members(instance).items()}
    inner = [
        (sender, receiver)
        for (sender, receiver), link in instance.links.items()
        if len(hosts[sender]) == 1 and hosts[sender] == hosts[receiver] and _takes_time(link)
    ]
    if inner:
        link = f"{places.get(inner[0], source)}: the link {_worded(inner[0])} has no effect ({len(inner)} in all)"
        caution(f"{link}, since a transfer within a machine or a host takes no time; remove it, or part the hosts")


def doubt_stored_links(instance: Instance, places: Mapping[Ends, str], source: str) -> None:
    """A certificate means what the checker reads in it, so its links are not spelled out."""
    if mixed := unresolved(instance):
        link = f"{places.get(mixed[0], source)}: the link {_worded(mixed[0])} joins a name and a kind"
        caution(f"{link}, which has no effect in a certificate; to make it count, add --instance GRAPH")


def _members(instance: Instance) -> dict[str, dict[str, None]]:
    """The machines that each name or kind stands for."""
    members: dict[str, dict[str, None]] = defaultdict(dict)
    for machine, name in enumerate(instance.machines):
        members[name][name] = members[instance.kind(machine) or name][name] = None
    return members


def _takes_time(link: Link) -> bool:
    return bool(link.latency or link.slowness)


def _worded(ends: Ends) -> str:
    return f"from {ends[0]!r} to {ends[1]!r}"
