"""The compiled loops of a proof by cases: narrowing the jobs' windows, and finding jobs that overload their zones.

A job has a window in each zone. An edge opens its target's windows no sooner than the result can arrive, and closes its
source's when the result must leave. A window that gets too short vanishes, which may narrow others in turn. Then the
jobs that are confined to a set of zones are added up by closing time, until their work exceeds the room there.

Each step gives no more than the checker's rule does in exact arithmetic.
"""

import math
from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.sorting import sort_places

ENDLESS = 1 << 60
MOST_MASKS, MOST_RELEASES = 10, 12  # the sets of zones, and the thresholds on the heads, that are tried for an overload
DEAD, OVERLOADED = -1, -2


class Jobs(NamedTuple):
    """Jobs in topological order: their times and works per pool, and their edges as (source, target, cargo)."""

    durations: Ints
    works: Ints
    edges: Ints  # sorted
    transfers: Ints  # by cargo and route
    margin: int  # 1 if the times are rounded down to a coarser clock, and else 0
    lumps: bool  # whether the works are exact


class Layout(NamedTuple):
    """Zones: each one's pool, machines, host (0 for any other), zone in the parent case, and work per tick."""

    pools: Ints
    machines: Ints
    hosts: Ints
    parents: Ints
    rates: Floats
    routes: Ints


@inner
def _narrow(jobs: Jobs, routes: Ints, opens: Ints, closes: Ints, times: Ints, row: Ints) -> bool:
    """Apply every edge in both directions until no more windows vanish. Returns whether each job still has one."""
    edges, transfers, zones = jobs.edges, jobs.transfers, len(row)
    vanished = True
    while vanished:
        for edge in range(len(edges)):
            source, target, cargo = edges[edge, 0], edges[edge, 1], edges[edge, 2]
            if edge == 0 or source != edges[edge - 1, 0] or cargo != edges[edge - 1, 2]:
                for zone in range(zones):
                    row[zone] = ENDLESS
                for own in range(zones):
                    end = opens[source, own] + times[source, own]
                    if end <= closes[source, own]:
                        for zone in range(zones):
                            row[zone] = min(row[zone], end + transfers[cargo, routes[own, zone]])
            for zone in range(zones):
                opens[target, zone] = max(opens[target, zone], row[zone])
        vanished = False
        for edge in range(len(edges) - 1, -1, -1):
            source, target, cargo = edges[edge, 0], edges[edge, 1], edges[edge, 2]
            for own in range(zones):
                end = opens[source, own] + times[source, own]
                if end <= closes[source, own]:
                    latest = -ENDLESS
                    for zone in range(zones):
                        start = closes[target, zone] - times[target, zone]
                        if start >= opens[target, zone]:
                            latest = max(latest, start - transfers[cargo, routes[own, zone]])
                    closes[source, own] = min(closes[source, own], latest)
                    vanished |= latest < end
        for job in range(len(opens)):
            fits = False
            for zone in range(zones):
                fits |= opens[job, zone] + times[job, zone] <= closes[job, zone]
            if not fits:
                return False
    return True


@inner
def _summarise(jobs: Jobs, layout: Layout, opens: Ints, closes: Ints, times: Ints, facts: Ints) -> None:
    """Per job: a bit per zone that it fits, its first opening, last closing and least work; then all by closing."""
    masks, firsts, lasts, works, order = facts[0], facts[1], facts[2], facts[3], facts[4]
    for job in range(len(opens)):
        masks[job], firsts[job], lasts[job], works[job] = 0, ENDLESS, -ENDLESS, ENDLESS
        for zone in range(len(layout.pools)):
            if opens[job, zone] + times[job, zone] <= closes[job, zone]:
                masks[job] |= 1 << zone
                firsts[job], lasts[job] = min(firsts[job], opens[job, zone]), max(lasts[job], closes[job, zone])
                works[job] = min(works[job], jobs.works[job, layout.pools[zone]])
    sort_places(lasts, order)


