"""TGFF."""

from fractions import Fraction

import pytest

from dagcert import InputError, InputWarning
from tests.test_formats.graphs import TGFF, times_of, transfers_of

pytestmark = pytest.mark.filterwarnings("ignore:.*are not read:dagcert.InputWarning")


def test_graphs_tables_and_what_is_left_out(read):
    with pytest.warns(InputWarning, match="not read: 'PERIOD', 'HOST', 'HARD_DEADLINE', '@HYPERPERIOD 9'$"):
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


def with_table(label, header="type time", row="0 7"):
    """A task for each of two processors, and one more table."""
    graph = "@TASK_GRAPH 0 {\nTASK a TYPE 0\nTASK b TYPE 1\nARC x FROM a TO b TYPE 0\n}\n"
    cores = "".join(f"@CORE {index} {{\n# type version exec_time\n{index} 0 20\n}}\n" for index in (0, 1))
    return f"{graph}{cores}@{label} 0 {{\n# {header}\n{row}\n}}\n"


@pytest.mark.parametrize("label", ["LINK", "BUS", "NoC", "COMMUN", "DATA_LINK"])
@pytest.mark.parametrize(("header", "row"), [("type time", "0 7"), ("type version exec_time", "0 0 7")])
def test_a_table_of_links_gives_delays_and_no_machine(read, label, header, row):
    instance = read(with_table(label, header, row))
    assert (instance.machines, transfers_of(instance)) == (("CORE0", "CORE1"), [[0, 7], [7, 0]])


def test_under_another_label_a_table_without_versions_is_for_arcs(read):
    with pytest.warns(InputWarning, match="@WIRE 0 has no column 'version', so it is taken to be for arcs"):
        assert transfers_of(read(with_table("WIRE"))) == [[0, 7], [7, 0]]
    assert read(with_table("GPU"), delay=0).machines == ("CORE0", "CORE1", "GPU0")


def test_the_only_tables_for_tasks_are_processors_under_any_label(read):
    with pytest.warns(InputWarning, match="@COMMUN 0 has versions"):
        assert read(with_table("ARC").replace("CORE", "COMMUN")).machines == ("COMMUN0", "COMMUN1")


def test_times_and_quantities_of_arcs_are_both_read(read):
    text = with_table("LINK") + "@COMMUN_QUANT 0 {\n0 12\n}"
    assert [transfers_of(read(text, **options))[0][1] for options in ({}, {"bandwidth": 4})] == [7, 3]


def test_the_fastest_link_gives_the_bandwidth(read):
    assert transfers_of(read(TGFF)) == [[0, 200], [200, 0]]
    faster = "@LINK 1 {\n# packet_size bit_time\n#---\n8 0.001234567890123456\n}"
    with pytest.warns(InputWarning, match="'@LINK 0'"), pytest.warns(InputWarning, match="not read: 'packet_size'"):
        assert transfers_of(read(TGFF + faster))[0][1] == Fraction("2.469135780246912")


def test_a_doubtful_column_is_named(read):
    with pytest.warns(InputWarning, match="'price' of @LINK 0 is read as the arcs' data sizes"):
        read(with_table("LINK", "type price"), bandwidth=1)
    with pytest.warns(InputWarning, match="read from 'task_time', not from 'wcet'"):
        read(TGFF.replace("power", "wcet"))
