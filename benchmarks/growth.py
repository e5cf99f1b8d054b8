"""How time, memory and certificate size grow from 1,000 to 10,000 jobs.

    python -m benchmarks.growth [options of dagcert solve]

The graphs have layers of 100 jobs with 3 inputs and a size from 1 to 10 each.
They run on 32 machines of three speeds, at quick effort.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import measure
from dagcert.api.generate import generate
from dagcert.certify.documents import dumps, instance_document

MACHINES = "16x1,12x2,4x6"


def write_layered(path: Path, layers: int, spread: int = 10, delay: int = 5) -> Path:
    """Write one of the graphs, with sizes from 1 to `spread`."""
    instance = generate("layered", layers=layers, width=100, degree=3, spread=spread, machines=MACHINES, delay=delay)
    path.write_text(dumps(instance_document(instance)), encoding="utf-8")
    return path


def main() -> None:
    """Print a line per size."""
    print("jobs\tratio\tsolve_s\tcheck_s\tsolve_MB\tcheck_MB\tcertificate_MB")
    with tempfile.TemporaryDirectory() as scratch:
        for layers in (10, 30, 100):
            graph = write_layered(Path(scratch, "layered.json"), layers)
            result = measure(graph, ["--effort", "quick", *sys.argv[1:]], Path(scratch))
            sizes = f"{100 * layers}\t{float(result.makespan / result.lower_bound):.3f}"
            times = f"{result.solve_seconds:.1f}\t{result.check_seconds:.1f}"
            memory = f"{result.solve_megabytes:.0f}\t{result.check_megabytes:.0f}\t{result.certificate_bytes / 1e6:.2f}"
            print(sizes, times, memory, sep="\t", flush=True)


if __name__ == "__main__":
    main()
