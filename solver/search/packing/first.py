"""The first schedule under capacities: list scheduling in plain Python, which is there before anything is compiled.

By falling rank, each job goes into the first gap that has room for it. Two things keep that near-linear. A job is tried
only on the few banks that look best, judging by its inputs and their load. And it skips the last long stretch in which
a job of its kind found no room.
"""

from bisect import bisect_right
from typing import Any

import numpy as np

from dagcert.solver.arrays import Floats, Ints
from dagcert.solver.resources import Profile
from dagcert.solver.search.first import add_paths
from dagcert.solver.search.graph import NEVER, mean_transfers
from dagcert.solver.search.packing.problem import Problem, binding, dealt_out, kinds

TRIES = 3  # banks per job
LONG = 16  # steps of a profile; a shorter stretch without room is not worth remembering
KINDS_TIMES_JOBS, FEWEST_KINDS = 500_000, 12  # each kind may walk the whole schedule once


class _Rooms:
    """What is left of all capacities."""

    def __init__(self, problem: Problem) -> None:
        needs, scopes, capacities = (table.tolist() for table in binding(problem.limits))
        profiles: dict[tuple[int, int], Profile] = {}
        self._profiles = {
            bank: [profiles.setdefault(key, Profile(capacities[bank][key[0]])) for key in enumerate(scopes[bank])]
            for bank in problem.banks.tolist()
        }
        self._needs = [[(limit, need) for limit, need in enumerate(row) if need] for row in needs]
        self._kinds = kinds(problem, max(FEWEST_KINDS, KINDS_TIMES_JOBS // len(needs))).tolist()
        self._full: dict[tuple[int, int], tuple[Any, Any]] = {}

    def first_fit(self, job: int, bank: int, ready: Any, time: Any) -> Any:
        """A start from `ready` on at which the job has room."""
        if not time or not self._needs[job]:
            return ready
        profiles, key = self._profiles[bank], (self._kinds[job], bank)
        since, until = self._full.get(key, (ready, ready))
        start, before = (until if (skips := since <= ready < until) else ready), None
        while start != before:
            before = start
            for limit, need in self._needs[job]:
                start = profiles[limit].first_fit(start, time, need)
        walked = (profiles[limit].moments for limit, _ in self._needs[job])
        if skips or any(bisect_right(own, start) - bisect_right(own, ready) > LONG for own in walked):
            self._full[key] = since if skips else ready, start
        return start

    def take(self, job: int, bank: int, start: Any, end: Any) -> None:
        """Hold what a job needs."""
        for limit, need in self._needs[job]:
            self._profiles[bank][limit].take(start, end, need)


def _arrivals(problem: Problem, job: int, homes: list[int], ends: list[float]) -> Floats:
    """When all of a job's inputs are at each bank."""
    graph, ready = problem.graph, np.zeros(len(problem.banks))
    hosts, sites = graph.host[problem.banks], graph.site[problem.banks]
    for edge in range(graph.input_start[job], graph.input_start[job + 1]):
        home, transfer = homes[graph.inputs[edge]], graph.delays[edge]
        if len(graph.latencies) > 1:
            site = graph.site[home]
            transfer = transfer + np.rint(graph.latencies[site] + graph.data[edge] * graph.slownesses[site])[sites]
        ready = np.maximum(ready, ends[graph.inputs[edge]] + transfer * (hosts != graph.host[home]))
    return ready


def first_packing(problem: Problem) -> Ints:
    """The codes of a schedule without duplication, in the order of their starts."""
    graph, banks, jobs = problem.graph, problem.banks, len(problem.graph.sizes)
    input_start, inputs, sizes = graph.input_start.tolist(), graph.inputs.tolist(), graph.sizes.tolist()
    transfers, ranks = mean_transfers(graph, np.arange(len(graph.shape))) / 2 * (len(graph.shape) > 1), [0.0] * jobs
    add_paths(input_start, inputs, sizes, transfers.tolist(), ranks)
    rooms, homes, starts, ends = _Rooms(problem), [0] * jobs, [0.0] * jobs, [0.0] * jobs
    loads, supplies = np.zeros(len(banks)), np.maximum(problem.limits.capacities[banks], 1)
    for job in np.argsort(-np.array(ranks), kind="stable").tolist():
        if len(banks) == 1:
            ready = max((ends[source] for source in inputs[input_start[job] : input_start[job + 1]]), default=0.0)
            starts[job] = rooms.first_fit(job, 0, ready, sizes[job])
            ends[job] = starts[job] + sizes[job]
        else:
            arrivals, times = _arrivals(problem, job, homes, ends), graph.times[job, graph.model[banks]]
            ends[job], chosen = NEVER, 0
            for place in np.lexsort((loads, np.maximum(arrivals, loads) + times))[:TRIES].tolist():
                if (ready := float(arrivals[place])) + (time := float(times[place])) < ends[job]:
                    start = rooms.first_fit(job, int(banks[place]), ready, time)
                    if start + time < ends[job]:
                        starts[job], ends[job], chosen = start, start + time, place
            homes[job] = int(banks[chosen])
            loads[chosen] += times[chosen] * (problem.limits.needs[job] / supplies[chosen]).max()
        rooms.take(job, homes[job], starts[job], ends[job])
    return dealt_out(problem, np.array(homes), np.array(starts))
