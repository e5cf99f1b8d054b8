"""A run as its record gives it. Each tool has one small reader, and all of them return a `Run`.

A reader is a module with a `Tool`, which is listed in `dagcert.formats.schedules.tools`. It states what the record
proves and no more: an edge too many makes the bound false. Everything else is the same for all tools: leaving out the
jobs that did not run, applying the options, making rounded times exact, and looking for limits that are not shown.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple, TypeVar

from dagcert.errors import InputError, caution, listed
from dagcert.formats.options import Number
from dagcert.formats.text.csv_times import Kind

_Recorded = TypeVar("_Recorded")


class Attempt(NamedTuple):
    """One execution of a job, with as much as is recorded.

    `label` is the tool's own name for it, which tells a retry from another task of the same job. `number` counts the
    tries, `map_index` is that of a mapped task, and `batch` names the run, in a record that holds several.

    `needs` are by resource, and may have a unit, as in "4 GB". One without a capacity counts only if an option gives
    that. `group` is the job's rule, process or operator: with `--resource GROUP=2`, two of them may run at once.
    """

    job: str
    place: str
    machine: str | None = None
    start: Fraction | None = None
    end: Fraction | None = None
    length: Fraction | None = None
    label: str = ""
    state: str = ""
    number: int = 0
    map_index: int | None = None
    batch: str = ""
    cores: int = 1
    submitted: Fraction | None = None
    needs: Mapping[str, Number] = MappingProxyType({})
    group: str = ""

    @property
    def duration(self) -> Fraction | None:
        """The stated length, or else the time from the start to the end."""
        if self.length is None and self.start is not None and self.end is not None:
            return self.end - self.start
        return self.length


@dataclass(frozen=True)
class Run:
    """The attempt that counts for each job, under the graph's name for it where it has one.

    `idle` are jobs that the record shows not to have run. `instances` has, for a task that was mapped over a list, the
    job of each index. `first` is the first moment of any attempt. `on_hosts` is true if a machine may have many cores.

    `inputs` is the record's own graph, if it has one: what each job waits for. A name in it that has no attempt is left
    out, and the order through it stays; only those in `idle` get a warning. A graph that the user gives replaces it.
    `cores` is how many the tool was allowed, `capacities` are shared by all jobs, and `host_capacities` by each host's.

    `unfinished` says why the run is not complete, as in "'app' failed". `precision` is the most by which a job may seem
    to start before another's end that it really waited for, in the run's unit. `assumptions` are clauses on what the
    record does not show. `crowding` is the tool's usual cause of more jobs at once than cores, with its remedy.
    `premises` are the assumptions behind edges that are likely but not proven: if one is wrong, so may the bound be.
    `may_be_unfinished` is true if the record would be the same had the run failed, so that it is never called optimal.
    """

    source: str
    attempts: Mapping[str, Attempt]
    unit: str = ""
    kind: Kind = "number"
    first: Fraction | None = None
    on_hosts: bool = False
    idle: frozenset[str] = frozenset()
    instances: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    inputs: Mapping[str, Collection[str]] | None = None
    cores: int | None = None
    capacities: Mapping[str, Number] = field(default_factory=dict)
    host_capacities: Mapping[str, Number] = field(default_factory=dict)
    unfinished: str = ""
    precision: Fraction = Fraction(0)
    assumptions: tuple[str, ...] = ()
    crowding: str = ""
    skipped: frozenset[str] = frozenset()  # those of `idle` that were given up, rather than up to date
    may_be_unfinished: bool = False
    premises: tuple[str, ...] = ()
    retried: tuple[str, ...] = ()  # jobs with earlier tries, which are not among the attempts

    def in_order(self, earlier: str, later: str) -> bool:
        """Whether the times allow that one job waited for another."""
        if (first := self.attempts.get(earlier)) is None or (second := self.attempts.get(later)) is None:
            return True
        start = second.submitted if second.start is None else second.start
        return first.end is None or start is None or first.end <= start + self.precision


class Request(NamedTuple):
    """What a reader is asked for: a folder or a file, and the `number` of a run in it, from 1, or None for the last.

    `jobs` are those of the graph that the user gives, whose names the attempts should have, or None without one.
    """

    path: Path
    number: int | None = None
    encoding: str | None = None
    jobs: Collection[str] | None = None

    def chosen(self, runs: Sequence[_Recorded]) -> _Recorded:
        """The one that is asked for, of at least one run in the order of time."""
        return chosen(runs, self.number, str(self.path))


def chosen(runs: Sequence[_Recorded], number: int | None, source: str) -> _Recorded:
    """The run with a number, from 1, or else the last."""
    if number is not None and number > len(runs):
        held = "only one run" if len(runs) == 1 else f"{len(runs)} runs"
        raise InputError(f"{source}: holds {held}, so there is no --run {number}; leave it out for the last")
    return runs[(number or 0) - 1]


class Tool(NamedTuple):
    """A reader. `recognises` is asked of every folder and file that is audited, so it is cheap and raises nothing.

    `sign` is what it looks for in a folder, such as "Ninja's .ninja_log", for the message where no tool finds anything.
    `graph_file` finds, for a path that it recognises, the file of its own from which it takes the graph.
    """

    sign: str
    recognises: Callable[[Path], bool]
    read: Callable[[Request], Run]
    graph_file: Callable[[Path], Path | None] = lambda _: None


class Summary(NamedTuple):
    """What a graph's file says of the run that it was traced from. `cores` is by host, and empty if any is unknown."""

    total: Fraction | None
    cores: Mapping[str, int]
    wide_jobs: list[str]


SummaryReader = Callable[[], Summary]


def cores_as_machines(cores: Mapping[str, int]) -> dict[str, str]:
    """The host of each machine, for hosts with so many cores."""
    return {host if count == 1 else f"{host}/{core}": host for host, count in cores.items() for core in range(count)}


def doubt_wide_jobs(jobs: list[str], source: str) -> None:
    """The model gives each job one core."""
    if jobs:
        effect = "each counts as one core here, so the bound still holds, but dagcert's schedule may be out of reach"
        caution(f"{source}: these jobs used several cores: {listed(jobs)}; {effect}")
