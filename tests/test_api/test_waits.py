"""What an audit says of waits, idle cores and slack, and of a run that is not complete."""

import csv
import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest

import dagcert
from dagcert.api import joining
from dagcert.certify.audit.bottleneck import bottleneck, slack
from dagcert.certify.audit.waits import CORE, INPUT, RUNNING, UNSEEN, Cause, idle_spans, last_chain
from dagcert.reporting.answer import answer
from dagcert.reporting.spending import main_steps, split, waited_for
from dagcert.solver.model import Copy
from dagcert.solver.resources import CORES, Resource
from dagcert.solver.timing import Clock, Timeline
from tests.support import document, instance, random_instance
from tests.test_certify.test_audit_resources import LINK, MEMORY, limited
from tests.test_reporting.cases import pooled_run

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

POOL = Cause("resource", "link")


def placed(graph, **copies):
    return tuple(Copy(graph.jobs.index(job), machine, Fraction(start)) for job, (machine, start) in copies.items())


def test_a_wait_for_a_pool_and_one_for_no_reason():
    run = pooled_run()
    assert run.last_chain == (("make", 0, 2, ()), ("two", 5, 8, ((POOL, 2), (UNSEEN, 1))))
    assert run.time_spent == ((RUNNING, 5), (POOL, 2), (UNSEEN, 1))
    assert run.idle_cores == ((2, 4, ((POOL, 1),)), (4, 5, ((UNSEEN, 1), (INPUT, 1))), (5, 8, ((INPUT, 1),)))
    assert run.slack == {"make": 0, "one": 1, "two": 0}
    assert answer(run).took == "8 = 7 that no schedule avoids + 1 that a better schedule saves"
    assert "7 that no schedule without duplication avoids" in answer(pooled_run(duplication=False)).took


def test_a_transfer_and_then_the_host_that_got_the_input():
    graph = instance({"a": 1, "b": 1, "c": 5}, "a>b", [1, 1], 2)
    assert last_chain(graph, placed(graph, a=(0, 0), c=(1, 0), b=(1, 5)))[-1].waits == ((INPUT, 2), (CORE, 2))


def test_a_full_pool_and_busy_cores_are_both_named():
    graph = limited(dict.fromkeys("ab", (1, {"link": 1})), [LINK], [None])
    both = POOL._replace(also=(CORES,))
    assert last_chain(graph, placed(graph, a=(0, 0), b=(0, 1)))[0].waits == ((both, 1),)
    assert waited_for(both) == "for the resource link and a core"


def test_memory_on_another_host_would_have_done():
    graph = limited(dict.fromkeys("ab", (1, {"memory": 3})), [MEMORY], ["x", "x", "y"])
    assert last_chain(graph, placed(graph, a=(0, 0), b=(1, 1)))[0].waits == ((UNSEEN, 1),)


def test_a_wide_job_leaves_a_core_idle():
    graph = limited(dict.fromkeys("ab", (1, {"cores": 2})), [], ["x"] * 3)
    assert idle_spans(graph, placed(graph, a=(0, 0), b=(1, 1))) == [(0, 1, ((CORE, 1),)), (1, 2, ((INPUT, 1),))]


def test_only_one_of_the_jobs_before_a_free_pool_could_have_started():
    graph = limited(dict.fromkeys("ab", (1, {"link": 1})), [LINK])
    assert dict(idle_spans(graph, placed(graph, a=(0, 1), b=(0, 2)))[0].cores) == {UNSEEN: 1, POOL: 1, INPUT: 2}


def random_run(seed):
    """An instance with a pool and wide jobs, and a valid schedule in which some jobs dawdle."""
    rng, graph = random.Random(seed), random_instance(seed)
    graph = graph.with_delay(Fraction(0)) if seed % 3 else graph
    hosts = tuple(rng.choice("xy") for _ in graph.machines)
    jobs = range(len(graph.jobs))
    graph = replace(
        graph,
        sizes=tuple(size * Fraction("1.234567890123457") for size in graph.sizes),
        hosts=hosts,
        resources={"link": Resource(Fraction(2), rng.random() < 0.5)},
        needs={job: {"link": Fraction(rng.randint(1, 2))} for job in jobs if rng.random() < 0.5},
        cores={job: Fraction(max(Counter(hosts).values())) for job in jobs if rng.random() < 0.2},
    )
    timeline, copies = Timeline(clock := Clock(graph)), []
    for job in graph.order:
        machine = rng.choice([own for own in range(len(hosts)) if graph.may_run(job, own)])
        since = timeline.earliest(job, machine) + clock.reading(Fraction(rng.choice([0, 0, 1]), 7))
        timeline.add(len(copies), job, machine, start := timeline.earliest(job, machine, since))
        copies.append(Copy(job, machine, clock.time(start)))
    return graph, tuple(copies)


def could_start(graph, schedule, job, moment):
    """Whether some machine is free at a moment, with all that the job needs."""
    running = [copy for copy in schedule if copy.start <= moment < graph.end(copy)]
    return not graph.sizes[job] or any(
        all(copy.machine != machine for copy in running)
        and all(
            limit.needs[job] + sum(limit.needs[c.job] for c in running if limit.scopes[c.machine] == scope)
            <= limit.capacities[scope]
            for limit in graph.limits
            for scope in [limit.scopes[machine]]
        )
        for machine in range(len(graph.machines))
    )


