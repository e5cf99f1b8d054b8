"""When a given amount of work can be done, on pools of machines that each lose some time.

If no job of a set starts before h, and each must be followed by t, then every machine loses h + t, and the set's work
has to fit into what is left. Work of 12 on 3 machines with h = 2 and t = 1 gives a makespan of at least 2 + 4 + 1.

Any set gives a true bound. So floats rank the sets that a threshold on heads and one on tails cut out, and only the few
best are worked out exactly. There each machine's room is rounded down to a multiple of what divides all the works.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.grid import Grid, Windows
from dagcert.certify.bounds.weightings import Weighting
from dagcert.solver.arrays import Floats, Ints

MAX_HALVINGS = 500  # enough to be exact unless a tick has over 150 digits
RELEASES = 48  # how many thresholds on the heads are tried
EXACT_CANDIDATES = 4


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


def exact_finish(works: Sequence[int], pools: Sequence[tuple[int, int, int]], known: int) -> int:
    """The least deadline at which pools of (count, pace, lost time) have room for the works, or `known` if more."""
    total, grain = sum(works), math.gcd(*works)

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


def best_energy(windows: Windows, known: int) -> tuple[int, list[int]]:
    """The best bound above `known` from the machines' room, and its set of jobs."""
    grid, best = windows.grid, list[int]()
    heads, tails = (np.array([grid.floats(row) for row in rows]).T for rows in (windows.heads, windows.tails))
    likely = _likely_sets(heads, tails, grid.floats(grid.fastest), fluid_rates(grid) * grid.counts)
    for jobs in [list(windows.jobs), *likely]:
        pools = [
            (count, pace, min(map(head.__getitem__, jobs)) + min(map(tail.__getitem__, jobs)))
            for count, pace, head, tail in zip(grid.counts, grid.paces, windows.heads, windows.tails, strict=True)
        ]
        if (value := exact_finish([grid.work[job] for job in jobs], pools, known)) > known:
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
