"""A program that uses every function, argument and attribute that the API's page listed in release 0.1.0.

It runs on that release as it is. Users' programs must keep working, so do not adapt it to a change.
"""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings

import dagcert
import proofs_check
from dagcert import testing

GRAPH = {
    "format": "dagcert-instance/1",
    "jobs": [{"name": "cut", "size": 1}, {"name": "sand", "size": 4}, {"name": "paint", "size": 4}],
    "machines": [{"name": "m0", "speed": 1}, {"name": "m1", "speed": 1}],
    "edges": [{"from": "cut", "to": "sand", "delay": 2}, {"from": "cut", "to": "paint", "delay": 2}],
}
SERIAL = [("cut", "m0", 0), ("sand", "m0", 1), ("paint", "m0", 5, 9)]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def result():
    return dagcert.solve(GRAPH, effort="quick")


def test_loading():
    Path("tasks.csv").write_text("job,size,after\ncut,1,\nsand,4,cut\npaint,4,cut\n")
    instance = dagcert.load("tasks.csv", machines=2, delay=2, encoding="utf-8")
    assert isinstance(instance, dagcert.Instance)
    assert instance == dagcert.load(GRAPH) == dagcert.load(dagcert.to_networkx(instance))
    assert (instance.jobs, instance.sizes) == (("cut", "sand", "paint"), (1, 4, 4))
    assert (instance.machines, instance.speeds) == (("m0", "m1"), (1, 1))
    assert [(source, target, delay) for source, target, delay in instance.edges] == [(0, 1, 2), (0, 2, 2)]
    assert (instance.duration(1, 0), instance.transfer(instance.edges[0], 0, 1)) == (4, 2)
    assert (instance.transfer_range, instance.plain, instance.kinds, instance.hosts) == ((2, 2), True, (), ())
    assert not (instance.times)
    assert not (instance.data)
    assert not (instance.links)


def test_a_platform():
    machines = [
        {"name": name, "kind": kind, "host": name[0]} for name, kind in (("a1", "cpu"), ("a2", "cpu"), ("b1", "gpu"))
    ]
    jobs = [{"name": "cut", "size": 1}, {"name": "fit", "times": {"gpu": 2}}]
    platform = {
        "machines": machines,
        "bandwidth": 2,
        "latency": 1,
        "links": [{"from": "cpu", "to": "gpu", "bandwidth": 4}],
    }
    edges = [{"from": "cut", "to": "fit", "data": 8}]
    instance = dagcert.load({"format": "dagcert-instance/2", "jobs": jobs, "edges": edges, **platform})
    assert (instance.plain, instance.kinds, instance.kind(2)) == (False, ("cpu", "cpu", "gpu"), "gpu")
    assert instance.hosts[:2] == ("a", "a")
    assert (instance.times, instance.data) == ({1: {"gpu": 2, "": None}}, {(0, 1): 8})
    assert (instance.links["cpu", "gpu"].slowness, instance.default_link.latency) == (Fraction(1, 4), 1)
    assert (instance.duration(1, 0), instance.transfer(instance.edges[0], 0, 2)) == (None, 3)


def test_solving(result):
    assert isinstance(result, dagcert.Result)
    assert (result.makespan, result.lower_bound, result.ratio, result.optimal, result.notes) == (5, 5, 1, True, ())
    assert (result.instance, result.certificate) == (dagcert.load(GRAPH), json.loads(result.certificate_text))
    first = result.schedule[0]
    assert first == dagcert.Placement(job="cut", machine="m0", start=0, end=1) == ("cut", "m0", 0, 1)
    stages = []
    options = {"effort": "quick", "time_limit": 600, "seed": 1, "theorem": False, "threads": 1, "stop": lambda: False}
    single = dagcert.solve(GRAPH, algorithm="best", duplication=False, progress=stages.append, **options)
    assert (single.makespan, single.verdict.duplication) == (7, False)
    assert stages
    assert all(isinstance(stage, str) for stage in stages)
    assert dagcert.solve(GRAPH, algorithm="paper", effort="quick").makespan >= 5


def test_checking(result):
    result.save("cert.json")
    for certificate in ("cert.json", result.certificate_text, result.certificate, result):
        verdict = dagcert.check(certificate, instance=GRAPH, max_ratio=1.1, work_limit=True)
        assert isinstance(verdict, dagcert.Verdict)
        assert verdict
        assert verdict.ok
    assert (verdict.status, verdict.violations, verdict.violation_count) == (0, (), 0)
    assert (verdict.makespan, verdict.lower_bound, verdict.ratio, verdict.gap) == (5, 5, 1, "optimal")
    assert verdict.duplication
    assert verdict.binding
    assert set(verdict.binding_jobs) <= {"cut", "sand", "paint"}
    assert "* optimum +" in verdict.claims[-1]
    assert "makespan" in [lemma.name for lemma in verdict.lemmas if lemma.value <= lemma.bound]
    assert verdict.phases.chain + verdict.phases.load + verdict.phases.height > 0
    assert 0 < verdict.steps <= verdict.allowed_steps
    keys = "ok makespan lower_bound ratio optimal duplication violations violation_count claims binding lemmas phases"
    assert set(keys.split()) <= verdict.to_json().keys()
    false = result.certificate | {"makespan": "4"}
    rejected = proofs_check.check(false, instance=GRAPH, max_ratio="1.1", work_limit=False, max_listed=1)
    assert (bool(rejected), rejected.status, rejected.makespan) == (False, 1, None)


