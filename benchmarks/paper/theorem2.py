"""Theorem 2: the expander's LP value beside its schedules, and its path counts beside Lemma 5.3."""

import math
import random
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate

from benchmarks.paper.figures import Cell, Panel, Table
from benchmarks.paper.runs import best
from dagcert.api.generate import generate, generate_witness
from dagcert.certify.documents import parse_exact
from dagcert.solver.model import Instance

PAPER_CONSTANT = 32  # c = 4·c₁ with c₁ = 8
LAYERS, WIDTH, SAMPLES = 4, 8192, 20


def _gap(layers: int, degree: int) -> dict[str, Cell]:
    witness = generate_witness("expander", layers=layers, degree=degree)
    value, result = parse_exact(witness.certificate["theorem"]["lp"]["value"]), best(witness.instance)
    return {
        "L": layers,
        "d": degree,
        "jobs": len(witness.instance.jobs),
        "LP point (= ρ)": value,
        "proven bound": result.lower_bound,
        "best schedule": result.makespan,
        "gap at least": result.lower_bound / value,
        "gap at most": result.makespan / witness.lower_bound,
    }


def path_counts(instance: Instance, jobs: Iterable[int], length: int) -> list[int]:
    """The number of paths of the given length from each ancestor to the jobs, the largest first."""
    counts = Counter(jobs)
    for _ in range(length):
        later, counts = counts, Counter()
        for job, paths in later.items():
            for source in instance.predecessors[job]:
                counts[source] += paths
    return sorted(counts.values(), reverse=True)


def _crowded(instance: Instance, rng: random.Random, size: int, length: int) -> list[int]:
    """Jobs of the last layer that share much: the descendants of as few random jobs as will do."""
    found: dict[int, None] = {}
    while len(found) < size:
        level = [(LAYERS - 1 - length) * WIDTH + rng.randrange(WIDTH)]
        for _ in range(length):
            level = [later for job in level for later in instance.successors[job]]
        found |= dict.fromkeys(level)
    return list(found)[:size]


def _paths(degree: int, length: int) -> dict[str, Cell]:
    """S is as large as the lemma allows. For each size of T, the T with the most paths is tried."""
    instance, rng = generate("expander", layers=LAYERS, degree=degree, width=WIDTH), random.Random(0)
    size: int = WIDTH // (4 * degree ** (length + 1))
    sets = [rng.sample(range((LAYERS - 1) * WIDTH, LAYERS * WIDTH), size) for _ in range(SAMPLES)]
    sets += [_crowded(instance, rng, size, length) for _ in range(SAMPLES)]
    pairs = {pair for jobs in sets for pair in enumerate(accumulate(path_counts(instance, jobs, length)), 1)}

    def share(c: float) -> float:
        per_end, rest = math.pow(c, length), math.pow(2 * c * degree, length - 1) * size
        return max(paths / (per_end * ends + rest) for ends, paths in pairs)

    least = bisect_left(range(1, 10_000), True, key=lambda hundredths: share(hundredths / 100) <= 1) + 1
    return {
        "d": degree,
        "ℓ": length,
        "size of S": size,
        "largest paths / bound": share(PAPER_CONSTANT),
        "least c that fits": least / 100,
    }


def tables() -> Iterator[Table]:
    """The paper's own width and machine count, as L and then d grow."""
    columns = "LP point (= ρ)", "proven bound", "best schedule"
    yield Table("expander-layers", [_gap(layers, 2) for layers in (2, 3, 4, 5)], Panel("d = 2", "L", columns))
    yield Table("expander-degree", [_gap(2, degree) for degree in (3, 4, 5, 6)], Panel("L = 2", "d", columns))
    yield Table("expander-both", [_gap(3, 3), _gap(3, 4), _gap(6, 2)])
    yield Table("paths", [_paths(*case) for case in ((2, 1), (2, 3), (4, 1), (4, 2), (4, 3), (8, 1), (8, 2))])
