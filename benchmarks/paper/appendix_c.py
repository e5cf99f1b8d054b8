"""Appendix C: the weaker programs beside the paper's LP, and Algorithm 2 beside Algorithm 1."""

from collections.abc import Iterator

from benchmarks.paper.figures import Cell, Panel, Table
from benchmarks.paper.programs import same_machine_value, same_phase_value, time_indexed_value
from benchmarks.paper.runs import best, checked_makespan, reference
from dagcert.solver.families.gaps import chain_with_fans, complete_layers, mixed_speed_copies
from dagcert.solver.model import Instance
from dagcert.solver.paper.algorithm2 import algorithm2


def _ours(instance: Instance) -> dict[str, Cell]:
    run, result = reference(instance)[0], best(instance)
    return {"our LP": run.relaxation.point.value, "proven bound": result.lower_bound, "best schedule": result.makespan}


def _layers(width: int) -> dict[str, Cell]:
    instance = complete_layers(width=width)
    weak: dict[str, Cell] = {"same-machine": same_machine_value(instance), "time-indexed": time_indexed_value(instance)}
    return {"ρ": width, **weak, **_ours(instance)}


def _copies(width: int) -> dict[str, Cell]:
    instance = mixed_speed_copies(width=width)
    return {"ρ": width, "same-phase": same_phase_value(instance), **_ours(instance)}


def _chain(width: int) -> dict[str, Cell]:
    instance = chain_with_fans(width=width)
    fans_first = sorted(instance.order, key=lambda job: bool(instance.successors[job]))
    delay, result = instance.edges[0].delay, best(instance)
    return {
        "ρ": width,
        "Algorithm 2": checked_makespan(instance, algorithm2(instance, delay)),
        "Algorithm 2, fans first": checked_makespan(instance, algorithm2(instance, delay, fans_first)),
        "Algorithm 1": reference(instance)[1].makespan,
        "proven bound": result.lower_bound,
        "best schedule": result.makespan,
        "claimed ρ²": width**2,
    }


def tables() -> Iterator[Table]:
    """Each construction as its width, which is also ρ, grows."""
    for name, title, rows in (
        ("complete-layers", "complete layers", [_layers(width) for width in (2, 3, 4, 6, 8)]),
        ("mixed-speed-copies", "mixed-speed copies", [_copies(width) for width in (2, 3, 4, 6, 8)]),
        ("chain-with-fans", "chain with fans", [_chain(width) for width in (4, 8, 16, 32)]),
    ):
        yield Table(name, rows, Panel(title, "ρ", list(rows[0])[1:]))
