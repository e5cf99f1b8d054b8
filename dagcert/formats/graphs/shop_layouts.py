"""The layouts of job shops and flexible job shops, and how to tell them from other files of numbers.

Each has the counts of jobs and machines, and then a line per job. No sound file of another format has that shape:
Patterson's and HyperDAG's have more lines than their first number says, and an STG has a line of three numbers, which
is no job in either layout. Only a list of edges can, if each job has a single operation.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from dagcert.errors import InputError
from dagcert.formats.text.numbers import read_amount, read_count
from dagcert.formats.text.rows import Row, rows

_NUMBER = re.compile(r"[+-]?[0-9.][0-9.,/eE+-]*")
_TITLE_LINES = 200


class Route(NamedTuple):
    """A job's operations in their order, each with its time by the number of each machine that can do it."""

    operations: list[dict[int, Fraction]]
    place: str


class Sheet(NamedTuple):
    """A file's header, its counts, and the lines of numbers after it.

    `label` is the line below the header, in small letters. Taillard names his first table there.
    """

    jobs: int
    machines: int
    header: Row
    label: str
    body: list[Row]

    @property
    def has_two_tables(self) -> bool:
        """Whether the layout is Taillard's. Without his labels, each line of the second table has every machine."""
        if self.label in ("times", "processing times"):
            return True
        body = self.body
        if self.machines < 3 or len(body) != 2 * self.jobs or any(len(row.words) != self.machines for row in body):
            return False
        orders = [{str(first + number) for number in range(self.machines)} for first in (0, 1)]
        return all(set(row.words) in orders for row in body[self.jobs :])


def read_sheet(text: str, source: str) -> Sheet:
    """The header is the first line that has only numbers. Titles and comments may come before it."""
    lines = rows(text.replace("%", "#"), "#", source)
    header = next((row for row in islice(lines, _TITLE_LINES) if all(map(_NUMBER.fullmatch, row.words))), None)
    if header is None or len(header.words) < 2:
        raise InputError(f"{source}: a shop begins with a line that holds its numbers of jobs and machines; add it")
    jobs, machines = (read_count(word, f"{header.place}: a count") for word in header.words[:2])
    if not jobs or not machines:
        raise InputError(f"{header.place}: counts {jobs} jobs and {machines} machines; a shop needs one of each")
    below = list(lines)
    label = " ".join(below[0].words).lower().rstrip(": ") if below else ""
    return Sheet(jobs, machines, header, label, [row for row in below if _is_of_numbers(row.words)])


def _is_of_numbers(words: list[str]) -> bool:
    """Also a line whose first number is damaged, so that the error can name it."""
    return bool(_NUMBER.fullmatch(words[0])) or (len(words) > 3 and all(map(_NUMBER.fullmatch, words[1:])))


def fixed_route(row: Row) -> Route:
    """OR-Library's line: a machine and a time for each operation. Some collections end it with -1 -1."""
    words = row.words[:-2] if row.words[-2:] == ["-1", "-1"] else row.words
    if len(words) % 2 or not words:
        found = f"expected a machine and a time for each operation, but there are {len(words)} numbers"
        raise InputError(f"{row.place}: {found}; correct the line")
    return Route([_times(words[at : at + 2], row.place) for at in range(0, len(words), 2)], row.place)


def flexible_route(row: Row) -> Route:
    """Brandimarte's line: the count of operations, and for each its count of machines, and a time after each."""
    words, place = row
    count, at = read_count(words[0], f"{place}: the count of operations"), 1
    operations = []
    for number in range(1, count + 1):
        choices = read_count(words[at], f"{place}: operation {number}'s count of machines") if at < len(words) else 1
        if not choices:
            raise InputError(f"{place}: operation {number} has no machine; give it one, or correct the counts")
        if (end := at + 1 + 2 * choices) > len(words):
            raise InputError(f"{place}: ends before all numbers of operation {number} of {count}; complete the line")
        operations.append(_times(words[at + 1 : end], place))
        at = end
    if at < len(words) or not count:
        raise InputError(
            f"{place}: counts {count} operations, and {len(words) - at} numbers are left; correct the line"
        )
    return Route(operations, place)


def paired_route(times: Row, machines: Row, count: int) -> Route:
    """Taillard's two lines for a job: its operations' times, and their machines."""
    for words, place in (times, machines):
        if len(words) != count:
            raise InputError(f"{place}: expected {count} numbers, one per machine, not {len(words)}; correct the line")
    operations = [
        {read_count(machine, f"{machines.place}: a machine"): read_amount(time, f"{times.place}: a time")}
        for machine, time in zip(machines.words, times.words, strict=True)
    ]
    return Route(operations, machines.place)


def _times(pairs: Sequence[str], place: str) -> dict[int, Fraction]:
    times: dict[int, Fraction] = {}
    for word, written in zip(pairs[::2], pairs[1::2], strict=True):
        machine, time = read_count(word, f"{place}: a machine"), read_amount(written, f"{place}: a time")
        if times.setdefault(machine, time) != time:
            raise InputError(f"{place}: an operation has two times on machine {machine}; keep one")
    return times


def fitting_layouts(text: str) -> list[str]:
    """The formats that read a text whole, if a shop's is among them."""
    if (sheet := _sheet_if_any(text)) is None:
        return []
    if sheet.has_two_tables:
        return ["jobshop"]
    if len(body := sheet.body) != sheet.jobs:
        return []
    layouts = [name for name, routes in _readings(sheet) if len(routes) == sheet.jobs]
    if layouts and all(len(row.words) == 2 for row in body):
        is_bare = next(rows(text, "#", "")) == sheet.header
        return [*layouts, "edges"] if sheet.machines == 1 and is_bare else []
    return layouts


def nearest_layout(text: str) -> str | None:
    """The layout of most lines of a text that is no sound shop, so that its reader can name the fault."""
    if (sheet := _sheet_if_any(text)) is None:
        return None
    lines = sheet.body[: sheet.jobs]
    if any(len(row.words) < 4 for row in lines[:-1] or lines):
        return None
    for name, routes in _readings(sheet):
        usual = [route for route in routes if name == "fjsp" or len(route.operations) == sheet.machines]
        if 2 * len(usual) > len(lines):
            return name
    return None


def _sheet_if_any(text: str) -> Sheet | None:
    try:
        return read_sheet(text, "")
    except InputError:
        return None


def _readings(sheet: Sheet) -> Iterator[tuple[str, list[Route]]]:
    """Each layout that the header allows, with the jobs whose lines it can read."""
    readers: list[tuple[str, Callable[[Row], Route], int]] = [("jobshop", fixed_route, 2), ("fjsp", flexible_route, 3)]
    for name, read, longest_header in readers:
        if len(sheet.header.words) <= longest_header:
            routes = []
            for row in sheet.body[: sheet.jobs]:
                with suppress(InputError):
                    routes.append(read(row))
            yield name, [route for route in routes if max(map(max, route.operations)) <= sheet.machines]
