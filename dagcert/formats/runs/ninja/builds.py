"""Where one build ends in Ninja's log and the next begins, which the log does not mark.

A build appends its lines as its commands end, and counts from its own beginning. So a new one has begun where the ends
fall or an output comes again. A short build before a longer one shows neither, but each line also has a time of day,
which says when its build began: a new one has begun where that moment jumps to after the last command's end.

Now and then Ninja rewrites the log with the last line of each output, in no order. The pieces of such a part do not
follow each other in time. Only its last build is still whole, and that is gathered by the times of day.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from dagcert.formats.runs.ninja.build_files import MAIN_FILE, BuildFiles, Statement
from dagcert.formats.runs.ninja.log import Line

SLACK = 25  # milliseconds by which two lines of one build may disagree on its beginning
_TICK = 5  # milliseconds by which a file's time lags behind the clock
_LOADING = 10_000  # milliseconds by which one build's first start may be later than another's
_AWAITED = 50  # old outputs in a row that were waited for, after which all count for the build


class Build(NamedTuple):
    """Its lines in the order of their ends, and a clause on why they may be the wrong ones."""

    lines: list[Line]
    doubt: str = ""
    is_gathered: bool = False  # from a rewritten log


def builds_in(lines: list[Line], files: BuildFiles | None) -> list[Build]:
    """At least one, in the order of time. Ninja's clock starts again after it has regenerated its build files.

    What it ran for that is no build, unless there is no other.
    """
    cutter = _Cutter(files, _undated(lines, files), set({line.output: line.number for line in lines[::-1]}.values()))
    falls = [index for index, (last, line) in enumerate(pairwise(lines), 1) if line.end < last.end]
    builds = [build for stretch in _cut(lines, falls) for build in cutter.builds(stretch)]
    unique, outputs = 0, set[str]()
    for build in builds:
        if not outputs.isdisjoint(own := {line.output for line in build.lines}):
            break
        unique += 1
        outputs |= own
    if not cutter.follow_each_other(builds[:unique]):
        builds[:unique] = [cutter.last_of([line for build in builds[:unique] for line in build.lines])]
    return [build for build in builds if not _regenerates(build.lines)] or builds


def file_time(files: BuildFiles, path: str) -> int:
    """In milliseconds, or 0 if the file is not there."""
    try:
        return (files.folder / path).stat().st_mtime_ns // 10**6
    except (OSError, ValueError):
        return 0


def _cut(lines: list[Line], places: Sequence[int]) -> list[list[Line]]:
    return [lines[first:last] for first, last in pairwise([0, *places, len(lines)])]


def _regenerates(lines: list[Line]) -> bool:
    return any(line.output == MAIN_FILE and line.execution == lines[-1].execution for line in lines)


def _undated(lines: list[Line], files: BuildFiles | None) -> set[int]:
    """The numbers of the lines whose time of day may be none of their command's: it has left its output as it was."""
    undated, known = set(), dict[str, int]()
    for line in lines:
        statement = files.makers.get(line.output) if files and line.version < 6 and line.output in known else None
        if line.written <= known.get(line.output, 0) or (statement and statement.restat):
            undated.add(line.number)
        known[line.output] = line.written
    return undated


