"""An instance as arrays of floats, and sequences of copies as arrays of codes.

The search holds a schedule as a sequence: a list of copies, each a job on a machine, without times. Starting each copy
in turn as early as its machine and its inputs allow gives the times. A sequence is legal if every job has a copy, none
has two on a host, and each copy comes after some copy of each predecessor. Floats only rank sequences: the one that
wins is timed again exactly.
"""

from typing import NamedTuple

import numpy as np

from dagcert.solver.arrays import Floats, Ints

NEVER = 1e200  # the end of a copy that does not exist, and a job's time where it may not run
BITS = 20  # a copy's code is job << BITS | machine
MASK = (1 << BITS) - 1


class Graph(NamedTuple):
    """Jobs are numbered in topological order. The mean job takes 1 on its fastest machine.

    Machines are numbered host by host, the fastest first. A bank is a host's machines of one model and site.
    Where all links are alike there is one site, and the link is part of `delays`.
    """

    sizes: Floats  # each job's least time
    fastest: Ints  # and a machine on which it takes that
    times: Floats  # per job and model
    loads: Floats  # each job's least time over pace; empty if all times are size times pace
    paces: Floats  # per machine, its times over the least times
    model: Ints
    host: Ints
    site: Ints
    bank_end: Ints  # per machine, the first one after its bank
    host_start: Ints  # the machines of host h are those from host_start[h] up to host_start[h + 1]
    shape: Ints  # per host, a number that it shares with the hosts that look the same
    latencies: Floats  # per sending and receiving site
    slownesses: Floats
    input_start: Ints  # the inputs of job v are the entries from input_start[v] up to input_start[v + 1]
    inputs: Ints
    delays: Floats
    data: Floats
    output_start: Ints
    outputs: Ints


def is_plain(graph: Graph) -> bool:
    """Whether the machines differ in speed alone. If not there is more to choose, and the search tries more."""
    return not len(graph.loads) and len(graph.latencies) == 1 and len(graph.shape) == len(graph.paces)


def has_transfers(graph: Graph) -> bool:
    """Whether some result may take time to travel."""
    is_slow = graph.delays.any() or graph.latencies.any() or (graph.data.any() and graph.slownesses.any())
    return len(graph.shape) > 1 and len(graph.inputs) > 0 and bool(is_slow)


def mean(values: Floats) -> float:
    """The mean, or 0 of nothing."""
    return float(values.sum()) / max(1, len(values))


def mean_transfers(graph: Graph, hosts: Ints) -> Floats:
    """Each edge's transfer over the mean link between the hosts."""
    if len(graph.latencies) == 1:
        return graph.delays
    sites = np.bincount(graph.site[graph.host_start[hosts]], minlength=len(graph.latencies))
    pairs = np.outer(sites, sites) - np.diag(sites)
    shares = pairs / max(1, pairs.sum())
    latency, slowness = float((shares * graph.latencies).sum()), float((shares * graph.slownesses).sum())
    return graph.delays + latency + graph.data * slowness


def mirrored(graph: Graph) -> Graph:
    """Every edge and link reversed, and the jobs numbered from the last."""
    jobs = len(graph.sizes)
    targets = np.repeat(np.arange(jobs), np.diff(graph.input_start))
    edges = np.lexsort((-targets, -graph.inputs))
    return graph._replace(
        sizes=graph.sizes[::-1].copy(),
        fastest=graph.fastest[::-1].copy(),
        times=graph.times[::-1].copy(),
        loads=graph.loads[::-1].copy(),
        latencies=graph.latencies.T.copy(),
        slownesses=graph.slownesses.T.copy(),
        input_start=len(edges) - graph.output_start[::-1],
        inputs=jobs - 1 - targets[edges],
        delays=graph.delays[edges],
        data=graph.data[edges],
        output_start=len(edges) - graph.input_start[::-1],
        outputs=jobs - 1 - graph.inputs[::-1],
    )
