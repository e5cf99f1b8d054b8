"""DOT as Graphviz reads it, and as other schedulers write it."""

import pytest

from dagcert import InputError, InputWarning
from tests.test_formats.graphs import by_name

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")


@pytest.fixture
def dot(read):
    """The sizes, and the delays under keys such as "pq"."""

    def load(body, header="digraph", **options):
        sizes, edges = by_name(read(f"{header} {{ {body} }}", machines=2, **options))
        return sizes, {tail + head: delay for (tail, head), delay in edges.items()}

    return load


@pytest.mark.parametrize(
    ("body", "edges"),
    [
        ("subgraph s {p {q}} subgraph s {} -> r", ["pr", "qr"]),
        ('subgraph s {p} r -> subgraph "s" {q}', ["rp", "rq"]),
        ("subgraph s {p} subgraph t { subgraph s {q} -> r }", ["qr"]),
        ("subgraph t { subgraph s {p} } subgraph t { subgraph s {} -> r }", ["pr"]),
        ('<p> -> q:n; "p" -> r [label=<<a><b <c>>>]', ["pq", "pr"]),
    ],
)
def test_the_members_of_an_end(dot, body, edges):
    assert list(dot(f"node [weight=1] {body}", delay=1)[1]) == edges


def test_a_subgraph_keeps_its_own_defaults_and_follows_the_others(dot):
    body = "subgraph s { node [weight=5] } edge [weight=2] node [weight=3] subgraph s { p -> q } r"
    assert dot(body) == ({"p": 5, "q": 5, "r": 3}, {"pq": 2})


@pytest.mark.parametrize(
    ("header", "body", "delay"),
    [
        ("strict digraph", "p -> q [weight=7]; { p -> q [weight=3] }", 3),
        ("strict digraph", "p -> q [weight=3]; edge [weight=7]; p -> q", 3),
        ("digraph", "p -> q [key=k, weight=7]; p -> q [key=k, weight=3]", 3),
    ],
)
def test_a_restated_edge_updates_the_first(dot, header, body, delay):
    assert dot(f"node [weight=1] {body}", header)[1] == {"pq": delay}


def test_restating_one_edge_of_a_chain_leaves_the_others(dot):
    assert dot("node [weight=1] p -> q -> r [weight=7] p -> q [weight=3]", "strict digraph")[1] == {"pq": 3, "qr": 7}


@pytest.mark.parametrize(
    "header", ['digraph "x; {y}, z"', "strict /* , */ digraph // {\n", "digraph g /* {;} */", "digraph <x,y>"]
)
def test_any_header_is_recognised(dot, header):
    assert dot("p [weight=2]", header)[0] == {"p": 2}


def test_a_hyphen_splits_a_name_with_a_warning(dot):
    with pytest.warns(InputWarning, match="step-1 is two nodes"):
        assert list(dot("node [weight=1] step-1")[0]) == ["step", "-1"]


def test_two_spellings_may_agree_or_be_chosen_from(dot):
    assert dot("p [weight=2, Weight=2.0]")[0] == {"p": 2}
    assert dot("p [weight=2, Weight=5]", size_attribute="Weight")[0] == {"p": 5}


def test_onestopparallels_data_is_on_the_edge_or_else_on_its_source(dot):
    nodes = 'p[work_weight="3";comm_weight="9";mem_weight="4";]; q[work_weight=5]; r[work_weight=6];'
    assert dot(nodes + "p->q [comm_weight=2]; p->r", bandwidth=1) == ({"p": 3, "q": 5, "r": 6}, {"pq": 2, "pr": 9})


def test_simgrids_ends_are_idle_and_some_edges_carry_no_data(dot):
    body = 'p [size=4]; q [size=6]; root -> p [size=8]; p -> q [size="-1.0"]; q -> end'
    assert dot(body, bandwidth=2) == ({"p": 4, "q": 6, "root": 0, "end": 0}, {"rootp": 4, "pq": 0, "qend": 0})
    with pytest.warns(InputWarning, match="SimGrid would add the edge 'r' -> 'end'"):
        dot(body + "; end [size=3]; r [size=1]", bandwidth=2)


def test_elsewhere_root_is_a_name_like_any_other(dot):
    with pytest.raises(InputError, match="unknown job 'root'"):
        dot("p [weight=4]; root -> p", delay=1)


def test_unread_numbers_on_edges_are_named(dot):
    with pytest.raises(InputError, match=r"gives no delays.*on edges are not read: 'lag';"):
        dot("node [weight=1]; p -> q [lag=3, penwidth=2]")
