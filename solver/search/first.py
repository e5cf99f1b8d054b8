"""The first schedule: plain list scheduling in numpy, which is there before anything is compiled.

It gives a short time limit an answer, and spares an easy instance the loading of numba. Each job is timed on all
machines at once, as one vector. To allow that, a machine remembers one gap only, and no job is duplicated.
"""

from typing import Any

import numpy as np

from dagcert.solver.arrays import Ints
from dagcert.solver.search.graph import BITS, Graph, mean_transfers


def add_paths(input_start: Any, inputs: Any, times: Any, transfers: Any, ranks: Any) -> None:
    """Fill `ranks`, which is all 0, with the longest path from each job's start. This runs on lists, or compiled."""
    for job in range(len(ranks) - 1, -1, -1):
        ranks[job] += times[job]
        for edge in range(input_start[job], input_start[job + 1]):
            ranks[inputs[edge]] = max(ranks[inputs[edge]], ranks[job] + transfers[edge])


def first_sequence(graph: Graph) -> Ints:
    """By falling rank, each job goes where it ends first: after a machine's last job, or into its longest gap.

    With long delays one machine alone may be faster than that, and then it runs all the jobs.
    """
    starts, inputs = graph.input_start.tolist(), graph.inputs.tolist()
    delays, data, hosts = graph.delays.tolist(), graph.data.tolist(), graph.host_start.tolist()
    has_links, host = len(graph.latencies) > 1, graph.host.tolist()
    free, gap_opens, gap_closes = np.zeros((3, len(graph.paces)))
    homes, begins, ends = [0] * len(graph.sizes), [0.0] * len(graph.sizes), [0.0] * len(graph.sizes)
    transfers, ranks = mean_transfers(graph, np.arange(len(graph.shape))) / 2, [0.0] * len(graph.sizes)
    add_paths(starts, inputs, (graph.sizes * graph.paces.mean() ** 0.5).tolist(), transfers.tolist(), ranks)
    for job in np.argsort(-np.array(ranks), kind="stable").tolist():
        ready = np.zeros(len(free))
        for edge in range(starts[job], starts[job + 1]):
            home, end = homes[inputs[edge]], ends[inputs[edge]]
            sent, local = end + delays[edge], slice(hosts[host[home]], hosts[host[home] + 1])
            if has_links:
                site = graph.site[home]
                sent += (graph.latencies[site] + data[edge] * graph.slownesses[site])[graph.site]
            ready, before = np.maximum(ready, sent), ready
            ready[local] = np.maximum(before[local], end)
        times, in_gap = graph.times[job][graph.model], np.maximum(ready, gap_opens)
        start = np.where(in_gap + times <= gap_closes, in_gap, np.maximum(ready, free))
        machine = homes[job] = int((start + times).argmin())
        begin = begins[job] = float(start[machine])
        end = ends[job] = begin + float(times[machine])
        if begin < free[machine]:
            gap_opens[machine] = end
        else:
            if 2 * (begin - free[machine]) > gap_closes[machine] - gap_opens[machine]:
                gap_opens[machine], gap_closes[machine] = free[machine], begin
            free[machine] = end
    if (alone := graph.times.sum(axis=0)[graph.model]).min() < max(ends):
        begins, homes = [0.0] * len(homes), [int(alone.argmin())] * len(homes)
    order = np.argsort(begins, kind="stable")
    codes: Ints = order << BITS | np.array(homes)[order]
    return codes
