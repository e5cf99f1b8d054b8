"""Whether the claims of a certificate are true, judged by the definitions and by exhaustive search."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from dagcert.certify.documents import Document
from dagcert.fuzz.optimum import earliest_start, is_tiny, optimum
from dagcert.solver.model import Edge, Instance

true_optimum = lru_cache(maxsize=64)(optimum)
true_head = lru_cache(maxsize=256)(earliest_start)


def number(value: object) -> Fraction:
    """A number of a document that the checker has accepted."""
    return Fraction(str(value))


def stated_instance(document: Document) -> Instance:
    """The instance of an accepted certificate."""
    jobs = [job["name"] for job in document["jobs"]]
    return Instance(
        tuple(jobs),
        tuple(number(job["size"]) for job in document["jobs"]),
        tuple(machine["name"] for machine in document["machines"]),
        tuple(number(machine["speed"]) for machine in document["machines"]),
        tuple(
            Edge(jobs.index(edge["from"]), jobs.index(edge["to"]), number(edge.get("delay", document.get("delay"))))
            for edge in document.get("edges", [])
        ),
    )


def mirrored(instance: Instance) -> Instance:
    """The instance with every edge reversed."""
    return replace(instance, edges=tuple(Edge(target, source, delay) for source, target, delay in instance.edges))


def sped_up(instance: Instance, tops: list[Fraction]) -> Instance:
    """The instance with each machine at the speed of its class."""
    return replace(instance, speeds=tuple(min(top for top in tops if top >= speed) for speed in instance.speeds))


def false_claims(certificate: Document) -> Iterator[str]:
    """What is false in an accepted certificate. Bounds and heads are judged only on a tiny instance."""
    instance = stated_instance(certificate["instance"])
    yield from _schedule_faults(instance, certificate)
    bound = number(certificate["lower_bound"])
    if bound > number(certificate["makespan"]):
        yield f"the lower bound {bound} is above the makespan"
    if not is_tiny(instance):
        return
    if bound > (best := true_optimum(instance, certificate["duplication"])):
        yield f"the lower bound {bound} is above the optimum {best}"
    if number(certificate["makespan"]) < best:
        yield f"the makespan is below the optimum {best}"
    for entry in certificate["bounds"]:
        for side, graph in (("heads", instance), ("tails", mirrored(instance))):
            for claim in entry.get(side, []):
                fast = sped_up(graph, [number(top) for top in entry["speeds"]])
                first = true_head(fast, fast.jobs.index(claim["job"]), fast.speeds.index(number(claim["speed"])))
                if number(claim["start"]) > first:
                    yield f"{side}: by {claim['rule']}, {claim['job']} waits for {claim['start']}, but {first} will do"


def _schedule_faults(instance: Instance, certificate: Document) -> Iterator[str]:
    sizes = dict(zip(instance.jobs, instance.sizes, strict=True))
    speeds = dict(zip(instance.machines, instance.speeds, strict=True))
    runs: dict[str, dict[str, tuple[Fraction, Fraction]]] = {job: {} for job in sizes}
    for copy in certificate["schedule"]["copies"]:
        job, machine, start = copy["job"], copy["machine"], number(copy["start"])
        if job not in sizes or machine not in speeds or machine in runs[job] or start < 0:
            yield f"the copy of {job} on {machine} is unknown, repeated or before 0"
            return
        runs[job][machine] = start, start + sizes[job] / speeds[machine]
        if "end" in copy and number(copy["end"]) != runs[job][machine][1]:
            yield f"the end of {job} on {machine} is misstated"
    for job, own in runs.items():
        if not own or (len(own) > 1 and not certificate["duplication"]):
            yield f"{job} has {len(own)} copies"
    for first, second in combinations(runs, 2):
        for machine in sorted(runs[first].keys() & runs[second].keys()):
            starts, ends = zip(runs[first][machine], runs[second][machine], strict=True)
            if max(starts) < min(ends):
                yield f"{first} and {second} overlap on {machine}"
    for source, target, delay in instance.edges:
        supplies = runs[instance.jobs[source]].items()
        for machine, (start, _) in runs[instance.jobs[target]].items():
            if all(end + delay * (host != machine) > start for host, (_, end) in supplies):
                yield f"{instance.jobs[target]} starts on {machine} without the result of {instance.jobs[source]}"
    if number(certificate["makespan"]) != max((end for own in runs.values() for _, end in own.values()), default=0):
        yield "the makespan is not the last end"
