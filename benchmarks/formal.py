"""The checker in Coq: how long it takes on some certificates, or whether it agrees with Python's on the fuzzer's.

python -m benchmarks.formal CERT...
python -m benchmarks.formal --agree 2000 [--seed S]
python -m benchmarks.formal --solve FILE.jsonl    (an "instance" on each line, solved in both modes and proved)
"""

import argparse
import json
import sys
from collections import Counter
from pathlib import Path

import dagcert
from benchmarks.measure import timed
from dagcert.certify.documents import stated_instance
from dagcert.formal import coq
from dagcert.formal.translation import Translation
from dagcert.formal.values import parse
from dagcert.fuzz.agreement import BATCH, comparisons, drawn


def _agree(count: int, seed: int) -> bool:
    with coq.started(print) as prover:
        found = comparisons(drawn(count, seed), prover)
    for own in found:
        if own.python != own.coq:
            print(f"{own.matter}: Python says {own.python}, and Coq {own.coq}: {own.certificate}")
    for (matter, answer), times in sorted(Counter(own[:2] for own in found if own.python == own.coq).items()):
        print(f"{matter}: both say {answer} {times} times")
    return all(own.python == own.coq for own in found)


def _together(translations: list[Translation]) -> str:
    """One claim that rests on all their theorems."""
    modules = "".join(f"Module C{k}.\n{own.theorem}End C{k}.\n" for k, own in enumerate(translations))
    claims = ", ".join(f"C{k}.the_claim" for k in range(len(translations)))
    return f"{modules}Definition the_claim := ({claims}).\n"


def _solve(path: Path) -> bool:
    instances = [stated_instance(json.loads(line)["instance"]) for line in path.read_text("utf-8").splitlines()]
    results = (dagcert.solve(instance, duplication=mode) for instance in instances for mode in (True, False))
    translations, proved = [Translation(parse(result.certificate_text)) for result in results], 0
    with coq.started(print) as prover:
        for first in range(0, len(translations), BATCH):
            batch = translations[first : first + BATCH]
            if prover.proves(_together(batch)):
                proved += len(batch)
            else:
                print(f"not proved: some of the lines {first // 2 + 1} to {(first + len(batch)) // 2}")
    optimal = sum(own.bound == own.makespan for own in translations)
    print(f"{proved} of {len(translations)} proved; {optimal} claim to be optimal")
    return proved == len(translations)


def _time(certificates: list[Path]) -> bool:
    runs = []
    for path in certificates:
        output, seconds, megabytes = timed([sys.executable, "-m", "dagcert", "formal", str(path)])
        runs.append((seconds, megabytes, b": proved in Coq" in output))
        print(f"{seconds:.1f} s\t{megabytes:.0f} MB\t{output.decode().partition(chr(10))[0]}", flush=True)
    times, sizes, proved = zip(*runs, strict=True)
    median = sorted(times)[len(times) // 2]
    print(
        f"{sum(proved)} of {len(runs)} proved; median {median:.1f} s, most {max(times):.1f} s and {max(sizes):.0f} MB"
    )
    return all(proved)


def main() -> None:
    """Fails on a certificate that is not proved, or on a disagreement."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("certificates", type=Path, nargs="*")
    parser.add_argument("--agree", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--solve", type=Path)
    given = parser.parse_args()
    if given.solve:
        sys.exit(not _solve(given.solve))
    sys.exit(not (_time(given.certificates) if given.certificates else _agree(given.agree, given.seed)))


if __name__ == "__main__":
    main()
