"""Which instances a campaign may draw, and a shrinker may reach."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from dagcert.solver.derived import as_plain, simplest
from dagcert.solver.model import Instance

WITHOUT_RESOURCES = ("links", "hosts", "times")
FEATURES = (*WITHOUT_RESOURCES, "resources")


@dataclass(frozen=True)
class Space:
    """Without `exact`, every number is a short decimal. Without features in `platform`, every instance is plain."""

    max_jobs: int = 12
    max_machines: int = 5
    one_delay: bool = False
    equal_speeds: bool = False
    positive_sizes: bool = False
    exact: bool = False
    platform: tuple[str, ...] = ()

    @property
    def version(self) -> int:
        """The version of the native format that can state every instance."""
        return 3 if "resources" in self.platform else 2 if self.platform else 1

    def settled(self, instance: Instance) -> Instance:
        """The simplest form. A host that holds all machines stays only where there may be resources for it."""
        instance = simplest(instance)
        return instance if "resources" in self.platform else as_plain(instance) or instance

    def holds(self, instance: Instance) -> bool:
        """Whether the delays are as promised. Where all links are alike, data becomes part of its edge's delay."""
        return not self.one_delay or len({edge.delay for edge in instance.edges}) <= 1


@cache
def values(palette: str, exact: bool, positive: bool = False) -> st.SearchStrategy[Fraction]:
    """One of the numbers in a text."""
    numbers = [Fraction(text) for text in palette.split() if exact or "/" not in text]
    return st.sampled_from([number for number in numbers if number or not positive] or [Fraction(1)])
