"""A verified result on one screen."""

from fractions import Fraction

from dagcert.certify.documents import exact
from dagcert.cli.output import print_table, say
from dagcert.decimals import at_least, at_most
from dagcert.solver.model import Instance
from proofs_check import Verdict

_LABELS = {"makespan": "reference's makespan"}  # not to be taken for the schedule's


def counts(instance: Instance) -> str:
    """How large an instance is."""
    hosts = f", hosts {instance.network.hosts}" if instance.hosts else ""
    resources = f", resources {len(instance.resources)}" if instance.resources else ""
    wide = f" ({count} on several cores)" if (count := sum(cores > 1 for cores in instance.cores.values())) else ""
    graph = f"jobs {len(instance.jobs)}{wide}, edges {len(instance.edges)}"
    return f"{graph}, machines {len(instance.machines)}{hosts}{resources}"


def _figure(decimal: str, value: Fraction) -> str:
    """A rounded decimal, with the exact value beside it where that differs and is short."""
    return decimal if Fraction(decimal) == value or len(exact(value)) > 24 else f"{decimal} (exactly {exact(value)})"


def print_verdict(file: str, verdict: Verdict, err: bool = False) -> None:
    """A file's name and what the checker says of it. The checker has escaped the names in its own lines."""
    headline, *details = str(verdict).splitlines()
    say(f"{file}: {headline}", *details, err=err)


def print_figures(verdict: Verdict) -> None:
    """The makespan, the bound, and what binds the bound."""
    if verdict.makespan is not None and verdict.lower_bound is not None:
        say(f"makespan     {_figure(at_most(verdict.makespan), verdict.makespan)}")
        say(f"lower bound  {_figure(at_least(verdict.lower_bound), verdict.lower_bound)}")
        say(f"because      {verdict.binding}")


def print_lemmas(verdict: Verdict) -> None:
    """The phase counts, the lemma table and the paper's guarantee, as far as the certificate has them."""
    if verdict.phases:
        phases = ", ".join(f"{at_most(count, 12)} {kind}" for kind, count in verdict.phases._asdict().items())
        say("", f"phases of the paper's reference schedule: {phases}")
    if verdict.lemmas:
        rows = [(_LABELS.get(name, name), *_sides(value, bound)) for name, value, bound in verdict.lemmas]
        print_table(("lemma", "value", "bound"), rows)
    if verdict.guarantee:
        say(verdict.guarantee)


def _sides(value: Fraction, bound: Fraction) -> tuple[str, str]:
    """The value rounded up and the bound rounded down, or both exact if rounding would make them cross."""
    left, right = at_most(value), at_least(bound)
    return (left, right) if Fraction(left) <= Fraction(right) else (exact(value), exact(bound))
