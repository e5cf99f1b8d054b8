"""The machines of a chart: in which order they stand, under which host, and what is said of each."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.reporting.wording import about, counted, whole
from dagcert.solver.model import ELSEWHERE, Instance

MOST_MACHINES = 40  # with more, the idle machines of a host get no rows


class Row(NamedTuple):
    """A machine, with its index unless the instance lacks it. It has several lanes if its copies overlap.

    It has a speed only if some job's time there follows from that.
    """

    name: str
    machine: int | None = None
    speed: Fraction | None = None
    kind: str | None = None
    host: str | None = None
    lanes: int = 1

    @property
    def traits(self) -> str:
        """What stands beside the name."""
        if self.machine is None:
            return "no such machine"
        speed = None if self.speed is None else f"speed {about(self.speed, 4)}"
        return ", ".join(filter(None, (self.kind, speed)))


class Group(NamedTuple):
    """The rows of a host, or without `host` those of all other machines."""

    host: str | None
    note: str
    rows: range


def takes_size_over_speed(instance: Instance, job: int, machine: int) -> bool:
    """Whether a job's own times say nothing about a machine."""
    keys = instance.machines[machine], instance.kind(machine), ELSEWHERE
    return job not in instance.times or not any(key in instance.times[job] for key in keys)


def make_rows(instance: Instance, used: Sequence[str]) -> list[Row]:
    """The machines host by host, then those that name no host, then any of the `used` names that are unknown."""
    sized = [job for job in range(len(instance.jobs)) if ELSEWHERE not in instance.times.get(job, ())]
    examples = {model: machine for machine, model in enumerate(instance.models)}
    paced = {model for model, i in examples.items() if any(takes_size_over_speed(instance, job, i) for job in sized)}
    hosts = instance.hosts or (None,) * len(instance.machines)
    known = [
        Row(name, i, instance.speeds[i] if instance.models[i] in paced else None, instance.kind(i), hosts[i])
        for i, name in enumerate(instance.machines)
    ]
    places = {host: place for place, host in enumerate(dict.fromkeys(filter(None, hosts)))}
    known.sort(key=lambda row: places[row.host] if row.host else len(places))
    busy, names = set(used), set(instance.machines)
    shown = [row for row in known if row.name in busy or not row.host or len(known) <= MOST_MACHINES]
    return shown + [Row(name) for name in dict.fromkeys(used) if name not in names]


def make_groups(instance: Instance, rows: Sequence[Row]) -> list[Group]:
    """A group for each host, even if it has no rows, and one for any further rows."""
    shown, groups, first = Counter(row.host for row in rows), [], 0
    for host, count in Counter(filter(None, instance.hosts)).items():
        idle = f", {whole(count - shown[host])} idle and not shown" if shown[host] < count else ""
        groups.append(Group(host, counted(count, "machine") + idle, range(first, first + shown[host])))
        first += shown[host]
    if shown[None]:
        groups.append(Group(None, "no shared host" if groups else "", range(first, len(rows))))
    return groups
