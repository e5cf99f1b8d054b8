"""The reference schedule: that its blocks are those of Algorithm 1, and that no group idles while a job waits."""

from bisect import bisect_right
from collections.abc import Container, Iterator
from fractions import Fraction

from ..document import Node
from ..meter import charge, charge_products, charge_sums, fraction
from ..schedule import Copy, Timetable
from ..violations import Violation, broken
from .lp_point import Point
from .ranges import Ranges, covered


class Reference:
    """Blocks in the order of their placing. A block runs its jobs back to back and is built for its last job."""

    def __init__(self, node: Node, point: Point, overlap: Fraction) -> None:
        self.point, self.problem, self.overlap = point, point.problem, overlap
        problem = point.problem
        copies, lengths = [], []
        for item in node.items():
            block = item.fields("machine start jobs")
            machine, start = block["machine"].name(problem.machine_index), block["start"].number()
            if machine not in point.groups.of:
                item.reject(f"{problem.machines[machine]} is too slow to be kept", "blocks")
            lengths.append(len(jobs := block["jobs"].names(problem.job_index)))
            for job in jobs[:-1]:
                copies.append((job, machine, start))
                start += problem.sizes[job] / problem.speeds[machine]
            copies.append((jobs[-1], machine, start))
        self.table = Timetable(problem, copies, point.delay)
        self.delay = self.table.delay
        self.rooms = [8 * point.delay * speed for speed in point.groups.slowest]
        remaining = iter(self.table.copies)
        self.blocks = [[next(remaining) for _ in range(length)] for length in lengths]
        self.fullness = fraction(0)  # the largest left side over right side of conditions (a) and (b)

    def block_violations(self) -> Iterator[Violation]:
        """Each block follows from the blocks before it."""
        first_end: dict[int, int] = {}
        held: set[tuple[int, int]] = set()
        free: dict[int, int] = {}
        for block in self.blocks:
            yield from self._membership(block, first_end, held, free.get(block[0].machine, 0))
            yield from self._conditions(block, first_end)
            for job, machine, _, end in block:
                first_end[job], free[machine] = min(end, first_end.get(job, end)), end
                held.add((job, machine))

    def _membership(
        self, block: list[Copy], first_end: dict[int, int], held: set[tuple[int, int]], free: int
    ) -> Iterator[Violation]:
        """Line 6: a new job v, on a free machine of group κ(v), with just those ancestors that are not available.

        An available job's ancestors are available too, so the walk back from v may stop at such a job.
        """
        problem, (job, machine, _, _), start = self.problem, block[-1], block[0].start
        wanted, seen, sent_by = [job], {job}, start - self.delay
        for later in wanted:
            charge_sums(10 + 4 * len(problem.graph.predecessors[later]), start)
            for earlier in problem.graph.predecessors[later]:
                if earlier not in seen:
                    seen.add(earlier)
                    if (earlier, machine) not in held and first_end.get(earlier, start) > sent_by:
                        wanted.append(earlier)
        odd = sorted(problem.jobs[u] for u in set(wanted) ^ {copy.job for copy in block})
        name, host = problem.jobs[job], problem.machines[machine]
        for failed, text in (
            (job in first_end, "is for a job that was already placed"),
            (self.point.groups.of[machine] != self.point.assigned[job], "is not in the job's own group"),
            (start < free, "starts before an earlier block ends there"),
            (odd, f"is not the job with its unavailable ancestors: see {', '.join(odd)}"),
        ):
            if failed:
                yield Violation("blocks", f"the block of {name} on {host} {text}", (name, *odd), (host,))

    def _conditions(self, block: list[Copy], placed: Container[int]) -> Iterator[Violation]:
        """Line 7: (a) p(A - v) <= 8ρ·s̄_k; (b) p(A) <= η·p(A - placed); (c) κ(u) >= k for each u in A."""
        problem, point, jobs = self.problem, self.point, [copy.job for copy in block]
        group = point.groups.of[block[0].machine]
        name, host = problem.jobs[jobs[-1]], problem.machines[block[0].machine]
        fresh = problem.work_of([job for job in jobs if job not in placed])
        for label, work, count, unit in (
            ("(a): it has too many ancestors", problem.work_of(jobs[:-1]), problem.work_scale, self.rooms[group]),
            ("(b): it repeats too much work", problem.work_of(jobs), fresh, self.overlap),
        ):
            charge_products(2, work + count, unit.numerator + unit.denominator)
            above, below = work * unit.denominator, count * unit.numerator
            charge_products(2, below, self.fullness.denominator)
            if above > below:
                left, right = fraction(work, problem.work_scale), unit * fraction(count, problem.work_scale)
                text = f"the block of {name} on {host} breaks {label}"
                yield broken("blocks", text, left, "<=", right, [name], [host])
            elif above * self.fullness.denominator > below * self.fullness.numerator:
                self.fullness = fraction(above, below)
        for job in jobs:
            if point.assigned[job] < group:
                text = f"the block of {name} on {host} breaks (c): {problem.jobs[job]} belongs to a slower group"
                yield broken("blocks", text, point.assigned[job] + 1, ">=", group + 1, [problem.jobs[job]], [host])

    def idle_violations(self) -> Iterator[Violation]:
        """From when v's inputs are everywhere until v's first block starts, that block's group never idles."""
        problem, groups = self.problem, self.point.groups
        rows: dict[int, Ranges] = {machine: [] for machine in groups.of}
        for copy in self.table.copies:
            rows[copy.machine].append((copy.start, copy.end))
        busy = {machine: covered(row, 1) for machine, row in rows.items()}
        all_busy = [covered((run for i in members for run in busy[i]), len(members)) for members in groups.members]
        first_block = {copy.job: block[0] for block in reversed(self.blocks) for copy in block}
        charge_sums(len(problem.graph.edges), self.table.longest)
        for job, (_, machine, start, _) in first_block.items():
            ready = max((self.table.first_end[u] + self.delay for u in problem.graph.predecessors[job]), default=0)
            group = groups.of[machine]
            if (idle := _first_idle(all_busy[group], ready)) < start:
                charge(10 * len(groups.members[group]))
                lazy = problem.machines[next(i for i in groups.members[group] if _first_idle(busy[i], ready) == idle)]
                name, time = problem.jobs[job], self.table.time
                text = f"{lazy} falls idle before the block of {name} starts, though its inputs are there"
                yield broken("no-idle-wait", text, time(idle), ">=", time(start), [name], [lazy])


def _first_idle(busy: Ranges, since: int) -> int:
    index = bisect_right(busy, since, key=lambda run: run[0])
    return max(since, busy[index - 1][1]) if index else since
