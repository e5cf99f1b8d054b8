import dataclasses
import random
from fractions import Fraction

import pytest

import dagcert
from dagcert.fuzz.optimum import optimum
from tests.support import EXAMPLE, ROOT, document, random_instance

LONG_SPEEDS = [f"{1 + 3 * random.Random(seed).random():.16f}" for seed in range(400)]
CHAINS = {f"j{k}": 10**6 + k for k in range(30)}, " ".join(f"j{k}>j{k + d}" for k in range(25) for d in (3, 5))


@pytest.mark.parametrize("algorithm", ["paper", "best"])
@pytest.mark.parametrize(
    "graph",
    [
        pytest.param(document({"a": 3}), id="one job"),
        pytest.param(document({"a": 3, "b": 1}, "a>b", [2], 5), id="one machine"),
        pytest.param(document({"a": 3, "b": 1, "c": 2}, "", [1, 2]), id="no edges"),
        pytest.param(document({"a": 3, "b": 1, "c": 2}, "a>b a>c", [1, 2], 0), id="zero delay"),
        pytest.param(document({"a": 0, "b": 0}, "a>b", [1, 2], 4), id="all sizes zero"),
        pytest.param(document(*CHAINS, [1, 2, 2], "1e-9"), id="tiny delay"),
        pytest.param(document(*CHAINS, [1, 2, 2], "1e300"), id="huge delay"),
        pytest.param(document(*CHAINS, LONG_SPEEDS[:100], 10**5), id="long speeds"),
        pytest.param(document({"a": "1e400", "b": "1e-400", "c": 1}, "b>a b>c", ["1e-400", "1e400"], 1), id="extremes"),
    ],
)
def test_edge_cases_are_ordinary(graph, algorithm):
    result = dagcert.solve(graph, algorithm=algorithm, effort="quick")
    assert dagcert.check(result.certificate, instance=graph).ok
    assert result.lower_bound <= result.makespan == max(copy.end for copy in result.schedule)


def test_times_may_have_more_digits_than_python_prints():
    layers = (
        {f"j{k}": 1 for k in range(800)},
        " ".join(f"j{k}>j{(k // 400 + 1) * 400 + k * 7 % 400}" for k in range(400)),
    )
    assert dagcert.solve(document(*layers, LONG_SPEEDS, "1/7"), algorithm="paper", effort="quick").ok


@pytest.mark.parametrize("seed", range(120))
def test_the_papers_result_brackets_the_optimum(seed):
    graph = random_instance(seed, jobs=5, machines=3)
    result = dagcert.solve(graph, algorithm="paper")
    assert result.lower_bound <= optimum(graph) <= result.makespan


@pytest.mark.parametrize("seed", range(100))
def test_the_papers_lemmas_hold(seed):
    verdict = dagcert.solve(random_instance(seed, jobs=40, machines=9), algorithm="paper").verdict
    assert len(verdict.lemmas) == 11
    assert all(row.value <= row.bound for row in verdict.lemmas)


def test_a_quiet_run_prints_nothing_and_repeats(capfd):
    first, second = (dagcert.solve(EXAMPLE, effort="quick") for _ in range(2))
    assert first.certificate_text == second.certificate_text
    assert capfd.readouterr() == ("", "")


def test_a_result_cannot_be_changed():
    result = dagcert.solve(document({"a": "7/3"}))
    result.certificate["makespan"] = "0"
    assert result.certificate["makespan"] == "7/3"
    assert result.schedule == (("a", "m0", 0, Fraction(7, 3)),)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.makespan = 0


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"stop": lambda: True}])
def test_a_run_that_is_cut_short_is_still_certified(options):
    result = dagcert.solve(EXAMPLE, **options)
    assert result.ok
    assert result.notes


@pytest.mark.parametrize("options", [{"algorithm": "fast"}, {"effort": "max"}, {"time_limit": float("nan")}])
def test_bad_options(options):
    with pytest.raises(dagcert.InputError):
        dagcert.solve(EXAMPLE, **options)


def test_the_stored_samples_of_format_1_still_open():
    samples = ROOT / "tests" / "samples"
    assert dagcert.check(samples / "certificate-1.json", instance=samples / "instance-1.json").ok


def test_the_stored_sample_with_every_kind_of_head_still_opens():
    assert dagcert.check(ROOT / "tests" / "samples" / "certificate-1-prices.json").ok
