"""The examples in the docs are read as the docs say."""

import re
from contextlib import nullcontext

import pytest

import dagcert
from tests.support import ROOT, document

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")


def examples(page):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    return [pytest.param(text, id=kind) for kind, text in blocks if kind not in ("console", "python")]


@pytest.mark.parametrize("text", examples("reference/formats.md"))
def test_a_graph_example(read, text):
    options = {"@TASK": {"bandwidth": 1}, '{"format": "dagcert-instance/2"': {}, '{"format": "dagcert-instance/3"': {}}
    options["1 2"] = {}  # the shops
    chosen = next((own for start, own in options.items() if text.startswith(start)), {"machines": 2, "delay": 1})
    unsized = text.startswith(("source,", "job,cut"))
    with pytest.warns(dagcert.InputWarning, match="no sizes") if unsized else nullcontext():
        instance = read(text, **chosen)
    assert len(instance.jobs) in (2, 3)
    assert instance.edges


@pytest.mark.parametrize("text", examples("using/auditing.md"))
def test_a_schedule_example(tmp_path, text):
    (path := tmp_path / "schedule").write_text(text)
    graph = document({"cut": 2, "sand": 3.5}, "cut>sand", [1, 1], 4)
    assert dagcert.audit(path, instance=graph, effort="quick").makespan == 9.5
