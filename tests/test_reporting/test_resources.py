"""Resources and jobs on several cores in each kind of report."""

import csv
import json
import random
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from dagcert.reporting.chart import make_chart
from dagcert.reporting.findings import certificate_findings
from dagcert.reporting.layout import Layout
from dagcert.results import Placement, placements
from dagcert.solver.timing import Clock, earliest_schedule
from tests.support import instance
from tests.test_certify.test_audit_resources import MEMORY, POOL, limited
from tests.test_reporting import cases
from tests.test_reporting.test_platforms import written


def chart_of(certificate):
    return certificate_findings(certificate, "").chart


def test_each_capacity_has_a_gauge():
    chart = chart_of(cases.with_resources())
    assert [(gauge.resource, chart.place(gauge), gauge.capacity, gauge.steps) for gauge in chart.gauges] == [
        (cases.MEMORY, "big", 16, [(0, 12), (4, 6), (7, 0)]),
        (cases.MEMORY, "small", 8, [(0, 2), (5, 0)]),
        ("licence", "", 2, [(0, 1), (4, 2), (5, 1), (7, 0)]),
        ("cores", "big", 4, [(0, 4), (4, 1.5), (7, 0)]),
        ("cores", "small", 2, [(0, 1), (5, 0)]),
    ]


def test_wings_move_where_no_row_is_free_throughout():
    wings = {bar.job: bar.wings for bar in chart_of(cases.with_resources()).bars if bar.wings}
    assert wings == {"wide": [(1, 0, 4, 1), (3, 0, 2, 1), (2, 2, 4, 1)], "link": [(2, 4, 7, 0.5)]}


@pytest.mark.parametrize("seed", range(10))
def test_a_job_is_as_wide_as_its_cores_and_covers_no_other(seed):
    rng, graph = random.Random(seed), instance({f"j{index}": 1 + index % 5 for index in range(25)}, "", [1] * 48)
    cores = {job: Fraction(rng.choice([1, 2, 5, 9, 24])) for job in graph.order}
    graph = replace(graph, hosts=("x",) * 24 + ("y",) * 24, cores=cores)
    schedule = earliest_schedule(Clock(graph), [(job, rng.randrange(48)) for job in graph.order])
    chart = make_chart(graph, placements(graph, schedule))
    for moment in range(int(graph.makespan(schedule))):
        taken = []
        for bar in (bar for bar in chart.bars if bar.start <= moment < bar.end):
            rows = [bar.row, *(chart.row_of[wing.machine] for wing in bar.wings if wing.start <= moment < wing.end)]
            assert len(rows) == cores[chart.jobs[bar.job]]
            assert len({chart.rows[row].host for row in rows}) == 1
            taken += rows
        assert len(taken) == len(set(taken))


def test_an_overload_is_marked_on_its_gauge_and_its_jobs():
    chart = chart_of(cases.with_resources(link_start=3))
    assert [box.overloads for box in Layout(chart).gauges] == [[(3, 4, 18)], [], [], [(3, 4, 5.5)], []]
    assert {bar.job: bar.faults for bar in chart.bars if bar.faults} == {"wide": (1, 2), "link": (1, 2), "right": (2,)}


def test_noise_is_not_drawn_as_an_overload():
    given = [Placement("a", "m0", Fraction(0), Fraction(1)), Placement("b", "m1", Fraction(99, 100), Fraction(2))]
    assert [make_chart(POOL, given, (), Fraction(tolerance)).gauges[0].peak for tolerance in (0, "0.01")] == [2, 1]


def test_of_many_hosts_the_most_loaded_are_drawn():
    graph = limited({"a": (1, {"memory": 1})}, [MEMORY], [None] * 20)
    layout = Layout(make_chart(graph, [Placement("a", "m17", Fraction(0), Fraction(1))]))
    assert (len(layout.gauges), layout.gauges[0].name) == (8, "m17")
    assert layout.headings[-1].text == "memory in use, on the 8 most loaded of 20 hosts"


def test_the_picture_and_the_page_keep_a_name_as_text(tmp_path):
    picture = ElementTree.fromstring(written(cases.with_resources(link_start=3), tmp_path / "chart.svg"))
    assert {f"{cases.MEMORY} in use, on each host", "peak 18 of 16"} <= set(picture.itertext())
    page = written(cases.with_resources(), tmp_path / "page.html")
    assert "2 resources" in page
    assert "has resources or cores" in page
    assert cases.MEMORY not in page


def test_the_table_has_a_column_per_need(tmp_path):
    rows = {row["job"]: row for row in csv.DictReader(written(cases.with_resources(), tmp_path / "a.csv").splitlines())}
    assert [rows["link"][f"needs_{name}"] for name in (f"'{cases.MEMORY}", "licence", "cores")] == ["6", "1", "1.5"]


def test_the_trace_has_a_counter_per_capacity(tmp_path):
    events = json.loads(written(cases.with_resources(), tmp_path / "trace.json"))["traceEvents"]
    wide = next(event for event in events if event["name"] == "wide")
    counter = [event for event in events if event["name"] == "cores on big (capacity 4)"]
    assert [(event["ts"] / 10**6, event["args"]["in use"]) for event in counter] == [(0, 4), (4, 1.5), (7, 0)]
    assert {(event["ph"], event["pid"]) for event in counter} == {("C", wide["pid"])}
    assert wide["args"]["needs"] == ["cores 3", f"{cases.MEMORY} 12"]
