"""Certificates for what the paper exhibits on two of its constructions. The checker verifies them like any other."""

from fractions import Fraction
from itertools import pairwise

from dagcert.certify.documents import exact
from dagcert.certify.paper.dual import dual_proof
from dagcert.certify.paper.sections import theorem_section
from dagcert.certify.pipeline import Solved, certificate_for
from dagcert.solver.families.gaps import duplication_tree_schedule, expander_point
from dagcert.solver.model import Instance
from dagcert.solver.paper.algorithm1 import algorithm1
from dagcert.solver.paper.feasible_point import repair
from dagcert.solver.paper.groups import group_machines
from dagcert.solver.paper.linear_program import Multipliers, Relaxation
from dagcert.solver.paper.run import PaperRun, paper_overlap
from dagcert.solver.speed_classes import speed_classes


def expander_witness(instance: Instance) -> Solved:
    """Lemma 5.1: Algorithm 1 run from the point of value ρ, which the theorem section holds. The bound is the load."""
    point, groups, delay = expander_point(instance), group_machines(instance.speeds), instance.edges[0].delay
    assignment, overlap = (0,) * len(instance.jobs), paper_overlap(instance, delay)
    blocks = tuple(algorithm1(instance, groups, assignment, instance.order, delay, overlap))
    relaxation = Relaxation(point, (Multipliers((Fraction(1),)),), closed=False)
    run = PaperRun(instance, delay, overlap, groups, point, assignment, blocks, relaxation, delay, lp_closed=False)
    dual = dual_proof(instance, relaxation, delay)
    certificate = certificate_for(instance, run.schedule, [], duplication=True)
    certificate |= {"lower_bound": exact(dual.value), "theorem": theorem_section(run, dual)}
    return Solved(run.schedule, certificate, dual)


def duplication_tree_witness(instance: Instance) -> Solved:
    """Appendix A: the schedule of length ρ + 1, with the path to one leaf as the proof that it is optimal."""
    schedule, one = duplication_tree_schedule(instance), Fraction(1)
    path = [copy.job for copy in schedule if copy.machine == 0]
    weights = Multipliers((Fraction(0),), {path[-1]: one}, dict.fromkeys(pairwise(path), one))
    point, _ = repair(instance, speed_classes(instance.speeds, 1), Fraction(0), [[1.0]] * len(instance.jobs))
    proof = dual_proof(instance, Relaxation(point, (weights,), closed=True), Fraction(0))
    return Solved(schedule, certificate_for(instance, schedule, [proof], duplication=True), proof)


WITNESSES = {"expander": expander_witness, "duplication-tree": duplication_tree_witness}
