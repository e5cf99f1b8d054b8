"""Directed attacks on the rules for lower bounds: the least false claim, with the best evidence that can be found."""

import math
from collections.abc import Iterator
from fractions import Fraction
from random import Random

from dagcert.certify.documents import Document, exact, parse_number, stated_instance
from dagcert.fuzz.truth import sped_up, true_head, true_optimum
from dagcert.solver.derived import mirrored
from dagcert.solver.model import Instance


def _tick(instance: Instance) -> Fraction:
    times = [size / speed for size in instance.sizes for speed in instance.speeds] + [e.delay for e in instance.edges]
    scale = math.lcm(*(time.denominator for time in times))
    return Fraction(math.gcd(*(int(time * scale) for time in times)), scale)


class Forger:
    """Makes false certificates from a true one, on a tiny instance that has a positive size.

    They keep the true heads, on which a false step can build, unless they put the machines into other classes.
    """

    def __init__(self, certificate: Document, rng: Random) -> None:
        self.rng, self.honest = rng, certificate["bounds"][0]
        self.frame = {key: value for key, value in certificate.items() if key != "theorem"}
        instance = stated_instance(certificate["instance"])
        self.tops = [parse_number(top) for top in self.honest["speeds"]]
        if rng.random() < 0.25:
            self.tops = [top for top in self.tops[:-1] if rng.random() < 0.5] + [self.tops[-1] * rng.choice((1, 2))]
            self.honest = {"rule": "critical", "jobs": list(instance.jobs), "heads": []}
        self.honest = self.honest | {"speeds": [exact(top) for top in self.tops]}
        self.instance = sped_up(instance, self.tops)
        self.tick = _tick(self.instance)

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
        false = self.honest | {"value": exact(best + self.tick)}
        yield self._certificate(false)
        plain = {key: value for key, value in false.items() if key not in ("times", "prices")}
        yield self._certificate(plain | {"rule": "critical", "jobs": list(jobs)})
        for rule in ("energy", "prices", "prices"):
            chosen = rng.sample(jobs, rng.choice((len(jobs), rng.randint(1, len(jobs)))))
            evidence = self._prices(self.tops, best) if rule == "prices" else {}
            yield self._certificate(plain | {"rule": rule, "jobs": chosen, **evidence})
        if "tails" in false and (shorter := true_optimum(self.instance, True)) < best:
            yield self._certificate(false | {"value": exact(shorter + self.tick)}) | {"duplication": True}

    def weaker_bounds(self) -> Iterator[Document]:
        """Each rule without prices on some jobs, at values from the optimum down. Those that it proves are true."""
        rng, jobs = self.rng, self.instance.jobs
        ticks = int(true_optimum(self.instance, self.frame["duplication"]) / self.tick)
        plain = {key: value for key, value in self.honest.items() if key not in ("times", "prices")}
        for rule in ("critical", "energy"):
            chosen = rng.sample(jobs, rng.randint(1, len(jobs)))
            for tenths in range(10, 0, -1):
                value = exact(ticks * tenths // 10 * self.tick)
                yield self._certificate(plain | {"rule": rule, "jobs": chosen, "value": value})

    def heads(self) -> Iterator[Document]:
        """A head or tail one tick above the earliest start: with the honest evidence, and by each rule."""
        rng = self.rng
        side = "heads" if self.frame["duplication"] else rng.choice(("heads", "tails"))
        graph, claims = self.instance if side == "heads" else mirrored(self.instance), self.honest.get(side, [])
        job = rng.choice([target for _, target, _ in graph.edges] or [0])
        machine = rng.randrange(len(graph.speeds))
        speed, first = graph.speeds[machine], true_head(graph, job, machine)
        subject = {"job": graph.jobs[job], "speed": exact(speed), "start": exact(first + self.tick)}
        pools = [*sorted(set(graph.speeds[:machine] + graph.speeds[machine + 1 :])), speed]
        forged = [
            claim | subject for claim in claims if (claim["job"], claim["speed"]) == (graph.jobs[job], exact(speed))
        ]
        for rule in ("cluster", "window", "prices", "prices"):
            since = rng.choice((Fraction(0), true_head(graph, rng.randrange(len(graph.jobs)), machine)))
            evidence = self._prices(pools, first) if rule == "prices" else {}
            forged.append({**subject, "rule": rule, "since": exact(since), **evidence})
        for claim in forged:
            entry = {"rule": "critical", "value": "0", "speeds": self.honest["speeds"], "jobs": [graph.jobs[job]]}
            yield self._certificate(entry | {"heads": [], side: [*claims, claim]})
