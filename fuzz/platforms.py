"""Draws the features of a platform onto a plain instance: links, hosts, times per machine and resources."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from dagcert.fuzz.definitions import hosts_of, is_sound, supplies, usable
from dagcert.fuzz.space import Space, values
from dagcert.solver.model import ELSEWHERE, Instance
from dagcert.solver.network import Link
from dagcert.solver.resources import Resource

# Bandwidths are given by their inverses, so 0 is an infinite one. Data over any decimal here is a short decimal.
SLOWNESSES = ("1 2 4", "1 0.5 0.25 5", "1 0.1 10", "1 0 2", "1 1/3 3/7 0.4", "1 0.001 1000")
LATENCIES = ("0", "0 1 2", "0 0.5 5", "0 0.1 1/3 30")
DATA = ("1", "1 0 2 3", "1 2 5 9", "1 0.5 2.5 7/3", "1 0 0.001 1000")
TIMES = ("1 2 3", "1 0 2 5", "1 2 3 4 5 6 7 8 9", "1 2 40", "1 0.1 2.5 1/3 7/3", "1 0 0.001 1000")
AMOUNTS = ("1", "1 2 3", "2 3 4 5 6 7", "1 0 2 5", "1 0.1 0.2 0.5 2.5 1/3", "1 0 0.001 1000")
CORES = ("1 2", "1 2 3 4", "1 0 0.5 1.5 2 4/3")
RESOURCES = (("memory",), ("licence",), (), ("memory", "licence"), ("memory", "licence", "disk"))  # a licence is shared

_mostly = st.sampled_from((True, True, False))


def _labels(draw: st.DrawFn, instance: Instance, *choices: tuple[str | None, ...]) -> tuple[str | None, ...]:
    label = st.sampled_from(draw(st.sampled_from(choices)))
    return tuple(draw(label) for _ in instance.machines)


def _kinds(instance: Instance) -> list[str]:
    return sorted(set(filter(None, instance.kinds)))


def _with_hosts(draw: st.DrawFn, instance: Instance, _: Space) -> Instance:
    """The first machine has company, and the last is elsewhere if there are three: else the case would be plain."""
    hosts = list(_labels(draw, instance, ("h0", "h1"), ("h0", None), ("h0", "h1", "h2", None)))
    if len(hosts) > 2 and draw(_mostly):
        hosts[0] = hosts[draw(st.integers(1, len(hosts) - 2))] = "h0"
        hosts[-1] = None if hosts[-1] == "h0" else hosts[-1]
    return replace(instance, hosts=tuple(hosts))


def _with_links(draw: st.DrawFn, instance: Instance, space: Space) -> Instance:
    """Links by name and by kind, in one direction or both. Each may leave its bandwidth or latency to the default."""
    slowness, latency, amount = (
        values(draw(st.sampled_from(palettes)), space.exact) for palettes in (SLOWNESSES, LATENCIES, DATA)
    )
    link = st.builds(Link, latency | st.none(), st.one_of(slowness, st.none()))
    names = [(sender, receiver) for sender, receiver in product(instance.machines, repeat=2) if sender != receiver]
    kinds = list(product(_kinds(instance), _kinds(instance)))
    pairs = draw(st.sampled_from((names, names + kinds, kinds or names)))
    if len(pairs) > 30:  # Hypothesis limits the choices of one example
        pairs = draw(st.lists(st.sampled_from(pairs), min_size=5, max_size=30, unique=True))
    links = {ends: draw(link) for ends in pairs if draw(_mostly)}
    data = {edge[:2]: draw(amount) for edge in instance.edges} if draw(st.integers(0, 5)) < 5 else {}
    if draw(st.booleans()):
        instance = replace(instance, edges=tuple(edge._replace(delay=Fraction(0)) for edge in instance.edges))
    linked = replace(instance, links=links, data=data, default_link=draw(link))
    return linked if is_sound(linked) else replace(linked, default_link=Link(draw(latency), draw(slowness)))


def _with_times(draw: st.DrawFn, instance: Instance, space: Space) -> Instance:
    """Entries by kind and by name, of which some are null, for jobs with and without a size."""
    time = values(draw(st.sampled_from(TIMES)), space.exact, space.positive_sizes)
    entry = st.one_of(time, st.none()) if draw(st.booleans()) else time
    keys = [*_kinds(instance), *instance.machines]
    sizes, times = list(instance.sizes), {}
    for job in range(len(sizes)):
        if not draw(_mostly):
            continue
        stated = keys if len(keys) <= 8 else draw(st.lists(st.sampled_from(keys), max_size=8, unique=True))
        own = {key: draw(entry) for key in stated if draw(_mostly)}
        if not draw(_mostly):
            sizes[job], own[ELSEWHERE] = Fraction(0), None
        if not usable(replace(instance, times={job: own}), job):
            own[draw(st.sampled_from(instance.machines))] = draw(time)
        times[job] = own
    return replace(instance, sizes=tuple(sizes), times=times)


def _resource(draw: st.DrawFn, instance: Instance, per_host: bool, amount: st.SearchStrategy[Fraction]) -> Resource:
    """Each capacity is the sum of a few needs, so that some jobs fill it exactly."""
    capacity = st.lists(amount, min_size=1, max_size=3).map(lambda needs: sum(needs, Fraction(0)))
    hosts = sorted(host for host, _ in hosts_of(instance)) if per_host and draw(st.booleans()) else []
    exceptions = tuple((host, draw(capacity | st.just(Fraction(0)))) for host in hosts[:8] if draw(st.booleans()))
    return Resource(draw(capacity), per_host, exceptions)


def _cut_to_fit(instance: Instance, job: int, machine: int) -> Instance:
    """The instance in which a job needs no more than there is on a machine."""
    there = {supply.name: supply.capacity for supply in supplies(instance) if machine in supply.machines}
    needs = {name: min(need, there[name]) for name, need in instance.needs[job].items()}
    cores = {job: min(instance.cores[job], there["cores"])} if job in instance.cores else {}
    return replace(instance, needs={**instance.needs, job: needs}, cores={**instance.cores, **cores})


def _with_resources(draw: st.DrawFn, instance: Instance, space: Space) -> Instance:
    """Resources and cores, and hosts for them to matter on. A job may fit just some, or none if it takes no time."""
    unlimited, jobs = instance, range(len(instance.jobs))
    if not instance.hosts:
        instance = replace(instance, hosts=_labels(draw, instance, ("h0",), ("h0", "h1"), ("h0", None), (None,)))
    if not draw(_mostly):
        instance = replace(instance, edges=tuple(edge._replace(delay=Fraction(0)) for edge in instance.edges))
    amount, count = (values(draw(st.sampled_from(palettes)), space.exact) for palettes in (AMOUNTS, CORES))
    resources = {
        name: _resource(draw, instance, name != "licence", amount) for name in draw(st.sampled_from(RESOURCES))
    }
    needs = {job: {name: draw(amount) for name in resources if draw(_mostly)} for job in jobs}
    cores = {job: draw(count) for job in jobs} if not resources or draw(st.booleans()) else {}
    instance = replace(instance, resources=resources, needs=needs, cores=cores)
    for job in jobs:
        if not usable(instance, job):
            instance = _cut_to_fit(instance, job, draw(st.sampled_from(usable(unlimited, job))))
    return instance


_DRAWERS = {"hosts": _with_hosts, "links": _with_links, "times": _with_times, "resources": _with_resources}


def on_platform(draw: st.DrawFn, instance: Instance, space: Space) -> Instance:
    """The instance with some of the space's features, in the form in which it would be loaded from a file."""
    allowed = [feature for feature in _DRAWERS if feature in space.platform]
    chosen = [feature for feature in allowed if draw(_mostly)] or allowed
    if ("links" in chosen or "times" in chosen) and draw(_mostly):
        instance = replace(instance, kinds=_labels(draw, instance, ("cpu", "gpu"), ("cpu", "gpu", "dsp", None)))
    for feature in chosen:
        instance = _DRAWERS[feature](draw, instance, space)
    return found if space.holds(found := space.settled(instance)) else space.settled(replace(instance, data={}))
