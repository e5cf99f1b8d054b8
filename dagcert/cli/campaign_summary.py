"""A campaign's outcome: on one screen, as JSON and as JUnit XML."""

from collections.abc import Mapping
from typing import Any

from dagcert.cli.output import print_json, print_table, say
from dagcert.cli.result_summary import counts
from dagcert.decimals import at_least
from dagcert.gates.fuzz import Campaign, Saved
from dagcert.gates.junit import JUnitTest, write_junit


def report_campaign(campaign: Campaign, saved: Mapping[str, Saved], seed: int, junit: str | None, as_json: bool) -> int:
    """Print and write the outcome, and return the exit status."""
    tally = campaign.tally
    unjudged = [("worker", text) for text in campaign.lost]
    unjudged += [("interrupted", "stopped before the end")] * campaign.interrupted
    problems = [JUnitTest(kind, _failure_lines(campaign, kind, saved.get(kind)), kind) for kind in tally.failures]
    problems += [JUnitTest(rule, [text], rule, error=True) for rule, text in unjudged]
    if junit is not None:
        held = {name: count for name, count in sorted(tally.tested.items()) if name not in tally.failures}
        if tally.failures.keys() - tally.tested.keys():  # a failure that is filed under its rule
            held.pop("valid", None)
        passed = [JUnitTest(name, [f"{count} examples, seed {seed}"]) for name, count in held.items()]
        write_junit(junit, "fuzz", passed + problems)
    if as_json:
        print_json(_document(campaign, saved, seed, unjudged))
    else:
        outcome = f"{tally.failed.total():,} FAILED" if tally.failures else "NOT FINISHED" if problems else "all passed"
        say(f"{tally.examples:,} example{'s' * (tally.examples != 1)}, seed {seed}: {outcome}")
        _print_tables(campaign)
        for case in problems:
            say("", f"{case.name}: {case.lines[0]}", *(f"  {line}" for line in case.lines[1:]))
    return 130 if campaign.interrupted else 1 if problems else 0


def _failure_lines(campaign: Campaign, kind: str, saved: Saved | None) -> list[str]:
    example, finding = campaign.tally.failures[kind]
    lines = [finding.message]
    if saved:
        lines.append(f"{campaign.tally.failed[kind]:,} such; the smallest ({counts(example.instance)}): {saved.file}")
        lines += [f"certificate: {saved.certificate}"] if saved.certificate else []
        lines.append(f"replay: {saved.replay}")
    return lines


def _print_tables(campaign: Campaign) -> None:
    tally = campaign.tally
    if len(tally.tested) > 1:
        say("")
        print_table(("property", "examples"), [(name, f"{count:,}") for name, count in tally.tested.most_common()])
    if tally.scores:
        say("")
        rows = [(name, at_least(score, 4)) for name, score in tally.scores.items()]
        rows.sort(key=lambda row: "/" in row[0])  # the lemmas come first
        print_table(("value / bound" if len(rows) > 1 else "ratio", "highest"), rows)


def _document(
    campaign: Campaign, saved: Mapping[str, Saved], seed: int, unjudged: list[tuple[str, str]]
) -> dict[str, Any]:
    tally = campaign.tally
    violations = [
        {"rule": kind, "message": finding.message, "examples": tally.failed[kind]}
        | (saved[kind]._asdict() if kind in saved else {})
        for kind, (_, finding) in tally.failures.items()
    ] + [{"rule": rule, "message": text} for rule, text in unjudged]
    return {
        "ok": not violations,
        "seed": seed,
        "examples": tally.examples,
        "properties": dict(sorted(tally.tested.items())),
        "highest": {name: float(at_least(score, 12)) for name, score in tally.scores.items()},
        "violations": violations,
    }
