"""Time and memory beside another checkout, with the two run in turn; and how well time limits are kept.

    python -m benchmarks.speed first|suite|large|limits [--other CHECKOUT] [--folder FOLDER] [--only TEXT]

`first` has an empty cache, for the demo and the folder's instances. `large` has 1,000 to 100,000 jobs.
"""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measure import geometric_mean, timed
from dagcert.api.generate import generate
from dagcert.certify.documents import dumps, instance_document

HERE = Path(__file__).parents[1]
USUAL: dict[str, Any] = {"width": 100, "spread": 10, "machines": "16x1,12x2,4x6", "delay": 5}


class Run(NamedTuple):
    """One command."""

    seconds: float
    megabytes: float
    ratio: float


def _layered(path: Path, layers: int, **changes: Any) -> Path:
    """Write a graph with layers of jobs that each have 3 inputs."""
    instance = generate("layered", layers=layers, degree=3, **USUAL | changes)
    path.write_text(dumps(instance_document(instance)), encoding="utf-8")
    return path


def _run(checkout: Path, arguments: Sequence[object], cold: bool = False) -> Run:
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "PYTHONPATH": str(checkout), **({"NUMBA_CACHE_DIR": cache} if cold else {})}
        command = [sys.executable, "-P", "-m", "dagcert", *map(str, arguments), "--json"]
        output, seconds, megabytes = timed(command, environment)
    return Run(seconds, megabytes, json.loads(output)["ratio"])


def _runs(part: str, checkouts: Sequence[Path], graphs: list[Path], scratch: Path) -> Iterator[tuple[str, list[Run]]]:
    if part == "large":
        for layers in (10, 100, 1000):
            solve = ["solve", _layered(scratch / "graph.json", layers), "--effort", "quick", "-o"]
            files = {own: scratch / f"{index}.json" for index, own in enumerate(checkouts)}
            yield f"solve {100 * layers}", [_run(own, [*solve, file]) for own, file in files.items()]
            yield f"check {100 * layers}", [_run(own, ["check", file]) for own, file in files.items()]
    elif part == "limits":
        large = [
            _layered(scratch / "mixed.json", 100),
            _layered(scratch / "unit.json", 100, spread=1, delay=9),
            _layered(scratch / "narrow.json", 1000, width=10, spread=1, machines=100, delay=30),
        ]
        for graph, limit in [*product(graphs, [1]), *product(large, [1, 2, 3, 5, 10])]:
            solve = ["solve", graph, "--no-theorem", "--time-limit", limit]
            yield f"{graph.stem} in {limit} s, then cold", [_run(HERE, solve, cold) for cold in (False, True)]
    else:
        for graph in [HERE / "examples/pipeline.json"] * (part == "first") + graphs:
            yield graph.stem, [_run(own, ["solve", graph], cold=part == "first") for own in checkouts]


def main() -> None:
    """Print a line per case, this checkout first, and then the totals."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["first", "suite", "large", "limits"])
    parser.add_argument("--other", type=Path)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--only", default="", help="run the instances whose names hold this text")
    given = parser.parse_args()
    graphs = (
        [graph for graph in sorted(given.folder.glob("*.json")) if given.only in graph.stem] if given.folder else []
    )
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, runs in _runs(given.part, [HERE, *filter(None, [given.other])], graphs, Path(scratch)):
            rows.append(runs)
            print(name, *(f"{run.seconds:.1f} s, {run.megabytes:.0f} MB, {run.ratio:.4f}" for run in runs), sep="\t")
    for column in zip(*rows, strict=True):
        seconds, _, ratios = zip(*column, strict=True)
        print(f"in all {sum(seconds):.1f} s, mean ratio {geometric_mean(ratios):.4f}")


if __name__ == "__main__":
    main()
