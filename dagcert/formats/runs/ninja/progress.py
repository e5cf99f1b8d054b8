"""Whether a build got to its end. The log has no line for a command that failed or was interrupted, and no targets.

So the question is what was still due afterwards among the default targets and all that they need. If nothing was, the
build is complete. If something was, it has failed or was asked for less, and the two can leave the same log. A build of
some targets ends in those. One that stopped leaves several loose ends: files that only a due command wants.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from dagcert.formats.runs.ninja.build_files import BuildFiles, Statement
from dagcert.formats.runs.ninja.builds import file_time
from dagcert.formats.runs.ninja.log import Line
from dagcert.formats.runs.ninja.order import Order, behind


class Progress(NamedTuple):
    """The commands that were still due, and the loose ends if they show that the build stopped."""

    due: list[Statement]
    loose_ends: list[Statement]


def progress_of(
    files: BuildFiles, ran: Mapping[Statement, Line], order: Order, earlier: Mapping[str, Line], is_last: bool
) -> Progress:
    """`earlier` has each output's last line before the build. The files' times say something only of the last build."""
    wanted, validations = _wanted(files, ran)
    changed = {statement for statement in ran if not statement.restat}
    ended = max(line.written for line in ran.values()) if is_last else 0
    due: dict[Statement, None] = {}
    for statement, awaited in wanted.items():
        if statement in ran:
            continue
        has_changed_input = not changed.isdisjoint(files.makers_of(statement.inputs))
        if statement.is_phony and has_changed_input:
            changed.add(statement)
        if any(other in due for other in awaited) or (
            not (statement.is_phony or statement.generator)
            and (has_changed_input or _was_stale(files, statement, earlier, ended))
        ):
            due[statement] = None
    feeding = {job for jobs in order.inputs.values() for job in jobs}
    ends = [statement for statement in ran if statement not in feeding and statement not in validations]
    settled = {other for statement, awaited in wanted.items() if statement not in due for other in awaited}
    commands = [statement for statement in due if not statement.is_phony]
    loose = {other for statement in commands for other in wanted[statement]} - settled
    return Progress(commands, [end for end in ends if end in loose] if len(ends) > 1 else [])


def _wanted(files: BuildFiles, ran: Collection[Statement]) -> tuple[dict[Statement, list[Statement]], set[Statement]]:
    """What a plain `ninja` wants, with each phony target whose inputs all ran; and the validations among that."""
    statements = list(dict.fromkeys(files.makers.values()))
    names = [own for own in statements if own.is_phony and all(other in ran for other in files.awaited(own))]
    wanted = behind(files, [*(files.makers_of(files.defaults) or statements), *names])
    validations: set[Statement] = set()
    while more := {other for own in wanted for other in files.makers_of(own.validations)} - validations:
        validations |= more
        wanted |= behind(files, sorted(more, key=lambda statement: statement.outputs))
    return wanted, validations


def _was_stale(files: BuildFiles, statement: Statement, earlier: Mapping[str, Line], ended: int) -> bool:
    """Whether a command had never run, or an input was written after its last run and before the build's end."""
    if (line := earlier.get(statement.outputs[0])) is None:
        return True
    if not 0 < line.written < ended:
        return False
    written = max(line.written, file_time(files, statement.outputs[0]))
    return any(written < file_time(files, path) <= ended for path in statement.inputs)
