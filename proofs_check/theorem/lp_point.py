"""The LP point of the theorem section: its feasibility, and the groups, assignment and bands that follow from it."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import mul

from ..bounds.classes import speed_classes
from ..clock import common_denominator, in_common_units, times
from ..document import Node
from ..meter import charge_products, charge_sums, fraction
from ..problem import Problem
from ..violations import Rejected, Violation, broken


def _all_among(values: list[Fraction], rising: list[Fraction]) -> bool:
    return all(rising[bisect_right(rising, value) - 1] == value for value in values)


class Groups:
    """The machines of speed >= s*/m. From the slowest up, a group spans speeds below twice its own slowest."""

    def __init__(self, problem: Problem) -> None:
        least = max(problem.speeds) / len(problem.speeds)
        kept = sorted((speed, machine) for machine, speed in enumerate(problem.speeds) if speed >= least)
        self.speeds = [speed for speed, _ in kept]
        self.slowest: list[Fraction] = []
        self.members: list[list[int]] = []
        for speed, machine in kept:
            if not self.slowest or speed >= 2 * self.slowest[-1]:
                self.slowest.append(speed)
                self.members.append([])
            self.members[-1].append(machine)
        self.of = {machine: group for group, members in enumerate(self.members) for machine in members}
        self.capacity = [len(members) * speed for members, speed in zip(self.members, self.slowest, strict=True)]


class Point:
    """A point (x, S, C). A class's share of a job stands for shares of its machines in proportion to their speeds."""

    def __init__(self, node: Node, problem: Problem, delay: Fraction) -> None:
        self.problem, self.delay, self.groups = problem, delay, Groups(problem)
        fields = node.fields("speeds value jobs")
        self.value = fields["value"].at_least(0)
        self.tops, members = speed_classes(fields["speeds"], self.groups.speeds, "lp-classes")
        self.classes = [[self.groups.speeds[index] for index in own] for own in members]
        needed = [problem.speeds[members[-1]] for members in self.groups.members]
        if not _all_among(needed, self.tops) or not _all_among(self.tops, self.groups.speeds):
            node.reject("each class must end at a kept machine's speed, and one at each group's top", "lp-classes")
        shares: list[list[Fraction]] = [[] for _ in problem.jobs]
        self.starts = [fraction(0)] * len(problem.jobs)
        for item in fields["jobs"].items(length=len(problem.jobs)):
            entry = item.fields("job start shares")
            job = entry["job"].name(problem.job_index)
            if shares[job]:
                item.reject("the job is repeated", "repeated-member")
            self.starts[job] = entry["start"].at_least(0, "lp-start")
            shares[job] = [x.at_least(0, "lp-shares") for x in entry["shares"].items(length=len(self.tops))]
        self.whole = common_denominator(*shares)
        self.parts = [times(row, self.whole) for row in shares]  # x_vc·whole
        for name, parts in zip(problem.jobs, self.parts, strict=True):
            if sum(parts) != self.whole:
                text = f"in the LP, the shares of {name} do not sum to 1"
                raise Rejected(broken("lp-shares", text, fraction(sum(parts), self.whole), "=", 1, [name]))
        choices = [self._largest_group(top) for top in self.tops]
        self.assigned = [choices[sum(2 * total < self.whole for total in accumulate(row))] for row in self.parts]

    def _largest_group(self, speed: Fraction) -> int:
        """κ(v) if x_v reaches 1/2 at this speed: from its group up, the largest in capacity, then the fastest."""
        median = bisect_right(self.groups.slowest, speed) - 1
        return max(range(median, len(self.groups.slowest)), key=lambda group: (self.groups.capacity[group], group))

    def violations(self) -> Iterator[Violation]:
        """All the rows of the LP that the point breaks."""
        yield from self._time_rows()
        yield from self._load_rows()
        yield from self._cuts()

    @cached_property
    def _levels(self) -> tuple[list[int], int]:
        """The starts and then ρ / whole as whole numbers, and the factor that makes them so."""
        return in_common_units([*self.starts, self.delay / self.whole])

    def _time_rows(self) -> Iterator[Violation]:
        """Rows (1) and (2): S_u + p_u·Σ_i x_ui/s_i is at most C, and at most S_v for each edge (u, v)."""
        problem = self.problem
        paces = [len(speeds) / sum(speeds, fraction(0)) / self.whole / problem.work_scale for speeds in self.classes]
        steps, scale = in_common_units(paces)
        charge_products(len(problem.jobs) * (len(steps) + 1), max(steps), self.whole * problem.all_work)
        (*level, _), unit = self._levels
        last = self.value * unit // 1
        charge_products(2 * len(level), unit + scale, max(steps) * self.whole * problem.all_work)
        charge_sums(len(problem.graph.edges), max(level))
        for job, name in enumerate(problem.jobs):
            time = problem.work[job] * sum(map(mul, self.parts[job], steps))
            next_level = level[job] - (-time * unit // scale)  # the end, rounded up to the unit of the starts
            if next_level > last and (end := self.starts[job] + fraction(time, scale)) > self.value:
                yield broken("lp-completion", f"in the LP, {name} ends after C", end, "<=", self.value, [name])
            for later in problem.graph.successors[job]:
                if next_level > level[later]:
                    end = self.starts[job] + fraction(time, scale)
                    text = f"in the LP, {name} ends after {problem.jobs[later]} starts"
                    yield broken("lp-precedence", text, end, "<=", self.starts[later], [name, problem.jobs[later]])

    def _load_rows(self) -> Iterator[Violation]:
        """Row (5): Σ_v p_v·x_vc <= C times the sum of the class's speeds."""
        problem = self.problem
        charge_products(len(problem.jobs) * len(self.classes), self.whole, problem.all_work)
        for speeds, column in zip(self.classes, zip(*self.parts, strict=True), strict=True):
            load = fraction(sum(map(mul, problem.work, column)), self.whole * problem.work_scale)
            if load > self.value * sum(speeds):
                machines = zip(problem.machines, problem.speeds, strict=True)
                names = [name for name, speed in machines if speeds[0] <= speed <= speeds[-1]]
                text = f"in the LP, the class of {names[0]} has more work than fits into C"
                yield broken("lp-load", text, load, "<=", self.value * sum(speeds), machines=names)

    def _cuts(self) -> Iterator[Violation]:
        """Rows (3) and (4) with the least z: Σ_u p_u·max(0, ρ·X_vc - (S_v - S_u)) <= ρ²·X_vc·s_c, over ancestors u."""
        problem, work = self.problem, self.problem.work
        (*level, step), scale = self._levels
        rooms, unit = [self.delay * top * problem.work_scale for top in self.tops], scale * problem.work_scale
        longest = max(level)
        breakable = [room < problem.all_work for room in rooms]
        floors = [room // 1 for room in rooms]
        for job, name in enumerate(problem.jobs):
            for index, total in enumerate(accumulate(self.parts[job])):
                if self.parts[job][index] and breakable[index]:  # else the class below has a stronger cut
                    charge_products(1, step, total)
                    reach, room = step * total, rooms[index]
                    since = level[job] - reach
                    ancestors = problem.graph.ancestors(job, level, since + 1)
                    charge_products(2 * len(ancestors), problem.all_work, longest + reach)
                    left = sum([work[u] * (level[u] - since) for u in ancestors])
                    if left and left > floors[index] * reach and left > room * reach:
                        text = f"in the LP, too much work starts within one delay before {name}"
                        yield broken("lp-cut", text, fraction(left, unit), "<=", room * reach / unit, [name])

    def band_predecessors(self) -> Iterator[tuple[Fraction, Fraction, int]]:
        """The size of v's ancestors in its own band, 8ρ·s̄_κ(v), and v (Lemma 4.5).

        A job is passed over if a successor in the same band and group, with the same limit, has all these ancestors.
        """
        (*level, step), _ = self._levels
        charge_products(len(level), max(level), delay := step * self.whole)
        bands = [4 * start // delay for start in level]
        limits = [8 * self.delay * speed for speed in self.groups.slowest]
        graph = self.problem.graph
        charge_sums(len(graph.edges), max(bands))
        for job, (band, group) in enumerate(zip(bands, self.assigned, strict=True)):
            if not any(bands[v] == band and self.assigned[v] == group for v in graph.successors[job]):
                yield self.problem.size_of(graph.ancestors(job, bands, band)), limits[group], job
