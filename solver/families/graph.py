"""A graph under construction, which refuses to outgrow what the checker reads."""

import random
from collections.abc import Iterable, Sequence
from fractions import Fraction

from dagcert.solver.model import Edge, Instance

MAX_JOBS = 100_000
MAX_EDGES = 1_000_000


class ParameterError(ValueError):
    """Parameters for which a family has no instance, or none within the limits. The message gives the remedy."""


def check_size(jobs: int, edges: int = 0) -> None:
    """Refuse a graph that has at least so many jobs and edges, if that is too large."""
    for count, most, what in ((jobs, MAX_JOBS, "jobs"), (edges, MAX_EDGES, "edges")):
        if count > most:
            raise ParameterError(f"the graph would have more than the limit of {most:,} {what}; use smaller parameters")


def power(base: int, exponent: int) -> int:
    """A power that counts jobs. It is refused before it is computed if it is far too large."""
    check_size(base ** min(exponent, MAX_JOBS.bit_length()))
    return int(base**exponent)


class Graph:
    """Jobs are added after their predecessors. Each size is multiplied by a draw from 1 to `spread`."""

    def __init__(self, spread: int = 1, seed: int = 0) -> None:
        self.random, self.spread = random.Random(seed), spread
        self.names: list[str] = []
        self.sizes: list[Fraction] = []
        self.pairs: list[tuple[int, int]] = []

    def add(self, name: str, after: Iterable[int] = (), size: int = 1) -> int:
        """Add a job, and return its index."""
        job = len(self.names)
        self.names.append(name)
        self.sizes.append(Fraction(size * self.random.randint(1, self.spread)))
        self.pairs += [(source, job) for source in after]
        check_size(len(self.names), len(self.pairs))
        return job

    def instance(self, speeds: Sequence[Fraction | int] = (1,) * 8, delay: int = 4) -> Instance:
        """The graph on the given machines, with one delay on every edge."""
        machines, wait = tuple(f"m{index}" for index in range(len(speeds))), Fraction(delay)
        edges = tuple(Edge(source, target, wait) for source, target in self.pairs)
        return Instance(tuple(self.names), tuple(self.sizes), machines, tuple(map(Fraction, speeds)), edges)
