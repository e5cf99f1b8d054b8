import random
from fractions import Fraction

import pytest

from dagcert.solver.paper.algorithm1 import Block, algorithm1
from dagcert.solver.paper.groups import group_machines
from dagcert.solver.paper.run import paper_delay
from tests.support import ancestor_sets, random_instance


def as_printed(graph, groups, assignment, order, delay, overlap):
    """Algorithm 1 line by line, skipping jobs that are placed."""
    ancestors = ancestor_sets(graph)
    now, placed, free, ends, blocks = 0, set(), [0] * len(graph.machines), {}, []

    def size(jobs):
        return sum(graph.sizes[job] for job in jobs)

    while len(placed) < len(graph.jobs):
        for k, group in enumerate(groups):
            for job in order:
                if assignment[job] != k or job in placed:
                    continue
                i = min(group.machines, key=free.__getitem__)
                there = {u for (u, j), end in ends.items() if end <= free[i] - (0 if j == i else delay)}
                block = (ancestors[job] | {job}) - there
                if (
                    size(block - {job}) <= 8 * delay * group.slowest
                    and size(block - placed) >= size(block) / overlap
                    and all(assignment[u] >= k for u in block)
                ):
                    blocks.append(Block(i, free[i], tuple(u for u in graph.order if u in block)))
                    for u in blocks[-1].jobs:
                        ends[u, i] = free[i] = free[i] + graph.sizes[u] / graph.speeds[i]
                    placed |= block
        now = min((t for end in ends.values() for t in (end, end + delay) if t > now), default=now)
        free = [max(now, time) for time in free]
    return blocks


@pytest.mark.parametrize("seed", range(300))
def test_the_fast_algorithm_places_the_same_blocks(seed, monkeypatch):
    if seed % 3 == 0:  # the loops are compiled in mid-run
        monkeypatch.setattr("dagcert.solver.paper.tries.LONG", seed % 20)
    rng = random.Random(seed)
    graph = random_instance(seed, jobs=rng.choice([6, 15, 40]), machines=7)
    groups = group_machines(graph.speeds)
    assignment = [rng.randrange(len(groups)) for _ in graph.jobs]
    order = rng.choice([graph.order, rng.sample(graph.order, len(graph.jobs))])
    arguments = graph, groups, assignment, order, paper_delay(graph), Fraction(rng.choice(["5/4", 2, "7/2"]))
    assert algorithm1(*arguments) == as_printed(*arguments)
