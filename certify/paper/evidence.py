"""The paper's pipeline with its evidence."""

from typing import NamedTuple

from dagcert.certify.documents import Document, Proof
from dagcert.certify.paper.dual import dual_proof
from dagcert.certify.paper.sections import conversion_section, theorem_section
from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.paper.conversion import convert
from dagcert.solver.paper.run import run_paper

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
