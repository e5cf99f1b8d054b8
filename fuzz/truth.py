"""Whether the claims of a certificate are true, judged by the definitions and by exhaustive search."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from dagcert.certify.documents import Document, parse_number, stated_instance
from dagcert.fuzz.definitions import overloads, run_time, transfer
from dagcert.fuzz.optimum import earliest_start, is_tiny, optimum
from dagcert.solver.derived import mirrored
from dagcert.solver.model import Instance

true_optimum = lru_cache(maxsize=64)(optimum)
true_head = lru_cache(maxsize=256)(earliest_start)


def sped_up(instance: Instance, tops: list[Fraction]) -> Instance:
    """The instance with each machine at the speed of its class."""
    return replace(instance, speeds=tuple(min(top for top in tops if top >= speed) for speed in instance.speeds))


def pool_head(instance: Instance, job: int, pool: Iterable[int], duplication: bool = True) -> Fraction:
    """The least start of a job on any machine of a pool."""
    return min(true_head(instance, job, machine, duplication) for machine in pool)


def _claimed_head(graph: Instance, entry: Document, claim: Document) -> Fraction:
    """The true value of the head that a claim is about. A lag is about schedules without duplication."""
    job, duplication = graph.jobs.index(claim["job"]), "proof" not in claim
    if "pools" in entry:
        pool = entry["pools"][int(parse_number(claim["pool"]))]
        return pool_head(graph, job, [graph.machines.index(name) for name in pool], duplication)
    fast = sped_up(graph, [parse_number(top) for top in entry["speeds"]])
    top = parse_number(claim["speed"])
    return pool_head(fast, job, [machine for machine, speed in enumerate(fast.speeds) if speed == top], duplication)


def false_claims(certificate: Document) -> Iterator[str]:
    """What is false in an accepted certificate. Bounds and heads are judged only on a tiny instance."""
    instance = stated_instance(certificate["instance"])
    yield from _schedule_faults(instance, certificate)
    bound = parse_number(certificate["lower_bound"])
    if bound > parse_number(certificate["makespan"]):
        yield f"the lower bound {bound} is above the makespan"
    if not is_tiny(instance):
        return
    if bound > (best := true_optimum(instance, certificate["duplication"])):
        yield f"the lower bound {bound} is above the optimum {best}"
    if parse_number(certificate["makespan"]) < best:
        yield f"the makespan is below the optimum {best}"
    for entry in certificate["bounds"]:
        for side in ("heads", "head_lags", "tails", "tail_lags"):
            graph = instance if side.startswith("head") else mirrored(instance)
            for claim in entry.get(side, []):
                first = _claimed_head(graph, entry, claim)
                if parse_number(claim["start"]) > first:
                    rule = claim.get("rule", "a lag")
                    yield f"{side}: by {rule}, {claim['job']} waits for {claim['start']}, but {first} will do"


def _schedule_faults(instance: Instance, certificate: Document) -> Iterator[str]:
    jobs, machines = ({name: index for index, name in enumerate(names)} for names in (instance.jobs, instance.machines))
    runs: dict[str, dict[str, tuple[Fraction, Fraction]]] = {job: {} for job in jobs}
    for copy in certificate["schedule"]["copies"]:
        job, machine, start = copy["job"], copy["machine"], parse_number(copy["start"])
        if job not in jobs or machine not in machines or machine in runs[job] or start < 0:
            yield f"the copy of {job} on {machine} is unknown, repeated or before 0"
            return
        if (time := run_time(instance, jobs[job], machines[machine])) is None:
            yield f"{job} may not run on {machine}"
            return
        runs[job][machine] = start, start + time
        if "end" in copy and parse_number(copy["end"]) != runs[job][machine][1]:
            yield f"the end of {job} on {machine} is misstated"
    for job, own in runs.items():
        if not own or (len(own) > 1 and not certificate["duplication"]):
            yield f"{job} has {len(own)} copies"
    for first, second in combinations(runs, 2):
        for machine in sorted(runs[first].keys() & runs[second].keys()):
            starts, ends = zip(runs[first][machine], runs[second][machine], strict=True)
            if max(starts) < min(ends):
                yield f"{first} and {second} overlap on {machine}"
    for edge in instance.edges:
        source, target = instance.jobs[edge.source], instance.jobs[edge.target]
        for machine, (start, _) in runs[target].items():
            supplies = ((machines[sender], end) for sender, (_, end) in runs[source].items())
            if all(end + transfer(instance, edge, sender, machines[machine]) > start for sender, end in supplies):
                yield f"{target} starts on {machine} without the result of {source}"
    copies = {(jobs[job], machines[machine]): run for job, own in runs.items() for machine, run in own.items()}
    for supply, moment in overloads(instance, copies):
        yield f"at {moment} the jobs need more of {supply.name} than the {supply.capacity} that there is"
    last_end = max((end for own in runs.values() for _, end in own.values()), default=0)
    if parse_number(certificate["makespan"]) != last_end:
        yield "the makespan is not the last end"
