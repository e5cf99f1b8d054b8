"""The theorem section of a verified certificate: the reference schedule with its phases, and the lemma table."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from dagcert.certify.documents import Document, parse_number
from dagcert.certify.paper.phases import PhaseRun, chain, phase_runs
from dagcert.decimals import at_least, at_most
from dagcert.errors import InternalError
from dagcert.reporting.chart import Band, Chart, Line, make_chart
from dagcert.reporting.stated import reference_schedule
from dagcert.reporting.wording import about, whole
from dagcert.results import placements
from dagcert.solver.model import Instance
from dagcert.solver.paper.groups import group_machines
from proofs_check import Lemma, Phases

MEANINGS = {
    "groups": "groups of machines with similar speeds",
    "band-predecessors": "size of a job's ancestors within its own band",
    "assigned-load": "work assigned to the groups, over their capacities",
    "blocks": "how near a block comes to its limits",
    "no-idle-wait": "longest that a group idles while its job is ready",
    "duplicated-load": "size of all copies on the faster groups",
    "chain-length": "running time of the chain of long jobs",
    "chain-phases": "number of chain phases",
    "load-phases": "number of load phases",
    "height-phases": "number of height phases",
    "makespan": "makespan of the reference schedule",
    "conversion-quarter": "jobs left before a round, against four times those that it ends",
    "conversion-length": "makespan without duplication, against the rounds that were used",
    "conversion-bound": "makespan without duplication, against Theorem 3",
}


class LemmaRow(NamedTuple):
    """A lemma as it is printed, and its value as a percentage of its bound, rounded up."""

    name: str
    meaning: str
    value: str
    bound: str
    percent: int


def lemma_row(lemma: Lemma) -> LemmaRow:
    """The value rounded up and the bound down. Where they would then cross, both are marked as approximate."""
    sides = at_most(lemma.value), at_least(lemma.bound)
    if parse_number(sides[0]) > parse_number(sides[1]):
        sides = about(lemma.value), about(lemma.bound)
    percent = -(-100 * lemma.value // lemma.bound) if lemma.bound else 0
    return LemmaRow(lemma.name, MEANINGS.get(lemma.name, ""), *sides, percent)


def _band(run: PhaseRun, delay: Fraction, makespan: Fraction) -> Band:
    single = run.beyond == run.first + 1
    which = f"phase {whole(run.beyond)}" if single else f"phases {whole(run.first + 1)} to {whole(run.beyond)}"
    return Band(run.kind, run.first * delay, min(run.beyond * delay, makespan), f"{run.kind} {which}")


def reference_chart(theorem: Document, instance: Instance, verified: Phases) -> Chart:
    """The reference schedule, with a band for each run of phases. The bands must add up to the checker's counts."""
    schedule, delay = reference_schedule(theorem, instance), parse_number(theorem["delay"])
    runs = phase_runs(instance, schedule, group_machines(instance.speeds), delay)
    counts: Counter[str] = Counter()
    for run in runs:
        counts[run.kind] += run.beyond - run.first
    if counts != Counter(verified._asdict()):
        raise InternalError("the phases to be drawn are not those that the checker counted")
    makespan = instance.makespan(schedule)
    return replace(
        make_chart(instance, placements(instance, schedule)),
        highlighted=frozenset(instance.jobs[copy.job] for copy in chain(instance, schedule, delay)),
        highlight="on the chain",
        lines=(Line("makespan", makespan, f"reference makespan {at_most(makespan)}"),),
        bands=tuple(_band(run, delay, makespan) for run in runs),
        period=delay,
    )
