"""The sentence on what binds a bound. It is a claim too: each of its figures holds for every schedule."""

from collections.abc import Iterable, Sequence

from ..numerals import rounded
from .frame import Margins
from .grid import Grid
from .lags import Lag
from .stretch import stretch
from .weightings import Weighting
from .windows import Windows, energy, overruns

IN_WINDOWS = "between their earliest starts and latest ends"
Reason = tuple[str, tuple[str, ...]]  # a sentence, and the jobs concerned


def explain(rule: str, windows: Windows, value: int, margins: Margins, weighting: Weighting | None) -> Reason:
    """Why no schedule ends before `value` ticks, by a rule that holds on these windows."""
    grid, jobs = windows.grid, windows.jobs
    if rule == "prices":
        booked = "a capacity" if weighting else "the machines"
        text = f"in less time, {_who(grid, jobs)} would overbook {booked} {IN_WINDOWS}"
    elif rule == "critical":
        windows = windows.only(max((overrun, place) for place, overrun in enumerate(overruns(windows)))[1])
        related = set().union(*_relatives(grid, windows.jobs[0]), windows.jobs)
        text, jobs = _timeline(rule, windows, value), [job for job in jobs if job in related]
    else:
        text = _timeline(rule, windows, value, weighting)
    text += _largest_lag(grid, margins.lags)
    text += f"; what binds is {_capacities(weighting.resources)}" if weighting else counted(margins.weightings.used)
    return text, grid.problem.names(jobs)


def counted(resources: Iterable[str]) -> str:
    """A remark on the resources that some steps of a proof rest on, if there are any."""
    return f"; the proof counts {_capacities(names)}" if (names := list(resources)) else ""


def _capacities(resources: Sequence[str]) -> str:
    return f"the capacity of {' and of '.join(resources)}"


def explain_cases(windows: Windows, placed: Sequence[int], margins: Margins) -> Reason:
    """The same for a proof by cases. `placed` has the jobs that it split on, if each job runs once."""
    grid, jobs = windows.grid, windows.jobs
    transfers = "" if grid.problem.has_free_transfers else " and their transfers"
    text = f"in less time, {_who(grid, jobs)}{transfers} would not fit {IN_WINDOWS}"
    text += _fork_and_join(grid, placed) or _largest_lag(grid, margins.lags)
    return text + counted(margins.weightings.used), grid.problem.names(jobs)


def _who(grid: Grid, jobs: Sequence[int]) -> str:
    return grid.problem.jobs[jobs[0]] if len(jobs) == 1 else f"{len(jobs)} jobs"


def _relatives(grid: Grid, job: int) -> tuple[set[int], set[int]]:
    """A job's ancestors, and its descendants."""
    graph = grid.graph
    return set(graph.ancestors(job, graph.rank, 0)), set(graph.reversed().ancestors(job, graph.rank, 0))


def _fork_and_join(grid: Grid, placed: Sequence[int]) -> str:
    """What lies between the last of some jobs and the first of its ancestors among them, if that is a few jobs."""
    if not placed:
        return ""
    before = _relatives(grid, join := max(placed, key=grid.graph.rank.__getitem__))[0]
    fork = min(before.intersection(placed), key=grid.graph.rank.__getitem__, default=join)
    if len(between := before & _relatives(grid, fork)[1]) < 2:
        return ""
    (first, last), times = grid.problem.names([fork, join]), stretch(grid, fork, join, between)
    length, travel = (rounded(ticks * grid.tick, up=False, digits=4) for ticks in times)
    share = f", of which {travel} is travel" if times.travel else ""
    return f"; between {first} and {last}, {len(between)} jobs need {length}{share}"


def _largest_lag(grid: Grid, lags: Sequence[Lag]) -> str:
    """The fork and the join of the lag that gained most."""
    own = [lag for lag in lags if len(lag.placed) > 1]
    return _fork_and_join(grid, max(own, key=lambda lag: lag.gain).placed) if own else ""


def _timeline(rule: str, windows: Windows, value: int, weighting: Weighting | None = None) -> str:
    """The jobs' least head, the time that they need, and their least tail.

    These add up to the bound only if the rule still holds when every pool has the widest window. Otherwise the pools
    that open first are not those that close last, and the bound cannot be split into three parts.
    """
    grid, count = windows.grid, len(windows.jobs)
    first, last = windows.extent
    widest = windows._replace(lanes=[lane._replace(opens=[first], closes=[last]) for lane in windows.lanes])
    adds_up = last + 1 >= first and (
        overruns(widest)[0] > 0 if rule == "critical" else weighting is not None or energy(widest).impossible
    )
    start, span, rest, end = (
        rounded(grid.time(ticks), up=False) for ticks in (first, last + 1 - first, value - last - 1, value)
    )
    who, need, they = (
        (grid.problem.jobs[windows.jobs[0]], "needs", "it") if count == 1 else (f"{count} jobs", "need", "they")
    )
    if adds_up:
        then = f", then others need {rest}" if value > last + 1 else ""
        return f"{who} cannot start before {start} and {need} {span} more{then}"
    return f"{who} cannot start before {start}, and {they} and the jobs that follow last until {end} or later"
