"""`dagcert report`."""

from pathlib import Path

import click

from dagcert.cli.options import work_limit_option
from dagcert.cli.output import json_option, print_json, say
from dagcert.cli.result_summary import print_verdict
from dagcert.reporting import report


@click.command("report")
@click.argument("certificate", metavar="CERT")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    required=True,
    help="What to write: .html (the page), .svg (the chart), .csv (the schedule) or .json (a Perfetto trace).",
)
@click.option("--unit", metavar="U", help="The unit of the times, for a trace: ns, us, ms, s, min, h or d.")
@work_limit_option
@json_option
def command(certificate: str, output: str, unit: str | None, no_work_limit: bool, as_json: bool) -> int:
    """Check a certificate, and write a report to look at.

    A rejected certificate gets a report that says so, and the exit status of `check`.
    """
    verdict = report(Path(certificate), output, work_limit=not no_work_limit, unit=unit)
    if as_json:
        print_json({"file": certificate, "report": output, **verdict.to_json()})
    else:
        print_verdict(certificate, verdict)
        say("", f"report{'' if verdict.ok else ' of the rejection'} written to {output}")
    return verdict.status
