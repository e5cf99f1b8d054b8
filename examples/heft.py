"""HEFT, by Topcuoglu, Hariri and Wu, as a subject for `dagcert fuzz` and `dagcert regress`."""

from graphlib import TopologicalSorter
from statistics import fmean
from typing import Any

Record = dict[str, Any]


def durations(job: Record, machines: list[Record]) -> dict[str, float]:
    """A job's time on each machine that it may use. An instance of version 1 has no tables."""
    times = job.get("durations") or {machine["name"]: job["size"] / machine["speed"] for machine in machines}
    return {machine: time for machine, time in times.items() if time is not None}


def transfer(edge: Record, sender: str, receiver: str) -> float:
    """How long an edge's result takes from one machine to another."""
    return float(edge["transfers"][sender][receiver] if "transfers" in edge else edge["delay"] * (sender != receiver))


def first_gap(busy: list[tuple[float, float]], ready: float, time: float) -> float:
    """The earliest start from `ready` on that leaves so much time before the machine's next job."""
    for start, end in sorted(busy):
        if ready + time <= start:
            break
        ready = max(ready, end)
    return ready


def schedule(instance: Record) -> Record:
    """Take the jobs by falling upward rank on mean costs, and insert each where it ends first."""
    machines = [machine["name"] for machine in instance["machines"]]
    pairs = [(sender, receiver) for sender in machines for receiver in machines if sender != receiver]
    times = {job["name"]: durations(job, instance["machines"]) for job in instance["jobs"]}
    inputs: dict[str, dict[str, Record]] = {job: {} for job in times}
    for edge in instance["edges"]:
        inputs[edge["to"]][edge["from"]] = edge

    order = list(TopologicalSorter(inputs).static_order())
    rank = dict.fromkeys(times, 0.0)
    for job in reversed(order):
        rank[job] += fmean(times[job].values())
        for source, edge in inputs[job].items():
            rank[source] = max(rank[source], fmean([transfer(edge, *pair) for pair in pairs] or [0]) + rank[job])

    busy: dict[str, list[tuple[float, float]]] = {machine: [] for machine in machines}
    ends: dict[str, float] = {}
    placed: dict[str, str] = {}
    copies = []
    for job in sorted(order, key=lambda job: -rank[job]):  # ties stay in topological order
        starts = {}
        for machine, time in times[job].items():
            arrivals = [ends[source] + transfer(edge, placed[source], machine) for source, edge in inputs[job].items()]
            starts[machine] = first_gap(busy[machine], max(arrivals, default=0), time)
        ends[job], placed[job] = min((start + times[job][machine], machine) for machine, start in starts.items())
        busy[placed[job]].append((starts[placed[job]], ends[job]))
        copies.append({"job": job, "machine": placed[job], "start": starts[placed[job]]})
    return {"copies": copies}
