"""The output of Slurm's `sacct`, parsable or in columns: a row for each job, and one for each of its steps."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from dagcert.errors import InputError, caution, describe, listed
from dagcert.formats.runs.attempts import counted_attempts
from dagcert.formats.runs.record import Attempt, Run
from dagcert.formats.text.amounts import read_quantity
from dagcert.formats.text.csv_syntax import Row, Table, cell, fields_in, read_table
from dagcert.formats.text.csv_times import TimeStyle

SIGN = re.compile(  # as sacct spells them, many headings tell; in another spelling, only those that nobody else has
    r"(?m)^(?=.*\b(?i:job[ _]?id(?:raw)?)\b)"
    r"(?=.*\b(?:JobName|ExitCode|Partition|(?i:alloc[ _]?(?:cpus|tres)|ncpus|node[ _]?list|req[ _]?mem))\b)"
)
_RULE = re.compile(r"-+(?: -+)+ *")
_COLUMNS = {
    "id": ("jobid", "jobidraw"),
    "cpus": ("alloccpus", "ncpus", "reqcpus"),
    **{
        name: (name,)
        for name in (
            "jobname",
            "state",
            "start",
            "end",
            "elapsed",
            "nodelist",
            "nnodes",
            "reqmem",
            "alloctres",
            "submitline",
        )
    },
}
_ID = re.compile(r"([0-9]+(?:\+[0-9]+)?)(?:_([0-9]{1,9})|_\[.*)?")
_STEP = re.compile(r"[0-9_+]+\..*")
_UNSET = ("Unknown", "None", "None assigned")
_STATES = {
    "completed": ("COMPLETED",),
    "pending": ("PENDING", "REQUEUED", "RESIZING"),
    "running": ("RUNNING", "SUSPENDED", "COMPLETING", "CONFIGURING"),
}
_DEPENDENCY = re.compile(r"(?:^|\s)(?:--dependency[= ]|-d ?)[\"']?([^\s\"']+)")
_ADVICE = "run sacct -P -o JobID,JobName,State,Start,End,AllocCPUS,ReqMem,NodeList"


def table_of(text: str, source: str) -> Table | None:
    """The table, if a text is sacct's. In columns, the dashes below the header show their widths."""
    if not (sign := SIGN.search(text[:5000])):
        return None
    top, lines = text.count("\n", 0, sign.start()), text.split("\n")
    if top + 1 < len(lines) and _RULE.fullmatch(lines[top + 1]):
        spans = [slice(*dashes.span()) for dashes in re.finditer("-+", lines[top + 1])]
        cut = [Row([line[span].strip() for span in spans], f"{source}: line {at}") for at, line in enumerate(lines, 1)]
    elif "|" in lines[top] and '"' not in lines[top]:  # nothing is quoted
        cut = [
            Row([own.strip() for own in line.split("|")], f"{source}: line {at}") for at, line in enumerate(lines, 1)
        ]
    else:
        table = read_table(text, source, _COLUMNS, ["id"])
        return table if table and _has_ids(table) else None
    rows = [
        row
        for row in cut[top + 1 :]
        if any(row.cells) and row.cells != cut[top].cells and set("".join(row.cells)) != {"-"}
    ]
    table = Table("|", cut[top], fields_in(cut[top].cells, _COLUMNS), rows, [])
    return table if _has_ids(table) else None


def _has_ids(table: Table) -> bool:
    """A table of somebody's own may have such headings too, but hardly with Slurm's ids and without machines."""
    others = fields_in(table.header.cells, {"machine": ("machine", "processor", "proc", "worker", "host", "core")})
    ids = [cell(row, column) for column in table.columns.get("id", [])[:1] for row in table.rows[:1]]
    return "id" in table.columns and not others and all(_ID.match(own) for own in ids)


