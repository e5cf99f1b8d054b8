"""Closing the gap between a schedule and a bound, from both sides.

`STAGES`, at the end of this file, has the order. The cheap stages come first, since they often close the gap, and then
searches and provers take turns. Each stage reads the shared `Progress`, and may shorten its incumbent or raise its
bound. A further search or prover is one more function in that list.
"""

import math
import time
from dataclasses import replace
from fractions import Fraction

from dagcert.certify.exact.stage import formula_size
from dagcert.certify.paper.evidence import paper_result
from dagcert.certify.progress import Progress
from dagcert.solver.budget import EFFORTS
from dagcert.solver.paper.cbc import NoCbc
from dagcert.solver.paper.scope import outside_the_paper

SMALL = 1500  # rules in the formula; up to this many, the SAT solver comes before the compiled search
LARGE = 20_000  # jobs; beyond, the first schedule is made only if it may be needed
FINISHING = 4.0  # timing, writing and checking a result take about so many times as long as the first answer
NEGLIGIBLE_BEFORE = (0.0, 0.0, 0.001, 0.003, 0.006)  # up to normal effort, a smaller gap is not worth that round
LISTED, ANNEALED, FINISHED = 1, 2, len(NEGLIGIBLE_BEFORE)  # numbers of rounds


def _is_small(progress: Progress) -> bool:
    most = SMALL * min(1, progress.budget.effort / EFFORTS["quick"])
    return formula_size(progress.instance, progress.copies_help) <= most


def _is_limited(progress: Progress) -> bool:
    return math.isfinite(progress.budget.seconds_left)


def _follow_search(progress: Progress, rounds: int) -> None:
    progress.search.follow(rounds, lambda number: progress.enough(NEGLIGIBLE_BEFORE[number]))


def first_answer(progress: Progress) -> None:
    """A plain list schedule, and the bound of paths and loads. A large graph starts its search at once instead."""
    progress.budget.report("first schedule")
    began = time.monotonic()
    if len(progress.instance.jobs) <= LARGE or _is_limited(progress):
        progress.search.first_schedule()
    else:
        progress.search.may_load.set()
        progress.search.start(Fraction(0))
    assert progress.prover  # made here, so that its time counts
    progress.finishing += FINISHING * (time.monotonic() - began)


def clauses_for_small_instances(progress: Progress) -> None:
    """The SAT solver closes most of these before numba has even loaded."""
    if progress.is_open and _is_small(progress):
        progress.prover.raise_heads(progress.budget.share(0.4), priced=False)
        progress.open_exact(replace(progress.budget, effort=max(1, progress.budget.effort))).approach()
        progress.close_exact()


def start_search(progress: Progress) -> None:
    """From here on a free thread searches, and later stages take its results."""
    if progress.incumbent.schedule and progress.is_open:
        progress.search.start(progress.bound)


def quick_heads(progress: Progress) -> None:
    """Under a time limit the full pass may not get to its end. Checking these takes as long as finding them."""
    if progress.is_open and _is_limited(progress) and not _is_small(progress):
        budget, began = progress.budget, time.monotonic()
        progress.prover.raise_heads(replace(budget, effort=min(budget.effort, EFFORTS["quick"])), priced=False)
        progress.finishing += time.monotonic() - began


def list_schedules(progress: Progress) -> None:
    """These are mostly Python, so working beside them would gain nothing, unlike beside the annealing."""
    progress.search.may_load.set()
    if progress.incumbent.schedule:
        _follow_search(progress, LISTED)


def papers_algorithm(progress: Progress) -> None:
    """The reference schedule and the theorem section."""
    if progress.wants_theorem and not outside_the_paper(progress.instance):
        try:
            progress.paper = paper_result(progress.instance, progress.budget.share(0.3), progress.duplication)
        except NoCbc as missing:
            progress.notes.add(f"the paper's section is left out: {missing.reason}")


def heads_and_tails(progress: Progress) -> None:
    """Clusters, windows and prices, job by job."""
    if progress.is_open:
        with progress.compiling("lower bound from heads"):
            progress.prover.raise_heads(progress.budget.share(0.3))


def first_annealing(progress: Progress) -> None:
    """The schedule must be no longer than the paper's, so that the theorem holds for it."""
    _follow_search(progress, ANNEALED)
    if progress.paper:
        progress.incumbent.consider(progress.paper.schedule)


def prices_and_cases(progress: Progress) -> None:
    """The rules for the whole schedule, which aim at the makespan that is known by now."""
    if progress.is_open:
        with progress.compiling("lower bound from prices"):
            progress.prover.tighten(progress.incumbent.makespan, progress.budget.share(0.4))


def first_clauses(progress: Progress) -> None:
    """A small part of the SAT solver's work. If that leaves a gap, it keeps what it has learnt for `last_clauses`."""
    if progress.is_open and progress.may_be_closed:
        (exact := progress.open_exact(progress.budget)).glance()
        if progress.instance.makespan(exact.schedule) <= exact.bound:
            progress.close_exact()


def last_annealing(progress: Progress) -> None:
    """The remaining rounds."""
    _follow_search(progress, FINISHED)


def last_tick(progress: Progress) -> None:
    """Try to close a gap that is too narrow for a bisection to have seen."""
    if progress.is_open:
        with progress.compiling("lower bound, last try"):
            progress.prover.confirm(progress.incumbent.makespan, progress.budget)


def last_clauses(progress: Progress) -> None:
    """The rest of the SAT solver's work."""
    if progress.exact:
        progress.exact.finish(progress.incumbent.schedule)
        progress.close_exact()


STAGES = (
    first_answer,
    clauses_for_small_instances,
    start_search,
    quick_heads,
    list_schedules,
    papers_algorithm,
    heads_and_tails,
    first_annealing,
    prices_and_cases,
    first_clauses,
    last_annealing,
    last_tick,
    last_clauses,
)


def close_gap(progress: Progress) -> None:
    """Run the stages in turn."""
    try:
        for stage in STAGES:
            stage(progress)
            progress.keep_time_to_finish()
    finally:
        progress.search.close()
        if progress.exact:
            progress.exact.close()
