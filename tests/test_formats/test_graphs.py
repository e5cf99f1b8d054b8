import json
import random
import warnings
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx
import pytest

import dagcert
from dagcert import InputError, InputWarning
from tests.support import EXAMPLE, random_instance
from tests.test_formats import graphs
from tests.test_formats.graphs import EDGES, SIZES, by_name, saga

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning")

SAMPLES = {  # the format, the text, and what it needs to have EDGES as its delays
    "stg costs": ("stg", graphs.STG_COSTS, {}),
    "hyperdag": ("hyperdag", graphs.HYPERDAG, {"bandwidth": 1}),
    "dot": ("dot", graphs.DOT, {}),
    "daggen": ("dot", graphs.DAGGEN, {"bandwidth": 1}),
    "dax": ("dax", graphs.DAX, {"bandwidth": 1}),
    "graphml": ("graphml", graphs.GRAPHML, {}),
    "gxl": ("gxl", graphs.GXL, {}),
    "wfformat 1.4": ("wfformat", graphs.WFFORMAT_14, {"bandwidth": 1}),
    "wfformat 1.5": ("wfformat", graphs.WFFORMAT_15, {"bandwidth": 1}),
    "saga": ("saga", saga(), {}),
}
TEXTS = {name: text for name, (_, text, _) in SAMPLES.items()} | {"stg": graphs.STG, "csv": graphs.CSV}
PLAIN = {"machines": 2, "delay": 1}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_graph(read, name):
    kind, text, options = SAMPLES[name]
    assert by_name(read(text, machines=2, **options)) == (SIZES, EDGES)
    assert by_name(read(text, machines=2, format=kind, **options)) == (SIZES, EDGES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", TEXTS)
def test_encodings_and_line_ends_change_nothing(read, name, encoding):
    saved = ("\n" + TEXTS[name]).replace("\n", "\r\n").encode(encoding)
    assert by_name(read(saved, **PLAIN)) == (SIZES, dict.fromkeys(EDGES, 1))


@pytest.mark.parametrize("name", TEXTS)
def test_a_damaged_file_is_read_or_refused_by_name(read, name):
    warnings.simplefilter("ignore", InputWarning)
    text, rng, refusals = TEXTS[name], random.Random(name), []
    for _ in range(120):
        at, insert = rng.randrange(len(text)), rng.choice(["", "", '"', "-", "[]", "null", "{", "\n", "9", "<", ","])
        try:
            read(text[:at] + insert + text[at + rng.choice([0, 1, 3, 9, 10**6]) :], **PLAIN)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all("/graph: " in message for message in refusals)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("stg", "3 4 1 1", "3 4 1 7", "line 5: unknown job '7'"),
        ("stg", "4 0 2 2 3", "4 0 2 2 9", "line 6: unknown job '9'"),
        ("stg", "3 4 1 1", "3 4 2 1", "line 5: task 3 counts 2 predecessors, but lists 1"),
        ("stg costs", "  1 8\n", "", "line 6: task 2 counts 1 predecessors, but lists 0"),
        ("hyperdag", "1 1\n1 3", "1 1\n1 9", "line 11: unknown job 9"),
        ("hyperdag", "1 1\n1 3", "1 1\n5 3", "line 11: unknown hyperedge 5"),
        ("dot", "1 -> 3", "1 -> 33", "line 6: unknown job '33'"),
        ("dot", "Weight=3", "Weight 3", "line 2, column 3: bad DOT at '.Weight 3.;'"),
        ("dot", "digraph", "graph", "undirected"),
        ("dot", "}", "", "ends early"),
        ("dot", "}", "} digraph h {}", "line 7, column 3: bad DOT"),
        ("dot", "Weight=3", "Weight=1e999999999", "line 2: the size of '1' is 1e999999999, with an exponent"),
        pytest.param("dot", "}", "{" * 5000 + "}" * 5001, "nested more than 200", id="dot nesting"),
        ("dax", '<parent ref="1"', '<parent ref="0"', "line 8: unknown job '0'"),
        ("dax", 'runtime="3"', 'runtime="-3"', "line 3: the size of '1' is -3; .* --negative-as-zero"),
        ("dax", "<adag", '<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><adag', "line 2: declares an XML entity"),
        ("dax", "</adag>", "", "line 10, column 1: bad XML"),
        pytest.param("dax", "</adag>", "<a>" * 5000, "nested more than 200", id="xml nesting"),
        ("graphml", '"directed"', '"undirected"', "line 8: the edge is undirected"),
        ("graphml", 'target="3"', 'target="4"', "line 9: unknown job '4'"),
        ("graphml", '<node id="3"/>', '<node id="2"/>', "line 7: the job name '2' is repeated"),
        ("graphml", '<node id="3"/>', '<node id="3"><graph/></node>', "line 7: a nested graph"),
        ("graphml", '<node id="3"/>', '<node id="3"><locator/></node>', "line 7: a link to another file"),
        ("graphml", "3</data>", '3</data><data key="d0">5</data>', "line 5: 'size' is given twice, as '3' and '5'"),
        ("gxl", '"directed"', '"defaultundirected"', "line 8: the edge is undirected"),
        ("gxl", 'to="3"', 'to="3" isdirected="false"', "line 9: the edge is undirected"),
        ("gxl", '<node id="3"/>', '<node id="3"/><rel/>', "line 7: a hyperedge"),
        ("gxl", '<node id="3"/>', '<node id="3"><graph/></node>', "line 7: a nested graph"),
        ("gxl", "<int>3</int>", "<seq><int>3</int><int>4</int></seq>", "line 5: the size of '1' is '<seq>'"),
        ("dot", "Weight=8", "Weight=8, weight=9", "line 5: 'Weight' and 'weight' are two attributes"),
        ("dot", "{", "{ node [weight=1]", "line 2: 'weight' and 'Weight' are two attributes"),
        ("dot", "1 -> 3", "1 -- 3", "line 6, column 3: the edge is undirected"),
        ("stg", "3 4 1 1", "3 4 1 1 6", "line 5: .* put each pair on a line of its own"),
        ("hyperdag", "2 3 4", "4 4 9", "line 2: .* a matrix"),
        ("wfformat 1.4", '"1.4"', '"0.1"', "older than 1.0"),
        ("wfformat 1.4", '["1"]', '["0"]', r"tasks\[1\].parents\[0\]: unknown job '0'"),
        ("wfformat 1.5", '{"id": "3", "run', '{"id": "9", "run', "'9' is an unknown job"),
        ("saga", '"target": "2"', '"target": "9"', r"dependencies\[0\]: unknown job '9'"),
        ("saga", '"source": "p"', '"source": "z"', "unknown machine 'z'"),
    ],
)
def test_a_fault_is_named(read, name, old, new, expected):
    assert old in TEXTS[name]
    with pytest.raises(InputError, match=expected):
        read(TEXTS[name].replace(old, new, 1), **PLAIN)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected", "sizes"),
    [
        ("stg", "3\n", "7\n", "counts 7 tasks, but 3 follow", {}),
        ("dax", 'jobCount="3"', 'jobCount="25"', "jobCount is 25, but there are 3", {}),
        ("dax", ' runtime="3"', "", "line 3: the job '1' has no size", {"1": 1}),
        ("dot", "1 [Weight=3]", "1 [Weight=3, size=9]", "has weight and size", {}),
        ("dot", "1 [Weight=3]", "1 [Weight=9]; 1 [Weight=3]", "given a second weight", {}),
        ("dot", "Weight=8", "Weight=8, cost=1", "has weight and cost; its cost is not read", {}),
        ("dot", "Weight=8", "Weight=8, dir=back", "line 5: dir=back changes only the drawing", {}),
        ("dot", "Weight=6", "Weight=6, style=invis", "'1' still comes before '3'", {}),
        ("dot", "}", "1 -> 2 [Weight=1]}", "'1' -> '2' is repeated", {}),
        ("wfformat 1.5", ', "runtimeInSeconds": 4', "", "the job '3' has no size", {"3": 1}),
        ("saga", '"speed": null', '"speed": 2', "to itself has speed 2", {}),
    ],
)
def test_a_doubt_gets_a_warning(read, name, old, new, expected, sizes):
    text = TEXTS[name].replace(old, new, 1)
    with pytest.warns(InputWarning, match=expected):
        assert by_name(read(text, **PLAIN)) == (SIZES | sizes, dict.fromkeys(EDGES, 1))


