"""The lower bound from multipliers on the LP's rows. Every row is built here, from the instance.

The rows, each as "expression >= 0", for a class c of top speed s_c whose machines' speeds sum to cap_c:

    completion   C - S_v - p_v·Σ_c x_vc/s_c
    precedence   S_v - S_u - p_u·Σ_c x_uc/s_c                         for an edge (u, v)
    load         C·cap_c - Σ_v p_v·x_vc
    cut          Σ_{u in A} p_u·(S_v - S_u) - ρ·X_vc·(p(A) - ρ·s_c)    for ancestors A of v; X_vc = Σ_{c' <= c} x_vc'
"""

from fractions import Fraction

from ..document import Node
from ..meter import charge, fraction
from ..numerals import rounded
from ..problem import Problem
from ..violations import Rejected, Violation, broken
from .classes import class_of, speed_classes
from .outcome import Bound

NEGATIVE = "negative-multiplier"


class _RowSum:
    """The weighted sum of the rows: C·makespan + Σ_v (S_v·start_v - Σ_c x_vc·cost_vc) >= 0."""

    def __init__(self, problem: Problem, node: Node, loads: Node) -> None:
        self.problem = problem
        self.tops, members = speed_classes(node, problem.speeds, "dual-classes")
        self.loads = [item.at_least(0, NEGATIVE) for item in loads.items(length=len(self.tops))]
        self.makespan = sum(y * sum(problem.speeds[i] for i in own) for y, own in zip(self.loads, members, strict=True))
        charge(10 * len(problem.jobs))
        self.start = [fraction(0)] * len(problem.jobs)
        self.duration = [fraction(0)] * len(problem.jobs)
        self.cut_cost: dict[int, list[Fraction]] = {}

    def add_completion(self, node: Node) -> None:
        row = node.fields("job multiplier")
        job, y = row["job"].name(self.problem.job_index), row["multiplier"].at_least(0, NEGATIVE)
        self.makespan += y
        self.start[job] -= y
        self.duration[job] += y

    def add_precedence(self, node: Node) -> None:
        row = node.fields("from to multiplier")
        source, target = row["from"].name(self.problem.job_index), row["to"].name(self.problem.job_index)
        if (source, target) not in self.problem.graph.edges:
            node.reject("the instance has no such edge", "dual-edge")
        y = row["multiplier"].at_least(0, NEGATIVE)
        self.start[target] += y
        self.start[source] -= y
        self.duration[source] += y

    def add_cut(self, node: Node, delay: Fraction) -> None:
        problem = self.problem
        row = node.fields("job speed ancestors multiplier")
        job, members = row["job"].name(problem.job_index), row["ancestors"].names(problem.job_index)
        y, top = row["multiplier"].at_least(0, NEGATIVE), class_of(row["speed"], self.tops, "dual-classes")
        rank = problem.graph.rank
        if strangers := set(members) - set(problem.graph.ancestors(job, rank, min(rank[u] for u in members))):
            names = problem.names([min(strangers), job])
            raise Rejected(Violation("cut-ancestor", f"{node.place}: {names[0]} is no ancestor of {names[1]}", names))
        size = problem.size_of(members)
        self.start[job] += y * size
        for member in members:
            self.start[member] -= y * problem.sizes[member]
        wait = y * delay * (size - delay * self.tops[top])
        charge(2 * len(self.tops))
        costs = self.cut_cost.setdefault(job, [fraction(0)] * len(self.tops))
        costs[: top + 1] = [cost + wait for cost in costs[: top + 1]]

    def cheapest_class(self, job: int) -> Fraction:
        """min_c cost_vc."""
        y, size = self.duration[job], self.problem.sizes[job]
        rates = [y / top + load for top, load in zip(self.tops, self.loads, strict=True)] if y else self.loads
        if job not in self.cut_cost:
            return size * min(rates)
        return min(size * rate + cut for rate, cut in zip(rates, self.cut_cost[job], strict=True))

    def value(self) -> Fraction:
        """As 0 <= S_v <= C and each x_v sums to 1: C·(makespan + Σ_v max(0, start_v)) >= Σ_v min_c cost_vc."""
        named = {job for job, y in enumerate(self.duration) if y}.union(self.cut_cost)
        others = self.problem.size_of([job for job in range(len(self.duration)) if job not in named])
        cost = others * min(self.loads) + sum(map(self.cheapest_class, sorted(named)))
        weight = self.makespan + sum(y for y in self.start if y.numerator > 0)
        return cost / weight if cost > 0 and weight else fraction(0)


def dual_bound(node: Node, problem: Problem) -> Bound:
    """OPT >= LP/2 (Lemma 4.2) for ρ at most every transfer; OPT >= LP with equal speeds or when no cut is used."""
    fields = node.fields("rule delay speeds loads completions precedences cuts lp_value value")
    problem.expect_sizes(node)
    if fields["rule"].text() != "lp-dual":
        fields["rule"].reject("expected the rule 'lp-dual'", "unknown-rule")
    delay, least = fields["delay"].at_least(0, "dual-delay"), problem.transfer_range[0]
    if delay > least:
        raise Rejected(broken("dual-delay", "the dual's delay is above the least transfer", delay, "<=", least))
    rows = _RowSum(problem, fields["speeds"], fields["loads"])
    for item in fields["completions"].items(empty=True):
        rows.add_completion(item)
    for item in fields["precedences"].items(empty=True):
        rows.add_precedence(item)
    for item in (cuts := fields["cuts"].items(empty=True)):
        rows.add_cut(item, delay)
    lp_value = rows.value()
    if (stated := fields["lp_value"].number()) != lp_value:
        raise Rejected(broken("dual-value", "the multipliers prove another LP value", stated, "=", lp_value))
    halved = bool(cuts) and min(problem.speeds) < max(problem.speeds)
    value = lp_value / 2 if halved else lp_value
    share = "half of that" if halved else "that"
    if (stated := fields["value"].number()) != value:
        text = f"the multipliers prove {'half' if halved else 'all'} of their LP value"
        raise Rejected(broken("dual-halving", text, stated, "=", value))
    jobs = [job for job, y in enumerate(rows.duration) if y]

    def explain() -> tuple[str, tuple[str, ...]]:
        proved = f"the linear program's value is at least {rounded(lp_value, up=False)}"
        return f"{proved}, and every schedule needs {share}", problem.names(jobs)

    return Bound(value, explain)
