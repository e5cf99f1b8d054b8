"""A regression run's outcome: as a table of what changed, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from dagcert.certify.documents import exact
from dagcert.cli.output import print_table, say
from dagcert.decimals import at_least, at_most
from dagcert.gates.baseline import Entry
from dagcert.gates.junit import JUnitTest
from dagcert.gates.regress import Change


def _faults(change: Change) -> list[str]:
    return [f"{fault.kind}: {fault.message}" for fault in change.faults]


def _percent(old: Fraction, new: Fraction) -> str:
    return f"{'+' if new > old else '-'}{at_most(100 * abs(new - old) / old, 2)}%" if old and new != old else ""


def _cells(before: Entry | None, after: Entry | None) -> list[str]:
    cells = []
    for name, rounded in (("makespan", at_most), ("lower_bound", at_least)):
        old, new = (None if entry is None else getattr(entry, name) for entry in (before, after))
        cells += ["" if value is None else rounded(value) for value in (old, new)]
        cells.append("" if old is None or new is None else _percent(old, new))
    return cells


def print_changes(changes: Sequence[Change]) -> None:
    """The instances that changed, their faults, and a count of each status."""
    if rows := [(c.file, c.status, *_cells(c.before, c.after)) for c in changes if c.status != "same"]:
        print_table(("instance", "status", "makespan was", "now", "", "bound was", "now", ""), rows, text_columns=2)
        say("")
    for change in changes:
        for fault in _faults(change):
            say(f"{change.file}: {fault}")
    counted = ", ".join(f"{count} {status}" for status, count in sorted(Counter(c.status for c in changes).items()))
    say(f"{len(changes)} instance{'s' * (len(changes) != 1)}: {counted}")


def junit_cases(changes: Sequence[Change]) -> list[JUnitTest]:
    """One test per instance."""
    return [
        JUnitTest(c.file, _faults(c), c.faults[0].kind) if c.faults else JUnitTest(c.file, [c.status]) for c in changes
    ]


def changes_document(changes: Sequence[Change]) -> dict[str, Any]:
    """What `--json` prints."""

    def figures(entry: Entry | None) -> dict[str, str] | None:
        return entry and {"makespan": exact(entry.makespan), "lower_bound": exact(entry.lower_bound)}

    violations = [{"file": c.file, "rule": f.kind, "message": f.message} for c in changes for f in c.faults]
    instances = [
        {"file": c.file, "status": c.status, "before": figures(c.before), "after": figures(c.after)} for c in changes
    ]
    return {"ok": not violations, "violations": violations, "instances": instances}
