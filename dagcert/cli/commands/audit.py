"""`dagcert audit`."""

import os
from pathlib import Path
from typing import Any

import click

from dagcert.api.audit import audit
from dagcert.certify.documents import exact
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
from dagcert.cli.result_summary import counts, print_figures
from dagcert.decimals import at_least, at_most
from dagcert.errors import InputError
from dagcert.formats.options import GraphOptions
from dagcert.reporting import report
from dagcert.reporting.answer import NO_STARTS, answer, gain
from dagcert.results import Audit, Result
from dagcert.solver.model import Instance
from proofs_check import Verdict


@click.command("audit")
@click.argument("schedule")
@click.option("--instance", "graph", metavar="GRAPH", help="The graph, unless the schedule carries its own.")
@click.option("--measured", is_flag=True, help="Take each job's size from the run itself; delays are 0 unless given.")
@click.option("--run", type=int, metavar="N", help="Which of the recorded runs, from 1.  [default: the last]")
@click.option("--origin", metavar="T", help="The moment that counts as 0.  [default: the first start of dates, or 0]")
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

    It may be native JSON, CSV, SAGA JSON or DOT; a Ninja log; a table of Airflow's or Nextflow's; or a WfFormat
    trace. Ctrl-C stops the search for a bound and certifies the best so far.
    """
    check_output(output, schedule, graph)
    check_output(best, schedule, graph)
    if best is not None and os.path.realpath(best) in [os.path.realpath(own) for own in (output, report_file) if own]:
        raise InputError(f"{best}: is named for --best and for another output; choose two names")
    check_report(report_file, output, schedule, graph)

    def on_valid(instance: Instance, copies: int) -> None:
        if not as_json:
            say(f"{schedule}: valid; {counts(instance)}, extra copies {copies - len(instance.jobs)}")

    with gentle_interrupt() as stop:
        with progress() as announce:
            options = {**settings, **reading, "progress": announce, "stop": stop, "on_valid": on_valid}
            outcome = audit(schedule, instance=graph, duplication=not no_duplication, **options)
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
        print_json(_document(outcome))
    elif result is None:
        _print_invalid(schedule, outcome, output)
    else:
        _print_judged(schedule, outcome, result, output)
    if outcome.solver_result is not None and best is not None and not as_json:
        say(f"{'an optimal' if outcome.solver_result.optimal else 'our'} schedule written to {best}")
    if report_file is not None and not as_json:
        say(f"report written to {report_file}")
    return 0 if outcome.ok else 1


def _document(outcome: Audit) -> dict[str, Any]:
    judged = Verdict(outcome.violations).to_json()
    figures = judged if outcome.result is None else outcome.result.verdict.to_json()
    names = ("tolerance", "passing_tolerance", "largest_move", "solver_makespan", "optimum", "single_copy_bound")
    numbers: dict[str, Any] = {
        name: None if (value := getattr(outcome, name)) is None else exact(value) for name in names
    }
    numbers |= {} if outcome.replaced is None else {"replaced": outcome.replaced}
    numbers |= {"complete": outcome.complete} if outcome.is_run else {}
    return {
        **figures,
        **_run_figures(outcome),
        "ok": outcome.ok,
        "valid": outcome.valid,
        "violations": judged["violations"],
        **numbers,
        **({} if outcome.complete else {"optimal": False}),
    }


def _run_figures(outcome: Audit) -> dict[str, Any]:
    """Of dagcert's own certificate for a record without starts, only the bound is about the run."""
    figures: dict[str, Any] = {}
    if outcome.solver_result is not None and outcome.recorded_makespan is not None:
        verdict, ratio = outcome.solver_result.verdict.to_json(), outcome.ratio
        figures = {key: verdict[key] for key in ("lower_bound", "binding", "duplication")}
        figures["recorded_makespan"] = exact(outcome.recorded_makespan)
        figures["ratio"] = None if ratio is None else float(at_most(ratio, 12))
    if (found := outcome.bottleneck) is not None and (bound := outcome.lower_bound) is not None:
        figures |= {"unit": outcome.unit, "binds": found.binds(bound), "chain": found.chain}
        figures |= {"chain_time": exact(found.chain_time), "capacity_time": exact(found.capacity_time)}
        if outcome.instance.resources:
            times = {own.name: exact(own.time) for own in found.resources}
            figures |= {"resource": found.binding_resource(bound), "resource_times": times}
        figures |= {"more_machines_help": outcome.more_machines_help, "idle_machines": outcome.idle_machines}
        figures["unhindered_time"] = None if outcome.unhindered_time is None else exact(outcome.unhindered_time)
    return figures


