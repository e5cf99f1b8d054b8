"""Heads: for each job and pool, the latest time that the rules prove no copy to start before."""

from collections.abc import Mapping

import numpy as np

from dagcert.certify.bounds.clusters import Clusters
from dagcert.certify.bounds.energy import estimate_finish, exact_finish, fluid_rates
from dagcert.certify.bounds.grid import Grid, Row, Windows
from dagcert.certify.bounds.prices import Pricing, raise_bound
from dagcert.certify.documents import Document
from dagcert.solver.budget import Budget

WALK_PER_EDGE = 400  # at normal effort: how many ancestors the window rule may visit, per edge of the graph
CLUSTER_STEPS, CLUSTER_STEPS_PER_EDGE = 1_000_000, 300  # and how long clusters may grow: to begin with, and per edge
PRICING = Pricing(cells=12, steps=80, precision=200)
USUAL_POOLS = 5  # with more, a visit of the window rule counts for more


class Heads:
    """Proves heads in topological order. `claims` holds the evidence for those that the path rule does not give.

    `arrivals` has each job's inputs, each with the first time at which it reaches each pool from another host.
    """

    def __init__(self, grid: Grid, budget: Budget, priced: Mapping[int, int]) -> None:
        """`priced` names the jobs on which to try prices, each with the number of ancestors to take in.

        Without any, this is a first look, which also leaves out the costlier search for clusters.
        """
        self.grid, instance = grid, grid.instance
        jobs, pools = len(instance.jobs), range(len(grid.counts))
        self.starts = [[0] * jobs for _ in pools]
        self.least = [0] * jobs
        self.arrivals: list[list[tuple[int, Row]]] = [[] for _ in instance.jobs]
        self.estimates = np.zeros((jobs, len(pools)))
        self.amounts, self.rates = grid.floats(grid.fastest), fluid_rates(grid)
        self.claims: dict[tuple[int, int], Document] = {}
        self._clusters = [Clusters(grid, own, self.starts, self.arrivals, self.least) for own in pools]
        self._paths: list[Row] = [[0] * len(pools)] * jobs
        allowance, steps_left = 0.0, CLUSTER_STEPS * budget.effort
        walk = WALK_PER_EDGE * min(budget.effort, 2) * min(1, (USUAL_POOLS / len(pools)) ** 2)
        for position, job in enumerate(instance.order):
            inputs = len(self.arrivals[job])
            for starts, start in zip(self.starts, self._paths[job], strict=True):
                starts[job] = start
            allowance += walk * inputs
            steps_left += CLUSTER_STEPS_PER_EDGE * budget.effort * inputs
            if inputs > 1 and not budget.over:
                if steps_left > 0:
                    steps_left -= self._cluster(job, thorough=bool(priced) and budget.effort >= 1)
                if allowance >= position:
                    allowance -= self._window(job)
                if job in priced:
                    self._prices(job, priced[job], budget)
            self._finish(job)

    def _ends(self, job: int) -> Row:
        return [
            starts[job] + durations[job] for starts, durations in zip(self.starts, self.grid.durations, strict=True)
        ]

    def _finish(self, job: int) -> None:
        """Pass a job's result on to its successors, by the path rule."""
        grid, ends = self.grid, self._ends(job)
        self.least[job] = min(starts[job] for starts in self.starts)
        self.estimates[job] = grid.floats(starts[job] for starts in self.starts)
        for clusters in self._clusters:
            clusters.note(job)
        local = [min(map(ends.__getitem__, mates)) for mates in grid.mates]
        by_cargo: dict[int, tuple[Row, Row]] = {}
        for successor, cargo in grid.outputs[job]:
            if cargo not in by_cargo:
                arrival = grid.across(grid.inward, cargo, ends)
                by_cargo[cargo] = arrival, list(map(min, local, arrival))
            self.arrivals[successor].append((job, by_cargo[cargo][0]))
            self._paths[successor] = list(map(max, self._paths[successor], by_cargo[cargo][1]))

    def _claim(self, job: int, own: int, rule: str, start: int, since: int, **evidence: object) -> None:
        if start > self.starts[own][job]:
            grid, self.starts[own][job] = self.grid, start
            subject = {"job": grid.instance.jobs[job], **grid.pool(own), "start": grid.time(start)}
            self.claims[job, own] = {**subject, "rule": rule, "since": grid.time(since), **evidence}

    def _usable(self, job: int) -> list[int]:
        return [own for own, durations in enumerate(self.grid.durations) if durations[job] < self.grid.never]

    def _cluster(self, job: int, thorough: bool) -> int:
        """Returns the work done."""
        steps = 0
        for own in self._usable(job):
            clusters = self._clusters[own]
            clusters.steps = 0
            self._claim(job, own, "cluster", *clusters.descend(job, self.starts[own][job]))
            steps += clusters.steps
            if thorough:
                self._claim(job, own, "cluster", *clusters.ascend(job, self.starts[own][job]))
        return steps

    def _window(self, job: int) -> int:
        """Try each threshold on the ancestors' heads. Returns how many ancestors the solver and the checker visit."""
        grid, least = self.grid, self.least
        jobs = sorted(grid.instance.ancestors(job, least, 0), key=least.__getitem__, reverse=True)
        amounts, opens = np.cumsum(self.amounts[jobs]), np.minimum.accumulate(self.estimates[jobs])
        visits = len(jobs)
        for own in self._usable(job):
            zones, transfer = grid.around(own), grid.least_transfer(own)
            pools, waits = [zone.pool for zone in zones], [0 if zone.near else transfer for zone in zones]
            rates = self.rates[pools] * [zone.machines for zone in zones]
            finishes = estimate_finish(amounts, opens[:, pools] + grid.floats(waits), rates)
            if finishes.max() + amounts[-1] / len(jobs) < grid.floats([self.starts[own][job]])[0]:
                continue
            since = least[jobs[finishes.argmax()]]
            members = [u for u in jobs if least[u] >= since]
            firsts = [min(map(starts.__getitem__, members)) for starts in self.starts]
            lanes = [(count, grid.paces[k], firsts[k] + wait) for (k, count, _), wait in zip(zones, waits, strict=True)]
            start = exact_finish([grid.work[u] for u in members], lanes, self.starts[own][job])
            visits += len(members) * (start > self.starts[own][job])
            self._claim(job, own, "window", start, since)
        return visits

    def _prices(self, job: int, most: int, budget: Budget) -> None:
        grid, instance, least = self.grid, self.grid.instance, self.least
        levels = sorted((least[u] for u in instance.ancestors(job, least, 0)), reverse=True)
        since = levels[min(len(levels), most) - 1]
        jobs = sorted(instance.ancestors(job, least, since), key=instance.rank.__getitem__)
        alone = sum(grid.fastest[u] for u in jobs)
        transfer = max((max(grid.transfers(cargo)[2:], default=0) for _, cargo in grid.outputs[job]), default=0)
        for own in sorted(self._usable(job), key=lambda pool: (grid.durations[pool][job], -pool)):
            if (ends := self._ends(job))[own] > min(ends) + transfer:
                continue  # a result from a faster pool would be here sooner anyway
            zones = grid.around(own)
            goal = [0 if zone.near and zone.pool == own else grid.never for zone in zones]
            heads = [[self.starts[zone.pool][u] for u in jobs] for zone in zones]
            windows = Windows(grid, jobs, zones, heads, grid.tails(jobs, zones, {job: goal}).rows)
            low = max(self.starts[own][job], *windows.paths())
            high = low + alone // min(len(jobs), sum(grid.counts), 4) + grid.least_transfer(own)
            if found := raise_bound(windows, low, min(high, 2 * low + 1), PRICING, budget):
                start, (moments, rates) = found
                self._claim(job, own, "prices", start, since, times=[grid.time(t) for t in moments], prices=rates)
