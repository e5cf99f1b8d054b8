"""Why a run took as long as it did: the scheduling, a chain of jobs, too few machines, or a resource."""

from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.audit.bottleneck import Bottleneck
from dagcert.certify.audit.usage import host_limits
from dagcert.decimals import at_least, at_most
from dagcert.errors import listed
from dagcert.reporting.spending import schedule_kind, split, steps_text, timed
from dagcert.reporting.wording import counted
from dagcert.results import Audit, Result

NO_STARTS = "it has no start times, so it is not checked"


class Answer(NamedTuple):
    """A phrase on each: the run's length, the bound, dagcert's schedule, what binds, the advice, the assumptions.

    `chain` is on the chain that ended last, and empty for a record without starts.
    """

    took: str
    least: str
    reached: str
    binds: str
    advice: str
    assumed: str
    chain: str

    @property
    def sentences(self) -> list[str]:
        """The same as prose: two on where the time went, and then the grounds."""
        return [
            f"The run took {self.took}.",
            f"The chain that ended last {self.chain}." if self.chain else "The record does not show what waited.",
            f"The run needs {self.least}. dagcert reaches {self.reached}.",
            f"What binds: {self.binds}.",
            f"Advice: {self.advice}.",
            f"Assumed: {self.assumed}.",
        ]


def unfinished_text(reason: str) -> str:
    """What is said first of a run that failed or was cut short."""
    return f"UNFINISHED run: {reason}; all that follows is only about the jobs that ran"


def proviso(audit: Audit | None) -> str:
    """What follows a gap that rests on edges which the record does not prove."""
    return ", if the assumed edges are real" if audit is not None and audit.premises else ""


def answer(audit: Audit) -> Answer | None:
    """None for a plan, and for a run that is invalid."""
    result, own, found = audit.result or audit.solver_result, audit.solver_makespan, audit.bottleneck
    took = audit.length
    if result is None or own is None or found is None or took is None:
        return None
    unit, bound = f" {audit.unit}" if audit.unit else "", result.lower_bound
    machines = counted(len(result.instance.machines), "machine")
    doubt = ", which is below the bound, so the machines or the times are not as stated" if took < bound else ""
    part = " for the jobs that ran" if own == bound and not audit.surely_complete else ""
    given = f", provided that {'; and that '.join(audit.premises)}" if audit.premises else ""
    return Answer(
        f"{timed(took, audit)}{doubt}{_split(audit)}",
        f"at least {at_least(bound, 10)}{unit}, in any {schedule_kind(audit)} of these jobs on {machines}{given}",
        f"{at_most(own, 10)}{unit}{gain(own, took, bound, gap_is_stated=bool(audit.valid))}{part}",
        _binds(found, result, unit) + _idle(audit.idle_machines if audit.complete else None),  # failed jobs had some
        _advice(audit, found, unit),
        "; ".join([_assumed(result), *(own for own in audit.assumptions if own not in audit.premises)]),
        steps_text(audit.last_chain, audit) if audit.last_chain else "",
    )


def _split(audit: Audit) -> str:
    if len(shares := split(audit)) == 1 and shares[0].kind == "least":
        return f", and no {schedule_kind(audit)} of these jobs is shorter"
    return " = " * bool(shares) + " + ".join(f"{timed(time, audit)} {label}" for _, time, label in shares)


def gain(own: Fraction, given: Fraction, bound: Fraction, gap_is_stated: bool = True) -> str:
    """What follows the makespan of dagcert's schedule. If that meets the bound, its gain only repeats the gap."""
    shorter = f" ({at_least(100 * (1 - own / given), 3)}% shorter)" if own < given else " (no shorter)"
    return shorter if own != bound else f"{'' if gap_is_stated else shorter}, the least possible"


def _binds(found: Bottleneck, result: Result, unit: str) -> str:
    names, bound = found.chain, result.lower_bound
    shown = names if len(names) <= 8 else (*names[:4], f"({len(names) - 7:,} more)", *names[-3:])
    chain = f"the chain {' -> '.join(shown)} takes {at_least(found.chain_time, 10)}{unit}"
    work = f"all the work, shared among the machines, takes at least {at_least(found.capacity_time, 10)}{unit}"
    times = {"the machines' capacity": found.capacity_time, "a chain of jobs": found.chain_time}
    use = ""
    for name, time, per_host in found.resources[:1]:
        times[f"the resource {name}"] = time
        supply = f"the {name} of all hosts" if per_host else f"all of {name}"
        use = f"the jobs that need {name} take at least {at_least(time, 10)}{unit}, even with {supply} always in use"
    if (binds := found.binds(bound)) == "resource":
        return f"the resource {found.binding_resource(bound)}: {use}; {chain}; {work}"
    use = use and f"; {use}"
    if binds == "both":
        return f"both a chain of jobs and the machines' capacity: {chain}, and {work}{use}"
    if binds == "chain":
        return f"a chain of jobs: {chain} on any number of such machines; {work}{use}"
    if binds == "capacity":
        return f"the machines' capacity: {work}; {chain}{use}"
    nearest = max(times, key=times.__getitem__)
    share = f"{nearest} gives {at_least(100 * times[nearest] / bound, 3)}% of the bound"
    reason = f"The bound is higher because {result.verdict.binding}"
    none = "no total" if result.instance.contested else "neither"  # the reason may still name a resource
    return f"{none} alone, though {share}: {chain}, and {work}{use}. {reason}"


def _idle(count: int | None) -> str:
    if not count:
        return ""
    return f". Throughout the run, {counted(count, 'machine')} {'is' if count == 1 else 'are'} idle"


def _advice(audit: Audit, found: Bottleneck, unit: str) -> str:
    """What more machines would do. The checker's bound and a schedule stand behind a yes, and the floor behind a no."""
    floor, instance = at_least(found.floor, 10), audit.instance
    shared = [own.name for own in found.resources if not own.per_host]
    if audit.more_machines_help is False:
        cure = "shorter chains" if found.floor == found.chain_time else f"more of {shared[0]}, or less use of it,"
        return f"more machines would not shorten the best schedule; only {cure} could get below {floor}{unit}"
    reached = min(time for time in (audit.unhindered_time, audit.shortest_makespan) if time is not None)
    time = at_most(reached, 10) if reached == found.floor else f"between {floor} and {at_most(reached, 10)}"
    limits = host_limits(instance)  # further cores alone would bring no memory, and lone ones no room for a wide job
    are_alike = len(instance.model_examples) == 1 and all(len(set(limit.capacities)) == 1 for limit in limits)
    like = "these" if are_alike else "each of these" if instance.times or limits else "the fastest"
    machines, same = "hosts" if limits else "machines", f", no more of {listed(shared)}" if shared else ""
    outlook = f"with enough {machines} like {like}{same} and no worse delays, it takes {time}{unit}"
    if audit.more_machines_help:
        return f"more {machines} would shorten the best schedule: {outlook}"
    return f"it is not proven whether more {machines} shorten the best schedule: {outlook}"


def _assumed(result: Result) -> str:
    instance = result.instance
    if instance.times:
        time = "a job takes its stated time on each machine, whenever it runs"
    elif len(set(instance.speeds)) > 1:
        time = "a job's time depends only on its machine's speed, whenever it runs"
    else:
        time = "a job takes as long wherever and whenever it runs"
    transfers = "as stated" if instance.transfer_range[1] else "0"
    waits = "it needs one core and waits only for its inputs"
    if instance.limits:
        waits = "it holds its stated cores and resources throughout, and waits only for those and for its inputs"
    return f"{time}; {waits}; delays are {transfers}"
