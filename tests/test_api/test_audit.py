import dataclasses
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
import proofs_check
from tests.support import EXAMPLE, ROOT, document
from tests.test_formats.graphs import STG, saga

GRAPH = document({"load": 5, "fit": 2}, "load>fit", delay=4) | {
    "machines": [{"name": "cpu", "speed": 1}, {"name": "gpu", "speed": 3}]
}
COURSE = (
    "digraph out/a.dot-x {\na [Weight=2,Start=0,Processor=1];\nb [Weight=3,Start=6,Processor=2];\na -> b [Weight=4];}"
)
LAB = """digraph "x" { graph [TargetSystem="Homogeneous-3"];
a ["Finish time"=2, Processor=0, "Start time"=0, Weight=2];
b ["Finish time"=9, Processor=2, "Start time"=6, Weight=3];
a -> b [Weight=4]; }"""


@pytest.fixture
def audit(cli):
    """Audits a text. The file g.json holds GRAPH."""
    Path("g.json").write_text(json.dumps(GRAPH))

    def run(text, *arguments):
        Path("s").write_text(text)
        return cli("audit", "s", "--effort", "quick", *arguments)

    return run


def found(outcome):
    return [violation["rule"] for violation in json.loads(outcome.out)["violations"]]


def test_an_invalid_schedule_in_the_users_words(audit):
    status, out, _ = audit("job,machine,start\nload,cpu,0\nfit,gpu,7\n", "--instance", "g.json", "-o", "c.json")
    assert status == 1
    assert "fit starts at 7 on gpu, but the result of load arrives at 9" in out
    assert "--tolerance" not in out
    assert not Path("c.json").exists()


def test_a_valid_schedule_is_certified_and_gated(audit, cli):
    text = "Plan\nJob;Machine;Start;End\nload;cpu;0;5\nfit;gpu;9,5;10,166666666666666\n"
    status, out, _ = audit(text, "--instance", "g.json", "-o", "c.json", "--json")
    report = json.loads(out)
    assert (status, report["ok"], report["makespan"]) == (0, True, "61/6")
    assert 0 < Fraction(report["lower_bound"]) <= Fraction(7, 3) <= Fraction(report["solver_makespan"])
    assert cli("check", "c.json", "--instance", "g.json").status == 0
    assert "theorem" not in json.loads(Path("c.json").read_text())
    gated = audit(text, "--instance", "g.json", "--max-ratio", "2", "--json")
    assert (gated.status, found(gated), json.loads(gated.out)["valid"]) == (1, ["max-ratio"], True)
    assert audit(text, "--instance", "g.json", "--max-ratio", "100").status == 0


def test_a_negative_duration_is_invalid(audit):
    outcome = audit("job,machine,start,duration\nload,gpu,0,5/3\nfit,gpu,5/3,-1\n", "--instance", "g.json", "--json")
    assert (outcome.status, json.loads(outcome.out)["valid"]) == (1, False)


def test_two_decimals_are_told_their_tolerance(audit):
    text = "job,machine,start,duration\nload,gpu,0,1.67\nfit,gpu,1.66,0.67\n"
    status, out, _ = audit(text, "--instance", "g.json")
    assert status == 1
    assert out.endswith("--tolerance 0.01\n")
    status, out, _ = audit(text, "--instance", "g.json", "--tolerance", "0.01")
    assert status == 0
    assert "exactly 7/3" in out
    assert "largest move 0.00667" in out


@pytest.mark.parametrize(("text", "machines"), [(COURSE, 2), (LAB, 3)])
def test_both_dot_dialects_carry_their_graph(audit, cli, text, machines):
    status, out, err = audit(text, "-o", "c.json")
    assert status == 0
    assert f"machines {machines}" in out
    assert "makespan     9\n" in out
    assert ("add --machines" in err) == (text == COURSE)
    assert cli("check", "c.json", "--instance", "s", "--machines", machines).status == 0
    assert "b starts at 6 on 2, but the result of a arrives at 7" in audit(text, "--delay", "5").out
    assert found(audit(text, "--machines", "1", "--json")) == ["unknown-machine", "missing-job"]


@pytest.mark.parametrize("total", ["Total,,,7", "TOTAL:,,5,12", ",Sum,5,12", "Total,-,-,7", "Total,2,5,12"])
def test_a_schedule_may_have_a_total_and_stray_spaces(audit, total):
    text = f' Job , Machine , Start , End \n load ,cpu\xa0, 0, 5 \n "fit" , cpu ,5 ,7\n{total}\n'
    status, out, err = audit(text, "--instance", "g.json", "--json")
    assert (status, json.loads(out)["violations"]) == (0, [])
    assert "line 4: " in err
    assert "a total" in err


