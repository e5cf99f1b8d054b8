"""From whatever holds a schedule, and perhaps a graph, to an instance and the copies to hold against it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from dagcert.api.load import GraphSource, ScheduleSource, read_draft
from dagcert.certify.audit.retiming import NamedCopy, known_copies
from dagcert.errors import InputError, caution
from dagcert.formats.graphs.saga import DUMMIES
from dagcert.formats.options import GraphOptions, Overrides, numbered, read_overrides
from dagcert.formats.schedules.machine_names import machines_used, schedule_names
from dagcert.formats.schedules.reading import schedule_in_file, schedule_in_json
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.names import speller
from dagcert.results import Placement
from dagcert.solver.derived import with_machine_names
from dagcert.solver.model import Instance


class Case(NamedTuple):
    """The schedule's file, the instance, the same with the schedule's names for its machines, and the copies."""

    source: str
    instance: Instance
    renamed: Instance
    copies: tuple[NamedCopy, ...]
    replaced: str | None = None  # what the options changed in the graph's file

    def given(self) -> tuple[Placement, ...]:
        """The copies, each with the end that it states, or else with the one that it has."""
        ends = {named: self.renamed.end(copy) for copy, named in known_copies(self.renamed, self.copies)}
        return tuple(Placement(*c[:3], ends.get(c, c.start) if c.end is None else c.end) for c in self.copies)


def load_case(schedule: ScheduleSource, graph: GraphSource | None, options: GraphOptions) -> Case:
    """Read a schedule and its graph. A graph that is given takes the place of one that the schedule carries."""
    overrides = read_overrides(options)
    timetable = _read_timetable(schedule, options if graph is None else {**options, "format": None})
    dummies = set(DUMMIES)
    if isinstance(graph, Instance) and overrides == Overrides():
        instance, replaced = graph, None
    else:
        if graph is not None:
            draft = read_draft(graph, options)
        elif timetable.graph is not None:
            draft = timetable.graph(overrides.size_attribute)
        else:
            raise InputError(f"{timetable.source}: holds a schedule but not its graph; add --instance GRAPH")
        guessing = graph is None and timetable.numbers_machines
        instance = draft.instance(overrides, lambda: _guessed_machines(timetable) if guessing else ())
        replaced = draft.replaced(overrides)
        dummies |= draft.dummies
    if timetable.total_at and timetable.copies[-1].job not in instance.jobs:
        caution(f"{timetable.total_at}: {timetable.copies.pop().job!r} is no job, so the row is taken for a total")
    renamed = with_machine_names(instance, schedule_names(instance, timetable, overrides.speeds is not None))
    job_of, machine_of = speller(set(renamed.jobs)), speller(set(renamed.machines))
    dummies -= set(instance.jobs)
    copies = tuple(
        copy._replace(job=job_of(copy.job), machine=machine_of(copy.machine))
        for copy in timetable.copies
        if copy.job not in dummies or copy.end not in (None, copy.start)
    )
    return Case(timetable.source, instance, renamed, copies, replaced)


def _guessed_machines(timetable: Timetable) -> Sequence[str]:
    """Names for the machines in use. Where they count up from 0 or 1, they are those that `--machines N` gives."""
    used = machines_used(timetable)
    text = f"does not say how many machines there are, so the bound is for the {len(used)} in use, at speed 1"
    caution(f"{timetable.source}: {text}; add --machines if there are more")
    counting = any(used == [str(base + index) for index in range(len(used))] for base in (0, 1))
    return numbered(len(used)) if counting else used


def _read_timetable(source: ScheduleSource, options: GraphOptions) -> Timetable:
    if isinstance(source, str | os.PathLike):
        return schedule_in_file(source, options.get("format"), options.get("encoding"))
    if isinstance(source, Mapping):
        return schedule_in_json(source, "schedule")
    if not isinstance(source, Iterable):
        raise InputError(f"cannot audit a {type(source).__name__}; pass a path, parsed JSON or a list of copies")
    timetable = Timetable("schedule")
    for index, copy in enumerate(source):
        if isinstance(copy, str) or not isinstance(copy, Sequence) or len(copy) not in (3, 4):
            raise InputError(f"schedule[{index}]: write a copy as (job, machine, start) or (job, machine, start, end)")
        timetable.add(copy[0], copy[1], copy[2], copy[3] if len(copy) == 4 else None, f"schedule[{index}]")
    return timetable
