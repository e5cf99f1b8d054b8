"""The shapes of common parallel programs, on 8 machines of speed 1 with delay 4."""

from dagcert.solver.families.graph import Graph, ParameterError, power
from dagcert.solver.model import Instance


def add_random_layers(graph: Graph, layers: int, width: int, degree: int) -> None:
    """Each job after the first layer follows `degree` different jobs, drawn from the layer before."""
    if layers > 1 and degree > width:
        raise ParameterError(
            f"a job cannot follow {degree} jobs of a layer of {width}; keep the degree within the width"
        )
    previous: list[int] = []
    for layer in range(layers):
        previous = [
            graph.add(f"job_{layer}_{place}", sorted(graph.random.sample(previous, degree)) if layer else ())
            for place in range(width)
        ]


def layered(*, layers: int = 8, width: int = 12, degree: int = 2, spread: int = 1, seed: int = 0) -> Instance:
    """Layers of jobs that each follow some random jobs of the layer before."""
    graph = Graph(spread, seed)
    add_random_layers(graph, layers, width, degree)
    return graph.instance()


def fork_join(*, layers: int = 3, width: int = 16, spread: int = 1, seed: int = 0) -> Instance:
    """Layers of independent jobs, with one job before, between and after them."""
    graph = Graph(spread, seed)
    join = graph.add("start")
    for layer in range(layers):
        join = graph.add(f"join_{layer}", [graph.add(f"job_{layer}_{place}", [join]) for place in range(width)])
    return graph.instance()


def add_out_tree(graph: Graph, layers: int, degree: int, after: list[int]) -> None:
    """A complete tree, layer by layer, whose root follows the jobs `after`."""
    level = [graph.add("node_0_0", after)]
    for layer in range(1, layers):
        level = [graph.add(f"node_{layer}_{place}", [level[place // degree]]) for place in range(len(level) * degree)]


def out_tree(*, layers: int = 6, degree: int = 2, spread: int = 1, seed: int = 0) -> Instance:
    """A complete tree that runs from the root to the leaves, as in a broadcast."""
    graph = Graph(spread, seed)
    add_out_tree(graph, layers, degree, [])
    return graph.instance()


def in_tree(*, layers: int = 6, degree: int = 2, spread: int = 1, seed: int = 0) -> Instance:
    """A complete tree that runs from the leaves to the root, as in a reduction."""
    graph = Graph(spread, seed)
    level = [graph.add(f"node_0_{place}") for place in range(power(degree, layers - 1))]
    for layer in range(1, layers):
        starts = range(0, len(level), degree)
        level = [graph.add(f"node_{layer}_{start // degree}", level[start : start + degree]) for start in starts]
    return graph.instance()


def fft(*, width: int = 16, spread: int = 1, seed: int = 0) -> Instance:
    """The butterfly of a fast Fourier transform on as many points as the width."""
    if width & (width - 1):
        raise ParameterError(f"the width is {width}; give a power of two, such as {1 << width.bit_length() - 1}")
    graph = Graph(spread, seed)
    level = [graph.add(f"point_0_{place}") for place in range(width)]
    for stage in range(width.bit_length() - 1):
        level = [
            graph.add(f"point_{stage + 1}_{place}", sorted((level[place], level[place ^ 1 << stage])))
            for place in range(width)
        ]
    return graph.instance()


def cholesky(*, width: int = 6, spread: int = 1, seed: int = 0) -> Instance:
    """The Cholesky factorisation of width by width tiles, with sizes that follow the kernels' operation counts."""
    graph = Graph(spread, seed)
    writer: dict[tuple[int, int], int] = {}

    def kernel(name: str, size: int, tile: tuple[int, int], *read: tuple[int, int]) -> None:
        writer[tile] = graph.add(name, sorted(writer[each] for each in (tile, *read) if each in writer), size)

    for step in range(width):
        kernel(f"potrf_{step}", 1, (step, step))
        for row in range(step + 1, width):
            kernel(f"trsm_{step}_{row}", 3, (row, step), (step, step))
            kernel(f"syrk_{step}_{row}", 3, (row, row), (row, step))
            for column in range(step + 1, row):
                kernel(f"gemm_{step}_{row}_{column}", 6, (row, column), (row, step), (column, step))
    return graph.instance()


def stencil(*, layers: int = 8, width: int = 12, spread: int = 1, seed: int = 0) -> Instance:
    """Time steps on a row of cells, each of which needs itself and its two neighbours from the step before."""
    graph = Graph(spread, seed)
    level: list[int] = []
    for layer in range(layers):
        level = [graph.add(f"cell_{layer}_{place}", level[max(0, place - 1) : place + 2]) for place in range(width)]
    return graph.instance()
