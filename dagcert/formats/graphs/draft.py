"""A graph as a file gives it, and the one place where it is validated and becomes an instance."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice

from dagcert.errors import InputError, caution, listed
from dagcert.formats.graphs.delays import DraftEdge, cargo_rule, merged, missing_delay
from dagcert.formats.graphs.rewiring import bypassing, spreading
from dagcert.formats.graphs.size_choice import SizeChoice
from dagcert.formats.graphs.soundness import check_acyclic, check_clock, check_resources
from dagcert.formats.graphs.unread import Unread
from dagcert.formats.options import ONE_HOST, Overrides, numbered
from dagcert.formats.platforms.links_table import with_links
from dagcert.formats.platforms.needs import Demand, Needs
from dagcert.formats.platforms.platform import Platform
from dagcert.formats.platforms.replacing import (
    doubt_idle_options,
    replaced_parts,
    with_machines,
    with_times,
    with_transfers,
)
from dagcert.formats.platforms.times_file import times_in_file
from dagcert.formats.runs.record import SummaryReader, cores_as_machines, doubt_wide_jobs
from dagcert.formats.text import limits
from dagcert.formats.text.files import read_text
from dagcert.formats.text.json_syntax import suggestion
from dagcert.formats.text.named_values import Attributes
from dagcert.formats.text.names import read_name, speller
from dagcert.formats.text.numbers import read_amount, read_number
from dagcert.solver.derived import simplest
from dagcert.solver.model import ELSEWHERE, Edge, Instance, Times
from dagcert.solver.network import ZERO, Cargo

UNSTATED = object()  # in place of the size of a job whose file gives none


@dataclass
class Draft:
    """Collects jobs, edges, a platform and needs. Each `place` begins an error message, so it names the file too.

    An edge without a delay of its own gets `delay`. `dummies` are entries of the file that are not the user's jobs.
    `unread_on_edges` has the names of the numbers on edges that have neither a delay nor a data size, and
    `unread` the keys that get a warning. `spare_data` names an edge with a data size that only an option would use.
    `positional` is true in a format whose programs match tables to the graph by position. `summary` reads what a trace
    records of its run. Once the instance is made, `times_unit` is the unit of --times, if that names one.
    """

    source: str
    sizes: dict[str, Fraction] = field(default_factory=dict)
    platform: Platform = field(default_factory=Platform)
    edges: list[DraftEdge] = field(default_factory=list)
    needs: Needs = field(default_factory=Needs)
    delay: Fraction | None = None
    positional: bool = False
    dummies: set[str] = field(default_factory=set)
    choice: SizeChoice = field(default_factory=SizeChoice)
    unread_on_edges: dict[str, None] = field(default_factory=dict)
    unread: Unread = field(default_factory=Unread)
    spare_data: str | None = None
    summary: SummaryReader | None = None
    times_unit: str | None = None
    _unsized: dict[str, str] = field(default_factory=dict)
    _negative_sizes: list[str] = field(default_factory=list)
    _negative_data: list[str] = field(default_factory=list)

    def add_job(self, name: object, size: object, place: str, times: Times | None = None) -> None:
        """Add a job under a new name. One that has times and no size may run only where they say."""
        job = read_name(name, f"{place}: the job's name")
        if job in self.sizes:
            raise InputError(f"{place}: the job name {job!r} is repeated; list each job once, under its own name")
        if len(self.sizes) == limits.JOBS:
            raise InputError(f"{place}: more than the limit of {limits.JOBS:,} jobs; split the graph")
        if times is not None:
            self.platform.add_times(job, {**times, ELSEWHERE: None} if size is UNSTATED else times, place)
        elif size is UNSTATED:
            self._unsized[job] = f"{place}: the job {job!r} has no size"
        if size is UNSTATED:
            size = int(times is None)
        self.sizes[job] = _clamped(size, f"{place}: the size of {job!r}", self._negative_sizes)

    def add_job_from(
        self, name: object, attributes: Attributes, usual: Sequence[str], place: str, read: Sequence[str] = ()
    ) -> None:
        """Add a job whose size is among its attributes: the chosen one, or else the first of the usual ones.

        `read` are the other attributes that the caller reads.
        """
        self.unread.note("job", attributes, (*read, (self.choice.attribute or "").lower()), place)
        size = self.choice.pick(name, attributes, usual, place)
        self.add_job(name, UNSTATED if size is None else size, place)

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

    def bypass(self, gone: Collection[str]) -> None:
        """Leave out some jobs, and keep the order that they put the others in."""
        if gone:
            self._rewire(bypassing(self.edges, gone, self.source), gone)

    def spread(self, instances: Mapping[str, Mapping[int, str]]) -> None:
        """Put in place of some tasks the jobs that they were mapped to, each with the task's size."""
        for task, jobs in instances.items():
            for job in jobs.values():
                size = UNSTATED if task in self._unsized else self.sizes[task]
                self.add_job(job, size, self.source, self.platform.times.get(task))
            self.needs.share(task, jobs.values())
        if instances:
            self._rewire(spreading(self.edges, instances), instances)

    def _rewire(self, edges: Iterable[DraftEdge], gone: Iterable[str]) -> None:
        self.edges = list(islice(edges, limits.EDGES + 1))
        if len(self.edges) > limits.EDGES:
            raise InputError(f"{self.source}: its jobs have more than the limit of {limits.EDGES:,} edges; split it")
        for job in gone:
            for table in (self.sizes, self._unsized, self.platform.times):
                table.pop(job, None)

    @property
    def unsized(self) -> Collection[str]:
        """The jobs for which the file gives no time."""
        return self._unsized.keys()

    def measure(self, durations: Mapping[str, Fraction]) -> None:
        """Put measured durations in place of all that the file says of its jobs' times. A job without one has 0."""
        self.sizes = {job: durations.get(job, ZERO) for job in self.sizes}
        for job, times in self.platform.times.items():
            self.platform.times[job] = {label: None for label, time in times.items() if label and time is None}
        self._unsized, self._negative_sizes = {}, []
        self.choice = SizeChoice(self.choice.attribute, self.choice.found)

    def default_to_no_delay(self, overrides: Overrides) -> None:
        """An edge has the delay 0 unless the file or an option gives it another."""
        if self.delay is None and overrides.transfers_option is None:
            self.delay = ZERO

    def hosts(self, overrides: Overrides) -> Mapping[str, str]:
        """The host of each machine that has one: by the options, the file, or else the run that it records."""
        if overrides.speeds or self.platform.speeds:
            own = {name: host for name, host in self.platform.hosts.items() if name in (overrides.speeds or [name])}
            return overrides.hosts or own
        return cores_as_machines(self.summary().cores) if self.summary else {}

    def instance(self, overrides: Overrides, guess_machines: Callable[[], Sequence[str]] = tuple) -> Instance:
        """The finished instance. `guess_machines` is asked if neither the file nor the options give any."""
        if not self.sizes:
            raise InputError(f"{self.source}: there are no jobs; list at least one")
        self.choice.check(overrides.size_attribute, self.source)
        _settle_negatives(self._negative_sizes, overrides)
        pairs = self._pairs()
        platform = with_machines(self.platform, overrides, self.source)
        platform, sizes, unsized, table = self._timed(platform, overrides)
        demand = self.needs.settled(sizes, overrides, table, self.source)
        platform = with_transfers(platform, overrides, self.source)
        if overrides.links is not None:
            text = read_text(overrides.links, overrides.encoding)
            platform = with_links(platform, text, os.fspath(overrides.links), self.positional)
        if not platform.speeds and self.summary and (hosts := self.hosts(overrides)):
            platform = replace(platform.of_machines(hosts, self.source), hosts=dict(hosts))
            doubt_wide_jobs(self.summary().wide_jobs, self.source)
        if not platform.speeds:
            platform = platform.of_machines(guess_machines(), self.source)
        if platform.speeds and not self.platform.speeds:
            platform.check_labels(self.source)
        if self._means_one_host(platform, demand, overrides):
            platform = replace(platform, hosts=dict.fromkeys(platform.speeds, ONE_HOST))
        if overrides.speeds:
            own = self.platform.host_names or demand.hosts
            demand.forget_hosts(
                own - platform.host_names, f"{self.source}: {overrides.machines_option} gives other hosts"
            )
        cargoes = merged(self.edges, pairs, self._cargoes(platform, overrides))
        graph = Instance(
            tuple(sizes),
            tuple(sizes.values()),
            tuple(platform.speeds),
            tuple(platform.speeds.values()),
            tuple(Edge(*ends, cargo.delay) for ends, cargo in cargoes.items()),
            data={ends: cargo.data for ends, cargo in cargoes.items() if cargo.data},
        )
        instance = simplest(stated := platform.under(demand.on(graph), self.source))
        check_acyclic(instance, self.source)
        check_clock(instance, self.source)
        check_resources(instance, self.source)
        self.choice.report(unsized, len(sizes), self.source)
        self._report_unread(platform, overrides)
        doubt_idle_options(stated, overrides, self.source)
        return instance

    def replaced(self, overrides: Overrides) -> str | None:
        """A sentence on what the file states and the options change, if there is any such thing."""
        parts = replaced_parts(self.platform, overrides)
        delays = {self.delay if edge.delay is None else edge.delay for edge in self.edges} - {None, overrides.delay}
        if overrides.transfers_option and delays:
            parts["delays"] = overrides.transfers_option
        if overrides.times is not None and len(self._unsized) < len(self.sizes):
            parts["times"] = "--times"
        for name, new in overrides.capacities.items():
            if (old := self.needs.capacities.get(name)) and (old.amount.value, *old[1:]) != (
                new.amount.value,
                *new[1:],
            ):
                parts["capacities"] = new.option
        options = " and ".join(dict.fromkeys(parts.values()))
        return f"the file's own {' and '.join(parts)} were replaced by {options}" if parts else None

    def _means_one_host(self, platform: Platform, demand: Demand, overrides: Overrides) -> bool:
        """Whether --machines gives the cores of one host: that matters, nothing names hosts, and transfers are free."""
        machines = tuple(overrides.speeds or ())
        if not demand.is_of_hosts or overrides.hosts or len(machines) < 2 or machines != numbered(len(machines)):
            return False
        if self.platform.speeds.keys() >= set(machines) and (platform.hosts or demand.hosts):
            return False
        links = [platform.default_link, *platform.links.values()]
        latency, slowness = any(link.latency for link in links), any(link.slowness for link in links)
        cargoes = map(cargo_rule(platform, self.delay, overrides), self.edges)
        return not any(
            latency or (cargo.delay or (cargo.data and slowness) if cargo else slowness) for cargo in cargoes
        )

    def _timed(
        self, platform: Platform, overrides: Overrides
    ) -> tuple[Platform, dict[str, Fraction], list[str], Needs | None]:
        """Under --times: the platform, the sizes, a remark on each job still without a size, and the needs."""
        if overrides.times is None:
            return platform, self.sizes, list(self._unsized.values()), None
        inputs: dict[str, list[str]] = {job: [] for job in self.sizes}
        for edge in self.edges:
            inputs.get(edge.target, []).append(edge.source)
        resources = self.needs.names(overrides)
        stated = times_in_file(
            overrides.times, overrides.encoding, inputs, platform.addresses, self.positional, resources
        )
        source, self.times_unit = stated.source, stated.unit or None
        absent = [job for job in self.sizes if job not in stated.places]
        unsized = [job for job in absent if job in self._unsized]
        if unsized and stated.labels:
            raise InputError(f"{source}: has no row for {listed(unsized)}, and the graph has no size; add the rows")
        if absent and not stated.only_needs:
            caution(f"{source}: has no time for {listed(absent)}, so the graph's own counts")
        sizes = self.sizes | {job: ZERO for job in stated.times if job in self._unsized} | stated.durations
        return with_times(platform, stated, self._unsized), sizes, [self._unsized[job] for job in unsized], stated.needs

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

    def _cargoes(self, platform: Platform, overrides: Overrides) -> list[Cargo]:
        """What each edge carries. One error names all the options that are missing."""
        if platform.networked:
            _settle_negatives(self._negative_data, overrides)
        cargoes = list(map(cargo_rule(platform, self.delay, overrides), self.edges))
        missing = []
        if not platform.speeds:
            missing.append(f"{self.source}: gives no machines; add --machines, such as 8 or 4x1,2x2.5")
        if None in cargoes:
            lacking = self.edges[cargoes.index(None)]
            missing.append(missing_delay(lacking, self.edges, platform, self.source) + self._unread_remark())
        if missing:
            raise InputError(". Also, ".join(missing))
        return list(filter(None, cargoes))

    def _report_unread(self, platform: Platform, overrides: Overrides) -> None:
        """Say nothing of what the options replace, or of transfers on a single host."""
        if overrides.delay is not None or platform.host_count == 1:
            self.unread.report(moot=["edge", "link"])
            return
        self.unread.report(moot=["link"] if overrides.transfers_option else [])
        if self.spare_data and not platform.networked:
            caution(f"{self.spare_data} has a data size, but only its delay counts; to use the data, add --bandwidth B")

    def _unread_remark(self) -> str:
        remedy = "if one of them is a delay or a data size, rename it to 'delay' or 'data'"
        names = listed(self.unread_on_edges)
        return f". These numbers on edges are not read: {names}; {remedy}" if names else ""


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
