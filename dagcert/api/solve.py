"""`dagcert.solve`: from an instance to a checked result."""

import math
import numbers
import os
import time
from collections.abc import Callable, Sequence
from typing import Literal, get_args

from dagcert.api.load import GraphSource, load
from dagcert.certify.documents import Document, Proof, dumps
from dagcert.certify.verifying import is_over_the_meter, verified
from dagcert.errors import InputError, InternalError
from dagcert.formats.text.numbers import read_count
from dagcert.results import Result, placements
from dagcert.solver.budget import EFFORTS, THREADS_VARIABLE, Budget, Deadline, available_cores
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.paper.scope import outside_the_paper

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
    theorem: bool = True,
    threads: int | None = None,
    progress: Callable[[str], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Schedule an instance, prove a lower bound, and have the checker verify both.

    The same arguments give the same result, unless the search is cut short: after `time_limit` seconds, or once
    `stop()` is true. The best schedule and bound so far are then certified. `progress` is told of each stage.
    Without `theorem`, the paper's section is left out. `threads` changes only the time that it all takes.

    >>> import dagcert
    >>> graph = dagcert.generate("fft", width=2, machines=2, delay=1)
    >>> result = dagcert.solve(graph)
    >>> print(result.makespan, result.lower_bound, result.verdict.gap)
    3 3 optimal
    """
    from dagcert.certify.pipeline import solve_instance  # the solver's libraries are slow to load

    if algorithm not in get_args(Algorithm):
        raise InputError(f"the algorithm is {algorithm!r}; choose one of {', '.join(get_args(Algorithm))}")
    if algorithm == "paper" and not theorem:
        raise InputError("--no-theorem leaves out the algorithm that --algorithm paper asks for; drop one of the two")
    budget = make_budget(effort, time_limit, progress, stop, threads)
    instance = load(instance)
    if algorithm == "paper" and (reason := outside_the_paper(instance)):
        raise InputError(f"--algorithm paper does not apply: {reason}; use --algorithm best, which is the default")
    solved = solve_instance(instance, budget, algorithm=algorithm, duplication=duplication, seed=seed, theorem=theorem)
    budget.report("checking the certificate")
    schedule, text, notes, spares = solved.schedule, dumps(solved.certificate), solved.notes, solved.spares
    del solved  # the checker needs the memory
    return checked_result(instance, schedule, text, notes, spares)


def make_budget(
    effort: Effort,
    time_limit: float | None,
    progress: Callable[[str], None] | None,
    stop: Callable[[], bool] | None,
    threads: int | None = None,
) -> Budget:
    """The budget for the API's arguments. The time limit counts from now."""
    if effort not in EFFORTS:
        raise InputError(f"the effort is {effort!r}; choose one of {', '.join(EFFORTS)}")
    seconds = math.inf if time_limit is None else time_limit
    if not seconds >= 0:
        raise InputError(f"the time limit is {time_limit}; give a number of seconds, 0 or more")
    deadline, report = Deadline(time.monotonic() + seconds), progress or (lambda _: None)
    return Budget(EFFORTS[effort], deadline, stop or (lambda: False), report, _thread_count(threads))


def _thread_count(threads: int | None) -> int:
    what, stated = "the number of threads", threads
    if stated is None:
        if not (text := os.environ.get(THREADS_VARIABLE, "").strip()):
            return available_cores()
        what, stated = THREADS_VARIABLE, read_count(text, THREADS_VARIABLE)
    if not isinstance(stated, numbers.Integral) or stated < 1:
        raise InputError(f"{what} is {stated!r}; give a whole number, 1 or more")
    return int(stated)


def certified(instance: Instance, schedule: Schedule, budget: Budget, duplication: bool, sections: Document) -> Result:
    """A given schedule with the solver's lower bound and further sections, as the checker accepts it."""
    from dagcert.certify.pipeline import certificate_for, solve_instance

    solved = solve_instance(instance, budget, duplication=duplication, theorem=False)
    budget.report("checking the certificate")
    certificate = certificate_for(instance, schedule, solved.proofs, duplication)
    return checked_result(instance, schedule, certificate | sections, solved.notes, solved.spares)


def checked_result(
    instance: Instance,
    schedule: Schedule,
    certificate: Document | str,
    notes: tuple[str, ...] = (),
    spares: Sequence[Proof] = (),
    *,
    strict: bool = False,
) -> Result:
    """The checker's figures for a certificate of our own. `spares` and `strict` are those of `verified`."""
    text, verdict, omissions = verified(instance, certificate, spares, strict=strict)
    if is_over_the_meter(verdict):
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
