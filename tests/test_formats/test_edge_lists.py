import warnings

import pytest

from dagcert import InputError, InputWarning
from tests.test_formats.graphs import EDGES, by_name


@pytest.fixture
def edges(read):
    """The delays of a list, all of whose jobs must have size 1, with a warning."""

    def load(text, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            sizes, delays = by_name(read(text, machines=2, **options))
        assert set(sizes.values()) == {1}
        assert "every job has size 1" in str(caught[-1].message)
        return delays

    return load


@pytest.mark.parametrize(
    "text",
    [
        "from,to,delay\n1,2,8\n1,3,6\n",
        "Cost (s);Child;Parent\n8,0;2;1\n6;3;1\nTotal;;\n",
        "Source,Target,Type,Id,Weight\n1,2,Directed,0,8\n1,3,Directed,1,6\n",
        "predecessor\tsuccessor\tweight\n1\t2\t8\n1\t3\t6\n",
        "dst  src\tdelay\n2  1\t8\n 3 1 6\n",
        "# target source delay\n2 1 8\n3 1 6\n",
        "# from each job to the next\n1 2 8\n1 3 6\n",
        "% a remark\n1\t2\t8.0\n1\t3\t6\n",
        "1, 2, 8\n1, 3, 6\n",
        "1 2 {'weight': 8}\n1 3 {'delay': 6.0}\n",
    ],
)
def test_a_list_as_people_save_it(edges, text):
    assert edges(text) == edges(text, format="edges") == EDGES


@pytest.mark.parametrize("text", ["1 2\n1 3\n", "1,2\n1,3", "# FromNodeId\tToNodeId\n1\t2\n1\t3\n", "u v\n1 2\n1 3\n"])
def test_a_list_without_numbers(edges, text):
    assert edges(text, delay=2) == dict.fromkeys(EDGES, 2)


@pytest.mark.parametrize("text", ["u,v\nv,w\n", "t,source\nsource,target\n", "u v 1\nv w 1\n"])
def test_an_edge_is_not_taken_for_a_header(edges, text):
    assert len(edges(text, delay=1)) == 2


def test_a_row_of_a_task_table_is_not_taken_for_a_header(read):
    text = "job,predecessors,size\nsource,,2\ntarget,source,\nlast,target,3\n"
    with pytest.warns(InputWarning, match="'target' has no size"):
        assert read(text, machines=1, delay=1).sizes == (2, 1, 3)


def test_names_that_look_alike_get_a_warning(read):
    with pytest.warns(InputWarning) as caught:
        assert len(read("from,to\ncut,sand\nSand,glue\n", machines=1, delay=1).jobs) == 4
    assert "line 3: 'Sand' and 'sand' are read as two jobs" in str(caught[0].message)


def test_a_task_table_is_never_read_as_edges(read):
    with pytest.raises(InputError, match="line 1: is the header of a task table"):
        read("job,predecessors\nsand,cut\n", machines=1, delay=1, format="edges")


def test_a_job_may_stand_alone_and_a_size_is_data(read):
    with pytest.warns(InputWarning, match="size 1"):
        instance = read("source,target,size\np,q,6\nr,,\n", machines=1, bandwidth=2)
    assert by_name(instance) == ({"p": 1, "q": 1, "r": 1}, {("p", "q"): 3})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p,2\nq,3\n", "no row is a header"),
        ("1,2,\n2,3,1\n", "no row is a header"),
        ("1 -> 2\n2 -> 3\n", "no row is a header"),
        ("late,early\np,q\nq,r\n", "line 1: may be an edge or a header"),
        ("3 2\n0 1\n1 2\n", "line 1: may be an edge or the counts"),
        ("activity,from,to,duration\ndig,1,2,5\n", "these are unknown: 'from', 'to'"),
        ("source,target,delay\np,,3\n", "line 2: the target is empty"),
        ("source,target,type\np,q,Undirected\n", "line 2: the graph is undirected"),
        ("p q {'delay': f(2)}\n", "line 1: bad attributes"),
    ],
)
@pytest.mark.filterwarnings("ignore::dagcert.InputWarning")
def test_what_may_be_something_else_is_refused(read, text, expected):
    with pytest.raises(InputError, match=expected):
        read(text, machines=2, delay=1)
