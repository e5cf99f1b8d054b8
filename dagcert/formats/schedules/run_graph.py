"""What a run adds to a draft: its own graph, and what its jobs held."""

from collections import Counter

from dagcert.errors import InputError, caution, listed
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.options import Overrides
from dagcert.formats.runs.record import Run
from dagcert.formats.text.amounts import subject
from dagcert.solver.resources import CORES


def graph_of(run: Run) -> Draft:
    """The jobs that ran, without sizes, and the edges that the record proves between them."""
    if run.inputs is None:
        raise InputError(f"{run.source}: holds a schedule but not its graph; add --instance GRAPH")
    draft = Draft(run.source)
    for job in run.attempts:
        draft.add_job(job, UNSTATED, run.source)
    for job, inputs in run.inputs.items():
        for earlier in dict.fromkeys(inputs):
            draft.add_edge(earlier, job, run.source)
    draft.bypass({job for edge in draft.edges for job in edge[:2]} - run.attempts.keys())
    return draft


def keep_what_ran(draft: Draft, run: Run) -> None:
    """Multiply the mapped tasks, and leave out the jobs that did not run. An unfinished run ends where it got to.

    The order through a job that was up to date stays. A job that was skipped was given up as soon as one of its inputs
    said so, which the record does not name. So the order through it stays only if it has one input, and the times
    agree.
    """
    inputs = Counter(target for _, target in {edge[:2] for edge in draft.edges})
    draft.edges = [edge for edge in draft.edges if edge.target not in run.skipped or inputs[edge.target] == 1]
    draft.spread({task: jobs for task, jobs in run.instances.items() if task in draft.sizes})
    absent = {job for job in draft.sizes if job not in run.attempts and job not in run.idle and run.unfinished}
    if idle := dict.fromkeys(job for job in (*draft.sizes, *(run.inputs or ())) if job in run.idle):
        why = "have no result in this run" if run.unfinished else "were up to date or skipped"
        caution(f"{run.source}: these jobs {why}, so they are left out: {listed(idle)}")
    if absent:
        caution(f"{run.source}: these jobs did not run to an end, so they are left out: {listed(sorted(absent))}")
    unproven = absent | (run.skipped - inputs.keys())  # the latter has the skipped instances of mapped tasks
    draft.edges = [edge for edge in draft.edges if edge.target not in unproven]
    stated = {edge[:2] for edge in draft.edges}
    draft.bypass(absent | (draft.sizes.keys() & idle))
    if run.skipped:
        draft.edges = [edge for edge in draft.edges if edge[:2] in stated or run.in_order(edge.source, edge.target)]


def add_needs(draft: Draft, run: Run, overrides: Overrides) -> None:
    """Give the draft the record's capacities, cores and needs. A group is a resource once an option names it."""
    for capacities, per_host in ((run.capacities, False), (run.host_capacities, True)):
        for name, capacity in capacities.items():
            if name not in draft.needs.capacities:
                draft.needs.add_resource(name, capacity, run.source, per_host)
    known = draft.needs.names(overrides)  # any other need with a name such as "cpus" would be taken for cores
    held = {name for attempt in run.attempts.values() for name in attempt.needs}
    for job, attempt in run.attempts.items():
        needs = {name: need for name, need in attempt.needs.items() if name in known or subject(name) != CORES}
        needs |= {CORES: attempt.cores} if attempt.cores != 1 else {}
        if attempt.group in overrides.capacities and attempt.group not in held:
            needs[attempt.group] = 1
        for name, amount in needs.items():
            draft.needs.add(job, name, amount, attempt.place, certain=False)
