"""What the options do to a platform that a file states."""

from collections.abc import Collection
from dataclasses import replace

from dagcert.errors import InputError, caution, listed
from dagcert.formats.options import Overrides
from dagcert.formats.platforms.platform import Platform
from dagcert.formats.platforms.times_table import StatedTimes
from dagcert.solver.model import ELSEWHERE, Instance
from dagcert.solver.network import Link


def with_machines(own: Platform, overrides: Overrides, source: str) -> Platform:
    """The machines of the options. One that the file knows by name keeps its kind, its host, its links and times."""
    if overrides.speeds is None:
        if own.speeds:
            own.check_labels(source)
        return own
    speeds, option = dict(overrides.speeds), overrides.machines_option
    kinds = {name: kind for name, kind in own.kinds.items() if name in speeds}
    hosts = dict(overrides.hosts or {name: host for name, host in own.hosts.items() if name in speeds})
    new = replace(own, speeds=speeds, kinds=kinds, hosts=hosts).with_hosts_as_kinds({*own.labels, *own.mentions})
    if not own.speeds:
        return new
    own.check_labels(source)
    replace(new, mentions={}).check_labels(source)
    labels, strangers = new.labels, new.uncovered(own.labels)
    new.links = {ends: link for ends, link in own.links.items() if all(end in labels for end in ends)}
    new.times = {
        job: {label: time for label, time in times.items() if label in labels or label == ELSEWHERE}
        for job, times in own.times.items()
    }
    if own.links and (strangers or new.host_count == 1):
        fault = f"its links are between its own machines, which {option} replaces"
        new = replace(new, links={}, default_link=Link(), networked=False, fault=fault)
    if own.hosts and (strangers or overrides.hosts):
        caution(f"{source}: {option} replaces the file's own hosts")
    if strangers and own.times and overrides.times is None:
        timed = f"the file has times or constraints for {listed(own.mentions)}, and none for {listed(strangers)}"
        if len(strangers) == len(speeds) and any(ELSEWHERE in times for times in own.times.values()):
            example = f"{next(iter(own.labels))}=1"
            raise InputError(f"{source}: {timed}; leave {option} out, or use the file's names, as in {example!r}")
        caution(f"{source}: {timed}; there a job takes its size over the speed, and one without a size may not run")
    return new


def with_times(own: Platform, stated: StatedTimes, unsized: Collection[str]) -> Platform:
    """A table's times in place of the file's. One duration keeps a job from the machines that it was barred from."""
    new = own if own.speeds else own.of_machines(stated.labels, stated.source)
    new = replace(new.with_hosts_as_kinds(stated.labels), times=dict(own.times), places=own.places | stated.places)
    if stated.labels and (absent := new.uncovered(stated.labels)):
        remedy = "there a job takes the time that the graph gives, and may not run if it gives none"
        caution(f"{stated.source}: has no column for {listed(absent)}; {remedy}")
    if any(time is not None for job in stated.places for time in own.times.get(job, {}).values()):
        caution(f"{stated.source}: replaces the graph's own times on machines")
    for job in stated.durations:
        new.times[job] = {label: None for label, time in own.times.get(job, {}).items() if label and time is None}
    for job, times in stated.times.items():
        kept = {label: time for label, time in own.times.get(job, {}).items() if new.kinds.get(label) not in times}
        new.times[job] = {**kept, **times, **({ELSEWHERE: None} if job in unsized else {})}
    return new


def with_transfers(own: Platform, overrides: Overrides, source: str) -> Platform:
    """The links that --delay, --bandwidth and --latency leave or make. Those of --links are added afterward."""
    if (option := overrides.transfers_option) is not None:
        if own.links or own.default_link.latency:
            caution(f"{source}: {option} replaces the file's own links")
        link = Link(overrides.latency, overrides.bandwidth and 1 / overrides.bandwidth)
        return replace(own, links={}, default_link=link, networked=overrides.delay is None, fault=None)
    if overrides.latency is None:
        return own
    if not own.networked:
        raise InputError(f"{source}: --latency adds to data size / bandwidth; add --bandwidth, or use --delay")
    if any(link.latency for link in (own.default_link, *own.links.values())):
        caution(f"{source}: --latency replaces the file's own latencies")
    links = {ends: link._replace(latency=None) for ends, link in own.links.items()}
    return replace(own, links=links, default_link=own.default_link._replace(latency=overrides.latency))


def doubt_idle_options(instance: Instance, overrides: Overrides, source: str) -> None:
    """Warn of a bandwidth that no data uses, and of speeds that no job's time depends on."""
    option = overrides.transfers_option
    if option in ("--bandwidth", "--links") and instance.edges and not instance.data and instance.network.hosts > 1:
        effect = f"so with {option} a transfer takes only the latency, whatever the bandwidth"
        caution(f"{source}: no edge has any data, {effect}; give the edges data sizes, or use --delay")
    if overrides.speeds and len(instance.times) == len(instance.jobs):
        examples = [machine for machine in instance.model_examples if instance.speeds[machine] != 1]
        idle = {instance.models[machine] for machine in examples if _has_all_times(instance, machine)}
        if names := [name for name, model in zip(instance.machines, instance.models, strict=True) if model in idle]:
            speeds = f"the speeds of {listed(names)} have no effect, since each job has its own time there"
            caution(f"{source}: {speeds}; leave them at 1, and scale the times if that is meant")


def _has_all_times(instance: Instance, machine: int) -> bool:
    labels = {instance.machines[machine], instance.kind(machine), ELSEWHERE}
    return not any(map(labels.isdisjoint, instance.times.values()))


def replaced_parts(own: Platform, overrides: Overrides) -> dict[str, str]:
    """The option that changes the file's machines, and the one that changes its links."""
    parts = {}
    if own.speeds and overrides.speeds and (overrides.speeds, overrides.hosts or own.hosts) != (own.speeds, own.hosts):
        parts["machines"] = overrides.machines_option
    option, (latency, slowness) = overrides.transfers_option, own.default_link
    same_latency = (overrides.latency or 0) == (latency or 0)
    if option is None:
        if overrides.latency is not None and (not same_latency or any(link.latency for link in own.links.values())):
            parts["latencies"] = "--latency"
    elif own.links or own.default_link != Link():
        same_bandwidth = option == "--bandwidth" and overrides.bandwidth and slowness == 1 / overrides.bandwidth
        if own.links or not (same_bandwidth and same_latency):
            parts["links"] = option
    return parts
