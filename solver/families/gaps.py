"""The paper's constructions, each with the machines and the delay that make its point. All jobs have size 1."""

from fractions import Fraction

from dagcert.solver.families.everyday import add_out_tree, add_random_layers
from dagcert.solver.families.graph import Graph, ParameterError, check_size, power
from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.paper.feasible_point import Point
from dagcert.solver.speed_classes import speed_classes


def expander(*, layers: int = 3, degree: int = 2, width: int | None = None, seed: int = 0) -> Instance:
    """Theorem 2: random layers on which the linear program has value at most the delay.

    With L layers and degree d the delay is ρ = d^L. The width is ⌊ρ²/L⌋ unless it is given, and there are just enough
    machines to do all the work in time ρ.
    """
    if min(layers, degree) < 2:
        raise ParameterError("an expander has at least 2 layers and degree 2; raise them")
    if degree ** min(layers, 64) > 2**63:
        raise ParameterError("the delay, degree to the power of layers, would be above 2^63; use smaller parameters")
    delay = degree**layers
    width = width or delay**2 // layers
    check_size(width * layers)
    graph = Graph(seed=seed)
    add_random_layers(graph, layers, width, degree)
    return graph.instance([1] * -(-width * layers // delay), delay)


def expander_point(instance: Instance) -> Point:
    """Lemma 5.1: each job is spread evenly over the machines, and the layers start ρ/L apart, so that C = ρ.

    No job has more than ρ ancestors, so no phase cut asks for anything.
    """
    delay, depth = instance.edges[0].delay, [0] * len(instance.jobs)
    for source, target, _ in instance.edges:
        depth[target] = depth[source] + 1
    step = delay / (depth[-1] + 1)
    shares = ((Fraction(1),),) * len(depth)
    return Point(speed_classes(instance.speeds, 1), shares, tuple(step * layer for layer in depth), delay)


def duplication_tree(*, layers: int = 5) -> Instance:
    """Appendix A: a binary tree that is short only with duplication.

    One job precedes the root. There is a machine for each leaf, and the delay is the number of layers.
    """
    leaves = power(2, layers - 1)
    graph = Graph()
    add_out_tree(graph, layers, 2, [graph.add("start")])
    return graph.instance([1] * leaves, layers)


def duplication_tree_schedule(instance: Instance) -> Schedule:
    """Each machine runs the whole path to one leaf, which takes ρ + 1."""
    leaves = [job for job, after in enumerate(instance.successors) if not after]
    everywhere = [0] * len(instance.jobs)
    return tuple(
        Copy(job, machine, Fraction(start))
        for machine, leaf in enumerate(leaves)
        for start, job in enumerate([*reversed(instance.ancestors(leaf, everywhere, 0)), leaf])
    )


def _add_complete_layers(graph: Graph, width: int, prefix: str) -> None:
    level: list[int] = []
    for layer in range(width):
        level = [graph.add(f"{prefix}_{layer}_{place}", level) for place in range(width)]


def complete_layers(*, width: int = 6) -> Instance:
    """Appendix C: each job follows the whole layer before. Layers, machines and delay all equal the width."""
    check_size(width**2, width**2 * (width - 1))
    graph = Graph()
    _add_complete_layers(graph, width, "job")
    return graph.instance([1] * width, width)


def chain_with_fans(*, width: int = 6) -> Instance:
    """Appendix C: a chain whose jobs each precede a fan of jobs, with one fast machine.

    The chain's length, a fan's size, the delay and the fast machine's speed all equal the width w. The other w² - 1
    machines have speed 1.
    """
    graph = Graph()
    link: list[int] = []
    for layer in range(width):
        link = [graph.add(f"link_{layer}", link)]
        for place in range(width):
            graph.add(f"fan_{layer}_{place}", link)
    return graph.instance([width] + [1] * (width**2 - 1), width)


def mixed_speed_copies(*, width: int = 4) -> Instance:
    """Appendix C: copies of the complete layers, with one fast machine.

    For width w there are w copies, w² machines of speed 1, and one of speed w^(2/3) rounded to two decimals.
    """
    check_size(width**3, width**3 * (width - 1))
    graph = Graph()
    for copy in range(width):
        _add_complete_layers(graph, width, f"job_{copy}")
    return graph.instance([Fraction(round(100 * width ** (2 / 3)), 100)] + [1] * width**2, width)
