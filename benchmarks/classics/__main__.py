"""Our schedules and bounds on classic instances, beside the published ones and those of PyJobShop with CP-SAT.

python -m benchmarks.classics FOLDER --results FILE      measure what FILE does not have yet, and add it
python -m benchmarks.classics --results FILE --table     the docs' table
python -m benchmarks.classics --results FILE --plot SVG  quality against time

FOLDER has a BEST.tsv with the columns folder, instance, published_bound (or empty) and published_makespan. An instance
is FOLDER/folder/instance with any ending. Our seconds are the wall-clock time of `dagcert solve`, with start-up,
reading and one check. CP-SAT then searches for as long on the same cores; building its model is not counted.
"""

import argparse
import csv
import importlib.util
import tempfile
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import dagcert
from benchmarks.classics import records, summary
from benchmarks.classics.records import Record
from benchmarks.measure import measure
from dagcert.solver.budget import EFFORTS

_COLUMNS = ("folder", "instance", "published_bound", "published_makespan")


class Case(NamedTuple):
    """An instance's file, and what is published about it."""

    name: str
    path: Path
    bound: Fraction
    makespan: Fraction


def chosen_cases(folder: Path, only: Sequence[str], every: int) -> dict[str, list[Case]]:
    """By subfolder: the first and then each `every`-th of the instances that `only` names, or of all."""
    with open(table := folder / "BEST.tsv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    if not rows or set(_COLUMNS) - rows[0].keys() or not all(row["published_makespan"] for row in rows):
        raise SystemExit(f"{table}: needs a row per instance, with {', '.join(_COLUMNS)}")
    if unknown := set(only) - {row[column] for row in rows for column in _COLUMNS[:2]}:
        raise SystemExit(f"--only: {table} has no subfolder or instance {min(unknown)!r}")
    cases: dict[str, list[Case]] = {}
    for group, name, bound, makespan in ([row[column] for column in _COLUMNS] for row in rows):
        if not only or group in only or name in only:
            paths = [path for path in (folder / group).iterdir() if name in (path.name, path.stem)]
            if len(paths) != 1:
                raise SystemExit(f"{folder / group}: has {len(paths)} files for {name}; it needs just one")
            cases.setdefault(group, []).append(Case(name, paths[0], Fraction(bound or 0), Fraction(makespan)))
    return {group: own[::every] for group, own in cases.items()}


def _ours(group: str, case: Case, effort: str, scratch: Path) -> Record:
    ours = measure(case.path, ["--effort", effort], scratch)
    if ours.lower_bound > case.makespan or ours.makespan < case.bound:
        figures = f"{ours.lower_bound} to {ours.makespan} contradicts the published {case.bound} to {case.makespan}"
        raise SystemExit(f"{case.path}: our optimum of {figures}")
    seconds = round(ours.solve_seconds, 2)
    return Record(group, case.name, effort, case.bound, case.makespan, ours.lower_bound, ours.makespan, seconds)


def _with_peer(record: Record, case: Case) -> Record:
    from benchmarks.classics import peer

    bound, makespan, seconds = peer.solve(dagcert.load(case.path), record.seconds)
    if makespan is not None and (makespan < record.bound or bound > record.makespan):
        raise SystemExit(f"{case.path}: CP-SAT's optimum of {bound} to {makespan} contradicts ours")
    return record._replace(peer_bound=bound, peer_makespan=makespan, peer_seconds=round(seconds, 2))


def measured(cases: dict[str, list[Case]], effort: str, with_peer: bool, results: Path | None) -> Iterator[Record]:
    """A record for each case. What the results file has is not run again, and all else is added to it at once."""
    known = {record.key: record for record in records.read(results)} if results and results.exists() else {}
    with tempfile.TemporaryDirectory() as scratch:
        for group, own in cases.items():
            if new := [case for case in own if (group, case.name, effort) not in known]:
                measure(
                    new[len(new) // 2].path, ["--effort", "quick"], Path(scratch)
                )  # untimed, so that numba compiles
            for case in own:
                stored = known.get((group, case.name, effort))
                record = stored or _ours(group, case, effort, Path(scratch))
                if with_peer and record.peer_seconds is None:
                    record = _with_peer(record, case)
                if results and record != stored:
                    records.append(results, record)
                yield record


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME", help="subfolders or instances")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="each N-th instance of each subfolder")
    parser.add_argument("--effort", choices=list(EFFORTS), default="normal")
    parser.add_argument("--no-peer", action="store_true", help="do not run CP-SAT")
    parser.add_argument("--results", type=Path, metavar="FILE", help="a table to resume from and to add to")
    parser.add_argument("--table", action="store_true", help="run nothing, and print the results as Markdown")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="run nothing, and draw the results as .svg or .png")
    return parser


def _show(results: Path, only: Sequence[str], table: bool, picture: Path | None) -> None:
    if not (found := [row for row in records.read(results) if not only or {row.folder, row.instance} & set(only)]):
        raise SystemExit(f"{results}: has no such results; measure some first")
    if table:
        print(summary.markdown(found))
    if picture:
        from benchmarks.classics import plot

        plot.draw(found, picture)


def main(arguments: Sequence[str] | None = None) -> None:
    """Measure, or show what was measured."""
    options = (parser := _parser()).parse_args(arguments)
    only = [name for names in options.only for name in names.split(",")]
    if options.table or options.plot:
        if not options.results:
            parser.error("--table and --plot need --results")
        _show(options.results, only, options.table, options.plot)
        return
    if not options.folder or options.every < 1:
        parser.error("give a folder, and an --every of 1 or more")
    if not options.no_peer and not importlib.util.find_spec("pyjobshop"):
        parser.error("PyJobShop is not installed; install the extra 'benchmarks', or add --no-peer")
    cases, found = chosen_cases(options.folder, only, options.every), []
    print(summary.HEADING)
    for record in measured(cases, options.effort, not options.no_peer, options.results):
        print(summary.line(record), flush=True)
        found.append(record)
    print(f"\n{summary.markdown(found)}")


if __name__ == "__main__":
    try:
        main()
    except (OSError, dagcert.InputError) as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("stopped; with --results, the same command goes on from here") from None
