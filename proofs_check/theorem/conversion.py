"""Theorem 3: a schedule with one copy per job, made from a source schedule by the rounds of Lemma 6.3."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from ..document import Node
from ..meter import charge_products
from ..numerals import rounded, show
from ..problem import Problem
from ..schedule import Timetable, check_validity, read_copies
from ..verdict import Lemma
from ..violations import Violation, Violations, broken

KEYS = "schedule rounds makespan bound"


def _powers(base: Fraction, most: int) -> list[Fraction]:
    powers = [Fraction(1)]
    while powers[-1] * base <= most:
        powers.append(powers[-1] * base)
    return powers


def _is_the_papers(delay: Fraction, problem: Problem) -> bool:
    """Whether ρ is no longer than it must be: the largest transfer or, if that is 0, the shortest positive duration."""
    if problem.transfer_range[1] or not problem.all_work:
        return delay <= (problem.transfer_range[1] or 1)
    return delay <= min(size for size in problem.sizes if size) / max(problem.speeds)


class Conversion:
    """`source` has ρ = `delay` on every edge. Violations are added to `found`."""

    def __init__(self, fields: dict[str, Node], source: Timetable, delay: Fraction, found: Violations) -> None:
        self.problem = problem = source.problem
        table = Timetable(problem, read_copies(fields["schedule"], problem, found))
        with found.filed_under("conversion-schedule", "{rule}: {message}"):
            check_validity(table, False, found)
        self.host, self.makespan = {copy.job: copy.machine for copy in table.copies}, table.makespan
        growth = 1 + Fraction(1, 2 * max(1, (len(problem.jobs) - 1).bit_length()))
        floors = [math.ceil(power) for power in _powers(growth, len(problem.machines))]
        self.classes: dict[int, tuple[int, int]] = {}  # (rank of the phase, -class) of each job that is not crossing
        found.extend(self._phases(source, floors))
        rounds = [item.names(problem.job_index) for item in fields["rounds"].items(empty=True)]
        if sorted(job for jobs in rounds for job in jobs) != sorted(self.classes):
            fields["rounds"].reject("they must hold just the jobs that are not crossing, once", "conversion-rounds")
        self.quarter = Lemma("conversion-quarter", Fraction(0), Fraction(0))  # the round that ends the least share
        found.extend(self._rounds(rounds))
        phases, most = source.makespan // delay + 1, len(floors) * len(_powers(Fraction(4, 3), len(problem.jobs)))
        length = Lemma("conversion-length", self.makespan, delay * (3 * phases + 2 * len(rounds)))
        total = Lemma("conversion-bound", self.makespan, delay * phases * (3 + 2 * most))
        self.lemmas = (self.quarter, length, total)
        for name, value, bound in self.lemmas:
            if value > bound:
                text = "a round ends too few sinks" if name == self.quarter.name else "the conversion is too long"
                found.add(broken(name, text, value, "<=", bound))
        for key, value in (("makespan", self.makespan), ("bound", total.bound)):
            if (stated := fields[key].number()) != value:
                text = f"{fields[key].place} differs from the recomputed number"
                found.add(broken(f"conversion-{key}", text, stated, "=", value))
        before, after, limit = (rounded(time, up=True) for time in (source.makespan, self.makespan, total.bound))
        lead = "Theorem 3 holds:" if _is_the_papers(delay, problem) else f"with a delay of {show(delay)} on every edge,"
        self.claim = f"{lead} makespan {before} converts to {after} <= {limit}; the schedule is no longer"

    def _phases(self, source: Timetable, floors: list[int]) -> Iterator[Violation]:
        """A job keeps a copy that ends in the phase of its first end: one that began earlier, if there is any."""
        charge_products(2 * len(source.copies) + len(source.first_end), source.longest, ticks := source.delay)
        phase = [end // ticks for end in source.first_end]
        rising = sorted(phase)
        kept: list[dict[int, bool]] = [{} for _ in phase]
        for job, machine, start, end in source.copies:
            if end // ticks == phase[job]:
                kept[job][machine] = start // ticks < phase[job]
        for job, (name, copies) in enumerate(zip(self.problem.jobs, kept, strict=True)):
            if not (crossing := any(copies.values())):
                self.classes[job] = bisect_left(rising, phase[job]), -bisect_right(floors, len(copies))
            if job in self.host and copies.get(self.host[job]) != crossing:
                yield Violation("conversion-copy", f"{name} is on none of the machines that it may keep", (name,))

    def _rounds(self, rounds: list[list[int]]) -> Iterator[Violation]:
        """Rounds take one class each, in order, send nothing, and end a quarter of the class's remaining sinks."""
        classes, problem = self.classes, self.problem
        number = {job: index for index, jobs in enumerate(rounds) for job in jobs}
        sinks = {u for u, own in classes.items() if all(classes.get(v) != own for v in problem.graph.successors[u])}
        left = Counter(classes[job] for job in sinks)
        for index, jobs in enumerate(rounds):
            own = classes[jobs[0]]
            if any(classes[job] != own for job in jobs) or (index and classes[rounds[index - 1][0]] > own):
                yield Violation("conversion-rounds", f"round {index + 1} mixes classes, or is out of order")
            for u, v in [(w, job) for job in jobs for w in problem.graph.predecessors[job] if classes.get(w) == own]:
                if number[u] > index or (number[u] == index and self.host.get(u) != self.host.get(v)):
                    names = problem.jobs[v], problem.jobs[u]
                    yield Violation("conversion-rounds", f"{names[0]} lacks {names[1]} in round {index + 1}", names)
            ended = len(sinks.intersection(jobs))
            if left[own] * self.quarter.bound >= self.quarter.value * 4 * ended and left[own] > 0:
                self.quarter = Lemma(self.quarter.name, Fraction(left[own]), Fraction(4 * ended))
            left[own] -= ended


def sourced_conversion(node: Node, problem: Problem, found: Violations) -> Conversion:
    """A conversion that brings its own source, valid with ρ > 0, no less than any transfer, on each edge."""
    fields = node.fields(f"delay source {KEYS}")
    problem.expect_sizes(node)
    if not (delay := fields["delay"].at_least(problem.transfer_range[1], "conversion-delay")):
        fields["delay"].reject("expected more than 0", "conversion-delay")
    source = Timetable(problem, read_copies(fields["source"], problem, found), delay)
    with found.filed_under("conversion-source", "{rule}: {message}"):
        check_validity(source, True, found)
    return Conversion(fields, source, delay, found)
