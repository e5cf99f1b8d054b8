"""Job shops and flexible job shops. An operation becomes a job with a time on each machine that can do it."""

import re
from collections.abc import Sequence

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.graphs.shop_layouts import Route, Sheet, fixed_route, flexible_route, paired_route, read_sheet
from dagcert.formats.text.rows import Row
from dagcert.solver.network import ZERO


def read_job_shop(text: str, source: str) -> Draft:
    """Read OR-Library's layout or Taillard's."""
    sheet = read_sheet(text, source)
    if sheet.has_two_tables:
        return _draft(_taillard_routes(sheet), sheet, source, usual_first=1)
    if len(sheet.header.words) > 2:
        remedy = "remove the others, or use --format fjsp if the shop is flexible"
        raise InputError(f"{sheet.header.place}: expected only the numbers of jobs and machines; {remedy}")
    routes = list(map(fixed_route, _lines(sheet, sheet.jobs)))
    odd = [route for route in routes if len(route.operations) != sheet.machines]
    if len(odd) == 1 and len(routes) > 2:
        found = f"has {len(odd[0].operations)} operations, and every other job has {sheet.machines}"
        caution(f"{odd[0].place}: {found}; is the line as it should be?")
    return _draft(routes, sheet, source, usual_first=0)


def read_flexible_shop(text: str, source: str) -> Draft:
    """Read Brandimarte's layout. A third number in the header, the machines per operation, is not needed."""
    sheet = read_sheet(text, source)
    if len(sheet.header.words) > 3:
        raise InputError(
            f"{sheet.header.place}: expected the numbers of jobs and machines and at most one more; cut it"
        )
    return _draft(list(map(flexible_route, _lines(sheet, sheet.jobs))), sheet, source, usual_first=1)


def shop_jobs(names: Sequence[str]) -> dict[str, int]:
    """The number of each operation's job, if all names are as these readers give them, and else nothing."""
    matches = [re.fullmatch(r"J([0-9]{1,9})\.[0-9]+", name) for name in names]
    return {match[0]: int(match[1]) for match in matches if match} if all(matches) else {}


def _taillard_routes(sheet: Sheet) -> list[Route]:
    if sheet.label == "processing times":
        found = "'processing times' marks Taillard's flow shops and open shops, which are not supported"
        raise InputError(f"{sheet.header.place}: {found}; a job shop has the tables 'Times' and 'Machines'")
    lines = _lines(sheet, 2 * sheet.jobs)
    tables = zip(lines[: sheet.jobs], lines[sheet.jobs :], strict=True)
    return [paired_route(times, machines, sheet.machines) for times, machines in tables]


def _lines(sheet: Sheet, count: int) -> list[Row]:
    """The lines of numbers, which must be so many."""
    body = sheet.body
    if len(body) > count + 1 and any(len(row.words) == len(sheet.header.words) for row in body[count : count + 2]):
        remedy = "copy the one that you want into a file of its own"
        raise InputError(f"{body[count].place}: a second instance begins, but a file may hold only one; {remedy}")
    if len(body) != count:
        found = f"counts {sheet.jobs} jobs, which take {count} lines of numbers, but {len(body)} follow"
        raise InputError(f"{sheet.header.place}: {found}; correct the count or the lines")
    return body


def _machine_numbers(routes: Sequence[Route], count: int, usual_first: int) -> range:
    """A machine 0 shows that they are counted from 0, and one that equals their count that they are from 1."""
    used = {machine for route in routes for times in route.operations for machine in times}
    first = 0 if 0 in used else 1 if count in used else usual_first
    for operations, place in routes:
        if (highest := max(map(max, operations))) >= first + count:
            known = f"the header's {count} machines are {first} to {first + count - 1}"
            raise InputError(f"{place}: names machine {highest}, but {known}; correct the line or the header")
    return range(first, first + count)


def _doubt_points(sheet: Sheet) -> None:
    """A spreadsheet may write 1200 as 1.200. Any other decimal shows that the point is a decimal one."""
    pointed = [(word, row.place) for row in sheet.body for word in row.words if "." in word]
    if pointed and all(re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", word) for word, _ in pointed):
        word, place = pointed[0]
        caution(f"{place}: {word} is read as a decimal; if its point marks thousands, remove such points")


def _draft(routes: Sequence[Route], sheet: Sheet, source: str, usual_first: int) -> Draft:
    _doubt_points(sheet)
    draft = Draft(source, delay=ZERO)
    for machine in _machine_numbers(routes, sheet.machines, usual_first):
        draft.platform.add_machine(f"m{machine}", 1, sheet.header.place)
    for job, (operations, place) in enumerate(routes, 1):
        for step, times in enumerate(operations, 1):
            draft.add_job(f"J{job}.{step}", UNSTATED, place, {f"m{machine}": time for machine, time in times.items()})
            if step > 1:
                draft.add_edge(f"J{job}.{step - 1}", f"J{job}.{step}", place)
    return draft
