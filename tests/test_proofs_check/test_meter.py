"""The meter of work, and the cap on listed violations."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

import dagcert
import proofs_check
from benchmarks.hostile_shapes import DELAYS, SHAPES
from dagcert.fuzz.long_numbers import long_instance
from dagcert.fuzz.space import FEATURES, Space
from proofs_check import meter
from proofs_check.theorem.powers import powers_within
from tests.support import EXAMPLE, ROOT, bare_certificate, document, rules

SAMPLE = ROOT / "tests" / "samples" / "certificate-1-prices.json"


def allow(monkeypatch, steps):
    monkeypatch.setattr(meter, "BASE_STEPS", steps)
    monkeypatch.setattr(meter, "STEPS_PER_CHARACTER", 0)


def test_the_count_does_not_depend_on_how_the_file_is_saved():
    value = json.loads(SAMPLE.read_text("utf-8"))
    forms = SAMPLE, value, json.dumps(value, indent=9), json.dumps(value).encode("utf-16")
    assert len({(verdict.steps, verdict.allowed_steps) for verdict in map(proofs_check.check, forms)}) == 1


def test_the_meter_is_exact_and_its_flag_lifts_it(monkeypatch, cli):
    allow(monkeypatch, needed := proofs_check.check(SAMPLE).steps)
    assert proofs_check.check(SAMPLE).ok
    allow(monkeypatch, needed - 1)
    assert rules(SAMPLE) == {"limit"}
    for command in (["check", SAMPLE], ["report", SAMPLE, "-o", "r.csv"]):
        status, out, err = cli(*command)
        assert status == 2
        assert "--no-work-limit" in out + err
        assert cli(*command, "--no-work-limit").status == 0


def steps(name, n, delay="short"):
    return proofs_check.check(json.dumps(SHAPES[name](n, DELAYS[delay])), work_limit=False).steps


@pytest.mark.parametrize(
    ("name", "n"),
    [
        *dict.fromkeys(
            ("entries", "classes", "cluster-on-a-chain", "priced-heads", "prices", "dual-classes"), 15
        ).items(),
        *dict.fromkeys(
            ("window-on-a-chain", "late-inputs", "dual-cuts", "many-duals", "lp-cuts", "bands"), 200
        ).items(),
        ("blocks", 100),
    ],
)
def test_work_that_outgrows_the_file_is_counted(name, n):
    assert steps(name, 4 * n) > 5 * steps(name, n)


def test_long_numbers_are_counted():
    assert steps("entries", 20, "large") > 20 * steps("entries", 20)


def test_violations_are_counted_beyond_those_listed():
    sizes = {f"j{index}": 1 for index in range(150)}
    certificate = bare_certificate(document(sizes), [(job, "m0", 0) for job in sizes], 7)
    verdict = proofs_check.check(certificate)
    assert [violation.rule for violation in verdict.violations] == ["overlap"] * 100 + ["stated-makespan"]
    assert (verdict.to_json()["violation_count"], verdict.status) == (150, 1)
    assert str(verdict).endswith("and 49 more of the same rules")
    assert len(proofs_check.check(certificate, max_listed=None).violations) == 150
    assert len(dagcert.audit(certificate["schedule"], instance=document(sizes)).violations) == 149


@pytest.mark.parametrize("base", [Fraction(5, 4), Fraction(2), Fraction(1250001, 10**6)])
@pytest.mark.parametrize("exponent", [0, 1, 7, 64, 300])
def test_powers_are_counted_exactly_at_a_tie(base, exponent):
    assert powers_within(base, base**exponent) == exponent + 1
    assert powers_within(base, base**exponent - Fraction(1, 10**90)) == exponent


def test_the_solver_leaves_out_what_the_meter_does_not_allow(monkeypatch):
    graph, notes = dagcert.generate("stencil", layers=5, width=5, spread=3), []
    result = dagcert.solve(graph, algorithm="paper")
    while result.lower_bound:
        allow(monkeypatch, result.verdict.steps - 1)
        result = dagcert.solve(graph, algorithm="paper")
        assert dagcert.check(result).ok
        notes.append(result.notes[-1].partition(", so ")[2])
    assert notes == ["the paper's section is left out", "it holds only the simplest bounds", "it holds no lower bound"]
    allow(monkeypatch, 1)
    with pytest.raises(dagcert.InputError, match="limit of work"):
        dagcert.solve(EXAMPLE, algorithm="paper")


def test_a_proof_by_cases_on_long_numbers_fits_the_meter_or_yields_to_the_next_best_bound(monkeypatch):
    graph = long_instance(301, Space(max_machines=8, exact=True, platform=FEATURES))
    full = dagcert.solve(graph, duplication=False, effort="quick")
    assert not full.notes
    assert [entry["rule"] for entry in full.certificate["bounds"]] == ["cases"]
    allow(monkeypatch, full.verdict.steps - 1)
    cheaper = dagcert.solve(graph, duplication=False, effort="quick")
    assert [note.partition(", so ")[2] for note in cheaper.notes] == ["the proof by cases is left out"]
    assert dagcert.check(cheaper).ok
    assert 0 < cheaper.lower_bound < full.lower_bound


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_a_small_file_reserves_little_memory():
    command = ["sh", "-c", 'ulimit -v 400000; exec "$@"', "sh", sys.executable, "-m", "proofs_check", SAMPLE]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, check=False).returncode == 0
