"""Schedule length, certified ratio, time and memory on a folder of instances.

    python -m benchmarks.suite FOLDER [--peers TABLE] [--only TEXT] [options of dagcert solve]

TABLE is tab-separated, with a column `instance` (the file's name without .json) and the makespans of other
schedulers in the columns `heft` and `best_peer`.
"""

import argparse
import csv
import tempfile
from pathlib import Path

from benchmarks.measure import Measurement, geometric_mean, measure

PEER_COLUMNS = ("heft", "best_peer")


def _ratios(result: Measurement, peers: dict[str, str]) -> dict[str, float]:
    others = {column: float(result.makespan) / float(peers[column]) for column in PEER_COLUMNS if peers.get(column)}
    return {"lower_bound": float(result.makespan / result.lower_bound) if result.makespan else 1.0, **others}


def main() -> None:
    """Print a line per instance, and then the means and the worst cases."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peers", type=Path)
    parser.add_argument("--only", default="", help="run the instances whose names hold this text")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the certificates")
    arguments, options = parser.parse_known_args()
    lines = arguments.peers.read_text(encoding="utf-8-sig").splitlines() if arguments.peers else []
    peers = {row["instance"]: row for row in csv.DictReader(lines, delimiter="\t")}
    graphs = [graph for graph in sorted(arguments.folder.glob("*.json")) if arguments.only in graph.stem]
    if not graphs:
        parser.error(f"no matching .json instances in {arguments.folder}")
    results: dict[str, Measurement] = {}
    ratios: dict[str, dict[str, float]] = {}
    print("instance\tmakespan\tlower_bound\tsolve_s\tcheck_s\tsolve_MB\tmakespan over ...")
    with tempfile.TemporaryDirectory() as scratch:
        for graph in graphs:
            result = results[graph.stem] = measure(graph, options, arguments.keep or Path(scratch))
            own = _ratios(result, peers.get(graph.stem, {}))
            for column, ratio in own.items():
                ratios.setdefault(column, {})[graph.stem] = ratio
            figures = f"{float(result.makespan):.6g}\t{float(result.lower_bound):.6g}"
            costs = f"{result.solve_seconds:.1f}\t{result.check_seconds:.2f}\t{result.solve_megabytes:.0f}"
            print(
                graph.stem, figures, costs, *(f"{key} {ratio:.3f}" for key, ratio in own.items()), sep="\t", flush=True
            )
    print()
    for column, values in ratios.items():
        worst = max(values, key=values.__getitem__)
        mean = geometric_mean(values.values())
        print(f"makespan / {column}: geometric mean {mean:.4f}, worst {values[worst]:.3f} ({worst})")
    print(f"proven optimal: {sum(r.makespan == r.lower_bound for r in results.values())} of {len(results)}")
    for field in ("solve_seconds", "check_seconds", "solve_megabytes", "check_megabytes"):
        amounts = [getattr(result, field) for result in results.values()]
        print(f"{field}: mean {sum(amounts) / len(amounts):.2f}, most {max(amounts):.2f}")


if __name__ == "__main__":
    main()
