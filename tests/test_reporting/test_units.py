"""A trace shows real time wherever the unit is known. Its own numbers are microseconds."""

import json
from pathlib import Path

import pytest

import dagcert
from tests.support import ROOT

LOG, GRAPH = (ROOT / "examples" / "ninja" / name for name in ("log.txt", "graph.dot"))


def length(path="trace.json"):
    events = json.loads(Path(path).read_text("utf-8"))["traceEvents"]
    return max(event["ts"] + event["dur"] for event in events if event.get("cat") == "job")


def test_a_ninja_log_on_the_command_line(cli):
    cli("audit", LOG, "--instance", GRAPH, "--machines", 2, "--measured", "--report", "trace.json", "-o", "cert.json")
    assert length() == 1_301_000
    assert "verdict (real time)" in Path("trace.json").read_text("utf-8")
    cli("report", "cert.json", "-o", "stated.json", "--unit", "ms")
    cli("report", "cert.json", "-o", "unknown.json")
    assert (length("stated.json"), length("unknown.json")) == (1_301_000, 1_301_000_000)
    cli("solve", GRAPH, "--times", LOG, "--machines", 2, "--delay", 0, "--no-theorem", "--report", "solved.json")
    assert length("solved.json") == 1_091_000
    refused = cli("report", "cert.json", "-o", "trace.json", "--unit", "weeks")
    assert (refused.status, "choose one of" in refused.err) == (2, True)


@pytest.mark.filterwarnings("ignore::dagcert.InputWarning")
def test_a_ninja_log_in_python(cli):
    run, crowded = (dagcert.audit(LOG, instance=GRAPH, machines=count, measured=True) for count in (2, 1))
    assert crowded.valid is False
    for source, milliseconds in ((run, 1301), (run.result, 1301), (run.solver_result, 1091), (crowded, 1301)):
        dagcert.report(source, "trace.json")
        assert length() == 1000 * milliseconds


TABLES = [
    ("start,end", "0,3", 3 * 10**6),
    ("start_ns,end_ns", "0,3", 0.003),
    ("start_us,end_us", "0,3", 3),
    ("start (ms),end (ms)", "0,3", 3000),
    ("start (s),end (s)", "0,0.003", 3000),
    ("start (min),end (min)", "0,3", 180 * 10**6),
    ("start (h),end (h)", "0,3", 3 * 3600 * 10**6),
    ("start (d),end (d)", "0,3", 3 * 86400 * 10**6),
    ("start,duration", "0s,3ms", 3000),
    ("start,end", "2025-01-02T10:00:00Z,2025-01-02T10:00:00.003Z", 3000),
]


@pytest.mark.parametrize(("headings", "times", "microseconds"), TABLES)
def test_a_table_as_a_run_as_a_plan_and_as_times(cli, headings, times, microseconds):
    Path("table.csv").write_text(f"job,machine,{headings}\na,m0,{times}")
    Path("graph.csv").write_text(f"job,size\na,{'0.003' if '.003' in times or 'ms' in times else 3}")
    audit = ("audit", "table.csv", "--instance", "graph.csv")
    for command in (audit, (*audit, "--measured"), ("solve", "graph.csv", "--times", "table.csv", "--no-theorem")):
        assert cli(*command, "--machines", 1, "--delay", 0, "--report", "trace.json").status == 0
        assert length() == microseconds, command


@pytest.mark.parametrize(
    ("table", "microseconds"),
    [("job,time (ms)\na,3", 3000), ("job,m0\na,3", 3 * 10**6), ("job,start (h),duration (ms)\na,1,3", 3000)],
)
def test_only_the_columns_that_give_the_times_count(cli, table, microseconds):
    Path("times.csv").write_text(table)
    Path("graph.dot").write_text("digraph { a }")
    cli("solve", "graph.dot", "--times", "times.csv", "--machines", 1, "--no-theorem", "--report", "trace.json")
    assert length() == microseconds
