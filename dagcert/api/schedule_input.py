"""From whatever holds a schedule, and perhaps a graph, to an instance and the copies to hold against it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.api.load import GraphSource, ScheduleSource, is_finished, read_draft
from dagcert.certify.audit.retiming import NamedCopy, known_copies
from dagcert.errors import InputError, caution
from dagcert.formats.graphs.draft import Draft
from dagcert.formats.graphs.saga import DUMMIES
from dagcert.formats.options import GraphOptions, Overrides, numbered, read_overrides
from dagcert.formats.schedules.machine_names import machines_used, schedule_names
from dagcert.formats.schedules.reading import schedule_in_file, schedule_in_json
from dagcert.formats.schedules.timetable import Timetable
from dagcert.formats.text.names import speller
from dagcert.results import Placement
from dagcert.solver.derived import with_machine_names
from dagcert.solver.model import Instance
from proofs_check import Violation


class Case(NamedTuple):
    """The schedule's file, the instance, the same with the schedule's names for its machines, and the copies."""

    source: str
    instance: Instance
    renamed: Instance
    copies: tuple[NamedCopy, ...]
    replaced: str | None = None  # what the options changed in the graph's file
    unit: str = ""  # of the times, and empty if it is unknown
    is_run: bool = False  # whether it really happened
    offset: Fraction = Fraction(0)  # what was taken off times that may have been rounded as floats
    shortages: tuple[Violation, ...] = ()  # of cores
    total: Fraction | None = None  # the length of a run whose starts are not recorded, so that it has no copies

    def given(self) -> tuple[Placement, ...]:
        """The copies, each with the end that it states, or else with the one that it has."""
        ends = {named: self.renamed.end(copy) for copy, named in known_copies(self.renamed, self.copies)}
        return tuple(Placement(*c[:3], ends.get(c, c.start) if c.end is None else c.end) for c in self.copies)


def load_case(schedule: ScheduleSource, graph: GraphSource | None, options: GraphOptions) -> Case:
    """Read a schedule and its graph. A graph that is given takes the place of one that the schedule carries."""
    timetable = read_timetable(schedule, graph, options)
    if timetable.run is not None or timetable.summarised:
        remedy = "keep its certificate with `dagcert audit -o FILE`, and pass that"
        raise InputError(f"{timetable.source}: is the record of a run, not a schedule; {remedy}")
    return planned_case(timetable, graph, options)


def planned_case(timetable: Timetable, graph: GraphSource | None, options: GraphOptions) -> Case:
    """A timetable's copies, against the graph's own sizes."""
    overrides = read_overrides(options)
    if isinstance(graph, Instance) and is_finished(graph, overrides):
        return named_case(timetable, graph, overrides)
    draft = draft_for(timetable, graph, options)
    guessing = graph is None and timetable.numbers_machines
    instance = draft.instance(overrides, lambda: _guessed_machines(timetable) if guessing else ())
    return named_case(timetable, instance, overrides, draft.dummies)._replace(replaced=draft.replaced(overrides))


def draft_for(timetable: Timetable, graph: GraphSource | None, options: GraphOptions) -> Draft:
    """The graph that is given, or else the one that the schedule carries."""
    if graph is not None:
        return read_draft(graph, options)
    if timetable.graph is None:
        raise InputError(f"{timetable.source}: holds a schedule but not its graph; add --instance GRAPH")
    return timetable.graph(options.get("size_attribute"))


def named_case(timetable: Timetable, instance: Instance, overrides: Overrides, dummies: Iterable[str] = ()) -> Case:
    """Match the timetable's names to those of the instance."""
    if timetable.total_at and timetable.copies[-1].job not in instance.jobs:
        caution(f"{timetable.total_at}: {timetable.copies.pop().job!r} is no job, so the row is taken for a total")
    renamed = with_machine_names(instance, schedule_names(instance, timetable, overrides.speeds is not None))
    job_of, machine_of = speller(set(renamed.jobs)), speller(set(renamed.machines))
    unknown_dummies = {*DUMMIES, *dummies} - set(instance.jobs)
    copies = tuple(
        copy._replace(job=job_of(copy.job), machine=machine_of(copy.machine))
        for copy in timetable.copies
        if copy.job not in unknown_dummies or copy.end not in (None, copy.start)
    )
    return Case(timetable.source, instance, renamed, copies, unit=timetable.unit)


def _guessed_machines(timetable: Timetable) -> Sequence[str]:
    """Names for the machines in use. Where they count up from 0 or 1, they are those that `--machines N` gives."""
    used = machines_used(timetable)
    text = f"does not say how many machines there are, so the bound is for the {len(used)} in use, at speed 1"
    caution(f"{timetable.source}: {text}; add --machines if there are more")
    counting = any(used == [str(base + index) for index in range(len(used))] for base in (0, 1))
    return numbered(len(used)) if counting else used


def read_timetable(
    source: ScheduleSource, graph: GraphSource | None, options: GraphOptions, measured: bool = False
) -> Timetable:
    """Read a schedule. The option `format` is about the graph, so it applies only if no other is given."""
    read_overrides(options)
    if isinstance(source, str | os.PathLike):
        format = options.get("format") if graph is None else None
        return schedule_in_file(source, format, options.get("encoding"), measured)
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
