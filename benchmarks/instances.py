"""Build the instances of the benchmarks from public task graphs.

    python -m benchmarks.instances SOURCES OUTPUT

SOURCES has each file of benchmarks/public_graphs.tsv as OWNER/REPOSITORY/PATH, as `git clone` into OWNER/REPOSITORY
leaves it. The instances go to OUTPUT/suite and OUTPUT/long. Nothing is downloaded. The exit status is 1 if a file is
missing or unreadable, or is not the graph that was measured. Whatever can be read is built all the same.

Only a file's jobs, sizes and edges are used. Its machines, data and delays give way to those of a platform.
"""

import argparse
import csv
import hashlib
import json
from decimal import Context
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import dagcert
from dagcert.certify.documents import dumps, instance_document
from dagcert.formats.options import read_machines
from dagcert.solver.model import Instance

TABLE = Path(__file__).with_name("public_graphs.tsv")


class Source(NamedTuple):
    """A row of the table: where a public graph is, and which sets of instances use it."""

    name: str
    repository: str
    path: str
    size_attribute: str
    sets: str
    digest: str


class Platform(NamedTuple):
    """The machines and the delay that make an instance of a graph, and what is added to the graph's name."""

    suffix: str
    machines: str
    delay_in_mean_sizes: Fraction


PLATFORMS = {
    "suite": (
        Platform("-p8", "8x1", Fraction(1)),
        Platform("-q8", "4x1,2x2,1x3,1x4", Fraction(1)),
        Platform("-q32", "16x1,12x2,4x6", Fraction(5, 3)),
    ),
    "long": (Platform("", "16x1", Fraction(10)),),
}


def sources(table: Path) -> list[Source]:
    """The rows of a table of public graphs."""
    return [Source(**row) for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines(), delimiter="\t")]


def digest(graph: Instance) -> str:
    """A short hash of the jobs in their order, their sizes, and the set of edges."""
    content = graph.jobs, list(map(str, graph.sizes)), sorted((edge.source, edge.target) for edge in graph.edges)
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]


def on_platform(graph: Instance, platform: Platform) -> Instance:
    """The graph on a platform's machines, with its delay, rounded to two significant digits, on every edge."""
    exact = platform.delay_in_mean_sizes * sum(graph.sizes) / len(graph.sizes)
    delay = Fraction(Context(prec=2).divide(exact.numerator, exact.denominator))
    speeds = read_machines(platform.machines, "the platform")
    edges = tuple(edge._replace(delay=delay) for edge in graph.edges)
    return Instance(graph.jobs, graph.sizes, tuple(speeds), tuple(speeds.values()), edges)


def read_graph(source: Source, folder: Path) -> Instance:
    """The graph in a fetched file."""
    file = folder / source.repository / source.path
    if not file.is_file():
        raise dagcert.InputError(f"{file}: is missing; fetch it from the repository {source.repository}")
    return dagcert.load(file, machines=1, delay=0, size_attribute=source.size_attribute or None)


def write_instances(source: Source, graph: Instance, output: Path) -> None:
    """Write the graph on each platform of its sets."""
    for name in source.sets.split():
        (output / name).mkdir(parents=True, exist_ok=True)
        for platform in PLATFORMS[name]:
            text = dumps(instance_document(on_platform(graph, platform)))
            (output / name / f"{source.name}{platform.suffix}.json").write_text(text, encoding="utf-8")


def main() -> int:
    """Print a line per graph, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", type=Path)
    parser.add_argument("output", type=Path)
    arguments, status = parser.parse_args(), 0
    for source in sources(TABLE):
        try:
            graph = read_graph(source, arguments.sources)
            write_instances(source, graph, arguments.output)
        except (dagcert.InputError, OSError) as error:
            print(f"{source.name}: not built: {error}")
            status = 1
            continue
        if digest(graph) == source.digest:
            print(f"{source.name}: built, and is the graph that was measured")
        else:
            print(f"{source.name}: built, but DIFFERS from the graph that was measured; {source.path} may have changed")
            status = 1
    return status


if __name__ == "__main__":
    raise SystemExit(main())
