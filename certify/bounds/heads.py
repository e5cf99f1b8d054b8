"""Heads: for each job and pool, the latest time that the rules prove no copy to start before.

Four rules raise a head, each from the heads of the job's ancestors. By the path rule, an input ends on the job's own
host or arrives from another. By the cluster rule, ancestors whose results would come too late from afar must share the
host, and queue there. By the window rule, the ancestors' work must fit into the machines before the job starts. Prices
refine that with each ancestor's own window. The last two hold for each weighting of the resources as well.

The checker applies the path rule by itself. The others are tried only at joins, and each gain is written down as a
claim. They are rationed: every edge adds to an allowance, which the joins spend.
"""

from collections.abc import Mapping
from functools import cache, cached_property
from operator import ne

import numpy as np

from dagcert.certify.bounds.clusters import Clusters
from dagcert.certify.bounds.energy import estimate_finish, exact_finish, fluid_rates
from dagcert.certify.bounds.grid import Grid, Row, Windows
from dagcert.certify.bounds.prices import Pricing, price_keys, raise_bound
from dagcert.certify.bounds.weightings import Weighting, Weightings
from dagcert.certify.documents import Document
from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.budget import Budget

WALK_PER_EDGE = 400  # at normal effort: how many ancestors the window rule may visit, per edge of the graph
CLUSTER_STEPS, CLUSTER_STEPS_PER_EDGE = 1_000_000, 300  # and how long clusters may grow: to begin with, and per edge
PRICING = Pricing(cells=12, steps=80, precision=200)
LONGEST_WALKS = 20_000  # jobs; a larger graph gets no more visits in all
USUAL_POOLS = 5  # with more, a visit of the window rule counts for more
WASTE = 1.3  # jobs that do not fit together seldom take more than so many times what their needs add up to
FEWEST_FOR_WEIGHTS, WEIGHTS_SHARE = (
    3,
    0.15,
)  # ancestors that are worth weights of their own, and of the work that is left


