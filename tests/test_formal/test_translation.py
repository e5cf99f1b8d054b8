"""What needs no Coq."""

import json
import re

import pytest

import dagcert
from dagcert.formal import coq
from dagcert.formal.terms import string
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
    literal = re.fullmatch(r'"((?:[ !#-~]|"")*)"%string', string(name))
    assert json.loads('"' + literal[1].replace('""', '"') + '"') == name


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
