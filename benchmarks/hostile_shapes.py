"""Certificates that are built to cost the checker as much as they can, a shape or two for each rule.

A shape is a function of a count n, in which its size grows, and of a delay. A long delay, or one with a long
denominator, is stated once but makes every time in the check a long number.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from proofs_check.bounds.cases import MAX_DEPTH

Document = dict[str, Any]
Shape = Callable[[int, str], Document]
SHAPES: dict[str, Shape] = {}
DELAYS = {"short": "1", "large": "1" + "0" * 50_000, "fine": "1" + "3" * 25_000 + "/1" + "0" * 25_000}
COLLIDING = 2**61 - 1  # its multiples have one hash


def shape(build: Shape) -> Shape:
    """Register a shape under its function's name."""
    SHAPES[build.__name__.replace("_", "-")] = build
    return build


def _names(n: int) -> list[str]:
    return [f"{job:x}" for job in range(n)]


def _layers(n: int, width: int) -> list[tuple[int, int]]:
    return [(u, v) for v in range(width, n) for u in range(v - v % width - width, v - v % width)]


def _schedule(copies: Iterable[tuple[int, int, object]]) -> Document:
    rows = [{"job": f"{job:x}", "machine": f"{machine:x}", "start": start} for job, machine, start in copies]
    return {"format": "dagcert-schedule/1", "copies": rows}


def _frame(
    n: int, edges: Sequence[tuple[int, int]], delay: str, speeds: Sequence[object] = (1,), **sections: object
) -> Document:
    """The schedule is left empty, so that all the bytes go into the graph and the evidence."""
    instance = {
        "format": "dagcert-instance/1",
        "delay": delay,
        "machines": [{"name": name, "speed": s} for name, s in zip(_names(len(speeds)), speeds, strict=True)],
        "jobs": [{"name": name, "size": 1} for name in _names(n)],
        "edges": [{"from": f"{u:x}", "to": f"{v:x}"} for u, v in edges],
    }
    claims = {"duplication": True, "makespan": 0, "lower_bound": 0, "bounds": []}
    return {"format": "dagcert-certificate/1", "instance": instance, "schedule": _schedule([]), **claims, **sections}


def _entry(heads: Sequence[Document] = (), speeds: Sequence[object] = (1,), **more: object) -> Document:
    return {"rule": "critical", "value": 0, "speeds": speeds, "jobs": ["0"], "heads": heads, **more}


