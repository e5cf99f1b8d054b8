"""The use of each resource against its capacity, for the chart and the trace."""

from collections import Counter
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
    host, sizes = instance.network.host, Counter(instance.network.host)
    examples = {number: machine for machine, number in enumerate(host)}
    for limit in (limit for limit in instance.limits if limit.name != CORES or limit in instance.contested):
        used, resource = usage(instance, limit, copies), instance.resources.get(limit.name)
        reported = {parse_exact(v.during[0]) for v in violations if v.during and v.resource == limit.name}
        exceptions = dict(resource.hosts) if resource else {}
        places: dict[int, int | None] = {**examples} if is_per_host(instance, limit) else {0: None}
        for scope, machine in places.items():
            capacity = resource.capacity if resource else Fraction(sizes[scope])
            capacity = capacity if machine is None else exceptions.get(instance.host_name(machine), capacity)
            steps = _without_noise(used.get(scope, []), capacity, tolerance, reported)
            yield Gauge(limit.name, machine, capacity, steps)


def _without_noise(steps: list[Step], capacity: Fraction, tolerance: Fraction, reported: set[Fraction]) -> list[Step]:
    """An overload that an audit has let pass is not drawn."""
    kept = [
        step
        for step, later in pairwise(steps)
        if step.held <= capacity or later.moment - step.moment > tolerance or step.moment in reported
    ]
    return kept + steps[-1:]
