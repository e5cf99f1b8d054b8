"""Capacities, needs and cores in files, in options and in Python."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx
import pytest

import dagcert
from dagcert import InputError, InputWarning
from dagcert.solver.resources import Resource

SAMPLE = Path(__file__).parents[1] / "samples" / "instance-3.json"
GB = 2**30


def table(heading, first, second=""):
    return f"job,size,{heading},after\na,1,{first},\nb,2,{second},a\n"


def test_the_sample_of_version_3_is_read_whole():
    instance = dagcert.load(SAMPLE)
    assert instance.resources == {"licence": Resource(1), "memory": Resource(8, True, (("rack", Fraction(65, 2)),))}
    assert instance.needs == {0: {"licence": 1, "memory": Fraction(7, 3)}, 1: {"licence": 1}, 2: {"memory": 20}}
    assert instance.cores == {2: 2}
    assert dagcert.load(instance) is instance
    assert dagcert.load(dagcert.to_networkx(instance)) == instance


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('{"licence": 1}', '{"license": 1}', r"jobs\[1\]: unknown resource 'license' \(did you mean 'licence'"),
        ('{"rack"', '{"rock"', "names the unknown host 'rock'"),
        ('{"rack"', '{"upper"', "names the unknown host 'upper'"),
        ('"capacity": 1', '"capacity": -1', r"resources\[0\]: the capacity of 'licence' is -1"),
        ("32.5", "-2", "on 'rack' is -2"),
        ('"cores": 2', '"cores": -2', "is -2; it must be 0 or more"),
        ('"name": "memory"', '"name": "licence"', "'licence' is repeated"),
        ('"name": "licence"', '"name": "cores"', "reserved"),
        ('{"licence": 1}', '{"cores": 1}', "write it beside them"),
        ('"per": "host", ', "", 'add "per": "host"'),
        ('"per": "host"', '"per": "rack"', '"per" is'),
        ("instance/3", "instance/2", 'write "format": "dagcert-instance/3"'),
        ('"cores": 2', '"cores": 3', "'simulate' fits on no host: it needs 3 cores, and no host has more than 2"),
        ("32.5", "19", "it needs 20 of 'memory', and no host has more than 19"),
        ('{"rack"', '{"laptop"', "none has all that it needs at once"),
        ('"size": 6', '"times": {"laptop": 1}', "no host where it may run has more than 8"),
    ],
)
def test_a_fault_in_a_native_file_is_named(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(SAMPLE.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"needs": {0: {"tape": 1}}}, "unknown resource 'tape'"),
        ({"needs": {0: {"licence": 2}}}, "fits on no host"),
        ({"needs": {0: {"licence": 0.5}}}, "not exact"),
        ({"cores": {0: -1}}, "negative"),
        ({"cores": {7: 2}}, "no job's index"),
        ({"needs": {}, "resources": {"disk": Resource(1, True, (("shed", 2),))}}, "unknown host 'shed'"),
        ({"needs": {job: {"licence": Fraction(1, 10**900 + job)} for job in range(3)}}, "over 2,000 digits"),
    ],
)
def test_an_instance_built_in_python_is_validated(fields, message):
    with pytest.raises(InputError, match=message):
        dagcert.load(replace(dagcert.load(SAMPLE), **fields))


@pytest.mark.parametrize("given", [{"licence": 2}, "licence=2", ["licence = 2"]])
def test_an_option_replaces_a_capacity(given):
    assert dagcert.load(SAMPLE, resources=given).resources["licence"] == Resource(2)
    assert dagcert.load(SAMPLE, host_resources=given).resources["licence"] == Resource(2, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resources": "licence"}, "write a name and a capacity"),
        ({"resources": 3}, "write a name and a capacity"),
        ({"resources": "licence=-1"}, "0 or more"),
        ({"resources": "licence=2k"}, "write a plain number"),
        ({"resources": "licence=1", "host_resources": "licence=2"}, "repeated"),
        ({"host_resources": "cores=4"}, "--machines or --hosts"),
        ({"host_resources": "threads=4"}, "--machines or --hosts"),
        ({"host_resources": "memory=64GB"}, "for 'memory' has no unit"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        dagcert.load(SAMPLE, **options)


def test_new_hosts_keep_the_needs_and_the_capacities_of_their_names():
    with pytest.warns(InputWarning, match="replaces the file's own hosts"):
        assert dagcert.load(SAMPLE, hosts="rack=4").resources == dagcert.load(SAMPLE).resources
    document = json.loads(SAMPLE.read_text().replace('"capacity": 8', '"capacity": 24'))
    with pytest.warns(InputWarning) as caught:
        instance = dagcert.load(document, hosts="2x2")
    assert "the capacity of 'memory' on 'rack' is not used" in str(caught[-1].message)
    assert (instance.resources["memory"], instance.needs[2]) == (Resource(24, True), {"memory": 20})


@pytest.mark.parametrize(
    ("heading", "need", "option", "amounts"),
    [
        ("memory", "2", "memory=64", (2, 64)),
        ("Memory", "1.5 GiB", "memory=64G", (3 * GB // 2, 64 * GB)),
        ("mem_mb", "512", "memory=1TB", (GB // 2, 1024 * GB)),
        ("RAM (GB)", "2", "memory=4096MB", (2 * GB, 4 * GB)),
        ("mem_mb", "512", "mem_mb=4000", (512, 4000)),
        ("mem_mb", "1GB", "mem_mb=4GB", (1024, 4096)),
        ("disk", "9007199254740993", "disk=9007199254740995", (2**53 + 1, 2**53 + 3)),
    ],
)
def test_units_are_powers_of_1024(read, heading, need, option, amounts):
    instance = read(table(heading, need, "0"), machines=2, host_resources=option)
    ((name, resource),) = instance.resources.items()
    assert (instance.need(0, name), resource.capacity) == amounts


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (table("memory", "2"), "memory=64GB"),
        (table("memory", "2GB"), "memory=64"),
        (table("mem_mb", "2"), "memory=64000"),
        (table("memory", "2GB", "512"), "memory=64GB"),
    ],
)
def test_amounts_with_and_without_a_unit_are_refused(read, text, option):
    with pytest.raises(InputError, match="has no unit, but there is one in"):
        read(text, machines=2, host_resources=option)


def test_large_plain_amounts_are_bytes_with_a_warning(read):
    with pytest.warns(InputWarning, match="so it is read as bytes"):
        assert read(table("memory", GB), machines=2, host_resources="memory=2GB").need(0, "memory") == GB


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("mem_mb", "2"), "add --host-resource mem_mb=AMOUNT"),
        (table("link", "1"), "not read: 'link';.*add --resource NAME=N"),
        (table("threads", "auto"), "'threads' holds no numbers"),
        ("digraph { a [size=1, gpus=1] }", "add --resource gpus=N"),
    ],
)
def test_a_need_that_is_not_read_gets_a_warning(read, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(text, machines=2, delay=0).plain


def test_a_capacity_that_nothing_needs_gets_a_warning(read):
    with pytest.warns(InputWarning, match="no job needs 'link', so --resource link has no effect"):
        assert read(table("cores", "1"), machines=2, delay=0, resources="link=1").plain


@pytest.mark.parametrize("heading", ["cores", "Threads", "CPUs"])
def test_machines_are_one_host_where_that_matters_and_transfers_are_free(read, heading):
    wide = table(heading, "3")
    assert read(wide, machines=4) == read(wide, machines=4, delay=0) == read(wide, hosts="1x4")
    assert read(wide, machines=4).cores == {0: 3}
    assert read(table(heading, "1"), machines=4, delay=0).plain
    for options in ({"machines": 4, "delay": 1}, {"machines": "x=1,y=1,z=1", "delay": 0}, {"hosts": "2x2", "delay": 0}):
        with pytest.raises(InputError, match=r"it needs 3 cores.*--hosts"):
            read(wide, **options)


def test_only_a_host_resource_makes_one_host(read):
    assert read(table("tape", "1"), machines=2, delay=0, resources="tape=1").hosts == ()
    assert read(table("tape", "1"), machines=2, delay=0, host_resources="tape=1").hosts == ("h0", "h0")
    assert read(table("tape", "1"), machines=2, delay=1, host_resources="tape=1").hosts == ()


def test_a_column_of_needs_is_no_machine(read):
    with pytest.warns(InputWarning, match="'P1', 'P2' are read as machines"):
        instance = read("job,P1,P2,cpus,tape,after\na,1,2,1,1,\n", resources="tape=1")
    assert (instance.machines, instance.needs) == (("P1", "P2"), {0: {"tape": 1}})


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("job,duration,cores,tape\na,7,2,1\nb,8,,\n", 7),
        ("job;start;end;threads;tape\na;1;8;2;1,0\nb;8;9;1;0\n", 7),
        ("job,m0,m1,cpus,tape\na,7,9,2,1\nb,8,8,1,-\n", 7),
        ("job,cores,tape\na,2,1\n", 1),
    ],
)
def test_a_table_of_times_gives_needs(read, tmp_path, text, time):
    (times := tmp_path / "times.csv").write_text(text)
    instance = read(table("tape", "2"), times=times, machines=2, resources="tape=2")
    assert (instance.duration(0, 0), instance.cores, instance.needs) == (time, {0: 2}, {0: {"tape": 1}})


def test_no_need_in_a_table_of_times_is_lost_silently(read, tmp_path):
    (times := tmp_path / "times.csv").write_text("job,duration,cores,tape\na,,2,1\nb,8,1,1\n")
    with pytest.warns(InputWarning) as caught:
        assert read(table("cores", "1"), times=times, machines=2).cores == {0: 2}
    assert any("'tape'; if jobs hold one of them" in str(warning.message) for warning in caught)


def test_attributes_give_needs(read):
    options = {"machines": 2, "resources": "link=1", "host_resources": "memory=4GB"}
    graph = networkx.DiGraph()
    graph.add_node("a", size=1, threads=2, mem_mb=512, link=1)
    instance = dagcert.load(graph, **options)
    assert (instance.cores, instance.needs) == ({0: 2}, {0: {"link": 1, "memory": GB // 2}})
    assert read("\n".join(networkx.generate_graphml(graph)), **options) == instance
    assert read('digraph { node [link=1]; a [size=1, Cores=2, memory="0.5GB"] }', **options) == instance
    with pytest.raises(InputError, match="differs from another"):
        read("digraph { a [size=1, cores=2, threads=1] }", machines=2)


def test_convert_takes_the_options(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text("job,size,link,tape,memory,after\na,1,1,2,1GB,\n")
    options = ("--resource", "link=1", "--resource", "tape=2", "--host-resource", "memory=2GB")
    assert cli("convert", "jobs.csv", "--machines", "2", *options, "-o", "out.json").status == 0
    assert dagcert.load("out.json").needs == {0: {"link": 1, "tape": 2, "memory": GB}}
