"""The rule that at no moment the running copies need more than there is. A copy holds nothing from its end on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from .meter import charge_sums
from .numerals import exact, show
from .resources import CORES, Limit
from .schedule import Copy, Timetable
from .violations import Violation, Violations

NAMED = 8  # jobs in a message


class Overload(NamedTuple):
    """From one tick until another, the copies that share a capacity need so much of it."""

    start: int
    end: int
    need: int
    copies: Sequence[Copy]  # all that share it, running or not


def _overloads(limit: Limit, copies: Sequence[Copy]) -> Iterator[Overload]:
    """One for each moment at which a copy starts, and after which too much is held. Ends count before starts."""
    starts = [(copy.start, limit.need(copy.job)) for copy in copies]
    changes = sorted(starts + [(copy.end, -limit.need(copy.job)) for copy in copies])
    held, capacity = 0, limit.capacity(copies[0].machine)
    for (moment, change), (following, _) in pairwise(changes):
        held += change
        if held > capacity and change > 0 and following > moment:
            yield Overload(moment, following, held, copies)


def check_limits(table: Timetable, found: Violations) -> None:
    """Find the overloads of each resource, and of the cores. Where no job states its cores, overlaps say it all."""
    by_job: dict[int, list[Copy]] = defaultdict(list)
    for copy in table.copies if table.problem.limits else ():
        by_job[copy.job] += [copy] * (copy.end > copy.start)
    for limit in table.problem.limits:
        sharing = defaultdict(list)
        for job in by_job if limit.name == CORES and limit.needs else limit.needs:
            charge_sums(10 + 40 * len(by_job[job]), max(table.longest, limit.largest))
            for copy in by_job[job] if limit.need(job) else ():
                sharing[limit.scope(copy.machine)].append(copy)
        for copies in sharing.values():
            found.add_each("overload", list(_overloads(limit, copies)), partial(_described, table, limit))


def _described(table: Timetable, limit: Limit, overload: Overload) -> Violation:
    """The copies that start last come first: they are the ones that should have waited."""
    problem, (start, end, need, copies) = table.problem, overload
    charge_sums(2 * len(copies), table.longest)
    running = sorted((copy for copy in copies if copy.start <= start < copy.end), key=lambda copy: -copy.start)
    jobs, machines = problem.names(copy.job for copy in running), [problem.machines[copy.machine] for copy in running]
    parts = [
        f"{job} {show(limit.amount(limit.need(copy.job)))}" for job, copy in zip(jobs[:NAMED], running, strict=False)
    ]
    parts += [f"and {len(jobs) - NAMED} more"] * (len(jobs) > NAMED)
    scope, during = limit.scope(running[0].machine), (table.time(start), table.time(end))
    where = f" on {problem.platform.host_names[scope]}" if limit.per_host else ""
    held, there = limit.amount(need), limit.amount(limit.capacities[scope])
    text = f"at {show(during[0])} the jobs{where} need {show(held)} of {limit.name}, but there is {show(there)}: "
    figures = exact(held), "<=", exact(there), limit.name, (exact(during[0]), exact(during[1]))
    return Violation("overload", text + ", ".join(parts), jobs, tuple(machines), *figures)
