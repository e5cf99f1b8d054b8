"""A proof by cases that has been found: making it rest on less, and writing it down."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.cases.arena import Arena
from dagcert.certify.bounds.cases.region import Effort, Region, Split, Tree, Unproved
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

    def replayed(self, arena: Arena, effort: Effort) -> "Refutation | None":
        """The refutation with its tree brought up to date, if that is still a proof."""
        region = Region(arena, self.members, self.edges, effort)
        try:
            return self._replace(
                edges=region.edges, tree=region.replay(region.start(self.windows, self.first), self.tree)
            )
        except Unproved:
            return None

    def cost(self, arena: Arena) -> float:
        """About the steps that the checker takes on it."""
        self.replayed(arena, effort := Effort())
        return effort.done * (1 + len(arena.grid.links) / 60) * (1 + arena.shift / 300)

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

    def relaxed(self, side: int, jobs: Sequence[int], margins: Ints) -> "Refutation":
        """Give some of its jobs other openings (side 0) or closings (side 1), from a table over all jobs."""
        windows = self.windows.copy()
        windows[side, np.searchsorted(self.members, jobs)] = margins[jobs]
        return self._replace(windows=windows)

    def needs(self, side: int, margins: Ints) -> list[int]:
        """The jobs whose openings or closings differ from those in a table over all jobs."""
        jobs: list[int] = self.members[(self.windows[side] != margins[self.members]).any(axis=1)].tolist()
        return jobs


Change = Callable[[Refutation, list[int]], Refutation]


def _pruned(proof: Refutation, jobs: list[int], change: Change, arena: Arena, effort: Effort) -> Refutation:
    """Apply a change to as many of the jobs as the proof bears: all at once, else to halves, and so on."""
    pending = [jobs]
    for part in pending:
        if part and effort.done < effort.limit:
            if (lighter := change(proof, part).replayed(arena, effort)) is not None:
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


def trimmed(proof: Refutation, plain: Sequence[Ints | None], arena: Arena, effort: Effort) -> Refutation:
    """The proof on fewer jobs, and with fewer windows narrower than the `plain` ones, which need no lags."""
    slack = (proof.windows[1] - proof.windows[0] - arena.durations[proof.members]).max(axis=1)
    named = {*_named(proof.tree), int(proof.members[slack.argmin()]), *(proof.first or ())[:1]}
    loosest = [job for job in proof.members[np.argsort(-slack, kind="stable")].tolist() if job not in named]
    proof = _pruned(
        proof, loosest, Refutation.without, arena, Effort(effort.done, (effort.done + effort.limit) / 2, effort)
    )
    for side, margins in enumerate(plain):
        if margins is not None:
            proof = _pruned(proof, proof.needs(side, margins), partial(_relaxed, side, margins), arena, effort)
    return proof


def _relaxed(side: int, margins: Ints, proof: Refutation, jobs: list[int]) -> Refutation:
    return proof.relaxed(side, jobs, margins)


def tree_document(tree: Tree, arena: Arena) -> Document | None:
    """A tree as it stands in a certificate."""
    if isinstance(tree, Split):
        cases = [tree_document(case, arena) for case in tree.cases]
        return {"rule": "cases", "job": arena.names([tree.job])[0], "cases": cases}
    return None if tree is None else {"rule": "energy", "jobs": arena.names(tree)}
