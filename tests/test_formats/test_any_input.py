"""The checker gives a verdict on any JSON, and every reader an instance or an `InputError` on any bytes."""

import json
import re
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dagcert
import proofs_check
from dagcert.formats.options import Format
from dagcert.formats.schedules.reading import schedule_in_file
from dagcert.fuzz.tampering import at, clone, paths
from dagcert.fuzz.truth import false_claims
from dagcert.gates.baseline import read_baseline
from tests.support import ROOT
from tests.test_formats import graphs
from tests.test_formats.test_projects import PATTERSON, PSPLIB
from tests.test_formats.test_shops import FLEXIBLE, TAILLARD, TITLED

pytestmark = pytest.mark.filterwarnings("ignore::dagcert.InputWarning")

SAMPLES = {path.name: path.read_text() for path in sorted((ROOT / "tests" / "samples").glob("*.json"))}
CERTIFICATES = [json.loads(text) for name, text in SAMPLES.items() if name.startswith("certificate")]
PLACES = [(index, path) for index, certificate in enumerate(CERTIFICATES) for path in paths(certificate)]
SCHEDULES = re.findall(r"```(?:json|csv|dot)\n(.*?)```", (ROOT / "docs/using/auditing.md").read_text(), re.DOTALL)
TEXTS = [text for name, text in vars(graphs).items() if name.isupper() and isinstance(text, str)]
TEXTS += [graphs.saga(), SAMPLES["instance-1.json"], SAMPLES["instance-2.json"], SAMPLES["baseline-1.json"], *SCHEDULES]
TEXTS += [SAMPLES["instance-3.json"], PSPLIB, PATTERSON, (ROOT / "examples" / "needs.csv").read_text()]
TEXTS += [TITLED, TAILLARD, FLEXIBLE]
WORDS = ["", "-1", "0", "1e999", "1/0", "nan", "null", "[]", "{}", "true", '"', "<", "\n", "\0", "9" * 5000, "²", "2"]

any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.sampled_from(WORDS),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=4,
)


@st.composite
def damaged_files(draw):
    """A good file with a few of its words replaced, and perhaps with stray bytes or cut short."""
    words = re.findall(r'"[^"\n]*"|[\w.]+|\s+|.', draw(st.sampled_from(TEXTS)))
    for _ in range(draw(st.integers(1, 3))):
        words[draw(st.integers(0, len(words) - 1))] = draw(st.sampled_from(WORDS + words))
    data = "".join(words).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])))
    cut = draw(st.integers(0, len(data)))
    return draw(st.sampled_from([data, data, data[:cut], data[:cut] + draw(st.binary(max_size=3)) + data[cut:]]))


@settings(max_examples=60)
@given(st.integers(0, len(PLACES) - 1).map(PLACES.__getitem__), any_json)
def test_the_checker_judges_any_json_in_any_place(place, value):
    assert not proofs_check.check(json.dumps(value).encode())
    certificate, path = clone(CERTIFICATES[place[0]]), place[1]
    at(certificate, path[:-1])[path[-1]] = value
    verdict = proofs_check.check(json.dumps(certificate))
    assert verdict.violations or not list(false_claims(certificate))


@settings(max_examples=200)
@given(data=damaged_files() | st.binary(), format=st.sampled_from([None] * 12 + list(get_args(Format))))
def test_every_reader_reads_or_names_the_file(tmp_path_factory, data, format):
    (path := tmp_path_factory.getbasetemp() / "damaged").write_bytes(data)
    assert not proofs_check.check(path)
    for read in (
        lambda: dagcert.load(path, format=format, machines=2, delay=1),
        lambda: dagcert.load(path, format=format, machines=2, bandwidth=2),
        lambda: schedule_in_file(path, format, None),
        lambda: read_baseline(str(path)),
    ):
        message = str(path)
        try:
            read()
        except dagcert.InputError as error:
            message = str(error)
        assert str(path) in message
