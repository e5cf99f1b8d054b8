"""Bugs are planted one at a time, by changing a function's source, and the campaign's properties must catch each."""

import contextlib
import inspect
import json
import pkgutil
import textwrap
from random import Random

import pytest

import dagcert
import proofs_check
from dagcert.fuzz.campaign import Batch, Failure, explore, smallest
from dagcert.fuzz.forgery import Forger
from dagcert.fuzz.properties import Failed, SolvedExample, examine
from dagcert.fuzz.space import Space
from dagcert.fuzz.trials import Example
from tests.support import document, instance, rules

ALGORITHM = "dagcert.solver.paper.algorithm1:algorithm1"
RUN = "dagcert.solver.paper.algorithm1:_Run."
FAN = instance({"a": 1, "b": 1, "c": 1}, "a>b a>c", [1, 1], 1)
JOIN = instance(dict.fromkeys("abcv", 2), "a>v b>v c>v", [1, 1, 1], 3)
TWO_SPEEDS = instance({"a": 2, "b": 2, "c": 2, "v": 10}, "a>v b>v c>v", [1, 1, 2], 3)


@contextlib.contextmanager
def planted(name, old, new):
    function = pkgutil.resolve_name(name)
    source, honest, scope = textwrap.dedent(inspect.getsource(function)), function.__code__, {}
    assert source.count(old) == 1, f"{name} has changed; plant this bug anew"
    exec(source.replace(old, new), function.__globals__, scope)
    function.__code__ = scope[function.__name__].__code__
    try:
        yield
    finally:
        function.__code__ = honest


class Caught(BaseException):
    """Ends a campaign at its first finding."""


def first_finding():
    def judge(example):
        trial = examine(example)
        if trial.finding:
            raise Caught(trial.finding)
        return trial

    with pytest.raises(Caught) as caught:
        explore(judge, Batch(Space(8, 4, exact=True), 300, 1, None, ()))
    return caught.value.args[0]


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        pytest.param(ALGORITHM, "BLOCK_DELAYS", "10**30", "breaks (a)", id="no condition (a)"),
        pytest.param(
            "dagcert.solver.paper.tries:_attempt",
            "repeated_size > allowed",
            "False",
            "breaks (b)",
            id="no condition (b)",
        ),
        pytest.param(RUN + "place", "time + self.delay", "time", "blocks", id="the delay ignored"),
        pytest.param(RUN + "least_loaded", "min(map", "max(map", "no-idle-wait", id="the busiest machine"),
        pytest.param(RUN + "next_event", "self.events[0]\n", "max(self.events)\n", "no-idle-wait", id="events skipped"),
        pytest.param(
            "dagcert.solver.paper.groups:group_machines", "< 2 * slowest", "<= 2 * slowest", "", id="groups too wide"
        ),
        pytest.param(
            "dagcert.solver.paper.groups:group_machines", ">= least", "> 0", "lp-classes", id="slow machines kept"
        ),
        pytest.param("dagcert.solver.paper.feasible_point:repair", "max(loads)", "0", "lp-load", id="no load rows"),
        pytest.param(
            "dagcert.certify.bounds.heads:Heads._claim", "time(start)", "time(start + 1)", "earlier", id="high head"
        ),
        pytest.param(
            "dagcert.certify.bounds.prover:Prover._consider",
            "time(ticks)",
            "time(ticks + 1)",
            "shorter",
            id="high bound",
        ),
    ],
)
def test_a_campaign_catches_a_bug_in_the_solver(name, old, new, words):
    with planted(name, old, new):
        finding = first_finding()
    assert finding.kind == "accepted"
    assert words in finding.message


SPREAD = instance(
    dict.fromkeys("abcdefghijkl", 1) | {"v": 1}, " ".join(f"{u}>v" for u in "abcdefghijkl"), [3] * 11 + [4], 2
)
HANDOVER = instance({"a": 1, "b": 8, "c": 3, "d": 4}, "a>b c>b", [1, 1, 1, 2], 9)
STRADDLE = instance({"a": 1, "b": 4, "c": 4, "d": 4}, "a>b", [1, 1, 1, 2], 1)


