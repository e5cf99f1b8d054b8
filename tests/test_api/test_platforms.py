"""What solve and the transformations cover, and what they say of the rest."""

import json
from pathlib import Path

import pytest

import dagcert
from tests.test_reporting.cases import PLATFORM, on_hosts

SIZED = PLATFORM | {"jobs": [{"name": job["name"], "size": job["size"]} for job in PLATFORM["jobs"]]}
COPIES = [("load", "core0", 0), ("load", "card", 0), ("fit", "card", 3), ("save", "core1", 48)]


def test_solve_says_why_the_papers_section_is_left_out(cli):
    Path("graph.json").write_text(json.dumps(PLATFORM))
    plain, as_json = (cli("solve", "graph.json", "--effort", "quick", *flags) for flags in ([], ["--json"]))
    reason = json.loads(as_json.out)["paper_left_out"]
    assert "'load' may not run on every machine" in reason
    assert f"its section is left out: {reason}" in plain.out
    assert "machines 3, hosts 2" in plain.out
    assert (plain.status, plain.err) == (0, "")


def test_the_papers_algorithm_needs_sizes():
    with pytest.raises(dagcert.InputError, match="use --algorithm best"):
        dagcert.solve(PLATFORM, algorithm="paper")
    assert dagcert.solve(SIZED, algorithm="paper").verdict.lemmas


def test_deduplicate_covers_hosts_and_links():
    result = dagcert.deduplicate(COPIES, instance=SIZED, effort="quick")
    assert sorted(copy.job for copy in result.schedule) == ["fit", "load", "save"]
    assert result.certificate["conversion"]["delay"] == "5"
    assert "Theorem 3 holds" in result.verdict.claims[-1]


@pytest.mark.parametrize("transform", [dagcert.deduplicate, dagcert.drop_slow_machines])
def test_times_per_machine_are_refused(transform):
    with pytest.raises(dagcert.InputError, match="does not apply: the paper assumes that a job takes size / speed"):
        transform(on_hosts())


def test_slow_machines_are_dropped_only_with_equal_links():
    with pytest.raises(dagcert.InputError, match="hosts or links make it differ"):
        dagcert.drop_slow_machines(COPIES, instance=SIZED)


def test_an_override_is_named_where_a_schedule_fails_under_it():
    with pytest.warns(dagcert.InputWarning), pytest.raises(dagcert.InputError, match="replaced by --bandwidth"):
        dagcert.deduplicate(COPIES, instance=SIZED, bandwidth=1)
