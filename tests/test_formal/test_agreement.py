import json
from collections import Counter

import pytest

from benchmarks.verdicts import stored_cases
from dagcert.formal import coq, terms
from dagcert.fuzz.agreement import comparisons, drawn
from tests.support import bare_certificate, document

pytestmark = pytest.mark.formal


def agreed(documents):
    with coq.started() as prover:
        found = comparisons(documents, prover)
    assert [own for own in found if own.python != own.coq][:3] == []
    return Counter(own[:2] for own in found)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_two_checkers_agree_on_the_fuzzers_certificates(seed):
    counts = agreed(drawn(1000, seed))
    assert min(counts[matter, answer] for matter in ("validity", "bound") for answer in (True, False)) > 20


@pytest.mark.parametrize("longest_list", [terms.LONGEST_LIST, 3])
def test_and_on_the_stored_ones_that_each_break_one_rule(monkeypatch, longest_list):
    monkeypatch.setattr(terms, "LONGEST_LIST", longest_list)
    stated = [case["certificate"] for case in stored_cases() if "certificate" in case and case["verdict"]["status"] < 2]
    documents = [json.loads(own) if isinstance(own, str) else own for own in stated]
    assert agreed(documents)["bound", False] > 50


@pytest.mark.parametrize("other_host", ["box", "far"])
def test_and_that_data_needs_a_bandwidth_only_between_hosts(other_host):
    graph = document({"a": 1, "b": 1}, "a>b", [1, 1]) | {"format": "dagcert-instance/2"}
    graph["edges"][0]["data"], graph["machines"][0]["host"], graph["machines"][1]["host"] = 1, "box", other_host
    certificate = bare_certificate(graph, [("a", "m0", 0), ("b", "m0", 1)], 2) | {"format": "dagcert-certificate/2"}
    assert agreed([certificate])["validity", other_host == "box"] == 1
