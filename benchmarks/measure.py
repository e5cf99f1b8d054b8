"""Running the installed command as a user would, and measuring it."""

import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from dagcert.certify.documents import parse_exact


class Measurement(NamedTuple):
    """One instance, solved and then checked. Times are wall-clock seconds and include start-up."""

    makespan: Fraction
    lower_bound: Fraction
    solve_seconds: float
    check_seconds: float
    solve_megabytes: float
    check_megabytes: float


def timed(command: Sequence[str], environment: Mapping[str, str] | None = None) -> tuple[bytes, float, float]:
    """What a command prints, its seconds and its peak megabytes."""
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        assert process.stdout
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _run(arguments: Sequence[str | Path]) -> tuple[dict[str, str], float, float]:
    """A dagcert command's JSON output, its seconds and its peak megabytes."""
    command = [sys.executable, "-m", "dagcert", *map(str, arguments), "--json"]
    output, seconds, megabytes = timed(command)
    if not (report := json.loads(output))["ok"]:
        raise SystemExit(f"{' '.join(command[2:])} failed: {report['violations']}")
    return report, seconds, megabytes


def measure(graph: Path, options: Sequence[str], scratch: Path) -> Measurement:
    """Solve a graph with the given options, and check its certificate."""
    certificate = scratch / f"{graph.stem}.cert.json"
    _, solve_seconds, solve_megabytes = _run(["solve", graph, "-o", certificate, *options])
    report, check_seconds, check_megabytes = _run(["check", certificate])
    figures = parse_exact(report["makespan"]), parse_exact(report["lower_bound"])
    return Measurement(*figures, solve_seconds, check_seconds, solve_megabytes, check_megabytes)


def geometric_mean(values: Iterable[float | Fraction]) -> float:
    """The geometric mean of some positive numbers."""
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms))
