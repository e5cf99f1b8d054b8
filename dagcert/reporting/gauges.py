"""The use of each resource against its capacity, for the chart and the trace."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from dagcert.certify.audit.usage import Step, is_per_host, usage
from dagcert.certify.documents import parse_exact
from dagcert.solver.model import Copy, Instance
from dagcert.solver.network import ZERO
from dagcert.solver.resources import CORES
from proofs_check import Violation


class Gauge(NamedTuple):
    """One capacity and its use. A host's has a machine of that host, and one that all machines share has none."""

    resource: str
    machine: int | None
    capacity: Fraction
    steps: Sequence[Step]

    @property
    def peak(self) -> Fraction:
        """The most that is held at once."""
        return max((step.held for step in self.steps), default=ZERO)

    @property
    def load(self) -> tuple[bool, Fraction]:
        """Orders gauges: an overloaded one above the rest, and then by the share of the capacity used over time."""
        area = sum((step.held * (later.moment - step.moment) for step, later in pairwise(self.steps)), ZERO)
        return self.peak > self.capacity, area / (self.capacity or 1)


def make_gauges(
    instance: Instance, copies: Sequence[Copy], violations: Sequence[Violation], tolerance: Fraction
) -> Iterator[Gauge]:
    """Each resource, host by host where it is a host's, and the cores if a job takes several."""
    for limit in (limit for limit in instance.limits if limit.name != CORES or limit in instance.contested):
        used, per_host = usage(instance, limit, copies), is_per_host(instance, limit)
        reported = {parse_exact(v.during[0]) for v in violations if v.during and v.resource == limit.name}
        for scope, machine in {scope: machine for machine, scope in enumerate(limit.scopes)}.items():
            capacity = limit.capacities[scope] * limit.unit
            steps = _without_noise(used.get(scope, []), capacity, tolerance, reported)
            yield Gauge(limit.name, machine if per_host else None, capacity, steps)


def _without_noise(steps: list[Step], capacity: Fraction, tolerance: Fraction, reported: set[Fraction]) -> list[Step]:
    """An overload that an audit has let pass is not drawn."""
    kept = [
        step
        for step, later in pairwise(steps)
        if step.held <= capacity or later.moment - step.moment > tolerance or step.moment in reported
    ]
    return kept + steps[-1:]