@pytest.mark.parametrize("header", ["1 2 3", "2 1 2", "1 1 2", "1 3 1"])
def test_a_hyperdag_is_read_despite_its_header(read, header):
    with pytest.warns(InputWarning, match="but 1, 2 and 2 follow"):
        assert by_name(read(header + "\n0 5\n0 3\n1 4\n0 1\n0 0\n", **PLAIN)) == ({"0": 3, "1": 4}, {("1", "0"): 1})


def test_an_stg_header_may_count_the_dummies(read):
    assert read("5 4" + graphs.STG[1:], **PLAIN).jobs == ("1", "2", "3")


def test_an_stg_dummy_with_a_costly_edge_is_a_job(read):
    assert read(graphs.STG_COSTS.replace("  0 0\n", "  0 5\n"), machines=2).jobs == ("0", "1", "2", "3")


def test_negative_sizes_can_be_read_as_zero(read):
    with pytest.warns(InputWarning, match="is -3; read as 0"):
        assert read(graphs.DAX.replace('runtime="3"', 'runtime="-3"'), negative_as_zero=True, **PLAIN).sizes[0] == 0


def test_a_negative_data_size_matters_only_with_a_bandwidth(read):
    text = graphs.DAX.replace('size="6"', 'size="-6"')
    assert by_name(read(text, **PLAIN))[0] == SIZES
    with pytest.raises(InputError, match="the size of 'x' is -6"):
        read(text, machines=2, bandwidth=1)


