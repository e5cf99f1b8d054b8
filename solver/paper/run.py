"""The paper's pipeline: drop slow machines, solve the LP, assign jobs to groups, and run Algorithm 1."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule, whole_numbers
from dagcert.solver.paper.algorithm1 import Block, algorithm1, block_copies
from dagcert.solver.paper.feasible_point import Point
from dagcert.solver.paper.groups import Group, group_machines
from dagcert.solver.paper.linear_program import Relaxation, solve_lp
from dagcert.solver.paper.rounding import assign_groups
from dagcert.solver.speed_classes import speed_classes

LP_CLASSES = 6  # more distinct speeds than this are merged into classes of nearby speeds


@dataclass(frozen=True)
class PaperRun:
    """What the pipeline did. `relaxation` is over all machines, with `dual_delay` at most every transfer."""

    instance: Instance
    delay: Fraction
    overlap: Fraction
    groups: tuple[Group, ...]
    point: Point
    assignment: tuple[int, ...]
    blocks: tuple[Block, ...]
    relaxation: Relaxation
    dual_delay: Fraction
    lp_closed: bool

    @cached_property
    def schedule(self) -> Schedule:
        """The reference schedule."""
        return block_copies(self.instance, self.blocks)


def shortest_duration(instance: Instance) -> Fraction:
    """p_min/s*, for the least positive size p_min."""
    return min(filter(None, instance.work)) * instance.work_unit / max(instance.speeds)


def paper_delay(instance: Instance) -> Fraction:
    """ρ: the largest transfer or, if that is 0, the shortest positive duration."""
    return instance.transfer_range[1] or shortest_duration(instance)


def paper_overlap(instance: Instance, delay: Fraction) -> Fraction:
    """η: log r / log log r to two decimals, for r = ρ·s*/p_min; and 2 where r <= 16."""
    ratio = delay / shortest_duration(instance)
    if ratio <= 16:
        return Fraction(2)
    logarithm = math.log2(ratio.numerator) - math.log2(ratio.denominator)
    return Fraction(round(100 * logarithm / math.log2(logarithm)), 100)


def run_paper(instance: Instance, budget: Budget, overlap: Fraction | None = None) -> PaperRun:
    """Run the pipeline on an instance with at least one positive size."""
    delay = paper_delay(instance)
    overlap = overlap or paper_overlap(instance, delay)
    groups = group_machines(instance.speeds)
    tops = {group.fastest for group in groups}
    kept = speed_classes((instance.speeds[i] for group in groups for i in group.machines), LP_CLASSES, tops)
    budget.report("linear program")
    primal = solve_lp(instance, kept, delay, budget)
    dual_delay = instance.transfer_range[0]
    dropped = [speed for speed in instance.speeds if speed < groups[0].slowest]
    dual = primal
    if dropped or (instance.edges and dual_delay < delay):
        dual = solve_lp(instance, (speed_classes(dropped, 2) if dropped else ()) + kept, dual_delay, budget)
    budget.report("Algorithm 1")
    assignment = assign_groups(primal.point, groups)
    order = sorted(instance.order, key=whole_numbers(primal.point.starts)[0].__getitem__)
    blocks = tuple(algorithm1(instance, groups, assignment, order, delay, overlap))
    closed = primal.closed and dual.closed
    return PaperRun(instance, delay, overlap, groups, primal.point, assignment, blocks, dual, dual_delay, closed)
