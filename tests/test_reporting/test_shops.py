"""A shop's operations have the colour of their job."""

import re

import pytest

import dagcert
from dagcert.reporting.layout import HUES


def picture(source, tmp_path):
    dagcert.report(source, tmp_path / "chart.svg")
    return (tmp_path / "chart.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("from_certificate", [False, True])
def test_each_job_has_its_own_colour(tmp_path, from_certificate):
    (tmp_path / "shop").write_text(f"{HUES + 1} 2\n" + "0 5 1 5\n" * (HUES + 1))
    result = dagcert.solve(tmp_path / "shop", effort="quick")
    result.save(tmp_path / "shop.json")
    text = picture(tmp_path / "shop.json" if from_certificate else result, tmp_path)
    fills = dict(re.findall(r"\.hue\.(hue\d+) \{ fill: (#\w+)", text))
    bars = re.findall(r'<title>J(\d+)\.\d on [^<]*</title>\s*<rect class="[^"]* (hue\d+)"', text)
    colours = {(int(job), fills[hue]) for job, hue in bars}
    assert (len(bars), len(colours), len({fill for _, fill in colours})) == (2 * (HUES + 1), HUES + 1, HUES)
    assert "in the colour of its job" in text


def test_another_graph_has_no_such_colours(tmp_path):
    graph = {"format": "dagcert-instance/1", "jobs": [{"name": "J1.1", "size": 2}, {"name": "sand", "size": 3}]}
    text = picture(dagcert.solve(dagcert.load(graph, machines=2), effort="quick"), tmp_path)
    assert not re.search(r'class="[^"]*hue', text)
