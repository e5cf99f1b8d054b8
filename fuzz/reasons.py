"""Whether the figures in the sentence on what binds a bound are true: of its schedule, and of all schedules."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

from dagcert.certify.documents import Document, parse_number, stated_instance
from dagcert.fuzz.definitions import reached, run_time, usable
from dagcert.fuzz.optimum import is_tiny
from dagcert.fuzz.truth import true_head, true_optimum
from dagcert.solver.derived import with_jobs
from dagcert.solver.model import ELSEWHERE, Instance
from proofs_check import Verdict

_TIMELINE = re.compile(
    r"(?P<who>.*) cannot start before (?P<start>\S+?)"
    r"(?: and needs? (?P<span>\S+) more(?:, then others need (?P<rest>\S+))?|, .* last until (?P<end>\S+) or later)",
    re.DOTALL,
)
_STRETCH = re.compile(
    r"(?P<rest>.*); between (?P<fork>.*) and (?P<join>.*), (?P<count>\d+) jobs need (?P<length>\S+?)"
    r"(?:, of which (?P<travel>\S+) is travel)?",
    re.DOTALL,
)
_CAPACITIES = re.compile(
    r"(?P<rest>.*); (?P<verb>what binds is|the proof counts) the capacity of (?P<names>.*)", re.DOTALL
)
_WITHOUT_TIMES = re.compile(
    r"no job starts before 0|in less time, .*|the linear program's value .*|every way to place and order the jobs .*",
    re.DOTALL,
)


def _ended(instance: Instance, job: int) -> Instance:
    """The instance in which a job takes no time, wherever it may run."""
    times = {instance.machines[machine]: Fraction(0) for machine in usable(instance, job)}
    return replace(instance, times={**instance.times, job: {**times, ELSEWHERE: None}})


def _limited_by(instance: Instance, names: Collection[str]) -> Instance:
    """The instance with just these capacities. Each job still keeps off the machines where it would not fit."""
    times = {
        job: {instance.machines[machine]: run_time(instance, job, machine) for machine in usable(instance, job)}
        | {ELSEWHERE: None}
        for job in range(len(instance.jobs))
    }
    resources = {name: own for name, own in instance.resources.items() if name in names}
    needs = {job: {name: own[name] for name in own if name in names} for job, own in instance.needs.items()}
    return replace(
        instance, times=times, resources=resources, needs=needs, cores=instance.cores if "cores" in names else {}
    )


def _in_the_schedule(instance: Instance, certificate: Document, jobs: list[int]) -> dict[str, Fraction]:
    """What the certificate's own schedule needs for each figure."""
    starts: dict[int, list[Fraction]] = {job: [] for job in jobs}
    ends: dict[int, list[Fraction]] = {job: [] for job in jobs}
    for copy in certificate["schedule"]["copies"]:
        if (job := instance.jobs.index(copy["job"])) in starts:
            starts[job].append(start := parse_number(copy["start"]))
            ends[job].append(start + (run_time(instance, job, instance.machines.index(copy["machine"])) or 0))
    first, done = min(map(min, starts.values())), max(map(min, ends.values()))
    makespan = parse_number(certificate["makespan"])
    return {"start": first, "span": done - first, "done": done, "rest": makespan - done, "end": makespan}


def _at_best(instance: Instance, duplication: bool, jobs: list[int]) -> dict[str, Fraction]:
    """The least that any schedule needs for each figure, by exhaustive search."""
    before, after = reached(jobs, instance.predecessors), reached(jobs, instance.successors)

    def least(whole: Instance, part: Collection[int]) -> Fraction:
        return true_optimum(with_jobs(whole, sorted(part)), duplication)

    heads = (true_head(instance, job, machine, duplication) for job in jobs for machine in usable(instance, job))
    return {
        "start": min(heads),
        "span": least(replace(instance, edges=(), data={}), set(jobs)),
        "done": least(instance, before),
        "rest": min(least(_ended(instance, job), reached([job], instance.successors)) for job in jobs),
        "end": least(instance, before | after),
    }


def _false_stretch(certificate: Document, sentence: re.Match[str]) -> Iterator[str]:
    instance = stated_instance(certificate["instance"])
    fork, join = (instance.jobs.index(sentence[key]) for key in ("fork", "join"))
    stretch = reached([fork], instance.successors) & reached([join], instance.predecessors)
    if int(sentence["count"]) != len(stretch) - 2:
        yield f"{sentence[0]!r} miscounts the jobs between the two"
    before, after = (_in_the_schedule(instance, certificate, [job]) for job in (fork, join))
    truths = [after["start"] - before["done"]]
    if is_tiny(part := with_jobs(_ended(_ended(instance, fork), join), sorted(stretch))):
        truths.append(true_optimum(part, certificate["duplication"]))
    if not parse_number(sentence["travel"] or 0) <= parse_number(sentence["length"]) <= min(truths):
        yield f"{sentence[0]!r} puts the two too far apart: {min(truths)} will do"


def _false_capacities(certificate: Document, verdict: Verdict, remark: re.Match[str] | None) -> Iterator[str]:
    """A bound holds with just the capacities that its proof counts. One that binds makes its jobs take that long."""
    instance, duplication = stated_instance(certificate["instance"]), certificate["duplication"]
    names = remark["names"].split(" and of ") if remark else []
    if not set(names) <= {*instance.resources, "cores"}:
        yield f"{verdict.binding!r} names a resource that there is not"
    if instance.version < 3 or not is_tiny(instance):
        return
    relaxed = _limited_by(instance, names)
    if not remark or remark["verb"] == "the proof counts":
        if parse_number(certificate["lower_bound"]) > (best := true_optimum(relaxed, duplication)):
            yield f"{verdict.binding!r} leaves out a resource: without the others, {best} will do"
    elif (sentence := _TIMELINE.fullmatch(remark["rest"].partition("; between ")[0])) and sentence["span"]:
        jobs = sorted(map(instance.jobs.index, verdict.binding_jobs))
        best = true_optimum(with_jobs(replace(relaxed, edges=(), data={}), jobs), duplication)
        if parse_number(sentence["span"]) > best:
            yield f"{verdict.binding!r} blames the wrong resource: with that alone, {best} will do"


def false_figures(certificate: Document, verdict: Verdict) -> Iterator[str]:
    """The figures in the reason of an accepted certificate that some schedule beats."""
    remark = _CAPACITIES.fullmatch(verdict.binding)
    yield from _false_capacities(certificate, verdict, remark)
    reason = remark["rest"] if remark else verdict.binding
    if stretch := _STRETCH.fullmatch(reason):
        yield from _false_stretch(certificate, stretch)
        reason = stretch["rest"]
    if not (sentence := _TIMELINE.fullmatch(reason)):
        if not _WITHOUT_TIMES.fullmatch(reason):
            yield f"no oracle knows the sentence {verdict.binding!r}"
        return
    instance = stated_instance(certificate["instance"])
    names = [sentence["who"]] if sentence["who"] in verdict.binding_jobs else verdict.binding_jobs
    jobs = [instance.jobs.index(name) for name in names]
    stated = {key: parse_number(text) for key, text in sentence.groupdict().items() if text and key != "who"}
    stated |= {"done": stated["start"] + stated["span"]} if "span" in stated else {}
    truths = [_in_the_schedule(instance, certificate, jobs)]
    truths += [_at_best(instance, certificate["duplication"], jobs)] if is_tiny(instance) else []
    for key, figure in stated.items():
        if not 0 <= figure <= (least := min(truth[key] for truth in truths)):
            yield f"{verdict.binding!r} puts its {key} at {figure}, but {least} will do"
