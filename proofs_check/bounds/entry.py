"""The entries of "bounds". All but the LP's assume a makespan one tick below their value, and find that impossible."""

from collections.abc import Sequence
from functools import cached_property, partial

from ..document import Node
from ..meter import charge_kept
from ..problem import Graph, Problem
from ..violations import Rejected, broken
from .claims import proven_heads
from .dual import dual_bound
from .grid import Grid
from .outcome import Bound, Sides
from .prices import prices
from .reasons import explain
from .tails import chosen_tails
from .windows import Pool, Windows, energy, overruns

KEYS = {"lp-dual": "", "critical": "", "energy": "", "prices": "times prices"}

Table = Sequence[Sequence[int]]  # per class, a time per job


class Frame:
    """A grid, and the heads and tails on it. Entries with the same classes share all that needs no claim."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.graph = grid, grid.problem.graph
        self._unclaimed: dict[Graph, Table] = {}

    @cached_property
    def mirror(self) -> Graph:
        """The reversed graph."""
        return self.graph.reversed()

    @cached_property
    def chosen_tails(self) -> Table:
        """The tails that hold with duplication too."""
        return chosen_tails(self.grid, self.graph, range(len(self.graph.order)), range(len(self.grid.counts)), {})

    def heads(self, graph: Graph, node: Node) -> Table:
        """The heads in the graph or its mirror, with the listed claims verified."""
        if claims := node.items(empty=True):
            return proven_heads(self.grid, graph, claims).starts
        if graph not in self._unclaimed:
            self._unclaimed[graph] = proven_heads(self.grid, graph, []).starts
        return self._unclaimed[graph]

    def tails(self, fields: dict[str, Node], duplication: bool) -> Table:
        """With one copy per job a schedule can be mirrored in time, so the heads of the reversed graph are tails."""
        if "tails" not in fields:
            return self.chosen_tails
        if duplication:
            fields["tails"].reject("the reversed graph bounds only schedules without duplication", "tails")
        return self.heads(self.mirror, fields["tails"])


def job_windows(grid: Grid, jobs: Sequence[int], heads: Table, tails: Table, latest: int) -> Windows:
    """If the schedule ends by `latest`, each job's chosen copy runs between its head and `latest` less its tail."""
    charge_kept(len(grid.counts) * (len(jobs) + 4), grid.horizon + abs(latest))
    pools = [
        Pool(count, k, [heads[k][job] for job in jobs], [latest - tails[k][job] for job in jobs])
        for k, count in enumerate(grid.counts)
    ]
    return Windows(grid, jobs, pools)


def critical(windows: Windows, latest: int) -> Sides:
    """Every job fits into one of its windows: the least head + duration + tail <= latest."""
    return Sides(latest + max(overruns(windows)), latest, windows.grid.tick)


def shorter_schedule(rule: str, windows: Windows, latest: int, evidence: dict[str, Node]) -> Sides:
    """What a rule makes of a schedule that ends by `latest`."""
    if rule == "critical":
        return critical(windows, latest)
    return energy(windows) if rule == "energy" else prices(windows, evidence)


def proven_bound(rule: str, fields: dict[str, Node], frame: Frame, duplication: bool) -> Bound:
    """The entry's value, if a schedule that ends one tick earlier is impossible."""
    grid = frame.grid
    jobs, value = fields["jobs"].names(grid.problem.job_index), grid.ticks(fields["value"])
    heads, tails = frame.heads(frame.graph, fields["heads"]), frame.tails(fields, duplication)
    windows = job_windows(grid, jobs, heads, tails, value - 1)
    sides = shorter_schedule(rule, windows, value - 1, fields)
    if not sides.impossible:
        text, names = "the evidence does not rule out a shorter schedule", grid.problem.names(jobs[:20])
        raise Rejected(broken(rule, text, sides.need * sides.unit, ">", sides.have * sides.unit, names))
    return Bound(grid.time(value), partial(explain, rule, windows, value))


def proven_bounds(node: Node, problem: Problem, duplication: bool) -> list[Bound]:
    """The lower bound of each entry."""
    frames: dict[tuple[str, ...], Frame] = {}
    bounds = []
    for item in node.items(empty=True):
        if (rule := item.rule(KEYS)) == "lp-dual":
            bounds.append(dual_bound(item, problem))
            continue
        fields = item.fields(f"rule value speeds jobs heads {KEYS[rule]}", "tails")
        if (classes := tuple(speed.spelling() for speed in fields["speeds"].items())) not in frames:
            frames[classes] = Frame(Grid(problem, fields["speeds"]))
        bounds.append(proven_bound(rule, fields, frames[classes], duplication))
    return bounds
