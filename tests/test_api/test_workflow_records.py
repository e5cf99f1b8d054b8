"""Runs of Airflow, Nextflow and Slurm, and what all records share: precision, unfinished runs and hints."""

import json
import random
from fractions import Fraction
from itertools import pairwise

import pytest

import dagcert
from dagcert.formats.runs.record import Attempt, Run, Tool
from dagcert.formats.schedules.tools import TOOLS

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")


@pytest.fixture
def audit(tmp_path):
    """Audit a folder with a record and a graph."""

    def run(record, graph=None, name="dag.dot", **options):
        (tmp_path / "record.txt").write_text(record)
        if graph:
            (tmp_path / name).write_text(graph)
        return dagcert.audit(tmp_path, effort="quick", **options)

    return run


@pytest.fixture
def own(tmp_path):
    """Audit the run of a made-up tool, given as (job, start, end)."""

    def run(spans, fields, needs=(), group="", **options):
        attempts = {
            job: Attempt(job, "record", None, Fraction(start), Fraction(end), needs=dict(needs), group=group)
            for job, start, end in spans
        }
        record = Run("record", attempts, "ms", **{"inputs": {}, **fields})
        TOOLS.insert(0, Tool("a record", lambda _: True, lambda _: record))
        try:
            return dagcert.audit(tmp_path, effort="quick", **options)
        finally:
            del TOOLS[0]

    return run


def at(seconds):
    return "" if seconds is None else f"2025-01-02T10:{seconds // 60:02}:{seconds % 60:02}"


def edges(outcome):
    jobs = outcome.instance.jobs
    return {f"{jobs[source]}>{jobs[target]}" for source, target, _ in outcome.instance.edges}


CHAIN = [(f"j{index}", 100 * index, 100 * index + 110) for index in range(40)]


@pytest.mark.parametrize(
    "fields",
    [
        {"cores": 4, "inputs": {later[0]: [earlier[0]] for earlier, later in pairwise(CHAIN)}},
        {"cores": 1},
        {"cores": 4, "capacities": {"link": 1}},
    ],
    ids=["inputs", "cores", "resource"],
)
def test_overlaps_within_the_precision_do_not_add_up(own, fields):
    outcome = own(CHAIN, {**fields, "precision": Fraction(10)}, {"link": 1})
    assert (outcome.valid, outcome.makespan, outcome.lower_bound) == (True, 4010, 4010)
    assert any("taken off 39 jobs" in clause for clause in outcome.assumptions)
    assert not own(CHAIN, {**fields, "precision": Fraction(9)}, {"link": 1}).valid
    assert not own(CHAIN, {**fields, "precision": Fraction(10)}, {"link": 1}, tolerance=0).valid


@pytest.mark.parametrize("seed", range(12))
def test_a_true_run_with_late_ends_is_valid_and_no_job_grows(own, seed):
    draw, free, ends, spans, inputs = random.Random(seed), [0, 0], {}, [], {}
    for job in "abcdefgh":
        inputs[job] = draw.sample(sorted(ends), min(len(ends), draw.randrange(2)))
        start = max([free.pop(free.index(min(free))), *map(ends.get, inputs[job])])
        free.append(ends.setdefault(job, start + draw.randrange(9)))
        spans.append((job, start, ends[job] + draw.randrange(4)))
    outcome = own(spans, {"cores": 2, "inputs": inputs, "precision": Fraction(3)})
    assert outcome.valid
    assert all(size <= end - start for size, (_, start, end) in zip(outcome.instance.sizes, spans, strict=True))


def test_options_replace_the_records_limits_and_too_few_cores_get_the_tools_cause(own):
    spans, fields = [("a", 0, 4), ("b", 0, 4)], {"cores": 1, "capacities": {"link": 1}, "crowding": "use -j"}
    messages = {violation.rule: violation.message for violation in own(spans, fields, {"link": 1}).violations}
    assert messages["cores"].startswith("2 jobs run at once")
    assert messages["cores"].endswith("; use -j")
    assert own(spans, fields, {"link": 1}, machines=2, resources="link=2").lower_bound == 4


