"""`dagcert check`."""

from pathlib import Path

import click

from dagcert.api.check import check
from dagcert.api.load import load
from dagcert.cli.gate_options import junit_option
from dagcert.cli.guards import check_output
from dagcert.cli.options import graph_options, lemmas_option, max_ratio_option, work_limit_option
from dagcert.cli.output import json_option, print_json
from dagcert.cli.result_summary import print_lemmas, print_verdict
from dagcert.errors import InputError
from dagcert.formats.options import GraphOptions
from proofs_check import Verdict


@click.command("check")
@click.argument("certificates", metavar="CERT...", nargs=-1, required=True)
@click.option("--instance", "graph", metavar="GRAPH", help="The graph that the certificates must be about.")
@max_ratio_option
@work_limit_option
@lemmas_option
@junit_option
@graph_options
@json_option
def command(
    certificates: tuple[str, ...],
    graph: str | None,
    max_ratio: str | None,
    no_work_limit: bool,
    lemmas: bool,
    junit: str | None,
    reading: GraphOptions,
    as_json: bool,
) -> int:
    """Verify certificates with the independent checker."""
    if graph is None and reading:
        raise InputError(f"--{min(reading).replace('_', '-')} says how to read a graph; add --instance GRAPH")
    check_output(junit, graph, *certificates)
    instance = None if graph is None else load(graph, **reading)
    verdicts = {
        name: check(Path(name), instance=instance, max_ratio=max_ratio, work_limit=not no_work_limit)
        for name in certificates
    }
    if junit is not None:
        _write_junit(junit, verdicts)
    for name, verdict in verdicts.items():
        if verdict.status == 2 or not as_json:
            print_verdict(name, verdict, err=verdict.status == 2)
        if lemmas and not as_json:
            print_lemmas(verdict)
    if as_json:
        results = [{"file": name, **verdict.to_json()} for name, verdict in verdicts.items()]
        violations = [{"file": result["file"], **violation} for result in results for violation in result["violations"]]
        figures = dict.fromkeys(("makespan", "lower_bound", "ratio"))
        several = {"ok": all(verdicts.values()), **figures, "violations": violations, "certificates": results}
        print_json(results[0] if len(results) == 1 else several)
    return max(verdict.status for verdict in verdicts.values())


def _write_junit(path: str, verdicts: dict[str, Verdict]) -> None:
    from dagcert.gates.junit import JUnitTest, write_junit

    def test_of(name: str, verdict: Verdict) -> JUnitTest:
        if verdict.ok:
            return JUnitTest(name, str(verdict).splitlines())
        lines = str(verdict).replace("\n  ", ": ", 1).splitlines()
        return JUnitTest(name, lines, verdict.violations[0].rule, error=verdict.status == 2)

    write_junit(path, "check", [test_of(name, verdict) for name, verdict in verdicts.items()])
