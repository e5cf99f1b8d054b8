"""Breeding schedules: a child takes its order from two parents, is placed, and is then justified.

To justify a schedule is to place its jobs again with time running backward, the last to end first. If each keeps its
bank, none ends up further from the end than it was, so the makespan cannot grow, and gaps in the middle often close.
Children are made in both directions of time. A child replaces its mother if it is no longer or, by chance as in
annealing, a little longer. So the families improve side by side, and no early winner crowds out the others.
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

FEW, SORT_WORK = 1000, 60  # up to this many jobs are sorted by buckets; with more, each costs so much work
NARROWEST, WIDEST = 0.1, 0.7  # the father's share of a child
MOST_MOVES, MOST_PASSES = 4, 6
CROSSING, PINNING, ROAMING = 0.9, 0.1, 0.8  # the chances of a father, of a forced bank, and that jobs may change banks
HOPELESS, HOPEFUL = 1.0, 0.3  # in usual times: a child that trails its mother by more gets no second, or third, pass


class Population(NamedTuple):
    """Schedules, a row each. One whose makespan is NEVER is yet to be placed, from its order in one direction."""

    makespans: Floats
    orders: Ints  # per member and direction, the jobs by start; an unused one begins with -1
    banks: Ints  # per member and job, or -1 for any
    starts: Floats
    marks: Floats  # a sum over the starts and banks, by which twins are known


class Epoch(NamedTuple):
    """A stretch of breeding. It ends when its work is done, or at a makespan of `target`."""

    work: float = 0.0
    target: float = 0.0
    usual: float = 0.0  # the time of a usual job and its transfer
    temperature: float = 0.0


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
    width = int(jobs * (NARROWEST + (WIDEST - NARROWEST) * uniform(space.random)))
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
def _shift(graph: Graph, space: Workspace) -> int:
    """Move some jobs to random places between their predecessors and successors. Returns the last of them."""
    order, places, job = space.draft.order, space.places, 0
    for position in range(len(order)):
        places[order[position]] = position
    for _ in range(1 + below(space.random, MOST_MOVES)):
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
def _mutate(side: Side, space: Workspace, usual: float) -> tuple[float, int]:
    """Change the draft a little. Returns the loyalty with which to place it, and a job that is pinned, or -1."""
    moved, random = _shift(side.graph, space), space.random
    bank, pinned = side.banks[below(random, len(side.banks))], -1
    if uniform(random) < PINNING and duration(side.graph, moved, bank) < NEVER:
        space.draft.banks[moved], pinned = bank, moved
    draw, roams = uniform(random), len(side.banks) > 1 and uniform(random) < ROAMING
    return usual * draw * draw * draw if roams else NEVER, pinned


@inner
def _justify(
    forward: Side, backward: Side, space: Workspace, direction: int, to_beat: float, usual: float
) -> tuple[float, int, int]:
    """Mutate the draft if it has a mother to beat. Place it, and again in turned time while there is hope of a gain.

    Returns the makespan, the direction in which the draft now lies, and the work done.
    """
    loyalty, pinned, before, work, passes = NEVER, -1, NEVER, 0, 0
    if to_beat < NEVER:
        loyalty, pinned = _mutate(backward if direction else forward, space, usual)
    while True:
        makespan, spent = place(backward if direction else forward, space.draft, loyalty, pinned)
        work, passes = work + spent + SORT_WORK * len(space.keys) * (len(space.keys) > FEW), passes + 1
        is_stuck = makespan >= before and (loyalty == NEVER or passes > 2)
        if is_stuck or passes == MOST_PASSES or makespan > to_beat + (HOPEFUL if passes > 1 else HOPELESS) * usual:
            return makespan, direction, work
        _turn(space, makespan)
        before, direction, pinned = makespan, 1 - direction, -1
        if uniform(space.random) < 0.5:
            loyalty = NEVER


@inner
def _mark(draft: Draft) -> float:
    mark = 0.0
    for job in range(len(draft.starts)):
        mark += (draft.starts[job] + draft.banks[job]) * (job + 7)
    return mark


@inner
def _has_twin(population: Population, draft: Draft) -> bool:
    mark, twins = _mark(draft), 0
    for member in range(len(population.marks)):
        twins += population.marks[member] == mark
    return twins > 0


@inner
def _keep(space: Workspace, population: Population, member: int, direction: int, makespan: float) -> None:
    """Put the draft in a member's place."""
    draft = space.draft
    population.makespans[member], population.marks[member] = makespan, _mark(draft)
    for _ in range(2):
        _turn(space, makespan)
        direction = 1 - direction
        copy_first(population.orders[member, direction], draft.order, len(draft.order))
        for job in range(0 if direction else len(draft.order)):
            population.banks[member, job], population.starts[member, job] = draft.banks[job], draft.starts[job]


@compiled
def breed(
    forward: Side, backward: Side, space: Workspace, population: Population, best: Population, epoch: Epoch
) -> float:
    """Place all members if they are new, or else make children. `best` has the shortest. Returns the work done."""
    random, size, done, turn = space.random, len(population.makespans), 0.0, 0
    are_new = size > 0 and population.makespans[0] == NEVER
    while (turn < size if are_new else done < epoch.work) and best.makespans[0] > epoch.target:
        mother, father, direction = turn, turn, 0
        if are_new:
            direction, turn = int(population.orders[turn, 0, 0] < 0), turn + 1
        else:
            mother, direction = below(random, size), below(random, 2)
            father = below(random, size) if uniform(random) < CROSSING else mother
        to_beat = population.makespans[mother]
        _cross(space, population, mother, father, direction)
        makespan, direction, work = _justify(forward, backward, space, direction, to_beat, epoch.usual)
        done += work
        if makespan < best.makespans[0]:
            _keep(space, best, 0, direction, makespan)
        is_short = makespan <= to_beat - epoch.temperature * np.log(1 - uniform(random))
        if are_new or (is_short and not _has_twin(population, space.draft)):
            _keep(space, population, mother, direction, makespan)
            done += 10 * len(space.keys) + size // 4
    return done
