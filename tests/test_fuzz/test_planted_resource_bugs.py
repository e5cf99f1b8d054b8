"""Bugs are planted in each rule that counts resources, and the campaign's properties must catch them."""

from random import Random

import pytest

from dagcert.certify.documents import stated_instance
from dagcert.fuzz.forgery import Forger
from dagcert.fuzz.optimum import earliest_start, optimum
from dagcert.fuzz.properties import Failed, SolvedExample, examine
from dagcert.fuzz.symmetries import renamed, scaled
from dagcert.fuzz.trials import Example
from tests.support import document, instance, rules
from tests.test_fuzz.test_planted_bugs import FAN, planted


def limited(jobs, edges="", hosts="hh", delay=0, cores=(), **memory):
    """Each job has a size and a need of memory. `hosts` has a letter per machine."""
    graph = document({name: size for name, (size, _) in jobs.items()}, edges, [1] * len(hosts), delay)
    for job, (_, need) in zip(graph["jobs"], jobs.values(), strict=True):
        job |= {"needs": {"memory": need}} | ({"cores": 2} if job["name"] in cores else {})
    for machine, host in zip(graph["machines"], hosts, strict=True):
        machine["host"] = host
    exceptions = {"hosts": memory.pop("exceptions")} if "exceptions" in memory else {}
    return stated_instance(graph | {"resources": [{"name": "memory", **memory, **exceptions}]})


IN_TURN = limited({"a": (1, 2), "b": (1, 2), "v": (1, 0)}, "a>v b>v", capacity=3)
FULL = limited({"a": (1, 1), "b": (1, 1)}, capacity=2)
SINGLE_FILE = limited({"a": (1, 1), "b": (1, 1)}, capacity=1)
TWO_HOSTS = limited({"a": (1, 1), "b": (1, 1)}, hosts="gh", capacity=1, per="host")
UNEQUAL = limited({"a": (1, 2), "b": (1, 2)}, hosts="gh", capacity=1, per="host", exceptions={"h": 2})
INSTANT = limited({"a": (0, 2), "b": (1, 1)}, capacity=1)
WIDE = limited({"a": (1, 0), "b": (1, 0)}, cores="a", capacity=1)
JOIN = limited({"a": (1, 1), "b": (1, 1), "v": (1, 1)}, "a>v b>v", capacity=2)
COPIED = limited({"a": (1, 0), "b": (2, 1), "c": (2, 1)}, "a>b a>c", "gh", 1, capacity=2)
COPIES_WAIT = limited({"a": (1, 2), "b": (2, 1), "c": (2, 1)}, "a>b a>c", "gh", 2, capacity=2)
TWO_SPEEDS = stated_instance(
    document({}, speeds=[1, 2])
    | {"resources": [{"name": "memory", "capacity": 1}], "jobs": [{"name": "a", "size": 2, "needs": {"memory": 1}}]}
)


@pytest.mark.parametrize(
    ("graph", "with_copies", "without"),
    [
        *((IN_TURN, 3, 3), (FULL, 1, 1), (SINGLE_FILE, 2, 2), (TWO_HOSTS, 1, 1), (UNEQUAL, 2, 2)),
        *((INSTANT, 1, 1), (WIDE, 2, 2), (COPIED, 3, 4), (COPIES_WAIT, 4, 5)),
    ],
)
def test_without_a_bug_the_optimum_is_right_and_every_probe_passes(graph, with_copies, without):
    assert (optimum(graph), optimum(graph, False)) == (with_copies, without)
    assert examine(Example(graph, with_copies == without, 0), every_probe=True).finding is None


def test_an_earliest_start_counts_what_the_ancestors_hold():
    assert (earliest_start(IN_TURN, 2, 0), earliest_start(JOIN, 2, 0)) == (2, 1)


def test_weighted_forgeries_fail_for_their_evidence():
    """One that is malformed would test nothing."""
    forgers = [Forger(SolvedExample(Example(IN_TURN, False, 0)).certificate, Random(seed)) for seed in range(4)]
    forged = [own for forger in forgers for own in (*forger.bounds(), *forger.heads()) if "'weighting'" in str(own)]
    assert (
        {"energy", "prices", "window"}
        <= set().union(*map(rules, forged))
        <= {"energy", "prices", "window", "critical", "cluster", "empty-set"}
    )


def test_names_and_units_leave_amounts_alone():
    part = {"instance": {"jobs": [{"name": "a", "size": 1, "needs": {"size": 1}}], "resources": [{"name": "a"}]}}
    assert scaled(part, 2)["instance"]["jobs"] == [{"name": "a", "size": "2", "needs": {"size": 1}}]
    changed = renamed(part | {"weightings": [{"resources": ["a"], "weights": {"a": 1}}]}, {"a": "b"})
    assert changed["weightings"] == [{"resources": ["a"], "weights": {"b": 1}}]


