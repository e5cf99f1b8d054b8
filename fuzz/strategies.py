"""Hypothesis strategies for instances. Each list of choices starts with the plainest, toward which it shrinks."""

from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from dagcert.fuzz.platforms import on_platform
from dagcert.fuzz.space import Space, values
from dagcert.solver.families import FAMILIES
from dagcert.solver.model import Edge, Instance

Pairs = list[tuple[int, int]]

# A palette is a kind of workload. One is drawn per instance, so that its values meet and tie.
SIZES = ("1", "1 2 3", "1 0 2 5", "1 2 3 4 5 6 7 8 9", "1 1 2 40", "1 0.1 0.3 2.5 1/3 7/3", "1 0 0.001 1000 1000000")
SPEEDS = ("1", "1 2", "1 2 3 4", "1 1.999 2 2.001 3.999 4", "1 0.5 1.5 0.7 2/3 6", "1 0.001 0.1 1000")
DELAYS = ("1", "2", "0", "5", "0.5", "1/3", "0.1", "0.02", "30", "0.000001", "1000000")
EDGE_DELAYS = ("1 0 4", "1 2 9", "1 2 3 4 5 6", "1 0.1 2.5 7/3", "1 0 0.000001 1000000")

_FAMILY_PARAMETERS = {
    "expander": [{"layers": layers, "width": width} for layers in (2, 3, 4) for width in (2, 3, 4, 6)],
    "duplication-tree": [{"layers": layers} for layers in (2, 3, 4, 5)],
    "complete-layers": [{"width": width} for width in (2, 3, 4, 5)],
    "chain-with-fans": [{"width": width} for width in (2, 3, 4)],
    "mixed-speed-copies": [{"width": width} for width in (2, 3)],
    "fork-join": [{"layers": layers, "width": width} for layers in (1, 2) for width in (2, 3, 4, 8)],
    "in-tree": [{"layers": layers, "degree": degree} for layers in (2, 3) for degree in (2, 3, 4)],
    "out-tree": [{"layers": layers, "degree": degree} for layers in (2, 3) for degree in (2, 3, 4)],
    "stencil": [{"layers": layers, "width": 3} for layers in (2, 3, 5)],
    "fft": [{"width": width} for width in (2, 4, 8)],
    "cholesky": [{"width": width} for width in (2, 3, 4)],
}


@cache
def _members(max_jobs: int) -> list[Instance]:
    """The small members of the generated families."""
    members = (FAMILIES[name](**parameters) for name, choices in _FAMILY_PARAMETERS.items() for parameters in choices)
    return sorted((member for member in members if len(member.jobs) <= max_jobs), key=lambda member: len(member.jobs))


def _shape(draw: st.DrawFn, max_jobs: int) -> tuple[int, Pairs]:
    """The number of jobs and the edges, which lead from lower to higher numbers."""
    kind = draw(st.sampled_from(("sparse", "dense", "family", "join", "chain")))
    if kind == "family" and (members := _members(max_jobs)):
        member = members[draw(st.integers(0, len(members) - 1))]
        return len(member.jobs), [(source, target) for source, target, _ in member.edges]
    count = max(draw(st.integers(1, max_jobs)), draw(st.integers(1, max_jobs)))
    pairs: Pairs = []
    for job in range(1, count):
        if kind == "dense":
            sources = {u for u in range(max(0, job - 6), job) if draw(st.booleans())}
        else:
            sources = {draw(st.integers(-1, job - 1)) for _ in range(1 + (kind == "sparse"))} - {-1}
        pairs += [(source, job) for source in sorted(sources | ({job - 1} if kind == "chain" else set()))]
    if kind == "join":
        inner = {source for source, _ in pairs}
        pairs = [(count - 1 - v, count - 1 - u) for u, v in pairs]
        pairs += [(0, count - 1 - leaf) for leaf in range(count - 1) if leaf not in inner and draw(st.booleans())]
    return count, sorted(set(pairs))


def _speeds(draw: st.DrawFn, space: Space) -> list[Fraction]:
    usual = min(4 if space.platform else 2, space.max_machines)  # it takes three machines for a host to matter
    count = max(draw(st.integers(1, space.max_machines)), draw(st.integers(1, usual)))
    speed = values(draw(st.sampled_from(SPEEDS)), space.exact)
    if space.equal_speeds:
        return [draw(speed)] * count
    speeds = [draw(speed) for _ in range(count)]
    if count > 1 and (share := draw(st.sampled_from((0, 0, 0, 0, 1000, 999)))):
        top = speeds[0] = max(speeds) * count
        speeds[-1] = top / count * share / 1000  # at s*/m, or just below: the machine is kept, or dropped
    return speeds


@st.composite
def instances(draw: st.DrawFn, space: Space) -> Instance:
    """An instance of the space. Its jobs need not be listed in topological order."""
    count, pairs = _shape(draw, space.max_jobs)
    size = values(draw(st.sampled_from(SIZES)), space.exact, space.positive_sizes)
    sizes = [draw(size) for _ in range(count)]
    speeds = _speeds(draw, space)
    if space.one_delay or not draw(st.booleans()):
        delays = [draw(values(" ".join(DELAYS), space.exact))] * len(pairs)
    else:
        delay = values(draw(st.sampled_from(EDGE_DELAYS)), space.exact)
        delays = [draw(delay) for _ in pairs]
    place = draw(st.permutations(range(count))) if draw(st.booleans()) else range(count)
    plain = Instance(
        tuple(f"j{job}" for job in range(count)),
        tuple(size for _, size in sorted(zip(place, sizes, strict=True))),
        tuple(f"m{machine}" for machine in range(len(speeds))),
        tuple(speeds),
        tuple(Edge(place[u], place[v], delay) for (u, v), delay in zip(pairs, delays, strict=True)),
    )
    return on_platform(draw, plain, space) if space.platform else plain
