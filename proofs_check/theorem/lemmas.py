"""The theorem section: recomputes the lemma table, and holds the stated table against it."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from ..bounds.dual import dual_bound
from ..document import Node
from ..meter import fraction
from ..numerals import Number, rounded
from ..problem import Problem
from ..schedule import check_validity
from ..verdict import Lemma
from ..violations import Violation, Violations, broken
from .conversion import KEYS, Conversion
from .lp_point import Point
from .phases import chain, count_phases, long_copies
from .powers import powers_within
from .reference import Reference

MAX_OVERLAP_DENOMINATOR = 10**6  # keeps the powers of η short
MAX_LP_SLACK = 6  # of C over the optimum: 3 for dropping the slow machines, and 2 for the cuts


def _stated(node: Node, value: Number, rule: str) -> Iterator[Violation]:
    """A stated number equals the recomputed one."""
    if node.number() != value:
        yield broken(rule, f"{node.place} differs from the recomputed number", node.number(), "=", value)


class Theorem:
    """The run of the paper's algorithm that a certificate records. Its violations are added to `found`."""

    def __init__(self, node: Node, problem: Problem, found: Violations) -> None:
        self.problem, self.found = problem, found
        self.fields = node.fields("delay overlap lp dual blocks makespan phases lemmas", "guarantee conversion")
        problem.expect_sizes(node)
        if not any(problem.sizes):
            node.reject("with all sizes 0 there is nothing to prove")
        self.shortest = min(size for size in problem.sizes if size) / max(problem.speeds)
        self.delay = problem.transfer_range[1] or self.shortest
        found.extend(_stated(self.fields["delay"], self.delay, "theorem-delay"))
        self.overlap = self.fields["overlap"].at_least(Fraction(5, 4), "theorem-overlap")
        if self.overlap.denominator > MAX_OVERLAP_DENOMINATOR:
            self.fields["overlap"].reject(f"the denominator is above {MAX_OVERLAP_DENOMINATOR:,}", "limit")
        self.dual = dual_bound(self.fields["dual"], problem)
        self.point = Point(self.fields["lp"], problem, self.delay)
        found.extend(self.point.violations())
        self.reference = Reference(self.fields["blocks"], self.point, self.overlap)
        with found.filed_under("blocks", "reference: {message}"):
            check_validity(self.reference.table, True, found)
        found.extend(self.reference.block_violations())
        found.extend(self.reference.idle_violations())
        self.makespan = self.reference.table.makespan
        found.extend(_stated(self.fields["makespan"], self.makespan, "makespan"))
        self.links = chain(self.reference)
        self.phases = count_phases(self.reference, self.links)
        for kind, count in self.fields["phases"].fields("chain load height").items():
            found.extend(_stated(count, getattr(self.phases, kind), f"{kind}-phases"))
        self.per_band = self._height_phases_per_band()
        self.lemmas = tuple(self._table())
        found.extend(self._stated_table())
        self.conversion = None
        if "conversion" in self.fields:
            fields = self.fields["conversion"].fields(KEYS)
            self.conversion = Conversion(fields, self.reference.table, self.delay, found)
        which = "whose conversion" if self.conversion else "that"
        self.claim = f"all {len(self.lemmas)} lemmas hold for a reference schedule {which} is no shorter"
        self.guarantee = self._guarantee(node)

    def _height_phases_per_band(self) -> int:
        """H = 12K(L + 1) + 1, where L counts the j >= 0 with p_min·η^j <= 8ρ·s*."""
        failures = powers_within(self.overlap, 8 * self.delay / self.shortest)
        return 12 * len(self.point.groups.members) * (failures + 1) + 1

    def _row(self, name: str, value: Number, bound: Number, text: str, jobs: Iterable[int] = ()) -> Lemma:
        if value > bound:
            self.found.add(broken(name, text, value, "<=", bound, (self.problem.jobs[job] for job in jobs)))
        return Lemma(name, Fraction(value), Fraction(bound))

    def _table(self) -> Iterator[Lemma]:
        """The rows. One that speaks of every job or group shows the case nearest its bound, then the largest."""
        problem, point, groups, delay, overlap = self.problem, self.point, self.point.groups, self.delay, self.overlap
        count, value = len(groups.members), point.value
        yield self._row("groups", count, len(problem.machines).bit_length(), "there are too many groups")
        size, limit, job = max(point.band_predecessors(), key=lambda row: (row[0] / row[1], row[1]))
        yield self._row(
            "band-predecessors", size, limit, f"{problem.jobs[job]} has too much before it in its band", [job]
        )
        assigned = [problem.size_of([v for v, k in enumerate(point.assigned) if k == group]) for group in range(count)]
        load = sum(size / capacity for size, capacity in zip(assigned, groups.capacity, strict=True))
        yield self._row("assigned-load", load, 4 * count * value, "the groups are assigned too much work")
        yield Lemma("blocks", self.reference.fullness, Fraction(1))
        yield Lemma("no-idle-wait", Fraction(0), Fraction(0))  # any wait is a violation of its own
        yield self._duplicated_load(assigned)
        for copy in long_copies(self.reference):
            if groups.of[copy.machine] != point.assigned[copy.job]:
                name, host = problem.jobs[copy.job], problem.machines[copy.machine]
                text = f"{name} runs for over 8 delays on {host}, outside its own group"
                self.found.add(Violation("chain-length", text, (name,), (host,)))
        length = self.reference.table.time(sum(copy.end - copy.start for copy in self.links))
        yield self._row("chain-length", length, 4 * value, "the chain is too long", (copy.job for copy in self.links))
        yield self._row("chain-phases", self.phases.chain, 2 * length / delay, "there are too many chain phases")
        yield self._row("load-phases", self.phases.load, 2 * overlap * load / delay, "there are too many load phases")
        heights = (4 * value // delay + 1) * self.per_band
        yield self._row("height-phases", self.phases.height, heights, "there are too many height phases")
        total = 8 * value + 8 * overlap * count * value + delay * heights
        yield self._row("makespan", self.makespan, total, "the reference schedule is too long")

    def _duplicated_load(self, assigned: list[Fraction]) -> Lemma:
        """Lemma 4.11: for each k, the copies on groups >= k have at most η times the size of the jobs with κ >= k."""
        rows = []
        for group in range(len(assigned)):
            jobs = [copy.job for copy in self.reference.table.copies if self.point.groups.of[copy.machine] >= group]
            text = f"the groups from number {group + 1} up run too many copies"
            rows.append(
                self._row("duplicated-load", self.problem.size_of(jobs), self.overlap * sum(assigned[group:]), text)
            )
        return max(rows, key=lambda row: (row.bound and row.value / row.bound, row.bound))

    def _stated_table(self) -> Iterator[Violation]:
        stated = self.fields["lemmas"].fields(" ".join(row.name for row in self.lemmas))
        for row in self.lemmas:
            entry = stated[row.name].fields("value bound")
            yield from _stated(entry["value"], row.value, row.name)
            yield from _stated(entry["bound"], row.bound, row.name)

    def _guarantee(self, node: Node) -> str:
        """Theorem 1: makespan <= (8 + 8ηK + 4H)·C + Hρ, with C tied to OPT by the dual. It needs ρ on every edge."""
        if "guarantee" not in self.fields:
            return ""
        if self.problem.transfer_range[0] != self.delay or not self.dual.value:
            node.reject("a guarantee needs one positive delay on all edges, and a positive dual bound", "guarantee")
        slope = 8 + 8 * self.overlap * len(self.point.groups.members) + 4 * self.per_band
        factor, additive = slope * self.point.value / self.dual.value, self.per_band * self.delay
        stated = self.fields["guarantee"].fields("factor additive")
        self.found.extend(_stated(stated["factor"], factor, "guarantee"))
        self.found.extend(_stated(stated["additive"], additive, "guarantee"))
        terms = rounded(factor, up=True, digits=4), rounded(additive, up=True, digits=4)
        lead = (
            "Theorem 1 holds for the reference schedule:" if self._as_in_the_paper() else "the reference schedule takes"
        )
        return f"{lead} at most {terms[0]} * optimum + {terms[1]}"

    def _as_in_the_paper(self) -> bool:
        """The factor has Theorem 1's order only if C is near the optimum, and η near log r / log log r."""
        digits = (self.delay // self.shortest).bit_length()
        usual = max(fraction(2), fraction(digits, digits.bit_length() or 1))
        return self.point.value <= MAX_LP_SLACK * self.dual.value and usual / 2 <= self.overlap <= 2 * usual
