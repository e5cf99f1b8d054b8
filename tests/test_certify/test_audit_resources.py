"""Audits of schedules and runs under capacities, and what is said of them."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner

import dagcert
from dagcert.certify.audit.bottleneck import bottleneck, unhindered_time
from dagcert.certify.audit.cores import on_cores
from dagcert.certify.audit.retiming import NamedCopy
from dagcert.certify.audit.review import review
from dagcert.certify.audit.subject import Subject
from dagcert.certify.documents import instance_document, stated_instance
from dagcert.reporting.answer import answer
from dagcert.solver.resources import Resource
from dagcert.solver.timing import Clock, earliest_schedule
from tests.support import bare_certificate, document, random_instance, rules
from tests.test_certify.test_audit import broken, copies, named

LINK = {"name": "link", "capacity": 1}
MEMORY = {"name": "memory", "capacity": 4, "per": "host"}


def limited(jobs, resources=(), hosts=(None,) * 4, edges=""):
    """Each job is its size and its needs, which may have "cores"."""
    graph = document({name: size for name, (size, _) in jobs.items()}, edges, [1] * len(hosts))
    for entry, (_, needs) in zip(graph["jobs"], jobs.values(), strict=True):
        entry |= {"cores": needs.get("cores", 1), "needs": {name: needs[name] for name in needs if name != "cores"}}
    for entry, host in zip(graph["machines"], hosts, strict=True):
        entry |= {"host": host} if host else {}
    return stated_instance(graph | {"format": "dagcert-instance/3", "resources": list(resources)})


POOL = limited(dict.fromkeys("abcd", (1, {"link": 1})), [LINK])


def test_a_brief_overload_is_noise():
    text, step = "a 0 0, b 1 0.99, c 2 3, d 3 4", Fraction(1, 100)
    assert review(POOL, copies(text), tolerance=step).schedule[1].start == 1
    assert broken(POOL, text, tolerance=step - Fraction(1, 10**30)) == ["overload"]
    assert review(POOL, copies(text)).passing_tolerance == step
    assert broken(POOL, "a 0 0, b 1 0.99, c 2 3, d 3 3.5", tolerance=step) == ["overload"]


def test_brief_overloads_add_up():
    found = review(POOL, copies("a 0 0, b 1 0.99, c 2 1.98, d 3 2.97"), tolerance=Fraction(1, 100))
    assert [violation.rule for violation in found.violations] == ["tolerance", *["overload"] * 3]
    assert found.passing_tolerance == Fraction(5, 100)


def test_an_end_that_brings_no_relief_does_not_make_an_overload_brief():
    graph = limited({"a": (9, {"link": 2}), "b": (1, {"link": 1}), "c": (9, {"link": 2})}, [LINK | {"capacity": 3}])
    assert broken(graph, "a 0 0, b 1 0, c 2 0.999", tolerance=Fraction(1, 100)) == ["overload"]


@pytest.mark.parametrize(("size", "expected"), [(0, []), ("1e-15", ["overload"]), (1, ["overload"])])
def test_a_host_that_is_too_small(size, expected):
    graph = limited({"a": (size, {"memory": 8}), "b": (1, {})}, [MEMORY | {"hosts": {"m1": 8}}])
    found = review(graph, copies("a 0 0, b 2 0"), tolerance=Fraction(2))
    assert ([violation.rule for violation in found.violations], found.passing_tolerance) == (expected, None)


@pytest.mark.parametrize("seed", range(40))
def test_random_schedules(seed):
    rng, graph = random.Random(seed), random_instance(seed, jobs=12)
    graph = replace(
        graph,
        hosts=tuple(f"h{machine // 2}" for machine in range(len(graph.machines))),
        resources={"link": Resource(Fraction(3)), "memory": Resource(Fraction(3), True)},
        needs={job: {name: Fraction(rng.randint(0, 6), 2) for name in ("link", "memory")} for job in graph.order},
        cores={job: Fraction(rng.randint(1, min(4, 2 * len(graph.machines))), 2) for job in graph.order},
    )
    places = {job: [m for m in range(len(graph.machines)) if graph.may_run(job, m)] for job in graph.order}
    schedule = earliest_schedule(Clock(graph), [(job, rng.choice(own)) for job, own in places.items()])
    noise = graph.makespan(schedule) / 10**15
    assert not review(graph, named(graph, schedule, lambda time: time + rng.randint(-9, 9) * noise)).violations
    given = named(graph, schedule, lambda time: time + Fraction(rng.randint(-1, 1), 10**4))
    rows = [(job, machine, str(start)) for job, machine, start, _ in given]
    certificate = bare_certificate(instance_document(graph), rows, -1) | {"format": "dagcert-certificate/3"}
    found = review(graph, given, tolerance=Fraction(0))
    assert {violation.rule for violation in found.violations} == rules(certificate) - {"stated-makespan"}
    assert not found.violations or not review(graph, given, tolerance=found.passing_tolerance).violations
    assert max(own.time for own in bottleneck(graph).resources) <= graph.makespan(schedule)
    assert bottleneck(graph).capacity_time <= graph.makespan(schedule)
    assert bottleneck(graph).floor <= unhindered_time(graph)


def dealt(graph, host):
    """The verdict on a run in which all jobs start at 0."""
    given = [NamedCopy(job, host, Fraction(0), size) for job, size in zip(graph.jobs, graph.sizes, strict=True)]
    placed = on_cores(given, graph, dict(zip(graph.machines, graph.hosts, strict=True)), True, "run")
    subject = Subject("run", graph, graph, tuple(placed.copies), shortages=placed.shortages, guessed=placed.guessed)
    return [violation.rule for violation in subject.judge(None).violations]


def test_cores_are_dealt_out_on_hosts_that_have_room():
    pair = limited(dict.fromkeys("ab", (1, {"memory": 3})), [MEMORY], "xxyy")
    assert (dealt(pair, ""), dealt(pair, "x")) == ([], ["overload"])
    wide = limited(dict.fromkeys("ab", (1, {"cores": 2})), [], "xxyy")
    assert (dealt(wide, ""), dealt(wide, "x")) == ([], ["overload"])


def test_a_failed_guess_at_the_hosts_is_no_verdict():
    jobs = {name: (1, {"memory": need}) for name, need in zip("abcd", (1, 1, 3, 3), strict=True)}
    with pytest.raises(dagcert.InputError, match="names each job's host"):
        dealt(limited(jobs, [MEMORY], "xxyy"), "")


def test_numbers_keep_each_machines_capacity():
    graph = limited({"a": (1, {"memory": 8})}, [MEMORY | {"hosts": {"m0": 8}}], [None] * 2)
    assert dagcert.audit([("a", "0", 0)], instance=graph, effort="quick").ok
    with pytest.raises(dagcert.InputError, match="from 0 or from 1"):
        dagcert.audit([("a", "1", 0)], instance=graph)


@pytest.mark.parametrize("transform", [dagcert.deduplicate, dagcert.drop_slow_machines])
def test_the_papers_transformations_refuse(transform):
    with pytest.raises(dagcert.InputError, match=r"does not apply: .*resources or cores; .*solve"):
        transform([(job, "m0", start) for start, job in enumerate("abcd")], instance=POOL)


def run(graph, text):
    """The audit of a schedule that is taken for a run, as its clock starts at 100."""
    given = [(job, machine, start + 100) for job, machine, start, _ in copies(text)]
    return dagcert.audit(given, instance=graph, origin=100, effort="quick")


def test_more_machines_do_not_help_with_a_shared_resource():
    outcome = run(POOL, "a 0 0, b 0 1, c 0 2, d 0 3")
    _, chain_time, capacity_time = outcome.bottleneck
    assert (chain_time, capacity_time, outcome.bottleneck.resources) == (1, 1, (("link", 4, False),))
    assert (outcome.unhindered_time, outcome.more_machines_help, outcome.single_copy_gap) == (4, False, None)
    assert answer(outcome).binds.startswith("the resource link: ")
    assert "only more of link" in answer(outcome).advice
    assert "one core" not in answer(outcome).assumed


def test_more_hosts_bring_more_memory():
    outcome = run(limited(dict.fromkeys("abc", (2, {"memory": 4})), [MEMORY], "xxx"), "a 0 0, b 0 2, c 0 4")
    assert outcome.bottleneck.binding_resource(outcome.lower_bound) == "memory"
    assert answer(outcome).advice.startswith("more hosts would shorten")


def test_a_resource_may_bind_through_the_proof_alone():
    graph = limited({"a": (2, {"memory": 3}), "b": (3, {"memory": 2})}, [MEMORY], "xx")
    outcome = run(graph, "a 0 0, b 0 2")
    assert (outcome.lower_bound, outcome.bottleneck.binds(outcome.lower_bound)) == (5, "neither")
    assert answer(outcome).binds.startswith("no total alone")


def test_further_cores_are_work_and_are_not_idle():
    outcome = run(limited(dict.fromkeys("abcd", (1, {"cores": 3})), [], "xxxx"), "a 0 0, b 0 1, c 0 2, d 0 3")
    assert (outcome.bottleneck.capacity_time, outcome.idle_machines) == (3, 1)


def test_a_job_is_unhindered_only_where_it_fits():
    graph = limited({"a": (8, {"memory": 8})}, [MEMORY | {"hosts": {"m0": 8}}], [None] * 2)
    assert unhindered_time(replace(graph, speeds=(Fraction(1), Fraction(8)))) == 8


def test_the_command_names_the_resource(tmp_path):
    from dagcert.cli.commands.audit import command

    (graph := tmp_path / "graph.json").write_text(json.dumps(instance_document(POOL)))
    (plan := tmp_path / "run.csv").write_text("job,start,end\na,0,1\nb,1,2\nc,2,3\nd,3,4\n")
    arguments = [str(plan), "--instance", str(graph), "--measured", "--effort", "quick"]
    found = json.loads(CliRunner().invoke(command, [*arguments, "--json"], catch_exceptions=False).stdout)
    assert (found["binds"], found["resource"], found["resource_times"]) == ("resource", "link", {"link": "4"})
    assert "machines 4, resources 1" in CliRunner().invoke(command, arguments).stdout


@pytest.mark.parametrize("hosts", [("", ""), ("w1", "w1"), ("w1", "w2")])
def test_a_measured_run_gets_the_cores_that_its_jobs_held(tmp_path, hosts):
    (graph := tmp_path / "graph.csv").write_text("job,size,cores,predecessors\na,1,4,\nb,1,2,\n")
    (log := tmp_path / "run.csv").write_text("job,host,start,end\na,{},0,2\nb,{},1,3\n".format(*hosts))
    with pytest.warns(dagcert.InputWarning, match="the 6 in use"):
        assert dagcert.audit(log, instance=graph, measured=True, effort="quick").makespan == 3
    if len(set(hosts)) > 1:
        with pytest.raises(dagcert.InputError, match="--hosts w1=CORES,w2=CORES"):
            dagcert.audit(log, instance=graph, measured=True, machines=6)
    else:
        outcome = dagcert.audit(log, instance=graph, measured=True, machines=5)
        assert [violation.resource for violation in outcome.violations] == ["cores"]


def test_the_cores_of_one_host_may_have_any_names(tmp_path):
    (graph := tmp_path / "graph.csv").write_text("job,size,cores,predecessors\na,1,2,\nb,1,2,\n")
    assert dagcert.audit([("a", "left", 0), ("b", "right", 0)], instance=graph, machines=4, effort="quick").ok
