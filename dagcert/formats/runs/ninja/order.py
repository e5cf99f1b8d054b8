"""What the commands of one build waited for.

Ninja holds a command back until all that lies behind it has ended, also behind a phony target or a command that is up
to date, and also by order-only inputs. So the order passes through each statement that did not run. If many commands
wait for many others through one of them, an edge for each pair would be too many. That statement then stays as a job
that takes no time, which changes no schedule.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dagcert.errors import InputError
from dagcert.formats.runs.ninja.build_files import MAIN_FILE, BuildFiles, Statement
from dagcert.formats.runs.ninja.log import Line

_SPARE_EDGES = 30_000  # for all the statements that the order passes through
_FEW_EDGES = 100  # for any one beyond that


class Order(NamedTuple):
    """What each job waits for, the moment of each job that takes no time, and the edges that the log disproves."""

    inputs: dict[Statement, list[Statement]]
    junctions: dict[Statement, int]
    disproved: list[tuple[Statement, Statement]]


def behind(files: BuildFiles, targets: Iterable[Statement]) -> dict[Statement, list[Statement]]:
    """The targets and all that they need, each with what it waits for and after that."""
    found: dict[Statement, list[Statement]] = {}
    entered: dict[Statement, list[Statement]] = {}
    stack = list(targets)[::-1]
    while stack:
        if (statement := stack[-1]) in found:
            stack.pop()
        elif statement in entered:
            found[statement] = entered.pop(statement)
        else:
            entered[statement] = awaited = files.awaited(statement)
            if looped := next((earlier for earlier in awaited if earlier in entered), None):
                raise InputError(
                    f"{files.folder / MAIN_FILE}: {looped.outputs[0]!r} depends on itself; remove an input"
                )
            stack += awaited
    return found


def order_of(files: BuildFiles, ran: Mapping[Statement, Line]) -> Order:
    """The order among the commands that ran."""
    needed = behind(files, ran)
    waiting = Counter(earlier for awaited in needed.values() for earlier in awaited)
    order = Order({}, {}, [])
    ends = {statement: line.end for statement, line in ran.items()}
    passed: dict[Statement, list[Statement]] = {}
    spare = _SPARE_EDGES
    for statement, awaited in needed.items():
        jobs = list(dict.fromkeys(job for earlier in awaited for job in passed.get(earlier, (earlier,))))
        if line := ran.get(statement):
            order.inputs[statement] = [job for job in jobs if ends[job] <= line.start]
            order.disproved.extend((job, statement) for job in jobs if ends[job] > line.start)
        elif len(jobs) > 1 and len(jobs) * waiting[statement] > max(spare, _FEW_EDGES):
            order.inputs[statement] = jobs
            order.junctions[statement] = ends[statement] = max(ends[job] for job in jobs)
        else:
            passed[statement] = jobs
            spare -= len(jobs) * waiting[statement]
    return order
