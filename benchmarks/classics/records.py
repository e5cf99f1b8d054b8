"""The results file: a table with tabs, which only ever grows."""

from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple


class Record(NamedTuple):
    """One instance at one effort. A peer that ran has `peer_seconds`, and `peer_makespan` if it found a schedule."""

    folder: str
    instance: str
    effort: str
    published_bound: Fraction
    published_makespan: Fraction
    bound: Fraction
    makespan: Fraction
    seconds: float
    peer_bound: Fraction | None = None
    peer_makespan: Fraction | None = None
    peer_seconds: float | None = None

    @property
    def key(self) -> tuple[str, str, str]:
        """What was run."""
        return self.folder, self.instance, self.effort


_HEADER = "\t".join(Record._fields)
_TYPES = (str, str, str, Fraction, Fraction, Fraction, Fraction, float, Fraction, Fraction, float)


def read(path: Path) -> list[Record]:
    """Of several rows for the same run, the last counts."""
    header, *lines = path.read_text(encoding="utf-8").splitlines() or [_HEADER]
    if header != _HEADER:
        raise SystemExit(f"{path}: is no results file of this benchmark; name another")
    found = {}
    for number, line in enumerate(lines, 2):
        try:
            cells: list[Any] = [
                kind(cell) if cell else None for kind, cell in zip(_TYPES, line.split("\t"), strict=True)
            ]
        except ValueError:
            raise SystemExit(f"{path}: line {number} is damaged; remove it") from None
        record = Record(*cells)
        found[record.key] = record
    return list(found.values())


def append(path: Path, record: Record) -> None:
    """Add a row in one write, after the header if the file is new."""
    row = "\t".join("" if cell is None else str(cell) for cell in record)
    with open(path, "a", encoding="utf-8") as file:
        file.write(f"{row}\n" if file.tell() else f"{_HEADER}\n{row}\n")
