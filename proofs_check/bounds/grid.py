"""The relaxation in which bounds are proved: machines in classes, and time in whole ticks."""

from fractions import Fraction

from ..clock import grain, in_common_units
from ..document import Node
from ..meter import charge_kept, charge_products, fraction
from ..problem import Problem, class_of, speed_classes


class Grid:
    """The instance with each machine sped up to the top of its class, on the coarsest clock that fits all its times.

    Speeding up keeps a schedule valid, and so does rounding every start down to a tick. Hence a lower bound for
    schedules of whole ticks is one for all schedules.
    """

    def __init__(self, problem: Problem, speeds: Node) -> None:
        self.problem = problem
        self.tops, members = speed_classes(speeds, problem.speeds, "classes")
        self.counts = [len(machines) for machines in members]
        least_work = grain(problem.work)
        charge_products(len(problem.jobs), problem.all_work, least_work)
        self.work = [work // least_work for work in problem.work]
        self.work_unit = fraction(least_work, problem.work_scale)
        wholes, scale = in_common_units([*(self.work_unit / top for top in self.tops), *problem.delays])
        step = grain(wholes)
        charge_products(len(wholes), max(wholes), step)
        ticks = [whole // step for whole in wholes]
        self.tick = fraction(step, scale)
        self.paces, self.delays = ticks[: len(self.tops)], ticks[len(self.tops) :]  # by class, and by cargo
        self.least_delay = min(self.delays, default=0)
        self.horizon = (sum(self.work) + len(self.work)) * max(ticks)  # no true head or tail is longer
        charge_products(len(self.work) * len(self.paces), max(self.work), max(self.paces))
        charge_kept(len(self.work) * len(self.paces), self.horizon)
        self.durations = [[work * pace for work in self.work] for pace in self.paces]

    def own_class(self, claim: dict[str, Node]) -> int:
        """The class that a claim is about."""
        return class_of(claim["speed"], self.tops, "classes")

    def ticks(self, node: Node) -> int:
        """A stated time, which must be a whole number of ticks."""
        ticks = node.number() / self.tick
        if ticks.denominator != 1:
            node.reject("the time is no multiple of the grain of all durations and delays", "grain")
        return ticks.numerator

    def time(self, ticks: int) -> Fraction:
        """Ticks in the user's unit."""
        return ticks * self.tick
