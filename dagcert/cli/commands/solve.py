"""`dagcert solve`."""

import gc
import time
from pathlib import Path
from typing import Any, get_args

import click

from dagcert.api.load import read_draft
from dagcert.api.solve import Algorithm, solve
from dagcert.cli.guards import check_output, check_report, gentle_interrupt
from dagcert.cli.options import (
    effort_option,
    graph_options,
    lemmas_option,
    report_option,
    threads_option,
    time_limit_option,
)
from dagcert.cli.output import json_option, print_json, progress, say, warn
from dagcert.cli.result_summary import counts, print_figures, print_lemmas
from dagcert.formats.options import GraphOptions, read_overrides
from dagcert.reporting import report
from dagcert.solver.paper.scope import outside_the_paper

NO_COLLECTION_FROM = 50_000  # jobs; the stages that leave cycles behind do not run on so many


@click.command("solve")
@click.argument("graph")
@click.option("-o", "--output", metavar="CERT", help="Write the certificate to this file.")
@report_option
@click.option(
    "--algorithm",
    type=click.Choice(get_args(Algorithm)),
    default="best",
    show_default=True,
    help="The shortest schedule found, or the one that the paper's algorithm gives.",
)
@effort_option
@time_limit_option
@threads_option
@click.option("--no-theorem", is_flag=True, help="Leave the paper's section out, which a time limit cannot cut short.")
@click.option("--no-duplication", is_flag=True, help="Run each job once.")
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the search.")
@lemmas_option
@graph_options
@json_option
def command(
    graph: str,
    output: str | None,
    report_file: str | None,
    time_limit: float | None,
    no_theorem: bool,
    no_duplication: bool,
    lemmas: bool,
    reading: GraphOptions,
    as_json: bool,
    **settings: Any,
) -> int:
    """Schedule GRAPH, prove a lower bound, and check both.

    Ctrl-C stops the search and certifies the best schedule so far.
    """
    check_output(output, graph)
    check_report(report_file, output, graph)
    began = time.monotonic()
    overrides, draft = read_overrides(reading), read_draft(graph, reading)
    instance, unit = draft.instance(overrides), draft.times_unit
    del draft  # a large graph's draft takes much memory
    if len(instance.jobs) > NO_COLLECTION_FROM:
        gc.disable()
    if time_limit is not None and time_limit > 0:  # reading counts
        time_limit = max(0, time_limit - (time.monotonic() - began))
    with gentle_interrupt() as stop:
        with progress() as announce:
            settings |= {"duplication": not no_duplication, "theorem": not no_theorem}
            result = solve(instance, time_limit=time_limit, progress=announce, stop=stop, **settings)
        if output is not None:
            result.save(output)
        if report_file is not None:
            report(result, report_file, title=Path(graph).name, unit=unit)
    for note in result.notes:
        warn(note)
    reason = "--no-theorem was given" if no_theorem else outside_the_paper(instance)
    if as_json:
        remarks = {"notes": result.notes, "paper_left_out": reason}
        print_json({**result.verdict.to_json(), "copies": len(result.schedule), **remarks})
        return 0
    say(f"{graph}: verified, {result.verdict.gap}")
    print_figures(result.verdict)
    say(f"size         {counts(instance)}, extra copies {len(result.schedule) - len(instance.jobs)}")
    if reason:
        say(f"paper        its section is left out: {reason}")
    elif rows := len(result.verdict.lemmas):
        say(f"paper        all {rows} of its lemmas hold{'' if lemmas else '; --lemmas prints them'}")
    if lemmas:
        print_lemmas(result.verdict)
    hint = "add -o FILE to keep the schedule and its certificate"
    say("", hint if output is None else f"certificate written to {output}")
    if report_file is not None:
        say(f"report written to {report_file}")
    return 0
