import json
import os
import subprocess
import sys

import pytest

import dagcert
from dagcert.certify import closing, warm_up
from dagcert.certify.documents import dumps
from dagcert.certify.searching import Search
from dagcert.gates.processes.worker import Worker
from dagcert.solver.budget import Budget, Deadline
from tests.support import EXAMPLE, random_instance

LAYERED = dagcert.generate("layered", layers=8, width=10, degree=3, spread=10, machines="4x1,2x3", delay=4)


@pytest.mark.parametrize("duplication", [True, False])
@pytest.mark.parametrize("graph", [LAYERED, random_instance(1, jobs=25, machines=4), random_instance(2, 200, 6)])
def test_the_certificate_is_the_same_for_any_number_of_threads(graph, duplication):
    results = [dagcert.solve(graph, effort="quick", duplication=duplication, threads=threads) for threads in (1, 2, 5)]
    assert len({result.certificate_text for result in results}) == 1


@pytest.mark.parametrize("options", ["", "effort='quick'", "duplication=False"])
def test_a_small_instance_is_solved_without_numba(options):
    code = f"import dagcert, sys; print(dagcert.solve({str(EXAMPLE)!r}, {options}).optimal, 'numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]


def test_with_no_time_there_is_still_a_list_schedule_and_a_bound():
    result = dagcert.solve(LAYERED, time_limit=0, theorem=False)
    assert 1 < result.ratio < 1.6
    assert any("stopped early" in note for note in result.notes)


def test_the_time_to_check_a_schedules_copies_comes_out_of_the_limit(monkeypatch):
    graph = dagcert.generate("layered", layers=30, width=10, degree=3, machines=8, delay=9)
    settings = {"effort": "quick", "theorem": False, "time_limit": 10_000}
    assert not dagcert.solve(graph, **settings).notes
    monkeypatch.setattr("dagcert.certify.progress.COPY_SECONDS", 1000)
    deadlines, set_aside = [], Deadline.set_aside
    monkeypatch.setattr(
        Deadline, "set_aside", lambda own, seconds: set_aside(own, seconds) or deadlines.append(own.moment)
    )
    dagcert.solve(graph, **settings)
    assert deadlines[0] - deadlines[-1] == pytest.approx(8000, rel=0.1)


@pytest.mark.parametrize("stop", [lambda: False, lambda: True])
def test_a_large_graph_gets_its_first_schedule_only_if_the_search_gives_none(monkeypatch, stop):
    stages = []
    monkeypatch.setattr(closing, "LARGE", 10)
    monkeypatch.setattr(Search, "_rounds", (lambda *_: iter(())) if stop() else Search._rounds)
    result = dagcert.solve(LAYERED, effort="quick", stop=stop, progress=stages.append, threads=1)
    assert result.ratio < 1.6
    assert ("list scheduling" in stages) != stop()


def test_without_the_theorem_no_stage_of_the_paper_runs(cli):
    stages = []
    result = dagcert.solve(LAYERED, effort="quick", theorem=False, progress=stages.append)
    assert "theorem" not in result.certificate
    assert not any("linear program" in stage or "Algorithm" in stage for stage in stages)
    assert "left out: --no-theorem" in cli("solve", EXAMPLE, "--no-theorem", "--no-duplication").out


@pytest.mark.parametrize(
    ("options", "variable", "words"),
    [
        (["--threads", "0"], "", "the number of threads is 0"),
        ([], "many", "DAGCERT_THREADS is 'many'"),
        (["--no-theorem", "--algorithm", "paper"], "", "drop one of the two"),
    ],
)
def test_options_that_cannot_be_followed(cli, monkeypatch, options, variable, words):
    monkeypatch.setenv("DAGCERT_THREADS", variable)
    status, _, err = cli("solve", EXAMPLE, *options)
    assert status == 2
    assert words in err


def test_a_gates_worker_has_one_thread(monkeypatch):
    monkeypatch.delenv("DAGCERT_THREADS", raising=False)
    worker = Worker()
    try:
        assert worker.call(os.getenv, "DAGCERT_THREADS") == "1"
    finally:
        worker.close()


def test_an_audit_says_valid_before_it_looks_for_a_bound():
    events, schedule = [], dagcert.solve(LAYERED, time_limit=0, theorem=False).certificate["schedule"]
    settings = {"instance": LAYERED, "effort": "quick", "progress": events.append}
    assert dagcert.audit(schedule, on_valid=lambda *given: events.append(given), **settings)
    assert events[0] == (LAYERED, len(LAYERED.jobs))
    assert "lower bound" in events[1:]


def test_the_second_compiling_process_is_ended_with_the_budget(monkeypatch):
    helpers, start = [], subprocess.Popen
    monkeypatch.setattr(warm_up, "is_missing", lambda _: True)
    monkeypatch.setattr(
        subprocess, "Popen", lambda *args, **kwargs: helpers.append(start(*args, **kwargs)) or helpers[-1]
    )
    warm_up.compile_side_by_side(Budget(threads=1))
    warm_up.compile_side_by_side(Budget(threads=2))
    warm_up.compile_side_by_side(Budget(threads=2, stop=lambda: True))
    assert [helper.returncode == 0 for helper in helpers] == [True, False]


@pytest.mark.parametrize("name", ["plain", "}, {", "}\0{", '": {', "[{", "\\", "\n"])
def test_records_stay_one_to_a_line_whatever_their_text(name):
    document = {"jobs": [{"name": name, "of": [name, name]}] * 3}
    assert json.loads(text := dumps(document)) == document
    assert text.splitlines()[2:-2] == [f"  {json.dumps(document['jobs'][0])}{end}" for end in (",", ",", "")]
