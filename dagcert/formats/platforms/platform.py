"""A platform by names, and the one place where it is validated and joins an instance."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from dagcert.errors import InputError
from dagcert.formats.platforms.stated_links import Ends, doubt_inner_links, doubt_stored_links, spelled_out
from dagcert.formats.text import limits
from dagcert.formats.text.json_syntax import suggestion
from dagcert.formats.text.names import read_name
from dagcert.formats.text.numbers import is_infinite, read_rate
from dagcert.solver.model import Instance, Times
from dagcert.solver.network import ZERO, Link


@dataclass
class Platform:
    """Collects machines, links, and the jobs' times on machines. A *label* is a machine's name or a kind.

    `networked` is true if transfers follow from the links, and `fault` says why a file's network gives none.
    `mentions` has the first place where a link or a time uses each label, and `places` that of each job's times.
    `certified` is true for the platform of a certificate.
    """

    speeds: dict[str, Fraction] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    hosts: dict[str, str] = field(default_factory=dict)
    links: dict[tuple[str, str], Link] = field(default_factory=dict)
    default_link: Link = Link()  # noqa: RUF009
    networked: bool = False
    fault: str | None = None
    times: dict[str, Times] = field(default_factory=dict)
    mentions: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    kind_places: dict[str, str] = field(default_factory=dict)
    link_places: dict[Ends, str] = field(default_factory=dict)
    certified: bool = False

    def add_machine(self, name: object, speed: object, place: str, kind: object = None, host: object = None) -> None:
        """Add a machine under a new name."""
        machine = read_name(name, f"{place}: the machine's name")
        if machine in self.speeds:
            raise InputError(f"{place}: the machine name {machine!r} is repeated; give each machine its own name")
        if len(self.speeds) == limits.MACHINES:
            raise InputError(f"{place}: more than the limit of {limits.MACHINES:,} machines; use fewer")
        self.speeds[machine] = read_rate(speed, f"{place}: the speed of {machine!r}")
        if kind is not None:
            self.kinds[machine] = read_name(kind, f"{place}: the kind of {machine!r}")
            self.kind_places.setdefault(self.kinds[machine], place)
        if host is not None:
            self.hosts[machine] = read_name(host, f"{place}: the host of {machine!r}")

    def add_link(self, sender: object, receiver: object, link: Link, place: str) -> None:
        """Add the link between two labels."""
        ends = read_name(sender, f"{place}: the link's sender"), read_name(receiver, f"{place}: the link's receiver")
        if ends in self.links:
            raise InputError(f"{place}: the link from {ends[0]!r} to {ends[1]!r} is listed twice; keep one")
        self.links[ends], self.link_places[ends] = link, place
        for label in ends:
            self.mentions.setdefault(label, place)

    def add_times(self, job: str, times: Times, place: str) -> None:
        """Set a job's times by label."""
        self.times[job], self.places[job] = times, place
        for label in filter(None, times):
            self.mentions.setdefault(label, place)

    @property
    def labels(self) -> dict[str, None]:
        """The machines' names, and then their kinds."""
        return dict.fromkeys([*self.speeds, *self.kinds.values()])

    @property
    def addresses(self) -> dict[str, None]:
        """What a table may name: the labels, and the hosts of machines that have no kind."""
        return self.with_hosts_as_kinds(set(self.hosts.values())).labels

    @property
    def host_count(self) -> int:
        """How many hosts there are. A machine that names none has its own."""
        return len(self.speeds) - len(self.hosts) + len(set(self.hosts.values()))

    @property
    def host_names(self) -> set[str]:
        """The hosts. A machine that names none stands for its own."""
        return {self.hosts.get(machine, machine) for machine in self.speeds}

    def of_machines(self, names: Iterable[str], place: str) -> "Platform":
        """The same with the machines that a table names, each of speed 1."""
        platform = replace(self, speeds={})
        for name in names:
            platform.add_machine(name, 1, place)
        return platform

    def uncovered(self, labels: Collection[str]) -> list[str]:
        """The machines that have none of the labels."""
        return [name for name in self.speeds if name not in labels and self.kinds.get(name) not in labels]

    def with_hosts_as_kinds(self, wanted: Collection[str]) -> "Platform":
        """A table may name a host. It then becomes the kind of those of its machines that have none."""
        named = {name: host for name, host in self.hosts.items() if host in wanted and host not in self.speeds}
        return replace(self, kinds=named | self.kinds)

    def check_labels(self, source: str) -> None:
        """Each label that is used means one thing."""
        for machine, kind in self.kinds.items():
            if kind in self.speeds and kind != machine:
                place = self.kind_places.get(kind, source)
                raise InputError(f"{place}: the kind {kind!r} of {machine!r} is also a machine's name; rename one")
        labels = self.labels
        for label, place in self.mentions.items():
            if label not in labels:
                unknown = f"unknown machine or kind {label!r}{suggestion(label, labels)}"
                raise InputError(f"{place}: {unknown}; add such a machine or correct the name")

    def under(self, graph: Instance, source: str) -> Instance:
        """The instance of a graph that has this platform's machines and speeds."""
        instance = replace(
            graph,
            kinds=tuple(map(self.kinds.get, self.speeds)) if self.kinds else (),
            hosts=tuple(map(self.hosts.get, self.speeds)) if self.hosts else (),
            times={job: times for job, name in enumerate(graph.jobs) if (times := self.times.get(name))},
            links=self.links,
            default_link=self.default_link,
        )
        if self.links and self.certified:
            doubt_stored_links(instance, self.link_places, source)
        elif self.links:
            stated, instance = instance, spelled_out(instance, self.link_places, source)
            doubt_inner_links(stated, self.link_places, source)
        self._check_times(instance)
        _check_bandwidths(instance, source)
        return instance

    def _check_times(self, instance: Instance) -> None:
        if not instance.times:
            return
        samples = instance.model_examples
        for job in instance.times:
            if all(instance.duration(job, machine) is None for machine in samples):
                name = instance.jobs[job]
                raise InputError(f"{self.places[name]}: the job {name!r} can run on no machine; give it a time on one")


def _check_bandwidths(instance: Instance, source: str) -> None:
    if not instance.data or instance.default_link.slowness is not None:
        return
    network, machines = instance.network, range(len(instance.machines))
    for (sender, _), links in sorted(network.between([[machine] for machine in machines], [machines]).items()):
        if any(link.slowness is None for link in links):
            receiver = next(j for j in machines if (link := network.link(sender, j)) and link.slowness is None)
            ends = f"{instance.machines[sender]!r} to {instance.machines[receiver]!r}"
            edge = " -> ".join(repr(instance.jobs[job]) for job in next(iter(instance.data)))
            remedy = "give that link a bandwidth, or add --bandwidth B"
            raise InputError(f"{source}: the edge {edge} has data, but there is no bandwidth from {ends}; {remedy}")


def read_slowness(bandwidth: object, what: str) -> Fraction:
    """One over a bandwidth, which may be infinite."""
    return ZERO if is_infinite(bandwidth) else 1 / read_rate(bandwidth, what)
