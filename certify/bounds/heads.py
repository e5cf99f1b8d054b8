"""Heads: for each job and speed class, the latest time that the rules prove no copy to start before."""

from collections.abc import Mapping

import numpy as np

from dagcert.certify.bounds.clusters import Clusters
from dagcert.certify.bounds.energy import class_rates, estimate_finish, exact_finish
from dagcert.certify.bounds.grid import Grid, Windows
from dagcert.certify.bounds.prices import Pricing, raise_bound
from dagcert.certify.documents import Document
from dagcert.solver.budget import Budget

WALK_PER_EDGE = 400  # at normal effort: how many ancestors the window rule may visit, per edge of the graph
CLUSTER_STEPS, CLUSTER_STEPS_PER_EDGE = 1_000_000, 300  # and how long clusters may grow: to begin with, and per edge
PRICING = Pricing(cells=12, steps=80, precision=200)


class Heads:
    """Proves heads in topological order. `claims` holds the evidence for those that the path rule does not give."""

    def __init__(self, grid: Grid, budget: Budget, priced: Mapping[int, int]) -> None:
        """`priced` names the jobs on which to try prices, each with the number of ancestors to take in.

        Without any, this is a first look, which also leaves out the costlier search for clusters.
        """
        self.grid, instance = grid, grid.instance
        jobs, classes = len(instance.jobs), range(len(grid.counts))
        self.starts = [[0] * jobs for _ in classes]
        self.remote = [[0] * jobs for _ in classes]  # the first end on any machine but one of the class
        self.least = [0] * jobs
        self.estimates = np.zeros((jobs, len(classes)))
        self.amounts, self.rates = grid.floats(grid.durations[-1]), class_rates(grid)
        self.claims: dict[tuple[int, int], Document] = {}
        others = [[k for k, _ in grid.pools(own)[:-1]] or [own] for own in classes]
        allowance, steps_left = 0.0, CLUSTER_STEPS * budget.effort
        for position, job in enumerate(instance.order):
            inputs = grid.clock.inputs[job]
            for starts, remote, durations in zip(self.starts, self.remote, grid.durations, strict=True):
                starts[job] = max((min(starts[u] + durations[u], remote[u] + delay) for u, delay in inputs), default=0)
            allowance += WALK_PER_EDGE * min(budget.effort, 2) * len(inputs)
            steps_left += CLUSTER_STEPS_PER_EDGE * budget.effort * len(inputs)
            if len(inputs) > 1 and not budget.over:
                for own in classes if steps_left > 0 else ():
                    clusters = Clusters(grid, own, self.starts[own], self.remote[own], self.least)
                    self._claim(job, own, "cluster", *clusters.descend(job))
                    steps_left -= clusters.steps
                    if priced and budget.effort >= 1:
                        self._claim(job, own, "cluster", *clusters.ascend(job))
                if allowance >= position:
                    allowance -= self._window(job)
                if job in priced:
                    self._prices(job, priced[job], budget)
            self.least[job] = min(starts[job] for starts in self.starts)
            self.estimates[job] = grid.floats(starts[job] for starts in self.starts)
            ends = [starts[job] + durations[job] for starts, durations in zip(self.starts, grid.durations, strict=True)]
            for remote, rest in zip(self.remote, others, strict=True):
                remote[job] = min(ends[k] for k in rest)

    def _claim(self, job: int, own: int, rule: str, start: int, since: int, **evidence: object) -> None:
        if start > self.starts[own][job]:
            grid, self.starts[own][job] = self.grid, start
            subject = {"job": grid.instance.jobs[job], "speed": grid.speeds[own], "start": grid.time(start)}
            self.claims[job, own] = {**subject, "rule": rule, "since": grid.time(since), **evidence}

    def _window(self, job: int) -> int:
        """Try each threshold on the ancestors' heads. Returns how many ancestors the solver and the checker visit."""
        grid, least = self.grid, self.least
        jobs = sorted(grid.instance.ancestors(job, least, 0), key=least.__getitem__, reverse=True)
        amounts, opens = np.cumsum(self.amounts[jobs]), np.minimum.accumulate(self.estimates[jobs])
        delay, visits = grid.floats([grid.least_delay]), len(jobs)
        for own in range(len(grid.counts)):
            classes, counts = map(list, zip(*grid.pools(own), strict=True))
            losses = opens[:, classes]
            losses[:, :-1] += delay
            finishes = estimate_finish(amounts, losses, self.rates[classes] * counts)
            if finishes.max() + amounts[-1] / len(jobs) < grid.floats([self.starts[own][job]])[0]:
                continue
            since = least[jobs[finishes.argmax()]]
            members = [u for u in jobs if least[u] >= since]
            firsts = [min(map(starts.__getitem__, members)) for starts in self.starts]
            pools = [(count, grid.clock.paces[k], firsts[k] + grid.least_delay) for k, count in grid.pools(own)[:-1]]
            pools.append((1, grid.clock.paces[own], firsts[own]))
            start = exact_finish([grid.instance.work[u] for u in members], pools, self.starts[own][job])
            visits += len(members) * (start > self.starts[own][job])
            self._claim(job, own, "window", start, since)
        return visits

    def _prices(self, job: int, most: int, budget: Budget) -> None:
        grid, instance, least = self.grid, self.grid.instance, self.least
        levels = sorted((least[u] for u in instance.ancestors(job, least, 0)), reverse=True)
        since = levels[min(len(levels), most) - 1]
        jobs = sorted(instance.ancestors(job, least, since), key=instance.rank.__getitem__)
        works = [instance.work[u] for u in jobs]
        delay = max((delay for _, delay in grid.clock.outputs[job]), default=0)
        for own in reversed(range(len(grid.counts))):
            ends = [starts[job] + durations[job] for starts, durations in zip(self.starts, grid.durations, strict=True)]
            if ends[own] > min(ends) + delay:
                continue  # a result from a faster class would be here sooner anyway
            classes, counts = zip(*grid.pools(own), strict=True)
            heads, paces = [[self.starts[k][u] for u in jobs] for k in classes], [grid.clock.paces[k] for k in classes]
            windows = Windows(works, counts, paces, heads, grid.tails(jobs, classes, job))
            low = max(self.starts[own][job], *windows.paths())
            high = low + sum(works) * min(paces) // min(len(jobs), sum(counts), 4) + grid.least_delay
            if found := raise_bound(windows, low, min(high, 2 * low + 1), PRICING, budget):
                start, (moments, rates) = found
                self._claim(job, own, "prices", start, since, times=[grid.time(t) for t in moments], prices=rates)
