"""The schemas of premises. Each states a law of the assumed schedule, and returns whether the facts break it."""

from collections.abc import Callable
from itertools import permutations

from ...meter import charge_sums
from ...resources import Limit
from .atoms import ANYWHERE, Quantity
from .facts import Facts


def chosen(facts: Facts, job: int) -> bool:
    """The job's chosen copy leaves room for its tail: start(v, i) + t(v, i) <= due(v, i) for some machine i."""
    durations, dues = facts.setting.durations[job], facts.setting.dues[job]
    starts = facts.earliest(job, facts.samples[job])
    return all(start + durations[machine] > dues[machine] for machine, start in starts.items())


def first(facts: Facts, job: int, place: int) -> bool:
    """The first start in a place is that of some copy there, and so is the first end."""
    return any(facts.first(kind, job, place) > facts.most(kind, (job,), place) for kind in ("start", "end"))


def separation(facts: Facts, job: int, other: int, place: int) -> bool:
    """end(u, place) + lag(u, v, place) <= start(v, place)."""
    least = facts.first("end", job, place) + facts.least("lag", (job, other), place)
    return least > facts.most("start", (other,), place)


def transfer(facts: Facts, source: int, target: int) -> bool:
    """For an edge, lag(u, v) >= δ(i, j) for some machine i that has u and some machine j that has v."""
    if (source, target) not in facts.setting.grid.graph.edges:
        return False
    if (most := facts.most("lag", (source, target), ANYWHERE)) < 0:
        return True
    senders = facts.earliest(source)
    rows = (facts.setting.transfers(source, target, receiver) for receiver in facts.earliest(target))
    return all(row[sender] > most for row in rows for sender in senders)


def arrival(facts: Facts, source: int, target: int, machine: int) -> bool:
    """For an edge, and a copy of v on j: start(u, i) + t(u, i) + δ(i, j) <= start(v, j) for some i that has u."""
    if (source, target) not in facts.setting.grid.graph.edges or not facts.runs(target, machine):
        return False
    durations, transfers = facts.setting.durations[source], facts.setting.transfers(source, target, machine)
    most = facts.most("start", (target,), machine)
    return all(start + durations[sender] + transfers[sender] > most for sender, start in facts.earliest(source).items())


def overlap(facts: Facts, job: int, other: int, machine: int) -> bool:
    """Two copies of positive length on a machine i take turns: lag(u, v, i) >= 0 or lag(v, u, i) >= 0.

    For two single jobs the same holds of the separations anywhere. That of a job to itself is never known to be
    negative.
    """
    setting, pair = facts.setting, (job, other)
    places = [machine, ANYWHERE] if setting.single[job] and setting.single[other] else [machine]
    return all(facts.runs(own, machine) and setting.durations[own][machine] > 0 for own in pair) and any(
        facts.most("lag", pair, place) < 0 and facts.most("lag", pair[::-1], place) < 0 for place in places
    )


Member = tuple[int, int]  # a job's copy on a machine, or in the place ANYWHERE its first copy to start


def _starts_before_end(facts: Facts, late: Member, early: Member, end: int) -> bool:
    """Whether one copy is known to start before the other ends, which is at `end` or later.

    Their times may show that, or their separation: on the machine that both are on, or anywhere if the one is its job's
    first to start.
    """
    (job, place), (other, other_place) = late, early
    own = [place, ANYWHERE] if facts.setting.single[job] else [place]
    separations = (facts.most("lag", (other, job), where) for where in own if where in (other_place, ANYWHERE))
    return any(facts.most("start", (job,), where) < end for where in own) or any(most < 0 for most in separations)


def overload(facts: Facts, limit: Limit, *subjects: int) -> bool:
    """Of some copies that share a capacity and need more than it has, one ends before another starts.

    Otherwise they meet pairwise, and then all run at one moment. The subjects are a job and a place for each copy.
    """
    setting, members = facts.setting, list(zip(subjects[::2], subjects[1::2], strict=True))
    charge_sums(40 * len(members) ** 2, max(setting.longest, limit.largest))
    scopes, ends = set[int](), []
    for job, place in members:
        if place != ANYWHERE and not facts.runs(job, place):
            return False
        starts = facts.earliest(job, facts.samples[job]) if place == ANYWHERE else [place]
        if not all(setting.durations[job][machine] > 0 for machine in starts):
            return False
        scopes.update(map(limit.scope, starts))
        ends.append(facts.first("end", job, place))
    pairs = list(permutations(range(len(members)), 2))
    if len(scopes) > 1 or any(members[a] in (members[b], (members[b][0], ANYWHERE)) for a, b in pairs):
        return False
    setting.resources[limit.name] = None
    need = sum(limit.need(job) for job, _ in members)
    return all(need > limit.capacities[scope] for scope in scopes) and all(
        _starts_before_end(facts, members[a], members[b], ends[b]) for a, b in pairs
    )


def load(facts: Facts, whole: Quantity, part: Quantity) -> bool:
    """For K ⊂ J: load(J, i) >= load(K, i) + Σ t(v, i) over the v in J - K that run on i. Any other K counts as none."""
    setting, machine = facts.setting, whole.place
    charge_sums(4 * (len(whole.jobs) + len(part.jobs)), setting.longest)
    rest, total = set(whole.jobs), 0
    if part.place == machine and rest > set(part.jobs):
        rest, total = rest - set(part.jobs), max(0, facts.least(*part))
    charge_sums(10 * len(rest), setting.longest)
    return total + sum(setting.durations[job][machine] for job in rest if facts.runs(job, machine)) > facts.most(*whole)


def capacity(facts: Facts, whole: Quantity) -> bool:
    """load(J, i) <= the last closing time less the earliest start, of those jobs in J that i may have."""
    machine = whole.place
    starts = {job: own[machine] for job in whole.jobs if machine in (own := facts.earliest(job))}
    last = max((facts.setting.closes[job][machine] for job in starts), default=0)
    return facts.least(*whole) > last - min(starts.values(), default=0)


def ordering(facts: Facts, machine: int, later: int) -> bool:
    """Of two interchangeable machines, the earlier has the first job in the order that just one of them has."""
    if machine >= later or not facts.setting.interchangeable(machine, later):
        return False
    for job in facts.setting.order:
        lacks, has = machine not in facts.earliest(job), facts.runs(job, later)
        if lacks == has:
            return has
    return False


SCHEMAS: dict[str, tuple[Callable[..., bool], tuple[str, ...]]] = {
    "chosen": (chosen, ("job",)),
    "first": (first, ("job", "place")),
    "lag": (separation, ("job", "job", "place")),
    "transfer": (transfer, ("job", "job")),
    "arrival": (arrival, ("job", "job", "machine")),
    "overlap": (overlap, ("job", "job", "machine")),
    "overload": (overload, ("resource", "job", "place")),  # and a further job and place for each further copy
    "load": (load, ("load", "load")),
    "capacity": (capacity, ("load",)),
    "ordering": (ordering, ("machine", "machine")),
}
