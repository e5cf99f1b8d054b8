"""What a run adds to a draft: its own graph, and what its jobs held."""

from dagcert.errors import InputError
from dagcert.formats.graphs.draft import UNSTATED, Draft
from dagcert.formats.options import Overrides
from dagcert.formats.runs.record import Run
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


def add_needs(draft: Draft, run: Run, overrides: Overrides) -> None:
    """Give the draft the record's capacities, cores and needs. A group is a resource once an option names it."""
    for capacities, per_host in ((run.capacities, False), (run.host_capacities, True)):
        for name, capacity in capacities.items():
            if name not in draft.needs.capacities:
                draft.needs.add_resource(name, capacity, run.source, per_host)
    held = {name for attempt in run.attempts.values() for name in attempt.needs}
    for job, attempt in run.attempts.items():
        needs = {**attempt.needs, **({CORES: attempt.cores} if attempt.cores != 1 else {})}
        if attempt.group in overrides.capacities and attempt.group not in held:
            needs[attempt.group] = 1
        for name, amount in needs.items():
            draft.needs.add(job, name, amount, attempt.place, certain=False)
