"""Hosts, kinds, transfers and times per machine in each kind of report."""

import csv
import json

import pytest

import dagcert
from dagcert.reporting.findings import audit_findings, certificate_findings
from tests.test_reporting import cases


def written(source, path):
    dagcert.report(source, path)
    return path.read_text(encoding="utf-8")


def test_machines_stand_by_host_and_have_a_speed_only_where_it_counts():
    chart = certificate_findings(cases.on_hosts(), "").chart
    assert [(host, note, [chart.rows[row].name for row in rows]) for host, note, rows in chart.groups] == [
        ("<box>", "2 machines", ["core0", "core1"]),
        (None, "no shared host", ["card"]),
    ]
    assert [row.traits for row in chart.rows] == ["cpu, speed 1", "cpu, speed 1", "gpu"]


def test_each_input_has_its_own_transfer():
    chart = certificate_findings(cases.on_hosts(), "").chart
    found = {
        bar.job: (chart.basis(bar), [(job, arrival, transfer) for job, _, arrival, transfer in inputs])
        for bar, inputs in zip(chart.bars, chart.inputs(), strict=True)
    }
    assert found == {
        "load": (3, []),
        "fit": ("has its own time here", [("load", 6, 3)]),
        "save": (1, [("load", 3, 0), ("fit", 13, 5)]),
    }


def test_idle_cores_of_a_large_platform_get_no_rows():
    chart = certificate_findings(cases.cluster(hosts=3, cores=20, busy=22), "").chart
    assert [(note, len(rows)) for _, note, rows in chart.groups] == [
        ("20 machines", 20),
        ("20 machines, 18 idle and not shown", 2),
        ("20 machines, 20 idle and not shown", 0),
    ]


def test_the_table_names_hosts_and_is_still_a_schedule(tmp_path):
    rows = csv.DictReader(written(cases.on_hosts(), tmp_path / "plan.csv").splitlines())
    assert [(row["job"], row["machine_host"], row["machine_kind"]) for row in rows] == [
        ("load", "<box>", "cpu"),
        ("save", "<box>", "cpu"),
        ("fit", "", "gpu"),
    ]
    with pytest.warns(dagcert.InputWarning, match="columns are not read"):
        assert dagcert.audit(tmp_path / "plan.csv", instance=cases.PLATFORM, effort="quick").makespan == 14


def test_the_trace_has_a_process_per_host(tmp_path):
    events = json.loads(written(cases.on_hosts(), tmp_path / "trace.json"))["traceEvents"]
    processes = {event["pid"]: event["args"]["name"] for event in events if event["name"] == "process_name"}
    slices = {event["name"]: event for event in events if event.get("cat") == "job"}
    assert processes[slices["load"]["pid"]] == processes[slices["save"]["pid"]] == "host <box>: 2 machines"
    assert processes[slices["fit"]["pid"]].startswith("Verified")
    assert slices["fit"]["args"]["inputs"] == ["load from core0, arrives at 6 after a transfer of 3"]


def test_the_page_says_why_the_papers_section_is_left_out(tmp_path):
    page = written(cases.on_hosts(), tmp_path / "page.html")
    assert "may not run on every machine" in page
    assert "3 machines on 2 hosts" in page
    assert "<box>" not in page
    assert 'id="left-out"' not in written(cases.cluster(2, 2, 3), tmp_path / "page.html")


@pytest.mark.parametrize("suffix", ["html", "svg", "csv", "json"])
def test_a_forbidden_copy_is_marked(tmp_path, suffix):
    copies = [("load", "card", 0, 3), ("fit", "card", 6), ("save", "core1", 13)]
    audit = dagcert.audit(copies, instance=cases.PLATFORM)
    for source in (audit, cases.on_hosts(copies)):
        assert "forbidden-machine" in written(source, tmp_path / f"report.{suffix}")
    chart = audit_findings(audit, "").chart
    assert [(bar.job, chart.basis(bar)) for bar in chart.bars if bar.faults] == [
        ("load", "may not run on this machine")
    ]