def test_a_group_that_looks_limited_gets_a_hint_whose_option_works(own):
    def run(**options):
        rows = [("a", 0, 10), ("b", 0, 10), ("c", 10, 20), ("d", 10, 20)]
        return own(rows, {"cores": 4}, group="sort", **options)

    assert [hint.rpartition(", ")[2] for hint in run().hints] == ["use --machines 2"]
    limited = run(resources="sort=2")
    assert (limited.lower_bound, limited.hints) == (20, ())
    assert run(machines=2).hints == ()


def airflow(*tasks):
    keys = ("task_id", "state", "start_date", "end_date", "pool", "pool_slots", "operator")
    return [
        dict(zip(keys, (task, state, at(start) or None, at(end) or None, *rest), strict=False))
        for task, state, start, end, *rest in tasks
    ]


POOLED = airflow(
    ("a", "success", 0, 10, "db", 1, "Sql"),
    ("b", "success", 0, 10, "db", 1, "Sql"),
    ("c", "success", 10, 20, "db", 2, "Sql"),
    ("d", "success", 0, 20, "default_pool", 1, "Bash"),
)


@pytest.mark.parametrize(
    "record",
    [
        "[2025-01-02T10:00:00.000+0000] {plugins.py:37} INFO - loaded\n" + json.dumps(POOLED),
        json.dumps({"task_instances": POOLED, "total_entries": 4}),
        "\n".join(",".join(map(str, row)) for row in (POOLED[0], *(task.values() for task in POOLED))),
    ],
    ids=["command", "REST", "table"],
)
def test_airflows_pools(audit, record):
    free = audit(record, "digraph { a; b; c; d }", machines=4)
    assert [hint.rpartition(", ")[2] for hint in free.hints] == ["add --resource db=2"]
    assert any("no limit on 'db'" in clause for clause in free.assumptions)
    assert any("whatever its trigger rule" in clause for clause in free.assumptions)
    assert audit(record, machines=4, resources="db=2").instance.needs[2] == {"db": 2}
    assert audit(record, machines=4, resources="db=2").hints == ()


def test_a_hint_names_the_operator_where_there_are_no_pools(audit):
    tasks = [{key: value for key, value in task.items() if "pool" not in key} for task in POOLED]
    tasks.append({**tasks[3], "task_id": "e", "start_date": at(0), "end_date": at(1)})
    (hint,) = audit(json.dumps(tasks), "digraph { a; b; c; d; e }", machines=8).hints
    assert hint.startswith("never more than 2 jobs of 'Sql' ran at once")
    assert hint.endswith("add --resource Sql=2")


def test_one_page_of_airflows_answer_is_refused(audit):
    with pytest.raises(dagcert.InputError, match="is one page, with 4 of '150'"):
        audit(json.dumps({"task_instances": POOLED, "total_entries": 150}), "digraph { a }")


@pytest.mark.parametrize("state", ["skipped", "upstream_failed"])
def test_no_edge_is_invented_through_a_task_that_was_given_up(audit, state):
    tasks = airflow(
        ("pick", "success", 0, 2), ("slow", "success", 0, 9), ("full", state, 2, 2), ("join", "success", 9, 12)
    )
    outcome = audit(json.dumps(tasks), "digraph { {pick slow} -> full -> join }", machines=2)
    assert (edges(outcome), outcome.lower_bound, outcome.complete) == (set(), 9, state == "skipped")


@pytest.mark.parametrize(
    ("last", "why", "length"),
    [(("b", "failed", 2, 5), "'b' failed", 5), (("b", "running", 2, None), "'b', 'c' had not ended", 2)],
)
def test_an_unfinished_run_is_audited_as_far_as_it_went(audit, cli, tmp_path, last, why, length):
    tasks = airflow(("a", "success", 0, 2), last, ("c", None, None, None))
    outcome = audit(json.dumps(tasks), "digraph { a -> b -> c }", machines=1)
    assert (outcome.valid, outcome.unfinished, outcome.makespan) == (True, why, length)
    figures = json.loads(cli("audit", tmp_path, "--json", "--effort", "quick").out)
    assert (figures["complete"], figures["optimal"]) == (False, False)


