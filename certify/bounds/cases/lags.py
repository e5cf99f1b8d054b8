"""Lags: heads that are raised by cases on where a join, and the forks before it, run.

Without duplication, the jobs between a fork and its join either queue on one host or pay for transfers. The other rules
allow a copy of the fork on every host, and so miss the transfer from it. Here the join is assumed to start by some
time, and a search over the hosts of a few forks refutes that. Joins are taken in order and the path rule passes each
gain on, so gains add up along a path.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from dagcert.certify.bounds.cases.forks import survey_ancestors
from dagcert.certify.bounds.cases.grid_arrays import GridArrays
from dagcert.certify.bounds.cases.refutation import Refutation, tree_document, trimmed
from dagcert.certify.bounds.cases.region import Region, Unproved, WorkCounter
from dagcert.certify.bounds.grid import Grid
from dagcert.certify.documents import Document
from dagcert.solver.arrays import Ints
from dagcert.solver.budget import Budget

Found = TypeVar("Found")
FORKS, DEPTH = 3, 3  # the forks that are tried first for a join, and the jobs that are placed beside the join
MOST_ANCESTORS = 1000


def highest(refute: Callable[[int], Found | None], low: int, high: int, step: int) -> tuple[int, Found] | None:
    """The least deadline that is not refuted, to within `step`, and the refutation of the one before it.

    Most tries gain little or nothing, so the steps begin small.
    """
    best, stride = None, step
    while high - low >= (step if best else 1):
        deadline = min(low + stride, high) - 1 if stride else (low + high - 1) // 2
        if (found := refute(deadline)) is not None:
            low, best, stride = deadline + 1, found, 3 * stride
        elif best:
            high, stride = deadline, 0
        else:
            break
    return (low, best) if best else None


class Lags:
    """Goes through the jobs by rising head. `plain` and `heads` are the heads before and after, by job and pool."""

    def __init__(self, grid: Grid, heads: Sequence[Sequence[int]], longest: int) -> None:
        self.arrays = arrays = GridArrays(grid, heads, longest)
        self.plain, self.heads, self.longest = arrays.coarse(heads), arrays.coarse(heads), longest >> arrays.shift
        by_target = arrays.edges[np.argsort(arrays.edges[:, 1], kind="stable")]
        self._inputs = by_target, np.searchsorted(by_target[:, 1], np.arange(len(arrays.order) + 1))
        self._forks = np.bincount(arrays.edges[:, 0], minlength=len(arrays.order)) > 1
        self._transfer = float(np.median(arrays.transfers[arrays.edges[:, 2], 1:].min(axis=1)))
        self._step = int(min(self.longest / 400, self._transfer / 16)) + 1  # smaller gains are not sought
        self.claims: dict[tuple[int, int], Refutation] = {}
        self._passed_on: dict[int, list[int]] = {}  # the predecessors through which the path rule raised a job

    def run(self, counter: WorkCounter, budget: Budget) -> None:
        """Share the work among the joins. What one leaves goes to those after it."""
        counts = np.diff(self._inputs[1]).tolist()
        joins_left = sum(count > 1 for count in counts)
        for job, count in enumerate(counts):
            if count and self.claims:
                self._path(job)
            if count > 1 and counter.done < counter.limit and not budget.over:
                share = (counter.limit - counter.done) * min(1, max(4 / joins_left, count / len(self.arrays.edges)))
                self._join(job, counter.until(counter.done + share))
            joins_left -= count > 1

    def _path(self, job: int) -> None:
        arrays, (edges, first) = self.arrays, self._inputs
        sources, _, cargoes = edges[first[job] : first[job + 1]].T
        ends = self.heads[sources] + arrays.durations[sources]
        ready = (ends[:, :, None] + arrays.transfers[cargoes][:, arrays.root.routes]).min(axis=1)
        if (raised := ready.max(axis=0) > self.heads[job]).any():
            self.heads[job] = np.maximum(self.heads[job], ready.max(axis=0))
            self._passed_on[job] = sources[ready.argmax(axis=0)[raised]].tolist()

    def _likely_forks(self, job: int, counter: WorkCounter) -> tuple[list[int], Ints]:
        """The forks that a rough estimate blames most for the wait, and the job with its ancestors from those on."""
        arrays, grid, transfer = self.arrays, self.arrays.grid, self._transfer
        most = int(min(MOST_ANCESTORS, max(50, (counter.limit - counter.done) / 5000)))
        members, work, path = survey_ancestors(job, *self._inputs, arrays.fastest, most)
        counter.add(20_000 + len(members) ** 2)
        work /= max(grid.cores)
        near = np.minimum(np.maximum(work, path), transfer + np.maximum(work / 2, path))
        beyond = np.maximum(0, near - path - 2 * transfer)  # further machines join in, after two transfers
        stretch = near - beyond * max(0, 1 - 2 * max(grid.cores) / float(grid.rates @ grid.counts))
        scores = (self.heads[members] + arrays.durations[members]).min(axis=1) + stretch
        forks = [fork for fork in members[np.argsort(-scores, kind="stable")].tolist() if self._forks[fork]]
        forks = [fork for fork in forks if fork != job][:FORKS]
        since = min(self.plain[forks].min(initial=self.longest), self.plain[job].min())
        return forks, members[self.plain[members].min(axis=1) >= since]

    def _join(self, job: int, counter: WorkCounter) -> None:
        arrays, (forks, members) = self.arrays, self._likely_forks(job, counter)
        if not forks:
            return
        region, durations = Region(arrays, members, arrays.edges, counter), arrays.durations[job]
        for pool in np.argsort(durations, kind="stable").tolist():
            ends = self.heads[job] + durations
            if ends[pool] > min(ends.min() + self._transfer, self.longest) or counter.done > counter.limit:
                continue  # a result from a faster pool would be here sooner anyway

            def refute(latest: int, pool: int = pool) -> Refutation | None:
                windows = np.stack([self.heads[members], np.full((len(members), len(durations)), latest)])
                windows[:, -1] = self.plain[job], latest + durations + arrays.margin  # two rounded times in one sum
                try:
                    tree = region.search(region.start(windows, (job, pool)), DEPTH, forks)
                except Unproved:
                    return None
                return Refutation(members, region.edges, windows, (job, pool), tree)

            for step in (self._step, self._step // 32 + 1):  # the second look is for gains that add up along a path
                low, spent = int(self.heads[job, pool]), counter.done
                if not (found := highest(refute, low, self.longest, step)):
                    break
                self.heads[job, pool], self.claims[job, pool] = found
                if step == 1 or 5 * (counter.done - spent) > counter.limit - counter.done:
                    break

    def support(self, jobs: Iterable[int], counter: WorkCounter) -> list[Refutation]:
        """The claims that the raised heads of these jobs rest on, each trimmed so that it rests on few others."""
        needed, kept = set(jobs), []
        for job in range(max(needed, default=-1), -1, -1):
            if job in needed:
                needed.update(self._passed_on.get(job, ()))
                for pool in range(self.heads.shape[1]):
                    if claim := self.claims.get((job, pool)):
                        share = counter.until(counter.done + (counter.limit - counter.done) / 12)
                        kept.append(claim := trimmed(claim, [self.plain], self.arrays, share))
                        self.claims[job, pool] = claim
                        needed.update(claim.needs(0, self.plain))
        return kept[::-1]

    def document(self, claim: Refutation) -> Document:
        """A claim as it stands in a certificate."""
        assert claim.first is not None
        arrays, (job, pool) = self.arrays, claim.first
        return {
            "job": arrays.names([job])[0],
            **arrays.grid.pool(pool),
            "start": arrays.grid.time(int(self.heads[job, pool]) << arrays.shift),
            "jobs": arrays.names(claim.members.tolist()),
            "proof": tree_document(claim.tree, arrays),
        }
