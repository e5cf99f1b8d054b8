"""A graph as a file gives it, and the one place where it is validated and becomes an instance."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from dagcert.errors import InputError, caution
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.options import Overrides
from dagcert.formats.text import limits
from dagcert.formats.text.json_syntax import suggestion
from dagcert.formats.text.named_values import Attributes, listed
from dagcert.formats.text.names import read_name, speller
from dagcert.formats.text.numbers import read_amount, read_number, read_rate
from dagcert.solver.model import Edge, Instance

UNSTATED = object()  # in place of the size of a job whose file gives none


class DraftEdge(NamedTuple):
    """An edge by names, with its delay and the size of its data if known. `place` names the file and the place."""

    source: str
    target: str
    delay: Fraction | None
    data: Fraction | None
    place: str


@dataclass
class Draft:
    """Collects jobs, machines and edges. Each `place` begins an error message, so it names the file too.

    An edge without a delay of its own gets `delay`, or else its data size over `bandwidth`. `network_fault` says
    why the file's network gives neither. `dummies` are entries of the file that are not the user's jobs.
    `unread_on_edges` has the names of the numbers on edges that have neither a delay nor a data size.
    """

    source: str
    sizes: dict[str, Fraction] = field(default_factory=dict)
    speeds: dict[str, Fraction] = field(default_factory=dict)
    edges: list[DraftEdge] = field(default_factory=list)
    delay: Fraction | None = None
    bandwidth: Fraction | None = None
    network_fault: str | None = None
    dummies: set[str] = field(default_factory=set)
    choice: SizeChoice = field(default_factory=SizeChoice)
    unread_on_edges: dict[str, None] = field(default_factory=dict)
    _unsized: list[str] = field(default_factory=list)
    _negative_sizes: list[str] = field(default_factory=list)
    _negative_data: list[str] = field(default_factory=list)

    def add_job(self, name: object, size: object, place: str) -> None:
        """Add a job under a new name."""
        job = read_name(name, f"{place}: the job's name")
        if job in self.sizes:
            raise InputError(f"{place}: the job name {job!r} is repeated; list each job once, under its own name")
        if len(self.sizes) == limits.JOBS:
            raise InputError(f"{place}: more than the limit of {limits.JOBS:,} jobs; split the graph")
        if size is UNSTATED:
            self._unsized.append(f"{place}: the job {job!r} has no size")
            size = 1
        self.sizes[job] = _clamped(size, f"{place}: the size of {job!r}", self._negative_sizes)

    def add_job_from(self, name: object, attributes: Attributes, usual: Sequence[str], place: str) -> None:
        """Add a job whose size is among its attributes: the chosen one, or else the first of the usual ones."""
        size = self.choice.pick(name, attributes, usual, place)
        self.add_job(name, UNSTATED if size is None else size, place)

    def add_machine(self, name: object, speed: object, place: str) -> None:
        """Add a machine under a new name."""
        machine = read_name(name, f"{place}: the machine's name")
        if machine in self.speeds:
            raise InputError(f"{place}: the machine name {machine!r} is repeated; give each machine its own name")
        if len(self.speeds) == limits.MACHINES:
            raise InputError(f"{place}: more than the limit of {limits.MACHINES:,} machines; use fewer")
        self.speeds[machine] = read_rate(speed, f"{place}: the speed of {machine!r}")

    def add_edge(
        self, source: object, target: object, place: str, delay: object = None, data: Fraction | None = None
    ) -> None:
        """Add an edge. Its jobs may be added later, and `data` comes from `data_size`."""
        if len(self.edges) == limits.EDGES:
            raise InputError(f"{place}: more than the limit of {limits.EDGES:,} edges; split the graph")
        ends = read_name(source, f"{place}: the edge's source"), read_name(target, f"{place}: the edge's target")
        what = f"{place}: the delay of {ends[0]!r} -> {ends[1]!r}"
        self.edges.append(DraftEdge(*ends, None if delay is None else read_amount(delay, what), data, place))

    def data_size(self, value: object, what: str) -> Fraction | None:
        """The size of a file or a message, if one is given. A negative one is refused only if delays rest on it."""
        return None if value is None else _clamped(value, what, self._negative_data)

    def drop_dummy(self, job: str) -> None:
        """Leave out an added entry or exit, if it constrains nothing: no size, free edges, and all on one side."""
        own = [edge for edge in self.edges if job in (edge.source, edge.target)]
        one_sided = all(edge.source != job for edge in own) or all(edge.target != job for edge in own)
        idle = all(not edge.delay and not edge.data and {edge.source, edge.target} <= self.sizes.keys() for edge in own)
        if self.sizes.get(job) == 0 and one_sided and idle:
            self.edges = [edge for edge in self.edges if job not in (edge.source, edge.target)]
            del self.sizes[job]
            self.dummies.add(job)

    def instance(self, overrides: Overrides) -> Instance:
        """The finished instance."""
        if not self.sizes:
            raise InputError(f"{self.source}: there are no jobs; list at least one")
        self.choice.check(overrides.size_attribute, self.source)
        _settle_negatives(self._negative_sizes, overrides)
        jobs, machines, pairs = self.sizes, overrides.speeds or self.speeds, self._pairs()
        delay_of = self._delay_rule(overrides)
        lacking = next((edge for edge in self.edges if delay_of(edge) is None), None)
        missing = [] if machines else [f"{self.source}: gives no machines; add --machines, such as 8 or 4x1,2x2.5"]
        missing += [] if lacking is None else [self._missing_delay(lacking, overrides) + self._unread_remark()]
        if missing:
            raise InputError(". Also, ".join(missing))
        edges = self._merged(pairs, [delay_of(edge) or Fraction(0) for edge in self.edges])
        instance = Instance(tuple(jobs), tuple(jobs.values()), tuple(machines), tuple(machines.values()), edges)
        if len(instance.order) < len(jobs):
            raise InputError(f"{self.source}: the edges form a cycle: {_cycle(instance)}; remove one of these edges")
        self._check_clock(instance)
        self.choice.report(self._unsized, len(jobs), self.source)
        return instance

    def _pairs(self) -> list[tuple[int, int]]:
        """The ends of each edge as indices."""
        index = {name: job for job, name in enumerate(self.sizes)}
        spelled = speller(index)

        def find(name: str, place: str) -> int:
            if (job := index.get(spelled(name))) is None:
                hint = suggestion(name, index)
                raise InputError(f"{place}: unknown job {name!r}{hint}; add the job or correct the name")
            return job

        return [(find(edge.source, edge.place), find(edge.target, edge.place)) for edge in self.edges]

    def _delay_rule(self, overrides: Overrides) -> Callable[[DraftEdge], Fraction | None]:
        """What gives an edge its delay: the options if they say, and else the file."""
        if overrides.delay is not None:
            return lambda _: overrides.delay
        if (bandwidth := overrides.bandwidth or self.bandwidth) is not None:
            _settle_negatives(self._negative_data, overrides)
            latency = overrides.latency or 0
            return lambda edge: None if edge.data is None else latency + edge.data / bandwidth
        if overrides.latency is not None:
            raise InputError(f"{self.source}: --latency adds to data size / bandwidth; add --bandwidth, or use --delay")
        if self.network_fault and len(overrides.speeds or self.speeds) == 1:
            return lambda _: Fraction(0)  # nothing crosses the network
        return lambda edge: self.delay if edge.delay is None else edge.delay

    def _missing_delay(self, edge: DraftEdge, overrides: Overrides) -> str:
        """Why an edge has no delay, and which option would give it one."""
        this, fixed = (
            f"{edge.place}: the edge {edge.source!r} -> {edge.target!r}",
            "--delay D for one delay on all edges",
        )
        if overrides.bandwidth or self.bandwidth:
            return f"{this} has no data size to divide by the bandwidth; give it one, or use {fixed}"
        if any(other.delay is not None for other in self.edges):
            return f"{this} has no delay, though others have; give it one, or add {fixed}"
        derived = "" if edge.data is None else ", or --bandwidth B to derive them from the data sizes"
        return f"{self.source}: {self.network_fault or 'gives no delays'}; add {fixed}{derived}"

    def _unread_remark(self) -> str:
        remedy = "if one of them is a delay or a data size, rename it to 'delay' or 'data'"
        names = listed(self.unread_on_edges)
        return f". These numbers on edges are not read: {names}; {remedy}" if names else ""

    def _merged(self, pairs: list[tuple[int, int]], delays: list[Fraction]) -> tuple[Edge, ...]:
        longest: dict[tuple[int, int], Fraction] = {}
        repeats = []
        for edge, ends, delay in zip(self.edges, pairs, delays, strict=True):
            if ends in longest:
                repeats.append(edge)
            longest[ends] = max(delay, longest[ends]) if ends in longest else delay
        if repeats:
            first = repeats[0]
            text = f"{first.place}: the edge {first.source!r} -> {first.target!r} is repeated ({len(repeats)} in all)"
            caution(f"{text}; each counts once, with its longest delay")
        return tuple(Edge(*ends, delay) for ends, delay in longest.items())

    def _check_clock(self, instance: Instance) -> None:
        """Exact times are multiples of one tick. Refuse numbers that make that tick absurdly fine."""
        most = 10**limits.CLOCK_DIGITS
        scale = _multiple((size.denominator for size in instance.sizes), most)
        scale *= _multiple((speed.numerator for speed in instance.speeds), most)
        if scale * _multiple((edge.delay.denominator for edge in instance.edges), most) > most:
            text = f"exact times would need over {limits.CLOCK_DIGITS:,} digits"
            raise InputError(f"{self.source}: {text}; round the speeds, sizes or delays to fewer distinct values")


def _clamped(value: object, what: str, negatives: list[str]) -> Fraction:
    """A size, or 0 in place of a negative one, which is noted for `_settle_negatives`."""
    if (size := read_number(value, what)) < 0:
        negatives.append(f"{what} is {str(value)[:60]}")
        return Fraction(0)
    return size


def _settle_negatives(negatives: list[str], overrides: Overrides) -> None:
    if not negatives:
        return
    text = negatives[0] + (f", and {len(negatives) - 1} more are negative" if len(negatives) > 1 else "")
    if not overrides.negative_as_zero:
        raise InputError(f"{text}; it must be 0 or more, or add --negative-as-zero to read such sizes as 0")
    caution(f"{text}; read as 0")


def _multiple(values: Iterable[int], most: int) -> int:
    """The least common multiple, or some number above `most` if it is that large."""
    result = 1
    for value in set(values):
        if (result := math.lcm(result, value)) > most:
            break
    return result


def _cycle(instance: Instance) -> str:
    """One cycle, found by walking back through the jobs that have no place in a topological order."""
    stuck = set(range(len(instance.jobs))) - set(instance.order)
    walked: dict[int, int] = {}
    job = min(stuck)
    while job not in walked:
        walked[job] = len(walked)
        job = next(source for source in instance.predecessors[job] if source in stuck)
    names = [instance.jobs[member] for member in [job, *reversed(list(walked)[walked[job] :])]]
    return " -> ".join(names if len(names) <= 30 else [*names[:20], f"({len(names) - 25} more)", *names[-5:]])