def test_stray_spaces_in_a_name_are_forgiven_where_one_job_is_meant():
    def rules(jobs):
        graph = document(dict.fromkeys(jobs, 1), "", [1], 0)
        outcome = dagcert.audit([("cut  up", "m0", 0)], instance=graph, effort="quick")
        return {violation.rule for violation in outcome.violations}

    assert not rules(["cut up "])
    assert "unknown-job" in rules(["cut up ", "cut up"])


def test_a_job_named_total_is_no_total(audit):
    Path("t.csv").write_text("job,size,predecessors\nload,5,\ntotal,2,load\n")
    options = ["--instance", "t.csv", "--machines", "1", "--delay", "0", "--json"]
    assert "early-start" in found(audit("job,machine,start\nload,m0,0\ntotal,m0,0\n", *options))


def test_a_gxl_schedule_carries_its_graph(tmp_path):
    def attributes(**values):
        return "".join(f'<attr name="{name}"><string>{value}</string></attr>' for name, value in values.items())

    (path := tmp_path / "s").write_text(
        f"""<gxl><graph>{attributes(TargetSystem="Homogeneous-2")}
        <node id="a">{attributes(ticks=2, Processor=0, Start=0)}</node>
        <node id="b">{attributes(ticks=3, Processor=1, Start=6)}</node>
        <edge from="a" to="b">{attributes(Weight=4)}</edge></graph></gxl>"""
    )
    assert dagcert.audit(path, size_attribute="ticks", effort="quick").makespan == 9


def test_a_dot_finish_time_is_checked(audit):
    assert found(audit(LAB.replace('"=9', '"=8'), "--json")) == ["duration"]


def test_sagas_dummies_are_not_jobs(audit):
    rows = [("1", 0.0, 1.0), ("2", 1.0, 1 + 2.5 / 3), ("3", 1 + 2.5 / 3, 1 + 6.5 / 3), ("__super_sink__", 4.0, 4.0)]
    mapping = {"p": [], "q": [{"node": "q", "name": job, "start": start, "end": end} for job, start, end in rows]}
    assert json.loads(audit(saga(mapping=mapping), "--json").out)["makespan"] == "19/6"
    mapping["p"] = [{"node": "p", "name": "1", "start": 0.0, "end": 3.0}]
    assert found(audit(saga(mapping=mapping), "--no-duplication", "--json")) == ["duplication"]


def test_stg_dummies_may_be_scheduled(audit):
    Path("g.stg").write_text(STG)
    text = "job,machine,start\n0,0,0\n1,0,0\n2,0,3\n3,1,4\n4,1,8\n"
    assert audit(text, "--instance", "g.stg", "--machines", "2", "--delay", "1").status == 0


@pytest.mark.parametrize(
    ("first", "second", "machines", "expected"),
    [
        ("0", "1", "1x1,1x2", "10"),
        ("1", "2", "1x1,1x2", "10"),
        ("m1", "m2", "1x1,1x2", "10"),
        ("east", "west", "2", "11"),
        ("east", "west", "west=2,east=1", "10"),
        ("east", "west", "1", 1),
        ("m0", "m7", "2", 1),
        ("east", "west", None, 1),
        ("east", "west", "1x1,1x2", 2),
        ("1", "2", "2x1,1x2", 2),
    ],
)
def test_machines_are_matched_only_where_it_is_clear(audit, first, second, machines, expected):
    text = f"job,machine,start\nload,{first},0\nfit,{second},9\n"
    status, out, _ = audit(text, "--instance", "g.json", "--json", *(["--machines", machines] if machines else []))
    assert (status or json.loads(out)["makespan"]) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("job,machine,start\nload,cpu,0\n", "add --instance"),
        ("job,machine,start\nload,cpu,\n", "line 2: the start is empty"),
        ("job,machine,start\nload,cpu,9:30\n", "line 2: the start of 'load' is '9:30'"),
        ("job,machine,start\nload,cpu,1e999999999\n", "exponent"),
        ("job,start\nload,0\n", "no column is headed 'machine'"),
        ("step,machine,start\nload,cpu,0\n", "no column is headed 'job'"),
        ("job,where,when\nload,cpu,0\n", "no column is headed 'machine' or 'start'"),
        ("job,machine,start\nload,cpu,0\nfit,,5\n", "line 3: the machine is empty"),
        (json.dumps(GRAPH), "'dagcert-schedule/1' is expected"),
        (saga(), "'mapping' is missing"),
        ("digraph { a [Weight=1] }", "holds no schedule"),
        (COURSE.replace(",Processor=2", ""), "line 3: 'b' has no Processor"),
        (COURSE.replace("}", "a [Processor=2] }"), "line 4: 'a' is given a second processor"),
    ],
)
def test_an_unusable_schedule(audit, text, expected):
    status, out, err = audit(text)
    assert (status, out) == (2, "")
    assert err.startswith("dagcert: error: s: ")
    assert expected in err


