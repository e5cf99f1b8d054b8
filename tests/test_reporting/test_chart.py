"""Lanes, suppliers and marks: what all kinds of report share."""

from fractions import Fraction

import dagcert
from dagcert.reporting.findings import audit_findings, certificate_findings
from dagcert.reporting.layout import Layout
from dagcert.reporting.wording import about, fitted, text_width
from tests.support import document
from tests.test_reporting import cases


def supplies(chart):
    """For each copy, its inputs as (job, the supplier's machine, arrival)."""
    machine = {None: None} | {index: chart.rows[bar.row].name for index, bar in enumerate(chart.bars)}
    return {
        (bar.job, machine[index]): [(job, machine[source], arrival) for job, source, arrival, _ in inputs]
        for index, (bar, inputs) in enumerate(zip(chart.bars, chart.inputs(), strict=True))
    }


def test_an_input_comes_from_the_own_machine_or_pays_the_delay():
    found = supplies(certificate_findings(cases.forked(), "").chart)
    assert found["b", "m0"] == [("a", "m0", 2)]  # although the copy on m1 ends first
    assert found["d", "m1"] == [("b", "m0", 9), ("c", "m1", 2)]


def test_a_local_copy_that_comes_too_late_supplies_nothing():
    graph = document({"a": 1, "b": 1, "c": 1, "lost": 1}, "a>b lost>c", [1, 1], 2)
    audit = dagcert.audit([("a", "m0", 0), ("b", "m1", 3), ("a", "m1", 4), ("c", "m0", 1)], instance=graph)
    found = supplies(audit_findings(audit, "").chart)
    assert (found["b", "m1"], found["c", "m0"]) == ([("a", "m0", 3)], [("lost", None, None)])


def test_each_violation_marks_its_own_copies():
    audit = cases.failed_audit()
    chart = audit_findings(audit, "").chart
    marks = {(b.job, chart.rows[b.row].name): {audit.violations[n - 1].rule for n in b.faults} for b in chart.bars}
    assert marks == {
        ("a", "m0"): {"overlap"},
        ("b", "m0"): {"overlap", "early-start"},
        ("c", "m1"): {"duration"},
        ("a", "ghost"): {"unknown-machine"},
        ("d", "m1"): set(),
        ("fine", "m0"): set(),
    }
    assert [(row.name, row.speed, row.lanes) for row in chart.rows] == [("m0", 1, 2), ("m1", 2, 1), ("ghost", None, 1)]


def test_of_two_copies_on_one_machine_only_the_early_one_is_marked_as_early():
    audit = dagcert.audit([("a", "m0", -2), ("a", "m0", 3)], instance=document({"a": 1}))
    rules = [[audit.violations[n - 1].rule for n in bar.faults] for bar in audit_findings(audit, "").chart.bars]
    assert rules == [["repeated-copy", "negative-start"], ["repeated-copy"]]


def test_an_overlap_within_the_tolerance_opens_no_lane():
    audit = dagcert.audit([("a", "m0", 0), ("b", "m0", 1 - 1e-14)], instance=document({"a": 1, "b": 1, "lost": 1}))
    assert audit_findings(audit, "").chart.rows[0].lanes == 1


def test_a_late_clock_starts_the_axis_late_and_keeps_its_digits():
    layout = Layout(certificate_findings(cases.EXTREMES["unix"], "").chart)
    assert (layout.first, layout.last) == (1_700_000_000, 1_700_000_000.5)
    assert about(1_700_000_000 + Fraction(1, 3), layout.digits) == "≈1700000000.333333"


def test_a_label_fits_its_room():
    assert (fitted("short", 100), fitted("unreadable", 12)) == ("short", "")
    assert fitted("W" * 500, 100).endswith("…")
    assert 80 < text_width(fitted("W" * 500, 100)) <= 100
