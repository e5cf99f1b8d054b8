"""The paper's LP (Section 4.2) over speed classes, with phase cuts in place of the variables z.

The LP gives each job a start and a share on each class of machines, and minimises the makespan C. Besides loads and
precedences it says that a job starts a delay after its ancestors, except those that one machine can run within a delay.
The paper writes that with a variable per job, ancestor and machine. Eliminating them leaves a cut per set of ancestors,
of which few matter, so they are added as they are needed.

CBC's value rises with each round, and each of its solutions is repaired into an exact feasible point. The rounds end
when the two values meet or the work runs out. Either way the point is feasible, and the multipliers prove a bound.
"""

from dataclasses import dataclass, field
from fractions import Fraction

from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, power_of_ten
from dagcert.solver.paper.cbc import Program, Solution
from dagcert.solver.paper.feasible_point import Cut, Point, repair
from dagcert.solver.reduction import MAX_JOBS, essential
from dagcert.solver.speed_classes import SpeedClass

GAP = 1e-3
WORK = 4e9  # at normal effort; a solve is charged rows times entries
FIRST_SOLVE = 5  # times as much, as it starts from no basis
ROUNDS = 40
GUESS_WALK = 3e5  # ancestors to look at, in all, for a point that needs no solver
HUGE = 10**7  # coefficients are capped here; the exact point and dual are computed from the uncapped numbers


@dataclass(frozen=True)
class Multipliers:
    """Weights on the LP's rows, in the instance's own units."""

    loads: tuple[Fraction, ...]
    completions: dict[int, Fraction] = field(default_factory=dict)
    precedences: dict[tuple[int, int], Fraction] = field(default_factory=dict)
    cuts: dict[Cut, Fraction] = field(default_factory=dict)


@dataclass(frozen=True)
class Relaxation:
    """The best feasible point found, candidate duals, and whether the two sides met within the budget."""

    point: Point
    duals: tuple[Multipliers, ...]
    closed: bool


class _Rows:
    """The program in floats. The unit of time is the longest job at top speed, so that coefficients stay near 1."""

    def __init__(self, instance: Instance, classes: tuple[SpeedClass, ...], delay: Fraction) -> None:
        self.instance, self.classes, self.delay = instance, classes, delay
        self.unit = max(instance.sizes) / classes[-1].top
        jobs, width = range(len(instance.jobs)), len(classes)
        self.first_start, makespan = len(jobs) * width, len(jobs) * (width + 1)
        self.program = Program([0.0] * makespan + [1.0])
        self.durations = [[self._scaled(size * c.count / c.capacity) for c in classes] for size in instance.sizes]
        for job in jobs:
            self.program.add_row({job * width + c: 1.0 for c in range(width)}, 1.0, equal=True)
        self.loads = [
            self.program.add_row(
                {makespan: 1.0} | {job * width + index: -self._scaled(instance.sizes[job] / c.capacity) for job in jobs}
            )
            for index, c in enumerate(classes)
        ]
        self.completions = {job: self._ends_by(job, makespan) for job in jobs if not instance.successors[job]}
        self.precedences = {(u, v): self._ends_by(u, self.first_start + v) for u, v, _ in instance.edges}
        self.cuts: dict[Cut, int] = {}

    def _scaled(self, time: Fraction) -> float:
        return float(min(time / self.unit, Fraction(HUGE)))

    def _ends_by(self, job: int, column: int) -> int:
        row = {job * len(self.classes) + c: -duration for c, duration in enumerate(self.durations[job])}
        return self.program.add_row(row | {column: 1.0, self.first_start + job: -1.0})

    def add_cut(self, cut: Cut) -> None:
        """The cut, divided by the size of its set."""
        work = self.instance.work
        total = sum(work[u] for u in cut.ancestors)
        wait = self.delay * (1 - self.delay * self.classes[cut.speed_class].top / (total * self.instance.work_unit))
        row = {self.first_start + u: -work[u] / total for u in cut.ancestors} | {self.first_start + cut.job: 1.0}
        row |= {cut.job * len(self.classes) + c: -self._scaled(wait) for c in range(cut.speed_class + 1)}
        self.cuts[cut] = self.program.add_row(row)

    def shares(self, solution: Solution) -> list[list[float]]:
        width = len(self.classes)
        return [solution.columns[start : start + width] for start in range(0, self.first_start, width)]

    def multipliers(self, solution: Solution) -> Multipliers:
        """The solution's multipliers, for the rows that it has seen, with the rows' scaling undone."""
        weights = {row: y for row, y in enumerate(solution.multipliers) if 1e-12 < y < HUGE}
        size_of = self.instance.size_of

        def weight(row: int, divisor: Fraction = Fraction(1)) -> Fraction:
            scaled = Fraction(weights.get(row, 0)) / divisor
            magnitude = power_of_ten(1 / divisor) / 10**14
            return round(scaled / magnitude) * magnitude

        return Multipliers(
            tuple(weight(row, c.capacity) for row, c in zip(self.loads, self.classes, strict=True)),
            {job: weight(row) for job, row in self.completions.items() if row in weights},
            {edge: weight(row) for edge, row in self.precedences.items() if row in weights},
            {cut: weight(row, size_of(cut.ancestors)) for cut, row in self.cuts.items() if row in weights},
        )


