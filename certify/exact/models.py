"""What a model of the formula says in exact times.

The formula has atoms for some times only, so a model may cheat by rounding. Its placement and order are therefore timed
without rounding. If they still meet the deadline they are a schedule. If not, the times that the model skipped get
atoms, which rules this model out. A timing may also overload a resource. Then the copies are tried in the same order,
each waiting for room.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

from dagcert.certify.exact.encoding import Encoding
from dagcert.certify.exact.formula import FALSE, Quantity
from dagcert.certify.exact.overloads import Run
from dagcert.certify.exact.setting import Setting
from dagcert.solver.model import Copy, Schedule
from dagcert.solver.timing import Ticks, Timeline

MOST_NEW_TIMES = 300  # jobs that wait for each other in a circle would add times without end


class Timing(NamedTuple):
    """The copies in the order of their starts, or none if they miss the deadline; and the times that have no atom."""

    runs: list[Run]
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
    rounded = {target: target.value(model) for target in {rule.target for rule in rules}}
    turns = [rounded[rule.target] for rule in rules]
    pending, waiting, fits = sorted(zip(turns, range(len(rules)), strict=True)), set(range(len(rules))), True
    while pending and len(missing) < MOST_NEW_TIMES:
        waiting.remove(place := heapq.heappop(pending)[1])
        _, sources, target, _ = rules[place]
        value = min(values.get(source, source.low) + offset for source, offset in sources if source not in absent)
        if value >= target.top:
            fits = False
        elif value > values.get(target, target.low):
            values[target] = value
            if not target.has_atom(value):
                missing[target, value] = None
            for reader in readers.get(target, ()):
                if reader not in waiting:
                    waiting.add(reader)
                    heapq.heappush(pending, (turns[reader], reader))
    if pending or not fits:
        return Timing([], list(missing))
    return Timing(_runs(encoding, model, lambda start: values.get(start, start.low)), list(missing))


def own_timing(encoding: Encoding, model: set[int]) -> Timing:
    """The times that the model states, which are exact if every tick has an atom."""
    return Timing(_runs(encoding, model, lambda start: start.value(model)), [])


def _runs(encoding: Encoding, model: set[int], value: Callable[[Quantity], int]) -> list[Run]:
    setting, runs = encoding.setting, []
    for job in setting.instance.order:
        for machine in [i for i in encoding.copies[job] if encoding.absent(job, i) not in model] or [0]:
            start = value(encoding.starts[job] if setting.one_copy else encoding.copies[job][machine])
            runs.append(Run(start, start + setting.durations[job][machine], job, machine))
    return sorted(runs, key=lambda run: run.start)


def valid_schedule(setting: Setting, runs: list[Run], deadline: int) -> Schedule | None:
    """The copies in turn, each as soon as there is room for it, if they meet the deadline.

    Of equal cores, each takes the one that is free first.
    """
    clock, timeline, timed = setting.clock, Timeline(setting.clock), []
    cores: list[tuple[Ticks, int]] = [(0, machine) for machine in setting.machines]
    latest = clock.reading(deadline * setting.grid.tick)
    for number, (_, _, job, machine) in enumerate(runs):
        machine = cores[0][1] if setting.equal_cores else machine
        start = timeline.earliest(job, machine)
        if (end := timeline.add(number, job, machine, start)) > latest:
            return None
        if setting.equal_cores and end > start:
            heapq.heapreplace(cores, (end, machine))
        timed.append((job, machine, start))
    return tuple(Copy(job, machine, clock.time(start)) for job, machine, start in timed)
