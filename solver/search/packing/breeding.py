"""Breeding schedules: a child takes its order from two parents, is placed, and is then justified.

To justify a schedule is to place its jobs again with time running backward, the last to end first. If each keeps its
bank, none ends up further from the end than it was, so the makespan cannot grow, and gaps in the middle often close.
Children are made in both directions of time. A child replaces its mother if it is no longer. So the families improve
side by side, and no early winner crowds out the others.
"""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import compiled, inner
from dagcert.solver.search.chance import below, uniform
from dagcert.solver.search.graph import NEVER, Graph
from dagcert.solver.search.packing.placing import Draft, Side, make_draft, place
from dagcert.solver.search.results import duration
from dagcert.solver.sorting import copy_first, sort_places

FEW = 1000  # jobs; up to this many are sorted by buckets


class Population(NamedTuple):
    """Schedules, a row each. One whose makespan is NEVER is yet to be placed, from its order in one direction."""

    makespans: Floats
    orders: Ints  # per member and direction, the jobs by start; an unused one begins with -1
    banks: Ints  # per member and job, or -1 for any
    starts: Floats
    marks: Floats  # a sum over the starts, by which twins are known


class Workspace(NamedTuple):
    """The arrays of one thread."""

    draft: Draft
    keys: Floats
    places: Ints
    random: Ints


def make_workspace(side: Side, seed: int) -> Workspace:
    """Room for breeding in either direction."""
    jobs = len(side.graph.sizes)
    return Workspace(make_draft(side), np.zeros(jobs), np.zeros(2 * jobs + 2, np.int64), np.array([seed], np.int64))


@inner
def _sort(space: Workspace, makespan: float, order: Ints) -> None:
    """Sort the jobs by their keys, which lie between 0 and the makespan. Ties stay in topological order."""
    keys, counts, jobs = space.keys, space.places, len(order)
    if jobs > FEW:
        sort_places(keys, order)
        return
    scale = 2 * jobs / (makespan + 1)
    for bucket in range(len(counts)):
        counts[bucket] = 0
    for job in range(jobs):
        counts[int(keys[job] * scale) + 1] += 1
    for bucket in range(1, len(counts)):
        counts[bucket] += counts[bucket - 1]
    for job in range(jobs):
        bucket = int(keys[job] * scale)
        order[counts[bucket]] = job
        counts[bucket] += 1
    for first in range(1, jobs):
        job, position = order[first], first
        while position and keys[order[position - 1]] > keys[job]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = job


