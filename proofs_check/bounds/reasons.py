"""The sentence on what binds a bound. It is a claim too: each of its figures holds for every schedule."""

from collections.abc import Sequence

from ..numerals import rounded
from .windows import Windows, energy, overruns


def explain(rule: str, windows: Windows, value: int) -> tuple[str, tuple[str, ...]]:
    """Why no schedule ends before `value` ticks, by a rule that holds on these windows; and the jobs concerned."""
    problem, jobs = windows.grid.problem, windows.jobs
    if rule == "prices":
        who = problem.jobs[jobs[0]] if len(jobs) == 1 else f"{len(jobs)} jobs"
        text = f"in less time, {who} would overbook the machines between their earliest starts and latest ends"
        return text, problem.names(jobs)
    if rule == "critical":
        windows = windows.only(max((overrun, place) for place, overrun in enumerate(overruns(windows)))[1])
        jobs = _on_paths_through(windows.jobs[0], windows, jobs)
    return _timeline(rule, windows, value), problem.names(jobs)


def _on_paths_through(job: int, windows: Windows, listed: Sequence[int]) -> list[int]:
    """Those of the listed jobs that can matter to this one: itself, its ancestors and its descendants."""
    graph = windows.grid.problem.graph
    related = {job, *graph.ancestors(job, graph.rank, 0), *graph.reversed().ancestors(job, graph.rank, 0)}
    return [other for other in listed if other in related]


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
