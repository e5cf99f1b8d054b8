"""Audits of runs that really happened. The files in examples/ninja are the output of Ninja 1.11."""

import json
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
from tests.support import ROOT, document

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

NINJA = ROOT / "examples" / "ninja"
LOG = (NINJA / "log.txt").read_text().splitlines()
GRAPH = (NINJA / "graph.dot").read_text()
CHAIN, LOOSE = "job,size,predecessors\na,2,\nb,3,a", "digraph { a; b; c }"
AIRFLOW = """[2025-01-02T10:00:00.000+0000] {dagbag.py:588} INFO - Filling up the DagBag
digraph etl { graph [label=etl labelloc=t rankdir=LR]
  fetch [label=fetch]; mail [label=mail]; store [label=store]
  subgraph cluster_work {
    "work.upstream_join_id" [label="" shape=circle]; "work.downstream_join_id" [label="" shape=circle]
    "work.part" [label=part] }
  fetch -> "work.upstream_join_id" -> "work.part" -> "work.downstream_join_id" -> mail -> store }"""


@pytest.fixture
def audit(tmp_path):
    def run(record, graph=None, **options):
        (tmp_path / "run").write_text(record)
        (tmp_path / "graph").write_text(graph or "")
        return dagcert.audit(tmp_path / "run", instance=graph and tmp_path / "graph", effort="quick", **options)

    return run


def at(seconds, day=2):
    return f"2025-01-{day:02} 10:00:{seconds:02}+00:00"


def edges(instance):
    return {f"{instance.jobs[source]}>{instance.jobs[target]}" for source, target, _ in instance.edges}


def trace(total, **machine):
    tasks = [{"id": "a", "runtimeInSeconds": 2}, {"id": "b", "runtimeInSeconds": 3, "coreCount": 2}]
    execution = {"makespanInSeconds": total, "tasks": tasks, "machines": [{"nodeName": "box", **machine}]}
    return json.dumps({"workflow": {"specification": {"tasks": [{"id": "a"}, {"id": "b"}]}, "execution": execution}})


@pytest.mark.parametrize(
    "record",
    [
        "job,machine,start,end\na,w,1735812000,1735812002\nb,w,1735812002,1735812005",
        "job,machine,start\na,w,1735812000.1\nb,w,1735812002.0999999",
        f"task_id,hostname,start_date,end_date\na,w,{at(0)},{at(2)}\nb,w,2025-01-02T11:00:02+01:00,{at(5)}",
        f"job,start,duration (ms)\na,{at(0)},2000\nb,{at(2)},3000",
        f"task_id | start_date | end_date\n====+====+====\na | {at(0)} | {at(2)}\nb | {at(2)} | {at(5)}\n(2 rows)",
        "job,machine,start,duration\na,w,09:00:00,2s\nb,w,09:00:02,0:00:03",
        "hash,name,status,start,complete\n1,a,COMPLETED,1735812000000,1735812002000\n"
        "2,b,COMPLETED,1735812002000,1735812005000\n3,c,CACHED,1635812002000,1635812005000",
    ],
)
def test_times_count_from_the_first_start(audit, record):
    outcome = audit(record, CHAIN, machines=1, delay=0)
    assert (outcome.valid, outcome.makespan, outcome.lower_bound) == (True, 5, 5)


def test_the_origin(audit):
    dated, options = f"job,start,end\na,{at(4)},{at(6)}\nb,{at(6)},{at(9)}", {"machines": 1, "delay": 0}
    assert audit(dated, CHAIN, origin=datetime(2025, 1, 2, 10, tzinfo=UTC), **options).makespan == 9
    assert audit(dated, CHAIN, origin=at(5), **options).violations[0].rule == "negative-start"
    with pytest.raises(dagcert.InputError, match="a date with a zone; write it in the same way"):
        audit(dated, CHAIN, origin="2025-01-02 10:00:00", **options)
    for start, origin, makespan in ((5000, None, 5005), (5001, None, 5), (5001, 0, 5006), (7, 6, 6)):
        plan = f"job,machine,start\na,m0,{start}\nb,m0,{start + 2}"
        assert audit(plan, CHAIN, origin=origin, **options).makespan == makespan


def test_a_real_ninja_build(audit):
    outcome = audit("\n".join(LOG), GRAPH, machines=2, measured=True)
    assert (outcome.makespan, outcome.lower_bound, outcome.unit) == (1301, 1091, "ms")
    objects = {f"{name}.o>app" for name in ("main", "util", "table", "parser")}
    assert edges(outcome.instance) == {"parser.c>main.o", "parser.c>parser.o", *objects}
    assert outcome.bottleneck.chain == ("parser.c", "parser.o", "app")


