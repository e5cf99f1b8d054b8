"""What the files and executables of DAX and WfFormat say about edges and sizes."""

import json

import pytest

from dagcert import InputError, InputWarning, audit
from tests.test_formats.graphs import by_name

pytestmark = pytest.mark.filterwarnings("error::dagcert.InputWarning", "ignore:.*no edge has any data")

LINKS = {"r": ["input"], "w": ["output"], "u": ["input", "output"], "-": []}


def dax(uses, edges):
    use = '<uses name="f" link="{}" size="5"/>'.format
    jobs = "".join(f'<job id="{job}" runtime="1">{"".join(map(use, LINKS[way]))}</job>' for job, way in uses.items())
    children = "".join(f'<child ref="{later}"><parent ref="{earlier}"/></child>' for earlier, later in edges)
    return f"<adag>{jobs}{children}</adag>"


def wfformat(uses, edges):
    tasks = [
        {"id": job, "parents": [earlier for earlier, later in edges if later == job], "runtimeInSeconds": 1}
        | {f"{link}Files": ["f"] for link in LINKS[way]}
        for job, way in uses.items()
    ]
    return json.dumps({"workflow": {"specification": {"tasks": tasks, "files": [{"id": "f", "sizeInBytes": 5}]}}})


@pytest.fixture
def data(read):
    """The data sizes, under keys such as "pq"."""
    return lambda text: {u + v: size for (u, v), size in by_name(read(text, machines=2, bandwidth=1))[1].items()}


@pytest.mark.parametrize("write", [dax, wfformat])
@pytest.mark.parametrize(
    ("ways", "edges", "expected"),
    [
        ("rwr", "", {"qp": 5, "qr": 5}),
        ("w-r", "pq qr", {"pq": 0, "qr": 0, "pr": 5}),
        ("wur", "pq qr", {"pq": 5, "qr": 5}),
        ("wu-r", "pq qr rs", {"pq": 5, "qr": 0, "rs": 0, "qs": 5}),
        ("wrwr", "pq rs", {"pq": 5, "rs": 5}),
        ("uu", "pq", {"pq": 5}),
        ("wu", "", {"pq": 5}),
    ],
)
def test_a_file_links_its_writer_to_its_readers(data, write, ways, edges, expected):
    assert data(write(dict(zip("pqrs", ways, strict=False)), edges.split())) == expected


@pytest.mark.parametrize(
    ("ways", "edges", "warning", "expected"),
    [
        ("rw", "pq", "only later jobs write", {"pq": 0}),
        ("wwr", "", "no set order, so it waits for 'p', 'q'", {"pr": 5, "qr": 5}),
        ("uu", "", "waits for none", {}),
    ],
)
def test_a_file_of_unclear_origin_gets_a_warning(data, ways, edges, warning, expected):
    with pytest.warns(InputWarning, match=warning):
        assert data(dax(dict(zip("pqr", ways, strict=False)), edges.split())) == expected


def test_streams_are_files_whose_sizes_may_be_listed_apart(data):
    listing = '<file name="f"><metadata key="size">7</metadata></file>'
    jobs = '<job id="p" runtime="1"><stdout name="f"/></job><job id="q" runtime="1"><stdin name="f"/></job>'
    assert data(f"<adag>{listing}{jobs}</adag>") == {"pq": 7}


def test_a_use_without_a_link_gets_a_warning(data):
    with pytest.warns(InputWarning, match="neither input nor output"):
        assert data(dax({"p": "w", "q": "r"}, []).replace('link="input"', "")) == {}


@pytest.mark.parametrize(("folder", "expected"), [("/in/", {"pq": 5}), (None, {"pq": 5}), ("/other", {})])
def test_a_path_only_tells_files_apart(data, folder, expected):
    tasks = [
        {"name": job, "runtimeInSeconds": 1, "files": [{"name": "f", "path": path, "link": link, "sizeInBytes": 5}]}
        for job, path, link in (("p", "/in", "output"), ("q", folder, "input"))
    ]
    assert data(json.dumps({"workflow": {"tasks": tasks}})) == expected


def test_a_job_without_a_runtime_has_that_of_its_executable(read):
    def profile(value, namespace="pegasus"):
        return f'<profile namespace="{namespace}" key="runtime">{value}</profile>'

    text = f"""<adag>
     <executable name="fit" version="1">{profile(10)}</executable>
     <executable name="fit" version="2"><pfn url="fit">{profile(20)}</pfn></executable>
     <job id="p" name="fit" version="2"/> <job id="q" name="fit" version="1">{profile(99, "env")}</job>
     <job id="r" name="fit">{profile(3)}</job></adag>"""
    with pytest.warns(InputWarning, match="not read: 'env.runtime'"):
        assert read(text, machines=1).sizes == (20, 10, 3)
    with pytest.raises(InputError, match="line 5: the executables of 'r' differ in runtime"):
        read(text.replace(profile(3), ""), machines=1)


@pytest.mark.parametrize(("version", "key"), [("1.0", "jobs"), ("1.1", "jobs"), ("1.2", "jobs"), ("1.3", "tasks")])
def test_an_early_wfformat_is_a_graph_and_a_run(read, version, key):
    def task(name, runtime, parents, link):
        file = {"link": link, "name": "f", "size": 8}
        return {"name": name, "type": "compute", "runtime": runtime, "parents": parents, "files": [file]}

    tasks = [task("p", 2.5, [], "output"), task("q", 3, ["p"], "input"), task("r", 4, ["p"], "input")]
    machines = [{"nodeName": "box", "cpu": {"count": 2, "speed": 1200}}]
    trace = {"schemaVersion": version, "workflow": {"makespan": 13, key: tasks, "machines": machines}}
    instance = read(json.dumps(trace), machines=2, bandwidth=2)
    assert by_name(instance) == ({"p": 2.5, "q": 3, "r": 4}, {("p", "q"): 4, ("p", "r"): 4})
    run = audit(trace, effort="quick")
    assert (run.recorded_makespan, run.lower_bound) == (13, 6.5)
    tasks[1]["cores"] = 2
    with pytest.warns(InputWarning, match="used several cores: 'q'"):
        audit(trace, effort="quick")