def test_the_dot_language(read):
    text = r"""/* a remark */ strict DiGraph some/path.dot-out {
      # a remark
      NODE [weight /* = "9" */ = 2 /* weight=9 */]; edge [Weight=1e1]; rankdir=LR
      "a \"1\"" -> {b; c:port:n} -> "d" + "é" [label=<<b>x, y]</b>>][Weight=.5]
      subgraph inner { node [weight=7]; edge [Weight=3]; e, nodes; e -> b }
      f -> e  // the defaults of the subgraph have ended
    }"""
    sizes, edges = by_name(read(text, machines=1))
    assert sizes == {'a "1"': 2, "b": 2, "c": 2, "dé": 2, "e": 7, "nodes": 7, "f": 2}
    halves = dict.fromkeys([('a "1"', "b"), ('a "1"', "c"), ("b", "dé"), ("c", "dé")], Fraction(1, 2))
    assert edges == halves | {("e", "b"): 3, ("f", "e"): 10}


def test_snakemake_has_names_in_labels_and_no_sizes(read):
    text = r'digraph snakemake_dag { 0[label="all"]; 1[label="map\nlane: 1"]; 2[label="cut"]; 3[label="cut"]; 1 -> 0 }'
    with pytest.warns(InputWarning, match="every job has size 1"):
        sizes, edges = by_name(read(text, **PLAIN))
    assert sizes == {"all": 1, "map lane: 1": 1, "cut (2)": 1, "cut (3)": 1}
    assert list(edges) == [("map lane: 1", "all")]


@pytest.mark.parametrize("loop", [None, 1e9, float("inf")])
def test_sagas_self_links_mean_no_delay(read, loop):
    instance = read(saga(loop=loop))
    assert (by_name(instance), instance.machines, instance.speeds) == ((SIZES, EDGES), ("p", "q", "r"), (1, 3, 1))


@pytest.mark.parametrize("links", [(2, 2, 3), (2, 2, None), (2, 2, 0), (2, 2)])
def test_options_replace_an_uneven_saga_network(read, links):
    if unlinked := links in ((2, 2, 0), (2, 2)):
        with pytest.raises(InputError, match=r"does not link every pair.*--delay"):
            read(saga(links))
    else:
        assert len(read(saga(links)).network.links) == 2
    for options, expected in (({"delay": 7}, dict.fromkeys(EDGES, 7)), ({"bandwidth": 2}, EDGES)):
        with nullcontext() if unlinked else pytest.warns(InputWarning, match="replaces the file's own links"):
            assert by_name(read(saga(links), **options))[1] == expected


@pytest.mark.parametrize(
    ("machines", "expected"),
    [
        (2, {"m0": 1, "m1": 1}),
        ("2x1, 1X2.5", {"m0": 1, "m1": 1, "m2": 2.5}),
        ("cpu=1,2x=1/2", {"cpu": 1, "2x": 0.5}),
        ([1, "3/2"], {"m0": 1, "m1": 1.5}),
        ({"gpu": 2.5}, {"gpu": 2.5}),
    ],
)
def test_machines_override_the_file(machines, expected):
    for source in (EXAMPLE, dagcert.load(EXAMPLE)):
        instance = dagcert.load(source, machines=machines)
        assert dict(zip(instance.machines, instance.speeds, strict=True)) == expected


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("stg", {}, "add --machines.*add --delay"),
        ("dax", {"machines": 2}, "add --delay .* or --bandwidth"),
        ("stg", {"machines": 2, "bandwidth": 1}, "no data size"),
        ("dax", {"machines": 2, "latency": 1}, "add --bandwidth"),
        ("dax", {"machines": 2, "bandwidth": 0}, "above 0"),
        ("dax", {"delay": 1, "bandwidth": 1}, "one or the other"),
        ("dot", {"machines": 0}, "no machine"),
        ("dot", {"machines": "2x1,5"}, "write a count"),
        ("dot", {"machines": "2x0"}, "above 0"),
        ("dot", {"machines": "9" * 5000}, "limit of 100,000"),
        ("dot", {"machines": "a=1,a=2"}, "repeated"),
        ("dot", {"format": "yaml"}, "choose one of"),
        ("dax", {"format": "graphml"}, "not <graphml>"),
    ],
)
def test_a_missing_or_bad_option_is_named(read, name, options, expected):
    with pytest.raises(InputError, match=expected):
        read(TEXTS[name], **options)


