"""What shows only in a whole instance: a cycle, or numbers that no clock could keep exact."""

import math
from collections.abc import Iterable

from dagcert.errors import InputError
from dagcert.formats.text import limits
from dagcert.solver.model import Instance


def check_acyclic(instance: Instance, source: str) -> None:
    """Name one cycle, found by walking back through the jobs that have no place in a topological order."""
    if not (stuck := set(range(len(instance.jobs))) - set(instance.order)):
        return
    walked: dict[int, int] = {}
    job = min(stuck)
    while job not in walked:
        walked[job] = len(walked)
        job = next(earlier for earlier in instance.predecessors[job] if earlier in stuck)
    names = [instance.jobs[member] for member in [job, *reversed(list(walked)[walked[job] :])]]
    cycle = " -> ".join(names if len(names) <= 30 else [*names[:20], f"({len(names) - 25} more)", *names[-5:]])
    raise InputError(f"{source}: the edges form a cycle: {cycle}; remove one of these edges")


def check_clock(instance: Instance, source: str) -> None:
    """Exact times are multiples of one tick. Refuse numbers that make that tick absurdly fine."""
    most, links = 10**limits.CLOCK_DIGITS, [instance.default_link, *instance.links.values()]
    factors = [
        (size.denominator for size in instance.sizes),
        (speed.numerator for speed in instance.speeds),
        (time.denominator for times in instance.times.values() for time in times.values() if time),
        (edge.delay.denominator for edge in instance.edges),
        (data.denominator for data in instance.data.values()),
        (link.latency.denominator for link in links if link.latency),
        (link.slowness.denominator for link in links if link.slowness),
    ]
    if math.prod(_multiple(values, most) for values in factors) > most:
        numbers = "speeds, sizes or delays" if instance.plain else "speeds, bandwidths, times, sizes or delays"
        text = f"exact times would need over {limits.CLOCK_DIGITS:,} digits"
        raise InputError(f"{source}: {text}; round the {numbers} to fewer distinct values")


def _multiple(values: Iterable[int], most: int) -> int:
    """The least common multiple, or some number above `most` if it is that large."""
    result = 1
    for value in set(values):
        if (result := math.lcm(result, value)) > most:
            break
    return result