def read_run(table: Table, source: str, jobs: Collection[str] | None, number: int | None) -> Run:
    """The jobs of a graph, by their ids or names, or else all jobs, with the dependencies that their commands show."""
    column = {name: columns[0] for name, columns in table.columns.items()}
    if "start" not in column or not column.keys() & {"end", "elapsed"}:
        raise InputError(f"{table.header.place}: sacct's output lacks Start or End; {_ADVICE}")
    table = replace(
        table, rows=[_checked(row, table) for row in table.rows if not _STEP.fullmatch(cell(row, column["id"]))]
    )
    length = None if "end" in column else column["elapsed"]
    style = TimeStyle(table, (column["start"], column.get("end")), (length,))
    records = [{name: cell(row, own) for name, own in column.items()} for row in table.rows]
    attempts = [
        _attempt(fields, name, row.place)._replace(
            start=style.moment(row, column["start"], "start"),
            end=style.moment(row, column.get("end"), "end"),
            length=style.length(row, length) if fields["start"] else None,
        )
        for row, fields, name in zip(table.rows, records, _names(records, jobs), strict=True)
    ]
    attempts = [
        own._replace(map_index=None) if own.job == fields["id"] else own
        for own, fields in zip(attempts, records, strict=True)
    ]
    run = counted_attempts(_of_graph(attempts, jobs, source), source, jobs or (), tool="Slurm", number=number)
    style.report([time for own in run.attempts.values() for time in (own.start, own.end) if time is not None])
    assumptions = []
    if wide := [own.job for own, fields in zip(attempts, records, strict=True) if _nodes(fields)[1] > 1]:
        assumptions.append(f"jobs on several nodes hold only their share of the first: {listed(dict.fromkeys(wide))}")
    if jobs is None:
        run = replace(run, inputs=_dependencies(records, run))
        shown = "the dependencies on its sbatch command" if "submitline" in column else "no other, as sacct shows none"
        assumptions.append(f"a job waits for {shown}; --instance gives a graph")
    return replace(run, unit=style.unit, kind=style.kind or "number", on_hosts=True, assumptions=tuple(assumptions))


def _checked(row: Row, table: Table) -> Row:
    """A job's row, with empty cells for Slurm's words for nothing."""
    cells, width = row.cells, len(table.header.cells)
    if len(cells) > width and (free := table.columns.get("submitline") or table.columns.get("jobname")):
        after = free[0] + len(cells) - width + 1
        cells = [*cells[: free[0]], table.delimiter.join(cells[free[0] : after]), *cells[after:]]
    if len(cells) != width:
        raise InputError(f"{row.place}: has {len(cells)} fields, and the header {width}; if it is cut short, {_ADVICE}")
    if not _ID.fullmatch(own := cells[table.columns["id"][0]]):
        raise InputError(f"{row.place}: the JobID is {describe(own)}, which is cut short or no id; {_ADVICE}")
    return Row(["" if text in _UNSET else text for text in cells], row.place)


def _names(records: Sequence[Mapping[str, str]], jobs: Collection[str] | None) -> list[str]:
    """The graph's name for each job. Without a graph it is the job's own, with the id if that is needed."""
    pairs = [(fields.get("jobname", ""), fields["id"].partition("_")[0]) for fields in records]
    if jobs is None:
        uses = Counter(name for name, _ in set(pairs))
        return [name if name and uses[name] == 1 else f"{name} {base}".strip() for name, base in pairs]
    found = []
    for fields, (name, base) in zip(records, pairs, strict=True):
        fuller = [job for job in jobs if job.startswith(name[:-1])] if name.endswith("+") else []
        if len(fuller) > 1 and name not in jobs and base not in jobs:
            raise InputError(f"sacct cut the name of job {base} to {name!r}, which fits {listed(fuller)}; {_ADVICE}")
        found.append(next((own for own in (fields["id"], base, name, *fuller) if own in jobs), name or base))
    return found


def _nodes(fields: Mapping[str, str]) -> tuple[str, int]:
    """The first node of a list such as `n[01-03,07],gpu1`, and how many it has."""
    parts, count = re.findall(r"(?:[^,\[]|\[[^\]]*\]?)+", fields.get("nodelist", "")), 0
    for part in parts:
        ranges = re.findall(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part.partition("[")[2].partition("]")[0])
        count += sum(int(last or first) - int(first) + 1 for first, last in ranges) or 1
    stated = fields.get("nnodes", "")
    first = re.sub(r"\[([0-9]+)[^\]]*\]?", r"\1", parts[0]) if parts else ""
    return first, max(1, int(stated) if re.fullmatch("[0-9]{1,9}", stated) else count)


