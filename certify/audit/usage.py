"""How much of each capacity a schedule holds, from moment to moment."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Copy, Instance
from dagcert.solver.network import ZERO
from dagcert.solver.resources import CORES, Limit


class Step(NamedTuple):
    """So much is held from a moment until that of the next step. The last step holds nothing."""

    moment: Fraction
    held: Fraction


def usage(instance: Instance, limit: Limit, copies: Sequence[Copy]) -> dict[int, list[Step]]:
    """The steps of each of a limit's scopes in which anything is held."""
    changes: dict[int, Counter[Fraction]] = defaultdict(Counter)
    for copy in copies:
        if (need := limit.needs[copy.job]) and (end := instance.end(copy)) > copy.start:
            changes[limit.scopes[copy.machine]].update({copy.start: need, end: -need})
    steps = defaultdict(list)
    for scope, own in changes.items():
        held = 0
        for moment in sorted(moment for moment, change in own.items() if change):
            held += own[moment]
            steps[scope].append(Step(moment, held * limit.unit))
    return dict(steps)


def is_per_host(instance: Instance, limit: Limit) -> bool:
    """Whether each host has a capacity of its own."""
    return limit.name == CORES or instance.resources[limit.name].per_host


def host_limits(instance: Instance) -> list[Limit]:
    """Those limits of each host that can make a copy wait."""
    return [limit for limit in instance.contested if is_per_host(instance, limit)]


def machines_in_use(instance: Instance, copies: Sequence[Copy]) -> int:
    """On each host, the machines that have a copy, or the most cores that are held at once if that is more."""
    listed = Counter(instance.network.host[machine] for machine in {copy.machine for copy in copies})
    held = usage(instance, instance.limits[-1], copies) if instance.cores else {}
    peaks = {host: max(step.held for step in steps) for host, steps in held.items()}
    return sum(max(count, math.ceil(peaks.get(host, ZERO))) for host, count in listed.items())
