"""The cluster rule: if a job starts by `latest`, some ancestors must run on its machine, and cannot all be done."""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..meter import charge, charge_kept, charge_sums
from .heads import Heads
from .outcome import Sides


class Batch(NamedTuple):
    """A set of forced jobs, with bit i for the i-th to be found, and the time that they take together."""

    members: int
    time: int


def union(one: Batch, other: Batch, durations: Sequence[int]) -> Batch:
    """Both sets. Only the members that the longer one lacks are looked at."""
    if one.time < other.time:
        one, other = other, one
    extra, time = other.members & ~one.members, one.time
    charge_sums(25 + 5 * extra.bit_count(), one.members | other.members | time)
    while extra:
        index = extra.bit_length() - 1
        extra, time = extra ^ (1 << index), time + durations[index]
    return Batch(one.members | other.members, time)


def waiting_for(consumers: Iterable[tuple[int, Batch]], durations: Sequence[int], latest: int) -> Batch | None:
    """If a job is forced, the forced jobs that follow it. Each consumer is (arrival from elsewhere, its batch).

    Take the consumers from the latest arrival down to some a, and W the union of their batches. If a + t(W) > latest,
    they cannot all wait until a, so one uses a copy on the own machine, which then precedes all of W.
    """
    waiting, forcing = Batch(0, 0), None
    for arrival, batch in sorted(consumers, reverse=True):
        waiting = union(waiting, batch, durations)
        if arrival + waiting.time > latest:
            forcing = waiting
    return forcing


def forced_jobs(heads: Heads, job: int, own: int, latest: int, since: int) -> list[int]:
    """The ancestors with a head >= `since` that must run on the job's machine, found in reverse topological order."""
    graph = heads.graph
    forced: list[int] = []
    durations: list[int] = []
    consumers: dict[int, list[tuple[int, Batch]]] = {}
    pending: list[tuple[int, int]] = []

    def ask_inputs(consumer: int, batch: Batch) -> None:
        charge_kept(3 * len(graph.predecessors[consumer]) + 8, heads.grid.horizon)
        for source in graph.predecessors[consumer]:
            if heads.least[source] >= since:
                if source not in consumers:
                    heapq.heappush(pending, (-graph.rank[source], source))
                consumers.setdefault(source, []).append((heads.arrival(source, consumer, own), batch))

    ask_inputs(job, Batch(0, 0))
    while pending:
        source = heapq.heappop(pending)[1]
        if (waiting := waiting_for(consumers.pop(source), durations, latest)) is not None:
            charge(len(forced) // 40)
            durations.append(heads.grid.durations[own][source])
            ask_inputs(source, Batch(waiting.members | 1 << len(forced), waiting.time + durations[-1]))
            forced.append(source)
    return forced


def one_machine_finish(jobs: Iterable[tuple[int, int]]) -> int:
    """When one machine can be done with jobs given as (head, duration). Taking them by rising head is best."""
    done = 0
    for head, duration in sorted(jobs):
        done = max(done, head) + duration
    return done


def cluster(heads: Heads, job: int, own: int, latest: int, since: int) -> Sides:
    """The forced jobs are done before the job starts: one_machine_finish(forced_jobs) <= latest."""
    starts, durations = heads.starts[own], heads.grid.durations[own]
    done = one_machine_finish((starts[u], durations[u]) for u in forced_jobs(heads, job, own, latest, since))
    return Sides(done, latest, heads.grid.tick)
