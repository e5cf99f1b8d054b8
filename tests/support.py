"""Small instances and certificates for the tests."""

import random
from fractions import Fraction
from pathlib import Path

import dagcert
import proofs_check
from dagcert.solver.model import Edge, Instance

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "pipeline.json"


def document(sizes, edges="", speeds=(1,), delay=0):
    """A native instance. `edges` reads like "a>b a>c:5", where 5 is that edge's own delay."""
    parsed = [edge.replace(":", ">").split(">") for edge in edges.split()]
    return {
        "format": "dagcert-instance/1",
        "delay": delay,
        "machines": [{"name": f"m{index}", "speed": speed} for index, speed in enumerate(speeds)],
        "jobs": [{"name": name, "size": size} for name, size in sizes.items()],
        "edges": [dict(zip(("from", "to", "delay"), parts, strict=False)) for parts in parsed],
    }


def instance(*arguments, **options):
    return dagcert.load(document(*arguments, **options))


def random_instance(seed, jobs=8, machines=4, one_delay=False):
    """Up to so many jobs and machines, with zero sizes, slow machines and all kinds of delay, in shuffled order."""
    rng = random.Random(seed)
    count = rng.randint(max(1, jobs // 2), jobs)
    size_choices = rng.choice([[1], [1, 2, 3], [0, 1, 2, 5], [1, 1, 2, 40], ["1/3", "5/2", 7, 0]])
    sizes = [Fraction(rng.choice(size_choices)) for _ in range(count)]
    sizes[0] = sizes[0] or Fraction(1)
    speed_choices = rng.choice([[1], [1, 2], [1, 2, 3, 4], [1, "3/2", 6], ["1/10", 1, "199/100", 2]])
    speeds = [Fraction(rng.choice(speed_choices)) for _ in range(rng.randint(1, machines))]
    delays = rng.choice([[1], [2], ["1/2"], [5], [30], ["1/50"]] + ([] if one_delay else [[0], [0, 1, 4], [1, 2, 9]]))
    density = rng.choice([1, 2, 4]) / count
    label = rng.sample(range(count), count)
    pairs = [(label[u], label[v]) for v in range(count) for u in range(v) if rng.random() < density]
    return Instance(
        tuple(f"j{job}" for job in range(count)),
        tuple(sizes),
        tuple(f"m{machine}" for machine in range(len(speeds))),
        tuple(speeds),
        tuple(Edge(u, v, Fraction(rng.choice(delays))) for u, v in pairs),
    )


def bare_certificate(graph, copies, makespan, bounds=(), lower_bound=0, duplication=True):
    """A certificate without a theorem section. A copy is (job, machine, start) or (job, machine, start, end)."""
    return {
        "format": "dagcert-certificate/1",
        "instance": graph,
        "schedule": {
            "format": "dagcert-schedule/1",
            "copies": [dict(zip(("job", "machine", "start", "end"), copy, strict=False)) for copy in copies],
        },
        "duplication": duplication,
        "makespan": makespan,
        "lower_bound": lower_bound,
        "bounds": list(bounds),
    }


def serial_certificate(graph, bound):
    """All jobs on the first machine in the order listed, with one piece of evidence for the lower bound."""
    copies, time = [], Fraction(0)
    for job in graph["jobs"]:
        copies.append((job["name"], "m0", str(time)))
        time += Fraction(job["size"]) / Fraction(graph["machines"][0]["speed"])
    return bare_certificate(graph, copies, str(time), [bound], bound["value"])


def rules(certificate, **options):
    """The rules that a certificate breaks."""
    return {violation.rule for violation in proofs_check.check(certificate, **options).violations}


def ancestor_sets(graph):
    result = [set() for _ in graph.jobs]
    for job in graph.order:
        for source in graph.predecessors[job]:
            result[job] |= result[source] | {source}
    return result
