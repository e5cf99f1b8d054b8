"""Input that could be without effect is read, refused, or named in a warning."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest

import dagcert
from dagcert import InputError, InputWarning
from dagcert.solver.network import Link
from tests.test_formats.graphs import WFFORMAT_14, WFFORMAT_15, by_name, saga, transfers_of

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")

TWO = {"machines": 2}
GRAPHML = '<graphml><graph><node id="a">{}</node><node id="b"/></graph></graphml>'
DAX = '<adag><job id="a" runtime="1"/><job id="b" runtime="1">{}</job>{}</adag>'


def lab(*links, machines=("c0", "c1", "g0", "g1"), **more):
    """One job for the kind cpu, and after it one for the kind gpu. A link is its two ends and its latency."""
    return {
        "format": "dagcert-instance/2",
        "machines": [{"name": name, "kind": f"{name[0]}pu", **more} for name in machines],
        "links": [{"from": sender, "to": receiver, "latency": latency} for sender, receiver, latency in links],
        "jobs": [{"name": "a", "times": {"cpu": 1}}, {"name": "b", "times": {"gpu": 1}}],
        "edges": [{"from": "a", "to": "b"}],
    }


def dot(edge="delay=1", node="", graph=""):
    return f"digraph {{ {graph}\n a [size=1 {node}]; b [size=1]\n a -> b [{edge}] }}"


@pytest.fixture
def built():
    """An instance built in Python, with a link from a name to a kind."""
    return replace(dagcert.load(lab(machines=("c0", "g0"))), links={("c0", "gpu"): Link(Fraction(100))})


@pytest.mark.parametrize("ends", [("c0", "gpu"), ("gpu", "c0"), ("cpu", "g0")])
def test_a_link_between_a_name_and_a_kind_counts(ends):
    result = dagcert.solve(lab((*ends, 100), machines=("c0", "g0")), effort="quick")
    assert result.makespan == result.lower_bound == 102


def test_such_a_link_comes_after_names_and_before_kinds():
    instance = dagcert.load(lab(("cpu", "gpu", 1), ("c0", "gpu", 7), ("c0", "g1", 3), ("c1", "cpu", 5)))
    assert transfers_of(instance) == [[0, 5, 7, 3], [5, 0, 1, 1], [7, 1, 0, 0], [3, 1, 0, 0]]


def test_two_such_links_that_disagree_are_refused():
    links = ("c0", "gpu", 7), ("cpu", "g0", 8)
    with pytest.raises(InputError, match=r"links\[1\]: .* differ, and both lead from 'c0' to 'g0'"):
        dagcert.load(lab(*links))
    assert transfers_of(dagcert.load(lab(*links, ("c0", "g0", 9))))[:2] == [[0, 0, 9, 7], [0, 0, 8, 0]]


def test_such_links_have_a_limit():
    links = [(f"c{index}", "gpu", 1) for index in range(1001)]
    with pytest.raises(InputError, match="limit of 1,000,000 pairs"):
        dagcert.load(lab(*links, machines=[f"{kind}{index}" for kind in "cg" for index in range(1001)]))


def test_a_link_stays_when_an_option_makes_one_of_its_ends_a_kind():
    document = lab(("cpu", "gpu", 9)) | {"machines": [{"name": "cpu"}, {"name": "gpu"}]}
    instance = dagcert.load(document, machines="cpu=1,x=1,y=1", hosts="box=1,gpu=2")
    assert transfers_of(instance)[0] == [0, 9, 9]


def test_such_a_link_counts_in_an_instance_built_in_python(built):
    assert dagcert.solve(built, effort="quick").makespan == 102
    assert not dagcert.audit([("a", "c0", 0), ("b", "g0", 1)], instance=built, effort="quick").valid
    with pytest.raises(InputError, match="unknown machine or kind 'tpu'"):
        dagcert.load(replace(built, links={("c0", "tpu"): Link(Fraction(1))}))


def test_a_certificate_with_such_a_link_keeps_its_meaning(built):
    certificate = json.loads(dagcert.solve(replace(built, links={}), effort="quick").certificate_text)
    certificate["instance"]["links"] = [{"from": "c0", "to": "gpu", "latency": "100"}]
    assert dagcert.check(certificate).makespan == 2
    assert not dagcert.check(certificate, instance=built)
    with pytest.warns(InputWarning, match="'c0' to 'gpu' joins a name and a kind, which has no effect in a cert"):
        audit = dagcert.audit(certificate, effort="quick")
    assert (audit.valid, audit.makespan) == (True, 2)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (json.dumps(lab(("c0", "c0", 5))), {}, "links[0]: the link from 'c0' to 'c0' has no effect"),
        (json.dumps(lab(("cpu", "gpu", 5), host="box")), {}, "the link from 'cpu' to 'gpu' has no effect"),
        (json.dumps(lab()), {"bandwidth": 5}, "no edge has any data"),
        (json.dumps(lab()), {"machines": "c0=1,g0=4"}, "the speeds of 'g0' have no effect"),
        (dot(graph="bandwidth=5; hosts=2"), TWO, "keys of the graph are not read: 'bandwidth', 'hosts'"),
        (dot(node="release_time=4 after=b"), TWO, "line 2: these keys of jobs are not read: 'release_time', 'after'"),
        (dot("delay=1 latency=4"), TWO, "line 3: these keys of edges are not read: 'latency'"),
        (dot("label=4", graph="delay=1"), TWO, "keys of edges are not read: 'label'"),
        (dot("delay=1 data=64"), TWO, "'a' -> 'b' has a data size, but only its delay counts"),
        (dot("size=64", graph="delay=1"), TWO, "'a' -> 'b' has a data size, but only its delay counts"),
        (dot(graph="subgraph cluster_x { delay=9 }"), TWO, "set on a subgraph, where they are not read: 'delay'"),
        (dot("delay=1 lhead=cluster_x"), TWO, "lhead changes only the drawing"),
        (saga().replace('"speed": 2}', '"speed": 2, "latency": 1}'), {}, "keys of links are not read: 'latency'"),
        (saga().replace('"size": 16.0', '"size": 16, "delay": 1'), {}, "keys of edges are not read: 'delay'"),
        (saga().replace('"speed": 3.0', '"speed": 3, "host": "x"'), {}, "keys of machines are not read: 'host'"),
        (saga().replace('"cost": 4.0', '"cost": 4, "parents": ["2"]'), {}, "keys of jobs are not read: 'parents'"),
        (saga().replace('"tasks"', '"node_constraints": {"1": ["p"]}, "tasks"'), {}, "not read: 'node_constraints'"),
        (WFFORMAT_14.replace('"parents": []', '"inputFiles": ["z"]'), TWO | {"delay": 0}, "not read: 'inputFiles'"),
        (WFFORMAT_15.replace('"id": "y"', '"id": "x"'), TWO | {"delay": 0}, "'x' is listed again with another size"),
        (DAX.format('<parent ref="a"/>', ""), TWO, "<parent> is not read inside <job>"),
        (DAX.format("", '<more><job id="c"/></more>'), TWO, "<job> is not read inside <more>"),
    ],
)
def test_a_warning_names_what_does_not_count(read, text, options, warning):
    with pytest.warns(InputWarning, match=re.escape(warning)):
        read(text, **options)


def test_an_edge_inside_a_node(read):
    with pytest.warns(InputWarning, match="no sizes"), pytest.warns(InputWarning, match="<edge> is not read inside"):
        read(GRAPHML.format('<edge source="a" target="b"/>'), machines=2)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (dot("delay=1 latency=4 data=64"), TWO | {"delay": 2}),
        (dot("delay=1 data=64"), TWO | {"bandwidth": 2}),
        (dot("delay=1 data=64"), {"hosts": "1x2"}),
        (dot("weight=1 label=1 penwidth=2", node="color=red Processor=0"), TWO),
    ],
)
def test_no_warning_for_what_is_replaced_or_only_drawn(read, text, options):
    assert read(text, **options).jobs == ("a", "b")


def test_a_weight_on_a_networkx_graph_with_native_keys():
    graph = dagcert.to_networkx(dagcert.load(lab()))
    graph.edges["a", "b"]["weight"] = 5
    with pytest.warns(InputWarning, match="keys of edges are not read: 'weight'"):
        dagcert.load(graph)


def test_a_matrix_of_latencies_is_not_silently_one_of_bandwidths(read, tmp_path):
    (links := tmp_path / "links.csv").write_text("latency (ms),p,q\np,,4\nq,4,\n")
    with pytest.warns(InputWarning, match=r"headed 'latency \(ms\)', but its cells are bandwidths"):
        read(dot("data=8"), links=links)


def test_a_column_of_something_else_is_not_silently_a_machine(read, tmp_path):
    (times := tmp_path / "times.csv").write_text("job,cpu,gpu,price\na,2,3,400\nb,5,6,700\n")
    with pytest.warns(InputWarning, match="read as machines: 'price';"):
        read(dot(), times=times)
    with pytest.raises(InputError, match="these are unknown: 'p', 'q', 'delay'"):
        read("task,p,q,delay,after\na,1,2,0,\nb,1,2,4,a", delay=1)


@pytest.mark.parametrize(
    "table",
    [
        "downstream_task_ids\nx,2,y\ny,3,z\nz,4,",
        "upstream_task_ids\nx,2,\ny,3,x\nz,4,y",
        "downstream_task_ids\nx,2,{'y'}\ny,3,{'z'}\nz,4,set()",
        'upstream_task_ids\nx,2,[]\ny,3,[\'x\']\nz,4,"[""y""]"',
    ],
)
def test_the_headings_and_lists_of_airflow(read, table):
    instance = read(f"task_id,duration,{table}", machines=2, delay=1)
    assert by_name(instance) == ({"x": 2, "y": 3, "z": 4}, {("x", "y"): 1, ("y", "z"): 1})