@pytest.mark.parametrize(
    ("name", "old", "new", "graph", "words"),
    [
        pytest.param(ALGORITHM, "[job] < index", "[job] < 0", HANDOVER, "breaks (c)", id="no condition (c)"),
        pytest.param(
            "dagcert.solver.paper.rounding:median_group",
            "2 * total >= 1",
            "total > 0",
            STRADDLE,
            "own group",
            id="median",
        ),
        pytest.param(
            "dagcert.certify.paper.dual:optimum_bound", "value / 2", "value", SPREAD, "dual-halving", id="LP not halved"
        ),
    ],
)
def test_a_named_instance_catches_a_rarer_bug_in_the_solver(name, old, new, graph, words):
    assert examine(Example(graph, True, 0)).finding is None
    with planted(name, old, new):
        assert words in examine(Example(graph, True, 0)).finding.message


@pytest.mark.parametrize(
    ("name", "old", "new", "graph", "kind"),
    [
        ("proofs_check.bounds.claims:verify_claims", "start - 1", "start - 2", JOIN, "forgery"),
        ("proofs_check.bounds.cluster:waiting_for", "span > latest", "span >= latest", JOIN, "forgery"),
        ("proofs_check.bounds.entry:proven_bound", "not sides.impossible", "sides.need < sides.have", FAN, "forgery"),
        ("proofs_check.bounds.reasons:_timeline", "if adds_up:", "if True:", TWO_SPEEDS, "reasons"),
        ("proofs_check.schedule:_check_inputs", "copy.start < arrival", "False", FAN, "tampering"),
        ("proofs_check.document:Node.text", "not self.value", "len(self.value.split()) != 1", FAN, "renaming"),
        (
            "proofs_check.document:Node.number",
            "    return value",
            "    return value.limit_denominator(10**8)",
            FAN,
            "scaling",
        ),
    ],
)
def test_the_probes_catch_a_bug_in_the_checker(name, old, new, graph, kind):
    probe, _ = SolvedExample(Example(graph, True, 0)).probes()[kind]
    with planted(name, old, new), pytest.raises(Failed, match=kind):
        [probe(Random(seed)) for seed in range(500)]


def platform(graph, machines, **keys):
    """A plain document on other machines, with one unit of data on each edge."""
    edges = [edge | {"data": 1} for edge in graph["edges"]]
    machines = [{"name": f"m{index}", **machine} for index, machine in enumerate(machines)]
    return dagcert.load(graph | {"format": "dagcert-instance/2", "machines": machines, "edges": edges, **keys})


ONE_WAY = platform(
    document({"a": 1, "b": 1, "c": 1}, "a>b b>c"),
    [{}, {}],
    links=[{"from": "m0", "to": "m1", "bandwidth": 1}, {"from": "m1", "to": "m0", "bandwidth": "1/5"}],
    jobs=[{"name": name, "times": {machine: 1}} for name, machine in (("a", "m0"), ("b", "m1"), ("c", "m1"))],
)
HOSTS = platform(document(dict.fromkeys("abv", 2), "a>v b>v"), [{"host": "box"}, {"host": "box"}, {}], bandwidth="1/5")
NEAR_AND_FAR = platform(
    document(dict.fromkeys("abv", 4), "a>v b>v"),
    [{}, {}, {}],
    bandwidth="1/3",
    links=[{"from": "m0", "to": "m1", "bandwidth": 1}],
)
BETTER_LINKED_MATE = platform(
    document({"a": 1, "b": 1, "c": 1, "v": 1}, "a>b b>v c>v", delay=1),
    [{"host": "box"}, {"host": "box"}, {}],
    bandwidth="inf",
    links=[{"from": "m0", "to": "m2", "latency": 1}],
    jobs=[{"name": "a", "times": {"m2": 1}}, *({"name": name, "size": 1} for name in "bcv")],
)
BOUNDS = "proofs_check.bounds."


