"""Snakemake, dbt and Cargo. Each file in recorded/ has, by path, the lines that a tool left for a toy project.

Fields that no reader uses, and lines with the machine's paths, were taken out.
"""

import json
import re
import shutil
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

import dagcert
from dagcert.formats.runs.record import Request
from dagcert.formats.schedules.tools import tool_for

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")


@pytest.fixture
def recorded(tmp_path):
    def unpack(name):
        for path, lines in json.loads((Path(__file__).parent / "recorded" / f"{name}.json").read_text()).items():
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text("\n".join(lines))
        return tmp_path

    return unpack


def read(path, number=None):
    return tool_for(path).read(Request(path, number))


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new))


def first(folder, pattern):
    return min(folder.glob(pattern))


def assumes(run, words):
    return any(words in clause for clause in (*run.premises, *run.assumptions))


@pytest.mark.parametrize(
    ("name", "length"),
    [
        ("snakemake-7", "2.263"),
        ("snakemake-9", "4.525"),
        ("dbt-1.8", "4.346665"),
        ("dbt-1.11", "3.245919"),
        ("cargo-1.77", "6.65"),
        ("cargo-1.95", "8.27"),
    ],
)
def test_a_real_run_is_valid_and_complete(recorded, name, length):
    audit = dagcert.audit(recorded(name), run=1)
    assert audit.valid
    assert audit.complete
    assert abs(audit.makespan - Fraction(length)) <= Fraction(2, 100)
    assert 0 < audit.lower_bound <= audit.makespan


@pytest.mark.parametrize(
    ("name", "cause"),
    [("snakemake-9", "'long'"), ("dbt-1.11-failed", "'model.toy.c'"), ("cargo-1.77", "1 job"), ("cargo-1.95", "1 job")],
)
def test_a_failed_run_is_never_optimal(recorded, name, cause):
    audit = dagcert.audit(folder := recorded(name))
    assert (audit.complete, audit.optimal) == (False, False)
    assert f"{cause} failed" in read(folder).unfinished


@pytest.mark.parametrize("name", ["snakemake-7", "snakemake-9"])
def test_snakemakes_jobs_needs_and_edges(recorded, name):
    run = read(recorded(name), 1)
    assert (run.cores, run.capacities) == (3, {"mem_mb": "1000", "licence": "2"})
    assert (run.attempts["cut s: p"].cores, run.attempts["cut s: p"].needs) == (2, {"mem_mb": 600, "licence": 1})
    assert run.attempts["sink + source"].cores == 2
    assert {job: sorted(inputs) for job, inputs in run.inputs.items() if inputs} == {
        "folder": ["cut s: p", "cut s: q"],
        "long": ["folder"],
        "told told.txt": ["folder"],
        "work i: 1": ["split"],
        "work i: 2": ["split"],
        "join": ["work i: 1", "work i: 2"],
        "g2": ["g1"],
    }
    assert len(run.attempts) == 12
    assert assumes(run, "checkpoint")
    assert assumes(run, "message")


@pytest.mark.parametrize("part", [".snakemake", ".snakemake/metadata", ".snakemake/log", ".snakemake/log/*"])
@pytest.mark.parametrize("hour", ["18", "09"])
def test_snakemakes_exact_times_are_found_from_any_part_and_in_any_time_zone(recorded, part, hour):
    folder = recorded("snakemake-7")
    edit(first(folder, ".snakemake/log/*"), " 18:", f" {hour}:")
    assert read(first(folder, part)).attempts["long"].duration == Fraction("0.254")


def test_the_metadata_of_a_later_run_is_not_taken_for_an_earlier_one(recorded):
    folder = recorded("snakemake-7")
    log = first(folder, ".snakemake/log/*")
    log.with_name("2026-01-01T000000.0.snakemake.log").write_text(log.read_text().replace(" 18:", " 17:"))
    with pytest.warns(dagcert.InputWarning, match="off by a second"):
        earlier = read(folder, 1)
    assert earlier.attempts["long"].duration.denominator == 1
    assert read(folder, 2).attempts["long"].duration == Fraction("0.254")


@pytest.mark.parametrize("name", ["snakemake-7", "snakemake-9"])
@pytest.mark.parametrize("step", [1, 2, 3])
def test_a_snakemake_run_stays_valid_where_the_log_stands_in_for_metadata(recorded, name, step):
    folder = recorded(name)
    for file in sorted(folder.glob(".snakemake/metadata/[!@]*"))[::step]:
        file.unlink()
    assert dagcert.audit(folder, run=1).valid


