"""A schedule as a file gives it, before it is held against an instance."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from dagcert.certify.audit.retiming import NamedCopy
from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.runs.attempts import counted_attempts
from dagcert.formats.runs.record import Attempt, Run
from dagcert.formats.text import limits
from dagcert.formats.text.names import read_name, speller
from dagcert.formats.text.numbers import read_number


@dataclass
class Timetable:
    """Collects copies. `graph` reads the graph that the file carries, if it has one, given a size attribute.

    `numbers_machines` is true in a format whose machines have positions, not names. `total_at` is the place of the
    last copy if its name is one that a row of totals would have.

    The record of a run has no copies yet: `run` reads it, given the graph's jobs. One that is `summarised` has only
    its graph, with a total time.
    """

    source: str
    copies: list[NamedCopy] = field(default_factory=list)
    graph: Callable[[str | None], Draft] | None = None
    numbers_machines: bool = False
    total_at: str | None = None
    unit: str = ""
    run: Callable[[Collection[str]], Run] | None = None
    summarised: bool = False

    def as_run(self, jobs: Collection[str]) -> Run:
        """The run that is recorded, or else the one in which each copy is an attempt."""
        if self.run is not None:
            run = self.run(jobs)
        else:
            spelled = speller(jobs)
            attempts = [Attempt(spelled(copy.job), self.source, *copy[1:]) for copy in self.copies]
            run = counted_attempts(attempts, self.source, jobs)
        for job, attempt in list(run.attempts.items()):
            if attempt.place == self.total_at and job not in jobs:
                caution(f"{self.total_at}: {run.attempts.pop(job).job!r} is no job, so the row is taken for a total")
        return run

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
