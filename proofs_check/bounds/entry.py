"""The entries of "bounds". All but the LP's assume a makespan one tick below their value, and find that impossible."""

from collections.abc import Sequence
from functools import cached_property, partial

from ..document import Node
from ..meter import charge_kept
from ..problem import Problem
from ..violations import Rejected, broken
from .claims import proven_heads
from .classes import speed_classes
from .clauses.refutation import clause_bound
from .clauses.setting import Margins
from .dual import dual_bound
from .grid import Grid
from .outcome import Bound, Sides
from .pools import read_pools
from .prices import prices
from .reasons import explain
from .tails import Zone, chosen_tails
from .windows import Lane, Windows, energy, overruns

KEYS = {"lp-dual": "", "critical": "", "energy": "", "prices": "times prices"}
KEYS_SINCE_2 = {"clauses": "atoms steps"}

Table = Sequence[Sequence[int]]  # per pool, a time per job


class Frame:
    """A grid, and the heads and tails on it. Entries with the same pools share all that needs no claim."""

    def __init__(self, fields: dict[str, Node], problem: Problem) -> None:
        if "pools" in fields:
            pools = read_pools(fields["pools"], problem)
            tops = [max(problem.speeds[machine] for machine in pool) for pool in pools]
        else:
            tops, pools = speed_classes(fields["speeds"], problem.speeds, "classes")
        self.grid, self.pool_key = Grid(problem, pools, tops), "pool" if "pools" in fields else "speed"
        self.pools = pools
        self._unclaimed: dict[Grid, Table] = {}

    @cached_property
    def mirror(self) -> Grid:
        """The grid of the reversed graph."""
        return self.grid.mirrored()

    @cached_property
    def chosen_tails(self) -> Table:
        """The tails that hold with duplication too."""
        zones = [Zone(count, pool) for pool, count in enumerate(self.grid.counts)]
        return chosen_tails(self.grid, range(len(self.grid.work)), zones, {})

    def heads(self, grid: Grid, node: Node) -> Table:
        """The heads on the grid or its mirror, with the listed claims verified."""
        if claims := node.items(empty=True):
            return proven_heads(grid, claims, self.pool_key).starts
        if grid not in self._unclaimed:
            self._unclaimed[grid] = proven_heads(grid, [], self.pool_key).starts
        return self._unclaimed[grid]

    def tails(self, fields: dict[str, Node], duplication: bool) -> Table:
        """With one copy per job a schedule can be mirrored in time, so the heads of the reversed graph are tails."""
        if "tails" not in fields:
            return self.chosen_tails
        if duplication:
            fields["tails"].reject("the reversed graph bounds only schedules without duplication", "tails")
        return self.heads(self.mirror, fields["tails"])


def job_windows(grid: Grid, jobs: Sequence[int], heads: Table, tails: Table, latest: int) -> Windows:
    """If the schedule ends by `latest`, each job's chosen copy runs between its head and `latest` less its tail."""
    charge_kept(len(grid.counts) * (len(jobs) + 4), grid.never + abs(latest))
    lanes = [
        Lane(count, k, [heads[k][job] for job in jobs], [latest - tails[k][job] for job in jobs])
        for k, count in enumerate(grid.counts)
    ]
    return Windows(grid, jobs, lanes)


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
    if rule == "clauses":
        heads, tails = frame.heads(grid, fields["heads"]), frame.tails(fields, duplication)
        return clause_bound(grid.problem, fields, Margins(frame.pools, heads, tails, grid.tick), duplication)
    jobs, value = fields["jobs"].names(grid.problem.job_index), grid.ticks(fields["value"])
    heads, tails = frame.heads(frame.grid, fields["heads"]), frame.tails(fields, duplication)
    windows = job_windows(grid, jobs, heads, tails, value - 1)
    sides = shorter_schedule(rule, windows, value - 1, fields)
    if not sides.impossible:
        text, names = "the evidence does not rule out a shorter schedule", grid.problem.names(jobs[:20])
        raise Rejected(broken(rule, text, sides.need * sides.unit, ">", sides.have * sides.unit, names))
    return Bound(grid.time(value), partial(explain, rule, windows, value))


def proven_bounds(node: Node, problem: Problem, duplication: bool, version: int) -> list[Bound]:
    """The lower bound of each entry, in a certificate of the given version."""
    frames: dict[str, Frame] = {}
    bounds, keys = [], KEYS | KEYS_SINCE_2 if version > 1 else KEYS
    for item in node.items(empty=True):
        if (rule := item.rule(keys)) == "lp-dual":
            bounds.append(dual_bound(item, problem))
            continue
        key = "pools" if version > 1 and "pools" in item.members() else "speeds"
        fields = item.fields(f"rule value {key} jobs heads {keys[rule]}", "tails")
        if (partition := _spelled(fields[key], key)) not in frames:
            frames[partition] = Frame(fields, problem)
        bounds.append(proven_bound(rule, fields, frames[partition], duplication))
    return bounds


def _spelled(node: Node, key: str) -> str:
    if key == "speeds":
        return " ".join(speed.spelling() for speed in node.items())
    return repr([[name.text() for name in pool.items()] for pool in node.items()])