def test_the_parts_add_up_and_unseen_means_that_the_job_could_start():
    seen = set()
    for seed in range(150):
        graph, schedule = random_run(seed)
        moments = sorted({0, *(copy.start for copy in schedule), *map(graph.end, schedule)})
        now = 0
        for step in last_chain(graph, schedule):
            assert now + sum(time for _, time in step.waits) == step.start, seed
            if graph.has_free_transfers:
                job = graph.jobs.index(step.job)
                stretches = ((a, b) for a, b in pairwise(moments) if now <= a < step.start)
                free = sum(b - a for a, b in stretches if could_start(graph, schedule, job, a))
                assert dict(step.waits).get(UNSEEN, 0) == free, seed
            now = step.end
            seen.update(cause for cause, _ in step.waits)
        assert now == graph.makespan(schedule)
        busy = sum((graph.end(copy) - copy.start) * graph.need(copy.job, CORES) for copy in schedule)
        idle = sum((end - start) * cores for start, end, parts in idle_spans(graph, schedule) for _, cores in parts)
        assert busy + idle == now * len(graph.machines), seed
    assert seen == {INPUT, CORE, POOL, POOL._replace(also=(CORES,)), UNSEEN}


def test_slack_is_just_what_the_longest_chain_allows():
    for seed in range(20):
        graph = random_instance(seed)
        for job, spare in enumerate(slack(graph)):
            for more in (0, Fraction(1, 10**16)):
                sizes = list(graph.sizes)
                sizes[job] += (spare + more) * max(graph.speeds)
                assert bottleneck(replace(graph, sizes=tuple(sizes))).chain_time == bottleneck(graph).chain_time + more


def test_an_open_gap_is_not_put_down_to_the_scheduling():
    run = pooled_run()
    run = replace(run, result=replace(run.result, lower_bound=Fraction(5)))
    assert [share[:2] for share in split(run)] == [("least", 5), ("open", 2), ("saved", 1)]


def test_a_long_chain_shows_the_steps_that_waited_and_sums_the_rest():
    graph = document(dict.fromkeys("abcd", 1), "a>b b>c c>d")
    run = dagcert.audit([("a", "m0", 1), ("b", "m0", 2), ("c", "m0", 6), ("d", "m0", 8)], instance=graph, origin=1)
    assert main_steps(run, 2) == [
        ("c", "ran 1 and waited 3 for no reason that the record shows"),
        ("(3 other jobs)", "ran 3 and waited 1 for no reason that the record shows"),
    ]


@pytest.fixture
def command(cli):
    Path("run.csv").write_text("job,start,end\na,0,4\nb,0,3")
    Path("graph.csv").write_text("job,predecessors\na,\nb,")
    return lambda *more: cli("audit", "run.csv", "--instance", "graph.csv", "--measured", "--machines", 2, *more)


def test_slack_is_in_the_json_and_the_table_of_a_run_only(cli, command):
    said = json.loads(command("--json", "--report", "table.csv", "-o", "cert.json").out)
    assert (said["slack"], said["complete"], said["optimal"]) == ({"a": "0", "b": "1"}, True, True)
    assert said["time_spent"] == [{"cause": "running", "resource": None, "time": "4"}]
    rows = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert {row["job"]: row["slack"] for row in rows} == said["slack"]
    assert cli("audit", "table.csv", "--instance", "graph.csv", "--measured", "--machines", 2).status == 0
    cli("report", "cert.json", "-o", "plain.csv")
    assert "slack" not in Path("plain.csv").read_text()


def test_an_unfinished_run_says_so_first_and_is_never_optimal(command, monkeypatch):
    join, notes = joining.join, {"unfinished": "'c' failed", "assumptions": ("no pools",), "hints": ("try a limit",)}
    monkeypatch.setattr(joining, "join", lambda *arguments: join(*arguments)._replace(**notes))
    status, out, _ = command("--report", "run.html", "--best", "best.json", "--what-if")
    page = Path("run.html").read_text("utf-8")
    assert (status, out.splitlines()[0].startswith("run.csv: UNFINISHED run: 'c' failed")) == (0, True)
    assert "<h1>UNFINISHED run</h1>" in page
    for text in (out, page):
        assert ("optim" in text, "no pools" in text, "try a limit" in text) == (False, True, True)
    for name in ("run.svg", "run.json", "table.csv"):
        command("--report", name)
        assert "unfinished" in Path(name).read_text("utf-8").lower()
        assert "optim" not in Path(name).read_text("utf-8")
    said = json.loads(command("--json").out)
    assert [said[key] for key in ("complete", "optimal", "optimum", "unfinished")] == [False, False, None, "'c' failed"]
    assert command("--max-ratio", 9).status == 1
    run = dagcert.audit("run.csv", instance="graph.csv", measured=True, machines=2, max_ratio=9)
    assert not any([run, run.complete, run.optimal, run.result.optimal, run.solver_result.optimal])
    assert [violation.rule for violation in run.violations] == ["unfinished"]
