import json
from pathlib import Path
from xml.etree import ElementTree

from dagcert.cli.campaign_summary import report_campaign
from dagcert.gates.fuzz import Campaign
from dagcert.gates.junit import JUnitTest, write_junit
from tests.support import bare_certificate, document


def test_check_writes_a_case_per_certificate_and_keeps_names_as_text(cli):
    job = "]]><x>&\x01\ud800"
    graph = document({job: 1})
    Path("good.json").write_text(json.dumps(bare_certificate(graph, [(job, "m0", 0)], 1)))
    Path('<"bad">\x1b.json').write_text(json.dumps(bare_certificate(graph, [], 0)))
    assert cli("check", "good.json", '<"bad">\x1b.json', "lost.json", "--junit", "report.xml").status == 2
    suite = ElementTree.parse("report.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [(case.get("name"), case[0].tag, case[0].get("type")) for case in suite] == [
        ("good.json", "system-out", None),
        ('<"bad">\\x1b.json', "failure", "missing-job"),
        ("lost.json", "error", "unreadable"),
    ]
    assert r"missing-job: ]]><x>&\x01\ud800 is never run" in suite[1][0].get("message")


def names(path):
    return [case.get("name") for case in ElementTree.parse(path).iter("testcase")]


def test_no_name_repeats_even_after_escaping_or_numbering(tmp_path):
    write_junit(
        tmp_path / "report.xml", "check", [JUnitTest(name, []) for name in ("a", "a", "a (2)", "a", "\x01", r"\x01")]
    )
    assert names(tmp_path / "report.xml") == ["a", "a (3)", "a (2)", "a (4)", r"\x01", r"\x01 (2)"]


def test_each_lost_batch_is_a_test_of_its_own(tmp_path):
    report_campaign(Campaign(lost=["one", "another"]), {}, 0, tmp_path / "report.xml", False)
    assert names(tmp_path / "report.xml") == ["worker", "worker (2)"]


def test_the_report_never_replaces_a_certificate(cli):
    Path("c.json").write_text("{}")
    assert cli("check", "c.json", "--junit", "c.json").status == 2
    assert Path("c.json").read_text() == "{}"
