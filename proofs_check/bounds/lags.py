"""Lags: heads that are proved by cases, for schedules with one copy per job. Each builds on the heads before it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..document import Node
from ..meter import charge_kept, charge_sums
from .cases import first_case, refute
from .claims import claimed_pool
from .grid import Grid
from .heads import Heads
from .windows import Lane, Windows


class Lag(NamedTuple):
    """What a claim was about: the jobs that it placed, and by how much it raised the head of the first."""

    gain: int
    placed: Sequence[int]


def edges_among(grid: Grid, jobs: Sequence[int]) -> list[tuple[int, int]]:
    """With one copy per job, every edge joins the copies that a proof speaks of."""
    charge_sums(4 * sum(len(grid.graph.successors[job]) for job in jobs), 0)
    return [(job, successor) for job in jobs for successor in grid.graph.successors[job]]


def early_windows(heads: Heads, job: int, jobs: Sequence[int], latest: int) -> Windows:
    """Each job starts at its head or later. If the given one starts by `latest`, its ancestors end by then too."""
    grid, lanes = heads.grid, []
    charge_kept(2 * len(grid.counts) * len(jobs), grid.never + abs(latest))
    for pool, count in enumerate(grid.counts):
        closes = [latest + grid.durations[pool][job] * (other == job) for other in jobs]
        lanes.append(Lane(count, pool, [heads.starts[pool][other] for other in jobs], closes))
    return Windows(grid, jobs, lanes)


def check_ancestry(grid: Grid, job: int, jobs: Sequence[int], node: Node) -> None:
    """The jobs hold the given one, and each other one has a successor among them. So those are its ancestors."""
    members = set(jobs)
    if job not in members or any(members.isdisjoint(grid.graph.successors[other]) for other in members - {job}):
        node.reject("each must be the claim's job, or have a successor among them", "lags")


def verify_lag(heads: Heads, job: int, claim: dict[str, Node]) -> Lag:
    """Raise the job's head to the claimed start, if every case of a start one tick earlier is refuted."""
    grid = heads.grid
    own, start = claimed_pool(grid, claim), grid.ticks(claim["start"])
    edges = edges_among(grid, jobs := claim["jobs"].names(grid.problem.job_index))
    check_ancestry(grid, job, jobs, claim["jobs"])
    case = first_case(early_windows(heads, job, jobs, start - 1), edges)
    placed = refute(case and case.on_new_host(job, own), claim["proof"])
    gain = start - heads.starts[own][job]
    heads.rise(job, own, start)
    return Lag(gain, [job, *placed])


def lagged_heads(
    grid: Grid, known: Sequence[Sequence[int]], items: Sequence[Node], pool_key: str
) -> tuple[Heads, list[Lag]]:
    """The known heads, raised by the claims and passed on by the path rule. So lags add up along a path."""
    claims = defaultdict(list)
    for item in items:
        claim = item.fields(f"job {pool_key} start jobs proof")
        claims[claim["job"].name(grid.problem.job_index)].append(claim)
    heads, lags = Heads(grid), []
    for job in grid.graph.order:
        heads.begin(job)
        for pool, starts in enumerate(known):
            heads.rise(job, pool, starts[job])
        lags += [verify_lag(heads, job, claim) for claim in claims.get(job, ())]
        heads.finish(job)
    return heads, lags
