"""The stored cases, which between them tell the checker from its mutants. See benchmarks/verdicts.py."""

import pytest

import proofs_check
from benchmarks.verdicts import observe, stored_cases
from dagcert.fuzz.truth import false_claims

CASES = stored_cases()


@pytest.mark.parametrize("line", range(1, len(CASES) + 1))
def test_the_verdict_is_the_stored_one_and_true(line):
    case = CASES[line - 1]
    assert observe(proofs_check, case) == case["verdict"], "if that is meant, run: python -m benchmarks.verdicts"
    if case["verdict"]["status"] == 0 and isinstance(case.get("certificate"), dict):
        assert not list(false_claims(case["certificate"]))
