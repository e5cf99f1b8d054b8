"""The best lower bound that the rules give within a budget.

Every rule works on windows: a job cannot start before its head, and must end its tail before the makespan. Narrower
windows make each rule stronger, so the prover first raises heads and tails, and then asks the rules for the longest
makespan that they refute, the cheap ones first: one path, the energy of a set of jobs, prices of time, and cases.
"""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from dagcert.certify.bounds.energy import Load, best_confined, best_energy, weighted_energies
from dagcert.certify.bounds.grid import Grid, Windows
from dagcert.certify.bounds.heads import Heads
from dagcert.certify.bounds.partition import choose_pools
from dagcert.certify.bounds.prices import Pricing, price_keys, raise_bound, refute
from dagcert.certify.bounds.weightings import Weighting, Weightings, listed
from dagcert.certify.documents import Document, Proof
from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance

if TYPE_CHECKING:
    from dagcert.certify.bounds.cases.bound import Cases

VERSIONS = {"proof": 2, "head_lags": 2, "tail_lags": 2, "weightings": 3}  # the first that has an entry's key
LATE_JOINS = 2
NEAR_ANCESTORS = 100
LAGS_FOR_OTHERS = 0.15  # of the work that a proof by cases may cost the checker
MAX_CELLS = 32
LOADS_WEIGHED, WEIGHTS_SHARE = 4, 0.3  # sets of jobs that get weights of their own, each of the work that is left
PRICED_WEIGHTINGS = 3
MOST_JOBS_WITH_SPARES = 20_000  # beyond, the checker needs the memory that they would take
# At normal effort on a small graph:
HEAD_SPOTS = 65_000  # pairs of an ancestor and a pool in all priced heads
PRICE_CELLS = 30_000  # jobs times pools times cells in the prices of the whole schedule