def later(*commands):
    """Lines of a build that began ten seconds after the last in the log."""
    return [f"{start}\t{end}\t{1797749230000000001 + end * 10**6}\t{name}\tf{end}" for name, start, end in commands]


RELINK = later(("main.o", 0, 600), ("app", 600, 700))


@pytest.mark.parametrize(
    ("lines", "jobs", "length"),
    [
        (LOG[:9], 6, 1299),
        ([*LOG, *RELINK], 2, 700),
        ([LOG[0], *reversed(LOG[9:])], 6, 1301),
        ([LOG[0], LOG[14], LOG[9], *later(("main.o", 0, 300)), LOG[13], *later(("app", 300, 700))], 2, 700),
        ([LOG[0], LOG[9], *RELINK], 2, 700),
        ([*LOG, LOG[9], *RELINK], 3, 700),
        (["# ninja log v4", "0\t5\t0\tapp\tcc -o app", "0\t9\t0\tapp\tcc -o app"], 1, 9),
    ],
    ids=["first", "incremental", "rewritten", "rewritten with old lines", "after a short build", "restat", "version 4"],
)
def test_the_last_build_counts(audit, lines, jobs, length):
    outcome = audit("\n".join(lines), GRAPH, machines=2, measured=True)
    assert (len(outcome.instance.jobs), outcome.makespan) == (jobs, length)


def test_airflow_with_a_group_mapped_tasks_a_retry_and_two_runs(audit):
    rows = [
        "job_id,run_id,task_id,map_index,try_number,state,hostname,start_date,end_date",
        f"1,new,fetch,-1,1,failed,w,{at(0)},{at(1)}",
        f"2,new,fetch,-1,2,success,w,{at(2)},{at(4)}",
        *(f"3,new,work.part,{index},1,success,w,{at(4)},{at(7 + index)}" for index in (0, 1)),
        "4,new,mail,-1,0,skipped,,,",
        f"5,new,store,-1,1,success,w,{at(9)},{at(10)}",
        f"6,old,fetch,-1,1,success,w,{at(0, day=1)},{at(50, day=1)}",
    ]
    with pytest.warns(dagcert.InputWarning, match="retried.*'fetch'"):
        outcome = audit("\n".join(rows), AIRFLOW, measured=True, hosts="w=2")
    assert (outcome.makespan, outcome.lower_bound) == (10, 7)
    assert edges(outcome.instance) == {e for i in (0, 1) for e in (f"fetch>work.part[{i}]", f"work.part[{i}]>store")}


def test_in_a_mapped_group_only_equal_indices_wait(audit):
    spans = [("g.a", 0, 0, 1), ("g.a", 1, 0, 5), ("g.b", 0, 1, 6), ("g.b", 1, 5, 6)]
    rows = "".join(f"\n{task},{index},{at(start)},{at(end)}" for task, index, start, end in spans)
    outcome = audit("task_id,map_index,start_date,end_date" + rows, 'digraph { "g.a" -> "g.b" }', measured=True)
    assert (outcome.valid, outcome.lower_bound) == (True, 6)


@pytest.mark.parametrize(
    ("heading", "options", "rules"),
    [
        ("host", {"hosts": "x=2,y=1"}, []),
        ("host", {"hosts": "2x2"}, []),
        ("host", {"machines": 3}, []),
        ("host", {}, []),
        ("host", {"hosts": "x=1,y=4"}, ["cores"]),
        ("host", {"machines": 2}, ["cores"]),
        ("remark", {"machines": 2}, ["cores"]),
        ("machine", {"machines": 3}, ["overlap"]),
    ],
)
def test_each_job_gets_a_free_core(audit, heading, options, rules):
    outcome = audit(f"job,{heading},start,end\na,x,0,4\nb,x,1,3\nc,y,2,3", LOOSE, measured=True, **options)
    assert [violation.rule for violation in outcome.violations] == rules
    if rules == ["cores"]:
        assert f"so {2 if 'hosts' in options else 3} cores were needed" in outcome.violations[0].message


