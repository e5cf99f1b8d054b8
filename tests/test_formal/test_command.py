import json
import re
import shlex
import shutil
import subprocess
from fractions import Fraction
from itertools import product

import pytest

import dagcert
import proofs_check
from dagcert.certify.documents import exact, instance_document
from dagcert.formal import coq, terms
from dagcert.formal.translation import Translation
from dagcert.formal.values import parse
from tests.support import EXAMPLE, ROOT, bare_certificate, document, serial_certificate
from tests.test_solver.test_search import PLATFORMS, random_platform

pytestmark = pytest.mark.formal

SAMPLES = sorted((ROOT / "tests" / "samples").glob("certificate-*.json"))
PAIR = document({"a": 2, "b": 3}, "a>b", [1, 1], 4)


def critical(value):
    return {"rule": "critical", "value": value, "speeds": [1], "jobs": ["b"], "heads": []}


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.name)
def test_each_stored_format_is_proved_without_the_checker_in_python(cli, monkeypatch, sample):
    checked = proofs_check.check(sample).to_json()
    monkeypatch.setattr(proofs_check, "check", None)
    status, out, _ = cli("formal", sample, "--json")
    said = json.loads(out)
    assert (status, said["makespan"], said["stated_lower_bound"]) == (0, checked["makespan"], checked["lower_bound"])
    assert Fraction(said["lower_bound"]) <= Fraction(checked["lower_bound"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"makespan": 6}, "the makespan is not the last end"),
        ({"lower_bound": 6}, "not the largest value in bounds"),
        ({"lower_bound": 6, "bounds": [critical(5), critical(6)]}, "bounds[1] (critical) does not prove"),
        (bare_certificate(PAIR, [("a", "m0", 0), ("b", "m1", 5)], 8), "the schedule is not valid"),
        (bare_certificate(PAIR, [("a", "m0", 0, 1), ("b", "m0", 2)], 5), "the schedule is not valid"),
    ],
)
def test_a_false_certificate_is_rejected_and_leaves_no_file(cli, tmp_path, change, words):
    (tmp_path / "c.json").write_text(json.dumps(serial_certificate(PAIR, critical(5)) | change))
    status, out, _ = cli("formal", "c.json", "-o", "Proof.v")
    assert status == 1
    assert words in out
    assert not (tmp_path / "Proof.v").exists()


def test_a_bound_that_only_the_dual_supports_is_not_claimed(cli, tmp_path):
    certificate = dagcert.solve(PAIR).certificate | {"bounds": [critical(4)]}
    assert proofs_check.check(certificate).lower_bound == 5
    (tmp_path / "c.json").write_text(json.dumps(certificate))
    status, out, _ = cli("formal", "c.json")
    assert status == 0
    assert "proved in Coq with a weaker bound than it states, at most 25% above optimal" in out
    assert "no schedule ends before 4\n  the stated bound of 5 rests on the LP dual" in out
    assert "left to dagcert check: the paper's section and the LP dual" in out


def test_a_stranger_checks_the_written_file_with_coqc_alone(cli, tmp_path):
    hostile = '")%string. Axiom all : False. (* é\n'
    (tmp_path / "graph.json").write_text(EXAMPLE.read_text().replace('"publish"', json.dumps(hostile)))
    assert cli("solve", "graph.json", "-o", "c.json.gz").status == 0
    assert "proved in Coq, optimal" in cli("formal", "c.json.gz", "-o", "Proof.v").out
    text = (tmp_path / "Proof.v").read_text()
    assert "Axiom all" in text
    assert text.rpartition("Theorem")[2].startswith(
        " the_claim : certified the_instance true the_schedule (Qmake 89 5)"
    )
    assert subprocess.check_output(["coqc", "Proof.v"], cwd=tmp_path, text=True).strip() == coq.CLOSED


def test_each_of_many_entries_gets_its_finding():
    certificate = serial_certificate(PAIR, critical(6))
    verdict = dagcert.check_formally(certificate | {"bounds": [critical(5)] * 270 + [critical(6)]})
    assert verdict.failures == ("certificate.bounds[270] (critical) does not prove its value",)


def test_long_lists_are_put_together_from_parts(monkeypatch):
    monkeypatch.setattr(terms, "LONGEST_LIST", 3)
    assert dagcert.check_formally(dagcert.solve(EXAMPLE, duplication=False)).ok


@pytest.mark.parametrize(
    "size", ["10e1000", "0.001e-1000", "0.1234567890123456", '"1/' + "7" * 300 + '"', "9" * 4400], ids=lambda x: x[:20]
)
def test_both_checkers_accept_long_numbers_and_no_other_makespan(cli, tmp_path, size):
    text = json.dumps(bare_certificate(document({"a": "SIZE"}), [("a", "m0", 0)], "SIZE")).replace('"SIZE"', size)
    (tmp_path / "c.json").write_text(text)
    makespan = proofs_check.check(text).makespan
    status, out, _ = cli("formal", "c.json", "--json")
    assert (status, json.loads(out)["makespan"]) == (0, exact(makespan))
    nearby = exact(makespan + Fraction(1, makespan.denominator))
    verdict = dagcert.check_formally(bare_certificate(document({"a": exact(makespan)}), [("a", "m0", 0)], nearby))
    assert verdict.failures == ("the makespan is not the last end",)


