import json
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest

import dagcert
import proofs_check
from tests.support import EXAMPLE, ROOT, bare_certificate, document, rules


@pytest.fixture
def certificate():
    return bare_certificate(document({"a": 1, "b": 2}, "a>b", [1]), [("a", "m0", 0), ("b", "m0", 1)], 3)


def test_paths_text_and_values_give_one_verdict(certificate, tmp_path):
    text = json.dumps(certificate)
    (path := tmp_path / "c.json").write_text(text, encoding="utf-16")
    verdicts = {proofs_check.check(source) for source in (certificate, text, text.encode(), path, str(path))}
    assert [verdict.makespan for verdict in verdicts] == [3]


def test_decimals_are_read_exactly():
    graph = document({"a": 0.1, "b": 0.2})
    text = json.dumps(bare_certificate(graph, [("a", "m0", 0), ("b", "m0", 0.1)], 0.3))
    assert proofs_check.check(text).makespan == Fraction(3, 10)
    assert rules(text.replace("0.3", "0.30000000000000001")) == {"stated-makespan"}


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ("format", '"makespan": 3', '"makespan": 3, "makespan": 3'),
        ("format", '"makespan": 3', '"makespan": 3, "optimal": true'),
        ("format", '"makespan": 3, ', ""),
        ("format", '"makespan": 3', '"makespan": NaN'),
        ("format", '"makespan": 3', '"makespan": "3/0"'),
        ("format", '"makespan": 3', '"makespan": true'),
        ("format", '"makespan": 3', '"makespan": "٣"'),
        ("format", '"duplication": true', '"duplication": 1'),
        ("format", '"to": "b"', '"to": "c"'),
        ("format", "dagcert-schedule/1", "dagcert-schedule/2"),
        ("instance", '"size": 2', '"size": -2'),
        ("instance", '"speed": 1', '"speed": 0'),
        ("instance", '"delay": 0', '"delay": -1'),
        ("instance", '"delay": 0, ', ""),
        ("instance", '"name": "b"', '"name": "a"'),
        ("instance", '"to": "b"', '"to": "a"'),
        ("instance", '"to": "b"}', '"to": "b"}, {"from": "a", "to": "b"}'),
        ("lower-bound", '"lower_bound": 0', '"lower_bound": 3'),
        ("lower-bound", '"lower_bound": 0', '"lower_bound": -1'),
        ("unknown-rule", '"bounds": []', '"bounds": [{"rule": "trust-me", "value": 3}]'),
        ("limit", '"makespan": 3', '"makespan": 1e999999999'),
        pytest.param("limit", '"makespan": 3', '"makespan": ' + "9" * 70_000, id="digits"),
        pytest.param("limit", '"makespan": 3', '"makespan": ' + "[" * 200_000, id="nesting"),
        ("unreadable", "dagcert-certificate/1", "dagcert-certificate/4"),
        ("unreadable", '"bounds": []}', '"bounds": ['),
    ],
)
def test_a_damaged_document(certificate, rule, old, new):
    text = json.dumps(certificate)
    assert old in text
    verdict = proofs_check.check(text.replace(old, new))
    assert [violation.rule for violation in verdict.violations] == [rule]
    assert verdict.status == (2 if rule in ("limit", "unreadable") else 1)
    assert not verdict
    assert verdict.makespan is None


def test_the_instance_is_compared_by_names(certificate):
    assert not rules(certificate, instance=document({"b": "4/2", "a": 1}, "a>b:0", [1], 7))
    for other in (({"a": 1, "b": 3}, "a>b"), ({"a": 1, "b": 2}, "b>a"), ({"a": 1, "b": 2}, "a>b:1")):
        assert rules(certificate, instance=document(*other)) == {"other-instance"}
    assert rules(certificate, instance=document({"a": 1, "b": 2}, "a>b", [1, 1])) == {"other-instance"}


def test_the_gate_is_exact():
    result = dagcert.solve(EXAMPLE, algorithm="paper")
    assert not rules(result.certificate, max_ratio=result.ratio)
    assert rules(result.certificate, max_ratio=result.ratio - Fraction(1, 10**40)) == {"max-ratio"}


def test_a_zero_bound_passes_no_gate(certificate):
    assert rules(certificate, max_ratio=1000) == {"max-ratio"}


def test_a_lone_copy_of_the_checker_needs_only_python(tmp_path):
    shutil.copytree(ROOT / "proofs_check", tmp_path / "proofs_check")
    text = dagcert.solve(EXAMPLE, effort="quick").certificate_text
    (tmp_path / "good.json").write_text(text)
    (tmp_path / "bad.json").write_text(text.replace('"lower_bound": "', '"lower_bound": "9'))
    for names, status in ((["good.json"], 0), (["good.json", "bad.json"], 1), (["absent.json"], 2)):
        command = [sys.executable, "-S", "-E", "-m", "proofs_check", "--json", *names]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        assert (done.returncode, json.loads(done.stdout)["ok"]) == (status, status == 0)
