"""`dagcert audit`."""

import os
from pathlib import Path
from typing import Any

import click

from dagcert.api.audit import audit
from dagcert.cli.audit_document import audit_document
from dagcert.cli.audit_summary import print_invalid, print_judged
from dagcert.cli.guards import check_output, check_report, gentle_interrupt
from dagcert.cli.options import (
    effort_option,
    graph_options,
    max_ratio_option,
    report_option,
    threads_option,
    time_limit_option,
)
from dagcert.cli.output import json_option, print_json, progress, say, warn
from dagcert.cli.result_summary import counts
from dagcert.errors import InputError
from dagcert.formats.options import GraphOptions
from dagcert.reporting import report
from dagcert.reporting.answer import unfinished_text
from dagcert.solver.model import Instance


@click.command("audit")
@click.argument("schedule")
@click.option("--instance", "graph", metavar="GRAPH", help="The graph, unless the schedule carries its own.")
@click.option("--measured", is_flag=True, help="Take each job's size from the run itself; delays are 0 unless given.")
@click.option("--run", type=int, metavar="N", help="Which of the recorded runs, from 1.  [default: the last]")
@click.option("--origin", metavar="T", help="The moment that counts as 0.  [default: the first start of dates, or 0]")
@click.option("--what-if", is_flag=True, help="Also solve with twice the cores, twice each resource, or a job halved.")
@click.option("-o", "--output", metavar="CERT", help="Write the certificate of a valid schedule to this file.")
@click.option("--best", metavar="CERT", help="Also write dagcert's own schedule, as a certificate, to this file.")
@report_option
@click.option(
    "--tolerance",
    metavar="T",
    help="How much later a start may move when times are made exact, in the schedule's units; 0 is strict."
    "  [default: at most 1e-9 of the makespan]",
)
@click.option("--no-duplication", is_flag=True, help="Each job must run once, and the bound may assume so.")
@max_ratio_option
@effort_option
@time_limit_option
@threads_option
@graph_options
@json_option
def command(
    schedule: str,
    graph: str | None,
    output: str | None,
    best: str | None,
    report_file: str | None,
    no_duplication: bool,
    reading: GraphOptions,
    as_json: bool,
    **settings: Any,
) -> int:
    """Judge a SCHEDULE that another tool made, or a run that happened, and prove how far from optimal it can be.

    It may be native JSON, CSV, SAGA JSON or DOT; the folder that Ninja, Snakemake, dbt or Cargo worked in; a record of
    Airflow, Nextflow or Slurm; or a WfFormat trace. Ctrl-C stops the search for a bound and certifies the best so far.
    """
    check_output(output, schedule, graph)
    check_output(best, schedule, graph)
    if best is not None and os.path.realpath(best) in [os.path.realpath(own) for own in (output, report_file) if own]:
        raise InputError(f"{best}: is named for --best and for another output; choose two names")
    check_report(report_file, output, schedule, graph)

    def on_valid(instance: Instance, copies: int) -> None:
        if not as_json:
            say(f"{schedule}: valid; {counts(instance)}, extra copies {copies - len(instance.jobs)}")

    def on_unfinished(reason: str) -> None:
        if not as_json:
            say(f"{schedule}: {unfinished_text(reason)}")

    with gentle_interrupt() as stop:
        with progress() as announce:
            options = {**settings, **reading, "progress": announce, "stop": stop, "on_valid": on_valid}
            outcome = audit(
                schedule, instance=graph, duplication=not no_duplication, on_unfinished=on_unfinished, **options
            )
        result = outcome.result or outcome.solver_result
        if result is not None and output is not None:
            result.save(output)
        if outcome.solver_result is not None and best is not None:
            outcome.solver_result.save(best)
        if report_file is not None:
            report(outcome, report_file, title=Path(schedule).name)
    for note in result.notes if result else ():
        warn(note)
    if as_json:
        print_json(audit_document(outcome))
    elif result is None:
        print_invalid(schedule, outcome, output)
    else:
        print_judged(schedule, outcome, result, output)
    if outcome.solver_result is not None and best is not None and not as_json:
        say(f"{'an optimal' if outcome.solver_result.optimal else 'our'} schedule written to {best}")
    if report_file is not None and not as_json:
        say(f"report written to {report_file}")
    return 0 if outcome.ok else 1