@pytest.mark.parametrize(
    ("name", "old", "new", "graph"),
    [
        pytest.param("grid:Grid._set_routes", "(sender, receiver)", "(receiver, sender)", ONE_WAY, id="link backward"),
        pytest.param("grid:Grid.mirrored", "zip(*self.inward, strict=True)", "self.inward", ONE_WAY, id="no mirror"),
        pytest.param("pools:Surroundings.__init__", "max(host.total()", "min(host.total()", HOSTS, id="few cores"),
        pytest.param("pools:Surroundings.__init__", "max(host[pool]", "min(host[pool]", HOSTS, id="few on the host"),
        pytest.param(
            "pools:least_links", "min(network.links[i].slow", "max(network.links[i].slow", NEAR_AND_FAR, id="worst link"
        ),
        pytest.param("cluster:forced_jobs", "if consumer == job", "if True", BETTER_LINKED_MATE, id="own link for all"),
        pytest.param("claims:least_transfer", "return min(", "return max(", NEAR_AND_FAR, id="largest transfer"),
    ],
)
def test_forgeries_catch_a_bug_in_the_bounds_on_a_platform(name, old, new, graph):
    case = SolvedExample(Example(graph, False, 0))
    with planted(BOUNDS + name, old, new), pytest.raises(Failed, match="forgery"):
        [case.forgery(Random(seed)) for seed in range(200)]


@pytest.mark.parametrize("graph", [ONE_WAY, HOSTS, NEAR_AND_FAR, BETTER_LINKED_MATE])
def test_without_a_bug_a_platform_passes_and_forgeries_fail_for_their_evidence(graph):
    """A forgery that is off the checker's grid, or malformed, would test nothing."""
    assert examine(Example(graph, False, 0), every_probe=True).finding is None
    certificate = SolvedExample(Example(graph, True, 0)).certificate
    forgers = [Forger(certificate, Random(seed)) for seed in range(6)]
    broken = set().union(*(rules(forged) for forger in forgers for forged in (*forger.bounds(), *forger.heads())))
    assert broken - {"empty-set"} == {"critical", "energy", "prices", "cluster", "window"}


def test_a_failure_of_our_own_is_shrunk():
    with planted(RUN + "least_loaded", "min(map", "max(map"):
        example = Example(JOIN, True, 0)
        shrunk = smallest(examine, Space(), Failure(example, examine(example).finding))
    assert "no-idle-wait" in shrunk.finding.message
    assert (shrunk.size, set(shrunk.example.instance.sizes)) == ((2, 2, 0), {1})


def test_without_a_bug_the_command_runs_clean(cli):
    status, out, _ = cli("fuzz", "--examples", 20, "--seed", 1, "--max-jobs", 6, "--json")
    report = json.loads(out)
    assert (status, report["examples"], report["violations"]) == (0, 20, [])
    assert 0 < report["highest"]["duplicated-load"] <= 1 <= report["highest"]["makespan / lower bound"]


def test_without_a_bug_every_probe_passes():
    trial = examine(Example(JOIN, False, 0), every_probe=True)
    assert (trial.finding, len(trial.tested)) == (None, 11)


TWO_WAYS = instance({"u": 1, "a": 3, "b": 3, "v": 1}, "u>a u>b a>v b>v", [1, 1], 1)
ALONE = instance({"u": 1, "a": 1, "b": 1, "v": 1}, "u>a u>b a>v b>v", [1, 1], 9)


@pytest.mark.parametrize(
    ("name", "old", "new", "graph", "duplication"),
    [
        pytest.param("cases:Case.on_host", "if any(kept)", "if False", ALONE, False, id="no case on a known host"),
        pytest.param(
            "cases:Case.on_new_host", "not self.fits(job)[place]", "self.zones[-1].host", TWO_WAYS, False, id="one host"
        ),
        pytest.param("cases:Case.fits", "total <= 0", "total < 0", TWO_WAYS, False, id="an exact fit"),
        pytest.param("zones:with_host", "around.far.get(pool, 0)", "0", TWO_WAYS, False, id="no machine left"),
        pytest.param("lags:verify_lag", "start - 1", "start - 2", TWO_WAYS, False, id="a lag a tick too high"),
        pytest.param(
            "entry:proven_bound", "edges if duplication", "edges if False", FAN, True, id="one copy feeds all"
        ),
    ],
)
def test_forgeries_catch_a_bug_in_the_proofs_by_cases(name, old, new, graph, duplication):
    certificate = SolvedExample(Example(graph, duplication, 0)).certificate

    def accepted():
        return any(
            map(
                proofs_check.check,
                (forged for seed in range(8) for forged in Forger(certificate, Random(seed)).cases()),
            )
        )

    assert not accepted()
    with planted(BOUNDS + name, old, new):
        assert accepted()
