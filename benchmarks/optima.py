"""Schedules and bounds against known optima.

python -m benchmarks.optima FILE.jsonl     lines of {"instance", "optimum", "optimum_no_duplication"}
python -m benchmarks.optima TABLE.tsv      columns file, machines, optimum_no_duplication; the graphs lie beside it
python -m benchmarks.optima FOLDER         instances whose optima are not known

An optimum is a number, or {"at_least", "at_most"}, perhaps with "cpsat_seconds". Our seconds are processor time on one
thread, without start-up.
"""

import argparse
import csv
import json
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import dagcert
from benchmarks.measure import geometric_mean

COLUMNS = {"optimum": True, "optimum_no_duplication": False}  # and whether it allows duplication
NEAR = Fraction(1001, 1000)


class Run(NamedTuple):
    """One instance, solved and checked."""

    ratio: Fraction
    by_clauses: bool
    solve_seconds: float
    check_seconds: float
    megabytes: float


def _cases(path: Path) -> Iterator[tuple[dagcert.Instance, dict[str, Any]]]:
    if path.is_dir():
        yield from ((dagcert.load(file), dict.fromkeys(COLUMNS)) for file in sorted(path.iterdir()))
        return
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    if path.suffix == ".jsonl":
        for entry in map(json.loads, lines):
            yield dagcert.load(entry["instance"]), entry
    else:
        for row in csv.DictReader(lines, delimiter="\t"):
            yield dagcert.load(path.parent / row["file"], machines=row["machines"]), row


def _run(name: str, instance: dagcert.Instance, duplication: bool, known: Any) -> Run:
    began = time.process_time()
    result = dagcert.solve(instance, duplication=duplication, threads=1)
    solved = time.process_time()
    dagcert.check(result.certificate_text)
    seconds = solved - began, time.process_time() - solved
    if known is not None:
        least, most = (known["at_least"], known["at_most"]) if isinstance(known, dict) else (known, known)
        if result.lower_bound > Fraction(most) or result.makespan < Fraction(least):
            raise SystemExit(f"{name}: {known} is outside {result}")
    if not result.optimal:
        print(f"{name}: between {float(result.lower_bound):g} and {float(result.makespan):g}; known: {known}")
    by_clauses = any(entry["rule"] == "clauses" for entry in result.certificate["bounds"])
    return Run(result.ratio or Fraction(1), by_clauses, *seconds, len(result.certificate_text.encode()) / 10**6)


def main() -> None:
    """Print what is proved and what it costs. Fails if a bound or a makespan is on the wrong side of an optimum."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("optima", type=Path)
    cases = list(enumerate(_cases(parser.parse_args().optima), 1))
    for column, duplication in COLUMNS.items():
        runs = [
            _run(f"{column}, case {number}", instance, duplication, known[column])
            for number, (instance, known) in cases
            if column in known
        ]
        if runs:
            ratios, by_clauses, solving, checking, sizes = zip(*runs, strict=True)
            print(
                f"{column}: {ratios.count(1)} of {len(runs)} proved optimal, {sum(r <= NEAR for r in ratios)} to 0.1%, "
                f"{sum(by_clauses)} with clauses; mean ratio {geometric_mean(ratios):.4f}; "
                f"solve {median(solving):.2f} s at the median and {max(solving):.2f} s at most; "
                f"check at most {max(checking):.2f} s and {max(sizes):.2f} MB",
                flush=True,
            )
        if peers := [
            own for _, (_, known) in cases if isinstance(own := known.get(column), dict) and "cpsat_seconds" in own
        ]:
            closed, seconds = (
                sum(own["at_least"] == own["at_most"] for own in peers),
                [own["cpsat_seconds"] for own in peers],
            )
            print(f"  CP-SAT: {closed} optimal; {median(seconds):.2f} s at the median, {max(seconds):.2f} s at most")


if __name__ == "__main__":
    main()
