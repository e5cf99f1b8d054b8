from pathlib import Path

import pytest

import dagcert
from dagcert import InputError, InputWarning
from tests.test_formats import graphs
from tests.test_formats.graphs import SIZES, by_name

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")

PLAIN = {"machines": 2, "delay": 1}
RENAMED = {
    "dot": graphs.DOT.replace("Weight", "ticks"),
    "graphml": graphs.GRAPHML.replace('"size"', '"ticks"'),
    "gxl": graphs.GXL.replace("Weight", "ticks"),
    "dax": graphs.DAX.replace("runtime", "ticks"),
    "wfformat 1.4": graphs.WFFORMAT_14.replace("runtimeInSeconds", "ticks"),
    "wfformat 1.5": graphs.WFFORMAT_15.replace("runtimeInSeconds", "ticks"),
    "saga": graphs.saga().replace("cost", "ticks"),
}


@pytest.mark.parametrize("text", RENAMED.values(), ids=RENAMED)
def test_unread_numbers_are_named_and_can_be_chosen(read, text):
    with pytest.warns(InputWarning, match="size 1. These numbers are not read: 'ticks'; .* --size-attribute"):
        assert read(text, **PLAIN).sizes == (1, 1, 1)
    assert by_name(read(text, size_attribute="Ticks", **PLAIN))[0] == SIZES
    with pytest.raises(InputError, match=r"no job has 'tocks', .* 'ticks'"):
        read(text, size_attribute="tocks", **PLAIN)


def test_a_drawing_or_a_schedule_suggests_no_size(read):
    with pytest.warns(InputWarning, match="every job has size 1$"):
        read('digraph { p [width=2, fontsize=9, pos="1,2", "Start time"=4, Processor=1] }', **PLAIN)


def test_a_rival_of_the_size_is_named(read):
    text = "digraph { p [weight=1, exec_time=30, mem_weight=2, alpha=3] }"
    with pytest.warns(InputWarning, match="read from weight. These numbers are not read: 'exec_time';"):
        assert read(text, **PLAIN).sizes == (1,)
    assert read(text, size_attribute="exec_time", **PLAIN).sizes == (30,)


def test_a_column_can_be_chosen(read):
    text = "job,Time (cpu),Time (gpu),predecessors\np,4,2,\n"
    with pytest.raises(InputError, match="could each be the size; choose one with --size-attribute"):
        read(text, **PLAIN)
    with pytest.warns(InputWarning, match=r"not read: 'Time \(cpu\)'$"):
        assert read(text, size_attribute="Time (gpu)", **PLAIN).sizes == (2,)
    with pytest.raises(InputError, match="no column is headed 'ticks'"):
        read(text, size_attribute="ticks", **PLAIN)
    with pytest.raises(InputError, match="could each be the size; give --size-attribute one heading in full"):
        read(text, size_attribute="time", **PLAIN)


def test_a_hyperdags_property_is_chosen_by_position(read):
    assert read("1 2 2\n0\n0 3 7\n1 4 8\n0 0\n0 1\n", size_attribute="2", **PLAIN).sizes == (7, 8)


def test_a_choice_is_never_ignored(read):
    with pytest.raises(InputError, match="no sizes to choose from"):
        read(graphs.STG, size_attribute="ticks", **PLAIN)
    with pytest.raises(InputError, match="no sizes to choose from"):
        dagcert.load(read(graphs.STG, **PLAIN), size_attribute="ticks")


def test_the_commands_take_the_choice(cli):
    Path("g").write_text(RENAMED["dot"])
    assert cli("convert", "g", "--machines", "2", "--delay", "1", "--size-attribute", "ticks", "-o", "i").status == 0
    assert by_name(dagcert.load("i"))[0] == SIZES