@inner
def _turn(space: Workspace, makespan: float) -> None:
    """Mirror the draft in time, and order it by its new starts."""
    draft, last = space.draft, len(space.keys) - 1
    for job in range(last // 2 + 1):
        other = last - job
        draft.banks[job], draft.banks[other] = draft.banks[other], draft.banks[job]
        starts = makespan - draft.ends[other], makespan - draft.ends[job]
        draft.ends[job], draft.ends[other] = makespan - draft.starts[other], makespan - draft.starts[job]
        draft.starts[job], draft.starts[other] = starts
        space.keys[job], space.keys[other] = starts
    _sort(space, makespan, draft.order)


@inner
def _cross(space: Workspace, population: Population, mother: int, father: int, direction: int) -> None:
    """Draft the mother's order and banks, with the father's in a random stretch."""
    draft, taken, jobs = space.draft, space.places, len(space.keys)
    width = int(jobs * (0.1 + 0.6 * uniform(space.random)))
    low = below(space.random, jobs + width) - width
    for job in range(jobs):
        taken[job] = 0
    count = 0
    for part in range(3):
        parent, until = father if part == 1 else mother, min(jobs, low + part * width) if part < 2 else jobs
        order, position = population.orders[parent, direction], 0
        while count < until:
            job = order[position]
            position += 1
            if not taken[job]:
                taken[job], draft.order[count] = 1, job
                draft.banks[job] = population.banks[parent, jobs - 1 - job if direction else job]
                count += 1


@inner
def _shift(graph: Graph, space: Workspace, moves: int) -> int:
    """Move some jobs to random places between their predecessors and successors. Returns the last, or -1."""
    order, places, job = space.draft.order, space.places, -1
    for position in range(len(order)):
        places[order[position]] = position
    for _ in range(moves):
        job, low, high = below(space.random, len(order)), 0, len(order)
        for edge in range(graph.input_start[job], graph.input_start[job + 1]):
            low = max(low, places[graph.inputs[edge]] + 1)
        for edge in range(graph.output_start[job], graph.output_start[job + 1]):
            high = min(high, places[graph.outputs[edge]])
        position, goal = places[job], low + below(space.random, high - low)
        step = 1 if goal > position else -1
        while position != goal:
            order[position] = order[position + step]
            places[order[position]] = position
            position += step
        order[goal], places[job] = job, goal
    return job


@inner
def _keep(space: Workspace, population: Population, member: int, direction: int, makespan: float) -> None:
    """Put the draft in a member's place, unless the population has its twin."""
    draft, mark = space.draft, 0.0
    for job in range(len(space.keys)):
        mark += (draft.starts[job] + draft.banks[job]) * (job + 7)
    for other in range(len(population.marks)):
        if (
            population.marks[other] == mark
            and population.makespans[other] == makespan < NEVER > population.makespans[member]
        ):
            return
    population.makespans[member], population.marks[member] = makespan, mark
    for _ in range(2):
        _turn(space, makespan)
        direction = 1 - direction
        copy_first(population.orders[member, direction], draft.order, len(draft.order))
        for job in range(0 if direction else len(draft.order)):
            population.banks[member, job], population.starts[member, job] = draft.banks[job], draft.starts[job]


@compiled
def breed(
    forward: Side, backward: Side, space: Workspace, population: Population, work: float, target: float, usual: float
) -> float:
    """Place the new members, and then make children until the work is done or one takes `target`. Returns the work.

    `usual` is the time of a usual job and its transfer.
    """
    draft, random, size, jobs = space.draft, space.random, len(population.makespans), len(space.keys)
    done, turn = 0.0, 0
    while turn < size or done < work:
        mother, pinned = turn if turn < size else below(random, size), -1
        turn += 1
        to_beat = population.makespans[mother]
        if to_beat < NEVER and turn <= size:
            continue
        direction = below(random, 2) if to_beat < NEVER else int(population.orders[mother, 0, 0] < 0)
        father = below(random, size) if to_beat < NEVER and uniform(random) < 0.9 else mother
        _cross(space, population, mother, father, direction)
        loyalty = NEVER
        if to_beat < NEVER:
            side = backward if direction else forward
            moved = _shift(side.graph, space, 1 + below(random, 3))
            bank = side.banks[below(random, len(side.banks))]
            if uniform(random) < 0.3 and duration(side.graph, moved, bank) < NEVER:
                draft.banks[moved], pinned = bank, moved
            if uniform(random) < 0.8:
                loyalty = usual * uniform(random) ** 3 * 1.0
        makespan = NEVER
        for passes in range(6):
            before = makespan
            makespan, spent = place(backward if direction else forward, draft, loyalty, pinned)
            done += spent
            if (
                passes
                and (makespan >= before or makespan > to_beat + 0.3 * usual)
                and (loyalty == NEVER or passes > 1 or makespan > to_beat + 0.3 * usual)
            ):
                break
            if passes == 5 or makespan > to_beat + 100 * usual:
                break
            _turn(space, makespan)
            direction, pinned = 1 - direction, -1
            if uniform(random) >= 0.5:
                loyalty = NEVER
        if makespan <= to_beat:
            _keep(space, population, mother, direction, makespan)
            done += 10 * jobs
            if makespan <= target:
                break
    return done