def _guess(instance: Instance, classes: tuple[SpeedClass, ...], delay: Fraction) -> Point:
    """A point that needs no solver: every job is spread by capacity over as many of the fastest classes as pays.

    The choice weighs the load against the longest path, and leaves the cuts to the repair.
    """
    paths = [0] * len(instance.jobs)
    for job in instance.order:
        paths[job] = instance.work[job] + max((paths[source] for source in instance.predecessors[job]), default=0)

    def length(slowest: int) -> Fraction:
        used = classes[slowest:]
        work = max(sum(instance.work), max(paths) * sum(c.count for c in used))
        return Fraction(work, sum(c.capacity for c in used))

    slowest = min(range(len(classes)), key=length)
    total = sum(c.capacity for c in classes[slowest:])
    spread = [0.0] * slowest + [float(c.capacity / total) for c in classes[slowest:]]
    return repair(instance, classes, delay, [spread] * len(instance.jobs), 10 + GUESS_WALK / len(instance.jobs))[0]


def solve_lp(
    instance: Instance, classes: tuple[SpeedClass, ...], delay: Fraction, budget: Budget, gap: float = GAP
) -> Relaxation:
    """Alternate between CBC and the exact repair, adding the cuts that are tight at each repaired point.

    Some size must be positive. The duals are the load bound, the last solve without cuts, and the last solve.
    """
    if len(instance.jobs) <= MAX_JOBS:  # a larger graph keeps all its edges, and their delays do not count here
        instance = essential(instance.with_delay(delay))
    duals = [Multipliers((Fraction(1),) * len(classes))]
    work = WORK * budget.effort
    if (len(instance.jobs) + len(instance.edges)) ** 2 * (len(classes) + 2) * FIRST_SOLVE > work or budget.over:
        return Relaxation(_guess(instance, classes, delay), tuple(duals), closed=False)
    rows = _Rows(instance, classes, delay)
    solutions: list[Solution] = []
    best: Point | None = None
    closed = False
    for round_number in range(1, int(ROUNDS * max(1, budget.effort)) + 1):
        work -= rows.program.rows * rows.program.entries * (1 if solutions else FIRST_SOLVE)
        if budget.over or not (solution := rows.program.solve(budget.seconds_left)):
            break
        solutions[1:] = [solution]
        point, cuts = repair(instance, classes, delay, rows.shares(solution))
        best = point if best is None or point.value < best.value else best
        budget.report(f"linear program, round {round_number}, {len(rows.cuts)} cuts")
        fresh = [cut for cut in cuts if cut not in rows.cuts]
        if closed := not fresh or best.value / rows.unit <= solution.value * (1 + gap):
            break
        if (rows.program.rows + len(fresh)) * (rows.program.entries + sum(len(cut.ancestors) for cut in fresh)) > work:
            break
        for cut in fresh:
            rows.add_cut(cut)
    return Relaxation(best or _guess(instance, classes, delay), (*duals, *map(rows.multipliers, solutions)), closed)
