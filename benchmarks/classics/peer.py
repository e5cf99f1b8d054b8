"""PyJobShop with CP-SAT on one of our instances, modelled as its users would model a shop or a project."""

from fractions import Fraction
from typing import NamedTuple

from pyjobshop import Model

import dagcert
from dagcert.solver.model import Instance, whole_numbers
from dagcert.solver.resources import CORES

WORKERS = 8  # CP-SAT's portfolio needs so many for its bounds, even on fewer cores


class Outcome(NamedTuple):
    """The peer's own claim of a bound, and the length of its schedule as our checker finds it."""

    bound: Fraction
    makespan: Fraction | None
    seconds: float


class Mode(NamedTuple):
    """A way to run a job."""

    job: int
    machine: int
    time: Fraction


def solve(instance: Instance, seconds: float) -> Outcome:
    """Let the peer search for so long, and audit its schedule."""
    if not instance.has_free_transfers or instance.cores or any(own.per_host for own in instance.resources.values()):
        raise SystemExit("the peer's model has no transfers, wide jobs or resources per host; add --no-peer")
    modes = _modes(instance)
    durations, unit = whole_numbers([mode.time for mode in modes])
    result = _model(instance, modes, durations).solve("ortools", time_limit=seconds, display=False, num_workers=WORKERS)
    bound = round(result.lower_bound) * unit
    if not result.best.tasks:
        return Outcome(bound, None, result.runtime)
    copies = [
        (instance.jobs[job], instance.machines[modes[task.mode].machine], task.start * unit)
        for job, task in enumerate(result.best.tasks)
    ]
    audit = dagcert.audit(copies, instance=instance, tolerance=0, effort="quick", time_limit=0)
    if not audit.valid:
        raise SystemExit(f"the checker rejects the peer's schedule: {audit.violations[0]}")
    return Outcome(bound, audit.makespan, result.runtime)


def _has_a_machine_per_job(instance: Instance) -> bool:
    """So has a project. Its machines then constrain nothing, and the peer is spared the choice among them."""
    return len(set(instance.models)) == 1 and len(instance.machines) >= len(instance.jobs)


def _modes(instance: Instance) -> list[Mode]:
    is_project = _has_a_machine_per_job(instance)
    return [
        Mode(job, machine, time)
        for job in range(len(instance.jobs))
        for machine in ([job] if is_project else range(len(instance.machines)))
        if (time := instance.duration(job, machine)) is not None
    ]


def _model(instance: Instance, modes: list[Mode], durations: list[int]) -> Model:
    model = Model()
    tasks = [model.add_task() for _ in instance.jobs]
    machines = [] if _has_a_machine_per_job(instance) else [model.add_machine() for _ in instance.machines]
    supplies = [(model.add_renewable(own.capacity(0)), own.needs) for own in instance.contested if own.name != CORES]
    for (job, machine, _), duration in zip(modes, durations, strict=True):
        held = [(resource, needs[job]) for resource, needs in supplies if needs[job] and duration]
        held += [(machines[machine], 0)] if machines else []
        model.add_mode(tasks[job], [resource for resource, _ in held], duration, [need for _, need in held])
    for edge in instance.edges:
        model.add_end_before_start(tasks[edge.source], tasks[edge.target])
    return model
