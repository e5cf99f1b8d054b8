"""The floating-point loops of the search for prices.

This is the dual of a fractional packing problem. Each job spreads over its cheapest places, and the price of a
stretch of time rises while it is overbooked. The steps shrink as the jobs' choice sharpens.
"""

import math
from typing import NamedTuple

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled, inner

MARGIN = 1e-5  # by which the jobs must overpay in floats; rounding errors are far smaller
LEVELS = 10**6  # prices are whole numbers up to this


class Places(NamedTuple):
    """The places at which a job's cost can be least. Those of job j are from offsets[j] up to offsets[j + 1].

    A place has two entries, its start and its end: the cell of the price table, and how far into the cell.
    """

    offsets: Ints
    cells: Ints
    depths: Floats
    weights: Floats
    shares: Floats  # per job, how much of a machine it books: 1, or less under a weighting


@compiled
def list_places(opens: Floats, closes: Floats, durations: Floats, moments: Floats, places: Places) -> None:
    """A negative duration marks a zone in which the job does not fit."""
    count, last_cell = 0, len(moments) - 2
    for job in range(len(places.offsets) - 1):
        for zone in range(len(opens)):
            duration, first = durations[zone, job], opens[zone, job]
            last = max(first, closes[zone, job] - duration)
            for index in range(-2, 2 * len(moments) if duration >= 0 else -2):
                start = first if index == -2 else last if index == -1 else moments[index // 2] - index % 2 * duration
                if index < 0 or first < start < last:
                    for time in (start, start + duration):
                        cell = 0
                        while cell < last_cell and moments[cell + 1] <= time:
                            cell += 1
                        places.cells[count], places.depths[count] = zone * len(moments) + cell, time - moments[cell]
                        count += 1
        places.offsets[job + 1] = count // 2


@inner
def _book(places: Places, rates: Floats, totals: Floats, sharpness: float, whole: Floats, part: Floats) -> float:
    """What the jobs pay at least. Adds their spread to `whole` and `part`, by the cells where places start and end."""
    paid, cells, depths, weights = 0.0, places.cells, places.depths, places.weights
    for job in range(len(places.offsets) - 1):
        least, low, high = 1e300, places.offsets[job], places.offsets[job + 1]
        for place in range(low, high):
            start, end = 2 * place, 2 * place + 1
            one, other = cells[start], cells[end]
            weights[place] = totals[other] + rates[other] * depths[end] - totals[one] - rates[one] * depths[start]
            least = min(least, weights[place])
        if low == high or least <= 1e-100:
            continue
        paid += least * places.shares[job]
        total, slope = 0.0, sharpness / 8 / least
        for place in range(low, high):
            weights[place] = max(0.0, 1 - (weights[place] - least) * slope) ** 8
            total += weights[place]
        for place in range(low, high):
            if weights[place] > 0:
                share, start, end = weights[place] / total * places.shares[job], 2 * place, 2 * place + 1
                whole[cells[start]] += share
                part[cells[start]] -= share * depths[start]
                whole[cells[end]] -= share
                part[cells[end]] += share * depths[end]
    return paid


@compiled
def adjust(places: Places, widths: Floats, counts: Floats, rates: Floats, steps: int, scratch: Floats) -> bool:
    """Move `rates` until the jobs overpay, and return whether they do."""
    totals, whole, part, momentum = scratch[0], scratch[1], scratch[2], scratch[3]
    cells, best = len(widths), 0.0
    for step in range(steps):
        highest = supply = 0.0
        for cell in range(len(rates)):
            highest = max(highest, rates[cell])
        for zone in range(len(counts)):
            total = 0.0
            for cell in range(zone * cells, (zone + 1) * cells):
                rates[cell] = max(1.0, math.floor(rates[cell] * LEVELS / highest + 0.5))
                totals[cell], whole[cell], part[cell] = total, 0.0, 0.0
                total += rates[cell] * widths[cell - zone * cells]
            supply += counts[zone] * total
        sharpness = 15 * 30 ** (step / steps)
        ratio = _book(places, rates, totals, sharpness, whole, part) / supply
        best, fullest = max(best, ratio), 0.0
        if ratio > 1 + MARGIN:
            return True
        for zone in range(len(counts)):
            running = 0.0
            for cell in range(zone * cells, (zone + 1) * cells - 1):
                running += whole[cell]
                load = (running + part[cell] / widths[cell - zone * cells]) / counts[zone]
                fullest = max(fullest, load)
                momentum[cell] = 0.7 * momentum[cell] + min(1.0, load - ratio)
                rates[cell] *= math.exp(2.5 * momentum[cell] / sharpness)
            rates[(zone + 1) * cells - 1] = 0.0
        if fullest <= 1 or (3 * step > steps and best < 1 - 4 / sharpness):
            return False
    return False
