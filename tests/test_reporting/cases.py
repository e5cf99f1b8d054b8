"""Sources for reports, shared by the tests with and without a browser."""

import functools
from fractions import Fraction
from itertools import pairwise

import dagcert
from tests.support import EXAMPLE, bare_certificate, document

NAMES = ("</script>", "a&b", "=1+1", '<img src=x onerror="x()">', "<!--<script>", "]]>", "{{ 7*7 }}", "Übung 日本")
HOST = "<b>m&</b>"


@functools.cache
def solved():
    """The demo, with a theorem section and duplicates."""
    return dagcert.solve(EXAMPLE, algorithm="paper")


def forked():
    """`a` runs on both machines, so `c` has it at hand. `d` gets `b` from m0, and `e` takes no time."""
    graph = document({"a": 2, "b": 4, "c": 2, "d": 2, "e": 0}, "a>b a>c b>d c>d d>e", [1, 2], 3)
    copies = [("a", "m0", 0), ("a", "m1", 0), ("b", "m0", 2), ("c", "m1", 1), ("d", "m1", 9), ("e", "m1", 10)]
    return bare_certificate(graph, copies, 10)


def failed_audit():
    """A missing job, an overlap, an early start, a wrong duration and a machine that does not exist."""
    graph = document({"a": 2, "b": 4, "c": 2, "d": 2, "fine": 1, "lost": 1}, "a>b a>c b>d", [1, 2], 3)
    copies = [("a", "m0", 0), ("b", "m0", 1), ("c", "m1", 5, 8), ("d", "m1", 9), ("fine", "m0", 7), ("a", "ghost", 0)]
    return dagcert.audit(copies, instance=graph)


def named(names=NAMES, step=1):
    """A chain of jobs with awkward names on one machine. With a `step` below 1 they overlap."""
    graph = document(dict.fromkeys(names, 1))
    graph["machines"][0]["name"] = HOST
    graph["edges"] = [{"from": a, "to": b} for a, b in pairwise(names)]
    copies = [(name, HOST, step * index) for index, name in enumerate(names)]
    return bare_certificate(graph, copies, step * (len(names) - 1) + 1)


def two_in_a_row(size, start=0):
    """Two jobs of one size, back to back from `start`. Both may be of any magnitude."""
    size, start = Fraction(size), Fraction(start)
    copies = [("a", "m0", str(start)), ("b", "m0", str(start + size))]
    return bare_certificate(document({"a": str(size), "b": str(size)}, "a>b"), copies, str(start + 2 * size))


EXTREMES = {
    "huge": two_in_a_row("1e900"),
    "tiny": two_in_a_row("1e-900"),
    "zero": two_in_a_row(0),
    "long": two_in_a_row(Fraction(7**3000, 11**2430)),
    "unix": two_in_a_row("0.25", 1_700_000_000),
    "far": two_in_a_row(1, "1e400"),
    "negative": two_in_a_row(1, -5),
    "empty": bare_certificate(document({"a": 1}), [], 0),
}


def grid(jobs, machines):
    """Many jobs, dealt out in turn; each needs the one before it on its machine."""
    edges = " ".join(f"job{index - machines}>job{index}" for index in range(machines, jobs))
    graph = document({f"job{index}": 1 for index in range(jobs)}, edges, [1] * machines, 1)
    copies = [(f"job{index}", f"m{index % machines}", index // machines) for index in range(jobs)]
    return bare_certificate(graph, copies, -(-jobs // machines))


PLATFORM = {
    "format": "dagcert-instance/2",
    "bandwidth": 1,
    "machines": [
        {"name": "core0", "kind": "cpu", "host": "<box>"},
        {"name": "card", "kind": "gpu"},
        {"name": "core1", "kind": "cpu", "host": "<box>"},
    ],
    "links": [
        {"from": "cpu", "to": "gpu", "bandwidth": 4, "latency": 1},
        {"from": "gpu", "to": "cpu", "bandwidth": 2, "latency": 1},
    ],
    "jobs": [
        {"name": "load", "size": 3, "times": {"gpu": None}},
        {"name": "fit", "size": 40, "times": {"card": 2}},
        {"name": "save", "size": 1, "times": {"gpu": None}},
    ],
    "edges": [{"from": a, "to": b, "data": 8} for a, b in (("load", "fit"), ("load", "save"), ("fit", "save"))],
}


def on_hosts(copies=(("load", "core0", 0), ("fit", "card", 6), ("save", "core1", 13))):
    """`fit` goes to the card and back over unequal links, while `load` reaches `save` within their host."""
    return bare_certificate(PLATFORM, copies, 14) | {"format": "dagcert-certificate/2"}


def cluster(hosts, cores, busy):
    """One job on each of the first `busy` cores."""
    graph = document({f"job{index}": 1 for index in range(busy)}) | {"format": "dagcert-instance/2"}
    graph["machines"] = [{"name": f"m{index}", "host": f"node{index // cores}"} for index in range(hosts * cores)]
    copies = [(f"job{index}", f"m{index}", 0) for index in range(busy)]
    return bare_certificate(graph, copies, 1) | {"format": "dagcert-certificate/2"}


MEMORY = '=<b>"memory"</b>'


def with_resources(link_start=4):
    """`wide` and `link` take several cores, and `link` must wait for the memory of `wide`."""
    graph = document({"wide": 4, "left": 2, "right": 2, "link": 3, "far": 5}, "", [1] * 6)
    for index, machine in enumerate(graph["machines"]):
        machine["host"] = "big" if index < 4 else "small"
    memory = {"name": MEMORY, "capacity": 8, "per": "host", "hosts": {"big": 16}}
    graph |= {"format": "dagcert-instance/3", "resources": [memory, {"name": "licence", "capacity": 2}]}
    graph["jobs"][0] |= {"cores": 3, "needs": {MEMORY: 12}}
    graph["jobs"][3] |= {"cores": "3/2", "needs": {MEMORY: 6, "licence": 1}}
    graph["jobs"][4] |= {"needs": {MEMORY: 2, "licence": 1}}
    copies = [("wide", "m0", 0), ("left", "m2", 0), ("right", "m3", 2), ("link", "m1", link_start), ("far", "m4", 0)]
    return bare_certificate(graph, copies, link_start + 3) | {"format": "dagcert-certificate/3"}


def pooled_run(names=("one", "two"), resource="link", **options):
    """On two cores, `two` is ready at 2. It waits for the resource until 4, and then until 5 for no reason."""
    graph = document({"make": 2, names[0]: 4, names[1]: 3}, speeds=[1, 1]) | {"format": "dagcert-instance/3"}
    graph |= {"resources": [{"name": resource, "capacity": 1}], "edges": [{"from": "make", "to": names[1]}]}
    for job in graph["jobs"][1:]:
        job["needs"] = {resource: 1}
    copies = [("make", "m0", 10), (names[0], "m1", 10), (names[1], "m0", 15)]
    return dagcert.audit(copies, instance=graph, origin=10, effort="quick", **options)
