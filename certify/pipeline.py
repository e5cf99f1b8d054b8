"""From an instance to a certificate."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Document, Proof, exact, instance_document, schedule_document
from dagcert.certify.exact.stage import ExactStage, has_hope
from dagcert.certify.paper.evidence import PaperResult, paper_result
from dagcert.solver.budget import Budget
from dagcert.solver.model import Copy, Instance, Schedule
from dagcert.solver.timing import Clock, earliest_schedule, in_time_order, without_useless_copies

PAPER_PAYS_UP_TO = 5000  # jobs, at quick effort; beyond, the LP is left far from solved, and its bound is weak
NEAR_ENOUGH = Fraction(101, 100)  # a ratio at which the search on such a graph ends
CUT_SHORT = "the search was stopped early; this is the best schedule and bound found until then"


@dataclass(frozen=True)
class Solved:
    """A schedule, its certificate, which nobody has checked yet, and remarks for the user.

    `proof` is the best lower bound without clauses, and `clauses` a better one with them.
    """

    schedule: Schedule
    certificate: Document
    proof: Proof | None = None
    notes: tuple[str, ...] = ()
    clauses: Proof | None = None

    @property
    def proofs(self) -> list[Proof]:
        """The best bound and the one to fall back on, fit for the "bounds" of any certificate on the instance."""
        return [proof for proof in (self.proof, self.clauses) if proof]


def certificate_for(instance: Instance, schedule: Schedule, proofs: Sequence[Proof], duplication: bool) -> Document:
    """A certificate without a theorem section."""
    return {
        "format": f"dagcert-certificate/{max([1 if instance.plain else 2, *(proof.version for proof in proofs)])}",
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
    """Schedule an instance and assemble the evidence.

    Without `theorem`, the paper's pipeline serves only for its bound and its schedule, and only where it may pay.
    """
    if not any(instance.sizes) and not instance.times:
        schedule = tuple(Copy(job, 0, Fraction(0)) for job in instance.order)
        return Solved(schedule, certificate_for(instance, schedule, [], duplication))
    paper = None
    brief = not theorem and len(instance.jobs) > PAPER_PAYS_UP_TO * max(1, 10 * budget.effort)
    if not brief and not instance.times:  # the paper needs every time to be size / speed
        paper = paper_result(instance, budget.share(0.3) if algorithm == "best" else budget, duplication)
    budget.report("lower bound")
    prover = Prover(instance, duplication, budget.share(0.4))
    schedule = paper.schedule if paper and algorithm == "paper" else _first_schedule(instance, paper)
    clauses, notes = None, paper.notes if paper and theorem else ()
    if algorithm == "best" and instance.makespan(schedule) > prover.proof.value:
        from dagcert.solver.compiled import warnings

        schedule, clauses = _search(instance, schedule, prover, duplication, seed, budget, brief)
        notes = (*notes, *warnings)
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
    return Solved(schedule, certificate, proof if proof.value else None, notes, clauses)


def _first_schedule(instance: Instance, paper: PaperResult | None) -> Schedule:
    """The shorter of each job on its fastest machine, and the paper's schedule without its waits and useless copies."""
    clock, machines = Clock(instance), instance.model_examples
    fastest = instance.speeds.index(max(instance.speeds))

    def best_machine(job: int) -> int:
        if job not in instance.times:
            return fastest
        return min((time, i) for i in machines if (time := instance.duration(job, i)) is not None)[1]

    sequences = [[(job, best_machine(job)) for job in instance.order]]
    if paper:
        sequences.append(without_useless_copies(clock, in_time_order(instance, paper.schedule)))
    return min((earliest_schedule(clock, sequence) for sequence in sequences), key=instance.makespan)


def _search(
    instance: Instance, start: Schedule, prover: Prover, duplication: bool, seed: int, budget: Budget, brief: bool
) -> tuple[Schedule, Proof | None]:
    """Work on the schedule and the bound in turn, until they meet or the work is done. The proof is one by clauses."""
    from dagcert.solver.compiled import compiling_within
    from dagcert.solver.search.portfolio import Portfolio

    portfolio, stage = Portfolio(instance, start, duplication, seed, budget), None
    with compiling_within(budget), contextlib.ExitStack() as stack:
        portfolio.construct(prover.proof.value)
        portfolio.improve(prover.proof.value)
        if not budget.over and portfolio.makespan > prover.proof.value * (NEAR_ENOUGH if brief else 1):
            budget.report("lower bound from prices")
            prover.tighten(portfolio.makespan, budget.share(0.4))
            if portfolio.makespan > prover.proof.value and has_hope(instance, duplication, budget):
                stage = stack.enter_context(
                    contextlib.closing(ExactStage(prover, portfolio.schedule, duplication, budget))
                )
                stage.glance()
                if instance.makespan(stage.schedule) == stage.bound:
                    return stage.schedule, stage.proof
            while portfolio.rounds_left:
                portfolio.improve(prover.proof.value)
            prover.confirm(portfolio.makespan, budget)
            if stage:
                stage.finish(portfolio.schedule)
    if stage:
        return min(stage.schedule, portfolio.schedule, key=instance.makespan), stage.proof
    return portfolio.schedule, None
