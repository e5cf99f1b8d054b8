"""The entries of "bounds". All but the LP's assume a makespan one tick below their value, and find that impossible."""

from functools import partial

from ..document import Node
from ..problem import Problem
from ..violations import Rejected, broken
from .cases import first_case, refute
from .clauses.refutation import clause_bound
from .dual import dual_bound
from .frame import Frame, job_windows
from .lags import edges_among
from .outcome import Bound, Sides
from .prices import prices, weighted_prices
from .reasons import explain, explain_cases
from .weightings import Weighting
from .windows import Windows, energy, overruns, weighted_energy

KEYS = {"lp-dual": "", "critical": "", "energy": "", "prices": "times prices"}
KEYS_SINCE_2 = {"cases": "proof", "clauses": "atoms steps"}
OPTIONAL_KEYS = {1: "tails", 2: "tails head_lags tail_lags", 3: "tails head_lags tail_lags weightings"}


def critical(windows: Windows, latest: int) -> Sides:
    """Every job fits into one of its windows: the least head + duration + tail <= latest."""
    return Sides(latest + max(overruns(windows)), latest, windows.grid.tick)


def shorter_schedule(
    rule: str, windows: Windows, latest: int, evidence: dict[str, Node], weighting: Weighting | None
) -> Sides:
    """What a rule makes of a schedule that ends by `latest`."""
    if rule == "critical":
        return critical(windows, latest)
    if weighting:
        return (
            weighted_energy(windows, weighting) if rule == "energy" else weighted_prices(windows, evidence, weighting)
        )
    return energy(windows) if rule == "energy" else prices(windows, evidence)


def proven_bound(rule: str, fields: dict[str, Node], frame: Frame, duplication: bool) -> Bound:
    """The entry's value, if a schedule that ends one tick earlier is impossible."""
    grid = frame.grid
    if rule == "clauses":
        return clause_bound(frame, fields, duplication)
    jobs, value = fields["jobs"].names(grid.problem.job_index), grid.ticks(fields["value"])
    margins = frame.margins(fields, duplication)
    windows = job_windows(grid, jobs, margins.heads, margins.tails, value - 1)
    if rule == "cases":
        edges = frame.chosen_tails.edges if duplication else edges_among(grid, jobs)
        placed = refute(first_case(windows, edges), fields["proof"])
        return Bound(grid.time(value), partial(explain_cases, windows, [] if duplication else placed, margins))
    sides = shorter_schedule(rule, windows, value - 1, fields, weighting := margins.weightings.named(fields))
    if not sides.impossible:
        text, names = "the evidence does not rule out a shorter schedule", grid.problem.names(jobs[:20])
        raise Rejected(broken(rule, text, sides.need * sides.unit, ">", sides.have * sides.unit, names))
    return Bound(grid.time(value), partial(explain, rule, windows, value, margins, weighting))


def proven_bounds(node: Node, problem: Problem, duplication: bool, version: int) -> list[Bound]:
    """The lower bound of each entry, in a certificate of the given version."""
    frames: dict[str, Frame] = {}
    bounds, keys = [], KEYS | KEYS_SINCE_2 if version > 1 else KEYS
    for item in node.items(empty=True):
        if (rule := item.rule(keys)) == "lp-dual":
            bounds.append(dual_bound(item, problem))
            continue
        key = "pools" if version > 1 and "pools" in item.members() else "speeds"
        optional = OPTIONAL_KEYS[version] + " weighting" * (version > 2 and rule in ("energy", "prices"))
        fields = item.fields(f"rule value {key} jobs heads {keys[rule]}", optional)
        if (partition := _spelled(fields[key], key)) not in frames:
            frames[partition] = Frame(fields, problem)
        bounds.append(proven_bound(rule, fields, frames[partition], duplication))
    return bounds


def _spelled(node: Node, key: str) -> str:
    if key == "speeds":
        return " ".join(speed.spelling() for speed in node.items())
    return repr([[name.text() for name in pool.items()] for pool in node.items()])
