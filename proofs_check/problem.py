"""The instance, read afresh from the certificate. Jobs and machines are indices into its lists."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .clock import in_common_units
from .document import Node
from .graph import Graph
from .machines import Machines, numbered
from .meter import charge, charge_sums, fraction
from .network import Link, Network
from .numerals import exact
from .resources import Needs

MAX_JOBS = 100_000
KEYS = {1: "edges delay", 2: "edges delay links bandwidth latency", 3: "edges delay links bandwidth latency resources"}
JOB_KEYS = {1: ("name size", ""), 2: ("name", "size times"), 3: ("name", "size times cores needs")}


class Cargo(NamedTuple):
    """What an edge carries between hosts."""

    delay: Fraction
    data: Fraction

    def over(self, link: Link) -> Fraction:
        """The transfer: delay + latency + data / bandwidth."""
        return self.delay + link.latency + self.data * link.slowness if link.latency or self.data else self.delay


class Problem:
    """Jobs with their times, machines with their links, and an acyclic graph with a cargo on each edge.

    `times` has the stated times of the jobs that have any, and `sizeless` those jobs that run nowhere else.
    `limits` has the resources and the cores.
    """

    def __init__(self, node: Node) -> None:
        self.version = node.expect_format("instance")
        fields = node.fields("format machines jobs", KEYS[self.version])
        self.platform = Machines(fields["machines"], self.version)
        self.machines, self.machine_index, self.speeds = self.platform.names, self.platform.index, self.platform.speeds
        self.job_index: dict[str, int] = {}
        self.sizes: list[Fraction] = []
        self.times: dict[int, dict[str, Fraction | None]] = {}
        self.sizeless: set[int] = set()
        needs = Needs(fields.get("resources"), self.platform)
        for job, item in enumerate(fields["jobs"].items()):
            needs.read_job(job, self._read_job(job, item))
        self.jobs, self.limits = list(self.job_index), needs.limits()
        self.work, self.work_scale = in_common_units(self.sizes)
        self.all_work = sum(self.work)
        self.cargoes: list[Cargo] = []
        self.graph = Graph(len(self.jobs), self._read_edges(fields))
        if len(self.graph.order) < len(self.jobs):
            node.reject("the edges form a cycle", "instance")
        self.network = Network(fields, self.platform, any(cargo.data for cargo in self.cargoes))
        examples = self.one_per_model(range(len(self.machines))) if self.times else []
        for job in self.times:
            if all(self.duration(job, machine) is None for machine in examples):
                node.reject(f"{self.jobs[job]} may run on no machine", "instance")

    def _read_job(self, job: int, item: Node) -> dict[str, Node]:
        entry = item.fields(*JOB_KEYS[self.version])
        if (name := entry["name"].text()) in self.job_index:
            item.reject(f"the name {name!r} is repeated", "instance")
        if job == MAX_JOBS:
            item.reject(f"more than {MAX_JOBS:,} jobs", "limit")
        self.job_index[name] = job
        self.sizes.append(entry["size"].at_least(0, "instance") if "size" in entry else fraction(0))
        times = {
            self.platform.label(label, time): None if time.value is None else time.at_least(0, "instance")
            for label, time in (entry["times"].members() if "times" in entry else {}).items()
        }
        if "size" not in entry:
            self.sizeless.add(job)
        if times or "size" not in entry:
            self.times[job] = times
        return entry

    def _read_edges(self, fields: dict[str, Node]) -> dict[tuple[int, int], int]:
        default = fields["delay"].at_least(0, "instance") if "delay" in fields else None
        edges: dict[tuple[int, int], int] = {}
        spellings: dict[tuple[str, ...], int] = {}
        for item in fields["edges"].items(empty=True) if "edges" in fields else []:
            edge = item.fields("from to", "delay" if self.version == 1 else "delay data")
            ends = edge["from"].name(self.job_index), edge["to"].name(self.job_index)
            if self.version == 1 and default is None and "delay" not in edge:
                item.reject("the edge has no delay", "instance")
            if ends in edges:
                item.reject("the edge is repeated", "instance")
            spelling = tuple([edge[key].spelling() if key in edge else "" for key in Cargo._fields])
            edges[ends] = spellings.setdefault(spelling, len(spellings))
            if len(spellings) > len(self.cargoes):
                delay = edge["delay"].at_least(0, "instance") if "delay" in edge else default or fraction(0)
                self.cargoes.append(
                    Cargo(delay, edge["data"].at_least(0, "instance") if "data" in edge else fraction(0))
                )
        return edges

    def duration(self, job: int, machine: int) -> Fraction | None:
        """A job's time for the machine's name, else for its kind, else size / speed. None if it may not run there."""
        if job in self.times:
            charge(10)
            for label in (self.machines[machine], self.platform.kinds[machine]):
                if label in self.times[job]:
                    return self.times[job][label]
            if job in self.sizeless:
                return None
        return self.sizes[job] / self.speeds[machine]

    @cached_property
    def models(self) -> list[int]:
        """A number for each machine's model. Each job takes the same time on all machines of one model."""
        labels = self.platform.seen_through({label for times in self.times.values() for label in times})
        return numbered((exact(speed), *own) for speed, own in zip(self.speeds, labels, strict=True))

    def one_per_model(self, machines: Iterable[int]) -> list[int]:
        """One of these machines for each model among them."""
        return list({self.models[machine]: machine for machine in machines}.values())

    @cached_property
    def transfer_range(self) -> tuple[Fraction, Fraction]:
        """The least and the largest transfer of any edge between two machines; both 0 without edges."""
        links = (self.network.links[link] for link in self.network.used)
        rising = sorted(links, key=lambda link: (link.slowness, link.latency))
        fastest, slowest = rising[:1], rising[-1:]  # only a link that no other beats in both respects can decide
        for link, other in zip(rising, reversed(rising), strict=True):
            fastest += [link] * (link.latency < fastest[-1].latency)
            slowest += [other] * (other.latency > slowest[-1].latency)
        least = min((cargo.over(link) for cargo in self.cargoes for link in fastest), default=fraction(0))
        largest = max((cargo.over(link) for cargo in self.cargoes for link in slowest), default=fraction(0))
        return fraction(0) if self.network.shares_hosts else least, largest

    @property
    def has_free_transfers(self) -> bool:
        """Whether no result takes any time between two machines."""
        return len(self.platform.host_names) == 1 or not self.transfer_range[1]

    def expect_sizes(self, node: Node) -> None:
        """Reject evidence from the paper, unless every time is size / speed and jobs hold nothing but a machine."""
        if self.limits:
            node.reject("this needs an instance without resources and cores", "resources")
        if self.times:
            node.reject("this needs an instance whose times are all size / speed", "own-times")

    def work_of(self, jobs: Sequence[int]) -> int:
        """The total size of some jobs, times `work_scale`."""
        charge_sums(len(jobs), self.all_work)
        return sum(map(self.work.__getitem__, jobs))

    def size_of(self, jobs: Sequence[int]) -> Fraction:
        """The total size of some jobs."""
        return fraction(self.work_of(jobs), self.work_scale)

    def names(self, jobs: Iterable[int]) -> tuple[str, ...]:
        """The names of some jobs."""
        return tuple(self.jobs[job] for job in jobs)
