"""What an audit says of more machines is held against solving with more machines."""

import json
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
from dagcert.reporting.answer import answer
from tests.support import document

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

YES, NO, OPEN = "more machines would shorten", "more machines would not shorten", "it is not proven whether"
WORDS = {True: YES, False: NO, None: OPEN}


def audited(graph, **options):
    """An optimal schedule as a run that began at 100."""
    copies = [(job, machine, 100 + start) for job, machine, start, _ in solved(graph, **options).schedule]
    return dagcert.audit(copies, instance=graph, origin=100, effort="quick", **options)


def solved(graph, **options):
    return dagcert.solve(graph, theorem=False, effort="quick", **options)


def random_graph(rng):
    jobs = "abcde"[: rng.randint(2, 5)]
    sizes = rng.choice([[60], [1, 2, 3], [0, 2, 7], ["1.234567890123457", "2.718281828459045"]])
    edges = " ".join(f"{a}>{b}" for a in jobs for b in jobs if a < b and rng.random() < 0.3)
    speeds = rng.choice([[1], [1], [1, 1], [1, 1], [1, 1, 1], [1, 2], [1, "1.414213562373095"]])
    graph = document({job: rng.choice(sizes) for job in jobs}, edges, speeds, rng.choice([0, 0, 1, 100]))
    graph["format"] = "dagcert-instance/2"
    for machine in graph["machines"]:
        machine["kind"] = f"like {machine['name']}"
    feature = rng.choice(["none", "none", "times", "hosts", "links"])
    if feature == "times":
        for job in graph["jobs"]:
            job["times"] = {machine["kind"]: rng.randint(1, 4) for machine in graph["machines"]}
    elif feature == "hosts":
        for machine in graph["machines"]:
            machine["host"] = "box"
    elif feature == "links" and len(speeds) > 1:
        graph["links"] = [{"from": "like m0", "to": graph["machines"][-1]["kind"], "latency": rng.choice([1, 50])}]
    return graph


def widened(graph, only_fastest):
    """With further machines like the graph's, so that every job can have any model."""
    models = graph["machines"][-1:] if only_fastest else graph["machines"]
    more = [model | {"name": f"{model['name']} for {job['name']}"} for model in models for job in graph["jobs"]]
    return graph | {"machines": graph["machines"] + more}


def test_the_advice_holds_on_more_machines():
    seen = Counter()
    for seed in range(80):
        graph, duplication = random_graph(random.Random(seed)), seed % 2 == 0
        run = audited(graph, duplication=duplication)
        advice, helps = answer(run).advice, run.more_machines_help
        wide = solved(widened(graph, "each of these" not in advice), duplication=duplication)
        assert advice.startswith(WORDS[helps])
        assert run.bottleneck.chain_time <= wide.makespan <= min(run.unhindered_time, run.makespan), seed
        assert run.bottleneck.capacity_time <= run.makespan
        assert helps in (None, wide.makespan < run.makespan), seed
        if graph["delay"] == 0 and "links" not in graph:
            assert helps is not None, seed
        seen[run.bottleneck.binds(run.lower_bound), helps] += 1
    unproven = {(binds, None) for binds in ("capacity", "neither")}
    assert seen.keys() >= {("chain", False), ("both", False), ("capacity", True), ("neither", True), *unproven}


def test_the_capacity_may_bind_although_more_machines_are_of_no_use():
    graph = document({"a": 1, "b": 1, "c": 1}, "a>c b>c", [1], 100)
    run = audited(graph)
    assert (run.bottleneck.binds(run.lower_bound), run.more_machines_help) == ("capacity", None)
    assert answer(run).advice.endswith("it takes between 2 and 3")
    assert solved(widened(graph, False)).lower_bound == 3


@pytest.mark.parametrize(
    ("machines", "starts", "binds", "capacity", "helps", "words"),
    [
        (64, (0, 0, 0), "chain", "45/16", False, "takes at least 2.8125. Throughout the run, 61 machines are idle"),
        (4, (0, 0, 0), "chain", "45", False, "1 machine is idle"),
        (3, (0, 0, 0), "both", "60", False, "only shorter chains could get below 60"),
        (2, (0, 0, 60), "capacity", "120", True, "with enough machines like these and no worse delays, it takes 60"),
    ],
)
def test_three_equal_jobs(cli, machines, starts, binds, capacity, helps, words):
    rows = [f"{job},{start},{start + 60}" for job, start in zip("abc", starts, strict=True)]
    Path("run.csv").write_text("\n".join(["job,start,end", *rows]))
    Path("graph.csv").write_text("job,predecessors\na,\nb,\nc,")
    command = ("audit", "run.csv", "--instance", "graph.csv", "--measured", "--machines", machines)
    said = json.loads(cli(*command, "--json").out)
    assert (said["binds"], said["capacity_time"], said["more_machines_help"]) == (binds, capacity, helps)
    assert (said["idle_machines"], Fraction(said["unhindered_time"])) == (max(0, machines - 3), 60)
    for text in (cli(*command, "--report", "run.html").out, Path("run.html").read_text("utf-8")):
        assert words in text
        assert WORDS[helps] in text
        assert ("are idle" in text) == (machines == 64)