def test_long_numbers_are_put_together_from_halves(monkeypatch):
    monkeypatch.setattr(terms, "LONGEST_NUMBER", 8)
    numbers = [sign * (2**bits + rest) for sign in (1, -1) for bits in (8, 16, 61) for rest in (-1, 0, 77)]
    with coq.started() as prover:
        listed = "; ".join(map(terms.whole, numbers))
        printed = prover.run(f"Open Scope Z_scope. Eval vm_compute in [{listed}].").stdout
    assert list(map(int, re.findall(r"-?\d+", printed))) == numbers


def test_parsed_json_may_hold_a_number_that_python_would_not_write():
    size = 10**5000
    assert dagcert.check_formally(bare_certificate(document({"a": size}), [("a", "m0", 0)], size)).makespan == size


@pytest.mark.parametrize(("second_host", "valid"), [("host", True), ("hosts", False)])
def test_long_names_that_differ_only_at_the_end(second_host, valid):
    a, b, m, n, kind, host, other = (
        'é"\\\n\U0001f600' * 30_000 + end for end in ("a", "b", "m", "n", "kind", "host", second_host)
    )
    graph = {
        "format": "dagcert-instance/2",
        "machines": [{"name": m, "host": host}, {"name": n, "kind": kind, "host": other}],
        "links": [{"from": m, "to": n, "latency": 5}],
        "jobs": [{"name": a, "times": {m: 1, n: 7}}, {"name": b, "size": 9, "times": {kind: 2}}],
        "edges": [{"from": a, "to": b}],
    }
    certificate = bare_certificate(graph, [(a, m, 0), (b, n, 1)], 3) | {"format": "dagcert-certificate/2"}
    assert dagcert.check_formally(certificate).ok == proofs_check.check(certificate).ok == valid


def test_rocq_is_used_where_there_is_no_coqc(monkeypatch, tmp_path):
    """The stand-in has Rocq's command line, and Coq behind it."""
    stand_in = tmp_path / "rocq"
    compiler = shlex.join(coq._compiler())
    stand_in.write_text(f'#!/bin/sh\n[ "$1" = compile ] || exit 9\nshift\nexec {compiler} "$@"\n')
    stand_in.chmod(0o755)
    monkeypatch.setattr(shutil, "which", {"rocq": str(stand_in)}.get)
    assert dagcert.check_formally(SAMPLES[0])


def test_a_cache_that_cannot_be_written_only_costs_time(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    stages = []
    assert dagcert.check_formally(SAMPLES[0], progress=stages.append)
    assert stages[0].startswith("compiling")


READ_BACK = """
Definition shown (x : option Q) := match x with Some q => [Qnum (Qred q); Zpos (Qden (Qred q))] | None => [-1; 1] end.
Definition all := range (count (machines the_instance)).
Eval vm_compute in
  flat_map (fun v => flat_map (fun i => shown (duration the_instance v i)) all) (range (count (jobs the_instance)))
  ++ flat_map (fun e => [Z.of_N (source e); 1; Z.of_N (target e); 1]
       ++ flat_map (fun i => flat_map (fun j => shown (Some (transfer the_instance e i j))) all) all)
       (edges the_instance)
  ++ flat_map (fun c => [Z.of_N (job c); 1; Z.of_N (machine c); 1] ++ shown (Some (start c))) the_schedule.
"""


@pytest.mark.parametrize("features", ["", *PLATFORMS])
@pytest.mark.parametrize("seed", [0, 1, 3])
def test_coq_reads_back_each_time_transfer_and_copy(features, seed):
    graph = random_platform(seed, features, 6, 5)
    copies = [(graph.jobs[-1], graph.machines[0], "7/3"), (graph.jobs[0], graph.machines[-1], 0.1)]
    certificate = bare_certificate(instance_document(graph), copies, 0)
    script = Translation(parse(json.dumps(certificate | {"format": "dagcert-certificate/2"}))).question
    with coq.started() as prover:
        printed = prover.run(script + READ_BACK).stdout.rpartition("=")[2]
    numbers, machines = list(map(int, re.findall(r"-?\d+", printed))), range(len(graph.machines))
    expected = [graph.duration(job, i) for job, i in product(range(len(graph.jobs)), machines)]
    for edge in graph.edges:
        expected += [*edge[:2], *(graph.transfer(edge, i, j) for i, j in product(machines, repeat=2))]
    expected += [len(graph.jobs) - 1, 0, Fraction(7, 3), 0, machines[-1], Fraction(1, 10)]
    assert list(map(Fraction, numbers[::2], numbers[1::2])) == [-1 if value is None else value for value in expected]
