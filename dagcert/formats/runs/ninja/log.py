"""Ninja's .ninja_log, versions 4 to 7: a line per output, with its command's start and end in milliseconds."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import InputError
from dagcert.formats.runs.record import Attempt, Run

_SIGNATURE = re.compile(r"\s*# ninja log v([0-9]{1,3})")
_LINE = re.compile(r"([0-9]{1,12})\t([0-9]{1,12})\t(-?[0-9]{1,20})\t([^\t]+)\t(.*)")


class Line(NamedTuple):
    """`start` and `end` count from the build's beginning. `written` is a time of day in milliseconds, or 0.

    Up to version 5 that is the output's time, which may be from long before. From version 6 it is the command's start,
    or the output's time if the rule has `restat` and changed it.
    """

    start: int
    end: int
    written: int
    output: str
    command: str
    number: int
    version: int

    @property
    def execution(self) -> tuple[int, int, str]:
        """What the lines of one command's outputs have in common."""
        return self.start, self.end, self.command

    def attempt(self, job: str, source: str) -> Attempt:
        """The command, under a job's name."""
        return Attempt(job, f"{source}: line {self.number}", None, Fraction(self.start), Fraction(self.end))


def is_log(text: str) -> bool:
    """Whether a text begins as Ninja's log does."""
    return _SIGNATURE.match(text) is not None


def read_lines(text: str, source: str) -> list[Line]:
    """At least one, in the log's order."""
    if not is_log(text):
        fault = "does not begin with `# ninja log`, so it is no log of Ninja's" if text.strip() else "the file is empty"
        raise InputError(f"{source}: {fault}; remove it, and build again")
    lines, version = [], 0
    for number, line in enumerate(text.split("\n"), 1):
        if (match := _LINE.fullmatch(line)) and int(match[1]) <= int(match[2]):
            output, written = match[4].replace("\\", "/"), _milliseconds(int(match[3]))
            lines.append(Line(int(match[1]), int(match[2]), written, output, match[5].strip(), number, version))
        elif signature := _SIGNATURE.match(line):
            if not 4 <= (version := int(signature[1])) <= 7:
                raise InputError(f"{source}: is a Ninja log of version {version}; only versions 4 to 7 are read")
        elif line.strip():
            fields = "a start, a later end, a file's time, an output and a command, with tabs between them"
            remedy = "if the log is cut short or damaged there, remove the line, or build again"
            raise InputError(f"{source}: line {number}: is not {fields}; {remedy}")
    if not lines:
        raise InputError(f"{source}: the log has no commands; build something first")
    return lines


def read_latest(text: str, source: str, jobs: Collection[str]) -> Run:
    """Each command as it last ran, in whichever build."""
    latest = {line.output: line for line in read_lines(text, source)}
    return Run(source, attempts_of(list(latest.values()), source, jobs), "ms", on_hosts=True)


def attempts_of(lines: Sequence[Line], source: str, jobs: Collection[str]) -> dict[str, Attempt]:
    """An attempt for each output that names a job, and one for each command that has no such output."""
    seen = {line.execution for line in lines if line.output in jobs}
    attempts = {}
    for line in lines:
        if line.output in jobs or line.execution not in seen:
            seen.add(line.execution)
            attempts[line.output] = line.attempt(line.output, source)
    return attempts


def _milliseconds(time: int) -> int:
    """A file's time is in nanoseconds, or on Windows in tenths of microseconds. Whole seconds are too coarse to use."""
    per_millisecond = 10**6 if time > 10**17 else 10**4
    return time // per_millisecond if time > 10**14 and time % (1000 * per_millisecond) else 0
