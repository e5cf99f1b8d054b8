"""The question whether a schedule ends by a deadline, as a formula in which every clause fits a schema.

Times are in the order encoding: an atom says that a start or an end is at least t. An edge is then "if the source ends
at t or later, so does the target start", and unit propagation pushes times along paths as a scheduler would. What is
left to decide is where each job runs, and which of two goes first. Each clause keeps the schema that justifies it, so
the solver's refutation becomes a proof without any further search.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise

from dagcert.certify.exact.formula import FALSE, Fact, Formula, Quantity, Reason, Rule
from dagcert.certify.exact.setting import Setting

ANYWHERE = "*"


class Encoding:
    """Every job has a first start and a first end, and a start on each machine that it fits on.

    Where each job has one copy, the latter only says whether it runs there, and the rules join the former.
    On equal cores there is none of the latter. `ends` are quantities with an offset, so that a start can serve.
    `choices` are the clauses that switch rules on, each with the guards that it offers.
    """

    def __init__(self, setting: Setting, deadline: int) -> None:
        self.setting, self.deadline, self.formula = setting, deadline, Formula()
        self.copies: list[dict[int, Quantity]] = []
        self.starts: list[Quantity] = []
        self.ends: list[tuple[Quantity, int]] = []
        self.choices: list[tuple[list[int], list[int]]] = []
        self.timed: list[tuple[Quantity, range]] = []  # with the times that are worth an atom
        self.essential: list[Rule] = []  # the others only speed up the search
        self._orders: dict[tuple[int, int, int | None], int] = {}
        for job in setting.jobs:
            self._job(job)
        for job in setting.jobs:
            (self._only_copy if setting.one_copy else self._first_copy)(job)
        for source, target in setting.transfers:
            others = setting.instance.predecessors[target] if setting.equal_cores else ()
            if not any(source in setting.ancestors[other] for other in others):  # a longer path says more
                self._edge(source, target)
        if setting.equal_cores:
            return
        for pair in combinations(setting.jobs, 2):
            self._take_turns(*pair)
        for machine in setting.machines:
            self._loads(machine)
        for group in setting.interchangeable:
            for pair in pairwise(group):
                self._ordering(*pair)

    def _require(self, guard: int, sources: Sequence[tuple[Quantity, int]], target: Quantity, reason: Reason) -> None:
        self.formula.require(guard, sources, target, reason)
        self.essential.append(self.formula.rules[-1])

    def _after_end(self, job: int, wait: int) -> tuple[Quantity, int]:
        end, offset = self.ends[job]
        return end, offset + wait

    def absent(self, job: int, machine: int) -> int:
        """The atom that a job has no copy on a machine that it fits on."""
        return self.copies[job][machine].atoms[-1]

    def _closes(self, job: int, machine: int) -> int:
        return self.deadline - self.setting.tails[job][machine] * self.setting.single[job]

    def _job(self, job: int) -> None:
        """The job's quantities. It has a chosen copy, and if it is single no other."""
        formula, setting, chosen = self.formula, self.setting, Reason("chosen", (job,))
        heads, durations, tails = setting.heads[job], setting.durations[job], setting.tails[job]
        tops = {machine: self._closes(job, machine) - durations[machine] + 1 for machine in setting.machines}
        fitting = [machine for machine, top in tops.items() if heads[machine] < top]
        placed = [] if setting.equal_cores else fitting
        self.copies.append(copies := {i: formula.quantity("start", (job,), i, heads[i], tops[i]) for i in placed})
        firsts, least = [], min(durations[machine] for machine in fitting)
        for kind, lengths in (("start", [0] * len(heads)), ("end", durations))[: 1 if setting.equal_cores else 2]:
            low = min(heads[i] + lengths[i] for i in fitting)
            top = max(self.deadline - tails[i] - durations[i] + lengths[i] for i in fitting) + 1
            firsts.append(formula.quantity(kind, (job,), None, low, top, chosen))
        self.starts.append(firsts[0])
        self.ends.append((firsts[-1], least if setting.equal_cores else 0))
        timed = [*firsts, *([] if setting.one_copy else copies.values())]
        self.timed += [(quantity, range(quantity.low + 1, quantity.top)) for quantity in timed]
        if placed:
            formula.add([-self.absent(job, machine) for machine in copies], chosen)
            for machine, later in combinations(copies, 2) if setting.single[job] else ():
                formula.add([self.absent(job, machine), self.absent(job, later)], Reason("first", (job, later)))
            self._require(FALSE, [(firsts[0], least)], firsts[1], Reason("first", (job, ANYWHERE)))

    def _only_copy(self, job: int) -> None:
        """The job's machine decides its head, its time and its tail."""
        formula, setting, first = self.formula, self.setting, Reason("first", (job, ANYWHERE))
        start, (end, _), durations = self.starts[job], self.ends[job], setting.durations[job]
        for machine, copy in self.copies[job].items():
            runs = -self.absent(job, machine)
            if copy.low > start.low:
                self._require(runs, [(formula.zero, copy.low)], start, first)
            if durations[machine] > min(durations[other] for other in self.copies[job]):
                self._require(runs, [(start, durations[machine])], end, first)
            if (late := self._closes(job, machine) + 1) < end.top:
                formula.add([-runs, -formula.atom(end, late)], Reason("chosen", (job,)))

    def _first_copy(self, job: int) -> None:
        """The first start and the first end are those of some copy."""
        copies, first = self.copies[job], Reason("first", (job, ANYWHERE))
        durations = self.setting.durations[job]
        self._require(FALSE, [(copy, 0) for copy in copies.values()], self.starts[job], first)
        self._require(FALSE, [(copy, durations[i]) for i, copy in copies.items()], self.ends[job][0], first)
        for machine, copy in copies.items():
            self._require(FALSE, [(self.starts[job], 0)], copy, Reason("first", (job, machine)))

    def _edge(self, source: int, target: int) -> None:
        """The first start of the target follows the first end of the source, by the least transfer or more."""
        formula, transfers = self.formula, self.setting.transfers[source, target]
        levels = sorted({transfers[i][j] for i in self.copies[source] for j in self.copies[target]}) or [0]
        separation = Quantity("lag", (source, target), None, levels[0], levels[-1])
        least = Fact(separation, separation.low, True, Reason("transfer", (source, target)))
        reason = Reason("lag", (source, target, ANYWHERE))
        self._require(
            FALSE, [self._after_end(source, separation.low)], self.starts[target], reason._replace(facts=(least,))
        )
        if not self.setting.one_copy:
            return self._arrivals(source, target)
        for level in levels[1:]:
            self._require(
                formula.atom(separation, level), [self._after_end(source, level)], self.starts[target], reason
            )
        for job, other, times in ((source, target, transfers), (target, source, list(zip(*transfers, strict=True)))):
            for i in self.copies[job]:
                for level in sorted({times[i][j] for j in self.copies[other]} - {separation.low}):
                    nearer = [-self.absent(other, j) for j in self.copies[other] if times[i][j] < level]
                    self.choose([self.absent(job, i), *nearer], [formula.atom(separation, level)], least.reason)

    def _arrivals(self, source: int, target: int) -> None:
        """Each copy of the target waits for some copy of the source. The first end stands for the farthest ones."""
        transfers, durations = self.setting.transfers[source, target], self.setting.durations[source]
        for machine, copy in self.copies[target].items():
            farthest = max(transfers[i][machine] for i in self.copies[source])
            nearer = [i for i in self.copies[source] if transfers[i][machine] < farthest]
            sources = [(self.copies[source][i], durations[i] + transfers[i][machine]) for i in nearer]
            reason = Reason("arrival", (source, target, machine))
            self._require(FALSE, [self._after_end(source, farthest), *sources], copy, reason)

    def choose(self, unless: list[int], guards: list[int], reason: Reason) -> None:
        """Add a clause that switches on the rules of one of the guards."""
        self.formula.add(unless + guards, reason)
        self.choices.append((unless, guards))

    def may_meet(self, job: int, other: int) -> bool:
        """Whether two jobs' edges and windows leave it open that they run at once."""
        return not self.setting.one_copy or not any(
            u in self.setting.ancestors[v] or self.ends[u][0].top + self.ends[u][1] <= self.starts[v].low + 1
            for u, v in ((job, other), (other, job))
        )

    def _take_turns(self, job: int, other: int) -> None:
        """Two jobs do not overlap on a machine. With one copy each, their order is the same on whichever they share."""
        setting, pair = self.setting, (job, other)
        for machine in self.copies[job] if self.may_meet(job, other) else ():
            if machine in self.copies[other] and all(setting.durations[own][machine] for own in pair):
                place = None if setting.one_copy else machine
                guards = [self.before(job, other, place), self.before(other, job, place)]
                self.choose([self.absent(own, machine) for own in pair], guards, Reason("overlap", (*pair, machine)))

    def before(self, job: int, other: int, place: int | None = None) -> int:
        """The atom by which one job ends before the other starts, on a machine or else anywhere."""
        if not (guard := self._orders.get((job, other, place))):
            source, target = self.ends[job], self.starts[other]
            if place is not None:
                source, target = (
                    (self.copies[job][place], self.setting.durations[job][place]),
                    self.copies[other][place],
                )
            guard = self._orders[job, other, place] = self.formula.quantity("lag", (job, other), place, -1, 0).atoms[0]
            self._require(guard, [source], target, Reason("lag", (job, other, ANYWHERE if place is None else place)))
        return guard

    def _loads(self, machine: int) -> None:
        """The jobs that start late must fit in after that, and those that end early before."""
        jobs = [
            job for job in self.setting.jobs if machine in self.copies[job] and self.setting.durations[job][machine]
        ]
        heads = {job: self.copies[job][machine].low for job in jobs}
        closes = {job: self._closes(job, machine) for job in jobs}
        self._running_load(machine, sorted(jobs, key=lambda job: (-heads[job], closes[job])))
        if len(set(closes.values())) > 1 and self.setting.one_copy:
            self._running_load(machine, sorted(jobs, key=lambda job: (closes[job], -heads[job])))

    def _running_load(self, machine: int, jobs: Sequence[int]) -> None:
        """The load of the first job, of the first two, and so on, as far as one of them can be over its capacity."""
        formula, durations = self.formula, [self.setting.durations[job][machine] for job in jobs]
        opens, closes, total, totals, capacities = self.deadline, 0, 0, [], []
        for job, duration in zip(jobs, durations, strict=True):
            opens, closes = min(opens, self.copies[job][machine].low), max(closes, self._closes(job, machine))
            totals.append(total := total + duration)
            capacities.append(closes - opens)
        part = formula.zero
        for place, job in enumerate(jobs):
            excess = max(total - most for total, most in zip(totals[place:], capacities[place:], strict=True))
            if excess <= 0:
                break
            top = capacities[place] + 1
            whole = formula.quantity("load", tuple(jobs[: place + 1]), machine, 0, top, Reason("capacity", ()))
            self.timed.append((whole, range(max(0, totals[place] - excess) + 1, min(totals[place] + 1, top))))
            reason = Reason("load", (whole, part if place else whole))
            formula.require(FALSE, [(part, 0)], whole, reason)
            formula.require(-self.absent(job, machine), [(part, durations[place])], whole, reason)
            part = whole

    def _ordering(self, machine: int, later: int) -> None:
        """The later machine has a job only if the earlier one has that or one before it in the order."""
        earlier: list[int] = []
        for job in self.setting.order:
            earlier += [-self.absent(job, machine)] if machine in self.copies[job] else []
            if later in self.copies[job]:
                self.formula.add([self.absent(job, later), *earlier], Reason("ordering", (machine, later)))

    def spell_out(self, stride: int) -> None:
        """Give each quantity an atom for every multiple of the stride, and add the clauses of all rules."""
        for quantity, times in self.timed:
            for time in range(-(-times.start // stride) * stride, times.stop, stride):
                self.formula.atom(quantity, time)
        self.formula.spell_out_new_rules()
