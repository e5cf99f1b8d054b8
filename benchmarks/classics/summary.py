"""The records as text: a line for each, and a table of means for each subfolder and effort."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

from benchmarks.classics.records import Record
from benchmarks.measure import geometric_mean
from dagcert.solver.budget import EFFORTS

_LINE = "{:24} {:>9} {:>7}   {:>9} {:>7} {:>7}   {:>9} {:>7} {:>7}"
HEADING = _LINE.format("", "published", "bound", "dagcert", "bound", "seconds", "CP-SAT", "bound", "seconds")


class Score(NamedTuple):
    """One solver on the instances for which it found a schedule. The ratios are geometric means."""

    solved: int
    makespan: float  # over the published makespan
    bound: float  # over the published makespan too
    optimal: int
    mean_seconds: float
    longest_seconds: float


class Group(NamedTuple):
    """A subfolder at one effort."""

    folder: str
    effort: str
    ours: Score
    peer: Score | None


def line(record: Record) -> str:
    """A record, in the columns of `HEADING`."""
    published = record.published_makespan, record.published_bound or None
    ours, peer = (record.makespan, record.bound, record.seconds), (record.peer_makespan, record.peer_bound)
    cells = ("-" if cell is None else str(cell) for cell in (*published, *ours, *peer, record.peer_seconds))
    return _LINE.format(f"{record.folder}/{record.instance}", *cells)


def _score(runs: Sequence[tuple[Fraction, Fraction, Fraction, float]]) -> Score:
    """From each run's published makespan, makespan, bound and seconds."""
    bounds = [bound / best for best, _, bound, _ in runs]
    return Score(
        len(runs),
        geometric_mean(makespan / best for best, makespan, _, _ in runs),
        geometric_mean(bounds) if all(bounds) else 0,
        sum(makespan == bound for _, makespan, bound, _ in runs),
        fmean(run[3] for run in runs),
        max(run[3] for run in runs),
    )


def groups(records: Sequence[Record]) -> list[Group]:
    """The subfolders in their order, each from the least effort to the most."""
    found = []
    for folder in dict.fromkeys(record.folder for record in records):
        for effort in EFFORTS:
            if own := [row for row in records if (row.folder, row.effort) == (folder, effort)]:
                ours = [(row.published_makespan, row.makespan, row.bound, row.seconds) for row in own]
                peer = [
                    (row.published_makespan, row.peer_makespan, row.peer_bound or Fraction(0), row.peer_seconds or 0)
                    for row in own
                    if row.peer_makespan is not None
                ]
                found.append(Group(folder, effort, _score(ours), _score(peer) if peer else None))
    return found


def markdown(records: Sequence[Record]) -> str:
    """A row per subfolder and effort. If CP-SAT has a schedule for only some of the instances, its cell says so."""
    rows = [
        "| instances | effort | makespan / best published | CP-SAT | bound / best published | CP-SAT "
        "| proved optimal | CP-SAT | mean time | longest |",
        "|---|---|" + "--:|" * 8,
    ]
    for folder, effort, ours, peer in groups(records):
        theirs = [f"{peer.makespan:.4f}", f"{peer.bound:.4f}", str(peer.optimal)] if peer else [""] * 3
        if peer and peer.solved < ours.solved:
            theirs[0] += f" on {peer.solved}"
        cells = [f"{folder}, {ours.solved}", effort, f"{ours.makespan:.4f}", theirs[0], f"{ours.bound:.4f}", theirs[1]]
        cells += [str(ours.optimal), theirs[2], f"{ours.mean_seconds:.1f} s", f"{ours.longest_seconds:.1f} s"]
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)