def test_latency_adds_to_the_transfer_time(read):
    assert list(by_name(read(graphs.DAX, machines=2, bandwidth=4, latency=0.1))[1].values()) == [
        Fraction("2.1"),
        Fraction("1.6"),
    ]
    assert list(by_name(read(saga(), latency=1))[1].values()) == [9, 7]


@pytest.mark.parametrize(
    ("limit", "name"), [("JOBS", "stg"), ("EDGES", "dot"), ("EDGES", "csv"), ("FILE_BYTES", "dax")]
)
def test_limits(read, monkeypatch, limit, name):
    monkeypatch.setattr(f"dagcert.formats.text.limits.{limit}", 1)
    with pytest.raises(InputError, match="the limit of 1 "):
        read(TEXTS[name], **PLAIN)


@pytest.mark.parametrize("seed", range(10))
def test_an_instance_goes_to_networkx_and_back(seed):
    instance = random_instance(seed)
    back = dagcert.load(dagcert.to_networkx(instance))
    shuffled = replace(instance, edges=tuple(random.Random(seed).sample(instance.edges, len(instance.edges))))
    assert back == instance == shuffled == dagcert.load(dagcert.to_networkx(shuffled))
    assert hash(back) == hash(shuffled)
    assert (instance == instance.with_delay(Fraction(1, 977))) == (not instance.edges)


def test_networkx_defaults_count():
    graph = networkx.DiGraph([(1, 2), (1, 3, {"delay": 6})], node_default={"size": 4}, edge_default={"delay": 8})
    graph.add_nodes_from([(1, {"size": 3}), (2, {"size": 2.5})])
    assert by_name(dagcert.load(graph, machines=1)) == (SIZES, EDGES)


def test_graphml_keys_go_by_their_kind(read):
    assert by_name(read(graphs.GRAPHML.replace('"d1"', '"d0"'), machines=1)) == (SIZES, EDGES)


@pytest.mark.parametrize("remark", ["% Operation vertex types: 3 is add", "% the second column has op codes"])
def test_operation_codes_are_not_sizes(read, remark):
    with pytest.warns(InputWarning, match="types of operation|every job has size 1") as caught:
        assert read(f"{remark}\n{graphs.HYPERDAG}", **PLAIN).sizes == (1, 1, 1)
    assert not any("--size-attribute" in str(warning.message) for warning in caught)


def test_a_hyperdags_legend_names_its_properties(read):
    legend = "%% Hyperedges: ID mem_weight comm_weight\n%% Vertices: ID type work_weight\n"
    text = legend + "1 2 2\n0 9 5\n0 7 3\n1 7 4\n0 0\n0 1\n"
    assert by_name(read(text, machines=1, bandwidth=1)) == ({"0": 3, "1": 4}, {("0", "1"): 5})


def test_a_hyperdag_whose_lines_all_have_three_numbers_is_no_edge_list(read):
    assert read("1 2 2\n0 5 0\n0 3 0\n1 4 0\n0 0 1\n0 1 1\n", **PLAIN).sizes == (3, 4)


def test_a_digraph_and_its_graphml(read):
    graph = networkx.DiGraph(machines="2x1.5")
    graph.add_nodes_from((int(job), {"weight": float(size)}) for job, size in SIZES.items())
    graph.add_weighted_edges_from((int(u), int(v), delay) for (u, v), delay in EDGES.items())
    assert by_name(dagcert.load(graph)) == (SIZES, EDGES)
    assert read("\n".join(networkx.generate_graphml(graph))) == dagcert.load(graph)
    with pytest.raises(InputError, match="undirected"):
        dagcert.load(graph.to_undirected())


def test_the_commands_share_the_graph_options(cli):
    Path("g.dax").write_text(graphs.DAX)
    options = ["--machines", "1x1,1x2", "--bandwidth", "2", "--latency", "1"]
    assert json.loads(cli("convert", "g.dax", "-o", "g.json", "--json", *options).out)["jobs"] == 3
    assert by_name(dagcert.load("g.json")) == (SIZES, {("1", "2"): 5, ("1", "3"): 4})
    assert cli("solve", "g.dax", "--effort", "quick", "-o", "c.json", *options).status == 0
    assert cli("check", "c.json", "--instance", "g.dax", *options).status == 0
    assert cli("check", "c.json", "--instance", "g.json", "--delay", "0").status == 1
    assert cli("check", "c.json", "--delay", "0").status == 2
    assert cli("convert", "g.dax", "-o", "g.dax", *options).status == 2
