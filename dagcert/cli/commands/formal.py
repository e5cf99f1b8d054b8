"""`dagcert formal`."""

import click

from dagcert.api.formal import check_formally
from dagcert.certify.documents import exact
from dagcert.cli.guards import check_output
from dagcert.cli.output import json_option, print_json, progress, say
from dagcert.decimals import at_least, at_most
from dagcert.results import FormalVerdict
from proofs_check import Verdict, Violation

PARTS = {"theorem": "the paper's section", "conversion": "the conversion", "lp-dual": "the LP dual"}


@click.command("formal")
@click.argument("certificate", metavar="CERT")
@click.option("-o", "--output", metavar="FILE.v", help="Also write the proof as a file that coqc alone can check.")
@json_option
def command(certificate: str, output: str | None, as_json: bool) -> int:
    """Prove CERT with the checker that is verified in Coq, which must be installed."""
    check_output(output, certificate)
    with progress() as announce:
        verdict = check_formally(certificate, output=output, progress=announce)
    violations = tuple(Violation("formal", text) for text in verdict.failures)
    figures = Verdict(violations, verdict.makespan, verdict.lower_bound, duplication=verdict.duplication)
    if as_json:
        keys = ("ok", "makespan", "lower_bound", "ratio", "optimal", "duplication", "violations")
        stated = None if verdict.stated_bound is None else exact(verdict.stated_bound)
        document = {key: value for key, value in figures.to_json().items() if key in keys}
        print_json(document | {"stated_lower_bound": stated, "left_out": verdict.left_out})
    elif verdict.ok:
        _print_proved(certificate, verdict, figures.gap, output)
    else:
        lines = [*verdict.failures, *[f"nothing was written to {output}"] * (output is not None)]
        say(f"{certificate}: REJECTED", *(f"  {line}" for line in lines))
    return 0 if verdict.ok else 1


def _print_proved(name: str, verdict: FormalVerdict, gap: str, output: str | None) -> None:
    kind = "schedule" if verdict.duplication else "schedule without duplication"
    in_full = verdict.stated_bound == verdict.lower_bound
    say(f"{name}: proved in Coq{'' if in_full else ' with a weaker bound than it states'}, {gap}")
    say(f"  the {kind} is valid, and ends by {at_most(verdict.makespan or 0)}")
    say(f"  no {kind} ends before {at_least(verdict.lower_bound or 0)}")
    if not in_full:
        say(f"  the stated bound of {at_least(verdict.stated_bound or 0)} rests on the LP dual, and is not proved here")
    if verdict.left_out:
        say(f"  not looked at, and left to dagcert check: {' and '.join(map(PARTS.__getitem__, verdict.left_out))}")
    if output is not None:
        say("", f"proof written to {output}; coqc checks it alone")
