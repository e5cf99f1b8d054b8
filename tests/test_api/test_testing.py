"""`dagcert.testing`: the strategies, the assertion and the oracles."""

import re
from fractions import Fraction

import pytest
from hypothesis import Phase, find, given, settings

import dagcert
from dagcert.fuzz.exact_lp import lp_optimum
from dagcert.fuzz.optimum import earliest_start
from dagcert.testing import assert_valid, instances, optimum
from tests.support import ROOT, document, instance
from tests.test_gates import schedulers

FORK = document({"a": 1, "b": 3, "c": 3}, "a>b a>c", [1, 1], 2)


@settings(max_examples=40)
@given(instances(max_jobs=6, max_machines=3, one_delay=True, equal_speeds=True, positive_sizes=True))
def test_restrictions_hold_and_numbers_are_plain(drawn):
    graph = dagcert.load(drawn)
    assert len(graph.jobs) <= 6
    assert len(graph.machines) <= 3
    assert len(set(graph.speeds)) == 1
    assert min(graph.sizes) > 0
    assert all(edge["delay"] == drawn["delay"] for edge in drawn["edges"])
    assert not any(isinstance(job["size"], str) for job in drawn["jobs"])


@pytest.mark.parametrize(
    "wanted",
    [
        lambda graph: 0 in graph.sizes,
        lambda graph: max(graph.sizes) >= 10**6 * min(graph.sizes) > 0,
        lambda graph: min(graph.speeds) * len(graph.speeds) < max(graph.speeds),
        lambda graph: min(graph.speeds) * len(graph.speeds) == max(graph.speeds) > min(graph.speeds),
        lambda graph: {0, 10**6} <= {edge.delay for edge in graph.edges},
        lambda graph: any(source > target for source, target, _ in graph.edges),
    ],
)
def test_the_hard_corners_are_drawn(wanted):
    options = settings(max_examples=1000, phases=[Phase.generate])
    assert wanted(find(instances(max_jobs=6).map(dagcert.load), wanted, settings=options))


def test_the_recipe_in_the_docs_passes_a_correct_scheduler_and_shrinks_a_fault():
    page = (ROOT / "docs/using/fuzzing.md").read_text()
    (recipe,) = re.findall(r"```python\n(from hypothesis.*?)```", page, re.DOTALL)
    names = {"schedule": schedulers.correct}
    exec(recipe.replace("from heft import schedule", ""), names)
    names["test_schedule"]()
    with pytest.raises(AssertionError, match="early-start") as caught:
        settings(report_multiple_bugs=False)(given(instances(max_jobs=6))(_check_ignores_delays))()
    assert "\n".join(caught.value.__notes__).count("'size'") <= 4


def _check_ignores_delays(drawn):
    assert_valid(schedulers.ignores_delays(drawn), instance=drawn)


def test_the_gate_minds_duplication():
    schedule = schedulers.correct(FORK | {"edges": [edge | {"delay": 2} for edge in FORK["edges"]]})
    assert_valid(schedule, instance=FORK, max_ratio=1, duplication=False)
    with pytest.raises(
        AssertionError, match=r"max-ratio: the makespan is 6, over 1\.4 times the 4 .* 50% above the optimum"
    ):
        assert_valid(schedule, instance=FORK, max_ratio=1.4)


def test_the_optimum():
    assert (optimum(FORK), optimum(FORK, duplication=False)) == (4, 6)
    wide = document({"a": 1} | {f"j{job}": 2 for job in range(19)}, " ".join(f"a>j{j}" for j in range(19)), [1, 1], 5)
    assert (optimum(wide), optimum(wide, duplication=False)) == (21, 23)


def test_an_optimum_without_a_proof_is_searched_for_or_refused(monkeypatch):
    monkeypatch.setattr("dagcert.certify.progress.Progress.is_open", False)
    monkeypatch.setattr("dagcert.certify.closing.paper_result", lambda *_: None)
    assert optimum(FORK) == 4
    with pytest.raises(dagcert.InputError, match=r"too many to search: the optimum is between \d+ and \d+"):
        optimum(document(dict.fromkeys("abcdefg", 1), "a>b a>c a>d b>e c>f d>g", [1] * 6, 9))


@pytest.mark.parametrize(("delay", "slow"), [(0, 2), (1, 2), ("3/2", 2.5), (9, 4)])
def test_the_earliest_start_of_a_join(delay, slow):
    graph = instance({"a": 2, "b": 2, "v": 5, "other": 9}, "a>v b>v a>other", [1, 2], delay)
    assert [earliest_start(graph, 2, machine) for machine in (0, 1)] == [slow, 2]


def test_the_exact_lp():
    join = instance({"a": 2, "b": 2, "v": 1}, "a>v b>v")
    assert lp_optimum(join, [Fraction(1)], Fraction(0)) == 5
    assert lp_optimum(join, [Fraction(1)] * 4, Fraction(0)) == 3
    wide = instance(dict.fromkeys("abcdv", 1), "a>v b>v c>v d>v")
    assert lp_optimum(wide, [Fraction(1)] * 5, Fraction(3, 2)) == 2  # the cut asks only for 15/16
    wider = instance(dict.fromkeys("abcdefv", 1), "a>v b>v c>v d>v e>v f>v")
    assert lp_optimum(wider, [Fraction(1)] * 7, Fraction(3)) == Fraction(5, 2)  # S_v >= 3·(6 - 3)/6
