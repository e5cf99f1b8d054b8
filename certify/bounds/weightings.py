"""Weightings, by which the rules for machines hold for resources too.

A weighting gives each job a weight, and has a capacity that the jobs which run at one moment never outweigh. Jobs then
need their weight times their time, out of the capacity times the time that there is. Each resource gives a plain one.
For a set of jobs that matters, `mixes.py` may find a stronger one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import gcd, prod
from operator import le, sub

import numpy as np

from dagcert.certify.bounds.grid import Grid
from dagcert.certify.bounds.mixes import Mixes
from dagcert.certify.documents import Document
from dagcert.solver.arrays import Floats
from dagcert.solver.budget import Budget
from dagcert.solver.resources import Limit

LEVELS = 10**4  # stated weights are whole numbers up to this
# In the search for weights: the limits, the amounts of each, the rooms of a set of them, and the sorts of jobs.
MOST_LIMITS, MOST_AMOUNTS, MOST_ROOMS, MOST_SORTS = 4, 64, 5000, 70
LEAST_GAIN = 1.003  # by which stated weights must beat what is known
WORK = 1.2e8  # at normal effort, in rooms of the knapsack
CHECK_WORK = 6e5  # amounts that the checker's knapsacks may handle in all, at any effort


@dataclass(frozen=True, eq=False)
class Weighting:
    """`shares` has each job's weight over the capacity, for estimates. `document` states it in a certificate."""

    weights: Sequence[int]
    capacity: int
    shares: Floats
    document: Document

    def span(self, jobs: Iterable[int], times: Sequence[int]) -> int:
        """The least time from the first start of some jobs to their last end."""
        return -(-sum(self.weights[job] * times[job] for job in jobs) // self.capacity)


def _weighting(weights: Sequence[int], capacity: int, document: Document) -> Weighting:
    return Weighting(weights, capacity, np.array([min(weight, capacity) / capacity for weight in weights]), document)


def _step(limit: Limit) -> int:
    """The unit to which amounts are rounded down in the search for weights. If possible it divides all needs."""
    grain = gcd(*limit.needs) or 1
    return grain * max(1, -(-(max(limit.capacities) // grain) // MOST_AMOUNTS))


def _host_sorts(limits: Sequence[Limit]) -> list[tuple[tuple[int, ...], int]]:
    """The different capacities that hosts have, each with their number. Limits that all share make one host."""
    examples = {tuple(limit.scopes[machine] for limit in limits): machine for machine in range(len(limits[0].scopes))}
    return list(Counter(tuple(limit.capacity(machine) for limit in limits) for machine in examples.values()).items())


class Weightings:
    """Those that are known so far, and the work that is left for finding and checking more."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self._limits = grid, [limit for limit in grid.instance.contested if any(limit.capacities)]
        self.known = [_weighting(own.needs, sum(own.capacities), {"resources": [own.name]}) for own in self._limits]
        self._plain, self._work, self._check_work = list(self.known), 0.0, 0
        self._steps = {limit.name: _step(limit) for limit in self._limits}
        self._tried: set[frozenset[int]] = set()

    def improve(self, jobs: Sequence[int], span: int, budget: Budget, share: float) -> bool:
        """Look for weights by which these jobs need more than `span` ticks, within a share of the work that is left."""
        jobs = [job for job in jobs if self.grid.fastest[job]]
        if not self._limits or len(jobs) < 2 or frozenset(jobs) in self._tried:
            return False
        self._tried.add(frozenset(jobs))
        until, count = self._work + share * (WORK * budget.effort - self._work), len(self.known)
        for limits in self._choices(jobs):
            span = max(span, *(own.span(jobs, self.grid.fastest) for own in self.known))
            if self._work < until and not budget.over and (weights := self._weights(limits, jobs, span, until)):
                self._add(limits, weights, span)
        return len(self.known) > count

    def _choices(self, jobs: Sequence[int]) -> list[tuple[Limit, ...]]:
        """The largest sets of limits that the same machines share, and that have few rooms; the busiest first."""
        spans = [plain.span(jobs, self.grid.fastest) for plain in self._plain]
        loaded = sorted(zip(spans, self._limits, strict=True), key=lambda pair: -pair[0])
        busiest, choices = [limit for span, limit in loaded[:MOST_LIMITS] if span], []
        for scopes in dict.fromkeys(limit.scopes for limit in busiest):
            alike = [limit for limit in busiest if limit.scopes == scopes]
            sets = (own for size in range(len(alike), 0, -1) for own in combinations(alike, size))
            affordable = [own for own in sets if self._rooms(own) <= MOST_ROOMS]
            choices += [own for own in affordable if len(own) == len(affordable[0])]
        return choices

    def _rooms(self, limits: Sequence[Limit]) -> int:
        return prod(max(limit.capacities) // self._steps[limit.name] + 1 for limit in limits)

    def _weights(self, limits: Sequence[Limit], jobs: Sequence[int], span: int, until: float) -> dict[int, int]:
        """Whole weights for those of the jobs that get any. Amounts are rounded down to a few levels for this."""
        steps = [self._steps[limit.name] for limit in limits]
        sorts = defaultdict(list)
        for job in jobs:
            sorts[tuple(limit.needs[job] // step for limit, step in zip(limits, steps, strict=True))].append(job)
        times = {
            needs: self.grid.floats([sum(map(self.grid.fastest.__getitem__, own))])[0] for needs, own in sorts.items()
        }
        kept = sorted(filter(any, sorts), key=lambda needs: -times[needs] * sum(needs))[:MOST_SORTS]
        if not kept:
            return {}
        hosts = [
            (tuple(own // step for own, step in zip(each, steps, strict=True)), n) for each, n in _host_sorts(limits)
        ]
        mixes = Mixes(np.array(kept), [len(sorts[needs]) for needs in kept], hosts)
        found = mixes.weights(
            np.array([times[needs] for needs in kept]), LEAST_GAIN * self.grid.floats([span])[0], until - self._work
        )
        self._work += mixes.work
        wholes = [] if found is None else np.floor(found * (LEVELS / found.max()) + 1e-6).astype(int).tolist()
        return {job: weight for needs, weight in zip(kept, wholes, strict=False) if weight for job in sorts[needs]}

    def _add(self, limits: Sequence[Limit], weights: dict[int, int], span: int) -> None:
        """Keep the weights if they beat the span at their exact capacity, and the checker can afford to find that."""
        items = Counter((tuple(limit.needs[job] for limit in limits), weight) for job, weight in weights.items())
        capacity, work = 0, self._check_work
        for capacities, hosts in _host_sorts(limits):
            rooms = {capacities: 0}
            for (needs, weight), count in sorted(items.items()):
                for _ in range(count):
                    if (work := work + (3 + len(needs)) * (len(rooms) + 1)) > CHECK_WORK:
                        return
                    more = (
                        (tuple(map(sub, room, needs)), own + weight)
                        for room, own in rooms.items()
                        if all(map(le, needs, room))
                    )
                    if not (better := {room: own for room, own in more if own > rooms.get(room, -1)}):
                        break
                    rooms |= better
            capacity += hosts * max(rooms.values())
        if capacity:
            names = self.grid.instance.jobs
            stated = {
                "resources": [own.name for own in limits],
                "weights": {names[job]: weights[job] for job in sorted(weights)},
            }
            weighting = _weighting([weights.get(job, 0) for job in range(len(names))], capacity, stated)
            if weighting.span(weights, self.grid.fastest) > span:
                self.known.append(weighting)
                self._check_work = work


def listed(entry: Document) -> Document:
    """An entry in which it and its claims name their weightings by their places in its own list of them."""
    places: dict[Weighting, int] = {}

    def numbered(part: Document) -> Document:
        return part | {"weighting": places.setdefault(part["weighting"], len(places))} if "weighting" in part else part

    entry = numbered(entry | {side: list(map(numbered, entry[side])) for side in ("heads", "tails") if side in entry})
    return entry | {"weightings": [weighting.document for weighting in places]} if places else entry