def _claims(n: int, width: int, delay: str, rule: str, **evidence: object) -> Document:
    jobs = n // width + 2 * width
    claim = {"job": f"{jobs - 1:x}", "speed": 1, "start": 1, "rule": rule, "since": 0, **evidence}
    return _frame(jobs, _layers(jobs, width), delay, [1, 1], bounds=[_entry([claim] * (n // 2))])


def _dual(speeds: Sequence[object] = (1,), **rows: object) -> Document:
    empty = {"loads": [0] * len(speeds), "completions": [], "precedences": [], "cuts": []}
    return {"rule": "lp-dual", "delay": 0, "speeds": speeds, **empty, "lp_value": 0, "value": 0, **rows}


def _theorem(
    n: int, edges: Sequence[tuple[int, int]], delay: str, blocks: Iterable[tuple[int, object, list[int]]], machines: int
) -> Document:
    theorem = {
        **{"delay": delay, "overlap": "1250001/1000000", "dual": _dual(), "makespan": 0, "lemmas": {}},
        "lp": {"speeds": [1], "value": n, "jobs": [{"job": name, "start": 0, "shares": [1]} for name in _names(n)]},
        "blocks": [{"machine": f"{i:x}", "start": t, "jobs": [f"{v:x}" for v in jobs]} for i, t, jobs in blocks],
        "phases": {"chain": 0, "load": 0, "height": 0},
    }
    return _frame(n, edges, delay, [1] * machines, theorem=theorem)


@shape
def empty_lists(n: int, delay: str) -> Document:
    return _frame(1, [], delay, bounds=[[]] * n)


@shape
def exponents(n: int, delay: str) -> Document:
    times = [f"{index}e999" for index in range(n)]
    return _frame(2, [(0, 1)], delay, bounds=[_entry(rule="prices", times=times, prices=[[1] * (n - 1)])])


@shape
def long_names(n: int, delay: str) -> Document:
    document = _frame(300, [], delay, schedule=_schedule([(0, 0, 0), *((job, 0, 1) for job in range(1, 300))]))
    document["instance"]["jobs"][0] = {"name": "\x7f" * n, "size": 9}
    document["schedule"]["copies"][0]["job"] = "\x7f" * n
    return document


@shape
def late_inputs(n: int, delay: str) -> Document:
    copies = [*((job, 0, 0) for job in range(n)), *[(n, 1, 0)] * (2 * n)]
    return _frame(n + 1, [(u, n) for u in range(n)], delay, [1, 1], schedule=_schedule(copies))


@shape
def overlaps(n: int, delay: str) -> Document:
    return _frame(2, [(0, 1)], delay, schedule=_schedule((0, 0, f"1/{index + 1}") for index in range(n)))


@shape
def entries(n: int, delay: str) -> Document:
    return _frame(n, _layers(n, 1), delay, bounds=[_entry(speeds=[index + 1]) for index in range(n)])


@shape
def entries_with_claims(n: int, delay: str) -> Document:
    claim = {"job": "1", "speed": 1, "start": 1, "rule": "cluster", "since": 0}
    return _frame(n, _layers(n, 1), delay, bounds=[_entry([claim])] * n)


@shape
def classes(n: int, delay: str) -> Document:
    speeds = [f"1/{n - index}" for index in range(n)]
    return _frame(n, _layers(n, 1), delay, speeds, bounds=[_entry(speeds=speeds)])


@shape
def few_classes_many_times(n: int, delay: str) -> Document:
    speeds = [f"1/{200 - index}" for index in range(200)]
    return _frame(n, _layers(n, 1), delay, speeds, bounds=[_entry(speeds=speeds, jobs=_names(n))] * 3)


@shape
def cluster_on_a_chain(n: int, delay: str) -> Document:
    return _claims(n, 1, delay, "cluster")


@shape
def cluster_on_layers(n: int, delay: str) -> Document:
    return _claims(n, 30, delay, "cluster")


@shape
def cluster_on_two_chains(n: int, delay: str) -> Document:
    edges = [*((v - 3, v) for v in range(3, 3 * n) if v % 3), *((v, v + k) for v in range(0, 3 * n, 3) for k in (1, 2))]
    claim = {"job": f"{3 * n:x}", "speed": 1, "start": 1, "rule": "cluster", "since": 0}
    return _frame(3 * n + 1, [*edges, (3 * n - 1, 3 * n), (3 * n - 2, 3 * n)], delay, bounds=[_entry([claim] * 9)])


@shape
def window_on_a_chain(n: int, delay: str) -> Document:
    return _claims(n, 1, delay, "window")


@shape
def window_on_layers(n: int, delay: str) -> Document:
    return _claims(n, 60, delay, "window")


@shape
def priced_heads(n: int, delay: str) -> Document:
    return _claims(n, 1, delay, "prices", times=[0, 1], prices=[[1], [1]])


@shape
def priced_heads_on_layers(n: int, delay: str) -> Document:
    return _claims(n, 30, delay, "prices", times=[0, 1], prices=[[1], [1]])


@shape
def prices(n: int, delay: str) -> Document:
    evidence: Document = {"times": list(range(4 * n)), "prices": [[1] * (4 * n - 1)]}
    return _frame(n, [(0, 1)], delay, bounds=[_entry(rule="prices", value=4 * n, jobs=_names(n), **evidence)])


@shape
def dual_denominators(n: int, delay: str) -> Document:
    rows = [{"job": f"{index % 99:x}", "multiplier": f"1/{10**30 + index}"} for index in range(n)]
    return _frame(99, [(0, 1)], delay, bounds=[_dual(completions=rows)])


@shape
def dual_classes(n: int, delay: str) -> Document:
    speeds, rows = list(range(1, n + 1)), [{"job": name, "multiplier": 1} for name in _names(n)]
    return _frame(n, [(0, 1)], delay, speeds, bounds=[_dual(speeds, completions=rows)])


@shape
def dual_cuts(n: int, delay: str) -> Document:
    cut = {"job": f"{n - 1:x}", "speed": 1, "ancestors": ["0"], "multiplier": 0}
    return _frame(n, _layers(n, 1), delay, bounds=[_dual(cuts=[cut] * n) | {"delay": delay}])


@shape
def many_duals(n: int, delay: str) -> Document:
    return _frame(4 * n, [(0, 1)], delay, bounds=[_dual()] * n)


@shape
def lp_cuts(n: int, delay: str) -> Document:
    return _theorem(n, _layers(n, 1), delay, [(0, 0, [0])], 1)


@shape
def bands(n: int, delay: str) -> Document:
    edges = [*_layers(n, 1), *((n - 1, v) for v in range(n, 2 * n))]
    return _theorem(2 * n, edges, delay if len(delay) > 1 else str(9 * n), [(0, 0, [0])], 1)


@shape
def blocks(n: int, delay: str) -> Document:
    return _theorem(n, _layers(n, 1), delay if len(delay) > 1 else str(n), [(0, 0, [n - 1])] * (2 * n), 1)


@shape
def idle_machines(n: int, delay: str) -> Document:
    placed = [*((job, 0, [job]) for job in range(n - 1)), *((0, 1, [job]) for job in range(n, 2 * n))]
    return _theorem(2 * n, [(0, n - 1)], delay, placed, n)


@shape
def colliding_phases(n: int, delay: str) -> Document:
    return _theorem(2, [(0, 1)], delay, [(0, index * COLLIDING, [0]) for index in range(n)], 1)


@shape
def powers(n: int, delay: str) -> Document:
    document = _theorem(2, [(0, 1)], "1" + "0" * min(n, 59_000), [(0, 0, [0, 1])], 1)
    return document | {"bounds": [_entry()] * (n // 60)}


@shape
def conversion(n: int, delay: str) -> Document:
    source = _schedule((job, 0, job * COLLIDING) for job in range(n))
    section = {"delay": delay, "source": source, "schedule": _schedule([]), "makespan": 0, "bound": 0}
    return _frame(n, [(0, 1)], delay, conversion=section | {"rounds": [[name] for name in _names(n)]})


def _on_a_platform(document: Document, **keys: object) -> Document:
    instance = document["instance"] | {"format": "dagcert-instance/2", "bandwidth": 1, **keys}
    return document | {"format": "dagcert-certificate/2", "instance": instance}


def _pooled(pools: Sequence[Sequence[str]]) -> Document:
    return {"rule": "critical", "value": 0, "pools": pools, "jobs": ["0"], "heads": []}


def _by_cases(n: int, width: int, delay: str, proof: object) -> Document:
    """No job's window closes, so every case is worked through."""
    entry = _entry(rule="cases", value=f"{10 * n}", jobs=_names(n), proof=proof)
    return _on_a_platform(_frame(n, _layers(n, width), delay, [1] * 200, bounds=[entry], duplication=False))


@shape
def deep_cases(n: int, delay: str) -> Document:
    proof: Document | None = None
    for hosts in reversed(range(MAX_DEPTH)):  # each job tries the first host, and a chain of them keeps every case open
        proof = {"rule": "cases", "job": f"{hosts:x}", "cases": [proof] + [None] * min(hosts, 1)}
    return _by_cases(n, 1, delay, proof)


@shape
def repeated_cases(n: int, delay: str) -> Document:
    proof: Document | None = None
    for _ in range(MAX_DEPTH - 1):
        proof = {"rule": "cases", "job": "0", "cases": [proof, None]}
    return _by_cases(n, 8, delay, {"rule": "cases", "job": "0", "cases": [proof]})


@shape
def lags(n: int, delay: str) -> Document:
    claim = {"job": "63", "speed": 1, "start": 1, "jobs": [*_names(90), "63"], "proof": None}
    entry = _entry(head_lags=[claim] * (n // 10 + 1))
    edges = [*_layers(100, 10), *((u, v) for u in range(10) for v in range(100, 100 + n // 10))]
    return _on_a_platform(_frame(100 + n // 10, edges, delay, [1, 1], bounds=[entry], duplication=False))


@shape
def sites(n: int, delay: str) -> Document:
    links = [{"from": name, "to": "0", "bandwidth": index + 1} for index, name in enumerate(_names(n))]
    return _on_a_platform(_frame(2, [(0, 1)], delay, [1] * n), links=links)


@shape
def links_and_cargoes(n: int, delay: str) -> Document:
    names = _names(40)
    links = [
        {"from": a, "to": b, "bandwidth": 1 + int(a + b, 16), "latency": int(a + b, 16)} for a in names for b in names
    ]
    document = _frame(n, _layers(n, 1), delay, [1] * 40, bounds=[_pooled([[name] for name in names])])
    edges = [edge | {"data": index} for index, edge in enumerate(document["instance"]["edges"])]
    return _on_a_platform(document, links=links, edges=edges)


@shape
def own_times(n: int, delay: str) -> Document:
    jobs = [{"name": name, "times": {name: 1}} for name in _names(n)]
    return _on_a_platform(_frame(n, [(0, 1)], delay, [1] * n, bounds=[_pooled([_names(n)])]), jobs=jobs)


@shape
def hosts(n: int, delay: str) -> Document:
    machines = [{"name": name, "host": f"{index // 100}"} for index, name in enumerate(_names(300))]
    entry = _pooled([_names(300)[first::100] for first in range(100)])
    claims = [{"job": f"{n - 1:x}", "pool": 0, "start": 1, "rule": rule, "since": 0} for rule in ("cluster", "window")]
    return _on_a_platform(_frame(n, _layers(n, 1), delay, bounds=[entry | {"heads": claims * 50}]), machines=machines)


def _clauses(
    jobs: int, machines: int, delay: str, atoms: Sequence[Document], steps: Sequence[str], entries: int = 1
) -> Document:
    """A fork on equal machines, and proofs that stop short of the empty clause, or that claim just 0."""
    entry = _entry(rule="clauses", value=delay if entries == 1 else 0, jobs=_names(jobs), atoms=atoms, steps=steps)
    document = _frame(jobs, [(0, job) for job in range(1, jobs)], delay, [1] * machines, bounds=[entry] * entries)
    return document | {"format": "dagcert-certificate/2"}


def _atoms(kind: str, jobs: Sequence[str], times: Sequence[object], **place: str) -> Document:
    return {"kind": kind, "jobs": jobs, "at_least": times, **place}


@shape
def clause_entries(n: int, delay: str) -> Document:
    return _clauses(2, 200, delay, [], [": chosen 0"], entries=n + 1)


@shape
def clause_tables(n: int, delay: str) -> Document:
    return _clauses(n, 200, delay, [], [": chosen 0"])


@shape
def clause_atoms(n: int, delay: str) -> Document:
    return _clauses(2, 2, delay, [_atoms("start", ["0"], [1] * n)], [":"])


@shape
def long_hints(n: int, delay: str) -> Document:
    atoms = [_atoms("start", ["0"], [delay, f"-{delay}"])]
    return _clauses(2, 2, delay, atoms, ["-2 " * n + "-1 : chosen 0", "-2 :" + " 0" * n])


@shape
def short_hints(n: int, delay: str) -> Document:
    atoms = [_atoms("start", ["0"], [delay])]
    return _clauses(2, 2, delay, atoms, ["-1 : chosen 0", ":" + " 0" * n])


@shape
def transfer_premises(n: int, delay: str) -> Document:
    document = _clauses(2, 150, delay, [_atoms("lag", ["0", "1"], [0])], ["1 1: transfer 0 1"] * n)
    document["bounds"][0]["value"] = "9" * 9 + delay.partition("/")[0]
    return document


@shape
def capacity_premises(n: int, delay: str) -> Document:
    atoms = [_atoms("load", _names(300), [delay], machine="0")]
    return _clauses(300, 2, delay, atoms, ["-1 -1: capacity 0"] * n)


@shape
def load_premises(n: int, delay: str) -> Document:
    atoms = [_atoms("load", _names(2000), [0], machine="0")]
    return _clauses(2000, 1, delay, atoms, ["1 1: load 0 0"] * n)


@shape
def copies_everywhere(n: int, delay: str) -> Document:
    side = math.isqrt(n) + 1
    copies = [(job, machine, job) for job in range(2 * side) for machine in range(2 * side)]
    return _frame(2 * side, _layers(2 * side, side), delay, [1] * (2 * side), schedule=_schedule(copies))


def _with_resources(document: Document, resources: Sequence[Document], needs: Callable[[int], Document]) -> Document:
    jobs = [
        job | {"needs": own} if (own := needs(index)) else job for index, job in enumerate(document["instance"]["jobs"])
    ]
    instance = document["instance"] | {"format": "dagcert-instance/3", "resources": resources, "jobs": jobs}
    return document | {"format": "dagcert-certificate/3", "instance": instance}


def _resources(count: int, capacity: object, **keys: object) -> list[Document]:
    return [{"name": name, "capacity": capacity, **keys} for name in _names(count)]


@shape
def resources_on_hosts(n: int, delay: str) -> Document:
    resources = [*_resources(n, 1, per="host"), {"name": "long", "capacity": delay, "per": "host"}]
    return _with_resources(_frame(1, [], "1", [1] * n), resources[::-1], lambda _: {})


@shape
def resource_denominators(n: int, delay: str) -> Document:
    return _with_resources(_frame(n, [], "1"), _resources(1, delay), lambda job: {"0": f"1/{10**30 + job}"})


@shape
def resource_overloads(n: int, delay: str) -> Document:
    """Each copy of one job overloads every resource."""
    document = _frame(2, [(0, 1)], delay, schedule=_schedule((0, 0, f"{start}/{n}") for start in range(n)))
    return _with_resources(document, _resources(n, 1), lambda job: dict.fromkeys(_names(n * (1 - job)), 2))


@shape
def resource_overloads_on_hosts(n: int, delay: str) -> Document:
    document = _frame(1, [], delay, [1] * n, schedule=_schedule((0, host, 0) for host in range(n)))
    return _with_resources(document, _resources(20, 1, per="host"), lambda _: dict.fromkeys(_names(20), 2))


def _weighted(jobs: int, hosts: int, resources: int, weights: Callable[[int], object], repeats: int = 1) -> Document:
    weighting = {
        "resources": _names(resources),
        "weights": {name: weights(job) for job, name in enumerate(_names(jobs))},
    }
    return _frame(jobs, [], "1", [1] * hosts, bounds=[_entry(weightings=[weighting] * repeats)])


@shape
def resource_packings(n: int, delay: str) -> Document:
    """Each choice of the first jobs leaves another room."""
    document = _weighted(n, 1, 1, lambda job: 1 if job else delay)
    return _with_resources(document, _resources(1, 2**99), lambda job: {"0": 2 ** min(job, 60)})


@shape
def resource_packings_in_many_ways(n: int, delay: str) -> Document:
    resources = [*_resources(n, 10**9), {"name": f"{n:x}", "capacity": delay}]
    return _with_resources(_weighted(40, 1, n + 1, lambda _: 1), resources, lambda job: {"0": 2**job // 999, "1": job})


@shape
def resource_packings_on_hosts(n: int, delay: str) -> Document:
    """Each host has a capacity of its own, and no job fits any."""
    resources = _resources(1, 0, per="host", hosts={name: host for host, name in enumerate(_names(n))})
    return _with_resources(_weighted(n, n, 1, lambda job: 1 if job else delay), resources, lambda job: {"0": n + job})


@shape
def resource_weightings(n: int, delay: str) -> Document:
    document = _frame(2, [(0, 1)], delay, [1] * n, bounds=[_entry(weightings=[{"resources": ["0"]}] * n)])
    return _with_resources(document, [*_resources(1, delay, per="host"), *_resources(n, 1)[1:]], lambda _: {})


def _weighted_claims(n: int, delay: str, rule: str, **evidence: object) -> Document:
    document = _claims(n, 1, delay, rule, weighting=0, **evidence)
    document["bounds"][0]["weightings"] = [{"resources": ["0"]}]
    return _with_resources(document, _resources(1, 1), lambda job: {"0": 1 if job else delay})


@shape
def resource_windows(n: int, delay: str) -> Document:
    return _weighted_claims(n, delay, "window")


@shape
def resource_prices(n: int, delay: str) -> Document:
    return _weighted_claims(n, delay, "prices", times=[0, 1], prices=[[1]])


def _overload_premises(n: int, delay: str, members: int, machines: int) -> Document:
    """Jobs that all start at 0, on machines that each are a host, and so a sample."""
    atoms = [_atoms("start", [name], [1]) for name in _names(members)]
    step = " ".join([*map(str, range(1, members + 1)), ": overload 0", *(f"{job} *" for job in range(members))])
    document = _clauses(members, machines, delay, atoms, [step] * (n // members + 1))
    document["instance"]["edges"] = []
    document["bounds"][0]["value"] = "9" * 9 + delay.partition("/")[0]
    return _with_resources(document, _resources(1, 1), lambda _: {"0": 1})


@shape
def resource_long_premises(n: int, delay: str) -> Document:
    return _overload_premises(n, delay, 600, 1)


@shape
def resource_short_premises(n: int, delay: str) -> Document:
    return _overload_premises(n, delay, 2, 1)


@shape
def resource_samples(n: int, delay: str) -> Document:
    return _overload_premises(n, delay, 20, 150)


@shape
def resource_orderings(n: int, delay: str) -> Document:
    atoms = [_atoms("start", ["0"], [delay], machine=machine) for machine in "01"]
    document = _clauses(2, 2, delay, atoms, ["-1 2: ordering 0 1"] * n)
    document["instance"]["jobs"][0]["size"] = document["instance"]["jobs"][1]["size"] = 0
    return _with_resources(document, _resources(n, 1, per="host"), lambda _: {})