def test_a_run_is_chosen_by_its_number(audit):
    rows = "task_id,run_id,start_date,end_date\n" + f"a,late,{at(20)},{at(23)}\na,early,{at(0)},{at(7)}"
    assert [audit(rows, "digraph { a }", run=number).makespan for number in (None, 1, 2)] == [3, 7, 3]
    with pytest.raises(dagcert.InputError, match="holds 2 runs, so there is no --run 3"):
        audit(rows, run=3)


def trace(*tasks, script=None):
    rows = [["task_id", "hash", "name", "status", "script", "start", "complete", "cpus", "memory"]]
    for number, (name, start, end, *state) in enumerate(tasks):
        rows.append(
            [str(number), "ab/012345", name, *(state or ["COMPLETED"]), script, at(start), at(end), "2", "1.5 GB"]
        )
    return "\n".join("\t".join(row if script else row[:4] + row[5:]) for row in rows)


def drawing(*operators):
    nodes = "".join(f'v{2 + index} [shape=circle,label="",xlabel="{name}"];\n' for index, name in enumerate(operators))
    way = " -> ".join(f"v{number}" for number in range(len(operators) + 3))
    last = f'v{len(operators) + 2} [label="W:SUM"];'
    return f'digraph "dag" {{\nv0 [shape=point];\nv1 [label="W:CUT"];\n{nodes}{last}\n{way} }}'


TAGGED = [("W:CUT (a)", 0, 2), ("W:CUT (b)", 0, 3), ("W:SUM (a)", 3, 5), ("W:SUM (b)", 3, 4)]
BY_TAG = {"W:CUT (a)>W:SUM (a)", "W:CUT (b)>W:SUM (b)"}
ALL = BY_TAG | {"W:CUT (a)>W:SUM (b)", "W:CUT (b)>W:SUM (a)"}


@pytest.mark.parametrize(
    ("operators", "expected"),
    [
        ((), BY_TAG),
        (("map", "mix"), BY_TAG),
        (("mix", "collect"), ALL),
        (("collect", "mix"), set()),
        (("first", "collect"), BY_TAG),
    ],
)
def test_nextflows_operators_decide_who_waits(audit, operators, expected):
    outcome = audit(trace(*TAGGED), drawing(*operators), machines=4)
    assert (outcome.valid, edges(outcome)) == (True, expected)


@pytest.mark.parametrize(
    "tasks",
    [
        [(name.replace("(a)", "(1)").replace("(b)", "(2)"), *span) for name, *span in TAGGED],
        [*TAGGED[:3], ("W:SUM (b)", 2, 3)],
        [(name.replace("CUT (b)", "CUT (a)"), *span) for name, *span in TAGGED],
    ],
    ids=["numbers", "contradicted", "namesakes"],
)
def test_tags_that_prove_nothing_give_no_edges(audit, tasks):
    outcome = audit(trace(*tasks), drawing(), machines=8)
    assert (outcome.valid, len(outcome.instance.jobs), edges(outcome)) == (True, 4, set())
    assert "no task waits along 'W:CUT -> W:SUM'" in outcome.assumptions[0]


def test_nextflows_needs_scripts_retries_and_cached_tasks(audit):
    tasks = [("W:CUT (c)", 50, 59, "CACHED"), *TAGGED[:3], ("W:SUM (b)", 3, 4, "FAILED"), ("W:SUM (b)", 5, 6)]
    record = trace(*tasks, script='\n  cut -d "\t" x\n\n7\ty\n  ')
    outcome = audit(record, drawing(), machines=4, host_resources="memory=3GB")
    assert (outcome.complete, outcome.makespan, edges(outcome)) == (True, 6, BY_TAG)
    assert (outcome.instance.cores[0], outcome.instance.needs[0]) == (2, {"memory": 3 * 2**29})
    with pytest.raises(dagcert.InputError, match="seems cut short"):
        audit(record[: record.rindex("cut -d")], machines=4)


