"""The solver's figures. Makespans and bounds come from certificates that the checker has accepted."""

from fractions import Fraction

import dagcert
from dagcert.api.solve import checked_result
from dagcert.certify.documents import exact
from dagcert.certify.paper.dual import dual_proof
from dagcert.certify.paper.sections import theorem_section
from dagcert.certify.pipeline import certificate_for
from dagcert.solver.budget import Budget
from dagcert.solver.model import Instance, Schedule
from dagcert.solver.paper.run import PaperRun, run_paper


def best(instance: Instance, duplication: bool = True) -> dagcert.Result:
    """The shortest schedule and the highest bound that a quick search finds."""
    return dagcert.solve(instance, effort="quick", duplication=duplication)


def reference(instance: Instance, overlap: Fraction | None = None) -> tuple[PaperRun, dagcert.Result]:
    """Algorithm 1 with the given η or else the usual one, from an LP that is solved to within 0.1%."""
    run = run_paper(instance, Budget(effort=100), overlap)
    if not run.lp_closed:
        raise RuntimeError(f"the linear program of {instance} was not solved to the end; use a smaller instance")
    dual = dual_proof(instance, run.relaxation, run.dual_delay)
    certificate = certificate_for(instance, run.schedule, [], duplication=True)
    certificate |= {"lower_bound": exact(dual.value), "theorem": theorem_section(run, dual)}
    return run, checked_result(instance, run.schedule, certificate)


def checked_makespan(instance: Instance, schedule: Schedule, duplication: bool = True) -> Fraction:
    """The makespan of a schedule, which must be valid."""
    return checked_result(instance, schedule, certificate_for(instance, schedule, [], duplication)).makespan
