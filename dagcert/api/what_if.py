"""What a change to a run would gain: a checked schedule and a checked bound for each of the usual changes.

Every search begins with the best schedule of the unchanged run, which stays valid, so no change comes out worse than
none. The unchanged run's bound is tried first: if the checker accepts it for the changed instance and it meets that
schedule, there is nothing to search for.

The jobs to halve are chosen in two steps. Some promising ones are named by what they add to a chain or a capacity.
Each of those then gets a first schedule and a first bound, and the five for which these fall furthest are solved.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import proofs_check
from dagcert.api.solve import checked_result
from dagcert.certify.audit.changes import (
    promising_jobs,
    with_half_the_job,
    with_twice_the_cores,
    with_twice_the_resource,
)
from dagcert.certify.audit.waits import last_chain
from dagcert.certify.documents import Proof
from dagcert.certify.pipeline import Solved, certificate_for, solve_instance
from dagcert.results import Result, WhatIf
from dagcert.solver.budget import EFFORTS, Budget
from dagcert.solver.model import Instance, Schedule

HALVED = 5  # jobs
MOST_TRIED, JOBS_IN_ALL_TRIES = 25, 6000  # promising jobs that get a first answer; fewer in a large graph
SMALL, LARGE = 30, 400  # jobs


def weigh_changes(unchanged: Result, best: Schedule, proofs: list[Proof], budget: Budget) -> tuple[WhatIf, ...]:
    """A row for each change, the largest gain first. `best` and `proofs` are those of the unchanged instance."""
    graph, duplication = unchanged.instance, bool(unchanged.verdict.duplication)
    budget.report("what if: choosing the jobs")
    row = partial(WhatIf, unchanged_makespan=graph.makespan(best), unchanged_bound=unchanged.lower_bound)
    changes = [
        (partial(row, cores=2 * len(graph.machines)), with_twice_the_cores(graph)),
        *((partial(row, resource=name), with_twice_the_resource(graph, name)) for name in graph.resources),
        *(
            (partial(row, job=graph.jobs[job]), with_half_the_job(graph, job))
            for job in _jobs_that_matter(unchanged, best, budget.share(0.25))
        ),
    ]
    rows, effort = [], _effort(budget.effort, len(graph.jobs))
    for done, (make_row, changed) in enumerate(changes):
        budget.report(f"what if: change {done + 1} of {len(changes)}")
        share = replace(budget.share(1 / (len(changes) - done)), effort=effort, report=lambda _: None)
        result = _solved(changed, best, proofs, duplication, share)
        rows.append(make_row(replace(result, unit=unchanged.unit, complete=unchanged.complete)))
    return tuple(sorted(rows, key=lambda own: (own.makespan, own.lower_bound)))


def _effort(effort: float, jobs: int) -> float:
    """All of it for each change to a small graph, a tenth for a larger one, and ever less for a large one."""
    if jobs <= SMALL:
        return effort
    return max(effort / 10, EFFORTS["quick"]) * min(1, LARGE / jobs)


def _jobs_that_matter(unchanged: Result, best: Schedule, budget: Budget) -> list[int]:
    graph = unchanged.instance
    suspects = [[step.job for step in last_chain(graph, best)], unchanged.verdict.binding_jobs]
    jobs = promising_jobs(graph, suspects, max(HALVED, min(MOST_TRIED, JOBS_IN_ALL_TRIES // len(graph.jobs))))
    if len(jobs) <= HALVED:
        return jobs
    at_once = Budget(effort=0, stop=lambda: True)
    duplication = bool(unchanged.verdict.duplication)
    guesses: dict[int, Fraction] = {}
    for job in jobs:
        if budget.over:
            break
        changed = with_half_the_job(graph, job)
        first = solve_instance(changed, at_once, duplication=duplication, theorem=False, known=best)
        guesses[job] = changed.makespan(first.schedule) + _bound(first)
    return [*sorted(guesses, key=guesses.__getitem__), *jobs[len(guesses) :]][:HALVED]


def _bound(solved: Solved) -> Fraction:
    return max((proof.value for proof in solved.proofs), default=Fraction(0))


def _solved(changed: Instance, best: Schedule, proofs: list[Proof], duplication: bool, budget: Budget) -> Result:
    certificate = certificate_for(changed, best, proofs, duplication)
    inherited = proofs_check.check(certificate).lower_bound or 0  # a rejected certificate has none
    if inherited == changed.makespan(best):
        return checked_result(changed, best, certificate)
    solved = solve_instance(changed, budget, duplication=duplication, theorem=False, known=best)
    better = proofs if inherited > _bound(solved) else solved.proofs
    certificate = certificate_for(changed, solved.schedule, better, duplication)
    return checked_result(changed, solved.schedule, certificate, solved.notes, solved.spares)
