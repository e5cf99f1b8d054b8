"""Snakemake's log: a run's limits, and its jobs with their files and needs. Its times are whole local seconds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from dagcert.errors import InputError
from dagcert.formats.text.dates import read_date
from dagcert.formats.text.files import read_bytes

_STAMP = re.compile(r"\[\w{3} (\w{3}) +([0-9]{1,2}) ([0-9:]{8}) ([0-9]{4})\] ?(.*)")
_RULE = re.compile(r"(local)?(rule|checkpoint) (\S+):")
_MESSAGE = re.compile(r"Job ([0-9]+): .*")
_FIELD = re.compile(r"(\w+): (.*)")
_FINISHED = re.compile(r"Finished job(?:id:)? ([0-9]+)(?:\.| \(Rule: (\S+)\))?")
_ERROR = re.compile(r"Error in rule (\S+):")
_LIMIT = re.compile(r"Provided (cores|\w+ nodes): (\S+).*")
_AMOUNT = re.compile(r"""(?:^|, )(\w+)=(?:Resource\("\w+", )?([0-9]{1,30}(?:\.[0-9]{1,30})?)\)?(?=, |$)""")
_PROGRESS = re.compile(r"([0-9]+) of ([0-9]+) steps .*")
_STOPPED = ("Exiting because a job", "Terminating processes on user request", "Will exit after finishing")


@dataclass
class LoggedJob:
    """One try of a job. A rule with a `message` logs no `fields`. `group` is the place of the group that it ran in.

    `first_line` and `last_line` report its start and its end, and so put the events of one second in order.
    """

    place: str
    first_line: int
    start: Fraction
    rule: str = ""
    local: bool = False
    group: str = ""
    fields: dict[str, str] = field(default_factory=dict)
    end: Fraction | None = None
    last_line: int = 0
    failed: bool = False

    @property
    def wildcards(self) -> dict[str, str]:
        """By name."""
        _, *parts = re.split(r"(?:^|, )(\w+)=", self.fields.get("wildcards", ""))
        return dict(zip(parts[::2], parts[1::2], strict=True))

    def files(self, kind: str) -> list[str]:
        """The inputs, outputs or logs. A name with a comma and a space comes in pieces."""
        text = re.sub(r" \((?:pipe|service|cached|[a-z ]+ storage)\)(?=, |$)", "", self.fields.get(kind, ""))
        return text.split(", ") if text else []


@dataclass
class Log:
    """`tries` are by job's number. `nodes` is the limit of a run on a cluster, and `ended` is false in a cut log."""

    source: str
    tries: dict[str, list[LoggedJob]] = field(default_factory=dict)
    cores: int | None = None
    remote: bool = False
    nodes: int | None = None
    capacities: dict[str, str] = field(default_factory=dict)
    checkpoints: bool = False
    ended: bool = False
    stopped: bool = False
    needless: bool = False


def amounts(text: str) -> dict[str, str]:
    """The resources that are numbers, and that jobs hold. Snakemake repeats an amount in MB as one in MiB."""
    found = {name: value for name, value in _AMOUNT.findall(text) if name != "runtime"}
    return {name: value for name, value in found.items() if not (name.endswith("_mib") and f"{name[:-3]}mb" in found)}


def logs_in(folder: Path) -> list[Path]:
    """The logs in a .snakemake folder, in the order of time."""
    return sorted(folder.glob("log/*.snakemake.log"))


def read_log(path: Path) -> Log:
    """Lines that are not Snakemake's own, such as a rule's message or command, are passed over."""
    log, now, group = Log(str(path)), None, ""
    lines = _lines(path)
    for index, (indent, line) in enumerate(lines):
        place = f"{path}: line {index + 1}"
        if stamp := _STAMP.fullmatch(line):
            month, day, time, year, line = stamp.groups()
            now = read_date(f"{day} {month} {year} {time}", f"{place}: the time").seconds
        if line.lower().startswith("group job "):
            group = place
        elif (rule := _RULE.fullmatch(line)) or (message := _MESSAGE.fullmatch(line)):
            if now is None:
                raise InputError(f"{place}: a job starts before any time is given; use the whole log")
            job = LoggedJob(place, index, now, group=group if indent else "")
            if rule:
                job.local, job.rule, job.fields = bool(rule[1]), rule[3], dict(_fields(lines, index))
                log.checkpoints |= rule[2] == "checkpoint"
            if number := job.fields.get("jobid") if rule else message and message[1]:
                log.tries.setdefault(number, []).append(job)
        elif (done := _FINISHED.fullmatch(line)) and done[1] in log.tries:
            job = log.tries[done[1]][-1]
            job.end, job.last_line, job.failed, job.rule = now, index, False, job.rule or done[2] or ""
        elif (error := _ERROR.fullmatch(line)) and (own := log.tries.get(dict(_fields(lines, index)).get("jobid", ""))):
            job = own[-1]
            job.end, job.last_line, job.failed, job.rule = now, index, True, error[1]
        elif not indent:
            _note(log, line)
    return log


def _lines(path: Path) -> list[tuple[int, str]]:
    """Each line's indentation and text. Commands may print in any encoding, and a terminal's copy has colours."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", read_bytes(path).decode("utf-8-sig", "replace"))
    return [(len(line) - len(line.lstrip()), line.strip()) for line in re.split(r"\r\n?|\n", text)]


def _fields(lines: list[tuple[int, str]], heading: int) -> Iterator[tuple[str, str]]:
    for index in range(heading + 1, len(lines)):
        if lines[index][0] <= lines[heading][0]:
            return
        if match := _FIELD.fullmatch(lines[index][1]):
            yield match[1], match[2]


def _note(log: Log, line: str) -> None:
    """What a line says of the whole run."""
    if limit := _LIMIT.fullmatch(line):
        count = int(limit[2]) if re.fullmatch(r"[0-9]{1,9}", limit[2]) else None
        if limit[1] == "cores":
            log.cores = count
        else:
            log.remote, log.nodes = True, count
    elif line.startswith("Provided resources: "):
        log.capacities = amounts(line.partition(": ")[2])
    elif progress := _PROGRESS.fullmatch(line):
        log.ended = progress[1] == progress[2]
    log.ended |= line.startswith("Complete log")
    log.stopped |= line.startswith(_STOPPED)
    log.needless |= line.startswith("Nothing to be done") or "dry-run" in line
