"""Claimed heads. Each rule assumes that the job starts one tick earlier than claimed, and finds that impossible."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from ..document import Node
from ..meter import charge_kept, charge_sums
from ..violations import Rejected, broken
from .classes import class_of
from .cluster import cluster
from .grid import Grid
from .heads import Heads
from .outcome import Sides
from .prices import prices, weighted_prices
from .tails import chosen_tails
from .weightings import Weighting, Weightings
from .windows import Lane, Windows, energy, weighted_energy
from .zones import zones_around

KEYS = {"cluster": ("", ""), "window": ("", "weighting"), "prices": ("times prices", "weighting")}  # needed, optional


class Ancestors:
    """A job's ancestors with a head from `since` on, the latest first. No edge lowers a head, so those from any later
    time on are the first few, and all the claims on one job share one walk through the graph.
    """

    def __init__(self, heads: Heads, job: int, since: int) -> None:
        self.heads = heads
        self.jobs = sorted(
            heads.grid.graph.ancestors(job, heads.least, since), key=heads.least.__getitem__, reverse=True
        )
        charge_sums((3 + 2 * len(heads.starts)) * len(self.jobs), heads.grid.never)
        self.first_starts = [list(accumulate(map(starts.__getitem__, self.jobs), min)) for starts in heads.starts]

    def since(self, time: int) -> list[int]:
        """Those whose least head is `time` or later."""
        return self.jobs[: bisect_right(self.jobs, -time, key=lambda job: -self.heads.least[job])]


def least_transfer(grid: Grid, own: int) -> int:
    """No result of any edge enters the host of a machine of pool `own` in less."""
    routes = {route for pool in grid.around[own].near for route in grid.inward[pool]}
    return min(grid.least_transfers[route] for route in routes)


def window(ancestors: Ancestors, jobs: Sequence[int], own: int, latest: int, weighting: Weighting | None) -> Sides:
    """The energy rule on the first ancestors: they end by `latest` on the own host, a transfer earlier elsewhere."""
    grid, zones = ancestors.heads.grid, zones_around(ancestors.heads.grid, own)
    charge_sums(2 * len(jobs) + (50 + len(grid.counts)) * len(zones), grid.never + abs(latest))
    sent = latest - least_transfer(grid, own)
    lanes = [
        Lane(count, pool, [ancestors.first_starts[pool][len(jobs) - 1]], [latest if host else sent])
        for count, pool, host in zones
    ]
    windows = Windows(grid, jobs, lanes)
    return weighted_energy(windows, weighting) if weighting else energy(windows)


def ancestor_windows(heads: Heads, job: int, ancestors: Sequence[int], own: int, latest: int) -> Windows:
    """Each ancestor's chosen copy runs after its head, and ends its tail before `latest`."""
    grid, zones = heads.grid, zones_around(heads.grid, own)
    goal = [0 if zone.host and zone.pool == own else grid.never for zone in zones]
    charge_kept(len(zones) * len(ancestors), latest)
    lanes = [
        Lane(zone.machines, zone.pool, [heads.starts[zone.pool][u] for u in ancestors], [latest - tail for tail in row])
        for zone, row in zip(zones, chosen_tails(grid, ancestors, zones, {job: goal}).rows, strict=True)
    ]
    return Windows(grid, ancestors, lanes)


def claimed_pool(grid: Grid, claim: dict[str, Node]) -> int:
    """The pool that a claim is about, named by its speed or by its place in the list."""
    if "speed" in claim:
        return class_of(claim["speed"], grid.tops, "classes")
    return claim["pool"].index(len(grid.counts), "pools")


def earlier_start(
    ancestors: Ancestors, job: int, own: int, latest: int, claim: dict[str, Node], weighting: Weighting | None
) -> Sides:
    """What the claim's rule makes of a start by `latest`."""
    heads, rule, since = ancestors.heads, claim["rule"].text(), ancestors.heads.grid.ticks(claim["since"])
    if rule == "cluster":
        return cluster(heads, job, own, latest, since)
    if not (jobs := ancestors.since(since)):
        claim["since"].reject("no ancestor starts that late", "empty-set")
    if rule == "window":
        return window(ancestors, jobs, own, latest, weighting)
    windows = ancestor_windows(heads, job, jobs, own, latest)
    return weighted_prices(windows, claim, weighting) if weighting else prices(windows, claim)


def verify_claims(heads: Heads, job: int, claims: Sequence[dict[str, Node]], weightings: Weightings) -> None:
    """Raise the job's heads to the claimed starts, if a start one tick earlier is impossible."""
    grid = heads.grid
    walked = [grid.ticks(claim["since"]) for claim in claims if claim["rule"].text() != "cluster"]
    ancestors = Ancestors(heads, job, min(walked, default=grid.never + 1))
    for claim in claims:
        own, start = claimed_pool(grid, claim), grid.ticks(claim["start"])
        need, have, unit = sides = earlier_start(ancestors, job, own, start - 1, claim, weightings.named(claim))
        if not sides.impossible:
            name = grid.problem.jobs[job]
            text = f"the evidence does not keep {name} from starting earlier"
            raise Rejected(broken(claim["rule"].text(), text, need * unit, ">", have * unit, [name]))
        heads.rise(job, own, start)


def proven_heads(grid: Grid, items: Sequence[Node], pool_key: str, weightings: Weightings) -> Heads:
    """The heads of the path rule, raised by the claims, which name their pool under the given key."""
    claims = defaultdict(list)
    for item in items:
        needed, optional = KEYS[item.rule(KEYS)]
        claim = item.fields(f"job {pool_key} start rule since {needed}", optional)
        claims[claim["job"].name(grid.problem.job_index)].append(claim)
    heads = Heads(grid)
    for job in grid.graph.order:
        heads.begin(job)
        if job in claims:
            verify_claims(heads, job, claims[job], weightings)
        heads.finish(job)
    return heads
