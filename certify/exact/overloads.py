"""Where a timing holds more of a resource than there is.

Any set of copies that need too much could be forbidden by a clause, but there are far too many. So only those are
forbidden that a model has run at once, and of those only minimal sets, whose clauses imply the others.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dagcert.certify.exact.setting import Setting


class Run(NamedTuple):
    """A copy with its times in ticks."""

    start: int
    end: int
    job: int
    machine: int


class Overload(NamedTuple):
    """Copies that run at once and need more than a capacity, which is given by its numbers in the instance."""

    limit: int
    scope: int
    runs: tuple[Run, ...]


def _minimal_sets(running: Sequence[Run], needs: Sequence[int], capacity: int) -> Iterator[tuple[Run, ...]]:
    """Each copy with the largest others, which makes for short clauses, and each row of copies by falling need."""
    falling = sorted(running, key=lambda run: -needs[run.job])
    for place, first in enumerate(falling):
        for others in (falling[:place] + falling[place + 1 :], falling[place + 1 :]):
            chosen, total = [first], needs[first.job]
            for run in others:
                if total > capacity:
                    break
                chosen.append(run)
                total += needs[run.job]
            if total > capacity:
                yield tuple(sorted(chosen))


def _has_one_to_spare(setting: Setting, runs: Sequence[Run]) -> bool:
    """Whether fewer of the copies already overload something."""
    for limit in setting.limits.values():
        needs = [limit.needs[run.job] for run in runs if limit.scopes[run.machine] == limit.scopes[runs[0].machine]]
        if sum(needs) - (min(needs) if len(needs) == len(runs) else 0) > limit.capacity(runs[0].machine):
            return True
    return False


def overloads(setting: Setting, runs: Sequence[Run]) -> list[Overload]:
    """Minimal overloads among copies that come in the order of their starts. The smaller ones are first."""
    found: dict[Overload, None] = {}
    for number, limit in setting.limits.items():
        shared, needs = defaultdict[int, list[Run]](list), limit.needs
        for run in runs:
            if needs[run.job] and run.start < run.end:
                shared[limit.scopes[run.machine]].append(run)
        for scope, own in shared.items():
            running, capacity = list[Run](), limit.capacities[scope]
            for run, following in zip(own, [*own[1:], None], strict=True):
                running = [other for other in running if other.end > run.start] + [run]
                is_peak = not following or any(other.end <= following.start for other in running)
                if is_peak and sum(needs[other.job] for other in running) > capacity:
                    found |= {Overload(number, scope, some): None for some in _minimal_sets(running, needs, capacity)}
    minimal = (overload for overload in found if not _has_one_to_spare(setting, overload.runs))
    return sorted(minimal, key=lambda overload: len(overload.runs))
