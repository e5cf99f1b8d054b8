"""Which columns of a table hold a run, by the usual headings and by those of Nextflow and Airflow."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dagcert.formats.text.csv_syntax import JOB_HEADINGS, NOTHING, Row, Table, cell, fields_in, heading


def _with_units(*headings: str) -> tuple[str, ...]:
    return tuple(name + unit for name in headings for unit in ("s", "sec", "seconds", "ms", "us", "ns"))


# A field "other ..." counts only in a table that lacks the field itself.
COLUMNS = {
    "job": (*JOB_HEADINGS, "process"),
    "machine": ("machine", "processor", "proc", "worker", "node", "host", "resource"),
    "start": ("start", "starttime", "begin"),
    "end": ("end", "endtime", "finish", "finishtime"),
    "duration": ("duration",),
    "other machine": ("core", "hostname"),
    "other start": ("startdate", "started", "startedat", *_with_units("start", "starttime")),
    "other end": ("enddate", "ended", "endedat", "finished", "finishedat", "complete", *_with_units("end", "endtime")),
    "other duration": ("realtime", "runtime", "elapsed", *_with_units("duration", "runtime", "elapsed")),
}
_DETAILS = {
    "state": ("state", "status"),
    "number": ("trynumber", "attempt", "try"),
    "index": ("mapindex",),
    "dag": ("dagid",),
    "batch": ("runid", "dagrunid", "logicaldate", "executiondate"),
    "cores": ("cpus", "threads", "cores"),
}
_OWN_DETAILS: dict[str, dict[str, tuple[str, ...]]] = {
    "Airflow": {"pool": ("pool",), "slots": ("poolslots",), "operator": ("operator", "operatorname")},
    "Nextflow": {
        name: (name,) for name in ("name", "process", "tag", "taskid", "submit", "duration", "realtime", "memory")
    },
}
_NEXTFLOW_SIGNS = {"taskid", "hash", "nativeid", "exit", "submit", "complete", "peakrss", "workdir", "status", "tag"}
_HOST_HEADINGS = ("worker", "node", "host", "hostname")


@dataclass
class Layout:
    """The columns that are read. `names` may each name the jobs, and `details` has those of the tools' own fields."""

    tool: str | None
    names: Sequence[int]
    machine: int | None = None
    start: int | None = None
    end: int | None = None
    length: int | None = None
    details: dict[str, int] = field(default_factory=dict)

    def detail(self, row: Row, name: str) -> str:
        """One of the `details`, which is empty if the row does not give it."""
        return given(cell(row, self.details.get(name)))

    def count(self, row: Row, name: str) -> int | None:
        """A detail that is a whole number."""
        return int(whole[1]) if (whole := re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?", self.detail(row, name))) else None

    def on_hosts(self, table: Table) -> bool:
        """Whether the heading of the machines allows each to run several jobs at once."""
        return self.machine is None or heading(table.header.cells[self.machine]) in _HOST_HEADINGS


def given(text: str) -> str:
    """A cell, unless it is a mark for nothing."""
    return "" if text.lower() in NOTHING else text


def tool_of(table: Table) -> str | None:
    """The tool that wrote a table, if its headings show it."""
    headings = set(map(heading, table.header.cells))
    if {"taskid", "startdate"} <= headings:
        return "Airflow"
    signs = headings & {"realtime", "hash"}
    named = headings & {"name", "process"} and not headings & {"job", "task", *COLUMNS["machine"]}
    return "Nextflow" if named and signs and len(signs | (headings & _NEXTFLOW_SIGNS)) > 1 else None


def column_of(table: Table, name: str) -> int | None:
    """The one column of a field, or else the most telling of those that may stand in for it."""
    own = table.only(name)
    return own if own is not None else next(iter(table.columns.get(f"other {name}", ())), None)


def run_layout(table: Table) -> Layout:
    """The columns of a run, apart from its machines and its durations, which depend on what it is read for."""
    tool = tool_of(table)
    details = fields_in(table.header.cells, _DETAILS | _OWN_DETAILS.get(tool or "", {}))
    names = table.columns.get("job", [0])
    if tool == "Airflow":  # its table has a job_id too
        names = fields_in(table.header.cells, {"task": ("taskid",)})["task"]
    return Layout(tool, names, details={name: columns[0] for name, columns in details.items()})
