"""The checker's time and memory on the costliest certificates that we can build.

    python -m benchmarks.hostile [--megabytes 1 10] [--only TEXT]

It fails if a certificate crashes the checker, or if one of at most 1 MB takes over 10 s or 500 MB.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.hostile_shapes import DELAYS, SHAPES
from benchmarks.measure import timed

MOST_SECONDS, MOST_MEGABYTES = 10, 500


def write_shape(name: str, delay: str, size: int, path: Path) -> None:
    """Write about the largest member of a shape that is within the size."""
    best, n = "", 1000
    for _ in range(6):
        text = json.dumps(SHAPES[name](n, DELAYS[delay]), separators=(",", ":"))
        best = text if len(best) < len(text) <= size else best
        if len(best) > 0.95 * size:
            break
        n = int(n * 0.98 * size / len(text))
    path.write_text(best, encoding="ascii")


def main() -> int:
    """Print a line per shape, kind of delay and size, and then the worst figures of each size."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--megabytes", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--only", default="", help="run the shapes whose names hold this text")
    options, failed = parser.parse_args(), False
    print("shape\tdelay\tfile_MB\tseconds\tmemory_MB\toutcome")
    # A child inherits its parent's peak memory, so the large documents are built in another process.
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(1) as builder:
        path = Path(scratch, "certificate.json")
        for megabytes in options.megabytes:
            rows = []
            for name, delay in [(name, delay) for name in SHAPES for delay in DELAYS if options.only in name]:
                builder.submit(write_shape, name, delay, int(megabytes * 10**6), path).result()
                output, seconds, memory = timed([sys.executable, "-m", "proofs_check", str(path), "--json"])
                if not output:
                    raise subprocess.SubprocessError(f"the checker crashed on {name} with a {delay} delay")
                outcome = [violation["rule"] for violation in json.loads(output)["violations"]] or ["verified"]
                rows.append((seconds, memory, f"{name}, {delay}"))
                figures = f"{path.stat().st_size / 10**6:.2f}\t{seconds:.1f}\t{memory:.0f}"
                print(name, delay, figures, outcome[-1], sep="\t", flush=True)
            slowest, largest = max(rows), max(rows, key=lambda row: row[1])
            print(f"{megabytes:g} MB: at most {slowest[0]:.1f} s ({slowest[2]}), {largest[1]:.0f} MB ({largest[2]})")
            failed |= megabytes <= 1 and (slowest[0] > MOST_SECONDS or largest[1] > MOST_MEGABYTES)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