def test_a_trace_that_may_have_stopped_early_is_not_optimal(audit):
    outcome = audit(trace(*TAGGED[:2]), drawing(), machines=4)
    assert (outcome.makespan, outcome.lower_bound, outcome.optimal) == (3, 3, False)
    with pytest.raises(dagcert.InputError, match="line 2: the number of cpus"):
        audit(trace(*TAGGED).replace("\t2\t", "\tmany\t"))


@pytest.mark.parametrize(("middle", "expected"), [("v2([collect])", ALL), ("v2(( ))", set())])
def test_nextflows_mermaid(audit, middle, expected):
    page = (
        f"<pre>\nflowchart TB\n subgraph W\n v1([CUT])\n {middle}\n v3([SUM])\n end\n v1 --> v2\n v2 -->|x| v3\n</pre>"
    )
    assert edges(audit(trace(*TAGGED), page, "dag.html", machines=4)) == expected


SACCT = [
    ("JobID", "JobName", "State", "Start", "End", "AllocCPUS", "ReqMem", "NodeList"),
    ("7", "prepare_all", "COMPLETED", at(0), at(10), "2", "2Gc", "n1"),
    ("7.batch", "batch", "COMPLETED", at(0), at(10), "2", "", "n1"),
    ("8_0", "part", "COMPLETED", at(10), at(30), "4", "8G", "n[1-2]"),
    ("8_1", "part", "COMPLETED", at(10), at(20), "2", "512M", "n2"),
    ("8_1.0", "python", "FAILED", at(10), at(20), "2", "", "n2"),
    ("9", "other", "CANCELLED by 5", "None", at(20), "0", "1G", "None assigned"),
]


def in_columns(rows):
    widths = (12, 10, 10, 19, 19, 10, 10, 15)
    lines = [
        " ".join(
            (text if len(text) <= width else text[: width - 1] + "+").rjust(width)
            for text, width in zip(row, widths, strict=True)
        )
        for row in rows
    ]
    return "\n".join([lines[0], " ".join("-" * width for width in widths), *lines[1:]])


@pytest.mark.parametrize(
    "record",
    [
        "\n".join(map("|".join, SACCT)),
        "\n".join('"' + '","'.join(row) + '"' for row in [map(str.lower, SACCT[0]), *SACCT[1:]]),
        "\n".join("|".join(row) + "|" for row in SACCT),
        in_columns(SACCT),
    ],
    ids=["parsable2", "saved again", "parsable", "columns"],
)
def test_sacct(audit, record):
    outcome = audit(record, "digraph { prepare_all -> part }", hosts="n1=2,n2=2", host_resources="memory=4GB")
    assert (outcome.complete, outcome.makespan, outcome.lower_bound) == (True, 30, 30)
    assert edges(outcome) == {"prepare_all>part[0]", "prepare_all>part[1]"}
    assert [needs["memory"] / 2**30 for needs in outcome.instance.needs.values()] == [4, 4, 0.5]


def test_sacct_without_a_graph_has_the_dependencies_of_its_commands(audit):
    commands = ["SubmitLine", "sbatch a.sh", "", *["sbatch -d afterok:7 --wrap 'a | b'"] * 2, "", "sbatch c.sh"]
    outcome = audit("\n".join("|".join([*row, command]) for row, command in zip(SACCT, commands, strict=True)))
    assert (outcome.unfinished, edges(outcome)) == ("'other' failed", {"prepare_all>part[0]", "prepare_all>part[1]"})


def test_what_sacct_or_a_folder_lacks_is_named(audit):
    with pytest.raises(dagcert.InputError, match="lacks Start or End; run sacct -P"):
        audit("JobID|JobName|State\n7|a|COMPLETED")
    with pytest.raises(dagcert.InputError, match="a folder with no record of a run"):
        audit("some notes")