class Heads:
    """Proves heads in topological order. `claims` holds the evidence for those that the path rule does not give.

    Meanwhile `arrivals` has each job's inputs, each with its first time in each pool when it comes from another host.
    """

    def __init__(self, grid: Grid, budget: Budget, priced: Mapping[int, int], weightings: Weightings) -> None:
        """`priced` names the jobs on which to try prices, each with the number of ancestors to take in.

        Without any, the costlier search for clusters is left out too. With an effort of 0 only the path rule applies.
        """
        self.grid, self._weightings, instance = grid, weightings, grid.instance
        jobs, pools = len(instance.jobs), range(len(grid.counts))
        self.starts = [[0] * jobs for _ in pools]
        self.least = [0] * jobs
        self.arrivals: list[list[tuple[int, Row]]] = [[] for _ in instance.jobs]
        self.estimates = np.zeros((jobs, len(pools)))
        self.amounts = grid.floats(grid.fastest)
        self.claims: dict[tuple[int, int], Document] = {}
        self._clusters = [Clusters(grid, own, self.starts, self.arrivals, self.least) for own in pools]
        self._paths: dict[int, Row] = {}
        self._claims_more = budget.effort > 0
        allowance, steps_left = 0.0, CLUSTER_STEPS * budget.effort
        walk = WALK_PER_EDGE * min(budget.effort, 2) * min(1, (USUAL_POOLS / len(pools)) ** 2)
        walk *= min(1, LONGEST_WALKS / jobs)
        for position, job in enumerate(instance.order):
            inputs = len(self.arrivals[job])
            for starts, start in zip(self.starts, self._paths.pop(job, ()), strict=False):
                starts[job] = start
            allowance += walk * inputs
            steps_left += CLUSTER_STEPS_PER_EDGE * budget.effort * inputs
            self._claims_more = self._claims_more and (inputs < 2 or not budget.over)
            if inputs > 1 and self._claims_more:
                if steps_left > 0:
                    steps_left -= self._cluster(job, thorough=bool(priced) and budget.effort >= 1)
                weighting = None
                if allowance >= position:
                    ancestors = sorted(instance.ancestors(job, self.least, 0), key=self.least.__getitem__, reverse=True)
                    allowance -= self._window(job, ancestors)
                    weighting = self._weighted_window(job, ancestors, budget) if weightings.known else None
                if job in priced:
                    self._prices(job, priced[job], weighting, budget)
            self._finish(job)
        self.arrivals.clear()

    def _ends(self, job: int) -> Row:
        by_pool = zip(self.starts, self.grid.durations, strict=True)
        return [starts[job] + durations[job] for starts, durations in by_pool]

    def _finish(self, job: int) -> None:
        """Pass a job's result on to its successors, by the path rule."""
        grid, ends = self.grid, self._ends(job)
        row = [starts[job] for starts in self.starts]
        self.least[job] = min(row)
        if self._claims_more:
            self.estimates[job] = grid.floats(row)
            for clusters in self._clusters if grid.instance.hosts else ():
                clusters.note(job)
        local = [min(map(ends.__getitem__, mates)) for mates in grid.mates] if grid.instance.hosts else ends
        by_cargo: dict[int, tuple[Row, Row]] = {}
        for successor, cargo in grid.outputs[job]:
            if cargo not in by_cargo:
                arrival = grid.across(grid.inward, cargo, ends)
                by_cargo[cargo] = arrival, list(map(min, local, arrival))
            arrival, ready = by_cargo[cargo]
            if self._claims_more:
                self.arrivals[successor].append((job, arrival))
            before = self._paths.get(successor)
            self._paths[successor] = list(map(max, before, ready)) if before else ready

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
            self._claim(job, own, "cluster", *clusters.find(clusters.descend, job, self.starts[own][job]))
            steps += clusters.steps
            if thorough:
                self._claim(job, own, "cluster", *clusters.find(clusters.ascend, job, self.starts[own][job]))
        return steps

    def _window(self, job: int, jobs: list[int]) -> int:
        """Try each threshold on the ancestors, the latest first. Returns how many the solver and the checker visit."""
        grid, least = self.grid, self.least
        levels = list(map(least.__getitem__, jobs))
        lasts = np.flatnonzero([*map(ne, levels, levels[1:]), True])  # of the ancestors with each head
        places, visits = np.array(jobs), len(jobs)
        amounts, opens = np.cumsum(self.amounts[places])[lasts], np.minimum.accumulate(self.estimates[places])[lasts]

        @cache
        def first_starts(count: int) -> Row:
            return [min(map(starts.__getitem__, jobs[:count])) for starts in self.starts]

        for own in self._usable(job):
            pools, waits, rates, lanes = self._surroundings[own]
            finishes = estimate_finish(amounts, opens[:, pools] + waits, rates)
            if finishes.max() + amounts[-1] / len(jobs) < grid.floats([self.starts[own][job]])[0]:
                continue
            count = int(lasts[finishes.argmax()]) + 1
            firsts, works = first_starts(count), list(map(grid.work.__getitem__, jobs[:count]))
            supply = [(number, grid.paces[pool], firsts[pool] + wait) for pool, number, wait in lanes]
            start = exact_finish(works, supply, self.starts[own][job])
            visits += count * (start > self.starts[own][job])
            self._claim(job, own, "window", start, levels[count - 1])
        return visits

    def _weighted_window(self, job: int, jobs: list[int], budget: Budget) -> Weighting | None:
        """The same under each weighting. Returns the one that seems to matter more than the machines, if any."""
        grid, known, places = self.grid, self._weightings.known, np.array(jobs)
        opens, head = self.estimates[places].min(axis=1), min(starts[job] for starts in self.starts)

        def latest(stretch: float) -> tuple[Weighting, int, float]:
            spans = np.cumsum([own.shares[places] * self.amounts[places] for own in known], axis=1)
            best, last = divmod(int((finishes := opens + stretch * spans).argmax()), len(jobs))
            return known[best], last, finishes.max()

        _, last, hope = latest(WASTE)
        if hope <= grid.floats([head])[0]:
            return None
        if last + 1 >= FEWEST_FOR_WEIGHTS:
            self._weightings.improve(jobs[: last + 1], head - self.least[jobs[last]], budget, WEIGHTS_SHARE)
        weighting, last, _ = latest(1.0)
        since = self.least[jobs[last]]
        if span := weighting.span(jobs[: last + 1], grid.fastest):
            for own in self._usable(job):
                self._claim(job, own, "window", since + span, since, weighting=weighting)
        return weighting

    @cached_property
    def _surroundings(self) -> list[tuple[Ints, Floats, Floats, list[tuple[int, int, int]]]]:
        """Around each pool: the zones' pools, waits and rates for estimates; and each (pool, machines, exact wait)."""
        grid, rows = self.grid, []
        for own in range(len(grid.counts)):
            lanes = [(k, count, 0 if near else grid.least_transfer(own)) for k, count, near in grid.around(own)]
            pools, counts, waits = zip(*lanes, strict=True)
            rows.append((np.array(pools), grid.floats(waits), fluid_rates(grid)[list(pools)] * counts, lanes))
        return rows

    def _prices(self, job: int, most: int, weighting: Weighting | None, budget: Budget) -> None:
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
            for each in dict.fromkeys([None, weighting]):
                low = max(self.starts[own][job], *windows.paths())
                high = low + alone // min(len(jobs), sum(grid.counts), 4) + grid.least_transfer(own)
                if found := raise_bound(windows, low, min(high, 2 * low + 1), PRICING, budget, each):
                    self._claim(job, own, "prices", found[0], since, **price_keys(grid, found[1], each))
