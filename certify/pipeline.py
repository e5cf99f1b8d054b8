"""From an instance to a certificate."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from dagcert.certify.bounds.prover import Prover
from dagcert.certify.closing import close_gap
from dagcert.certify.documents import Document, Proof, exact, instance_document, schedule_document
from dagcert.certify.paper.evidence import PaperResult, paper_result
from dagcert.certify.progress import Progress
from dagcert.solver.budget import Budget
from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.threads import ThreadPool

CUT_SHORT = "the search was stopped early; this is the best schedule and bound found until then"


@dataclass(frozen=True)
class Solved:
    """A schedule, its certificate, which nobody has checked yet, and remarks for the user.

    `proof` is the best lower bound without clauses, and `clauses` a better one with them. `spares` are weaker ones,
    in case the checker rejects those.
    """

    schedule: Schedule
    certificate: Document
    proof: Proof | None = None
    notes: tuple[str, ...] = ()
    clauses: Proof | None = None
    spares: tuple[Proof, ...] = ()

    @property
    def proofs(self) -> list[Proof]:
        """The best bound and the one to fall back on, fit for the "bounds" of any certificate on the instance."""
        return [proof for proof in (self.proof, self.clauses) if proof]


def certificate_for(instance: Instance, schedule: Schedule, proofs: Sequence[Proof], duplication: bool) -> Document:
    """A certificate without a theorem section."""
    return {
        "format": f"dagcert-certificate/{max([instance.version, *(proof.version for proof in proofs)])}",
        "makespan": exact(instance.makespan(schedule)),
        "lower_bound": exact(max((proof.value for proof in proofs), default=0)),
        "duplication": duplication,
        "instance": instance_document(instance),
        "schedule": schedule_document(instance, schedule),
        "bounds": [proof.evidence for proof in proofs],
    }


def solve_instance(
    instance: Instance,
    budget: Budget,
    *,
    algorithm: str = "best",
    duplication: bool = True,
    seed: int = 0,
    theorem: bool = True,
) -> Solved:
    """Schedule an instance and assemble the evidence. Without `theorem`, the paper's pipeline is not run."""
    if not any(instance.sizes) and instance.uses_only("kinds", "hosts", "links"):
        schedule = tuple(Copy(job, 0, Fraction(0)) for job in instance.order)
        return Solved(schedule, certificate_for(instance, schedule, [], duplication))
    paper: PaperResult | None = None
    if algorithm == "paper":
        paper = paper_result(instance, budget, duplication)
        budget.report("lower bound")
        prover = Prover(instance, duplication).raise_heads(budget, priced=False)
        schedule, clauses, notes = paper.schedule, None, paper.notes
    else:
        budget = budget.share(1)  # the time that is set aside is this solve's own
        with contextlib.closing(ThreadPool(budget)) as threads:
            close_gap(progress := Progress(instance, duplication, seed, theorem, threads))
        paper, prover, schedule, clauses = (
            progress.paper,
            progress.prover,
            progress.incumbent.schedule,
            progress.clauses,
        )
        notes = (*(paper.notes if paper else ()), *sorted(progress.notes))
    if paper and paper.dual.value >= prover.proof.value:
        prover.proof = prover.older_proof  # no newer evidence is needed
    proof = max(prover.proof, paper.dual, key=lambda candidate: candidate.value) if paper else prover.proof
    clauses = clauses if clauses and clauses.value > proof.value else None
    bound = (clauses or proof).value
    proofs = [own for own in (prover.proof, clauses) if own and own.value]
    certificate = certificate_for(instance, schedule, proofs, duplication)
    if paper:
        certificate |= {"lower_bound": exact(bound), "theorem": paper.theorem}
    if budget.over and instance.makespan(schedule) > bound:
        notes = (*notes, CUT_SHORT)
    return Solved(schedule, certificate, proof if proof.value else None, notes, clauses, tuple(prover.spares))
