"""Claimed heads. Each rule assumes that the job starts one tick earlier than claimed, and finds that impossible."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from ..document import Node
from ..meter import charge_kept, charge_sums
from ..problem import Graph
from ..violations import Rejected, broken
from .cluster import cluster
from .grid import Grid
from .heads import Heads
from .outcome import Sides
from .prices import prices
from .tails import chosen_tails
from .windows import Pool, Windows, energy

KEYS = {"cluster": "", "window": "", "prices": "times prices"}


class Ancestors:
    """A job's ancestors with a head from `since` on, the latest first. No edge lowers a head, so those from any later
    time on are the first few, and all the claims on one job share one walk through the graph.
    """

    def __init__(self, heads: Heads, job: int, since: int) -> None:
        self.heads = heads
        self.jobs = sorted(heads.graph.ancestors(job, heads.least, since), key=heads.least.__getitem__, reverse=True)
        charge_sums((3 + 2 * len(heads.starts)) * len(self.jobs), heads.grid.horizon)
        self.first_starts = [list(accumulate(map(starts.__getitem__, self.jobs), min)) for starts in heads.starts]

    def since(self, time: int) -> list[int]:
        """Those whose least head is `time` or later."""
        return self.jobs[: bisect_right(self.jobs, -time, key=lambda job: -self.heads.least[job])]


def pools_around(grid: Grid, own: int) -> list[tuple[int, int]]:
    """(machines, class) for all machines but the job's own, class by class, and last for its own."""
    others = [(count - (k == own), k) for k, count in enumerate(grid.counts)]
    return [pool for pool in others if pool[0]] + [(1, own)]


def window(ancestors: Ancestors, jobs: Sequence[int], own: int, latest: int) -> Sides:
    """The energy rule on the first ancestors: they end by `latest` on the own machine, a delay earlier on any other."""
    grid, pools = ancestors.heads.grid, pools_around(ancestors.heads.grid, own)
    charge_sums(2 * len(jobs) + 50 * len(pools), grid.horizon + abs(latest))
    closes = [latest - grid.least_delay] * (len(pools) - 1) + [latest]
    spans = [
        Pool(count, k, [ancestors.first_starts[k][len(jobs) - 1]], [close])
        for (count, k), close in zip(pools, closes, strict=True)
    ]
    return energy(Windows(grid, jobs, spans))


def ancestor_windows(heads: Heads, job: int, ancestors: Sequence[int], own: int, latest: int) -> Windows:
    """Each ancestor's chosen copy runs after its head, and ends its tail before `latest`."""
    grid, graph, pools = heads.grid, heads.graph, pools_around(heads.grid, own)
    elsewhere = max(grid.delays[graph.edges[u, job]] for u in graph.predecessors[job])  # never beats paying the delay
    tails = chosen_tails(grid, graph, ancestors, [k for _, k in pools], {job: [elsewhere] * (len(pools) - 1) + [0]})
    charge_kept(len(pools) * len(ancestors), latest)
    spans = [
        Pool(count, k, [heads.starts[k][u] for u in ancestors], [latest - tail for tail in row])
        for (count, k), row in zip(pools, tails, strict=True)
    ]
    return Windows(grid, ancestors, spans)


def earlier_start(ancestors: Ancestors, job: int, own: int, latest: int, claim: dict[str, Node]) -> Sides:
    """What the claim's rule makes of a start by `latest`."""
    heads, rule, since = ancestors.heads, claim["rule"].text(), ancestors.heads.grid.ticks(claim["since"])
    if rule == "cluster":
        return cluster(heads, job, own, latest, since)
    if not (jobs := ancestors.since(since)):
        claim["since"].reject("no ancestor starts that late", "empty-set")
    if rule == "window":
        return window(ancestors, jobs, own, latest)
    return prices(ancestor_windows(heads, job, jobs, own, latest), claim)


def verify_claims(heads: Heads, job: int, claims: Sequence[dict[str, Node]]) -> None:
    """Raise the job's heads to the claimed starts, if a start one tick earlier is impossible."""
    grid = heads.grid
    walked = [grid.ticks(claim["since"]) for claim in claims if claim["rule"].text() != "cluster"]
    ancestors = Ancestors(heads, job, min(walked, default=grid.horizon + 1))
    for claim in claims:
        own, start = grid.own_class(claim), grid.ticks(claim["start"])
        need, have, unit = sides = earlier_start(ancestors, job, own, start - 1, claim)
        if not sides.impossible:
            name = grid.problem.jobs[job]
            text = f"the evidence does not keep {name} from starting earlier"
            raise Rejected(broken(claim["rule"].text(), text, need * unit, ">", have * unit, [name]))
        heads.rise(job, own, start)


def proven_heads(grid: Grid, graph: Graph, items: Sequence[Node]) -> Heads:
    """The heads of the path rule, raised by the claims."""
    claims = defaultdict(list)
    for item in items:
        claim = item.fields(f"job speed start rule since {KEYS[item.rule(KEYS)]}")
        claims[claim["job"].name(grid.problem.job_index)].append(claim)
    heads = Heads(grid, graph)
    for job in graph.order:
        heads.begin(job)
        if job in claims:
            verify_claims(heads, job, claims[job])
        heads.finish(job)
    return heads
