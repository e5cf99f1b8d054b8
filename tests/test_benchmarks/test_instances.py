"""Building the benchmarks' instances from fetched files."""

import re
import sys
from fractions import Fraction

import pytest

import dagcert
from benchmarks import instances
from tests.support import ROOT

CHAIN = "3\n0 0 0\n1 4 1 0\n2 7 1 1\n3 12 1 2\n4 0 1 3\n"  # the mean size is 23/3
OPERATIONS = "% vertex type ID\n1 2 2\n0\n0 6\n1 50\n0 0\n0 1\n"


@pytest.fixture
def build(tmp_path, monkeypatch, capsys):
    """Runs the script on a table of two graphs, which were measured as CHAIN and OPERATIONS."""
    folder, rows = tmp_path / "owner/graphs", ["\t".join(instances.Source._fields)]
    folder.mkdir(parents=True)
    for name, text, attribute, sets in (("chain", CHAIN, "", "suite long"), ("operations", OPERATIONS, "1", "suite")):
        (folder / name).write_text(text)
        graph = dagcert.load(folder / name, machines=1, delay=0, size_attribute=attribute or None)
        rows.append("\t".join([name, "owner/graphs", name, attribute, sets, instances.digest(graph)]))
    (tmp_path / "table.tsv").write_text("\n".join(rows))
    monkeypatch.setattr(instances, "TABLE", tmp_path / "table.tsv")
    monkeypatch.setattr(sys, "argv", ["instances", str(tmp_path), str(tmp_path / "out")])
    return lambda: (instances.main(), capsys.readouterr().out)


def test_a_graph_gets_each_platform_with_a_rounded_delay(build, tmp_path):
    assert build()[0] == 0
    expected = {
        "suite/chain-p8": ([1] * 8, "7.7"),
        "suite/chain-q8": ([1, 1, 1, 1, 2, 2, 3, 4], "7.7"),
        "suite/chain-q32": ([1] * 16 + [2] * 12 + [6] * 4, "13"),
        "long/chain": ([1] * 16, "77"),
    }
    for name, (speeds, delay) in expected.items():
        instance = dagcert.load(tmp_path / f"out/{name}.json")
        assert (instance.sizes, list(instance.speeds)) == ((4, 7, 12), speeds)
        assert instance.edges == ((0, 1, Fraction(delay)), (1, 2, Fraction(delay)))
    assert dagcert.load(tmp_path / "out/suite/operations-p8.json").sizes == (6, 50)
    assert not (tmp_path / "out/long/operations.json").exists()


def test_a_missing_file_is_named_and_the_others_are_built(build, tmp_path):
    (tmp_path / "owner/graphs/chain").unlink()
    status, out = build()
    assert status == 1
    assert "chain: is missing; fetch it from the repository owner/graphs" in out
    assert len(list(tmp_path.glob("out/*/*.json"))) == 3


@pytest.mark.parametrize("changed", [CHAIN.replace("2 7", "2 8"), CHAIN.replace("12 1 2", "12 1 1")])
def test_another_size_or_edge_is_noticed(build, tmp_path, changed):
    (tmp_path / "owner/graphs/chain").write_text(changed)
    status, out = build()
    assert (status, re.findall(r"(\w+): built, but DIFFERS", out)) == (1, ["chain"])


def test_the_manual_lists_the_graphs_that_are_built():
    page = (ROOT / "docs/benchmarks.md").read_text("utf-8")
    listed = re.findall(r"^\| (\w+) \| [\d,]+ \| (\S+) \| `(\S+)` \|$", page, re.MULTILINE)
    assert listed == [source[:3] for source in instances.sources(instances.TABLE)]