def _attempt(fields: Mapping[str, str], name: str, place: str) -> Attempt:
    """All but the times. Before Slurm 21.08, ReqMem ends in `c` or `n` and is for each CPU or node."""
    node, nodes = _nodes(fields)
    granted = {
        key: amount for key, _, amount in (part.partition("=") for part in fields.get("alloctres", "").split(","))
    }
    if not re.fullmatch("[0-9]{1,9}", cpus := fields.get("cpus") or granted.get("cpu") or "1"):
        raise InputError(f"{place}: the number of CPUs is {describe(cpus)}; {_ADVICE}")
    if node.endswith("+"):
        raise InputError(f"{place}: the NodeList is cut to {describe(node)}; {_ADVICE}")
    cores, needs = max(1, int(cpus) // nodes), {}
    if memory := re.fullmatch(r"([0-9.]+[KMGTP])([cn]?)", granted.get("mem") or fields.get("reqmem", "")):
        share = {"c": Fraction(cores), "n": Fraction(1), "": Fraction(1, nodes)}[memory[2]]
        needs["memory"] = f"{read_quantity(memory[1], 'memory', f'{place}: the memory').value * share // 1} B"
    if re.fullmatch("[0-9]{1,9}", gpus := granted.get("gres/gpu", "")):
        needs["gpu"] = str(int(gpus) // nodes)
    word = re.split(
        r"[ +.]", fields.get("state", "COMPLETED" if fields.get("end", fields["start"]) else "RUNNING").upper()
    )[0]
    state = next(
        (state for state, words in _STATES.items() if word and any(own.startswith(word) for own in words)), "failed"
    )
    index = fields["id"].partition("_")[2]
    attempt = Attempt(name, place, node or None, state=state, cores=cores, needs=needs, group=fields.get("jobname", ""))
    if index.startswith("["):  # the elements of an array that never started
        return attempt._replace(job=name + index, group="")
    return attempt._replace(map_index=int(index) if index else None)


def _of_graph(attempts: list[Attempt], jobs: Collection[str] | None, source: str) -> list[Attempt]:
    """sacct lists all of a user's jobs, so those of other work are left out."""

    def known(attempt: Attempt) -> bool:
        return jobs is None or any(
            name in jobs for name in (attempt.job, f"{attempt.job}[{attempt.map_index}]", attempt.job.partition("[")[0])
        )

    if not any(map(known, attempts)):
        return attempts
    if others := dict.fromkeys(attempt.job for attempt in attempts if not known(attempt)):
        caution(f"{source}: these are not read, since the graph has no such job: {listed(others)}")
    return list(filter(known, attempts))


def _dependencies(records: Sequence[Mapping[str, str]], run: Run) -> dict[str, list[str]]:
    """Those that wait for an end. A list with `?` is met by any one of its parts, so it proves none."""
    with_id, inputs = defaultdict(list), {}
    names = [
        f"{name}[{int(index)}]" if (index := fields["id"].partition("_")[2]).isdigit() else name
        for fields, name in zip(records, _names(records, None), strict=True)
    ]
    for fields, name in zip(records, names, strict=True):
        for own in {fields["id"], fields["id"].partition("_")[0]} if name in run.attempts else ():
            with_id[own].append(name)
    for fields, name in zip(records, names, strict=True):
        if (
            name in run.attempts
            and (stated := _DEPENDENCY.search(fields.get("submitline", "")))
            and "?" not in stated[1]
        ):
            ids: list[str] = []
            for kind, *earlier in (part.split(":") for part in stated[1].split(",")):
                ids += earlier if kind in ("afterok", "afterany") else []
                ids += [f"{each}_{fields['id'].partition('_')[2]}" for each in earlier if kind == "aftercorr"]
            inputs[name] = [job for each in ids for job in with_id[each] if job != name and run.in_order(job, name)]
    return inputs
