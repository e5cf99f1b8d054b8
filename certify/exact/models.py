"""What a model of the formula says in exact times.

The formula has atoms for some times only, so a model may cheat by rounding. Its placement and order are therefore timed
without rounding. If they still meet the deadline they are a schedule. If not, the times that the model skipped get
atoms, which rules this model out.
"""

import heapq
from bisect import bisect_left
from typing import NamedTuple

from dagcert.certify.exact.encoding import Encoding
from dagcert.certify.exact.formula import FALSE, Quantity

MOST_NEW_TIMES = 300  # jobs that wait for each other in a circle would add times without end


class Timing(NamedTuple):
    """Either the (job, machine) pairs of a schedule in the order of their starts, or times whose lack hid a fault."""

    sequence: list[tuple[int, int]]
    missing: list[tuple[Quantity, int]]


def _guards(encoding: Encoding, model: set[int]) -> set[int]:
    """Where the jobs run, and those orders and transfers in the model that follow from that."""
    guards = {FALSE, *(literal for literal in model if literal < 0)}
    for unless, offered in encoding.choices:
        if model.isdisjoint(unless) and guards.isdisjoint(offered):
            guards.add(next(guard for guard in offered if guard in model))
    return guards


def exact_timing(encoding: Encoding, model: set[int]) -> Timing:
    """Raise each quantity as far as the model's rules demand, without rounding."""
    guards, every = _guards(encoding, model), [copy for copies in encoding.copies for copy in copies.values()]
    absent = {copy for copy in every if copy.atoms[-1] in model}
    rules = [rule for rule in encoding.essential if rule.guard in guards and rule.target not in absent]
    readers: dict[Quantity, list[int]] = {}
    for place, rule in enumerate(rules):
        for source, _ in rule.sources:
            readers.setdefault(source, []).append(place)
    values: dict[Quantity, int] = {}
    missing: dict[tuple[Quantity, int], None] = {}
    turns = [sum(atom in model for atom in rule.target.atoms) for rule in rules]
    turns = [rule.target.times[turn - 1] if turn else rule.target.low for rule, turn in zip(rules, turns, strict=True)]
    pending, waiting, fits = sorted(zip(turns, range(len(rules)), strict=True)), set(range(len(rules))), True
    while pending and len(missing) < MOST_NEW_TIMES:
        waiting.remove(place := heapq.heappop(pending)[1])
        _, sources, target, _ = rules[place]
        value = min(values.get(source, source.low) + offset for source, offset in sources if source not in absent)
        if value >= target.top:
            fits = False
        elif value > values.get(target, target.low):
            values[target] = value
            if target.times[bisect_left(target.times, value)] != value:
                missing[target, value] = None
            for reader in readers.get(target, ()):
                if reader not in waiting:
                    waiting.add(reader)
                    heapq.heappush(pending, (turns[reader], reader))
    if pending or not fits:
        return Timing([], list(missing))
    setting, starts = encoding.setting, []
    for copy in every:
        if copy not in absent:
            start = encoding.starts[copy.jobs[0]] if setting.one_copy else copy
            starts.append((values.get(start, start.low), setting.instance.rank[copy.jobs[0]], copy.machine or 0))
    return Timing([(setting.instance.order[rank], machine) for _, rank, machine in sorted(starts)], [])
