"""What a file gives to be judged, before it meets its graph: a plan, a run or a total.

Each has the file's name as `source`. If the file carries its own graph, `graph` reads that, given a size attribute. The
edges and the machines that a tool records go there, and what it records of each job's execution goes into the run.
"""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from dagcert.certify.audit.retiming import NamedCopy
from dagcert.errors import InputError
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.runs.record import Run
from dagcert.formats.text import limits
from dagcert.formats.text.files import StrPath
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import read_number

GraphReader = Callable[[str | None], Draft]
StatedCopy = tuple[str, object, object, object, object]  # its place in the file, its job, machine, start and end


class Plan(NamedTuple):
    """A schedule that lists its copies.

    `numbers_machines` is true in a format whose machines have positions, not names. `total_at` is the place of the
    last copy if its name is one that a row of totals would have.
    """

    source: str
    copies: tuple[NamedCopy, ...]
    graph: GraphReader | None = None
    numbers_machines: bool = False
    total_at: str | None = None
    unit: str = ""


class RunRecord(NamedTuple):
    """What a tool recorded of a run. `read` gets the jobs of a given graph, as a tool has several names for a task.

    `graph_file` finds the graph that lies beside the record. `read_with` gives the run with its `inputs`, if a file is
    the tool's own drawing of the workflow rather than a graph of jobs.
    """

    source: str
    read: Callable[[Collection[str] | None], Run]
    graph_file: Callable[[], StrPath | None] = lambda: None
    read_with: Callable[[StrPath], Run | None] = lambda _: None


class Total(NamedTuple):
    """A trace without starts. Its graph has each job's time, and in its summary the run's length."""

    source: str
    graph: GraphReader


Record = Plan | RunRecord | Total


def read_copies(stated: Iterable[StatedCopy]) -> tuple[NamedCopy, ...]:
    """The copies with exact times. An end may be None."""
    copies: list[NamedCopy] = []
    for place, job, machine, start, end in stated:
        if len(copies) == limits.COPIES:
            raise InputError(f"{place}: more than the limit of {limits.COPIES:,} copies; split the schedule")
        name = read_name(job, f"{place}: the job")
        where = read_name(machine, f"{place}: the machine of {name!r}")
        begins = read_number(start, f"{place}: the start of {name!r}", limits.TIME_DIGITS)
        ends = None if end is None else read_number(end, f"{place}: the end of {name!r}", limits.TIME_DIGITS)
        copies.append(NamedCopy(name, where, begins, ends))
    return tuple(copies)
