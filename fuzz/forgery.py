"""Directed attacks on the rules for lower bounds: the least false claim, with the best evidence that can be found.

A random change to a certificate mostly breaks a rule by far, and would not reveal one that is wrong by a tick. So an
exhaustive search finds the true optimum or head of a tiny instance, and each rule is asked to prove one tick more. The
checker must reject them all.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from random import Random

from dagcert.certify.documents import Document, exact, parse_number, stated_instance
from dagcert.fuzz.definitions import transfer
from dagcert.fuzz.forged_cases import completed
from dagcert.fuzz.optimum import is_tiny
from dagcert.fuzz.relaxations import in_classes, in_pools
from dagcert.fuzz.truth import pool_head, true_optimum
from dagcert.solver.derived import mirrored
from dagcert.solver.model import Instance

MARGINS = ("heads", "tails", "weightings")  # an entry's claims, and what they rest on
_EVIDENCE = ("times", "prices", "proof", "weighting")


def newest_format(certificate: Document) -> str:
    """The format that has cases and clauses, and all that a certificate has."""
    return max(str(certificate["format"]), "dagcert-certificate/2")


def copies_count(certificate: Document) -> bool:
    """Whether its rules must hold of schedules with several copies of a job. Version 3 knows when those cannot help."""
    instance = stated_instance(certificate["instance"])
    machines = range(len(instance.machines))
    is_free = not any(transfer(instance, *route) for route in product(instance.edges, machines, machines))
    return bool(certificate["duplication"]) and not (is_free and certificate["format"] >= "dagcert-certificate/3")


def despite_copies(certificate: Document) -> Iterator[Document]:
    """A bound without duplication, claimed with it if that is false: also in the version that may drop duplication."""
    instance = stated_instance(certificate["instance"])
    if is_tiny(instance) and parse_number(certificate["lower_bound"]) > true_optimum(instance, True):
        for version in dict.fromkeys((certificate["format"], "dagcert-certificate/3")):
            yield certificate | {"duplication": True, "format": version}


def can_forge(certificate: Document) -> bool:
    """Whether a true certificate has a bound to start from, and the exhaustive search can tell what is false."""
    has_heads = any("heads" in entry for entry in certificate["bounds"][:1])
    return has_heads and is_tiny(stated_instance(certificate["instance"]))


class Forger:
    """Makes false certificates from a true one that passes `can_forge`.

    They keep the true heads, on which a false step can build, unless they put the machines into other classes or pools.
    """

    def __init__(self, certificate: Document, rng: Random) -> None:
        self.rng, self.honest = rng, certificate["bounds"][0]
        self.frame = {key: value for key, value in certificate.items() if key != "theorem"}
        self.frame["format"] = newest_format(certificate)
        self.copies_count = copies_count(certificate)
        instance = stated_instance(certificate["instance"])
        relax, share = (in_pools, 0.5) if "pools" in self.honest else (in_classes, 0.25)
        regroup = rng.random() < share
        self.relaxed = relax(instance, self.honest, rng if regroup else None)
        if regroup:
            self.honest = {"rule": "critical", "jobs": list(instance.jobs), "heads": []}
        self.honest = self.honest | self.relaxed.keys
        self.plain = {key: value for key, value in self.honest.items() if key not in _EVIDENCE}
        self.instance, self.tick = self.relaxed.instance, self.relaxed.tick
        self.weightings = self.honest.get("weightings", [])

    def _weighted(self) -> Iterator[tuple[Document, Document]]:
        """An entry's keys with one more weighting, and the key that names it: a resource's needs, then any weights."""
        rng, jobs, names = self.rng, self.instance.jobs, [*self.instance.resources, "cores"]
        if "resources" not in self.instance.features:
            return
        weights = rng.choice(((1,), (0, 1), (1, 2, 3), (0, 1, "1/2", "1/3")))
        stated = {"resources": rng.sample(names, rng.randint(1, len(names)))}
        for own in (
            {"resources": [rng.choice(names)]},
            stated | {"weights": {job: rng.choice(weights) for job in jobs}},
        ):
            yield {"weightings": [*self.weightings, own]}, {"weighting": len(self.weightings)}

    def _above(self, time: Fraction) -> str:
        """The least whole number of ticks that is more than a time."""
        return exact((time // self.tick + 1) * self.tick)

    def _on_grid(self, time: Fraction) -> str:
        return exact(time // self.tick * self.tick)

    def _around(self, own: int) -> list[int]:
        """The pool of each row of prices in a claim on a pool: those beyond its host, then those on it."""
        host, pools = self.instance.network.host, self.relaxed.pools
        counts = [Counter(host[machine] for machine in pool) for pool in pools]
        beyond = [k for k, pool in enumerate(pools) if any(counts[k][each] < len(pool) for each in counts[own])]
        return beyond + [k for k in range(len(pools)) if any(counts[k][each] for each in counts[own])]

    def _certificate(self, entry: Document) -> Document:
        return self.frame | {"bounds": [entry], "lower_bound": entry["value"]}

    def _prices(self, speeds: list[Fraction], deadline: Fraction) -> Document:
        """Prices near the speeds, which are the likeliest to work, on a few stretches of time."""
        rng, ticks = self.rng, int(deadline / self.tick)
        moments = sorted(
            {rng.choice((0, 0, -1)), ticks + 1, *(rng.randint(0, ticks) for _ in range(rng.randint(0, 3)))}
        )
        moments[-1] -= moments[-1] - 1 > moments[-2]
        weights = [rng.choice((0, 1, 1, 2)) for _ in moments[1:]]
        rows = [[exact(speed * weight * rng.choice((1, 1, 1, 0, 2))) for weight in weights] for speed in speeds]
        return {"times": [exact(moment * self.tick) for moment in moments], "prices": rows}

    def bounds(self) -> Iterator[Document]:
        """A bound one tick above the optimum: with the honest evidence, and by each rule on some set of jobs."""
        rng, jobs = self.rng, self.instance.jobs
        best = true_optimum(self.instance, self.frame["duplication"])
        false = self.honest | {"value": self._above(best)}
        yield self._certificate(false)
        plain = self.plain | {"value": false["value"]}
        yield self._certificate(plain | {"rule": "critical", "jobs": list(jobs)})
        for rule in ("energy", "prices", "prices"):
            chosen = rng.sample(jobs, rng.choice((len(jobs), rng.randint(1, len(jobs)))))
            evidence = self._prices(self.relaxed.speeds, best) if rule == "prices" else {}
            yield self._certificate(plain | {"rule": rule, "jobs": chosen, **evidence})
        for listed, named in self._weighted():
            weighted = (
                plain | listed | named | {"jobs": rng.sample(jobs, rng.choice((len(jobs), rng.randint(1, len(jobs)))))}
            )
            yield self._certificate(weighted | {"rule": "energy"})
            yield self._certificate(weighted | {"rule": "prices", **self._prices([Fraction(1)], best)})
        shorter = true_optimum(self.instance, True)
        yield from despite_copies(self._certificate(false | {"value": self._above(shorter)})) if shorter < best else ()

    def cases(self) -> Iterator[Document]:
        """The same false bound by cases, and without duplication a lag one tick above a job's earliest start."""
        rng, duplication = self.rng, self.copies_count
        known = {key: value for key, value in self.honest.items() if key in (*self.relaxed.keys, *MARGINS)}
        known = known if rng.random() < 0.5 else self.relaxed.keys | {"heads": []}
        false = self._above(true_optimum(self.instance, duplication))
        entry = known | {"rule": "cases", "value": false, "jobs": list(self.instance.jobs)}
        yield completed(self._certificate(entry), entry, rng)
        if duplication or not self.instance.edges:
            return
        side, graph = rng.choice((("head_lags", self.instance), ("tail_lags", mirrored(self.instance))))
        job, own = rng.choice(graph.edges).target, rng.randrange(len(self.relaxed.pools))
        jobs = [graph.jobs[member] for member in (job, *graph.ancestors(job, graph.rank, 0))]
        start = self._above(pool_head(graph, job, self.relaxed.pools[own], False))
        lag = {"job": jobs[0], **self.relaxed.labels[own], "start": start, "jobs": jobs}
        entry = {"tails": []} | known | {"rule": "critical", "value": "0", "jobs": jobs[:1], side: [lag]}
        yield completed(self._certificate(entry), lag, rng)

    def weaker_bounds(self) -> Iterator[Document]:
        """Each rule without prices on some jobs, at values from the optimum down. Those that it proves are true."""
        rng, jobs = self.rng, self.instance.jobs
        ticks = int(true_optimum(self.instance, self.frame["duplication"]) / self.tick)
        weighted = [{"rule": "energy", **listed, **named} for listed, named in self._weighted()]
        for rule in ({"rule": "critical"}, {"rule": "energy"}, *weighted):
            chosen = rng.sample(jobs, rng.randint(1, len(jobs)))
            for tenths in range(10, 0, -1):
                value = exact(ticks * tenths // 10 * self.tick)
                yield self._certificate(self.plain | rule | {"jobs": chosen, "value": value})

    def heads(self) -> Iterator[Document]:
        """One job's head or tail on each pool, at the first tick above its earliest start there."""
        rng = self.rng
        side = "heads" if self.copies_count else rng.choice(("heads", "tails"))
        graph = self.instance if side == "heads" else mirrored(self.instance)
        job = rng.choice([target for _, target, _ in graph.edges] or [0])
        for own in range(len(self.relaxed.pools)):
            yield from self._false_heads(side, graph, job, own)

    def _false_heads(self, side: str, graph: Instance, job: int, own: int) -> Iterator[Document]:
        """With the honest evidence, and by each rule."""
        rng, claims = self.rng, self.honest.get(side, [])
        pool, about = self.relaxed.pools[own], {"job": graph.jobs[job], **self.relaxed.labels[own]}
        first = pool_head(graph, job, pool)
        subject = about | {"start": self._above(first)}
        speeds = [self.relaxed.speeds[other] for other in self._around(own)]
        forged = [claim | subject for claim in claims if about.items() <= claim.items()]
        for rule in ("cluster", "window", "prices", "prices"):
            since = rng.choice((Fraction(0), pool_head(graph, rng.randrange(len(graph.jobs)), pool)))
            evidence = self._prices(speeds, first) if rule == "prices" else {}
            forged.append({**subject, "rule": rule, "since": self._on_grid(since), **evidence})
        entry = {"rule": "critical", "value": "0", **self.relaxed.keys, "jobs": [graph.jobs[job]]}
        entry |= {"weightings": self.weightings} if self.weightings else {}
        for listed, named in self._weighted():
            for evidence in ({"rule": "window"}, {"rule": "prices", **self._prices([Fraction(1)], first)}):
                since = rng.choice((Fraction(0), pool_head(graph, rng.randrange(len(graph.jobs)), pool)))
                claim = subject | evidence | named | {"since": self._on_grid(since)}
                yield self._certificate(entry | listed | {"heads": [], side: [*claims, claim]})
        for claim in forged:
            yield self._certificate(entry | {"heads": [], side: [*claims, claim]})
