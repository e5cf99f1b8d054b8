"""The price rule: at any prices of machine time, the jobs of a schedule pay at most what all of that time costs."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ..clock import common_denominator, times
from ..document import Node
from ..meter import charge, charge_kept, charge_products
from .outcome import Sides
from .weightings import Weighting
from .windows import Windows


class Tariff:
    """A price >= 0 per tick of a machine's time, constant between the given moments and 0 outside them."""

    def __init__(self, moments: Sequence[int], rates: Sequence[int]) -> None:
        charge(100)
        self.moments, self.rates, self.dearest = moments, [*rates, 0], max(rates)
        charge_products(len(rates), moments[-1] - moments[0], self.dearest)
        charge_kept(len(rates), (moments[-1] - moments[0]) * self.dearest)
        self.totals = [0, *accumulate(rate * (b - a) for rate, (a, b) in zip(rates, pairwise(moments), strict=True))]

    def until(self, time: int) -> int:
        """The price of all time up to a moment."""
        index = bisect_right(self.moments, time) - 1
        return 0 if index < 0 else self.totals[index] + self.rates[index] * (time - self.moments[index])

    def cheapest(self, opens: int, closes: int, duration: int) -> int:
        """The cost is linear in the start except where the start or the end passes a moment, so try just those."""
        moments, totals, until, last = self.moments, self.totals, self.until, closes - duration
        starting = range(bisect_right(moments, opens), bisect_left(moments, last))
        ending = range(bisect_right(moments, opens + duration), bisect_left(moments, closes))
        charge_products(50 + 6 * (len(starting) + len(ending)), closes + abs(moments[0]), self.dearest)
        return min(
            until(opens + duration) - until(opens),
            until(closes) - until(last),
            *[until(moments[index] + duration) - totals[index] for index in starting],
            *[totals[index] - until(moments[index] - duration) for index in ending],
        )


def read_tariffs(evidence: dict[str, Node], windows: Windows, count: int) -> list[Tariff]:
    """So many tariffs, with all prices multiplied by one factor that makes them whole."""
    moments = [windows.grid.ticks(item) for item in evidence["times"].items()]
    if any(earlier >= later for earlier, later in pairwise(moments)):
        evidence["prices"].reject("the times of the prices must rise", "prices")
    rows = [row.items(length=len(moments) - 1) for row in evidence["prices"].items(length=count)]
    rates = [[rate.at_least(0, "negative-multiplier") for rate in row] for row in rows]
    scale = common_denominator(*rates)
    return [Tariff(moments, times(row, scale)) for row in rates]


def supply(windows: Windows, tariffs: Sequence[Tariff]) -> int:
    """The price of all time on all machines."""
    return sum(lane.machines * tariff.totals[-1] for lane, tariff in zip(windows.lanes, tariffs, strict=True))


def least_payment(windows: Windows, tariffs: Sequence[Tariff], place: int) -> int | None:
    """What the job at this place in the list pays in its cheapest window, or None if it fits into none."""
    offers = []
    for lane, tariff in zip(windows.lanes, tariffs, strict=True):
        opens, closes = lane.opens[place], lane.closes[place]
        duration = windows.grid.durations[lane.pool][windows.jobs[place]]
        if opens + duration <= closes:
            offers.append(tariff.cheapest(opens, closes, duration))
    return min(offers, default=None)


def prices(windows: Windows, evidence: dict[str, Node]) -> Sides:
    """Σ_j least_payment_j <= supply, as copies on one machine do not overlap. A job that fits nowhere breaks it."""
    tariffs = read_tariffs(evidence, windows, len(windows.lanes))
    total = supply(windows, tariffs)
    charge_kept(len(windows.jobs) * len(windows.lanes), total)
    payments = (least_payment(windows, tariffs, place) for place in range(len(windows.jobs)))
    return Sides(sum(total + 1 if payment is None else payment for payment in payments), total)


def weighted_prices(windows: Windows, evidence: dict[str, Node], weighting: Weighting) -> Sides:
    """With one tariff for all lanes, Σ_j weight_j · least_payment_j <= capacity · the price of all time."""
    tariffs = read_tariffs(evidence, windows, 1) * len(windows.lanes)
    total, weights = weighting.capacity * tariffs[0].totals[-1], list(map(weighting.weight, windows.jobs))
    charge_kept(len(windows.jobs) * len(windows.lanes), total)
    charge_products(len(weights), tariffs[0].totals[-1], max(weights))
    payments = ((weight, least_payment(windows, tariffs, place)) for place, weight in enumerate(weights))
    return Sides(sum(total + 1 if payment is None else weight * payment for weight, payment in payments), total)
