"""The sentence on what binds a bound. It is a claim too: each of its figures holds for every schedule."""

from collections.abc import Sequence

from ..numerals import rounded
from .grid import Grid
from .lags import Lag
from .stretch import stretch
from .windows import Windows, energy, overruns

IN_WINDOWS = "between their earliest starts and latest ends"
Reason = tuple[str, tuple[str, ...]]  # a sentence, and the jobs concerned


def explain(rule: str, windows: Windows, value: int, lags: Sequence[Lag]) -> Reason:
    """Why no schedule ends before `value` ticks, by a rule that holds on these windows."""
    grid, jobs = windows.grid, windows.jobs
    if rule == "prices":
        text = f"in less time, {_who(grid, jobs)} would overbook the machines {IN_WINDOWS}"
    elif rule == "critical":
        windows = windows.only(max((overrun, place) for place, overrun in enumerate(overruns(windows)))[1])
        related = set().union(*_relatives(grid, windows.jobs[0]), windows.jobs)
        text, jobs = _timeline(rule, windows, value), [job for job in jobs if job in related]
    else:
        text = _timeline(rule, windows, value)
    return text + _largest_lag(grid, lags), grid.problem.names(jobs)


def explain_cases(windows: Windows, placed: Sequence[int], lags: Sequence[Lag]) -> Reason:
    """The same for a proof by cases. `placed` has the jobs that it split on, if each job runs once."""
    grid, jobs = windows.grid, windows.jobs
    text = f"in less time, {_who(grid, jobs)} and their transfers would not fit {IN_WINDOWS}"
    return text + (_fork_and_join(grid, placed) or _largest_lag(grid, lags)), grid.problem.names(jobs)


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


def _timeline(rule: str, windows: Windows, value: int) -> str:
    """The jobs' least head, the time that they need, and their least tail.

    These add up to the bound only if the rule still holds when every pool has the widest window. Otherwise the pools
    that open first are not those that close last, and the bound cannot be split into three parts.
    """
    grid, count = windows.grid, len(windows.jobs)
    first, last = min(min(lane.opens) for lane in windows.lanes), max(max(lane.closes) for lane in windows.lanes)
    widest = windows._replace(lanes=[lane._replace(opens=[first], closes=[last]) for lane in windows.lanes])
    adds_up = last + 1 >= first and (overruns(widest)[0] > 0 if rule == "critical" else energy(widest).impossible)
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
