"""What the commands say of a tool's folder, and that they leave its files alone."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT

QUICK = ("--machines", "8", "--effort", "quick")


@pytest.fixture(autouse=True)
def examples(tmp_path):
    for tool in ("ninja", "nextflow", "airflow"):
        shutil.copytree(ROOT / "examples" / tool, tmp_path / tool)


@pytest.mark.parametrize(
    ("record", "option", "file"),
    [
        ("ninja", "-o", "ninja/.ninja_log"),
        ("ninja/.ninja_log", "--best", "ninja/build.ninja"),
        ("nextflow", "-o", "nextflow/dag.dot"),
        ("airflow", "--report", "airflow/task_instance.csv"),
    ],
)
def test_no_output_replaces_a_file_of_the_record(cli, record, option, file):
    before = Path(file).read_bytes()
    status, _, err = cli("audit", record, option, file, *QUICK)
    assert (status, Path(file).read_bytes()) == (2, before)
    assert "would be lost" in err


def test_no_output_replaces_the_record_of_another_run(cli):
    shutil.copy("airflow/task_instance.csv", "airflow/earlier.csv")
    assert "is the record of a run" in cli("audit", "airflow", "--report", "airflow/earlier.csv", *QUICK).err


def test_outputs_in_the_folder_can_be_written_again(cli):
    for _ in range(2):
        assert cli("audit", "nextflow", "-o", "nextflow/c.json", "--report", "nextflow/r.csv", *QUICK)[0] == 0


@pytest.mark.parametrize("path", ["ninja", "ninja/build.ninja", "nextflow"])
def test_solve_points_to_audit_for_a_record(cli, path):
    status, _, err = cli("solve", path)
    assert status == 2
    assert "`dagcert audit`" in err


def test_assumed_edges_are_stated_beside_the_bound_and_the_gap(cli):
    for file, old, new in (("dag.dot", "collect", "map"), ("trace.txt", "MERGE", "MERGE (c)")):
        Path("nextflow", file).write_text(Path("nextflow", file).read_text("utf-8").replace(old, new), "utf-8")
    lines = {
        line[:12].strip(): line for line in cli("audit", "nextflow", "--report", "r.html", *QUICK).out.splitlines()
    }
    assert "provided that a task waits for the task with its tag" in lines["lower bound"]
    assert lines["verified"].endswith("if the assumed edges are real")
    assert "if the assumed edges are real" in Path("r.html").read_text("utf-8")
    assert len(json.loads(cli("audit", "nextflow", "--json", *QUICK).out)["premises"]) == 1


def test_a_run_that_may_have_stopped_early_is_nowhere_optimal(cli):
    header = Path("nextflow/trace.txt").read_text("utf-8").splitlines()[:2]
    Path("nextflow/trace.txt").write_text("\n".join([*header, ""]), "utf-8")
    said = json.loads(cli("audit", "nextflow", "--json", "--report", "r.html", *QUICK).out)
    assert said["makespan"] == said["lower_bound"]
    assert (said["may_be_unfinished"], said["optimal"], said["optimum"]) == (True, False, None)
    page = Path("r.html").read_text("utf-8")
    assert "the run may be unfinished" in page
    assert "Verified: optimal" not in page


def test_the_core_of_a_failed_job_is_taken_for_neither_idle_nor_a_limit(cli):
    Path("graph.csv").write_text("job,predecessors\na,\nb,\nc,\n")
    Path("run.csv").write_text("job,start,end,state\na,0,5,success\nb,5,10,success\nc,0,,failed\n")
    out = cli("audit", "run.csv", "--instance", "graph.csv", "--measured", "--machines", "2", "--effort", "quick").out
    assert "UNFINISHED" in out
    assert "hint" not in out
    assert "is idle" not in out


def test_what_is_said_of_a_run_with_a_retry_allows_for_the_first_try(cli):
    Path("graph.csv").write_text("job,predecessors\na,\nb,\n")
    Path("run.csv").write_text("job,start,end,state\na,0,5,failed\nb,0,5,success\na,5,10,success\n")
    out = cli("audit", "run.csv", "--instance", "graph.csv", "--measured", "--machines", "2", "--effort", "quick").out
    assert "the earlier tries of 'a' were avoidable" in out
    assert "apart from earlier tries, never more than 1 job ran at once" in out
