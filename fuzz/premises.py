"""Directed attacks on clause proofs: premises that a valid schedule breaks, with all of that schedule to argue from.

A step of a proof must hold of every schedule within the horizon. So take a random valid one, and write a clause of
which every literal is false of it. Whichever schema is given as its reason, the checker must reject that step.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import proofs_check
from dagcert.certify.bounds.grid import Grid
from dagcert.certify.documents import Document, exact, parse_number, stated_instance
from dagcert.fuzz.definitions import Runs, run_time, supplies, transfer
from dagcert.fuzz.forgery import MARGINS, copies_count, newest_format
from dagcert.fuzz.schedules import random_runs
from dagcert.solver.model import Instance

Quantity = tuple[str, tuple[int, ...], int | None]

SUBJECTS = {
    "chosen": "job",
    "first": "job place",
    "lag": "job job place",
    "transfer": "job job",
    "arrival": "job job machine",
    "overlap": "job job machine",
    "load": "load load",
    "capacity": "load",
    "ordering": "machine machine",
}
# True steps about the atom "the first job starts at 0 or later", and an end that does not follow from them.
IDLE_STEPS = (["1 -1 :"], ["1 -1 :", ": 0"], ["1 1 : first 0 *", "-1 1 :", ": 1 0"])


def _interchangeable(instance: Instance, first: int, second: int) -> bool:
    machines = range(len(instance.machines))
    image = [{first: second, second: first}.get(machine, machine) for machine in machines]
    shares = [(own.name, own.capacity, set(own.machines)) for own in supplies(instance)]
    if any((name, capacity, {image[machine] for machine in own}) not in shares for name, capacity, own in shares):
        return False
    return all(run_time(instance, job, first) == run_time(instance, job, second) for job in instance.order) and all(
        transfer(instance, edge, sender, receiver) == transfer(instance, edge, image[sender], image[receiver])
        for edge, sender, receiver in product(instance.edges, machines, machines)
    )


def _sorted_runs(instance: Instance, runs: Runs, order: Sequence[int]) -> Runs:
    """The schedule with its interchangeable machines sorted, and those that only look alike left as they are."""
    for first, second in combinations(range(len(instance.machines)), 2):
        columns = [[(job, machine) in runs for job in order] for machine in (first, second)]
        if columns[0] < columns[1] and _interchangeable(instance, first, second):
            runs = {(job, {first: second, second: first}.get(own, own)): run for (job, own), run in runs.items()}
    return runs


class Witness:
    """A random valid schedule, and an entry whose horizon is just above it. No step may deny what is true of it.

    The entry takes its heads and tails from a true certificate's first bound.
    """

    def __init__(self, certificate: Document, rng: Random) -> None:
        self.rng, self.instance = rng, stated_instance(certificate["instance"])
        instance, machines = self.instance, range(len(self.instance.machines))
        order = rng.sample(instance.order, len(instance.jobs))
        self.runs = _sorted_runs(instance, random_runs(instance, copies_count(certificate), rng), order)
        self.tick = Grid(instance, [[machine] for machine in machines]).tick
        self.horizon = max(end for _, end in self.runs.values()) + self.tick
        places = [None, *machines]
        sets = [tuple(order[:count]) for count in range(1, len(order) + 1)] + [(order[-1],)]
        self.loads: list[Quantity] = [("load", jobs, machine) for jobs in sets for machine in machines]
        self.quantities = [*self.loads, *(("end", (job,), None) for job in order)]
        self.quantities += [("start", (job,), place) for job in order for place in places]
        self.quantities += [("lag", pair, place) for pair in permutations(order, 2) for place in places]
        margins = {key: own for key, own in certificate["bounds"][0].items() if key in ("speeds", "pools", *MARGINS)}
        self.entry = {"rule": "clauses", "value": exact(self.horizon), "jobs": self._names(order), **margins}
        self.frame = {key: own for key, own in certificate.items() if key != "theorem"}
        self.frame |= {"format": newest_format(certificate), "lower_bound": self.entry["value"]}

    def _names(self, jobs: Sequence[int]) -> list[str]:
        return [self.instance.jobs[job] for job in jobs]

    def _first(self, job: int, place: int | None, side: int) -> Fraction:
        times = (run[side] for (own, machine), run in self.runs.items() if own == job and place in (None, machine))
        return min(times, default=self.horizon)

    def _value(self, kind: str, jobs: tuple[int, ...], place: int | None) -> Fraction:
        if kind == "load":
            return sum((self._first(job, place, 1) - self._first(job, place, 0) for job in jobs), Fraction(0))
        if kind == "lag":
            return self._first(jobs[1], place, 0) - self._first(jobs[0], place, 1)
        return self._first(jobs[0], place, kind == "end")

    def _atoms(self, quantity: Quantity) -> Document:
        """Two atoms, of which the first is true and the second is false."""
        kind, jobs, place = quantity
        times = [exact(self._value(*quantity) + extra) for extra in (0, self.tick)]
        machine = {} if place is None else {"machine": self.instance.machines[place]}
        return {"kind": kind, "jobs": self._names(jobs), **machine, "at_least": times}

    def reasons(self, most: int) -> Iterator[str]:
        """Each schema on up to so many choices of its subjects, be they fitting or not."""
        machines = list(range(len(self.instance.machines)))
        sorts: dict[str, Sequence[object]] = {"job": self.instance.order, "machine": machines}
        sorts |= {"place": ["*", *machines], "load": range(len(self.loads))}
        for schema, subjects in SUBJECTS.items():
            choices = list(product(*(sorts[sort] for sort in subjects.split())))
            if schema in ("transfer", "arrival") and self.instance.edges and self.rng.random() < 0.8:
                choices = [own for own in choices if own[1] in self.instance.successors[int(str(own[0]))]]
            for own in self.rng.sample(choices, min(most, len(choices))):
                yield " ".join([schema, *map(str, own)])
        for _ in range(4 * most if self.instance.limits else 0):
            yield self._overload()

    def _overload(self) -> str:
        """On a few copies, mostly of those that run at some moment or end then. One may be named twice."""
        rng, moment = self.rng, self.rng.choice([start for start, _ in self.runs.values()])
        copies = [copy for copy, (start, end) in self.runs.items() if start <= moment <= end]
        if rng.random() < 0.2:
            copies.append((rng.choice(self.instance.order), rng.randrange(len(self.instance.machines))))
        named = rng.sample(copies, rng.randint(1, len(copies)))
        named += named[:1] * (rng.random() < 0.2)
        members = (f"{job} {rng.choice((machine, machine, '*'))}" for job, machine in named)
        return " ".join(["overload", str(rng.randrange(len(self.instance.limits))), *members])

    def forgeries(self, most: int) -> Iterator[Document]:
        """Proofs whose first step denies all that is true of the schedule, or most of it."""
        atoms = list(map(self._atoms, self.quantities))
        false = [f"{-name if name % 2 else name}" for name in range(1, 2 * len(atoms) + 1)]
        for reason in self.reasons(most):
            share = self.rng.choice((1, 1, 0.7))
            clause = " ".join(literal for literal in false if self.rng.random() < share)
            yield self.frame | {"bounds": [self.entry | {"atoms": atoms, "steps": [f"{clause} : {reason}", ":"]}]}


def is_stopped(forgery: Document) -> bool:
    """Whether the checker rejects the first step as one that does not follow."""
    violations = proofs_check.check(forgery).violations
    return any(violation.rule == "clauses" and ".steps[0]: " in violation.message for violation in violations)


def overstated(certificate: Document) -> Iterator[Document]:
    """A true proof that a schedule is optimal, made to claim one tick more, with its own steps and with idle ones."""
    entry, instance = certificate["bounds"][-1], stated_instance(certificate["instance"])
    tick = Grid(instance, [[machine] for machine in range(len(instance.machines))]).tick
    entry = entry | {"value": exact(parse_number(entry["value"]) + tick)}
    atoms = [{"kind": "start", "jobs": [instance.jobs[0]], "at_least": [0]}]
    for evidence in ({}, *({"atoms": atoms, "steps": steps} for steps in IDLE_STEPS)):
        yield certificate | {"bounds": [entry | evidence], "lower_bound": entry["value"]}
