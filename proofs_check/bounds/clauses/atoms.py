"""Quantities of the assumed schedule, and atoms, each of which says that a quantity is at least some time.

With T for the horizon, and a place that is one machine or else ANYWHERE:

    start(v, place)    the first start of a copy of v there, or T if it has none
    end(v, place)      the first end of a copy of v there, or T if it has none
    lag(u, v, place)   their separation, start(v, place) - end(u, place)
    load(J, machine)   the total time of the copies of the jobs J on the machine

Each lies between -T and T.
"""

from typing import NamedTuple

from ...document import Node
from ...meter import charge_kept
from .setting import Setting

ANYWHERE = -1
KEYS = {"start": ("", "machine"), "end": ("", ""), "lag": ("", "machine"), "load": ("machine", "")}  # needed, optional
JOBS = {"start": 1, "end": 1, "lag": 2}

Literal = tuple[int, int]  # (2q, t) says that quantity q is at least t, and (2q + 1, t) says so of its negative


class Quantity(NamedTuple):
    """One of the four kinds, with its jobs and its place."""

    kind: str
    jobs: tuple[int, ...]
    place: int


def negation(literal: Literal) -> Literal:
    """Among whole numbers, not x >= t is -x >= 1 - t."""
    side, time = literal
    return side ^ 1, 1 - time


class Atoms:
    """The listed quantities, and the literals by their names: "1" for the first atom, and "-1" for its negation.

    `numbers` counts the different quantities from 1, and leaves 0 for all those that no atom speaks of.
    """

    def __init__(self, node: Node, setting: Setting) -> None:
        self.quantities: list[Quantity] = []
        self.numbers: dict[tuple[str, tuple[int, ...], int], int] = {}
        self.literals: dict[str, Literal] = {}
        for item in node.items(empty=True):
            quantity, times = _read_quantity(item, setting)
            self.quantities.append(quantity)
            side = 2 * self.numbers.setdefault(quantity, len(self.numbers) + 1)
            for time in map(setting.grid.ticks, times):
                charge_kept(40, time)
                name = len(self.literals) // 2 + 1
                self.literals |= {f"{name}": (side, time), f"-{name}": negation((side, time))}


def _read_quantity(item: Node, setting: Setting) -> tuple[Quantity, list[Node]]:
    problem, kind = setting.grid.problem, item.fields("kind jobs at_least", "machine")["kind"].text()
    if kind not in KEYS:
        item.reject(f"expected a kind that is one of {', '.join(KEYS)}")
    fields = item.fields(f"kind jobs at_least {KEYS[kind][0]}", KEYS[kind][1])
    fields["jobs"].items(length=JOBS.get(kind))
    place = fields["machine"].name(problem.machine_index) if "machine" in fields else ANYWHERE
    return Quantity(kind, tuple(fields["jobs"].names(problem.job_index)), place), fields["at_least"].items(empty=True)
