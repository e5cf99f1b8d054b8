"""The bound by cases: lags on both sides, and then cases on the whole schedule.

Heads and tails let each job sit wherever suits it best, though it cannot be near all of its neighbours at once. A proof
by cases takes that freedom from a few jobs: it goes through the hosts on which they may run, and refutes each.

Without duplication this is first done locally, to raise heads, and on the reversed graph to raise tails; see `lags.py`.
Then ever later deadlines are refuted for the whole graph. The checker must replay a proof, so each is trimmed, and a
costly one is given up unless it gains much.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.cases.grid_arrays import GridArrays
from dagcert.certify.bounds.cases.lags import Lags, highest
from dagcert.certify.bounds.cases.refutation import Refutation, tree_document, trimmed
from dagcert.certify.bounds.cases.region import Region, Unproved, WorkCounter, case_work
from dagcert.certify.bounds.grid import Grid, Windows
from dagcert.certify.documents import Document
from dagcert.solver.arrays import Ints
from dagcert.solver.budget import Budget

# In inner steps, at normal effort on a small graph:
LAG_WORK, CASE_WORK, TRIM_WORK = 2e8, 3e8, 2e8
CHECK_WORK = 2.5e7  # what a proof may cost the checker, at any effort
DEPTH, MOST_POOLS = 16, 16
PRECISION = 1000  # gains below this part of the makespan are not sought, but for the last step
SIDES = ("head_lags", "tail_lags")


class Found(NamedTuple):
    """A bound in ticks, the jobs that it is about, and the further keys of its entry."""

    ticks: int
    jobs: list[int]
    evidence: Document


def worth(known: int, found: int, high: int) -> float:
    """The share of the checker's work that a gain may take: all for a proof of optimality, and little for a trifle."""
    return 1.0 if found >= high else min(1.0, 0.08 + 8 * ((found - known) / high))


def affordable(grid: Grid, budget: Budget) -> bool:
    """Whether the work allows a few dozen cases on the whole schedule."""
    jobs, edges, zones = len(grid.work), len(grid.instance.edges), len(grid.counts) + 1
    return zones <= MOST_POOLS + 1 and 20 * case_work(jobs, edges, zones) <= CASE_WORK * _allowance(jobs, budget)


def _allowance(jobs: int, budget: Budget) -> float:
    return min(budget.allowance(jobs), 4 * budget.effort)


class Cases:
    """Holds the lags, which are for any deadline. `windows` has the heads and tails that they give."""

    def __init__(self, windows: Windows, mirror: Grid | None, longest: int, budget: Budget) -> None:
        """`mirror` is the reversed grid if each job runs once. No deadline above `longest` is of interest."""
        grid, self.allowance = windows.grid, _allowance(len(windows.jobs), budget)
        self.arrays, self.plain = GridArrays(grid, windows.heads, longest), windows
        self.edges, self.sides = self.arrays.edges, list[Lags]()
        if mirror is None:
            chosen = grid.tails(grid.instance.order, grid.zones, {}).successors
            number = self.arrays.number
            successors = np.array([number[chosen[job]] if chosen[job] >= 0 else -1 for job in self.arrays.order])
            self.edges = self.edges[successors[self.edges[:, 0]] == self.edges[:, 1]]
        elif len(self.edges):
            self.sides = [Lags(grid, windows.heads, longest), Lags(mirror, windows.tails, longest)]
            self.sides[0].run(counter := WorkCounter(0, LAG_WORK * self.allowance), budget)
            if counter.done < counter.limit / 2:
                self.sides[1].run(counter, budget)
        margins = [windows.heads, windows.tails]
        for index, side in enumerate(self.sides):
            rows = zip(margins[index], side.arrays.exact(side.heads), strict=True)
            margins[index] = [list(map(max, old, new)) for old, new in rows]
        self.windows = windows._replace(heads=margins[0], tails=margins[1])

    @property
    def has_lags(self) -> bool:
        """Whether any head or tail was raised."""
        return any(side.claims for side in self.sides)

    def lags(self, needed: Sequence[Sequence[int]], share: float) -> Document | None:
        """The keys that prove some jobs' heads and some jobs' tails, unless they take over a share of the check."""
        keys, cost, counter = {}, 0.0, WorkCounter(0, TRIM_WORK * self.allowance)
        for key, side, jobs in zip(SIDES, self.sides, needed, strict=False):
            raised = np.any(side.heads > side.plain, axis=1).tolist()
            if claims := side.support([number for job in jobs if raised[number := side.arrays.number[job]]], counter):
                keys[key] = [side.document(claim) for claim in claims]
                cost += sum(claim.cost(side.arrays) for claim in claims)
        return keys if cost <= share * self._check_work else None

    @property
    def _check_work(self) -> float:
        return CHECK_WORK * max(1, len(self.arrays.order) / 400)

    def _margins(self, windows: Windows) -> tuple[Ints, Ints]:
        return self.arrays.coarse(windows.heads), self.arrays.coarse(windows.tails)

    def bound(self, known: int, high: int, budget: Budget, share: float = 1.0) -> Found | None:
        """The best bound above `known`, up to `high`, whose proof the checker can afford."""
        arrays, counter = self.arrays, WorkCounter(0, CASE_WORK * self.allowance * share)
        region = Region(arrays, np.arange(len(arrays.order)), self.edges, counter)
        heads, tails = self._margins(self.windows)
        proofs: list[tuple[int, Refutation]] = []

        def refute(latest: int) -> Refutation | None:
            windows, limit = np.stack([heads, latest - tails]), counter.limit
            counter.limit = counter.done + (limit - counter.done) / 2
            try:
                tree = region.search(region.start(windows, None), 0 if budget.over else DEPTH)
            except Unproved:
                return None
            finally:
                counter.limit = limit
            proofs.append((latest, Refutation(region.members, region.edges, windows, None, tree)))
            return proofs[-1][1]

        low, top = max(known, max(self.windows.paths())) >> arrays.shift, high >> arrays.shift
        reached, _ = highest(refute, low, top, step := top // PRECISION + 1) or (low, None)
        if 0 < top - reached <= 2 * step:
            refute(top - 1)
        for latest, proof in proofs[:-4:-1]:
            if found := self._written(latest, proof, worth(known, latest + 1 << arrays.shift, high)):
                return found
        return None

    def _written(self, latest: int, proof: Refutation, share: float) -> Found | None:
        arrays, (heads, tails) = self.arrays, self._margins(self.plain)
        plain = heads, latest - tails
        proof = trimmed(proof, plain, arrays, WorkCounter(0, TRIM_WORK * self.allowance / 2))
        needed = [[arrays.order[job] for job in proof.needs(side, margins)] for side, margins in enumerate(plain)]
        if (lags := self.lags(needed, share - proof.cost(arrays) / self._check_work)) is None:
            return None
        jobs = [arrays.order[job] for job in proof.members.tolist()]
        return Found(latest + 1 << arrays.shift, jobs, {"proof": tree_document(proof.tree, arrays), **lags})
