"""The independent checker of dagcert certificates: standard library only, exact arithmetic, no search."""

from .certificate import check
from .verdict import Lemma, Phases, Verdict
from .violations import Violation

__all__ = ["Lemma", "Phases", "Verdict", "Violation", "check"]
