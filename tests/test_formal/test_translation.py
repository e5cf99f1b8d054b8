"""What needs no Coq."""

import json
import re
from contextlib import suppress
from itertools import product

import pytest

import dagcert
from dagcert.formal import coq
from dagcert.formal.terms import LONGEST_NAME, Script
from dagcert.formal.values import Malformed, Value, parse
from proofs_check.document import load
from proofs_check.violations import Rejected
from tests.support import ROOT, bare_certificate, document

SAMPLE = ROOT / "tests" / "samples" / "certificate-2.json"


def test_without_coq_the_command_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, _, err = cli("formal", SAMPLE)
    assert status == 2
    assert "apt-get install coq" in err


def test_a_file_name_that_coqc_would_refuse(cli):
    status, _, err = cli("formal", SAMPLE, "-o", "my-proof.v")
    assert status == 2
    assert "such as Proof.v" in err


@pytest.mark.parametrize(("text", "words"), [("{", "is not JSON"), ('{"format": "dagcert-certificate/9"}', "upgrade")])
def test_another_file_is_unusable(cli, tmp_path, text, words):
    (tmp_path / "c.json").write_text(text)
    status, _, err = cli("formal", "c.json")
    assert status == 2
    assert words in err


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"dealy": 1}, "certificate.instance:"),
        ({"delay": -1}, "certificate.instance.delay:"),
        ({"jobs": [{"name": "a", "size": 1}] * 2}, "certificate.instance.jobs:"),
        ({"jobs": [{"name": 1, "size": 1}]}, "certificate.instance.jobs[0].name:"),
        ({"machines": [{"name": "m0", "speed": 1, "host": "h"}]}, "certificate.instance.machines[0]:"),
        ({"edges": [{"from": "a", "to": "a"}]}, "without a cycle"),
    ],
)
def test_an_instance_is_never_read_loosely(change, place):
    verdict = dagcert.check_formally(bare_certificate(document({"a": 1}) | change, [("a", "m0", 0)], 1))
    assert not verdict
    assert place in verdict.failures[0]


@pytest.mark.parametrize("name", ['"', '")%string. Admitted. (*', "\\", "\n", "é\U0001f600", "\ud800", "\0"])
def test_a_name_is_one_string_of_printable_ascii(name):
    literal = re.fullmatch(r'"((?:[ !#-~]|"")*)"%string', Script().string(name))
    assert json.loads('"' + literal[1].replace('""', '"') + '"') == name


def test_long_names_are_cut_but_stay_as_different_as_they_are():
    script, start = Script(), "x" * LONGEST_NAME
    names = [start, f"{start}a", f"{start}b", f"{start}\\#0", start * 1000, f"{start[3:]}\\#0"]
    terms = list(map(script.string, names))
    assert len(set(terms)) == len(names)
    assert list(map(script.string, reversed(names))) == terms[::-1]
    assert max(map(len, terms)) < 2 * LONGEST_NAME


def dual(value):
    return {"rule": "lp-dual", "value": value}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lower_bound": 1000, "bounds": [dual(1000)]}, "bounds[0].value: expected a lower bound that is not above"),
        ({"lower_bound": 1000, "theorem": {"dual": dual(1000)}}, "theorem.dual.value: expected a lower bound"),
        ({"lower_bound": "2.0000000000000001", "bounds": [dual("2.0000000000000001")]}, "not above the makespan"),
        ({"bounds": [dual(1000)]}, "not above the makespan"),
        ({"lower_bound": 1, "bounds": [dual(1), dual(2)]}, "but certificate.bounds[1].value is larger"),
        ({"theorem": {"dual": dual(1)}}, "but certificate.theorem.dual.value is larger"),
        ({"theorem": {"dual": dual("many")}}, "expected a number"),
    ],
)
def test_a_dual_that_the_certificates_own_figures_refute_is_rejected(cli, tmp_path, change, words):
    certificate = bare_certificate(document({"a": 2}), [("a", "m0", 0)], 2) | change
    (tmp_path / "c.json").write_text(json.dumps(certificate))
    status, out, _ = cli("formal", "c.json")
    assert status == 1
    assert words in out
    assert "proved" not in out


def test_each_failure_has_one_line_whatever_the_names(cli, tmp_path):
    graph = document({"a": 2}) | {"format": "dagcert-instance/2", "jobs": [{"name": "a", "times": {"x\nproved": 1}}]}
    (tmp_path / "c.json").write_text(json.dumps(bare_certificate(graph, [], 2) | {"format": "dagcert-certificate/2"}))
    verdict, failure = cli("formal", "c.json").out.splitlines()
    assert verdict == "c.json: REJECTED"
    assert failure.startswith("  certificate.instance.jobs[0].times.x\\nproved: expected")


DIGITS = ["0", "7", "10", "007", "0.5", "12.50", "0.0000000001", "1" + "0" * 1100, "0." + "0" * 1100 + "1", "1.", ".5"]
EXPONENTS = ["", "e0", "E+5", "e-7", "e1000", "e-1000", "e0001000", "e1001", "e-1001", "e" + "9" * 30, "e", "/3", "/0"]
OTHERS = ["1/007", "1/-3", "+1", " 1", "1\n", "1_0", "٣", "NaN", "Infinity", "true", "null", "9" * 60_000, "9" * 60_001]


def test_every_spelling_of_a_number_is_read_as_the_checker_reads_it():
    read = 0
    for spelling in [*map("".join, product(("", "-"), DIGITS, EXPONENTS)), *OTHERS]:
        for text in (spelling, json.dumps(spelling)):
            ours = theirs = None
            with suppress(Malformed, json.JSONDecodeError):
                ours = Value(parse(text), "it").number()
            with suppress(Rejected):
                stated = load(f'{{"format": "dagcert-schedule/1", "it": {text}}}', "schedule")
                theirs = stated.members()["it"].number()
            assert ours == theirs, text[:50]
            read += ours is not None
    assert read > 200


def test_the_development_assumes_nothing_and_its_specification_stands_alone():
    assert sorted(coq.source_files()) == sorted(coq.THEORIES.glob("*.v"))
    assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Unset)\b", coq.development())
    assert "Dagcert" not in (coq.THEORIES / "Spec.v").read_text(encoding="utf-8")


def test_the_lemmas_that_the_docs_name_exist():
    named = [
        (page.parent / target, name)
        for page in (ROOT / "docs").rglob("*.md")
        for name, target in re.findall(r"\[`(\w+)`\]\(([^)]*\.v)\)", page.read_text(encoding="utf-8"))
    ]
    assert len(named) > 20
    for file, name in named:
        assert re.search(rf"^(Lemma|Theorem|Definition|Record) {name}\b", file.read_text("utf-8"), re.MULTILINE), name
