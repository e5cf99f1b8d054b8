"""A proof by cases that has been found: making it rest on less, and writing it down.

The search works on many jobs and on raised heads, of which a proof needs few. Each costs the checker time, and a raised
head brings its own proof along. So jobs are dropped and windows widened in ever smaller batches, and a change is kept
if the same tree of cases still refutes it.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.cases.grid_arrays import GridArrays
from dagcert.certify.bounds.cases.region import Region, Split, Tree, Unproved, WorkCounter
from dagcert.certify.documents import Document
from dagcert.solver.arrays import Ints


class Refutation(NamedTuple):
    """These jobs cannot keep `windows`, which has their openings and closings by job and pool.

    With `first`, a job and a pool, that job is the last, is assumed to run there, and the others are its ancestors.
    """

    members: Ints
    edges: Ints
    windows: Ints
    first: tuple[int, int] | None
    tree: Tree

    def replayed(self, arrays: GridArrays, counter: WorkCounter) -> "Refutation | None":
        """The refutation with its tree brought up to date, if that is still a proof."""
        region = Region(arrays, self.members, self.edges, counter)
        try:
            tree = region.replay(region.start(self.windows, self.first), self.tree)
        except Unproved:
            return None
        return self._replace(edges=region.edges, tree=tree)

    def cost(self, arrays: GridArrays) -> float:
        """About the steps that the checker takes on it."""
        self.replayed(arrays, counter := WorkCounter())
        per_step = 1 + arrays.shift / 300 + (arrays.shift / 500) ** 2  # long numbers are added, and multiplied
        return counter.done * (1 + len(arrays.grid.links) / 60) * per_step

    def without(self, jobs: Sequence[int]) -> "Refutation":
        """Leave jobs out, and with `first` those that then no longer lead to it."""
        kept = set(self.members.tolist()).difference(jobs)
        if self.first is not None:
            leading = {self.first[0]}
            for source, target, _ in self.edges[::-1].tolist():
                if target in leading and source in kept:
                    leading.add(source)
            kept = leading
        places = np.searchsorted(self.members, sorted(kept))
        return self._replace(members=self.members[places], windows=np.ascontiguousarray(self.windows[:, places]))

    def relaxed(self, jobs: Sequence[int], side: int, margins: Ints) -> "Refutation":
        """Give some of its jobs other openings (side 0) or closings (side 1), from a table over all jobs."""
        windows = self.windows.copy()
        windows[side, np.searchsorted(self.members, jobs)] = margins[jobs]
        return self._replace(windows=windows)

    def needs(self, side: int, margins: Ints) -> list[int]:
        """The jobs whose openings or closings differ from those in a table over all jobs."""
        jobs: list[int] = self.members[(self.windows[side] != margins[self.members]).any(axis=1)].tolist()
        return jobs


Change = Callable[[Refutation, list[int]], Refutation]


def _pruned(proof: Refutation, jobs: list[int], change: Change, arrays: GridArrays, counter: WorkCounter) -> Refutation:
    """Apply a change to as many of the jobs as the proof bears: all at once, else to halves, and so on."""
    pending = [jobs]
    for part in pending:
        if part and counter.done < counter.limit:
            if (lighter := change(proof, part).replayed(arrays, counter)) is not None:
                proof = lighter
            elif len(part) > 1:
                pending += [part[: len(part) // 2], part[len(part) // 2 :]]
    return proof


def _named(tree: Tree) -> Iterator[int]:
    if isinstance(tree, Split):
        yield tree.job
        for case in tree.cases:
            yield from _named(case)
    else:
        yield from tree or ()


def trimmed(proof: Refutation, plain: Sequence[Ints], arrays: GridArrays, counter: WorkCounter) -> Refutation:
    """The proof on fewer jobs, and with fewer windows narrower than the `plain` ones, which need no lags."""
    slack = (proof.windows[1] - proof.windows[0] - arrays.durations[proof.members]).max(axis=1)
    named = {*_named(proof.tree), int(proof.members[slack.argmin()]), *(proof.first or ())[:1]}
    loosest = [job for job in proof.members[np.argsort(-slack, kind="stable")].tolist() if job not in named]
    proof = _pruned(proof, loosest, Refutation.without, arrays, counter.until((counter.done + counter.limit) / 2))
    for side, margins in enumerate(plain):
        relaxed = partial(Refutation.relaxed, side=side, margins=margins)
        proof = _pruned(proof, proof.needs(side, margins), relaxed, arrays, counter)
    return proof


def tree_document(tree: Tree, arrays: GridArrays) -> Document | None:
    """A tree as it stands in a certificate."""
    if isinstance(tree, Split):
        cases = [tree_document(case, arrays) for case in tree.cases]
        return {"rule": "cases", "job": arrays.names([tree.job])[0], "cases": cases}
    return None if tree is None else {"rule": "energy", "jobs": arrays.names(tree)}