def _print_violations(outcome: Audit) -> None:
    for violation in outcome.violations:
        say(f"  {violation.rule}: {violation.message}")


def _print_invalid(name: str, outcome: Audit, output: str | None) -> None:
    count = len(outcome.violations)
    say(f"{name}: INVALID, {count} violation{'s' * (count > 1)} (tolerance {at_least(outcome.tolerance, 3)})")
    _print_violations(outcome)
    if outcome.replaced is not None:
        say("", f"{outcome.replaced}; the schedule may have been made for the file as it is")
    elif outcome.is_run and outcome.unit and any(violation.rule == "duration" for violation in outcome.violations):
        say("", "to take the jobs' sizes from the run itself, add --measured")
    elif outcome.passing_tolerance is not None:
        say("", f"if the times were rounded: the schedule passes with --tolerance {at_most(outcome.passing_tolerance)}")
    if output is not None:
        say("", f"no certificate was written to {output}")


def _print_judged(name: str, outcome: Audit, result: Result, output: str | None) -> None:
    if not outcome.valid or not outcome.ok:  # else the first line is there already
        status = "valid" if outcome.valid else NO_STARTS
        say(f"{name}: {status}{'' if outcome.ok else ', but OVER THE GATE'}; {counts(result.instance)}")
        _print_violations(outcome)
    if outcome.valid and outcome.ok:  # else the gate's violation has the gap
        say(f"verified     {_gap(outcome, result)}")
    if (found := answer(outcome)) is None:
        print_figures(result.verdict)
        say(f"our solver   {_reached(outcome, result)}")
    else:
        labels = "run took", "lower bound", "our solver", "what binds", "advice", "assumed"
        say(*(f"{label:13}{text}" for label, text in zip(labels, found, strict=True)))
    if outcome.largest_move:
        move, tolerance = at_most(outcome.largest_move, 3), at_most(outcome.tolerance, 3)
        say(f"largest move {move} to make the times exact (tolerance {tolerance})")
    if outcome.single_copy_gap is not None:
        bound = at_least(outcome.single_copy_bound or 0)
        say(f"single copy  {outcome.single_copy_gap} (lower bound {bound}); --no-duplication certifies that")
    if outcome.instance.machines != result.instance.machines:
        pairs = [
            f"{a} is {b}" for a, b in zip(outcome.instance.machines, result.instance.machines, strict=True) if a != b
        ]
        say(f"machines     {', '.join(pairs[:4])}{', ...' * (len(pairs) > 4)} in the certificate")
    certificate = "certificate" if outcome.valid else "certificate of the bound and our solver's schedule"
    say("", f"{certificate} written to {output}" if output is not None else f"add -o FILE to keep the {certificate}")


def _gap(outcome: Audit, result: Result) -> str:
    """Where dagcert's schedule meets the bound, the gap is no longer only an upper limit."""
    if not outcome.optimum or result.ratio is None or result.optimal:
        return result.verdict.gap
    kind = "" if result.verdict.duplication else " without duplication"
    return f"{at_most(100 * (result.ratio - 1), 3)}% above the optimum{kind}"


def _reached(outcome: Audit, result: Result) -> str:
    own = outcome.solver_makespan or result.lower_bound
    return at_most(own) + gain(own, result.makespan, result.lower_bound)
