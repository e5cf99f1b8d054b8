"""A schedule as a file gives it, before it is held against an instance."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dagcert.certify.audit.retiming import NamedCopy
from dagcert.errors import InputError
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.text import limits
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_number


@dataclass
class Timetable:
    """Collects copies. `graph` reads the graph that the file carries, if it has one, given a size attribute.

    `numbers_machines` is true in a format whose machines have positions, not names. `total_at` is the place of the
    last copy if its name is one that a row of totals would have.
    """

    source: str
    copies: list[NamedCopy] = field(default_factory=list)
    graph: Callable[[str | None], Draft] | None = None
    numbers_machines: bool = False
    total_at: str | None = None

    def add(self, job: object, machine: object, start: object, end: object, place: str) -> None:
        """Add a copy. Its end may be None."""
        if len(self.copies) == limits.COPIES:
            raise InputError(f"{place}: more than the limit of {limits.COPIES:,} copies; split the schedule")
        name = read_name(job, f"{place}: the job")
        self.copies.append(
            NamedCopy(
                name,
                read_name(machine, f"{place}: the machine of {name!r}"),
                read_number(start, f"{place}: the start of {name!r}", limits.TIME_DIGITS),
                None if end is None else read_number(end, f"{place}: the end of {name!r}", limits.TIME_DIGITS),
            )
        )
