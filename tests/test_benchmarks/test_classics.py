"""The benchmark on classic instances, with a tiny folder."""

import importlib.util
import subprocess
import sys
from fractions import Fraction

import pytest

import dagcert
from benchmarks.classics import __main__ as classics
from benchmarks.classics import records, summary
from benchmarks.classics.records import Record
from benchmarks.measure import Measurement
from tests.support import ROOT

FILES = {  # each with its optimum
    "shops/fixed.txt": ("2 2\n0 6 1 4\n1 8 0 2\n", 12),
    "shops/flexible.fjs": ("2 2 1.5\n1 2 1 4 2 9\n2 1 1 3 1 2 0\n", 7),
    "projects/small.rcp": ("4 1\n3\n0 0 2 2 3\n5 2 1 4\n4 2 1 4\n0 0 0\n", 9),
}


@pytest.fixture
def folder(tmp_path):
    rows = ["folder\tinstance\tpublished_bound\tpublished_makespan"]
    for name, (text, optimum) in FILES.items():
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text(text)
        rows.append(f"{path.parent.name}\t{path.stem}\t{optimum}\t{optimum}")
    (tmp_path / "BEST.tsv").write_text("\n".join(rows).replace("9\t9", "\t9"))  # no published bound
    return tmp_path


@pytest.fixture
def timed_runs(monkeypatch):
    """Solves in this process, which saves the start-ups, and lists the runs that were no warm-up."""
    names = []

    def measure(path, options, _):
        names.extend([path.stem] * (options[1] != "quick"))
        result = dagcert.solve(path, effort=options[1])
        return Measurement(result.makespan, result.lower_bound, 30.0, 0, 0, 0)

    monkeypatch.setattr(classics, "measure", measure)
    return names


def run(folder, *options):
    classics.main([str(folder), "--results", str(folder / "results.tsv"), *options])
    return records.read(folder / "results.tsv")


def test_a_run_is_resumed(folder, timed_runs, capsys):
    run(folder, "--no-peer", "--only", "shops", "--every", "2")
    assert timed_runs == ["fixed"]
    found = run(folder, "--no-peer")
    assert timed_runs == ["fixed", "flexible", "small"]
    assert [(row.bound, row.makespan, row.peer_seconds) for row in found] == [
        (12, 12, None),
        (7, 7, None),
        (9, 9, None),
    ]
    assert "| shops, 2 | normal | 1.0000 |  | 1.0000 |  | 2 |  | 30.0 s | 30.0 s |" in capsys.readouterr().out


def with_peer(*arguments):
    """Run Python in a process of its own: OR-Tools and CBC bring different libraries of the same name."""
    if not importlib.util.find_spec("pyjobshop"):
        pytest.skip("needs the extra 'benchmarks'")
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)


def test_the_peer_is_added_to_earlier_rows(folder, timed_runs):
    results = folder / "earlier.tsv"
    classics.main([str(folder), "--no-peer", "--results", str(results)])
    earlier = {row.key: row.seconds for row in records.read(results)}
    assert with_peer("-m", "benchmarks.classics", folder, "--results", results).returncode == 0
    rows = records.read(results)
    assert [(row.peer_bound, row.peer_makespan) for row in rows] == [(12, 12), (7, 7), (9, 9)]
    assert {row.key: row.seconds for row in rows} == earlier


def test_a_wrong_model_of_the_peer_is_caught(folder):
    (path := folder / "chain").write_text("1 2\n0 6 1 4\n")
    program = (
        "import sys, dagcert; from benchmarks.classics import peer; "
        "peer.Model.add_end_before_start = lambda *_: None; peer.solve(dagcert.load(sys.argv[1]), 30)"
    )
    assert "the checker rejects" in with_peer("-c", program, path).stderr


def test_a_result_that_contradicts_the_published_one_stops_the_run(folder, timed_runs):
    (best := folder / "BEST.tsv").write_text(best.read_text().replace("12\t12", "11\t11"))
    with pytest.raises(SystemExit, match="12 to 12 contradicts the published 11 to 11"):
        run(folder, "--no-peer")


def test_an_unknown_name_and_a_foreign_results_file_are_refused(folder):
    with pytest.raises(SystemExit, match="no subfolder or instance 'shop'"):
        run(folder, "--no-peer", "--only", "shop")
    with pytest.raises(SystemExit, match="is no results file"):
        classics.main([str(folder), "--no-peer", "--results", str(folder / "BEST.tsv")])


def test_the_table_and_the_plot_come_from_the_file(tmp_path, capsys):
    figures = [("a", 100, 100, 1.0, (90, 110, 1.0)), ("b", 64, 121, 3.0, (0, None, 3.0))]
    rows = [
        Record("shops", name, "quick", Fraction(100), Fraction(100), bound, makespan, seconds, *peer)
        for name, bound, makespan, seconds, peer in figures
    ]
    for row in rows:
        records.append(tmp_path / "results.tsv", row)
    assert run(tmp_path, "--table", "--plot", str(tmp_path / "plot.svg")) == rows
    assert capsys.readouterr().out == summary.markdown(rows) + "\n"
    assert "| shops, 2 | quick | 1.1000 | 1.1000 on 1 | 0.8000 | 0.9000 | 1 | 0 | 2.0 s | 3.0 s |" in summary.markdown(
        rows
    )
    assert "shops" in (tmp_path / "plot.svg").read_text()
