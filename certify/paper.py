"""The paper's pipeline with its evidence."""

from typing import NamedTuple

from certify.documents import Document
from certify.dual import Proof, dual_proof
from certify.theorem import conversion_section, theorem_section
from solver.budget import Budget
from solver.conversion import convert
from solver.model import Instance, Schedule
from solver.paper import run_paper

LP_OPEN = (
    "the linear program was not solved to the end {}, so the reference schedule comes from the best feasible point "
    "so far; every claim still holds"
)


class PaperResult(NamedTuple):
    """A schedule with the paper's guarantee. `theorem` may go into the certificate of any that is no longer."""

    schedule: Schedule
    dual: Proof
    theorem: Document
    notes: tuple[str, ...]


def paper_result(instance: Instance, budget: Budget, duplication: bool) -> PaperResult:
    """Run the paper's algorithm on an instance with at least one positive size, and Theorem 3 if duplication is off."""
    run = run_paper(instance, budget)
    cause = "before the run was stopped" if budget.stop() else "within its budget"
    dual = dual_proof(instance, run.relaxation, run.dual_delay)
    schedule, theorem = run.schedule, theorem_section(run, dual)
    if not duplication:
        budget.report("removing duplication")
        conversion = convert(instance, run.schedule, run.delay)
        schedule, theorem["conversion"] = conversion.schedule, conversion_section(instance, conversion)
    return PaperResult(schedule, dual, theorem, () if run.lp_closed else (LP_OPEN.format(cause),))