class Prover:
    """Holds the best proof so far. It starts with paths and loads; `raise_heads` and `tighten` add the other rules."""

    def __init__(self, instance: Instance, duplication: bool) -> None:
        self.grids = {"heads": Grid(instance, choose_pools(instance))}
        if not duplication:
            self.grids["tails"] = self.grids["heads"].mirrored()
        self.grid, self.ticks = self.grids["heads"], 0
        self.proof = self.older_proof = Proof(Fraction(0), {})  # the best, and the best that version 1 can hold
        self.spares: list[Proof] = []  # those that a better one has replaced
        self.cases: Cases | None = None
        self.weightings, self._loads = Weightings(self.grid), list[Load]()
        self._adopt({key: Heads(grid, Budget(effort=0), {}, self.weightings) for key, grid in self.grids.items()})

    def raise_heads(self, budget: Budget, priced: bool = True) -> "Prover":
        """Add clusters and windows, and if `priced`, which needs numba, prices for the joins that matter most."""
        if not budget.over:
            self.weightings.improve(self.windows.jobs, self.ticks * 2 // 3, budget, WEIGHTS_SHARE)
            wishes = {key: self._priced_joins(key, budget) if priced else {} for key in self.grids}
            sides = {key: Heads(grid, budget, wishes[key], self.weightings) for key, grid in self.grids.items()}
            if not (budget.over and any(side.claims for side in self.sides.values())):  # half a pass is worth less
                self._adopt(sides)
            for load in self._loads[:LOADS_WEIGHED]:
                if self.weightings.improve(load.jobs, self.ticks - load.lost, budget, WEIGHTS_SHARE):
                    self._weigh()
        return self

    def _adopt(self, sides: dict[str, Heads]) -> None:
        """Take new heads and tails, and apply the rules critical and energy to them."""
        grid, instance = self.grid, self.grid.instance
        tails = sides["tails"].starts if "tails" in sides else self._chosen_tails
        self.sides = sides
        self.windows = Windows(grid, range(len(instance.jobs)), grid.zones, sides["heads"].starts, tails)
        paths = self.windows.paths()
        critical = max(reversed(instance.order), key=lambda job: (paths[job], grid.work[job] > 0))
        self._consider(paths[critical], "critical", self._chain(critical, self.windows))
        ticks, jobs = best_energy(self.windows, self.ticks)
        self._consider(ticks, "energy", jobs)
        self._weigh()
        if "times" in instance.features:
            ticks, jobs = best_confined(self.windows, self.ticks)
            self._consider(ticks, "cases", jobs, proof={"rule": "energy", "jobs": [instance.jobs[job] for job in jobs]})

    def _weigh(self) -> None:
        """Apply the energy rule under each weighting."""
        self._loads = weighted_energies(self.windows, self.weightings.known)
        for ticks, _, jobs, weighting in self._loads[:1]:
            self._consider(ticks, "energy", jobs, weighting=weighting)

    @property
    def _priced_weightings(self) -> list[Weighting | None]:
        """None for the machines, and the weightings whose energy comes nearest to the bound."""
        return [None, *list(dict.fromkeys(load.weighting for load in self._loads))[:PRICED_WEIGHTINGS]]

    @cached_property
    def _chosen_tails(self) -> list[list[int]]:
        grid, instance = self.grid, self.grid.instance
        return [[row[rank] for rank in instance.rank] for row in grid.tails(instance.order, grid.zones, {}).rows]

    def _chain(self, job: int, windows: Windows) -> list[int]:
        """The job, and those before and after it that come nearest to binding. They show a reader the bottleneck."""
        instance, fastest, chain = self.grid.instance, self.grid.fastest, [job]
        for neighbours, side in ((instance.predecessors, windows.heads), (instance.successors, windows.tails)):
            link = job
            while neighbours[link]:
                link = max((min(row[other] for row in side) + fastest[other], other) for other in neighbours[link])[1]
                chain.append(link)
        return sorted(chain, key=instance.rank.__getitem__)

    def _margins(self) -> Document:
        """The keys by which an entry proves the heads and tails of `windows`."""
        return self.grid.partition() | {key: list(side.claims.values()) for key, side in self.sides.items()}

    def strongest(self) -> tuple[Windows, Document]:
        """All jobs' heads and tails with the keys that prove them, raised by the lags if those are cheap to check."""
        if self.cases and (lags := self.cases.lags([self.windows.jobs] * 2, LAGS_FOR_OTHERS)):
            return self.cases.windows, listed(self._margins()) | lags
        return self.windows, listed(self._margins())

    def _consider(self, ticks: int, rule: str, jobs: list[int], **evidence: object) -> None:
        if ticks > self.ticks:
            grid, self.ticks = self.grid, ticks
            document: Document = {"rule": rule, "value": grid.time(ticks), **self._margins()}
            document = listed(document | {"jobs": [grid.instance.jobs[job] for job in jobs], **evidence})
            if self.proof.value and len(grid.work) <= MOST_JOBS_WITH_SPARES:
                self.spares.append(self.proof)
            self.proof = Proof(ticks * grid.tick, document, max(VERSIONS.get(key, 1) for key in document))
            self.older_proof = self.proof if self.proof.version == 1 else self.older_proof

    def tighten(self, makespan: Fraction, budget: Budget) -> None:
        """Spend the budget on prices for the whole schedule, and then on lags and cases."""
        high, pricing = -(-makespan // self.grid.tick), self._pricing(budget)
        for weighting in self._priced_weightings:
            if pricing and (found := raise_bound(self.windows, self.ticks, high, pricing, budget, weighting)):
                self._consider(found[0], "prices", self._priced_jobs, **price_keys(self.grid, found[1], weighting))
        if self.ticks < high and not budget.over:
            self._by_cases(high, budget)

    def _by_cases(self, high: int, budget: Budget) -> None:
        from dagcert.certify.bounds.cases.bound import Cases, affordable  # loads numba

        if affordable(self.grid, budget):
            budget.report("lower bound by cases")
            self.cases, known = Cases(self.windows, self.grids.get("tails"), high, budget), self.ticks
            if found := self.cases.bound(known, high, budget):
                self._consider(found.ticks, "cases", found.jobs, **found.evidence)
            if self.cases.has_lags and not budget.over:
                self._with_lags(self.cases, known, high, budget)

    def _with_lags(self, cases: "Cases", known: int, high: int, budget: Budget) -> None:
        """Apply the other rules to the heads and tails that the lags give. Without lags the bound was `known`."""
        from dagcert.certify.bounds.cases.bound import worth

        def consider(ticks: int, rule: str, jobs: list[int], needed: list[int], **evidence: object) -> None:
            if ticks > self.ticks and (lags := cases.lags([needed] * 2, worth(known, ticks, high))) is not None:
                self._consider(ticks, rule, jobs, **evidence, **lags)

        paths = cases.windows.paths()
        critical = max(reversed(self.grid.instance.order), key=paths.__getitem__)
        consider(paths[critical], "critical", self._chain(critical, cases.windows), [critical])
        ticks, jobs = best_energy(cases.windows, self.ticks)
        consider(ticks, "energy", jobs, jobs)
        for ticks, _, jobs, heaviest in weighted_energies(cases.windows, self.weightings.known)[:1]:
            consider(ticks, "energy", jobs, jobs, weighting=heaviest)
        pricing, priced = self._pricing(budget) if max(paths) <= self.ticks else None, self._priced_jobs
        for weighting in self._priced_weightings:
            if pricing and (found := raise_bound(cases.windows, self.ticks, high, pricing, budget, weighting)):
                consider(found[0], "prices", priced, priced, **price_keys(self.grid, found[1], weighting))

    def confirm(self, makespan: Fraction, budget: Budget) -> None:
        """Try to close a gap that is too narrow for the bisection to have seen."""
        ticks, pricing = makespan // self.grid.tick, self._pricing(budget)
        for weighting in self._priced_weightings:
            is_near = 0 < 100 * (ticks - self.ticks) < ticks
            if pricing and is_near and (prices := refute(self.windows, ticks - 1, pricing, weighting)):
                self._consider(ticks, "prices", self._priced_jobs, **price_keys(self.grid, prices, weighting))
        if (
            self.cases
            and 0 < 100 * (ticks - self.ticks) < ticks
            and (found := self.cases.bound(ticks - 1, ticks, budget, 0.3))
        ):
            self._consider(found.ticks, "cases", found.jobs, **found.evidence)

    def _pricing(self, budget: Budget) -> Pricing | None:
        """Prices for all jobs get coarser as the graph grows, until they are not worth trying."""
        spots = len(self.windows.jobs) * len(self.grid.counts)
        cells = min(MAX_CELLS, int(PRICE_CELLS * budget.allowance(len(self.windows.jobs)) / spots))
        return Pricing(cells, steps=300, precision=200) if cells >= 4 and not budget.over else None

    def _priced_joins(self, key: str, budget: Budget) -> dict[int, int]:
        """The latest joins take in all their ancestors. The others, the widest and most critical first, the nearest."""
        side, grid = self.sides[key], self.grids[key]
        inputs, edge_cost = grid.instance.predecessors, 2 * len(grid.instance.edges) * len(grid.counts)
        allowance, priced = HEAD_SPOTS * budget.allowance(len(inputs)) / len(self.grids) - edge_cost, dict[int, int]()
        if allowance <= 0:
            return priced
        paths = self.windows.paths()
        joins = [job for job in grid.instance.order if len(inputs[job]) > 1]
        wishes = [(job, len(inputs)) for job in sorted(joins, key=lambda job: -side.least[job])[:LATE_JOINS]]
        joins.sort(key=lambda job: (-len(inputs[job]), -paths[job]))
        wishes += [(job, max(NEAR_ANCESTORS, len(inputs[job]))) for job in joins]
        spots = sum(len(grid.around(own)) for own in range(len(grid.counts)))
        spots = max(spots, len(grid.counts) * (len(grid.counts) + 1))
        for job, most in wishes:
            cost = (20 + min(most, grid.instance.rank[job])) * spots
            if job not in priced and cost <= allowance:
                allowance, priced[job] = allowance - cost, most
        return priced

    @property
    def _priced_jobs(self) -> list[int]:
        return [job for job in self.windows.jobs if any(row[job] for row in self.grid.durations)]