@dataclass(frozen=True)
class _Cutter:
    files: BuildFiles | None
    undated: set[int]
    firsts: set[int]  # the number of each output's first line

    def builds(self, stretch: list[Line]) -> Iterator[Build]:
        """Those in lines whose ends do not fall."""
        places = self._jumps_of_starts(stretch) if stretch[0].version >= 6 else self._jumps_of_outputs(stretch)
        for index, lines in enumerate(_cut(stretch, places)):
            doubt = ""
            if index and lines[0].version < 6:
                last = stretch[places[index - 1] - 1]
                doubt = (
                    f"line {last.number}: {last.output!r} is older than the build, so it is taken for an earlier one's"
                )
            for own in _cut(lines, self._clashes(lines)):
                yield Build(own, doubt)
                doubt = ""

    def follow_each_other(self, builds: Sequence[Build]) -> bool:
        """Whether each began after all before it had ended, and has no line that belongs to one of them."""
        over, beginnings, times = 0, set[int](), set[int]()
        for build in builds:
            if not (dated := [line for line in build.lines if line.number not in self.undated]):
                continue
            starts = [line.written - line.start for line in dated if self._has_its_start(line)]
            beginning = min(starts, default=max(line.written - line.end for line in dated))
            if beginning + SLACK < over and not all(map(self._is_copy, dated)):
                return False
            if starts and _is_mixed(dated, beginning):
                return False
            old = (line for line in dated if line.written + SLACK < beginning and line.written not in times)
            if any(line.written - line.end in beginnings and not self._is_copy(line) for line in old):
                return False
            over = max(over, beginning + dated[-1].end)
            beginnings.update(range(beginning - SLACK, beginning + 1))
            times.update(line.written for line in dated)
        return True

    def last_of(self, lines: list[Line]) -> Build:
        """The last build among lines in no order. A time of day is before its command's end."""
        regenerations = {line.execution for line in lines if line.output == MAIN_FILE}
        lines = [line for line in lines if line.execution not in regenerations] or lines
        beginning = max(line.written - line.end for line in lines)
        fresh = [line for line in lines if line.written - line.start >= beginning - SLACK] or lines
        *_, last = self.builds(sorted(fresh, key=lambda line: line.end))
        doubt = "so the build is told by its files' times, and a command that changed no file may be missing"
        return Build(last.lines, f"Ninja has rewritten the log, {doubt}", is_gathered=True)

    def _dated(self, lines: list[Line]) -> list[tuple[int, Line]]:
        return [(index, line) for index, line in enumerate(lines) if line.number not in self.undated]

    def _statement(self, line: Line) -> Statement | None:
        return self.files.makers.get(line.output) if self.files else None

    def _has_its_start(self, line: Line) -> bool:
        statement = self._statement(line)
        return line.version >= 6 and not (statement and (statement.restat or statement.generator))

    def _is_copy(self, line: Line) -> bool:
        """Whether the output has the time of an input, as after `cp -p` or a link."""
        if line.version >= 6 or not self.files or not (statement := self._statement(line)):
            return False
        return any(file_time(self.files, path) == line.written for path in statement.inputs)

    def _jumps_of_starts(self, stretch: list[Line]) -> list[int]:
        """From version 6, no line's time of day is before its start, so each shows how early its build began."""
        dated = self._dated(stretch)
        of_the_rest = list(accumulate((line.written - line.start for _, line in reversed(dated)), min))[::-1]
        places: list[int] = []
        by_starts, by_outputs = math.inf, -math.inf
        for position, ((before, last), (index, _)) in enumerate(pairwise(dated), 1):
            if self._has_its_start(last) or not self._wrote(last):
                by_starts = min(by_starts, last.written - last.start)
            by_outputs = max(by_outputs, last.written - last.end)
            beginning = by_outputs if by_starts == math.inf else by_starts
            if (
                of_the_rest[position] - beginning > max(last.end - _TICK, 2 * _TICK)
                and not self._ended_in(stretch, index, beginning)
                and (by_starts < math.inf or not _was_awaited(stretch, before, index))
                and _starts_afresh(stretch, index)
            ):
                places.append(index)
                by_starts, by_outputs = math.inf, -math.inf
        return places

    def _wrote(self, line: Line) -> bool:
        """Whether the time of day is the output's. A `restat` command is taken to write it when it first runs."""
        is_first = line.number in self.firsts and not self._has_its_start(line)
        return is_first or (self.files is not None and file_time(self.files, line.output) == line.written)

    def _ended_in(self, stretch: list[Line], index: int, beginning: float) -> bool:
        """Whether a line has the time of an output that was written in the build that began then.

        Without build files, it takes all the lines from there on to agree with that.
        """
        if self._statement(line := stretch[index]) is None:
            return all(abs(line.written - line.end - beginning) <= SLACK for line in islice(stretch, index, None))
        return line.written - line.end <= beginning + SLACK and self._wrote(line)

    def _jumps_of_outputs(self, stretch: list[Line]) -> list[int]:
        """Up to version 5, no output is written after its command's end, so each shows how late its build began."""
        places: list[int] = []
        while place := self._last_jump_of_outputs(stretch):
            places.insert(0, place)
            stretch = stretch[:place]
        return places

    def _last_jump_of_outputs(self, stretch: list[Line]) -> int:
        """Old outputs before the first fresh one are an earlier build's, unless they are copies or were waited for."""
        dated = self._dated(stretch)
        beginning = max((line.written - line.end for _, line in dated), default=0)
        fresh = (
            index for index, line in dated if line.written > max(beginning + _TICK, beginning + line.start - SLACK)
        )
        first = next(fresh, next((index for index, line in dated if line.written - line.end == beginning), 0))
        old = [
            (index, line)
            for index, line in dated
            if index < first and line.written - line.end < beginning - 2 * _TICK and not self._is_copy(line)
        ]
        earlier = max((line.written - line.end for _, line in old), default=0)
        if any(index > first and abs(line.written - line.end - earlier) <= _TICK for index, line in dated):
            return 0  # the earlier build goes on, so a file's time is in the future
        ended = [index for index, line in old if earlier + line.end <= beginning + SLACK]
        if ended and _starts_afresh(stretch, ended[-1] + 1):
            unawaited = (index for index in reversed(ended[-_AWAITED:]) if not _was_awaited(stretch, index, first))
            return next(unawaited, -1) + 1
        return 0

    def _clashes(self, lines: list[Line]) -> list[int]:
        """Where the times show nothing: an output comes again, or a command starts before its input has ended."""
        places, seen, dated = [], dict[str, int](), -1
        for index, line in enumerate(lines):
            if line.output in seen:
                places.append(place := max(seen[line.output], dated) + 1)
                seen = {own.output: at for at, own in enumerate(lines[place:index], place)}
            inputs = statement.inputs if (statement := self._statement(line)) else []
            unawaited = (lines[seen[path]] for path in (MAIN_FILE, *inputs) if path in seen)
            if any(line.start < other.end and not self._is_of_one_build(line, other) for other in unawaited):
                places.append(index)
                seen = {}
            seen[line.output] = index
            dated = dated if line.number in self.undated else index
        return sorted(set(places))

    def _is_of_one_build(self, line: Line, other: Line) -> bool:
        """Whether both are of one command, or have times of their own that have shown no jump."""
        if other.output == MAIN_FILE or not self.undated.isdisjoint((line.number, other.number)):
            return line.execution == other.execution
        return line.version >= 6 or line.written > other.written


def _is_mixed(lines: list[Line], beginning: int) -> bool:
    """Whether a later build's line stands among these. Ninja 1.13 puts it in the place of the output's first line."""
    return any(
        line.written - line.end > beginning + SLACK and line.start <= lines[0].start + _LOADING for line in lines
    )


def _starts_afresh(stretch: list[Line], place: int) -> bool:
    """If not, the time of day has jumped within a build, as when a laptop sleeps."""
    return any(stretch[index].start <= stretch[0].start + _LOADING for index in range(place, len(stretch)))


def _was_awaited(stretch: list[Line], index: int, first_fresh: int) -> bool:
    """Whether a command started at this one's end, though neither a fresh one's end nor the beginning explains that."""
    end, starts = stretch[index].end, [line.start for line in stretch[index + 1 :]]
    earliest = min(starts)
    explained = stretch[first_fresh].end
    return any(
        end <= start < min(end + SLACK, explained) and (earliest >= end or start > earliest + SLACK) for start in starts
    )
