"""The tables of --times and --links, task tables with a column per machine, and connectivity matrices."""

import pytest

from dagcert import InputError, InputWarning
from tests.test_formats.graphs import times_of, transfers_of

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")

SIZED = "digraph { a [size=6]; b [size=8]; a -> b [weight=12] }"
UNSIZED = "digraph { a -> b [weight=12] }"
MATRIX = "T,T0,T1,T2\nT0,0,4,0\nT1,0,0,0\nT2,0.0,6,\n"


@pytest.fixture
def table(tmp_path):
    def write(text, name="table"):
        (path := tmp_path / name).write_text(text)
        return path

    return write


@pytest.mark.parametrize(
    "text",
    [
        "job,duration\nb,2.5\na,1",
        "Measured, at last\nTask;Time (s)\na;1\nb;2,5",
        "job,start,end\na,10,11\nb,-1,1.5",
        "step\tseconds\na\t1\nb\t2.5",
        "job duration\na 1\nb 2.5",
    ],
)
def test_one_duration_is_a_size(read, table, text):
    for graph in (SIZED, UNSIZED):
        instance = read(graph, times=table(text), machines="1x1,1x2")
        assert (instance.plain, instance.sizes) == (True, (1, 2.5))


@pytest.mark.parametrize("barred", ["", "-", "inf"])
def test_the_columns_give_the_machines(read, table, barred):
    instance = read(UNSIZED, times=table(f",cpu,gpu\na,3,{barred}\nb,9,0.5"))
    assert instance.machines == ("cpu", "gpu")
    assert times_of(instance) == {"a": [3, None], "b": [9, 0.5]}


def test_a_table_may_name_hosts(read, table):
    links = table(",cpu,gpu\ncpu,0,4\ngpu,,0", "links")
    instance = read(UNSIZED, hosts="cpu=2,gpu=1", times=table("job,gpu,cpu\na,1,2\nb,4,3"), links=links)
    assert times_of(instance) == {"a": [2, 2, 1], "b": [3, 3, 4]}
    assert transfers_of(instance) == [[0, 0, 3], [0, 0, 3], [3, 3, 0]]


def test_names_that_match_nothing_are_reported_on_both_sides(read, table):
    with pytest.warns(InputWarning) as caught:
        instance = read(SIZED, machines="cpu=1,gpu=2", times=table("job,cpu,gpx\na,1,2\nc,3,4"))
    assert times_of(instance) == {"a": [1, 3], "b": [8, 4]}
    assert sorted(str(each.message).split("'")[1] for each in caught) == ["b", "c", "gpu", "gpx"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1\nb,2", "line 1: is a job's row, not a header"),
        ("job,p,q\nx,1,2\ny,3,4", "none of 'x', 'y' is a job"),
        ("job,p,q\na,1,2", "has no row for 'b'"),
        ("job,p,q\na,1,2\na,1,2", "line 3: 'a' has a second row"),
        ("job,p,p\na,1,2\nb,1,2", "line 1: the heading 'p' is repeated"),
        ("job,p,q\na,1,2\nb,1", "line 3: has fewer cells"),
        ("job,p,q\na,1,2\nb,-,", "line 3: the job 'b' can run on no machine"),
        ("job,p,q\na,1,2\nb,1,soon", "line 3: the time on 'q' is 'soon'"),
        ("job,start,end\na,2,1\nb,1,2", "line 2: the end is before the start"),
        ("job,start\na,2\nb,1", "line 1: a duration needs both"),
        ("words", "is no table of times"),
    ],
)
def test_bad_times(read, table, text, message):
    with pytest.raises(InputError, match=f"table: {message}"):
        read(UNSIZED, times=table(text))


def test_links_have_a_direction_and_the_latency_of_their_sender(read, table):
    instance = read(SIZED, links=table("P,p,q,r\np,0,2,inf\nq,3,0,\nr,,6,0\nStartup,1,0,0.5"))
    assert instance.machines == ("p", "q", "r")
    assert transfers_of(instance) == [[0, 7, 1], [4, 0, 2], [0.5, 2.5, 0]]


def test_links_between_kinds_and_names(read, table):
    graph = '{"format": "dagcert-instance/2", "jobs": [{"name": "a", "size": 1}, {"name": "b", "size": 1}],'
    graph += '"machines": [{"name": "p", "kind": "k"}, {"name": "q", "kind": "k"}, {"name": "r", "kind": "k"}],'
    graph += '"edges": [{"from": "a", "to": "b", "data": 12}]}'
    assert transfers_of(read(graph, links=table(",k,r\nk,12,6\nr,4,"))) == [[0, 1, 2], [1, 0, 2], [3, 3, 0]]


