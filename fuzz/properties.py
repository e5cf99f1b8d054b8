"""What must hold of dagcert's solver and checker on every instance."""

import contextlib
import json
import traceback
from collections.abc import Callable
from fractions import Fraction
from itertools import chain
from random import Random

import proofs_check
from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Document, Proof, parse_number
from dagcert.certify.exact.stage import ExactStage
from dagcert.certify.pipeline import certificate_for, solve_instance
from dagcert.fuzz.definitions import usable
from dagcert.fuzz.exact_lp import lp_optimum
from dagcert.fuzz.forgery import Forger, can_forge, despite_copies
from dagcert.fuzz.long_numbers import FEWEST_JOBS
from dagcert.fuzz.optimum import is_tiny
from dagcert.fuzz.premises import Witness, is_stopped, overstated
from dagcert.fuzz.reasons import false_figures
from dagcert.fuzz.schedules import crowded
from dagcert.fuzz.symmetries import renamed, scaled
from dagcert.fuzz.tampering import restated, tampered
from dagcert.fuzz.trials import GAP, Example, Finding, Trial
from dagcert.fuzz.truth import false_claims
from dagcert.solver.budget import Budget
from dagcert.solver.timing import Clock, earliest_schedule

EFFORT = 0.003  # enough to close the LP and to enter every stage of the search
LARGER_EFFORT = 0.3  # from `FEWEST_JOBS` on, lags and cases need this to get anywhere
CLAUSE_EFFORT = 0.1
FACTORS = (Fraction(3), Fraction(1, 7), Fraction(10**12), Fraction(1, 10**9))
ODD_NAMES = ("m0", "0", "1/2", "a b", "a,b", "a>b", " ", "<&>", '"', "\n", "é", "e\u0301", "job", "\U0001f600")

Probe = tuple[Callable[[Random], None], float]


class Failed(Exception):
    """Carries a finding out of a property."""

    def __init__(self, kind: str, message: str, certificate: Document | None = None) -> None:
        super().__init__(Finding(kind, message, None if certificate is None else json.dumps(certificate) + "\n"))


