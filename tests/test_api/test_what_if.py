"""What an audit says of changes is held against true optima."""

import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import dagcert
from dagcert.certify.audit.changes import with_half_the_job, with_twice_the_cores, with_twice_the_resource
from dagcert.reporting.spending import gain_text
from dagcert.solver.network import Link
from tests.support import document
from tests.test_api.test_advice import random_graph
from tests.test_certify.test_audit_resources import LINK, MEMORY, limited

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")


def weighed(graph, delay=0, **options):
    """A good schedule as a run that began late."""
    schedule = dagcert.solve(graph, theorem=False, effort="quick").schedule
    copies = [(job, machine, 100 + delay + start) for job, machine, start, _ in schedule]
    return dagcert.audit(copies, instance=graph, origin=100, effort="quick", what_if=True, **options)


def table(run):
    return [(row.cores or row.resource or row.job, row.makespan, row.helps) for row in run.what_if]


def test_the_jobs_on_the_binding_resource_matter_and_not_the_longest():
    links = {f"link{index}": (10 + index, {"link": 1}) for index in range(5)}
    run = weighed(limited(links | {f"long{index}": (20, {}) for index in range(30)}, [LINK], ["box"] * 32), delay=7)
    halved = [(f"link{index}", 60 - Fraction(10 + index, 2), True) for index in (4, 3, 2, 1, 0)]
    assert (run.makespan, table(run)) == (67, [("link", 33, True), *halved, (64, 60, False)])
    assert [row.gain for row in run.what_if[:2]] == [27, 7]
    assert all(dagcert.check(row.result).lower_bound == row.lower_bound for row in run.what_if)


def test_twice_the_cores_bring_no_memory():
    for hosts in (["box"] * 2, [None]):
        run = weighed(limited(dict.fromkeys("ab", (2, {"memory": 3})), [MEMORY], hosts))
        assert (2 * len(hosts), 4, False) in table(run)


def test_a_change_keeps_the_rest():
    graph = dagcert.load(document({"a": "1.234567890123457", "b": 2}, "a>b", [1, 2], 3))
    graph = replace(graph, machines=("m", "m'"), times={0: {"m": Fraction(5), "m'": None}})
    wide = with_twice_the_cores(graph)
    assert [wide.duration(0, machine) for machine in range(4)] == [5, None, 5, None]
    assert (len(set(wide.machines)), wide.speeds, wide.transfer_range) == (4, (1, 2, 1, 2), (3, 3))
    assert [with_half_the_job(graph, 0).duration(0, machine) for machine in range(2)] == [Fraction(5, 2), None]
    hosts = limited({"a": (1, {"memory": 3})}, [MEMORY | {"hosts": {"big": 9}}], ["big", "small"])
    assert with_twice_the_resource(hosts, "memory").resources["memory"] == (8, True, (("big", 18),))


def test_the_gains_hold_against_true_optima():
    seen = Counter()
    for seed in range(25):
        graph = dagcert.load(random_graph(random.Random(seed)))
        run = weighed(graph, time_limit=0 if seed % 2 else None)
        unchanged = dagcert.solve(graph, theorem=False)
        assert [row.gain for row in run.what_if] == sorted((row.gain for row in run.what_if), reverse=True)
        for row in run.what_if:
            changed = dagcert.solve(row.result.instance, theorem=False)
            assert unchanged.ratio == changed.ratio == 1
            assert row.least_gain <= unchanged.makespan - changed.makespan <= row.most_gain, seed
            assert 0 <= row.least_gain <= row.gain <= row.most_gain
            seen[row.helps] += 1
    assert seen.keys() == {True, False, None}


@pytest.mark.parametrize(
    ("unchanged", "changed", "words"),
    [
        ((9, 9), (9, 9), "provably gains nothing"),
        ((9, 9), (6, 7), "gains 2, proven"),
        ((8, 9), (6, 7), "gains 2; 1 is proven"),
        ((7, 9), (6, 7), "gains 2, which is not proven"),
        ((9, 9), (8, 9), "no gain found, but up to 1 is not ruled out"),
    ],
)
def test_the_words_say_what_is_proven(unchanged, changed, words):
    run = weighed(document({"a": 1}))
    result = replace(run.result, lower_bound=Fraction(changed[0]), makespan=Fraction(changed[1]))
    assert gain_text(dagcert.WhatIf(result, *map(Fraction, reversed(unchanged)), cores=2), run) == words


def test_the_command(cli, tmp_path):
    (tmp_path / "run.csv").write_text("job,start,end\na,0,4\nb,5,7")
    (tmp_path / "graph.csv").write_text("job,predecessors\na,\nb,")
    command = ("audit", "run.csv", "--instance", "graph.csv", "--measured", "--machines", 1)
    rows = json.loads(cli(*command, "--what-if", "--json").out)["what_if"]
    assert [(row.get("cores"), row.get("job"), row["makespan"], row["lower_bound"], row["gain"]) for row in rows] == [
        (2, None, "4", "4", "2"),
        (None, "a", "4", "4", "2"),
        (None, "b", "5", "5", "1"),
    ]
    assert "rescheduling alone gains 1; each gain below is on top of that, against 6" in cli(*command, "--what-if").out
    assert "what_if" not in json.loads(cli(*command, "--json").out)


@pytest.mark.parametrize("kinds", [(), ("a", "b", "c"), ("a", "fast", "fast")])
def test_a_twin_has_the_links_of_its_machine(kinds):
    graph = dagcert.load(document({"x": 1, "y": 4}, "x>y", [1, 1, 1]))
    graph = replace(graph, machines=("a", "b", "c"), kinds=kinds, links={("a", "b"): Link(Fraction(2))})
    wide = next(row for row in weighed(graph).what_if if row.cores)
    transfers = [wide.result.instance.transfer(graph.edges[0], 3, machine) for machine in range(6)]
    assert (transfers, wide.gain) == ([0, 2, 0, 0, 2, 0], 0)
