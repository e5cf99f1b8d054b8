"""Orders that give a scarce resource its work early.

A build with a pool for linking is two stages in a row. Ranks by path length compile a little of every library, and the
pool stands idle until they all are done. It is better to finish one link's inputs at a time, as in a flow shop. So the
holder of the resource that has the least work left before it, for the time that it holds, goes next, with its
ancestors.
"""

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.search.packing.problem import Problem

MOST_HOLDERS = 1 / 3  # of the jobs; a resource that more of them need is no second stage
MOST_CELLS = 4_000_000  # jobs times holders


class Feeding:
    """`holders` are the jobs that need the busiest of the resources that few jobs need, if there is such a one."""

    def __init__(self, problem: Problem) -> None:
        graph, (needs, _, capacities) = problem.graph, problem.limits
        held = needs / np.maximum(1, capacities.max(axis=0)) * graph.sizes[:, None]
        counts, jobs = (held > 0).sum(axis=0), len(graph.sizes)
        held *= (counts <= MOST_HOLDERS * jobs) & (counts * jobs <= MOST_CELLS)
        busiest = held[:, held.sum(axis=0).argmax()]
        self.holders, self._sizes = np.flatnonzero(busiest), graph.sizes
        self._held = busiest[self.holders]
        self._feeds = np.zeros((jobs, len(self.holders)), np.bool_)  # whether a job is a holder or its ancestor
        self._feeds[self.holders, np.arange(len(self.holders))] = True
        for job in range(jobs - 1, -1, -1) if len(self.holders) else ():
            self._feeds[graph.inputs[graph.input_start[job] : graph.input_start[job + 1]]] |= self._feeds[job]

    def order(self, usual: Ints, factors: Floats) -> Ints:
        """A topological order, which follows the `usual` one within each step. `factors` vary the holders' claims."""
        feeds, sizes = self._feeds[usual], self._sizes[usual]
        left, steps = sizes @ feeds, np.full(len(usual), len(self.holders))
        for step in range(len(self.holders)):
            holder = (left * factors / self._held).argmin()
            new = np.flatnonzero(feeds[:, holder] & (steps > step))
            steps[new], left[holder] = step, np.inf
            left -= sizes[new] @ feeds[new]
        return usual[np.argsort(steps, kind="stable")]
