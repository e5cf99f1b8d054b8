"""TGFF."""

import pytest

from dagcert import InputError, InputWarning
from tests.test_formats.graphs import TGFF, times_of, transfers_of

pytestmark = pytest.mark.filterwarnings("ignore:.*are not read:dagcert.InputWarning")


def test_graphs_tables_and_what_is_left_out(read):
    with pytest.warns(InputWarning, match="not read: 'PERIOD', 'HOST', 'HARD_DEADLINE', '@HYPERPERIOD 9', '@LINK 0'"):
        instance = read(TGFF, bandwidth=500)
    assert instance.machines == ("PROC0", "PROC1")
    assert times_of(instance) == {"0:in": [2, 1], "0:out": [3, None], "1:in": [3, None]}
    assert transfers_of(instance) == [[0, 4], [4, 0]]


def test_a_time_for_an_arc_is_its_delay(read):
    assert read(TGFF.replace("@COMMUN_QUANT 0 {", "@COMMUN 0 {\n# type exec_time")).edges == ((0, 1, 2000),)


def test_the_fastest_version_counts(read):
    with pytest.warns(InputWarning, match="several versions"):
        assert times_of(read(TGFF.replace("1 0 0 0 5", "0 1 1 0.5 5"), delay=0))["0:in"] == [2, 0.5]


def test_another_column_of_times(read):
    assert times_of(read(TGFF, delay=0, size_attribute="power"))["0:in"] == [7, 5]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("out TYPE 1", "out TYPE 4", "line 9: the job '0:out' can run on no machine"),
        ("to out", "to exit", "line 10: unknown job '0:exit'"),
        ("FROM in", "in", "line 10: bad ARC"),
        ("1 0 1 3 7", "1 0 1 3", "has 4 values"),
        ("task_time", "cycles", "--size-attribute"),
        ("0.1\n}", "0.1", "cut short"),
        ("0 2E3", "1 2E3", "line 10: .* has no data size"),
    ],
)
def test_a_bad_file(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TGFF.replace(old, new), bandwidth=1)
