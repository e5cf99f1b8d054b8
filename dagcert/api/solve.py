"""`dagcert.solve`: from an instance to a checked result."""

import math
import time
from collections.abc import Callable
from typing import Literal, get_args

from dagcert.api.load import GraphSource, load
from dagcert.certify.documents import Document
from dagcert.certify.verifying import verified
from dagcert.errors import InputError, InternalError
from dagcert.results import Result, outside_the_paper, placements
from dagcert.solver.budget import EFFORTS, Budget
from dagcert.solver.model import Instance, Schedule

Algorithm = Literal["best", "paper"]
Effort = Literal["quick", "normal", "thorough"]


def solve(
    instance: GraphSource,
    *,
    algorithm: Algorithm = "best",
    effort: Effort = "normal",
    time_limit: float | None = None,
    duplication: bool = True,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Schedule an instance, prove a lower bound, and have the checker verify both.

    The same arguments give the same result, unless the search is cut short: after `time_limit` seconds, or once
    `stop()` is true. The best schedule and bound so far are then certified. `progress` is told of each stage.
    """
    from dagcert.certify.pipeline import solve_instance  # the solver's libraries are slow to load

    if algorithm not in get_args(Algorithm):
        raise InputError(f"the algorithm is {algorithm!r}; choose one of {', '.join(get_args(Algorithm))}")
    budget = make_budget(effort, time_limit, progress, stop)
    instance = load(instance)
    if algorithm == "paper" and (reason := outside_the_paper(instance)):
        raise InputError(f"--algorithm paper does not apply: {reason}; use --algorithm best, which is the default")
    solved = solve_instance(instance, budget, algorithm=algorithm, duplication=duplication, seed=seed)
    budget.report("checking the certificate")
    return checked_result(instance, solved.schedule, solved.certificate, solved.notes)


def make_budget(
    effort: Effort, time_limit: float | None, progress: Callable[[str], None] | None, stop: Callable[[], bool] | None
) -> Budget:
    """The budget for the API's arguments. The time limit counts from now."""
    if effort not in EFFORTS:
        raise InputError(f"the effort is {effort!r}; choose one of {', '.join(EFFORTS)}")
    seconds = math.inf if time_limit is None else time_limit
    if not seconds >= 0:
        raise InputError(f"the time limit is {time_limit}; give a number of seconds, 0 or more")
    return Budget(EFFORTS[effort], time.monotonic() + seconds, stop or (lambda: False), progress or (lambda _: None))


def checked_result(
    instance: Instance, schedule: Schedule, certificate: Document, notes: tuple[str, ...] = ()
) -> Result:
    """The checker's figures for a certificate of our own, which must be true."""
    text, verdict, omissions = verified(instance, certificate)
    if verdict.steps > verdict.allowed_steps:
        raise InputError(
            "the schedule alone is over the checker's limit of work; give it fewer copies or shorter numbers"
        )
    if not verdict.ok or verdict.makespan is None or verdict.lower_bound is None:
        raise InternalError(f"the checker did not accept dagcert's own certificate: {verdict}")
    return Result(
        instance,
        verdict.makespan,
        verdict.lower_bound,
        notes + omissions,
        placements(instance, schedule),
        verdict,
        text,
    )
