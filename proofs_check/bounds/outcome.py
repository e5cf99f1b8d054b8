"""What a rule returns."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..meter import Metered


class Bound(NamedTuple):
    """A proven lower bound. `explain` gives the reason in a sentence, and the names of the jobs that it turns on."""

    value: Fraction
    explain: Callable[[], tuple[str, tuple[str, ...]]]


NO_BOUND = Bound(Metered(0), lambda: ("no job starts before 0", ()))


class Sides(NamedTuple):
    """What an assumed schedule would need, and what there is, in multiples of a unit. It cannot need more."""

    need: int
    have: int
    unit: Fraction | int = 1

    @property
    def impossible(self) -> bool:
        """Whether the assumption is refuted."""
        return self.need > self.have
