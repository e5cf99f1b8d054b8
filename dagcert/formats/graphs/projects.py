"""Projects with renewable resources, in PSPLIB's format and in Patterson's. Each gets one host with a core per job."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from dagcert.errors import InputError
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.options import ONE_HOST, numbered
from dagcert.formats.text.numbers import read_amount, read_count
from dagcert.formats.text.rows import Row, rows
from dagcert.solver.network import ZERO

_SECTIONS = {
    "PROJECTINFORMATION": "PROJECT INFORMATION",
    "PRECEDENCERELATIONS": "PRECEDENCE RELATIONS",
    "REQUESTSDURATIONS": "REQUESTS/DURATIONS",
    "RESOURCEAVAILABILITIES": "RESOURCEAVAILABILITIES",
}
_LAG = re.compile(r"(?m)^[0-9 \t]++\[ *-?[0-9]")


def read_psplib(text: str, source: str) -> Draft:
    """Read the three tables of a single-mode project. Its first and last job stay, although they take no time."""
    _refuse_lags(text, source)
    tables, names = _tables(text, source)
    for row in tables.get("PROJECT INFORMATION", [])[1:]:
        raise InputError(f"{row.place}: is a second project, and only one is read; give each its own file")
    for row in tables.get("PROJECT INFORMATION", []):
        if row.words[2:3] not in ([], ["0"]):
            raise InputError(f"{row.place}: release dates are not supported; write 0, and add it to the makespan")
    relations, requests, supplies = (_table(tables, title, source) for title in list(_SECTIONS.values())[1:])
    draft, listed = Draft(source), set()
    for words, place in relations:
        job, modes, count, *later = (read_count(word, f"{place}: a number") for word in _at_least(words, 3, place))
        if modes != 1:
            raise InputError(
                f"{place}: job {job} has {modes} modes, and multi-mode projects are not supported; keep one"
            )
        if count != len(later):
            raise InputError(f"{place}: job {job} counts {count} successors, but lists {len(later)}; correct the line")
        listed.add(str(job))
        for successor in later:
            draft.add_edge(job, successor, place)
    for words, place in requests:
        if len(words) != 3 + len(names):
            raise InputError(
                f"{place}: expected a job, its mode, its duration and {len(names)} needs; correct the line"
            )
        draft.add_job(name := str(read_count(words[0], f"{place}: the job's number")), words[2], place)
        if name not in listed:
            raise InputError(f"{place}: job {name} has no line under PRECEDENCE RELATIONS; add it")
        for resource, need in zip(names, words[3:], strict=True):
            if resource.startswith("R"):
                draft.needs.add(name, resource, need, place)
    stated = re.search(r"(?im)^\s*+jobs\b[^:\n]*+:[ \t]*+([0-9]{1,9})", text)
    if (count := int(stated[1]) if stated else len(listed)) != len(requests):
        raise InputError(f"{source}: counts {count} jobs, but gives the durations of {len(requests)}; complete it")
    _add_resources(draft, names, supplies, requests)
    return _on_one_host(draft)


def _tables(text: str, source: str) -> tuple[dict[str, list[Row]], list[str]]:
    """The lines of numbers under each title, and the resources' names in the heading of the needs."""
    tables: dict[str, list[Row]] = {}
    title, names = "", []
    for row in rows(re.sub(r'[,;"]', " ", text), "*", source):
        line = "".join(row.words).upper()
        if (key := re.sub("[^A-Z]", "", line)) in _SECTIONS:
            if (title := _SECTIONS[key]) in tables:
                raise InputError(f"{row.place}: {title} comes a second time; give each project its own file")
            tables[title] = []
        elif title and line[0].isdigit():
            tables[title].append(row)
        elif title == "REQUESTS/DURATIONS" and line.startswith("JOBNR"):
            names = re.findall("[RND][0-9]+", line)
    return tables, names


def _table(tables: dict[str, list[Row]], title: str, source: str) -> list[Row]:
    if not tables.get(title):
        raise InputError(f"{source}: has no numbers under a line '{title}:', as a PSPLIB file must; is it complete?")
    return tables[title]


def _at_least(words: list[str], count: int, place: str) -> list[str]:
    if len(words) < count:
        raise InputError(f"{place}: expected a job and its counts of modes and successors; complete the line")
    return words