def test_a_bandwidth_of_zero_is_free_as_in_heft_programs(read, table):
    with pytest.warns(InputWarning, match="line 2: the bandwidth from 'p' to 'q' is 0"):
        assert transfers_of(read(SIZED, links=table("P,p,q\np,0,0\nq,3,0\nStartup,1,1"))) == [[0, 0], [5, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",p,q\np,0,1", "a row or a column, not both: 'q'"),
        (",p,q\np,0,-1\nq,1,0", "line 2: the bandwidth from 'p' to 'q' is -1"),
        (",x,y\nx,0,1\ny,1,0", "none of 'x', 'y' is a machine"),
        (",p,q\np,0,\nq,,0", "no bandwidth from 'p' to 'q'"),
    ],
)
def test_bad_links(read, table, text, message):
    with pytest.raises(InputError, match=message):
        read(SIZED, machines="p=1,q=1", links=table(text))


def test_the_three_matrices_match_by_position(read, table):
    times, links = table("TP,P_0,P_1\nT_0,1,2\nT_1,4,3\nT_2,5,5"), table("P,P_0,P_1\nP_0,0,2\nP_1,2,0", "links")
    with pytest.warns(InputWarning, match="by position: 'T_0' is 'T0'"):
        instance = read(MATRIX, times=times, links=links)
    assert times_of(instance) == {"T0": [1, 2], "T1": [4, 3], "T2": [5, 5]}
    assert [edge[:2] for edge in instance.edges] == [(0, 1), (2, 1)]
    assert (transfers_of(instance)[0], transfers_of(instance, 1)[0]) == ([0, 2], [0, 3])


@pytest.mark.parametrize("rows", ["T_1,1,2\nT_0,4,3\nT_2,5,5", "T_0,1,2\nT_1,4,3"])
def test_positions_are_not_used_against_the_evidence(read, table, rows):
    with pytest.raises(InputError, match="is a job; use the names 'T0'"):
        read(MATRIX, times=table(f"TP,p,q\n{rows}"))


def test_a_matrix_that_is_cut_short(read):
    with pytest.raises(InputError, match="'T2' has no row"):
        read(MATRIX.partition("T2,0.0")[0], machines=2)


@pytest.mark.parametrize("text", ["task,p,q,after\na,2,-,\nb,8,3,a\nTotal,10,3,", "task;p;q\na;2;\nb;8;3"])
def test_a_task_table_with_a_column_per_machine(read, text):
    with pytest.warns(InputWarning) as caught:
        assert times_of(read(text, delay=1)) == {"a": [2, None], "b": [8, 3]}
    assert "'p', 'q' are read as machines" in str(caught[0].message)


@pytest.mark.parametrize("headings", ["cpu,memory", "start,finish", "optimistic,pessimistic", "exec_time,p"])
def test_other_numbers_are_not_taken_for_machines(read, headings):
    with pytest.raises(InputError, match="--size-attribute"):
        read(f"task,{headings},after\na,2,9,\nb,8,3,a", delay=1)


@pytest.mark.parametrize("option", ["--times", "--links"])
@pytest.mark.parametrize("command", [("convert", "-o"), ("solve", "-o"), ("solve", "--report")])
def test_no_output_replaces_a_table(cli, table, command, option):
    path = table("kept", "table.csv")
    status, _, err = cli(command[0], table(SIZED, "graph"), option, path, command[1], path)
    assert (status, path.read_text()) == (2, "kept")
    assert "is also an input" in err


def test_equal_links_leave_the_machines_alike(read, table):
    instance = read(
        UNSIZED, times=table("job,p,q\na,1,2\nb,4,3"), links=table(",p,q\np,0,4\nq,4,0", "links"), latency=1
    )
    assert (instance.network.sites, transfers_of(instance)) == (1, [[0, 4], [4, 0]])


def test_hosts_multiply_the_machines_of_a_task_table(read):
    with pytest.warns(InputWarning, match="read as machines"):
        instance = read("task,p,q,after\na,2,-,\nb,8,3,a", hosts="q=1,p=2", delay=1)
    assert times_of(instance) == {"a": [None, 2, 2], "b": [3, 8, 8]}


def test_one_duration_keeps_a_job_from_where_it_may_not_run(read, table):
    with pytest.warns(InputWarning) as caught:
        instance = read("task,p,q,after\na,2,-,\nb,8,3,a", times=table("job,time\na,5\nb,6"), delay=1)
    assert times_of(instance) == {"a": [5, None], "b": [6, 6]}
    assert "replaces the graph's own times" in str(caught[-1].message)
