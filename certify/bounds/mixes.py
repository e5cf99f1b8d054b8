"""Weights that see what does not fit together, from a linear program over mixes of jobs.

A mix is a set of jobs that fits the capacities at one moment. If jobs could be interrupted, a schedule would be a list
of mixes, each run for a while, until every job has had its time. The dual of that linear program gives each sort of job
a weight such that no mix weighs more than 1, and those weights prove the program's value as a bound.

The mixes are too many to list, so the simplex method asks a knapsack for the heaviest one at each step, as in cutting
stock. It all runs in floats on coarse amounts, and only guides. CBC would do no better on a few dozen rows, takes
longer to load than this takes to run, and is not installed everywhere.
"""

from collections.abc import Sequence

import numpy as np

from dagcert.solver.arrays import Floats, Ints

STEPS_PER_SORT = 12  # of the simplex method
PRECISION = 1e-4
CALL_WORK = 3000  # what a call of numpy costs, in rooms


class Mixes:
    """Sorts of jobs, by a row of `needs` and a count each, and sorts of hosts, by their capacities and their number."""

    def __init__(self, needs: Ints, counts: Sequence[int], hosts: Sequence[tuple[tuple[int, ...], int]]) -> None:
        self._needs, self._counts, self._hosts = list(map(tuple, needs.tolist())), counts, hosts
        self.work = 0.0

    def _heaviest_on(self, capacities: tuple[int, ...], weights: Floats) -> Floats:
        """How many of each sort the heaviest mix on one host has. A sort comes in batches of 1, 2, 4 and so on."""
        best, taken = np.zeros([capacity + 1 for capacity in capacities]), []
        for sort in np.flatnonzero(weights > PRECISION**2).tolist():
            fitting = [capacity // need for capacity, need in zip(capacities, self._needs[sort], strict=True) if need]
            left, batch = min([self._counts[sort], *fitting]), 1
            while (batch := min(batch, left)) > 0:
                needs = [batch * need for need in self._needs[sort]]
                rest = best[tuple(slice(size - need) for size, need in zip(best.shape, needs, strict=True))]
                rooms, more = best[tuple(slice(need, None) for need in needs)], rest + batch * weights[sort]
                taken.append((sort, batch, needs, more > rooms))
                np.maximum(rooms, more, out=rooms)
                left, batch = left - batch, 2 * batch
        self.work += len(taken) * (best.size + CALL_WORK)
        mix, room = np.zeros(len(weights)), capacities
        for sort, batch, needs, gains in reversed(taken):
            if min(smaller := tuple(own - need for own, need in zip(room, needs, strict=True))) >= 0 and gains[smaller]:
                mix[sort], room = mix[sort] + batch, smaller
        return mix

    def heaviest(self, weights: Floats) -> Floats:
        """The heaviest mix on all hosts together."""
        mixes = (number * self._heaviest_on(capacities, weights) for capacities, number in self._hosts)
        return sum(mixes, np.zeros(len(weights)))

    def weights(self, times: Floats, to_beat: float, most_work: float) -> Floats | None:
        """Weights under which the sorts' total `times` take longest, if that is above `to_beat`. No mix is over 1."""
        alone = np.array([self.heaviest(one)[sort] for sort, one in enumerate(np.eye(len(times)))])
        inverse, costs = np.diag(1 / np.maximum(alone, 1)), np.ones(len(times))
        known, best = np.zeros((1, len(times))), None
        for _ in range(STEPS_PER_SORT * len(times)):
            weights, lengths = costs @ inverse, inverse @ times
            if costs @ lengths <= to_beat * (1 + PRECISION) or self.work > most_work:
                break
            if weights.min() < -(PRECISION**2):  # that sort had better get more time than it needs
                column, cost = -np.eye(len(times))[weights.argmin()], 0.0
            elif (gains := known @ weights).max() > 1 + PRECISION:
                column, cost = known[gains.argmax()], 1.0
            else:
                known = np.vstack([known, column := self.heaviest(weights)])
                if (value := weights @ times / (column @ weights)) > to_beat:
                    to_beat, best = value, np.maximum(weights, 0) / (column @ weights)
                cost = 1.0
            direction = inverse @ column
            ratios = np.where(direction > 1e-9, np.maximum(lengths, 0) / np.maximum(direction, 1e-9), np.inf)
            if np.isinf(ratios[leaving := ratios.argmin()]):
                break
            pivot = inverse[leaving] / direction[leaving]
            inverse -= np.outer(direction, pivot)
            inverse[leaving], costs[leaving] = pivot, cost
            self.work += 10 * CALL_WORK
        return best
