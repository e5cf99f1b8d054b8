"""Why a run took as long as it did: the scheduling, a chain of jobs, or too few machines. The summary says it too."""

from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.audit.bottleneck import Bottleneck
from dagcert.decimals import at_least, at_most
from dagcert.reporting.wording import counted
from dagcert.results import Audit, Result

NO_STARTS = "it has no start times, so it is not checked"


class Answer(NamedTuple):
    """A phrase on each: the run's length, the bound, dagcert's schedule, what binds, the advice, the assumptions."""

    took: str
    least: str
    reached: str
    binds: str
    advice: str
    assumed: str

    @property
    def sentences(self) -> list[str]:
        """The same as prose."""
        figures = f"The run took {self.took}. It needs {self.least}. dagcert reaches {self.reached}."
        return [figures, f"What binds: {self.binds}.", f"Advice: {self.advice}.", f"Assumed: {self.assumed}."]


def answer(audit: Audit) -> Answer | None:
    """None for a plan, and for a run that is invalid."""
    result, own, found = audit.result or audit.solver_result, audit.solver_makespan, audit.bottleneck
    took = audit.makespan if audit.recorded_makespan is None else audit.recorded_makespan
    if result is None or own is None or found is None or took is None:
        return None
    unit, bound = f" {audit.unit}" if audit.unit else "", result.lower_bound
    machines = counted(len(result.instance.machines), "machine")
    kind = "schedule" if result.verdict.duplication else "schedule without duplication"
    doubt = ", which is below the bound, so the machines or the times are not as stated" if took < bound else ""
    return Answer(
        f"{at_most(took, 10)}{unit}{doubt}",
        f"at least {at_least(bound, 10)}{unit}, in any {kind} of these jobs on {machines}",
        f"{at_most(own, 10)}{unit}{gain(own, took, bound, gap_is_stated=bool(audit.valid))}",
        _binds(found, result, unit) + _idle(audit.idle_machines),
        _advice(audit, found, unit),
        _assumed(result),
    )


def gain(own: Fraction, given: Fraction, bound: Fraction, gap_is_stated: bool = True) -> str:
    """What follows the makespan of dagcert's schedule. If that meets the bound, its gain only repeats the gap."""
    shorter = f" ({at_least(100 * (1 - own / given), 3)}% shorter)" if own < given else " (no shorter)"
    return shorter if own != bound else f"{'' if gap_is_stated else shorter}, the least possible"


def _binds(found: Bottleneck, result: Result, unit: str) -> str:
    names, bound = found.chain, result.lower_bound
    shown = names if len(names) <= 8 else (*names[:4], f"({len(names) - 7:,} more)", *names[-3:])
    chain = f"the chain {' -> '.join(shown)} takes {at_least(found.chain_time, 10)}{unit}"
    work = f"all the work, shared among the machines, takes at least {at_least(found.capacity_time, 10)}{unit}"
    if (binds := found.binds(bound)) == "both":
        return f"both a chain of jobs and the machines' capacity: {chain}, and {work}"
    if binds == "chain":
        return f"a chain of jobs: {chain} on any number of such machines; {work}"
    if binds == "capacity":
        return f"the machines' capacity: {work}; {chain}"
    share = at_least(100 * max(found.chain_time, found.capacity_time) / bound, 3)
    nearer = "a chain of jobs" if found.chain_time > found.capacity_time else "the machines' capacity"
    reason = f"The bound is higher because {result.verdict.binding}"
    return f"neither alone, though {nearer} gives {share}% of the bound: {chain}, and {work}. {reason}"


def _idle(count: int | None) -> str:
    if not count:
        return ""
    return f". Throughout the run, {counted(count, 'machine')} {'is' if count == 1 else 'are'} idle"


def _advice(audit: Audit, found: Bottleneck, unit: str) -> str:
    """What more machines would do. The checker's bound and a schedule stand behind a yes, and the chain behind a no."""
    floor, instance = at_least(found.chain_time, 10), audit.instance
    if audit.more_machines_help is False:
        return f"more machines would not shorten the best schedule; only shorter chains could get below {floor}{unit}"
    reached = min(time for time in (audit.unhindered_time, audit.shortest_makespan) if time is not None)
    time = at_most(reached, 10) if reached == found.chain_time else f"between {floor} and {at_most(reached, 10)}"
    like = "these" if len(instance.model_examples) == 1 else "each of these" if instance.times else "the fastest"
    outlook = f"with enough machines like {like} and no worse delays, it takes {time}{unit}"
    if audit.more_machines_help:
        return f"more machines would shorten the best schedule: {outlook}"
    return f"it is not proven whether more machines shorten the best schedule: {outlook}"


def _assumed(result: Result) -> str:
    instance = result.instance
    if instance.times:
        time = "a job takes its stated time on each machine, whenever it runs"
    elif len(set(instance.speeds)) > 1:
        time = "a job's time depends only on its machine's speed, whenever it runs"
    else:
        time = "a job takes as long wherever and whenever it runs"
    transfers = "as stated" if instance.transfer_range[1] else "0"
    return f"{time}; it needs one core and waits only for its inputs; delays are {transfers}"
