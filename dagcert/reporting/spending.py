"""Where the time of a run went, and what each change would gain, in words that the terminal and the page share."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.audit.waits import RUNNING, Cause, ChainStep, Parts, totals
from dagcert.reporting.wording import about, counted
from dagcert.results import Audit, WhatIf
from dagcert.solver.resources import CORES

WAITS = {
    "input": "for an input to arrive",
    "core": "for a core",
    "unseen": "for no reason that the record shows",
}


class Share(NamedTuple):
    """A part of the run's length. `kind` chooses its colour on the page."""

    kind: str
    time: Fraction
    label: str


def timed(time: Fraction, audit: Audit) -> str:
    """A time with its unit. It is exact unless it is marked, so parts can be seen to add up."""
    return f"{about(time)} {audit.unit}" if audit.unit else about(time)


def schedule_kind(audit: Audit) -> str:
    """The schedules for which the bound holds."""
    is_single = audit.solver_result is not None and not audit.solver_result.verdict.duplication
    return "schedule without duplication" if is_single else "schedule"


def split(audit: Audit) -> list[Share]:
    """The run's length as the proven least and the rest. It is empty for a recorded total that is below the bound."""
    took, bound, best = audit.length, audit.lower_bound, audit.shortest_makespan
    if took is None or bound is None or best is None or took < bound:
        return []
    shares = [
        Share("least", bound, f"that no {schedule_kind(audit)} avoids"),
        Share("open", min(best, took) - bound, "that may or may not be avoidable"),
        Share("saved", took - min(best, took), "that a better schedule saves"),
    ]
    return [share for share in shares if share.time]


def waited_for(cause: Cause) -> str:
    """What follows the word "waited"."""
    also = "".join(" and a core" if name == CORES else f" and {name}" for name in cause.also)
    return WAITS.get(cause.kind) or f"for the resource {cause.resource}{also}"


def doing(cause: Cause) -> str:
    """What a job of the last chain does in such a time."""
    return "running" if cause == RUNNING else f"waiting {waited_for(cause)}"


def _waits(waits: Parts, audit: Audit) -> str:
    return ", ".join(f"{timed(time, audit)} {waited_for(cause)}" for cause, time in waits)


def steps_text(steps: Sequence[ChainStep], audit: Audit) -> str:
    """How long some steps of the last chain ran and waited."""
    ran = f"ran {timed(sum((step.end - step.start for step in steps), Fraction(0)), audit)}"
    waits = totals(wait for step in steps for wait in step.waits)
    return f"{ran} and waited {_waits(waits, audit)}" if waits else f"{ran} and never waited"


def main_steps(audit: Audit, most: int) -> list[tuple[str, str]]:
    """A name and a text for each step of the last chain; of a long one, for those that waited most and for the rest."""
    chain = audit.last_chain
    ranked = sorted(chain, key=lambda step: (-sum(time for _, time in step.waits), step.start - step.end))
    rest = ranked[most - 1 :] if len(chain) > most else []
    shown = set(ranked[: len(chain) - len(rest)])
    lines = [(step.job, steps_text([step], audit)) for step in chain if step in shown]
    return lines + [(f"({counted(len(rest), 'other job')})", steps_text(rest, audit))] * bool(rest)


def change_name(row: WhatIf) -> str:
    """What is changed."""
    if row.cores is not None:
        return f"twice the cores ({row.cores})"
    return f"twice the resource {row.resource}" if row.job is None else f"half the time for {row.job}"


def gain_text(row: WhatIf, audit: Audit) -> str:
    """What a change gains, and how much of that is proven."""
    if row.helps is False:
        return "provably gains nothing"
    if not row.gain:
        return f"no gain found, but up to {timed(row.most_gain, audit)} is not ruled out"
    gains = f"gains {timed(row.gain, audit)}"
    if not row.helps:
        return f"{gains}, which is not proven"
    return f"{gains}, proven" if row.least_gain == row.gain else f"{gains}; {timed(row.least_gain, audit)} is proven"


def baseline_text(audit: Audit) -> str:
    """What the gains are measured against, and what rescheduling gains without any change."""
    best = audit.what_if[0].unchanged_makespan
    saved = (audit.length or best) - best
    alone = f"rescheduling alone gains {timed(saved, audit)}" if saved > 0 else "no better schedule was found"
    if audit.makespan == audit.lower_bound:
        alone = "rescheduling alone gains nothing"
    return f"{alone}; each gain below is on top of that, against {timed(best, audit)}"
