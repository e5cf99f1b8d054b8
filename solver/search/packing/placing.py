"""From an order of the jobs to a schedule: each job in turn starts as early as its inputs and the capacities allow.

Some order gives an optimal schedule without duplication, if each job also gets the right bank. A job keeps the bank
that it is given unless it would end sooner on another, by more than a `loyalty`.
"""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.compiled import inner
from dagcert.solver.search.graph import NEVER, Graph
from dagcert.solver.search.packing.problem import Problem, kinds
from dagcert.solver.search.packing.tracks import Layers, Tracks, clear, first_fit, make_tracks, packed, take
from dagcert.solver.search.results import duration, over_link

LONG = 1000  # steps; a job skips the last stretch of this length in which one of its kind found no room
MOST_KINDS, MOST_STRETCHES = 500, 200_000
JOB_WORK, BANK_WORK = 18, 9  # a unit is about one step along a track


class Side(NamedTuple):
    """A problem for compiled code, in one direction of time."""

    graph: Graph
    layers: Layers
    banks: Ints
    kinds: Ints


class Draft(NamedTuple):
    """The schedule that is being made."""

    order: Ints
    banks: Ints  # per job; beforehand the one that it is given, or -1
    starts: Floats
    ends: Floats
    tracks: Tracks
    steps: Ints  # two rows for `first_fit`: of the best bank so far, and of the one on trial
    full: Floats  # per kind and bank, the two ends of a stretch without room; empty on a small graph


def make_side(problem: Problem) -> Side:
    """Pack the limits, and sort the jobs into kinds if a track can get long."""
    jobs, most = len(problem.graph.sizes), max(1, min(MOST_KINDS, MOST_STRETCHES // len(problem.graph.paces)))
    kind = kinds(problem, most) if jobs > LONG else np.zeros(0, np.int64)
    return Side(problem.graph, packed(problem.limits), problem.banks, kind)


def make_draft(side: Side) -> Draft:
    """Room for a schedule in either direction."""
    jobs, steps = len(side.graph.sizes), np.zeros((2, len(side.layers.guards)), np.int64)
    full = np.zeros((side.kinds.max(initial=-1) + 1, side.banks[-1] + 1, 2))
    order, banks = np.zeros((2, jobs), np.int64)
    return Draft(order, banks, np.zeros(jobs), np.zeros(jobs), make_tracks(side.layers), steps, full)


@inner
def _arrival(graph: Graph, draft: Draft, job: int, bank: int) -> tuple[float, int]:
    """When all of a job's inputs are at a bank, and the host of the last. The bank -1 is on a host of its own."""
    ready, last, host = 0.0, -1, graph.host[bank] if bank >= 0 else -1
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        end, sender = draft.ends[graph.inputs[edge]], draft.banks[graph.inputs[edge]]
        if graph.host[sender] != host:
            end += graph.delays[edge]
            if len(graph.latencies) > 1 and bank >= 0:
                end += np.rint(over_link(graph, graph.data[edge], sender, bank))
        if end > ready:
            ready, last = end, graph.host[sender]
    return ready, last


@inner
def _start(
    side: Side, draft: Draft, job: int, bank: int, ready: float, time: float, latest: float, row: int
) -> tuple[float, int]:
    """As `first_fit`, but on a large graph past the stretch that the job's kind remembers."""
    since, start = ready, ready
    if len(draft.full):
        stretch = draft.full[side.kinds[job], bank]
        if stretch[0] <= ready < stretch[1]:
            since, start = stretch[0], stretch[1]
    skips = start > ready
    start, walked = first_fit(side.layers, draft.tracks, job, bank, start, time, latest, draft.steps[row])
    if len(draft.full) and (skips or walked > LONG):
        draft.full[side.kinds[job], bank, 0], draft.full[side.kinds[job], bank, 1] = since, start
    return start, walked


@inner
def place(side: Side, draft: Draft, loyalty: float, pinned: int) -> tuple[float, int]:
    """Schedule the draft's order. The job `pinned` keeps its bank anyway. Returns the makespan and the work done."""
    graph, makespan, work = side.graph, 0.0, len(draft.tracks.lasts) + len(side.graph.inputs)
    clear(side.layers, draft.tracks)
    for kind in range(len(draft.full)):
        for index in range(len(side.banks)):
            draft.full[kind, side.banks[index], 1] = 0.0
    for position in range(len(draft.order)):
        job = draft.order[position]
        given, row, to_beat, far, near_host = draft.banks[job], 0, NEVER, 0.0, -1
        chooses = given < 0 or (len(side.banks) > 1 and loyalty < NEVER and job != pinned)
        if chooses:
            far, near_host = _arrival(graph, draft, job, -1)
        for index in range(-1 if given >= 0 else 0, len(side.banks) if chooses else 0):
            bank = side.banks[index] if index >= 0 else given
            time, start = duration(graph, job, bank), far
            work += BANK_WORK
            if time >= to_beat or (index >= 0 and bank == given):
                continue
            if not chooses or graph.host[bank] == near_host or len(graph.latencies) > 1:
                start, _ = _arrival(graph, draft, job, bank)
                work += graph.input_start[job + 1] - graph.input_start[job]
            latest = to_beat - time
            if time > 0 and start < latest:
                start, walked = _start(side, draft, job, bank, start, time, latest, 1 - row)
                work += walked
            if start < latest:
                draft.banks[job], draft.starts[job], draft.ends[job] = bank, start, start + time
                row, to_beat = 1 - row, start + time - (loyalty if index < 0 else 0.0)
        if draft.ends[job] > draft.starts[job]:
            work += take(
                side.layers, draft.tracks, job, draft.banks[job], draft.starts[job], draft.ends[job], draft.steps[row]
            )
        makespan = max(makespan, draft.ends[job])
    return makespan, work + JOB_WORK * len(draft.order)