def test_snakemakes_metadata_without_a_log(recorded):
    shutil.rmtree((folder := recorded("snakemake-7")) / ".snakemake/log")
    run = read(folder)
    assert run.inputs["g2 g2.txt"] == ["g1 g1.txt"]
    assert run.inputs["sink sink.txt"] == []
    assert assumes(run, "one run")


@pytest.mark.parametrize(("cut", "cause"), [("Finished job 3.", "had not ended"), ("rule folder:", "")])
def test_a_cut_snakemake_log_is_unfinished(recorded, cut, cause):
    log = first(folder := recorded("snakemake-7"), ".snakemake/log/*")
    log.write_text(log.read_text().partition(cut)[0])
    assert read(folder).unfinished
    assert cause in read(folder).unfinished


def test_metadata_is_found_for_a_job_that_was_long_in_a_queue(recorded):
    log = first(folder := recorded("snakemake-7"), ".snakemake/log/*")
    log.write_text(re.sub(r"18:12(:\d\d 2026\]\nrule long:)", r"18:02\1", log.read_text()))
    run = read(folder)
    assert run.attempts["long"].duration == Fraction("0.254")
    assert 590 < run.attempts["long"].start - run.first < 610


def test_on_a_cluster_a_job_takes_one_slot_and_memory_is_its_nodes(recorded):
    edit(first(folder := recorded("snakemake-7"), ".snakemake/log/*"), "Provided cores: 3", "Provided cluster nodes: 3")
    run = read(folder)
    assert run.capacities == {"licence": "2", "jobs": "3"}
    assert (run.attempts["cut s: p"].cores, run.attempts["sink + source"].needs["jobs"]) == (1, 1)
    assert dagcert.audit(folder).valid


@pytest.mark.parametrize(("known_by", "of_x_y"), [("order", 1), ("log", 2), ("columns", 2)])
def test_benchmarks_of_jobs_with_swapped_wildcards(tmp_path, known_by, of_x_y):
    (tmp_path / "dag.dot").write_text(
        r'digraph snakemake_dag { 0[label="pair\na: x\nb: y"]; 1[label="pair\na: y\nb: x"] }'
    )
    (tmp_path / "times/pair").mkdir(parents=True)
    (tmp_path / ".snakemake/log").mkdir(parents=True)
    log = "[Thu Jan  1 10:00:00 2026]\n"
    for seconds, (b, a) in enumerate(["xy", "yx"], 1):
        more = ("\trule_name\twildcards", f"\tpair\t{ {'b': b, 'a': a} }") if known_by == "columns" else ("", "")
        (tmp_path / f"times/pair/{b}_{a}.tsv").write_text(f"s\th:m:s{more[0]}\n{seconds}\t0:00:0{seconds}{more[1]}\n")
        log += f"rule pair:\n  jobid: {seconds}\n  benchmark: times/pair/{b}_{a}.tsv\n  wildcards: b={b}, a={a}\n"
    if known_by == "log":
        (tmp_path / ".snakemake/log/1.snakemake.log").write_text(log)
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = dagcert.load(tmp_path / "dag.dot", times=tmp_path / "times", machines=1)
    assert dict(zip(instance.jobs, instance.sizes, strict=True))["pair a: x b: y"] == of_x_y
    assert any("alphabetical" in str(warning.message) for warning in caught) == (known_by == "order")


def ancestors(run, job):
    inputs = run.inputs.get(job, ())
    return {*inputs, *(earlier for each in inputs for earlier in ancestors(run, each))}


def waited_for(run, job):
    return {name.split(".")[-1] for name in ancestors(run, job) if name in run.attempts and "on-run" not in name}


@pytest.mark.parametrize("name", ["dbt-1.8", "dbt-1.11"])
def test_under_dbt_build_a_node_waits_for_the_tests_of_its_ancestors_only(recorded, name):
    run = read(recorded(name))
    assert waited_for(run, "model.toy.a") == {"raw", "ua"}
    assert waited_for(run, "model.toy.c") == {"raw", "ua", "a", "ta", "te"}
    assert waited_for(run, "model.toy.d") == {"raw", "ua", "a", "ta", "te", "b", "c", "tab"}


@pytest.mark.parametrize(("command", "expected"), [("run", {"raw", "a"}), ("clone", set())])
def test_other_commands_of_dbt_wait_for_no_test(recorded, command, expected):
    edit((folder := recorded("dbt-1.8")) / "target/run_results.json", '"build"', f'"{command}"')
    assert waited_for(read(folder), "model.toy.c") == expected


def test_dbts_hooks_come_before_and_after_all_nodes(recorded):
    run = read(recorded("dbt-1.11"))
    start, end = (f"operation.toy.toy-on-run-{side}-0" for side in ("start", "end"))
    assert ancestors(run, end) >= run.attempts.keys() - {end}
    assert start in run.inputs["model.toy.b"]