@inner
def _overload(
    jobs: Jobs, layout: Layout, opens: Ints, closes: Ints, facts: Ints, spans: Ints, mask: int, since: int
) -> int:
    """Take the jobs that fit only into these zones and open from `since` on, by closing, until they overload them.

    Returns how many that takes, or 0. They are left in facts[5].

    The checker may know narrower windows, and then counts a job's work in fewer of the zones. So the lump must divide
    the job's work in each of them, and not only the least.
    """
    masks, firsts, works, order, taken = facts[0], facts[1], facts[3], facts[4], facts[5]
    for zone in range(len(layout.pools)):
        spans[0, zone], spans[1, zone] = ENDLESS, -ENDLESS
    count, total, lump = 0, 0, 0 if jobs.lumps else 1
    for place in range(len(opens)):
        job = order[place]
        if masks[job] & ~mask or firsts[job] < since or not works[job]:
            continue
        taken[count], total, room = job, total + works[job], 0.0
        count += 1
        for zone in range(len(layout.pools)):
            if lump != 1 and masks[job] >> zone & 1:
                lump = math.gcd(lump, jobs.works[job, layout.pools[zone]])
        for zone in range(len(layout.pools)):
            if masks[job] >> zone & 1:
                spans[0, zone] = min(spans[0, zone], opens[job, zone])
                spans[1, zone] = max(spans[1, zone], closes[job, zone])
            if spans[1, zone] >= spans[0, zone]:
                lumps = (spans[1, zone] - spans[0, zone] + jobs.margin) * layout.rates[zone] / lump
                room += layout.machines[zone] * (np.floor(lumps) + (not jobs.lumps))
        if total > room * lump:
            return count
    return 0


@inner
def _find_overload(jobs: Jobs, layout: Layout, opens: Ints, closes: Ints, facts: Ints, spans: Ints, tried: Ints) -> int:
    """Try the jobs' own sets of zones and their union, each with a sample of thresholds."""
    masks, firsts, count, every = facts[0], facts[1], 1, 0
    for job in range(len(opens)):
        every |= masks[job]
    tried[0] = every
    for job in range(len(opens)):
        new = count < MOST_MASKS
        for index in range(count):
            new &= tried[index] != masks[job]
        if new:
            tried[count] = masks[job]
            count += 1
    for index in range(count - 1, -1, -1):
        members, seen, previous = 0, 0, -1
        for job in range(len(opens)):
            members += masks[job] & ~tried[index] == 0
        for job in range(len(opens)):
            if masks[job] & ~tried[index] == 0:
                if firsts[job] != previous and (seen < 3 or seen % (1 + members // MOST_RELEASES) == 0):
                    previous = firsts[job]
                    found = _overload(jobs, layout, opens, closes, facts, spans, tried[index], firsts[job])
                    if found:
                        return found
                seen += 1
    return 0


@compiled
def examine(
    jobs: Jobs, layout: Layout, parent: Ints, job: int, allowed: int, state: Ints, facts: Ints, scratch: Ints
) -> int:
    """Fill `state` with the openings, closings and times of one case: the parent's, with a job kept to some zones.

    Returns DEAD, OVERLOADED with the number of jobs in scratch[0, 0], or else how many windows are left.
    On return facts[5] has those jobs, or else for each job a measure of how little it pays to pin it.
    """
    opens, closes, times, zones = state[0], state[1], state[2], len(layout.pools)
    for other in range(len(opens)):
        for zone in range(zones):
            opens[other, zone] = parent[0, other, layout.parents[zone]]
            closes[other, zone] = parent[1, other, layout.parents[zone]]
            times[other, zone] = jobs.durations[other, layout.pools[zone]]
            if other == job and not allowed >> zone & 1:
                closes[other, zone] = -ENDLESS
    if not _narrow(jobs, layout.routes, opens, closes, times, scratch[0][:zones]):
        return DEAD
    _summarise(jobs, layout, opens, closes, times, facts)
    found = _find_overload(jobs, layout, opens, closes, facts, scratch, scratch[2])
    if found:
        scratch[0, 0] = found
        return OVERLOADED
    left = 0
    for other in range(len(opens)):
        slack, host, settled = 0, -1, True
        for zone in range(zones):
            if facts[0, other] >> zone & 1:
                left += 1
                slack = max(slack, closes[other, zone] - opens[other, zone] - times[other, zone])
                settled &= layout.hosts[zone] > 0 and (host < 0 or host == layout.hosts[zone])
                host = layout.hosts[zone]
        facts[5, other] = ENDLESS if settled else slack
    return left