def test_a_measured_run_is_still_judged(audit):
    outcome = audit("job,start,end\na,0,4\nb,3,5", CHAIN, measured=True, machines=2)
    assert [violation.rule for violation in outcome.violations] == ["early-start"]
    assert audit("job,start,end\na,0,4", CHAIN, measured=True, machines=2).violations[0].rule == "missing-job"
    with pytest.raises(dagcert.InputError, match="unlike machines"):
        audit("job,start,end\na,0,4\nb,4,5", CHAIN, measured=True, machines="1x1,1x2")


def test_measured_sizes_allow_for_speeds_and_keep_given_delays():
    graph, copies = document({"a": 9, "b": 9}, "a>b", [1, 2], 1), [("a", "m0", 0, 4), ("b", "m1", 5, 6)]
    outcome = dagcert.audit(copies, instance=graph, measured=True, effort="quick")
    assert (outcome.instance.sizes, outcome.instance.edges[0].delay, outcome.lower_bound) == ((4, 2), 1, 3)


@pytest.mark.parametrize(
    ("rows", "graph", "binds"),
    [
        ("a,0,1\nb,1,2\nc,0,1", "digraph { a -> b; c }", "both"),
        ("a,0,2\nb,2,4\nc,0,1", "digraph { a -> b; c }", "chain"),
        ("a,0,1\nb,1,2\nc,0,1", LOOSE, "capacity"),
        ("z,0,3\na,3,4\nb,3,4\nc,4,5", "digraph { z -> {a b c} }", "neither"),
    ],
)
def test_what_binds(cli, rows, graph, binds):
    Path("run").write_text("job,start,end\n" + rows)
    Path("graph").write_text(graph)
    command = ("audit", "run", "--instance", "graph", "--measured", "--machines", 2, "--effort", "quick")
    assert json.loads(cli(*command, "--json").out)["binds"] == binds
    phrase = {"chain": "a chain of jobs: the chain a -&gt; b", "capacity": "the machines&#39; capacity"}.get(
        binds, binds
    )
    assert "as long wherever and whenever" in cli(*command, "--report", "run.html").out
    assert f"What binds: {phrase}" in Path("run.html").read_text("utf-8")


def test_a_trace_without_starts_is_not_called_valid(cli):
    Path("trace.json").write_text(trace(6, cpu={"coreCount": 2}))
    status, out, err = cli("audit", "trace.json", "--json", "-o", "cert.json", "--report", "run.html")
    figures = [json.loads(out)[key] for key in ("valid", "makespan", "recorded_makespan", "lower_bound", "ratio")]
    assert (status, figures) == (0, [None, None, "6", "3", 2])
    assert "several cores: 'b'" in err
    assert dagcert.check("cert.json").lower_bound == 3
    assert "<h1>Recorded run: it has no start times" in Path("run.html").read_text("utf-8")
    assert "valid" not in cli("audit", "trace.json").out
    assert cli("audit", "trace.json", "--max-ratio", "1.9").status == 1
    assert len(dagcert.load("trace.json").machines) == 2


def test_a_trace_that_contradicts_or_lacks_its_machines(audit):
    with pytest.warns(dagcert.InputWarning, match="below the lower bound"):
        audit(trace(4, cpu={"coreCount": 1}))
    with pytest.raises(dagcert.InputError, match="add --machines"):
        audit(trace(4))


def test_a_trace_on_several_hosts(audit):
    record = json.loads(trace(6, cpu={"coreCount": 1}))
    record["workflow"]["execution"]["machines"].append({"nodeName": "big", "cpu": {"coreCount": 2}})
    record["workflow"]["specification"]["tasks"][1]["parents"] = ["a"]
    for options in ({}, {"delay": 4}):
        outcome = audit(json.dumps(record), **options)
        assert (outcome.instance.machines, outcome.lower_bound) == (("box", "big/0", "big/1"), 5)
        assert outcome.instance.transfer_range[1] == options.get("delay", 0)


def test_an_audit_goes_without_the_paper(audit, monkeypatch):
    monkeypatch.setattr("dagcert.certify.pipeline.paper_result", None)
    assert audit("job,start,end\na,0,2\nb,3,6", CHAIN, measured=True).lower_bound == 5


def test_nextflows_default_trace_has_a_total_but_no_starts(audit):
    rows = "name,status,submit,duration,realtime\na (x),COMPLETED,2025-01-02 10:00:00.000,5s,2s\n"
    outcome = audit(rows + "b (x),COMPLETED,2025-01-02 10:00:06.000,900ms,450ms", CHAIN, measured=True, machines=1)
    assert (outcome.valid, outcome.recorded_makespan, outcome.lower_bound) == (None, Fraction("6.9"), Fraction("2.45"))
