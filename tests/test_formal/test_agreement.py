import json
from collections import Counter

import pytest

from benchmarks.verdicts import stored_cases
from dagcert.formal import coq
from dagcert.fuzz.agreement import comparisons, drawn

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


def test_and_on_the_stored_ones_that_each_break_one_rule():
    stated = [case["certificate"] for case in stored_cases() if "certificate" in case and case["verdict"]["status"] < 2]
    documents = [json.loads(own) if isinstance(own, str) else own for own in stated]
    assert agreed(documents)["bound", False] > 50
