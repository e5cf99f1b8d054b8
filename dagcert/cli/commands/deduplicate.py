"""`dagcert deduplicate`."""

from typing import Any

import click

from dagcert.api.transform import InvalidScheduleError, deduplicate
from dagcert.cli.guards import check_output, gentle_interrupt
from dagcert.cli.options import effort_option, graph_options, time_limit_option
from dagcert.cli.output import json_option, print_json, progress, say, warn
from dagcert.cli.result_summary import counts, print_figures
from dagcert.formats.options import GraphOptions
from proofs_check import Verdict


@click.command("deduplicate")
@click.argument("schedule")
@click.option("--instance", "graph", metavar="GRAPH", help="The graph, unless SCHEDULE carries its own.")
@click.option("-o", "--output", metavar="CERT", help="Write the new schedule's certificate to this file.")
@click.option("--tolerance", metavar="T", help="How far the given times may be off, as for audit.")
@effort_option
@time_limit_option
@graph_options
@json_option
def command(
    schedule: str, graph: str | None, output: str | None, reading: GraphOptions, as_json: bool, **settings: Any
) -> int:
    """Turn a SCHEDULE with duplication into one that runs each job once.

    It may be a certificate, or any schedule that audit reads. The effort goes into the lower bound.
    """
    check_output(output, schedule, graph)
    with gentle_interrupt() as stop:
        try:
            with progress() as report:
                result = deduplicate(schedule, instance=graph, progress=report, stop=stop, **settings, **reading)
        except InvalidScheduleError as error:
            if as_json:
                print_json(Verdict(error.violations).to_json())
            else:
                say(*str(error).splitlines())
            return 1
        if output is not None:
            result.save(output)
    for note in result.notes:
        warn(note)
    if as_json:
        print_json({**result.verdict.to_json(), "notes": result.notes})
        return 0
    say(f"{schedule}: now one copy of each job; verified, {result.verdict.gap}")
    print_figures(result.verdict)
    say(f"size         {counts(result.instance)}")
    say("", result.verdict.claims[-1])
    say(f"certificate written to {output}" if output is not None else "add -o FILE to keep the new schedule")
    return 0
