"""The sentence on what binds a bound. It is a claim too: each of its figures holds for every schedule."""

from collections.abc import Sequence

from ..numerals import rounded
from .frame import Table
from .grid import Grid
from .lags import Lag
from .windows import Windows, energy, overruns

IN_WINDOWS = "between their earliest starts and latest ends"
Reason = tuple[str, tuple[str, ...]]  # a sentence, and the jobs concerned


def explain(rule: str, windows: Windows, value: int, heads: Table, lags: Sequence[Lag]) -> Reason:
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
    return text + _largest_lag(windows, heads, lags), grid.problem.names(jobs)


def explain_cases(windows: Windows, placed: Sequence[int], heads: Table, lags: Sequence[Lag]) -> Reason:
    """The same for a proof by cases, which split on the jobs `placed`."""
    grid, jobs = windows.grid, windows.jobs
    first, last = (pick(jobs, key=grid.graph.rank.__getitem__) for pick in (min, max))
    if len(inner := _between(grid, first, last, jobs)) == len(jobs) - 2 > 1 and {first, last} & set(placed):
        ends = windows.only(jobs.index(first)).lanes, windows.only(jobs.index(last)).lanes
        opens = min(lane.opens[0] + grid.durations[lane.pool][first] for lane in ends[0])
        closes = max(lane.closes[0] - grid.durations[lane.pool][last] for lane in ends[1]) + 1
        fork, join = grid.problem.names([first, last])
        left = rounded(grid.time(max(0, closes - opens)), up=True)
        text = f"in less time, under {left} is left between {fork} and {join}, "
        text += f"too little for {len(inner)} jobs and their transfers"
    else:
        text = f"in less time, {_who(grid, jobs)} and their transfers would not fit {IN_WINDOWS}"
    return text + _largest_lag(windows, heads, lags), grid.problem.names(jobs)


def _who(grid: Grid, jobs: Sequence[int]) -> str:
    return grid.problem.jobs[jobs[0]] if len(jobs) == 1 else f"{len(jobs)} jobs"


def _relatives(grid: Grid, job: int) -> tuple[set[int], set[int]]:
    """A job's ancestors, and its descendants."""
    graph = grid.graph
    return set(graph.ancestors(job, graph.rank, 0)), set(graph.reversed().ancestors(job, graph.rank, 0))


def _between(grid: Grid, first: int, last: int, jobs: Sequence[int]) -> set[int]:
    return _relatives(grid, first)[1].intersection(_relatives(grid, last)[0], jobs)


def _largest_lag(windows: Windows, heads: Table, lags: Sequence[Lag]) -> str:
    """Of the lags that lead to the bound's jobs, the one that gained most: from the first job it placed to its own."""
    grid, graph = windows.grid, windows.grid.graph
    leading = set(windows.jobs)
    for job in reversed(graph.order):
        leading.update(graph.predecessors[job] if job in leading else ())
    if not (own := [lag for lag in lags if lag.placed[0] in leading and lag.gain > 0]):
        return ""
    _, jobs, (join, *placed) = max(own, key=lambda lag: lag.gain)
    fork = min(placed or jobs, key=graph.rank.__getitem__)
    if len(inner := _between(grid, fork, join, graph.order)) < 2:
        return ""
    first, last = grid.problem.names([fork, join])
    start = rounded(grid.time(min(starts[join] for starts in heads)), up=False)
    return f"; between {first} and {last} lie {len(inner)} jobs and their transfers, and {last} waits until {start}"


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
