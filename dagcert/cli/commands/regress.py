"""`dagcert regress`."""

import os
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, get_args

import click

from dagcert.api.load import load
from dagcert.api.solve import Effort
from dagcert.cli.gate_options import read_timeout, run_options, scheduler_judge
from dagcert.cli.guards import check_output
from dagcert.cli.options import graph_options
from dagcert.cli.output import json_option, print_json, progress, say
from dagcert.errors import InputError
from dagcert.formats.options import GraphOptions
from dagcert.formats.text.files import check_writable
from dagcert.formats.text.numbers import read_amount

if TYPE_CHECKING:
    from dagcert.gates.baseline import Baseline, Settings

SCHEDULER_SECONDS = 600


@click.command("regress")
@click.argument("folder", metavar="DIR")
@click.option("--baseline", required=True, metavar="FILE", help="The figures to compare with.")
@click.option("--update", is_flag=True, help="Write the baseline from this run, if every instance is verified.")
@click.option("--slack", default="0", metavar="F", help="Let a figure get worse by this share: 0.01 is 1%.")
@click.option("--effort", type=click.Choice(get_args(Effort)), help="How much to search.  [default: the baseline's]")
@click.option("--seed", type=click.IntRange(0, 10**18 - 1), metavar="N", help="[default: the baseline's]")
@click.option("--no-duplication/--duplication", default=None, help="Whether each job runs once.  [default: likewise]")
@click.option(
    "--timeout",
    type=float,
    metavar="S",
    help=f"An instance hangs after S seconds.  [default: {SCHEDULER_SECONDS}; for our solver never]",
)
@click.option("--tables", is_flag=True, help="Send the scheduler durations and transfers for plain graphs too.")
@run_options
@graph_options
@json_option
def command(
    folder: str, baseline: str, update: bool, junit: str | None, reading: GraphOptions, as_json: bool, **options: Any
) -> int:
    """Solve and check every graph in DIR, and fail if any did worse than in the baseline.

    With --scheduler or --command the schedules are yours, and only their makespans are held against the baseline.
    """
    from dagcert.cli.regression_summary import changes_document, junit_cases, print_changes
    from dagcert.gates.baseline import Baseline, Entry, read_baseline, write_baseline  # the solver is slow to load
    from dagcert.gates.executors import open_executor
    from dagcert.gates.junit import write_junit
    from dagcert.gates.payload import stated_version
    from dagcert.gates.regress import CorpusItem, compare, corpus_files, measure_all

    seconds, slack = read_timeout(options["timeout"], SCHEDULER_SECONDS), _read_slack(options["slack"])
    judge = scheduler_judge(options["scheduler"], options["program"], options["exact"], options["tolerance"], seconds)
    if options["tables"] and judge is None:
        raise InputError("--tables is for your scheduler; add --scheduler or --command")
    if not update and not os.path.exists(baseline):
        raise InputError(f"{baseline}: there is no such baseline; check the path, or create it with --update")
    if junit is not None and os.path.realpath(junit) == os.path.realpath(baseline):
        raise InputError(f"{junit}: is also the baseline; give --junit another name")
    if update:
        check_writable(baseline)
    old = read_baseline(baseline) if os.path.exists(baseline) else None
    settings, before = _settings(old, baseline, update, options), old.entries if old else {}
    files = corpus_files(folder, baseline, junit)
    check_output(junit, judge.scheduler.file if judge else None, *(os.path.join(folder, name) for name in before))
    if not files and (update or not before):
        raise InputError(f"{folder}: holds no graph; put instances there, or name another folder")
    items = {
        name: CorpusItem(
            load(path, **reading), judge and replace(judge, version=max(1 + options["tables"], stated_version(path)))
        )
        for name, path in files.items()
    }
    with open_executor(options["workers"], options["dask"]) as executor, progress() as report:
        after = measure_all(items, settings, None if judge else options["timeout"], executor, report)
    names = sorted({*before, *after})
    changes = [compare(name, before.get(name), after.get(name), slack, own_solver=judge is None) for name in names]
    verified = {name: entry for name, entry in after.items() if isinstance(entry, Entry)}
    if updated := update and len(verified) == len(after):
        write_baseline(baseline, Baseline(settings, verified))
        changes = [
            c._replace(status="accepted" if c.after else "removed", faults=()) if c.faults else c for c in changes
        ]
    if junit is not None:
        write_junit(junit, "regress", junit_cases(changes))
    if as_json:
        print_json({**changes_document(changes), "updated": updated})
    else:
        print_changes(changes)
        if update:
            say(f"baseline written to {baseline}" if updated else f"{baseline} is unchanged, as not all were verified")
        elif any(change.status != "same" for change in changes):
            say("to make these figures the baseline, add --update")
    return int(any(change.faults for change in changes))


def _read_slack(text: str) -> Fraction:
    if (slack := read_amount(text, "--slack")) >= 1:
        raise InputError(f"--slack is {text}; give a share below 1, such as 0.01 for 1%")
    return slack


def _settings(old: "Baseline | None", path: str, update: bool, options: dict[str, Any]) -> "Settings":
    """The baseline's settings. Only an update may change them."""
    from dagcert.gates.baseline import Settings

    single, stored = options["no_duplication"], old.settings if old else Settings()
    given = {
        "duplication": None if single is None else not single,
        "effort": options["effort"],
        "seed": options["seed"],
    }
    changed = {name: value for name, value in given.items() if value not in (None, getattr(stored, name))}
    if changed and not update:
        name = min(changed)
        made = f"{name} {str(getattr(stored, name)).lower()}"
        raise InputError(f"{path}: was made with {made}; leave that option out, or change it with --update")
    return stored._replace(**changed)