def _add_resources(draft: Draft, names: Sequence[str], supplies: Sequence[Row], requests: Sequence[Row]) -> None:
    """A resource that is used up limits no schedule if it lasts for all jobs, and else there is no schedule."""
    capacities, place = [word for row in supplies for word in row.words], supplies[0].place
    if len(capacities) != len(names):
        raise InputError(f"{place}: has {len(capacities)} capacities for {len(names)} resources; give one for each")
    for column, (name, capacity) in enumerate(zip(names, capacities, strict=True), 3):
        if name.startswith("R"):
            draft.needs.add_resource(name, capacity, place)
            continue
        total = sum(read_amount(row.words[column], f"{row.place}: the need for {name}") for row in requests)
        if total > read_amount(capacity, f"{place}: the capacity of {name}"):
            used = f"the jobs use up {total} of the non-renewable resource {name}, and there is {capacity}"
            raise InputError(f"{place}: {used}, so no schedule exists; raise the capacity")


def is_patterson(text: str) -> bool:
    """Whether two counts and as many capacities as the second says come before an entry job, or a whole project."""
    top = [row.words for row in islice(rows(text[:100_000], "#", ""), 3)]
    if len(top) < 3 or len(top[0]) != 2 or top[0][1] != str(len(top[1])) or len(top[2]) < len(top[1]) + 2:
        return False
    if set(top[1]) == {"0"} or not all(word.isdigit() for word in top[0] + top[1]):
        return False
    if set(top[2][: len(top[1]) + 1]) == {"0"}:
        return True
    try:
        draft = read_patterson(text, "")
    except InputError:
        return False
    return all(edge.target in draft.sizes for edge in draft.edges)


def read_patterson(text: str, source: str) -> Draft:
    """Read the counts of jobs and resources, the capacities, and each job's duration, needs and successors.

    A job's numbers may run over several lines, but the next job begins a new one.
    """
    _refuse_lags(text, source)
    lines, draft = rows(text, "#", source), Draft(source)
    header = next(lines, None)
    if header is None or len(header.words) != 2:
        raise InputError(f"{source}: a Patterson file begins with the numbers of jobs and of resources; add that line")
    jobs, count = (read_count(word, f"{header.place}: a count") for word in header.words)
    capacities = _continued(Row([], header.place), lines, count, "the capacities")
    _check_end(capacities, count, "the capacities")
    for number, capacity in enumerate(capacities.words, 1):
        draft.needs.add_resource(f"R{number}", capacity, capacities.place)
    for job in map(str, range(1, jobs + 1)):
        row = _continued(Row([], source), lines, count + 2, f"job {job} of {jobs}")
        length = count + 2 + read_count(row.words[count + 1], f"{row.place}: the count of successors")
        words, place = row = _continued(row, lines, length, f"job {job} of {jobs}")
        _check_end(row, length, f"job {job}")
        draft.add_job(job, words[0], place)
        for resource, need in zip(draft.needs.capacities, words[1:], strict=False):
            draft.needs.add(job, resource, need, place)
        for successor in words[count + 2 :]:
            draft.add_edge(job, read_count(successor, f"{place}: a successor of job {job}"), place)
    if extra := next(lines, None):
        raise InputError(f"{extra.place}: comes after the last of {jobs} jobs; remove it, or correct the count")
    return _on_one_host(draft)


def _continued(row: Row, lines: Iterator[Row], length: int, what: str) -> Row:
    """A row with as many further lines as it takes to have so many words."""
    words, place = list(row.words), row.place
    while len(words) < length:
        if (line := next(lines, None)) is None:
            raise InputError(f"{place}: the file ends before all numbers of {what}; is it complete?")
        place = place if words else line.place
        words += line.words
    return Row(words, place)


def _check_end(row: Row, length: int, what: str) -> None:
    if len(row.words) > length:
        raise InputError(f"{row.place}: expected {length} numbers for {what}, not {len(row.words)}; correct the line")


def _refuse_lags(text: str, source: str) -> None:
    if lag := _LAG.search(text):
        place = f"{source}: line {text.count(chr(10), 0, lag.end()) + 1}"
        raise InputError(f"{place}: time lags (RCPSP/max) are not supported; use a project with plain precedences")


def _on_one_host(draft: Draft) -> Draft:
    draft.delay = ZERO
    for machine in numbered(len(draft.sizes)):
        draft.platform.add_machine(machine, 1, draft.source, host=ONE_HOST)
    return draft
