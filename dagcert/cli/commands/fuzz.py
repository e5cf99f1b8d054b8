"""`dagcert fuzz`."""

import secrets
from dataclasses import replace
from typing import Any

import click

from dagcert.api.check import read_ratio
from dagcert.api.load import load
from dagcert.cli.gate_options import read_timeout, run_options, scheduler_judge
from dagcert.cli.guards import check_output
from dagcert.cli.output import json_option, progress
from dagcert.errors import InputError

SCHEDULER_SECONDS, OWN_SECONDS = 10, 300  # our first example may have to compile the search
EXAMPLES = 500


@click.command("fuzz")
@click.option(
    "--examples",
    type=click.IntRange(1, 10**8),
    metavar="N",
    help=f"How many.  [default: {EXAMPLES}; for our solver as many again on platforms]",
)
@click.option("--seed", type=click.IntRange(0), metavar="N", help="Repeat a campaign.  [default: a new one, printed]")
@click.option("--out", default="fuzz-failures", show_default=True, metavar="DIR", help="Where failures are written.")
@click.option("--replay", metavar="FILE", help="Judge this one instance instead of running a campaign.")
@click.option("--max-ratio", metavar="R", help="Fail when the scheduler's makespan is over R times one of ours.")
@click.option("--no-duplication", is_flag=True, help="Each job must run once, in our schedules too.")
@click.option("--one-delay", is_flag=True, help="Put the same delay on all edges.")
@click.option("--equal-speeds", is_flag=True, help="Give all machines the same speed.")
@click.option("--positive-sizes", is_flag=True, help="Give no job the size 0.")
@click.option(
    "--platform",
    metavar="FEATURES",
    help="Draw any of links,hosts,times,resources, and send tables of durations and transfers.  "
    "[default: none; for our solver all, on half of the examples]",
)
@click.option("--max-jobs", type=click.IntRange(1, 200), metavar="N", help="[default: 12; for our solver a few of 60]")
@click.option("--max-machines", type=click.IntRange(1, 200), default=5, metavar="N", help="[default: 5]")
@click.option(
    "--timeout",
    type=float,
    metavar="S",
    help=f"An example hangs after S seconds.  [default: {SCHEDULER_SECONDS}; for our solver {OWN_SECONDS}]",
)
@run_options
@json_option
def command(
    examples: int | None,
    seed: int | None,
    out: str,
    replay: str | None,
    junit: str | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Search for small instances on which a scheduler fails: yours, or else dagcert's solver and checker.

    Each failure is shrunk, and written with the command that replays it. Ctrl-C keeps what was found so far.
    """
    from dagcert.cli.campaign_summary import report_campaign
    from dagcert.fuzz.campaign import batches, own_batches
    from dagcert.fuzz.space import Space
    from dagcert.fuzz.trials import Example
    from dagcert.gates import fuzz as fuzzing  # Hypothesis is slow to load
    from dagcert.gates.executors import open_executor
    from dagcert.gates.judges import OwnJudge
    from dagcert.gates.payload import stated_version

    seconds = read_timeout(options["timeout"], SCHEDULER_SECONDS)
    theirs = scheduler_judge(options["scheduler"], options["program"], options["exact"], options["tolerance"], seconds)
    if theirs is None and options["max_ratio"] is not None:
        raise InputError("--max-ratio compares your scheduler with ours; add --scheduler or --command")
    ours = OwnJudge(read_timeout(options["timeout"], OWN_SECONDS), every_probe=replay is not None)
    features = () if options["platform"] is None else fuzzing.read_features(options["platform"], "--platform")
    version = max(Space(platform=features).version, stated_version(replay) if replay else 1) if theirs else 1
    judge = replace(theirs, max_ratio=read_ratio(options["max_ratio"]), version=version) if theirs else ours
    check_output(junit, replay, theirs.scheduler.file if theirs else None)
    duplication = not options["no_duplication"]
    if seed is None:
        seed = secrets.randbelow(10**6) if replay is None else 0
    with open_executor(options["workers"], options["dask"]) as executor, progress() as report:
        if replay is not None:
            campaign = fuzzing.run_examples(judge, [Example(load(replay), duplication, seed)], executor)
        else:
            fuzzing.check_folder(out)
            limits = {name: options[name] for name in Space.__annotations__ if options[name] is not None}
            space = replace(Space(**limits), exact=options["exact"] or not theirs, platform=features)
            if theirs:
                plan = batches(space, examples or EXAMPLES, seed, duplication)
            else:
                mixed, long = not options["platform"], options["max_jobs"] is None
                count = examples or EXAMPLES * (1 + mixed)
                plan = own_batches(space, count, seed, None if duplication else False, mixed, long)
            campaign = fuzzing.run_campaign(judge, plan, executor, report)
    saved = {}
    for kind, failure in campaign.tally.failures.items() if replay is None else ():
        words = _repeated(options) + ([] if theirs else ["--seed", str(failure.example.seed)])
        words += ["--no-duplication"] * (not failure.example.duplication)
        saved[kind] = fuzzing.save(failure, out, words, version)
    return report_campaign(campaign, saved, seed, junit, as_json)


def _repeated(options: dict[str, Any]) -> list[str]:
    """The options that a replay needs."""
    flags = {name: "--" + name.replace("_", "-") for name in ("scheduler", "tolerance", "max_ratio", "timeout")}
    flags["program"] = "--command"
    pairs = [(flag, str(options[name])) for name, flag in flags.items() if options[name] is not None]
    return [word for pair in pairs for word in pair] + ["--exact"] * options["exact"]
