"""Files that are packed with gzip."""

import gzip
from pathlib import Path

import pytest

import dagcert
import proofs_check
from tests.support import EXAMPLE, ROOT

CERTIFICATE = (ROOT / "tests" / "samples" / "certificate-1.json").read_bytes()
PACKED = gzip.compress(CERTIFICATE, mtime=0)


def test_every_command_takes_and_writes_packed_files(cli):
    assert cli("convert", EXAMPLE, "-o", "graph.json.gz").status == 0
    assert dagcert.load("graph.json.gz") == dagcert.load(EXAMPLE)
    for name in ("c.json", "c.json.gz", "again.GZ"):
        assert cli("solve", "graph.json.gz", "--effort", "quick", "-o", name).status == 0
    assert gzip.decompress(Path("c.json.gz").read_bytes()) == Path("c.json").read_bytes()
    assert Path("c.json.gz").read_bytes() == Path("again.GZ").read_bytes()
    assert proofs_check.check("c.json.gz", instance="graph.json.gz").ok
    assert cli("check", "c.json.gz", "--instance", "graph.json.gz").status == 0
    assert cli("audit", "c.json.gz", "--instance", "graph.json.gz", "--effort", "quick").status == 0
    assert cli("report", "c.json.gz", "-o", "page.html").status == 0


@pytest.mark.parametrize("content", [PACKED[:-20], PACKED[:10] + b"\xff" * 50, PACKED[:-8] + bytes(8), PACKED[:2]])
@pytest.mark.parametrize("command", ["check", "solve"])
def test_a_damaged_file_is_named(cli, command, content):
    Path("damaged.gz").write_bytes(content)
    status, _, err = cli(command, "damaged.gz")
    assert (status, "damaged.gz" in err, "cannot unpack" in err) == (2, True, True)


def test_the_size_limit_is_on_the_unpacked_bytes(cli, monkeypatch):
    Path("c.gz").write_bytes(PACKED)
    monkeypatch.setattr("dagcert.formats.text.limits.FILE_BYTES", len(CERTIFICATE) - 1)
    monkeypatch.setattr("proofs_check.document.MAX_BYTES", len(CERTIFICATE) - 1)
    assert "when unpacked" in cli("report", "c.gz", "-o", "page.html").err
    assert [violation.rule for violation in proofs_check.check("c.gz").violations] == ["limit"]