WEIGHTINGS, OVERLOAD = "bounds.weightings:", "bounds.clauses.schemas:overload"
BUGS = {
    "an exact fit left out": (WEIGHTINGS + "heaviest", "all(map(le, needs, room))", "needs < room", FULL, "forgery"),
    "one job of each sort": (WEIGHTINGS + "heaviest", "choices == before", "True", FULL, "forgery"),
    "one host of each sort": (WEIGHTINGS + "packed_capacity", "len(list(same)) * ", "", TWO_HOSTS, "forgery"),
    "all hosts like the first": (WEIGHTINGS + "packed_capacity", "host * limit.per_host", "0", UNEQUAL, "forgery"),
    "one host's capacity": (WEIGHTINGS + "read_weighting", "sum(limits[0]", "max(limits[0]", TWO_HOSTS, "forgery"),
    "energy at the longest time": (
        "bounds.windows:weighted_energy",
        "grid.fastest[job]",
        "max(row[job] for row in grid.durations)",
        TWO_SPEEDS,
        "forgery",
    ),
    "energy a tick short": ("bounds.windows:weighted_energy", "last - first)", "last - first - 1)", FULL, "forgery"),
    "prices of one unit": ("bounds.prices:weighted_prices", "weighting.capacity * ", "", FULL, "forgery"),
    "a weighted window a tick short": (
        "bounds.claims:earlier_start",
        "own, latest, weighting)",
        "own, latest - bool(weighting), weighting)",
        JOIN,
        "forgery",
    ),
    "weighted prices a tick short": (
        "bounds.claims:earlier_start",
        "job, jobs, own, latest)",
        "job, jobs, own, latest - bool(weighting))",
        JOIN,
        "forgery",
    ),
    "a full capacity overloaded": (OVERLOAD, "need > limit", "need >= limit", FULL, "premises"),
    "an overload across hosts": (OVERLOAD, "len(scopes) > 1 or ", "", TWO_HOSTS, "premises"),
    "a copy counted twice": (OVERLOAD, "for a, b in pairs):", "for a, b in []):", SINGLE_FILE, "premises"),
    "an overload by an instant": (OVERLOAD, "[machine] > 0", "[machine] >= 0", INSTANT, "premises"),
    "an overload by an absent copy": (OVERLOAD, "not facts.runs(job, place)", "False", UNEQUAL, "premises"),
    "held at the end": ("bounds.clauses.schemas:_starts_before_end", "< end", "<= end", SINGLE_FILE, "premises"),
    "a separation of 0": (
        "bounds.clauses.schemas:_starts_before_end",
        "most < 0",
        "most <= 0",
        SINGLE_FILE,
        "premises",
    ),
    "unlike capacities": (
        "bounds.clauses.setting:Setting.interchangeable",
        "for limit in limits)",
        "for limit in [])",
        UNEQUAL,
        "premises",
    ),
    "no overload": ("overloads:_overloads", "held > capacity", "False", SINGLE_FILE, "crowding"),
    "a full capacity refused": ("overloads:_overloads", "held > capacity", "held >= capacity", FULL, "crowding"),
    "one capacity for all hosts": ("overloads:check_limits", "limit.scope(copy.machine)", "0", TWO_HOSTS, "crowding"),
    "no exceptions": ("resources:Needs._read_resource", "own.get(host, capacity)", "capacity", UNEQUAL, "crowding"),
    "no cores": ("overloads:check_limits", "limit.name == CORES and limit.needs", "False", WIDE, "crowding"),
    "the wrong resource": ("bounds.reasons:explain", "(weighting.resources)", "(['cores'])", SINGLE_FILE, "reasons"),
    "a resource unnamed": ("bounds.reasons:explain", 'text += f"; what', '_ = f"; what', SINGLE_FILE, "reasons"),
}


@pytest.mark.parametrize(("name", "old", "new", "graph", "kind"), BUGS.values(), ids=BUGS)
def test_the_probes_catch_a_bug_in_a_rule(name, old, new, graph, kind):
    probe, _ = SolvedExample(Example(graph, True, 0)).probes()[kind]
    probe(Random(0))
    with planted("proofs_check." + name, old, new), pytest.raises(Failed, match=kind):
        [probe(Random(seed)) for seed in range(100)]


@pytest.mark.parametrize("graph", [FAN, COPIED])
@pytest.mark.parametrize("kind", ["forgery", "clauses"])
def test_the_probes_catch_single_copy_rules_where_a_transfer_costs_something(graph, kind):
    probe, _ = SolvedExample(Example(graph, False, 0)).probes()[kind]
    bug = "proofs_check.certificate:_verify", " and problem.has_free_transfers", ""
    with planted(*bug), pytest.raises(Failed, match=kind):
        [probe(Random(seed)) for seed in range(10)]


def test_only_version_3_takes_single_copy_rules_with_duplication():
    free = instance({"a": 1, "b": 1, "c": 1}, "a>b a>c", [1, 1], 0)
    honest = SolvedExample(Example(free, False, 0)).certificate
    claimed = {key: own for key, own in honest.items() if key != "theorem"} | {"duplication": True}
    claimed["bounds"] = [{"tails": []} | honest["bounds"][0]]
    assert [set(rules(claimed | {"format": f"dagcert-certificate/{version}"})) for version in (2, 3)] == [
        {"tails"},
        set(),
    ]
