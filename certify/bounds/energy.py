"""When a given amount of work can be done, on pools of machines that each lose some time.

If no job of a set starts before h, and each must be followed by t, then every machine loses h + t, and the set's work
has to fit into what is left. Work of 12 on 3 machines with h = 2 and t = 1 gives a makespan of at least 2 + 4 + 1.

Any set gives a true bound. So floats rank the sets that a threshold on heads and one on tails cut out, and only the few
best are worked out exactly. There each machine's room is rounded down to a multiple of what divides all the works.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.grid import Grid, Windows
from dagcert.certify.bounds.weightings import Weighting
from dagcert.solver.arrays import Floats, Ints

MAX_HALVINGS = 500  # enough to be exact unless a tick has over 150 digits
RELEASES = 48  # how many thresholds on the heads are tried
EXACT_CANDIDATES = 4
MOST_CHOICES = 40  # sets of pools to which jobs are confined, the most crowded first


class Load(NamedTuple):
    """A bound in ticks from the weights of some jobs. Of that, `lost` is their least head and their least tail."""

    ticks: int
    lost: int
    jobs: list[int]
    weighting: Weighting


def estimate_finish(amounts: Floats, losses: Floats, rates: Floats) -> Floats:
    """For each row: the least t with Σ_k rates[k]·max(0, t - losses[row, k]) >= amounts[row]."""
    order = np.argsort(losses, axis=1, kind="stable")
    ordered = rates[order]
    lost = np.cumsum(ordered * np.take_along_axis(losses, order, axis=1), axis=1)
    finishes: Floats = ((amounts[:, None] + lost) / np.maximum(np.cumsum(ordered, axis=1), 1e-200)).min(axis=1)
    return finishes


def exact_finish(works: Sequence[int], pools: Sequence[tuple[int, int, int]], known: int, grain: int = 0) -> int:
    """The least deadline at which pools of (count, pace, lost time) have room for the works, or `known` if more.

    Work comes in lumps that divide all the works, and the `grain` if one is given.
    """
    total, grain = sum(works), math.gcd(grain, *works)

    def too_soon(deadline: int) -> bool:
        return sum(count * (max(0, deadline - lost) // (pace * grain)) for count, pace, lost in pools) * grain < total

    if not total or not too_soon(known):
        return known
    low, high = known, min(lost + total * pace for _, pace, lost in pools)
    for _ in range(MAX_HALVINGS):
        if high - low == 1:
            break
        middle = (low + high) // 2
        low, high = (middle, high) if too_soon(middle) else (low, middle)
    return low + 1


def fluid_rates(grid: Grid) -> Floats:
    """The most work that one machine of each pool does in the time of the fastest for a unit."""
    unit = max(grid.fastest) // (max(grid.work) or 1) or 1
    return np.array([unit / pace for pace in grid.paces])


def _likely_sets(heads: Floats, tails: Floats, amounts: Floats, rates: Floats) -> list[list[int]]:
    """Of the sets of jobs whose heads and tails reach two thresholds, the few that seem to take longest."""
    releases = heads.min(axis=1)
    thresholds = np.unique(releases)
    by_tail = np.lexsort((-tails.sum(axis=1), -tails.min(axis=1)))
    by_tail = by_tail[amounts[by_tail] > 0]
    candidates: list[tuple[float, Ints]] = []
    releases, margins = releases[by_tail], np.ascontiguousarray(np.vstack([heads[by_tail].T, tails[by_tail].T]))
    for threshold in thresholds[:: 1 + len(thresholds) // RELEASES]:
        if len(members := by_tail[is_late := releases >= threshold]):
            least = np.minimum.accumulate(margins.compress(is_late, axis=1), axis=1)
            losses = least[: len(rates)] + least[len(rates) :]
            lasts = np.flatnonzero(np.append(np.diff(losses.sum(axis=0)), 1))  # until the losses fall, more is better
            finishes = estimate_finish(np.cumsum(amounts[members])[lasts], losses[:, lasts].T, rates)
            candidates.append((float(finishes.max()), members[: lasts[finishes.argmax()] + 1].copy()))
    candidates.sort(key=lambda candidate: -candidate[0])
    return [np.sort(members).tolist() for _, members in candidates[:EXACT_CANDIDATES]]


def _finish(windows: Windows, jobs: Sequence[int], pools: Iterable[int], known: int, grain: int = 0) -> int:
    """`exact_finish` for some jobs in some pools."""
    grid, sides = windows.grid, (windows.heads, windows.tails)
    lost = {pool: sum(min(map(side[pool].__getitem__, jobs)) for side in sides) for pool in pools}
    supply = [(grid.counts[pool], grid.paces[pool], time) for pool, time in lost.items()]
    return exact_finish([grid.work[job] for job in jobs], supply, known, grain)


def best_energy(windows: Windows, known: int) -> tuple[int, list[int]]:
    """The best bound above `known` from the machines' room, and its set of jobs."""
    grid, best = windows.grid, list[int]()
    heads, tails = (np.array([grid.floats(row) for row in rows]).T for rows in (windows.heads, windows.tails))
    likely = _likely_sets(heads, tails, grid.floats(grid.fastest), fluid_rates(grid) * grid.counts)
    for jobs in [list(windows.jobs), *likely]:
        if (value := _finish(windows, jobs, range(len(grid.counts)), known)) > known:
            known, best = value, jobs
    return known, best


def weighted_energies(windows: Windows, weightings: Sequence[Weighting]) -> list[Load]:
    """The sets of jobs that take longest under each weighting, the highest bound first."""
    if not weightings:
        return []
    grid, loads = windows.grid, []
    heads, tails = ([min(column) for column in zip(*rows, strict=True)] for rows in (windows.heads, windows.tails))
    estimates, times = (grid.floats(heads)[:, None], grid.floats(tails)[:, None]), grid.floats(grid.fastest)
    for weighting in weightings:
        for jobs in _likely_sets(*estimates, weighting.shares * times, np.ones(1)):
            lost = min(map(heads.__getitem__, jobs)) + min(map(tails.__getitem__, jobs))
            if span := weighting.span(jobs, grid.fastest):
                loads.append(Load(lost + span, lost, jobs, weighting))
    return sorted(loads, key=lambda load: -load.ticks)


def best_confined(windows: Windows, known: int) -> tuple[int, list[int]]:
    """The best bound above `known` from jobs that may run in some of the pools only, as those of one machine of a shop.

    The room of the other pools does not help them. It takes the rule `cases` to tell the checker so.
    """
    grid, best = windows.grid, list[int]()
    allowed = np.array([[time < grid.never for time in row] for row in grid.durations]).T
    choices, counts = np.unique(allowed[~allowed.all(axis=1)], axis=0, return_counts=True)
    heads, tails = (np.array([grid.floats(row) for row in rows]).T for rows in (windows.heads, windows.tails))
    amounts, rates = grid.floats(grid.fastest), fluid_rates(grid) * grid.counts
    for choice in choices[np.argsort(-counts / choices.sum(axis=1), kind="stable")[:MOST_CHOICES]]:
        confined, pools = np.flatnonzero(~allowed[:, ~choice].any(axis=1)), np.flatnonzero(choice)
        margins = heads[np.ix_(confined, pools)], tails[np.ix_(confined, pools)]
        for places in _likely_sets(*margins, amounts[confined], rates[pools])[:1]:
            jobs = confined[places].tolist()
            if (value := _finish(windows, jobs, pools.tolist(), known, 1)) > known:
                known, best = value, jobs
    return known, best
