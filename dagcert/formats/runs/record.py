"""A run as its record gives it. Each tool has one small reader, and all of them return a `Run`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import caution, listed
from dagcert.formats.text.csv_times import Kind


class Attempt(NamedTuple):
    """One execution of a job, with as much as is recorded.

    `label` is the tool's own name for it, which tells a retry from another task of the same job. `number` counts the
    tries, `map_index` is that of a mapped task, and `batch` names the run, in a record that holds several.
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
    """

    source: str
    attempts: Mapping[str, Attempt]
    unit: str = ""
    kind: Kind = "number"
    first: Fraction | None = None
    on_hosts: bool = False
    idle: frozenset[str] = frozenset()
    instances: Mapping[str, Mapping[int, str]] = field(default_factory=dict)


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
