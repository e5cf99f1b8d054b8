import os
import random
import signal
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from numba.core import event

import dagcert
import proofs_check
from dagcert.certify.pipeline import certificate_for
from dagcert.fuzz.optimum import optimum
from dagcert.solver.budget import Budget
from dagcert.solver.compiled import compiling_within
from dagcert.solver.reduction import essential
from dagcert.solver.search.annealing import Annealer
from dagcert.solver.search.encoding import Encoding
from dagcert.solver.search.listing import list_schedule
from dagcert.solver.search.portfolio import Portfolio
from dagcert.solver.timing import Clock, earliest_schedule, without_useless_copies
from tests.support import EXAMPLE, instance, random_instance


@pytest.mark.parametrize("duplication", [True, False])
@pytest.mark.parametrize("seed", range(50))
def test_tiny_instances_are_solved_to_the_optimum(seed, duplication):
    graph = random_instance(seed, jobs=6, machines=3)
    result = dagcert.solve(graph, duplication=duplication)
    assert result.lower_bound <= optimum(graph, duplication) == result.makespan


@pytest.mark.parametrize("seed", range(12))
def test_annealing_in_windows_keeps_the_sequence_legal_and_its_makespan_true(seed):
    graph, duplication = random_instance(seed, jobs=400, machines=12), bool(seed % 3)
    encoding = Encoding(essential(graph))
    annealer = Annealer(encoding.graph, duplication, random.Random(seed))
    start = annealer.tidy(
        list_schedule(
            encoding.graph, np.arange(len(graph.jobs)), np.arange(len(encoding.machines)), 8 * duplication, 0.0
        )[0]
    )
    found = annealer.anneal(start, 5e6, 0.0, Budget())
    schedule = earliest_schedule(Clock(graph), encoding.decode(found.codes))
    assert proofs_check.check(certificate_for(graph, schedule, [], duplication)).ok
    assert found.makespan <= start.makespan
    assert float(graph.makespan(schedule) / encoding.unit) == pytest.approx(found.makespan)


def test_list_scheduling_duplicates_a_whole_chain():
    graph = instance({"a": 1, "b": 1, "x": 9, "y": 9}, "a>b b>x b>y", [1, 1], 20)
    encoding = Encoding(graph)
    sequence = encoding.decode(list_schedule(encoding.graph, np.arange(4), np.arange(2), 8, 0.0)[0])
    assert Counter(job for job, _ in sequence) == {0: 2, 1: 2, 2: 1, 3: 1}


def test_list_scheduling_fills_a_gap():
    graph = instance({"a": 5, "b": 5, "c": 1, "d": 2}, "a>c b>c", [1, 1], 2)
    encoding = Encoding(graph)
    sequence = encoding.decode(list_schedule(encoding.graph, np.arange(4), np.arange(2), 0, 0.0)[0])
    assert (3, 0, 5) in earliest_schedule(Clock(graph), sequence)


def test_with_a_huge_delay_each_component_stays_on_one_machine():
    jobs = {f"{part}{index}": 1 for part in "abc" for index in range(30)}
    graph = instance(jobs, " ".join(f"{job}>{job[0]}0" for job in jobs if job[1:] != "0"), [1] * 3, 1000)
    serial = earliest_schedule(Clock(graph), [(job, 0) for job in graph.order])
    portfolio = Portfolio(graph, serial, False, 0, Budget(0.01))
    portfolio.construct(Fraction(1))
    assert portfolio.makespan == 30


def test_useless_copies_are_dropped():
    clock = Clock(instance({"a": 1, "b": 1, "c": 1}, "a>b a>c", [1, 1, 1], 5))
    assert without_useless_copies(clock, [(0, 0), (0, 1), (0, 2), (1, 0), (2, 1), (2, 2)]) == [
        (0, 0),
        (0, 1),
        (1, 0),
        (2, 1),
    ]


def test_an_implied_edge_is_dropped_only_if_its_delay_is_implied_too():
    sizes = {"a": 1, "b": 1, "c": 1}
    assert len(essential(instance(sizes, "a>b b>c a>c", delay=2)).edges) == 2
    assert len(essential(instance(sizes, "a>b b>c a>c:9", delay=2)).edges) == 3


def test_the_search_is_skipped_once_the_bound_is_met():
    stages = []
    assert dagcert.solve(instance({"a": 1, "b": 1}, "", [1, 1]), progress=stages.append).optimal
    assert not any("annealing" in stage for stage in stages)


def test_the_search_beats_the_reference():
    best, paper = (dagcert.solve(EXAMPLE, algorithm=algorithm, effort="quick") for algorithm in ("best", "paper"))
    assert best.makespan < paper.makespan
    assert best.certificate["theorem"] == paper.certificate["theorem"]


@pytest.mark.parametrize(
    "stage", ["linear program", "list scheduling", "annealing, round 2", "lower bound from prices"]
)
def test_ctrl_c_at_any_stage_leaves_a_checked_certificate(cli, monkeypatch, stage):
    sent = []

    def interrupt_once(text):
        if text.startswith(stage) and not sent:
            sent.append(text)
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr("dagcert.api.solve.Budget", lambda *given: Budget(*given[:3], interrupt_once))
    status, _, err = cli("solve", EXAMPLE, "-o", "c.json")
    assert (status, len(sent)) == (0, 1)
    assert "stopped early" in err
    assert cli("check", "c.json").status == 0


def test_compiling_gives_way_to_the_time_limit():
    reached = []
    with compiling_within(Budget(stop=lambda: True)):
        reached.append("before")
        event.start_event("numba:run_pass")
        reached.append("after")
    assert reached == ["before"]
