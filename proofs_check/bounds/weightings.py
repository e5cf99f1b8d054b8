"""Weightings: a weight for each job, and a capacity that the jobs which run at one moment never outweigh.

The energy and price rules hold with such a capacity in place of the machines, if each job counts by its weight. The
plainest weights are the needs of one resource. Others see what does not fit together: where there are 10 of memory, two
jobs that need 6 can each be given the whole capacity.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from operator import le, sub
from typing import NamedTuple

from ..clock import in_common_units
from ..document import Node
from ..meter import charge, charge_kept
from ..problem import Problem
from ..resources import Limit

Amounts = tuple[int, ...]  # one for each of some limits


class Weighting(NamedTuple):
    """In any valid schedule, different jobs that run at one moment weigh at most `capacity` together."""

    weight: Callable[[int], int]
    capacity: int
    resources: Sequence[str]


def heaviest(items: Sequence[tuple[Amounts, int]], capacities: Amounts) -> int:
    """The most that some of the items weigh, if their needs together fit the capacities. The items are sorted.

    For each room that a choice among the items so far leaves, only its heaviest is kept.
    """
    choices, longest = [(capacities, 0)], max(*capacities, sum(weight for _, weight in items))
    for (needs, weight), repeats in groupby(items):
        for _ in repeats:
            charge_kept((3 + len(needs)) * (len(choices) + 1), longest)
            more = [(tuple(map(sub, room, needs)), own + weight) for room, own in choices if all(map(le, needs, room))]
            before, choices = choices, [max(same) for _, same in groupby(sorted(choices + more), key=lambda c: c[0])]
            if choices == before:  # and so it will be for the further items of this sort
                break
    return max(weight for _, weight in choices)


def packed_capacity(limits: Sequence[Limit], weights: dict[int, int], hosts: int) -> int:
    """The heaviest set that fits the limits; and if one of these is per host, the sum of that over the hosts."""
    charge((10 + 3 * len(limits)) * (len(weights) + hosts))
    items = sorted((tuple(limit.need(job) for limit in limits), weight) for job, weight in weights.items())
    scopes = range(hosts if any(limit.per_host for limit in limits) else 1)
    sorts = sorted(tuple(limit.capacities[host * limit.per_host] for limit in limits) for host in scopes)
    return sum(len(list(same)) * heaviest(items, capacities) for capacities, same in groupby(sorts))


def read_weighting(node: Node, problem: Problem) -> Weighting:
    """Without "weights", those are the needs of the one resource, and the capacity is all that there is of it."""
    fields = node.fields("resources", "weights")
    charge(5 * len(problem.limits) + len(problem.machines))
    places = fields["resources"].names({limit.name: place for place, limit in enumerate(problem.limits)})
    limits = [problem.limits[place] for place in places]
    names = [limit.name for limit in limits]
    if "weights" not in fields:
        fields["resources"].items(length=1)
        return Weighting(limits[0].need, sum(limits[0].capacities), names)
    stated = fields["weights"].members()
    for unknown in sorted(stated.keys() - problem.job_index.keys()):
        stated[unknown].reject("there is no such job")
    wholes, _ = in_common_units([weight.at_least(0, "negative-multiplier") for weight in stated.values()])
    weights = Counter(dict(zip(map(problem.job_index.__getitem__, stated), wholes, strict=True)))
    return Weighting(weights.__getitem__, packed_capacity(limits, weights, len(problem.platform.host_names)), names)


class Weightings:
    """The weightings that an entry lists. `used` has the resources of those that its rules have named."""

    def __init__(self, node: Node | None, problem: Problem) -> None:
        self._listed = [read_weighting(item, problem) for item in node.items()] if node else []
        self.used: dict[str, None] = {}

    def named(self, evidence: dict[str, Node]) -> Weighting | None:
        """The one that a piece of evidence names by its place in the list, if any."""
        if "weighting" not in evidence:
            return None
        if not self._listed:
            evidence["weighting"].reject("the entry lists no weightings")
        weighting = self._listed[evidence["weighting"].index(len(self._listed))]
        charge(len(weighting.resources))
        self.used |= dict.fromkeys(weighting.resources)
        return weighting
