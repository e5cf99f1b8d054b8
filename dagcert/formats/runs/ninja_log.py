"""Ninja's .ninja_log, versions 4 to 7: a line per output, with its command's start and end in milliseconds.

Each build appends its lines as its commands end, and counts from its own beginning. Nothing marks where it begins.
Now and then Ninja rewrites the log with the last line of each output, in no order.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import InputError, caution, listed
from dagcert.formats.runs.record import Attempt, Run

_SIGNATURE = re.compile(r"\s*# ninja log v([0-9]{1,3})")
_LINE = re.compile(r"([0-9]{1,12})\t([0-9]{1,12})\t(-?[0-9]{1,20})\t([^\t]+)\t(.*)")
_SLACK = 25  # milliseconds by which a file's time may lag behind the clock


class _Entry(NamedTuple):
    """`written` is the output's time in milliseconds, or 0. It is during the command, unless that left it as it was."""

    start: int
    end: int
    written: int
    output: str
    command: str
    line: int


def is_log(text: str) -> bool:
    """Whether a text begins as Ninja's log does."""
    return _SIGNATURE.match(text) is not None


def read_build(text: str, source: str, jobs: Collection[str]) -> Run:
    """The last build. The graph's other commands were up to date."""
    entries = _entries(text, source)
    build = _last_build(entries, source)
    if earlier := len(entries) - len(build):
        caution(f"{source}: the last build counts, so {earlier:,} of the {len(entries):,} lines are not read")
    run = _run(build, source, jobs)
    if not any(job in jobs for job in run.attempts):
        remedy = "use `ninja -t graph` of the same folder and targets"
        raise InputError(f"{source}: the last build made {listed(run.attempts)}, and the graph has none; {remedy}")
    if strangers := [job for job in run.attempts if job not in jobs]:
        remedy = "give `ninja -t graph` the targets that were built"
        caution(f"{source}: these are not read, since the graph has no such command: {listed(strangers)}; {remedy}")
    attempts = {job: attempt for job, attempt in run.attempts.items() if job in jobs}
    return replace(run, attempts=attempts, idle=frozenset(jobs).difference(attempts))


def read_latest(text: str, source: str, jobs: Collection[str]) -> Run:
    """Each command as it last ran, in whichever build."""
    return _run(list({entry.output: entry for entry in _entries(text, source)}.values()), source, jobs)


def _run(entries: Sequence[_Entry], source: str, jobs: Collection[str]) -> Run:
    """An attempt for each output that names a job, and one for each command that has no such output."""
    seen = {(entry.start, entry.end, entry.command) for entry in entries if entry.output in jobs}
    attempts = {}
    for start, end, _, output, command, line in entries:
        if output in jobs or (start, end, command) not in seen:
            seen.add((start, end, command))
            attempts[output] = Attempt(output, f"{source}: line {line}", None, Fraction(start), Fraction(end))
    return Run(source, attempts, "ms", on_hosts=True)


def _entries(text: str, source: str) -> list[_Entry]:
    entries = []
    for number, line in enumerate(text.split("\n"), 1):
        if (signature := _SIGNATURE.match(line)) and not 4 <= int(signature[1]) <= 7:
            raise InputError(f"{source}: is a Ninja log of version {signature[1]}; only versions 4 to 7 are read")
        if signature or not line.strip():
            continue
        if not (match := _LINE.fullmatch(line)) or int(match[2]) < int(match[1]):
            fields = "a start, a later end, a file's time, an output and a command, with tabs between them"
            raise InputError(f"{source}: line {number}: is not {fields}; remove the line, or build again")
        output = match[4].replace("\\", "/")
        entries.append(_Entry(int(match[1]), int(match[2]), _milliseconds(int(match[3])), output, match[5], number))
    if not entries:
        raise InputError(f"{source}: the log has no commands; build something first")
    return entries


def _milliseconds(time: int) -> int:
    """A file's time is in nanoseconds, or on Windows in tenths of microseconds. Whole seconds are too coarse to use."""
    per_millisecond = 10**6 if time > 10**17 else 10**4
    return time // per_millisecond if time > 10**14 and time % (1000 * per_millisecond) else 0


def _last_build(entries: list[_Entry], source: str) -> list[_Entry]:
    """Going back from the last line, a build lasts while the ends do not rise and no output comes again."""
    first, outputs = len(entries) - 1, {entries[-1].output}
    while first and entries[first - 1].end <= entries[first].end and entries[first - 1].output not in outputs:
        first -= 1
        outputs.add(entries[first].output)
    before, tail = entries[:first], entries[first:]
    if len({entry.output for entry in entries}) == len(entries) and _is_rewritten(before, tail):
        doubt = "so the last build is told by its files' times, and a command that changed no file may be missing"
        caution(f"{source}: Ninja has rewritten the log, {doubt}; build afresh to be sure")
        return _since_last_beginning(entries)
    return _without_earlier_build(before, tail, source)


def _since_last_beginning(entries: list[_Entry]) -> list[_Entry]:
    """An output is written before its command ends, which shows how late the last build began at least."""
    beginning = max(entry.written - entry.end for entry in entries)
    return [entry for entry in entries if entry.written - entry.start >= beginning - _SLACK]


def _is_rewritten(before: list[_Entry], tail: list[_Entry]) -> bool:
    """Whether a line that stands before the last lines is from a later build than they, or from the same as one.

    Within a build, the files' times follow the commands' ends, or from version 6 their starts.
    """

    def beginnings(entries: list[_Entry]) -> set[tuple[int, int]]:
        times = ((e.written, side, time) for e in entries if e.written for side, time in enumerate((e.start, e.end)))
        return {(side, (written - time) // _SLACK + near) for written, side, time in times for near in (0, 1)}

    if not any(entry.written for entry in tail):
        return False
    latest = max(entry.written - entry.start for entry in tail)
    return any(entry.written > latest + _SLACK for entry in before) or bool(beginnings(before) & beginnings(tail))


def _without_earlier_build(before: list[_Entry], tail: list[_Entry], source: str) -> list[_Entry]:
    """A short build can precede a longer one with no fall in the ends. Only its files' times then give it away.

    A command that left its output as it was has an old time too. It shows by a time that has not advanced, or by the
    fresh commands' having waited for it.
    """
    if not (fresh := _since_last_beginning(tail))[0].written:
        return tail
    known = {entry.output: entry.written for entry in before}
    earliest = min(entry.start for entry in fresh)
    stale = [
        entry
        for entry in tail[: tail.index(fresh[0])]
        if known.get(entry.output, 0) < entry.written <= fresh[0].written - fresh[0].start and entry.end > earliest
    ]
    old = sorted({entry.output for entry in tail if entry.written}.difference(known, (e.output for e in fresh + stale)))
    if old:
        caution(f"{source}: these count for the last build, though their files are older: {listed(old)}")
    if not stale:
        return tail
    doubt = "so the lines up to here are taken for an earlier build; build afresh to be sure"
    caution(f"{source}: line {stale[-1].line}: {stale[-1].output!r} is older than the last build, {doubt}")
    return tail[tail.index(stale[-1]) + 1 :]