@pytest.mark.formal
def test_checking_in_coq(result):
    verdict = dagcert.check_formally(result, output="Proof.v", progress=print)
    assert isinstance(verdict, dagcert.FormalVerdict)
    assert Path("Proof.v").exists()
    assert (verdict.ok, verdict.failures, verdict.duplication) == (True, (), True)
    assert verdict.makespan == verdict.lower_bound == verdict.stated_bound == 5
    assert "theorem" in verdict.left_out


def test_auditing_a_plan():
    seen = []
    audit = dagcert.audit(
        SERIAL,
        instance=GRAPH,
        tolerance=0,
        duplication=True,
        max_ratio=2,
        effort="quick",
        on_valid=lambda *told: seen.append(told),
    )
    assert isinstance(audit, dagcert.Audit)
    assert audit
    assert seen == [(audit.instance, 3)]
    assert (audit.ok, audit.valid, audit.violations, audit.replaced) == (True, True, (), None)
    assert (audit.makespan, audit.lower_bound, audit.ratio, audit.optimum) == (9, 5, Fraction(9, 5), 5)
    assert (audit.solver_makespan, audit.solver_result.makespan, audit.result.makespan) == (5, 5, 9)
    assert audit.single_copy_bound == 7
    assert "without duplication" in audit.single_copy_gap
    assert (audit.largest_move, audit.tolerance, audit.passing_tolerance) == (0, 0, None)
    assert audit.given[1] == ("sand", "m0", 1, 5)
    (over,) = dagcert.audit(SERIAL, instance=GRAPH, max_ratio=1.5, effort="quick").violations
    assert (over.rule, over.left, over.relation, over.right) == ("max-ratio", "9", "<=", "15/2")
    (early,) = dagcert.audit([*SERIAL[:2], ("paint", "m1", 1)], instance=GRAPH).violations
    assert isinstance(early, dagcert.Violation)
    assert "paint" in early.message
    assert early.rule == "early-start"
    assert "paint" in early.jobs
    assert "m1" in early.machines


def test_auditing_a_run():
    Path("run.csv").write_text("job,machine,start_ms,end_ms\ncut,m0,10,12\nsand,m0,12,15\npaint,m1,12,18\n")
    run = dagcert.audit("run.csv", instance=GRAPH, measured=True, origin=10, delay=0, effort="quick")
    assert (run.makespan, run.unit, run.recorded_makespan) == (8, "ms", None)
    found = run.bottleneck
    assert (found.chain, found.chain_time, found.binds(run.lower_bound)) == (("cut", "paint"), 8, "chain")
    assert 5 < found.capacity_time <= 6
    assert "--delay" in run.replaced


@pytest.mark.parametrize("name", ["page.html", "chart.svg", "table.csv", "trace.json"])
def test_reporting(result, name):
    assert dagcert.report(result, name, title="Shelves", work_limit=True).ok
    assert "paint" in Path(name).read_text("utf-8")


def test_generating():
    assert len(dagcert.generate("fft", seed=1, width=4, machines="2x1,1x2.5", delay=3).jobs) == 12
    assert dagcert.generate_witness("duplication-tree", layers=2).verdict.ok


def test_transforming(result):
    assert len(dagcert.deduplicate(result, effort="quick").schedule) == 3
    copies = [("cut", "slow", 0), ("sand", "fast", 3), ("paint", "fast", 4)]
    moved = dagcert.drop_slow_machines(copies, instance=GRAPH, machines={"slow": 1, "fast": 4}, effort="quick")
    assert {copy.machine for copy in moved.schedule} == {"fast"}


def test_testing_a_scheduler():
    @settings(max_examples=5, derandomize=True, deadline=None, database=None)
    @given(testing.instances(max_jobs=3, max_machines=2, one_delay=True, equal_speeds=True, positive_sizes=True))
    def small(instance):
        assert len(dagcert.load(instance).jobs) <= 3

    small()
    schedule = {"copies": [{"job": job, "machine": machine, "start": start} for job, machine, start, *_ in SERIAL]}
    testing.assert_valid(schedule, instance=GRAPH, tolerance=0, duplication=False)
    with pytest.raises(AssertionError, match="max-ratio"):
        testing.assert_valid(schedule, instance=GRAPH, max_ratio=1.5)
    assert (testing.optimum(GRAPH), testing.optimum(GRAPH, duplication=False)) == (5, 7)


def test_errors():
    with pytest.raises(dagcert.InputError, match="absent"):
        dagcert.load("absent.json")
    with pytest.warns(dagcert.InputWarning):
        dagcert.load(GRAPH | {"jobs": [{"name": "cut", "size": -1}], "edges": []}, negative_as_zero=True)
    assert issubclass(dagcert.InternalError, RuntimeError)
