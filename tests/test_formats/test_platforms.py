"""Platforms in native files, SAGA and networkx, and what the options do to them."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings

import dagcert
from dagcert import InputError, InputWarning
from dagcert.certify.documents import dumps, instance_document
from dagcert.fuzz.strategies import Space, instances
from dagcert.solver.derived import as_plain, simplest
from tests.support import ROOT
from tests.test_formats.graphs import saga, times_of, transfers_of

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning", "ignore:.*within a machine or a host")

SAMPLE = ROOT / "tests" / "samples" / "instance-2.json"
TIERS = {
    "task_graph": {
        "tasks": [{"name": "a", "cost": 50}, {"name": "b", "cost": 50}],
        "dependencies": [{"source": "a", "target": "b", "size": 4}],
    },
    "network": {
        "nodes": [{"name": name, "speed": 1} for name in "xyz"],
        "edges": [{"source": u, "target": v, "speed": s} for u, v, s in (("x", "y", 8), ("z", "x", 4), ("y", "z", 4))],
    },
    "mapping": {"x": [{"name": "a", "start": 0}], "y": [{"name": "b", "start": 50.5}]},
}


def sample(**changes):
    return json.loads(SAMPLE.read_text()) | changes


def test_the_stored_sample_of_version_2_still_opens():
    instance = dagcert.load(SAMPLE)
    assert times_of(instance) == {
        "read": [4, 2, None, 1],
        "filter": [9, 7, Fraction(1, 3), None],
        "store": [2, 1, 2, 0.5],
    }
    assert transfers_of(instance) == [[0, 0, 1, 1], [0, 0, 3.25, 1], [1, 3.25, 0, 1], [1, 1, 1, 0]]
    assert transfers_of(instance, 1)[2] == [1.5, 2.75, 0, 1.25]


def test_what_version_1_can_express_is_version_1():
    jobs = [{"name": "a", "times": {"p": 4, "q": 2}}, {"name": "b", "size": 1}]
    machines = [{"name": "p"}, {"name": "q", "speed": 2}]
    edges = [{"from": "a", "to": "b", "data": 4, "delay": 1}]
    instance = dagcert.load(sample(jobs=jobs, machines=machines, edges=edges, links=[]))
    assert instance.plain
    assert (instance.sizes, instance.edges[0].delay) == ((4, 1), 1.75)


@settings(max_examples=40)
@given(instances(Space(platform=("links", "hosts", "times"))))
def test_every_platform_comes_back_from_json_and_networkx(instance):
    expected = simplest(instance)
    for each in (instance, expected):
        assert dagcert.load(json.loads(dumps(instance_document(each)))) == expected
        assert dagcert.load(dagcert.to_networkx(each)) == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links": [{"from": "core", "to": "fgpa"}]}, r"links\[0\]: unknown machine or kind 'fgpa' \(did you mean"),
        ({"links": [{"from": "core", "to": "fpga"}] * 2}, r"links\[1\]: .* listed twice; keep one"),
        ({"links": [{"from": "core", "to": "fpga", "bandwidth": 0}]}, r"links\[0\]: .* must be above 0"),
        ({"machines": [{"name": "a", "kind": "b"}, {"name": "b"}]}, r"machines\[0\]: the kind 'b' of 'a' is also"),
        ({"jobs": [{"name": "a", "times": {"gpu": 1}}], "edges": []}, r"jobs\[0\]: unknown machine or kind 'gpu'"),
        ({"jobs": [{"name": "a", "times": {"core": None}}], "edges": []}, r"jobs\[0\]: .* can run on no machine"),
        ({"jobs": [{"name": "a"}], "edges": []}, r"jobs\[0\]: .* can run on no machine"),
        ({"jobs": [{"name": "a", "times": {"core": -1}}], "edges": []}, r"jobs\[0\]: .* must be 0 or more"),
        ({"bandwidth": None}, "'read' -> 'filter' has data, but there is no bandwidth from 'left' to 'cloud'; give"),
        ({"format": "dagcert-instance/1"}, "unknown key 'links' in version 1"),
        ({"format": "dagcert-instance/4"}, "upgrade dagcert"),
    ],
)
def test_a_bad_platform(read, changes, message):
    with pytest.raises(InputError, match=f"graph: .*{message}"):
        read(json.dumps(sample(**changes)))


@pytest.mark.parametrize("part", ["times", "data", "bandwidth", "latency"])
def test_the_clock_is_limited_whatever_makes_it_fine(part):
    odd = [10**900 + 2 * index + 1 for index in range(30)]
    value = {key: [Fraction(1, n) if key == part else 1 for n in odd] for key in ("times", "data", "latency")}
    rates = [n if part == "bandwidth" else 2 for n in odd]
    document = sample(
        machines=[{"name": f"m{i}"} for i in range(31)],
        jobs=[{"name": f"j{i}", "size": 2, "times": {"m0": value["times"][i - 1]}} for i in range(31)],
        edges=[{"from": "j30", "to": f"j{i}", "data": value["data"][i]} for i in range(30)],
        links=[
            {"from": "m30", "to": f"m{i}", "bandwidth": rates[i], "latency": value["latency"][i]} for i in range(30)
        ],
    )
    with pytest.raises(InputError, match="over 20,000 digits"):
        dagcert.load(document)


@pytest.mark.parametrize(
    ("options", "from_right"),
    [({"delay": 5}, [0, 0, 5, 5]), ({"bandwidth": 3}, [0, 0, 2, 2]), ({"latency": 2}, [0, 0, 5, 2.75])],
)
def test_options_replace_links_with_a_warning_and_keep_hosts_and_times(options, from_right):
    with pytest.warns(InputWarning, match="replaces the file's own"):
        instance = dagcert.load(SAMPLE, **options)
    assert transfers_of(instance)[1] == from_right
    assert times_of(instance) == times_of(dagcert.load(SAMPLE))


def test_machines_that_the_file_knows_keep_their_links_and_times():
    instance = dagcert.load(SAMPLE, machines="right=4,board=1")
    assert times_of(instance) == {"read": [1, None], "filter": [7, Fraction(1, 3)], "store": [0.5, 2]}
    assert transfers_of(instance) == [[0, 3.25], [3.25, 0]]


def test_other_machines_need_their_own_times_and_links():
    with pytest.raises(InputError, match=r"none for 'm0', 'm1'; leave --machines out"):
        dagcert.load(sample(machines=[{**m, "host": None} for m in sample()["machines"]]), machines=2)
    with pytest.raises(InputError, match=r"which --machines replaces; add --delay"):
        dagcert.load(TIERS, machines=2)
    assert dagcert.load(TIERS, machines=1).edges[0].delay == 0


@pytest.mark.parametrize(
    ("options", "speeds", "hosts"),
    [
        ({"hosts": "2x2"}, {"m0": 1, "m1": 1, "m2": 1, "m3": 1}, ("h0", "h0", "h1", "h1")),
        ({"hosts": "big=2x1.5, 1x1"}, {"m0": 1.5, "m1": 1.5, "m2": 1}, ("big", "big", "h1")),
        ({"hosts": "a=1,b=2", "machines": "p=1,q=2,r=3"}, {"p": 1, "q": 2, "r": 3}, ("a", "b", "b")),
    ],
)
def test_hosts(read, options, speeds, hosts):
    instance = read("job,size,after\na,1,\nb,1,a", delay=3, **options)
    assert (dict(zip(instance.machines, instance.speeds, strict=True)), instance.hosts) == (speeds, hosts)
    assert transfers_of(instance)[0] == [0 if host == hosts[0] else 3 for host in hosts]


@pytest.mark.parametrize("hosts", ["4", 4, "0x2", "2x0", "2x2x0", "a=1,a=1", "1000x1000", "4x2.5", ""])
def test_bad_hosts(hosts):
    with pytest.raises(InputError, match="--hosts"):
        dagcert.load(TIERS, hosts=hosts, delay=1)


def test_one_host_needs_no_delays(read):
    one_host = read("job,size,after\na,1,\nb,1,a", hosts="1x4")
    assert (one_host.hosts, as_plain(one_host)) == (
        ("h0",) * 4,
        read("job,size,after\na,1,\nb,1,a", machines=4, delay=0),
    )


def test_saga_links_and_constraints():
    instance = dagcert.load(TIERS | {"node_constraints": {"b": ["y", "z"]}})
    assert transfers_of(instance) == [[0, 0.5, 1], [0.5, 0, 1], [1, 1, 0]]
    assert times_of(instance) == {"a": [50, 50, 50], "b": [None, 50, 50]}
    for constraints, message in (({"b": []}, "no machine"), ({"b": ["w"]}, "machine 'w'"), ({"c": ["x"]}, "job 'c'")):
        with pytest.raises(InputError, match=f"node_constraints.*{message}"):
            dagcert.load(TIERS | {"node_constraints": constraints})


def test_an_audit_blames_the_override_and_not_rounding(cli, tmp_path):
    (path := tmp_path / "tiers.json").write_text(json.dumps(TIERS))
    status, out, _ = cli("audit", path, "--bandwidth", "7.9")
    assert status == 1
    assert "the file's own links were replaced by --bandwidth" in out
    assert "rounded" not in out


def test_an_option_that_repeats_the_file_replaces_nothing():
    graph = json.loads(saga())
    assert dagcert.audit([], instance=graph, bandwidth=2).replaced is None
    replaced = dagcert.audit([], instance=graph, delay=2, machines=5).replaced
    assert replaced == "the file's own machines and links were replaced by --machines and --delay"
