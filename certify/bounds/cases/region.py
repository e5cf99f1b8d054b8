"""The search for a proof that some jobs cannot all keep their windows.

It is a depth-first search. A node narrows all windows along the edges, and is refuted if a job has none left or some
jobs overload their zones. Otherwise one job is pinned: to each host singled out so far, and to a further host in each
pool. Hosts that nothing has singled out are not told apart, so the branches do not grow with the machines. Jobs with
little slack and many edges are tried first, since pinning them narrows most.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.cases.grid_arrays import Branch, GridArrays, Hosts
from dagcert.certify.bounds.cases.windows import DEAD, ENDLESS, MOST_MASKS, OVERLOADED, Jobs, examine
from dagcert.solver.arrays import Ints

MOST_ZONES = 24
RIVALS = 3  # jobs that are tried before one is pinned


class Split(NamedTuple):
    """A job, and a proof for each of its cases."""

    job: int
    cases: Sequence["Tree"]


Tree = Split | list[int] | None  # None: some job has no window. A list: these jobs overload their zones.


class Node(NamedTuple):
    """A case that is not refuted: its hosts, windows, their number, and each job's slack."""

    hosts: Hosts
    state: Ints
    left: int
    slacks: Ints


Outcome = Node | list[int] | None  # of one case: it is open, or refuted as in a `Tree`


class Unproved(Exception):
    """The search found a case that it cannot refute, or ran out of work."""


@dataclass
class WorkCounter:
    """The work done so far, in inner steps, and where it must stop."""

    done: float = 0.0
    limit: float = np.inf
    whole: "WorkCounter | None" = None  # of which this is a share

    def add(self, work: float) -> None:
        """Count work, here and in the whole."""
        self.done += work
        if self.whole is not None:
            self.whole.add(work)

    def until(self, limit: float) -> "WorkCounter":
        """A share of this one, which stops when so much is done in all."""
        return WorkCounter(self.done, limit, self)


def case_work(jobs: int, edges: int, zones: int) -> int:
    """The steps that one case is counted as."""
    return 3000 + (jobs + edges) * zones * zones + 40 * jobs * zones


class Region:
    """Some jobs, by their rising numbers, and the edges among them that count."""

    def __init__(self, arrays: GridArrays, members: Ints, edges: Ints, counter: WorkCounter) -> None:
        self.arrays, self.members, self.counter = arrays, members, counter
        place = np.full(len(arrays.order), -1)
        place[members] = np.arange(len(members))
        edges = edges[slice(*np.searchsorted(edges[:, 0], [members[0], members[-1]]))]
        self.edges = edges[(place[edges[:, 0]] >= 0) & (place[edges[:, 1]] >= 0)]
        local = self.edges.copy()
        local[:, :2] = place[local[:, :2]]
        self.place, durations, works = place, arrays.durations[members], arrays.works[members]
        self.jobs = Jobs(durations, works, local, arrays.transfers, arrays.margin, arrays.lumps)
        self.degrees = 1 + np.bincount(local[:, :2].ravel(), minlength=len(members))
        self._scratch = np.empty((3, MOST_MASKS + 64), np.int64)
        counter.add(15_000 + 5 * len(edges) + len(place) // 4)

    def _examine(self, case: Branch, parent: Ints, job: int) -> Outcome:
        size, zones = len(self.members), len(case.layout.pools)
        state, facts = np.empty((3, size, zones), np.int64), np.empty((6, size), np.int64)
        self.counter.add(case_work(size, len(self.edges), zones))
        left = examine(self.jobs, case.layout, parent, job, case.allowed, state, facts, self._scratch)
        if left == OVERLOADED:
            overloading: list[int] = self.members[facts[5, : self._scratch[0, 0]]].tolist()
            return overloading
        return None if left == DEAD else Node(case.hosts, state, left, facts[5])

    def start(self, windows: Ints, first: tuple[int, int] | None) -> Outcome:
        """The case in which nothing is assumed, or just that a job runs in a pool. `windows` are by job and pool."""
        if first is None:
            return self._examine(Branch((), self.arrays.root, 0), windows, -1)
        return self._examine(self.arrays.cases(())[first[1]], windows, self.place[first[0]])

    def _children(self, node: Node, job: int, most: int) -> list[Outcome] | None:
        """The outcome of each case for a job, unless more than `most` are left open."""
        opens, closes, times = node.state[:, job].tolist()
        fitting = {zone for zone, time in enumerate(times) if opens[zone] + time <= closes[zone]}
        outcomes: list[Outcome] = []
        for case in reversed(self.arrays.cases(node.hosts)):
            outcomes.append(self._examine(case, node.state, job) if not fitting.isdisjoint(case.origins) else None)
            most -= isinstance(outcomes[-1], Node)
            if most < 0:
                return None
        return outcomes[::-1]

    def search(self, node: Outcome, depth: int, hints: Sequence[int] = ()) -> Tree:
        """Pin up to `depth` jobs, each time the one of a few that leaves least open. Raises `Unproved`."""
        if not isinstance(node, Node):
            return node
        if not depth or self.counter.done > self.counter.limit or node.state.shape[2] >= MOST_ZONES:
            raise Unproved
        tight = np.argsort(node.slacks / self.degrees, kind="stable")[:RIVALS].tolist()
        best, least = None, (MOST_ZONES, 0)
        for job in dict.fromkeys([*(self.place[hint] for hint in hints), *tight]):
            if node.slacks[job] >= ENDLESS:
                continue  # its host is settled
            if (outcomes := self._children(node, job, least[0] if depth > 1 else 0)) is not None:
                still_open = [outcome.left for outcome in outcomes if isinstance(outcome, Node)]
                if (len(still_open), sum(still_open)) < least:
                    best, least = (job, outcomes), (len(still_open), sum(still_open))
                if not still_open:
                    break
        if best is None:
            raise Unproved
        job, outcomes = best
        hardest = sorted(range(len(outcomes)), key=lambda case: -getattr(outcomes[case], "left", 0))
        proofs = {case: self.search(outcomes[case], depth - 1) for case in hardest}
        return Split(int(self.members[job]), [proofs[case] for case in range(len(outcomes))])

    def replay(self, node: Outcome, tree: Tree) -> Tree:
        """A proof with the same splits as the given one, or fewer. Raises `Unproved` if those are not enough."""
        if not isinstance(node, Node):
            return node
        if not isinstance(tree, Split) or self.place[tree.job] < 0:
            raise Unproved
        outcomes = self._children(node, self.place[tree.job], sum(isinstance(case, Split) for case in tree.cases))
        if outcomes is None:
            raise Unproved
        return Split(tree.job, [self.replay(*pair) for pair in zip(outcomes, tree.cases, strict=True)])