class SolvedExample:
    """One solved example. Each probe is a property that is too costly to test on every example."""

    def __init__(self, example: Example) -> None:
        self.instance, self.duplication, self.seed = example
        budget = Budget(EFFORT if len(self.instance.jobs) < FEWEST_JOBS else LARGER_EFFORT)
        self.solved = solve_instance(self.instance, budget, duplication=self.duplication, seed=self.seed)
        self.certificate = self.solved.certificate

    def accepted(self, kind: str, certificate: Document) -> proofs_check.Verdict:
        """The checker accepts a certificate that should be true. That includes every row of the lemma table."""
        verdict = proofs_check.check(json.dumps(certificate))
        if not verdict.ok:
            raise Failed(kind, "; ".join(f"{v.rule}: {v.message}" for v in verdict.violations[:3]), certificate)
        for name, value, bound in verdict.lemmas:
            if value > bound:
                raise Failed(kind, f"{name}: accepted, though {value} is above {bound}", certificate)
        return verdict

    def true(self, kind: str, certificate: Document, verdict: proofs_check.Verdict) -> None:
        """The schedule is valid, bound <= optimum <= makespan, and no head or figure of the reason is too high."""
        if claim := next(chain(false_claims(certificate), false_figures(certificate, verdict)), None):
            raise Failed(kind, f"the checker accepts a false claim: {claim}", certificate)

    def scaling(self, rng: Random) -> None:
        """The certificate holds in another unit."""
        self.accepted("scaling", scaled(self.certificate, rng.choice(FACTORS)))

    def renaming(self, rng: Random) -> None:
        """The certificate holds under other names: its own in another order, and awkward ones."""
        jobs = self.instance.jobs
        names = rng.sample(list(dict.fromkeys((*jobs, *ODD_NAMES))), len(jobs))
        self.accepted("renaming", renamed(self.certificate, dict(zip(jobs, names, strict=True))))

    def tampering(self, rng: Random) -> None:
        """A changed certificate gets a verdict, and is rejected or still true."""
        for _ in range(3):
            if verdict := restated(changed := tampered(self.certificate, rng)):
                self.true("tampering", changed, verdict)

    def crowding(self, rng: Random) -> None:
        """The checker names just the resources of which a schedule needs more than there is."""
        for _ in range(3):
            certificate, exceeded = crowded(self.certificate, rng)
            named = {own.resource or own.rule for own in proofs_check.check(certificate, max_listed=None).violations}
            if named != exceeded:
                raise Failed("crowding", f"the checker finds {sorted(named)}, not {sorted(exceeded)}", certificate)

    def forgery(self, rng: Random, certificate: Document | None = None) -> None:
        """No rule proves a bound or a head that is one tick too high."""
        forger = Forger(certificate or self.certificate, rng)
        for forged in (*forger.bounds(), *forger.heads(), *forger.cases()):
            if proofs_check.check(forged):
                raise Failed("forgery", "the checker accepts a bound or head above the exhaustive search's", forged)

    def reasons(self, rng: Random) -> None:
        """The reason is true whichever jobs a rule is applied to, and however little it is made to prove."""
        for certificate in Forger(self.certificate, rng).weaker_bounds():
            if verdict := proofs_check.check(certificate):
                self.true("reasons", certificate, verdict)

    def by_prices_and_cases(self) -> Document:
        """A certificate in which those rules are pushed as far as they go, even past the makespan."""
        prover = Prover(self.instance, self.duplication).raise_heads(Budget())
        prover.tighten(2 * self.instance.makespan(self.solved.schedule), Budget())
        proofs = [prover.proof] if prover.proof.value else []
        return certificate_for(self.instance, self.solved.schedule, proofs, self.duplication)

    def by_clauses(self, rng: Random) -> Document:
        """The SAT solver's certificate, from a poor schedule and the simplest heads."""
        instance, duplication = self.instance, self.duplication
        poor = earliest_schedule(Clock(instance), [(job, rng.choice(usable(instance, job))) for job in instance.order])
        prover = Prover(instance, duplication)
        prover.proof = Proof(Fraction(0), {})  # so that clauses must prove it all
        with contextlib.closing(ExactStage(prover, poor, duplication, Budget(CLAUSE_EFFORT))) as stage:
            stage.finish(poor)
        return certificate_for(instance, stage.schedule, [stage.proof] if stage.proof else [], duplication)

    def prices(self, rng: Random) -> None:
        """Prices and cases stay true, and cannot be pushed further."""
        self.true("prices", certificate := self.by_prices_and_cases(), self.accepted("prices", certificate))
        self.forgery(rng, certificate)

    def clauses(self, rng: Random) -> None:
        """The SAT solver's proof is true, and proves no tick more."""
        self.true("clauses", certificate := self.by_clauses(rng), verdict := self.accepted("clauses", certificate))
        for forged in overstated(certificate) if certificate["bounds"] and verdict.ratio == 1 else ():
            if proofs_check.check(forged):
                raise Failed("clauses", "the checker accepts a bound above the makespan", forged)
        for forged in filter(proofs_check.check, despite_copies(certificate)):
            raise Failed("clauses", "the checker accepts a bound that duplication beats", forged)
        if verdict := restated(changed := tampered(certificate, rng)):
            self.true("clauses", changed, verdict)

    def premises(self, rng: Random) -> None:
        """No schema gives a clause that is false of some valid schedule."""
        for forged in Witness(self.certificate, rng).forgeries(2):
            if not is_stopped(forged):
                raise Failed("premises", "the checker does not stop a premise that a valid schedule breaks", forged)

    def linear_program(self, _: Random) -> None:
        """dual <= LP on all machines with the dual's delay, and LP <= primal on the kept machines with ρ."""
        theorem, speeds = self.certificate["theorem"], self.instance.speeds
        kept = tuple(speed for speed in speeds if speed * len(speeds) >= max(speeds))
        programs = (speeds, parse_number(theorem["dual"]["delay"])), (kept, parse_number(theorem["delay"]))
        values = {program: lp_optimum(self.instance, *program) for program in set(programs)}
        dual, primal = parse_number(theorem["dual"]["lp_value"]), parse_number(theorem["lp"]["value"])
        if dual > values[programs[0]]:
            raise Failed("linear-program", f"the dual proves {dual}, but the LP's value is {values[programs[0]]}")
        if primal < values[programs[1]]:
            raise Failed("linear-program", f"the point has C = {primal}, but the LP's value is {values[programs[1]]}")

    def probes(self) -> dict[str, Probe]:
        """The probes that suit the instance, each with the share of examples on which a campaign runs it."""
        instance = self.instance
        probes: dict[str, Probe] = {
            "scaling": (self.scaling, 0.05),
            "renaming": (self.renaming, 0.05),
            "tampering": (self.tampering, 0.1),
            "clauses": (self.clauses, 0.2 if is_tiny(instance) else 0.03),
        }
        if "resources" in instance.features and len(instance.jobs) < FEWEST_JOBS:
            probes["crowding"] = self.crowding, 0.3
        if can_forge(self.certificate):
            probes |= {"forgery": (self.forgery, 0.3), "reasons": (self.reasons, 0.2), "prices": (self.prices, 0.05)}
            probes["premises"] = self.premises, 0.03
            if "theorem" in self.certificate and len(instance.jobs) <= 4 and len(set(instance.speeds)) <= 2:
                probes["linear-program"] = self.linear_program, 0.1
        return probes


def examine(example: Example, every_probe: bool = False) -> Trial:
    """Solve an example and test the properties. The seed picks the probes, unless all are asked for."""
    tested, scores = ["accepted"], {}
    try:
        solved = SolvedExample(example)
        verdict = solved.accepted("accepted", solved.certificate)
        scores = {name: value / bound for name, value, bound in verdict.lemmas if bound}
        scores |= {} if verdict.ratio is None else {GAP: verdict.ratio}
        tested.append("optimum" if is_tiny(example.instance) else "valid")
        solved.true(tested[-1], solved.certificate, verdict)
        for name, (probe, share) in solved.probes().items():
            rng = Random(f"{name} {example.seed}")
            if rng.random() < share or every_probe:
                tested.append(name)
                probe(rng)
    except Failed as failed:
        return Trial(failed.args[0], scores, tuple(tested))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        text = f"{type(error).__name__}: {error} (in {place.name}, line {place.lineno})"
        return Trial(Finding("crash", text), scores, tuple(tested))
    return Trial(None, scores, tuple(tested))