def test_dbts_threads_come_from_its_log_or_are_assumed(recorded):
    folder = recorded("dbt-1.11")
    assert assumes(read(folder), "than the 3")
    own = json.loads((folder / "target/manifest.json").read_text())["metadata"]["invocation_id"]
    (folder / "logs").mkdir()
    heading = "=" * 30 + " 10:00:00.1 | {} " + "=" * 30 + "\nConcurrency: {} threads\n"
    (folder / "logs/dbt.log").write_text(heading.format("x", 5) + heading.format(own, 8) + heading.format("y", 6))
    assert (read(folder).cores, read(folder).assumptions) == (8, ())


def test_a_manifest_of_another_command(recorded):
    manifest = (folder := recorded("dbt-1.8")) / "target/manifest.json"
    edit(manifest, '"invocation_id": "', '"invocation_id": "other')
    assert assumes(read(folder), "another command")
    edit(manifest, "model.toy.b", "model.toy.renamed")
    with pytest.raises(dagcert.InputError, match=r"lacks 'model\.toy\.b'"):
        read(folder)


@pytest.mark.parametrize(
    ("name", "record", "graph"),
    [("dbt-1.8", "target/run_results.json", "target/manifest.json"), ("cargo-1.95", "target/*/*.html", "Cargo.lock")],
)
def test_the_tools_own_graph_may_be_named(recorded, name, record, graph):
    folder = recorded(name)
    named = dagcert.audit(first(folder, record), instance=folder / graph)
    assert named.lower_bound == dagcert.audit(folder, run=1).lower_bound


@pytest.mark.parametrize(("name", "program"), [("cargo-1.77", 'app bin "app"'), ("cargo-1.95", 'app app "bin"')])
def test_a_library_waits_for_frontends_and_a_program_for_all_below_it(recorded, name, program):
    run = read(recorded(name), 1)
    assert {"mid frontend", "opt frontend", "mac"} <= set(run.inputs["app frontend"])
    assert not any("codegen" in job for job in run.inputs["app frontend"])
    assert {"app codegen", "mid codegen", "opt codegen"} <= set(run.inputs[program])
    assert run.inputs["mac"] == ["base v2.0.0 codegen"]
    assert not assumes(run, "Cargo.lock")


def test_a_crate_that_is_built_twice_is_told_apart_by_its_features(recorded):
    inputs = read(recorded("cargo-1.95"), 1).inputs["app frontend"]
    assert [job for job in inputs if job.startswith("base")] == ["base v2.0.0 (2) frontend"]


def test_fingerprints_keep_out_what_only_the_lock_lists(recorded):
    """In the check, `opt` ended before `mid` was unblocked, and `mid` has it as an optional dependency."""
    folder = recorded("cargo-1.95")
    edit(folder / "Cargo.lock", ' "win",', ' "win",\n "opt",')
    assert read(folder, 2).inputs["mid (check)"] == ["base v1.0.0 (check)"]
    shutil.rmtree(folder / "target/debug")
    run = read(folder, 2)
    assert "opt (check)" in run.inputs["mid (check)"]
    assert assumes(run, "Cargo.lock")


def test_the_lock_gives_no_edge_from_a_crate_that_was_ready_too_late(recorded):
    shutil.rmtree((folder := recorded("cargo-1.95")) / "target/debug")
    edit(folder / "Cargo.lock", ' "win",', ' "win",\n "opt",\n "mac",')
    edit(
        folder / "Cargo.lock",
        'name = "opt"\nversion = "0.1.0"',
        'name = "opt"\nversion = "0.1.0"\ndependencies = ["mac"]',
    )
    run = read(folder, 1)
    assert run.inputs["opt frontend"] == []
    assert "opt frontend" not in run.inputs["mid frontend"]


def test_fresh_units_are_left_out(recorded):
    folder = recorded("cargo-1.95")
    assert len(read(folder, 3).attempts) == 4
    with pytest.raises(dagcert.InputError, match=r"up to date.*5 builds with --run"):
        read(folder, 4)


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("dbt-1.8", "target/run_results.json"),
        ("dbt-1.8", "target/manifest.json"),
        ("cargo-1.95", "target/*/*.html"),
        ("cargo-1.95", "Cargo.lock"),
    ],
)
@pytest.mark.parametrize("damage", ["cut", "empty", "foreign"])
def test_a_damaged_file_is_named(recorded, name, file, damage):
    file = first(folder := recorded(name), file)
    text = file.read_text()
    file.write_text({"cut": text[: len(text) // 2], "empty": "", "foreign": '{"a": 1}'}[damage])
    with pytest.raises(dagcert.InputError, match=re.escape(file.name)):
        read(folder, 1)