def test_a_failed_audit_keeps_what_was_given():
    outcome = dagcert.audit([("load", "cpu", 0), ("fit", "cpu", 4, 6.5), ("rest", "cpu", 1)], instance=GRAPH)
    assert not outcome
    assert outcome.instance == dagcert.load(GRAPH)
    assert outcome.given == (("load", "cpu", 0, 5), ("fit", "cpu", 4, 6.5), ("rest", "cpu", 1, 1))
    assert {v.rule for v in outcome.violations} == {"duration", "unknown-job", "overlap", "early-start"}
    assert (outcome.result, outcome.makespan, outcome.ratio) == (None, None, None)
    with pytest.raises(dataclasses.FrozenInstanceError):
        outcome.violations = ()


def test_our_own_schedule_passes_strictly():
    solved = dagcert.solve(EXAMPLE, effort="quick")
    for schedule in (solved.schedule, solved.certificate["schedule"]):
        outcome = dagcert.audit(schedule, instance=solved.instance, tolerance=0, effort="quick")
        assert (outcome.ok, outcome.makespan, outcome.largest_move) == (True, solved.makespan, 0)
        assert outcome.lower_bound == solved.lower_bound


@pytest.mark.parametrize("options", [{"tolerance": -1}, {"max_ratio": 0.5}, {"effort": "max"}, {"time_limit": -1}])
def test_bad_options(options):
    with pytest.raises(dagcert.InputError):
        dagcert.audit([], instance=GRAPH, **options)


def test_the_stored_schedule_of_format_1_still_opens():
    samples = ROOT / "tests" / "samples"
    outcome = dagcert.audit(samples / "schedule-1.json", instance=samples / "instance-1.json", effort="quick")
    assert (outcome.ok, outcome.makespan, len(outcome.given)) == (True, 29, 16)


def test_help_loads_no_heavy_library():
    code = "import sys, dagcert.cli; dagcert.cli.run(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "dagcert.cli.commands.audit" in loaded
    assert not {"lark", "networkx", "numpy", "mip", "rich", "defusedxml"} & set(loaded)


def test_a_certificate_is_audited_as_a_schedule_and_its_claims_are_ignored():
    certificate = dagcert.solve(document({"a": 1, "b": 2}, "a>b", [1], 1)).certificate | {"makespan": "1"}
    assert dagcert.audit(certificate).makespan == 3


def test_an_audit_tells_the_distance_from_the_optimum_and_writes_an_optimal_schedule(cli):
    arguments = "audit", ROOT / "examples" / "plan-fixed.csv", "--instance", ROOT / "examples" / "pipeline.json"
    status, out, _ = cli(*arguments, "--best", "best.json")
    best = dagcert.check("best.json")
    assert (status, best.gap) == (0, "optimal")
    assert out.splitlines()[1].endswith("% above the optimum")
    assert out.partition("single copy")[0].count("%") == 1
    assert Fraction(json.loads(cli(*arguments, "--json")[1])["optimum"]) == best.makespan
    assert json.loads(cli(*arguments, "--json", "--time-limit", 0)[1])["optimum"] is None
    assert cli(*arguments, "--best", "same.json", "-o", "same.json")[0] == 2


def test_the_gate_takes_no_further_check(monkeypatch):
    checks, check = [], proofs_check.check
    monkeypatch.setattr(proofs_check, "check", lambda *given, **options: checks.append(1) or check(*given, **options))
    graph, counts = document({"a": 1}), []
    for gate in (None, 1.5):
        checks.clear()
        assert dagcert.audit([("a", "m0", 1)], instance=graph, max_ratio=gate).ok is (gate is None)
        counts.append(len(checks))
    assert counts[0] == counts[1] > 0


def test_a_single_copy_schedule_is_also_compared_with_its_own_kind(cli, tmp_path):
    graph = document({"r": 1, "a": 10, "b": 10}, "r>a r>b", [1, 1], 100)
    copies = [("r", "m0", 0), ("a", "m0", 1), ("b", "m0", 11)]
    outcome = dagcert.audit(copies, instance=graph, max_ratio=1.5)
    assert (outcome.ok, outcome.lower_bound, outcome.single_copy_bound) == (False, 11, 21)
    assert dagcert.audit(copies, instance=graph, duplication=False).single_copy_bound is None
    assert dagcert.audit([*copies, ("r", "m1", 0)], instance=graph).single_copy_bound is None
    (tmp_path / "g.json").write_text(json.dumps(graph))
    (tmp_path / "s.csv").write_text("job,machine,start\n" + "\n".join(",".join(map(str, copy)) for copy in copies))
    words = "optimal without duplication (lower bound 21); --no-duplication certifies that"
    assert words in cli("audit", "s.csv", "--instance", "g.json", "--report", "r.html").out
    assert "optimal without duplication" in (tmp_path / "r.html").read_text("utf-8")
