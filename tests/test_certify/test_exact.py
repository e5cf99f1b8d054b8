"""The exact stage: it meets the exhaustive optimum, keeps to its budget, and leaves the process as it was."""

import contextlib
import signal
from dataclasses import replace
from fractions import Fraction

import pytest

import dagcert
import proofs_check
from dagcert.certify.bounds.prover import Prover
from dagcert.certify.documents import Proof
from dagcert.certify.exact import question
from dagcert.certify.exact.setting import Setting
from dagcert.certify.exact.stage import ExactStage, has_hope
from dagcert.certify.pipeline import certificate_for, solve_instance
from dagcert.certify.verifying import verified
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.timing import Clock, earliest_schedule
from proofs_check.bounds.clauses import refutation
from proofs_check.meter import charge
from tests.support import EXAMPLE, ROOT, instance, random_instance

DIAMOND = instance({"a": 1, "b": 3, "c": 3, "d": 2, "e": 1}, "a>b a>c a>d b>e c>e d>e", [1, 1], 2)


def finished(graph, duplication, budget=None):
    """The stage's verdict and steps, from all jobs on one machine and with no other bound."""
    serial = earliest_schedule(Clock(graph), [(job, 0) for job in graph.order])
    prover = Prover(graph, duplication)
    prover.proof = Proof(Fraction(0), {})
    with contextlib.closing(ExactStage(prover, serial, duplication, budget or Budget())) as exact:
        exact.finish(serial)
    verdict = proofs_check.check(certificate_for(graph, exact.schedule, [exact.proof], duplication))
    assert verdict.ok, verdict
    return verdict, exact.proof.evidence["steps"]


@pytest.mark.parametrize("duplication", [True, False])
@pytest.mark.parametrize("digits", [0, 30])
def test_it_finds_and_proves_the_exhaustive_optimum(duplication, digits):
    by_clauses = 0
    for seed in range(25):
        graph = random_instance(seed, jobs=5, machines=3)
        sizes = [
            size * (1 + Fraction(7**job * bool(digits), 7**5 * 10**digits)) for job, size in enumerate(graph.sizes)
        ]
        graph = replace(graph, sizes=tuple(sizes))
        verdict, steps = finished(graph, duplication)
        assert verdict.lower_bound == verdict.makespan == optimum(graph, duplication)
        by_clauses += len(steps) > 1
    assert by_clauses >= 5


def test_a_job_that_fits_nowhere_needs_one_step():
    verdict, steps = finished(instance({"a": 8}, speeds=[1, 2]), True)
    assert (verdict.lower_bound, verdict.makespan, steps) == (4, 4, [": chosen 0"])


def test_where_the_last_tick_is_too_hard_the_bound_still_rises(monkeypatch):
    graph = instance(dict.fromkeys("abcd", 7) | {"e": 8}, speeds=[1, 1])
    best, honest = 21, question.Question.answer

    def answer(self, *arguments):
        too_hard = (self.deadline + 1) * self.encoding.setting.grid.tick == best
        return None if too_hard else honest(self, *arguments)

    monkeypatch.setattr(question.Question, "answer", answer)
    verdict, _ = finished(graph, False)
    assert (verdict.lower_bound, verdict.makespan) == (best - 1, best)


def test_the_demo_is_optimal_repeats_and_leaves_no_trace(capfd):
    before = signal.getsignal(signal.SIGINT)
    first, second = dagcert.solve(EXAMPLE), dagcert.solve(EXAMPLE)
    assert (first.verdict.gap, first.certificate["format"]) == ("optimal", "dagcert-certificate/2")
    assert first.certificate_text == second.certificate_text
    assert signal.getsignal(signal.SIGINT) is before
    assert capfd.readouterr() == ("", "")


def test_a_certificate_without_clauses_stays_in_version_1():
    assert dagcert.solve(instance({"a": 1, "b": 1}, speeds=[1, 1])).certificate["format"] == "dagcert-certificate/1"


def test_it_stops_when_told_and_is_skipped_without_hope():
    assert finished(DIAMOND, False, Budget(stop=lambda: True))[0].ratio > 1
    large = instance({f"j{job}": 1 for job in range(50)}, "j0>j1 j0>j2", [1] * 4)
    assert [has_hope(large, True, Budget(effort)) for effort in (1, 8)] == [False, True]
    assert has_hope(large, False, Budget())


def test_a_proof_that_is_too_long_is_not_kept(monkeypatch):
    monkeypatch.setattr(question, "MOST_HINTS", -1)
    assert finished(DIAMOND, False)[0].ratio > 1


def test_without_a_folder_for_the_log_the_stage_is_left_out(monkeypatch):
    def refuse():
        raise FileNotFoundError("No usable temporary directory")

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert finished(DIAMOND, False)[0].ratio > 1


def test_over_the_meter_the_certificate_returns_to_the_bound_without_clauses(monkeypatch):
    graph = dagcert.load(EXAMPLE)
    monkeypatch.setattr("dagcert.certify.bounds.cases.bound.CASE_WORK", 0)
    solved = solve_instance(graph, Budget())
    monkeypatch.setattr(refutation, "charge", lambda _: charge(10**9))
    text, verdict, notes = verified(graph, solved.certificate)
    assert verdict.lower_bound == solved.proof.value < solved.clauses.value
    assert '"theorem"' in text
    assert [note.rpartition("so ")[2] for note in notes] == ["the proof by clauses is left out"]


def test_the_stored_sample_still_opens():
    assert dagcert.check(ROOT / "tests" / "samples" / "certificate-2-clauses.json").ratio == 1


def test_the_wide_window_of_a_useless_copy_gets_no_more_atoms_than_the_budget_allows():
    graph = instance(dict.fromkeys("abc", 1), "a>b:1000000 a>c:0 b>c:0.000001", [1, 1])
    graph = replace(graph, times={job: {f"m{barred}": None} for job, barred in enumerate((1, 0, 1))})
    setting = Setting(Prover(graph, True).raise_heads(Budget()).windows, True)
    asked = question.Question(setting, max(setting.paths), 10**4)
    asked.solver.close()
    assert len(asked.encoding.formula.meanings) < 10**3
