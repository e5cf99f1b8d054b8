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
from dagcert.solver.timing import in_time_order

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


def _for_all_schedules(proof: Proof) -> Proof:
    """A bound on schedules without duplication, as it stands for all schedules where no transfer costs anything.

    That takes version 3, unless the bound needs no more than the tails of paths, which hold with duplication anyway.
    """
    evidence = {key: value for key, value in proof.evidence.items() if key != "tails" or value}
    if proof.version == 1 and "tails" not in evidence:
        return proof._replace(evidence=evidence)
    return proof._replace(version=3)


def solve_instance(
    instance: Instance,
    budget: Budget,
    *,
    algorithm: str = "best",
    duplication: bool = True,
    seed: int = 0,
    theorem: bool = True,
    known: Schedule = (),
) -> Solved:
    """Schedule an instance and assemble the evidence. Without `theorem`, the paper's pipeline is not run.

    The search gives nothing longer than `known`, a valid schedule, and stops once the bound meets that.
    """
    if not any(instance.sizes) and instance.uses_only("kinds", "hosts", "links"):
        schedule = tuple(Copy(job, 0, Fraction(0)) for job in instance.order)
        return Solved(schedule, certificate_for(instance, schedule, [], duplication))
    paper: PaperResult | None = None
    if algorithm == "paper":
        paper = paper_result(instance, budget, duplication)
        budget.report("lower bound")
        prover = Prover(instance, copies_help := duplication).raise_heads(budget, priced=False)
        schedule, clauses, notes = paper.schedule, None, paper.notes
    else:
        budget = budget.share(1)  # the time that is set aside is this solve's own
        with contextlib.closing(ThreadPool(budget)) as threads:
            progress = Progress(instance, duplication, seed, theorem, threads)
            if known:
                progress.incumbent.consider_sequence(in_time_order(instance, known))
            close_gap(progress)
        paper, prover, clauses, copies_help = progress.paper, progress.prover, progress.clauses, progress.copies_help
        schedule, notes = progress.incumbent.schedule, (*(paper.notes if paper else ()), *sorted(progress.notes))
    # Where the dual is as good, no evidence of a newer format is needed.
    own = prover.older_proof if paper and paper.dual.value >= prover.proof.value else prover.proof
    spares = tuple(prover.spares)
    if duplication and not copies_help:
        own, clauses = _for_all_schedules(own), clauses and _for_all_schedules(clauses)
        spares = tuple(map(_for_all_schedules, spares))
    proof = max(own, paper.dual, key=lambda candidate: candidate.value) if paper else own
    clauses = clauses if clauses and clauses.value > proof.value else None
    bound = (clauses or proof).value
    certificate = certificate_for(
        instance, schedule, [each for each in (own, clauses) if each and each.value], duplication
    )
    if paper:
        certificate |= {"lower_bound": exact(bound), "theorem": paper.theorem}
    if budget.over and instance.makespan(schedule) > bound:
        notes = (*notes, CUT_SHORT)
    return Solved(schedule, certificate, proof if proof.value else None, notes, clauses, spares)
