"""What a campaign hands to a judge, and what it gets back."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple

from dagcert.solver.model import Instance

GAP = "makespan / lower bound"
RATIO = "makespan / dagcert's"


class Example(NamedTuple):
    """An instance, whether jobs may run twice, and the seed of every random choice in judging it."""

    instance: Instance
    duplication: bool
    seed: int


class Finding(NamedTuple):
    """A property that failed. Findings of one kind count as one bug. `certificate` is the evidence, if it needs any."""

    kind: str
    message: str
    certificate: str | None = None


class Trial(NamedTuple):
    """The first property that failed, if any; the quotients to steer by; and the properties that were tested."""

    finding: Finding | None = None
    scores: Mapping[str, Fraction] = {}
    tested: tuple[str, ...] = ()


Judge = Callable[[Example], Trial]
