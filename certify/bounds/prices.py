"""Finding prices of machine time at which some jobs would pay more than all of that time costs.

Give each stretch of time in each zone a price. Jobs on one machine do not overlap, so in a schedule they pay at most
the price of all machine time. Each pays at least for the cheapest place in its window. If those payments add up to
more, no schedule meets the deadline. Unlike the energy rule, this sees every job's own window and its time in each
zone. Under a weighting it is a capacity that has the price, and each job pays for its share.

This module cuts time into stretches and bisects on the deadline; `auction.py` looks for the prices.
"""

from typing import NamedTuple

import numpy as np

from dagcert.certify.bounds.grid import Grid, Windows, Zone
from dagcert.certify.bounds.weightings import Weighting
from dagcert.certify.documents import Document
from dagcert.solver.budget import Budget

FINEST = 10**5  # no stretch of time is shorter than the whole over this
Spot = tuple[int, int, int, int, int]  # a zone, a job that fits into it, its opening and closing there, and its time


class Pricing(NamedTuple):
    """How hard to look. Gains below the `precision`-th part of the range that is searched are not sought."""

    cells: int
    steps: int
    precision: int


class Prices(NamedTuple):
    """Per zone, a price per tick between each two neighbouring moments."""

    moments: list[int]
    rates: list[list[int]]


def _moments(events: list[int], cells: int) -> list[int]:
    """Every tick if there are few; else even steps, and a sample of the times at which the jobs' choices change."""
    first, span = events[0], events[-1] - events[0]
    if span <= 2 * cells:
        return list(range(first, first + span + 1))
    even = cells // 2
    wanted = {first + span * index // even for index in range(even)}.union(events[:: 1 + len(events) // cells])
    moments = [first]
    for time in sorted(wanted):
        if min(time - moments[-1], events[-1] - time) * FINEST > span:
            moments.append(time)
    return [*moments, events[-1]]


def _as_one_zone(spots: list[Spot]) -> list[Spot]:
    """Each job's widest window and least time. A weighting has one price for all zones, so the job pays no less."""
    merged: dict[int, Spot] = {}
    for spot in spots:
        _, job, opens, closes, length = spot
        _, _, first, last, least = merged.get(job, spot)
        merged[job] = 0, job, min(first, opens), max(last, closes), min(least, length)
    return list(merged.values())


def refute(windows: Windows, deadline: int, pricing: Pricing, weighting: Weighting | None = None) -> Prices | None:
    """Prices that show that the jobs, each of which fits somewhere, cannot all end in time."""
    from dagcert.certify.bounds.auction import Places, adjust, list_places  # loads numba

    durations = windows.durations()
    spots = [
        (zone, job, head, deadline - tail, duration)
        for zone, rows in enumerate(zip(windows.heads, durations, windows.tails, strict=True))
        for job, (head, duration, tail) in enumerate(zip(*rows, strict=True))
        if (duration or any(row[job] for row in durations)) and head + duration + tail <= deadline
    ]
    zones, shares = windows.zones, np.ones(len(windows.jobs))
    if weighting:
        zones, shares = [Zone(0, 1)], weighting.shares[list(windows.jobs)]
        spots = _as_one_zone([spot for spot in spots if shares[spot[1]]])
    events = {time for *_, opens, closes, length in spots for time in (opens, closes, opens + length, closes - length)}
    if len(events) < 2:
        return None
    moments = _moments(sorted(events), pricing.cells)
    first, span = moments[0], moments[-1] - moments[0]
    table = np.full((3, len(zones), len(windows.jobs)), -1.0)
    rows, jobs = [spot[0] for spot in spots], [spot[1] for spot in spots]
    table[:, rows, jobs] = np.array([((a - first) / span, (b - first) / span, c / span) for _, _, a, b, c in spots]).T
    times, room = np.array([(time - first) / span for time in moments]), len(spots) * (2 * len(moments) + 2)
    offsets = np.zeros(len(windows.jobs) + 1, np.int64)
    places = Places(offsets, np.empty(2 * room, np.int64), np.empty(2 * room), np.empty(room), shares)
    list_places(table[0], table[1], table[2], times, places)
    rates = np.repeat(windows.grid.rates[[zone.pool for zone in zones]], len(moments))
    widths, counts = np.append(np.diff(times), 0.0), np.array([zone.machines for zone in zones], np.float64)
    if not adjust(places, widths, counts, rates, pricing.steps, np.zeros((4, len(rates)))):
        return None
    return Prices(moments, rates.reshape(len(counts), -1)[:, :-1].astype(np.int64).tolist())


def raise_bound(
    windows: Windows, low: int, high: int, pricing: Pricing, budget: Budget, weighting: Weighting | None = None
) -> tuple[int, Prices] | None:
    """Bisect for the least deadline up to `high` that prices do not rule out. Every job must fit by `low`."""
    best, least_gain = None, max(1, (high - low) // pricing.precision)
    deadline = low + least_gain - 1
    while high - low >= least_gain and not budget.over:
        if prices := refute(windows, deadline, pricing, weighting):
            low, best = deadline + 1, prices
        else:
            high = deadline
        deadline = (low + high) // 2
    return (low, best) if best else None


def price_keys(grid: Grid, prices: Prices, weighting: Weighting | None) -> Document:
    """Prices as an entry or a claim states them."""
    keys: Document = {"times": [grid.time(time) for time in prices.moments], "prices": prices.rates}
    return keys | {"weighting": weighting} if weighting else keys
