"""The exact lower bound that multipliers on the LP's rows prove.

Any non-negative weights give a true inequality when the rows are summed, and so a bound on C. Whatever the weights fail
to cancel is charged at its worst: shares sum to 1, and no start exceeds C. So a solver's rounding errors can weaken the
bound, but cannot make it false.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from dagcert.certify.documents import Proof, exact
from dagcert.solver.model import Instance
from dagcert.solver.paper.linear_program import Multipliers, Relaxation
from dagcert.solver.speed_classes import SpeedClass


def lp_value(instance: Instance, classes: Sequence[SpeedClass], delay: Fraction, dual: Multipliers) -> Fraction:
    """Sum the rows with these weights, then give each job its cheapest class and each start its worst value."""
    leaving, surplus = defaultdict(Fraction, dual.completions), defaultdict[int, Fraction](Fraction)
    waits: dict[int, list[Fraction]] = defaultdict(lambda: [Fraction(0)] * len(classes))
    for (source, target), weight in dual.precedences.items():
        leaving[source] += weight
        surplus[target] += weight
    for cut, weight in dual.cuts.items():
        size = instance.size_of(cut.ancestors)
        surplus[cut.job] += weight * size
        for ancestor in cut.ancestors:
            surplus[ancestor] -= weight * instance.sizes[ancestor]
        for index in range(cut.speed_class + 1):
            waits[cut.job][index] += weight * delay * (size - delay * classes[cut.speed_class].top)
    named = {*leaving, *waits}
    cost = min(dual.loads) * instance.size_of(job for job in instance.order if job not in named)
    for job in named:
        options = zip(classes, dual.loads, waits[job], strict=True)
        cost += min(instance.sizes[job] * (leaving[job] / c.top + load) + wait for c, load, wait in options)
    scale = sum(dual.completions.values()) + sum(load * c.capacity for load, c in zip(dual.loads, classes, strict=True))
    scale += sum(max(Fraction(0), weight - leaving[job]) for job, weight in surplus.items())
    return Fraction(cost, scale) if cost > 0 and scale else Fraction(0)


def optimum_bound(instance: Instance, dual: Multipliers, value: Fraction) -> Fraction:
    """What an LP value says of the optimum: the cuts cost a factor 2 unless all speeds are equal (Lemma 4.2)."""
    return value / 2 if dual.cuts and len(set(instance.speeds)) > 1 else value


def dual_proof(instance: Instance, relaxation: Relaxation, delay: Fraction) -> Proof:
    """The candidate dual that proves the most."""
    classes, names = relaxation.point.classes, instance.jobs
    candidates = [(dual, lp_value(instance, classes, delay, dual)) for dual in relaxation.duals]
    dual, value = max(candidates, key=lambda candidate: optimum_bound(instance, *candidate))
    bound = optimum_bound(instance, dual, value)
    evidence = {
        "rule": "lp-dual",
        "value": exact(bound),
        "lp_value": exact(value),
        "delay": exact(delay),
        "speeds": [exact(c.top) for c in classes],
        "loads": [exact(weight) for weight in dual.loads],
        "completions": [{"job": names[job], "multiplier": exact(y)} for job, y in dual.completions.items()],
        "precedences": [
            {"from": names[u], "to": names[v], "multiplier": exact(y)} for (u, v), y in dual.precedences.items()
        ],
        "cuts": [
            {
                "job": names[cut.job],
                "speed": exact(classes[cut.speed_class].top),
                "ancestors": [names[u] for u in cut.ancestors],
                "multiplier": exact(weight),
            }
            for cut, weight in dual.cuts.items()
        ],
    }
    return Proof(bound, evidence)
