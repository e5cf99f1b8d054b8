"""The Standard Task Graph format, with and without a cost on each edge."""

from collections.abc import Iterator

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.text.numbers import read_count
from dagcert.formats.text.rows import Row, rows


def read_graph(text: str, source: str) -> Draft:
    """Read a count, and then for each task its number, its time, and how many and which predecessors it has."""
    lines, draft = rows(text, "#", source), Draft(source)
    header = next(lines, None)
    if header is None or len(header.words) > 2:
        raise InputError(f"{source}: an STG file begins with a line that holds the number of tasks; add it")
    stated = read_count(header.words[0], f"{header.place}: the number of tasks")
    for row in lines:
        if len(row.words) < 3:
            raise InputError(f"{row.place}: expected a task's number, time and count of predecessors; correct the line")
        job = str(read_count(row.words[0], f"{row.place}: the task's number"))
        draft.add_job(job, row.words[1], row.place)
        for (number, *cost), place in _predecessors(row, lines):
            earlier = read_count(number, f"{place}: a predecessor of task {job}")
            weight = cost[0] if cost else None
            draft.add_edge(earlier, job, place, weight, draft.data_size(weight, f"{place}: the edge's cost"))
    names = list(draft.sizes)
    entry = names[:1] == ["0"] and draft.sizes["0"] == 0
    ends = [name for name in dict.fromkeys((names[0], names[-1])) if draft.sizes[name] == 0] if entry else []
    if stated != len(names) - len(ends) and (stated != len(names) or len(ends) == 1):
        found = f"{len(names) - len(ends)} follow" + (", dummies aside" if ends else "")
        caution(f"{header.place}: the header counts {stated} tasks, but {found}; is the file complete?")
    for name in ends:
        draft.drop_dummy(name)
    return draft


def _predecessors(task: Row, lines: Iterator[Row]) -> Iterator[Row]:
    """Each predecessor alone, from the task's line, or with its cost, from a line of its own."""
    count, listed = read_count(task.words[2], f"{task.place}: the count of predecessors"), task.words[3:]
    complaint = f"{task.place}: task {task.words[0]} counts {count} predecessors, but lists"
    if listed and len(listed) == 2 * count:
        remedy = "if these are predecessors with their costs, put each pair on a line of its own below the task"
        raise InputError(f"{complaint} {len(listed)} numbers; {remedy}, and if not, correct the count")
    if listed and len(listed) != count:
        raise InputError(f"{complaint} {len(listed)}; correct the count or the list")
    yield from (Row([word], task.place) for word in listed)
    for found in range(count - len(listed)):
        if (row := next(lines, None)) is None or len(row.words) != 2:
            raise InputError(f"{complaint} {found}; give each on the task's line, or with its cost on a line below")
        yield row
