"""Random schedules, made from the definitions alone."""

from dataclasses import replace
from fractions import Fraction
from random import Random

from dagcert.certify.documents import Document, exact, schedule_document, stated_instance
from dagcert.fuzz.definitions import Runs, overloads, run_time, transfer, usable
from dagcert.solver.model import Copy, Instance


def _is_single(instance: Instance, job: int) -> bool:
    """Whether the way from a job to a sink has no fork."""
    successors = instance.successors[job]
    return not successors or (len(successors) == 1 and _is_single(instance, successors[0]))


def random_runs(instance: Instance, duplication: bool, rng: Random) -> Runs:
    """A valid schedule without needless waits, whose further copies may be of no use."""
    runs: dict[tuple[int, int], tuple[Fraction, Fraction]] = {}
    waiting: list[tuple[int, int]] = []
    for job in instance.order:
        machines = usable(instance, job)
        count = rng.randint(1, len(machines)) if duplication and not _is_single(instance, job) else 1
        waiting += [(job, machine) for machine in rng.sample(machines, count)]
    while waiting:
        begun = {job for job, _ in runs}
        job, machine = rng.choice([pair for pair in waiting if begun.issuperset(instance.predecessors[pair[0]])])
        waiting.remove((job, machine))
        time = run_time(instance, job, machine) or Fraction(0)
        waits = [end for (_, own), (start, end) in runs.items() if own == machine and time and end > start]
        for edge in (edge for edge in instance.edges if edge.target == job):
            sources = [(sender, end) for (source, sender), (_, end) in runs.items() if source == edge.source]
            waits.append(min(end + transfer(instance, edge, sender, machine) for sender, end in sources))
        ready = max(waits, default=Fraction(0))
        for start in sorted({ready, *(end for _, end in runs.values() if end > ready)}):
            runs[job, machine] = start, start + time
            if not overloads(instance, runs):
                break
    return runs


def crowded(certificate: Document, rng: Random) -> tuple[Document, set[str]]:
    """A certificate without bounds whose schedule heeds just some capacities, and the names of those it exceeds."""
    instance = stated_instance(certificate["instance"])
    heeded = {name: own for name, own in instance.resources.items() if rng.random() < 0.3}
    runs = random_runs(replace(instance, resources=heeded, cores={}), certificate["duplication"], rng)
    schedule = schedule_document(instance, [Copy(*copy, start) for copy, (start, _) in runs.items()])
    claims = {
        "schedule": schedule,
        "makespan": exact(max(end for _, end in runs.values())),
        "bounds": [],
        "lower_bound": 0,
    }
    return certificate | claims, {supply.name for supply, _ in overloads(instance, runs)}
