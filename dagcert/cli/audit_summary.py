"""An audit on one screen."""

from collections.abc import Sequence

from dagcert.cli.output import say
from dagcert.cli.result_summary import counts, print_figures
from dagcert.decimals import at_least, at_most
from dagcert.reporting.answer import NO_STARTS, Answer, answer, gain, proviso
from dagcert.reporting.spending import baseline_text, change_name, gain_text, main_steps, timed
from dagcert.results import Audit, Result

MOST_STEPS = 5  # of the last chain
WIDEST_NAME = 40  # a longer one does not push the other rows' columns


def _print_violations(outcome: Audit) -> None:
    for violation in outcome.violations:
        say(f"  {violation.rule}: {violation.message}")


def print_invalid(name: str, outcome: Audit, output: str | None) -> None:
    """The violations, and the likely remedy."""
    count = len(outcome.violations)
    say(f"{name}: INVALID, {count} violation{'s' * (count > 1)} (tolerance {at_least(outcome.tolerance, 3)})")
    _print_violations(outcome)
    if outcome.replaced is not None:
        say("", f"{outcome.replaced}; the schedule may have been made for the file as it is")
    elif outcome.is_run and outcome.unit and any(violation.rule == "duration" for violation in outcome.violations):
        say("", "to take the jobs' sizes from the run itself, add --measured")
    elif outcome.passing_tolerance is not None:
        say("", f"if the times were rounded: the schedule passes with --tolerance {at_most(outcome.passing_tolerance)}")
    _print_hints(outcome)
    if output is not None:
        say("", f"no certificate was written to {output}")


def print_judged(name: str, outcome: Audit, result: Result, output: str | None) -> None:
    """The figures of a schedule that is not invalid. For a run, where its time went."""
    if not outcome.valid or not outcome.ok:  # else the first line is there already
        status = "valid" if outcome.valid else NO_STARTS
        say(f"{name}: {status}{'' if outcome.ok else ', but OVER THE GATE'}; {counts(result.instance)}")
        _print_violations(outcome)
    if outcome.valid and outcome.ok and outcome.surely_complete:  # else the gate's violation has the gap
        say(f"verified     {_gap(outcome, result)}{proviso(outcome)}")
    if (found := answer(outcome)) is None:
        print_figures(result.verdict)
        say(f"our solver   {_reached(outcome, result)}")
        _print_changes(outcome)
    else:
        _print_answer(outcome, found)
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


def _print_answer(outcome: Audit, found: Answer) -> None:
    say(f"run took     {found.took}")
    if found.chain:
        say(f"last chain   {found.chain}")
        _print_rows(main_steps(outcome, MOST_STEPS))
    _print_changes(outcome)
    say(f"lower bound  {found.least}", f"our solver   {found.reached}", f"what binds   {found.binds}")
    if not outcome.what_if:  # which says more
        say(f"advice       {found.advice}")
    say(f"assumed      {found.assumed}")
    _print_hints(outcome)


def _print_changes(outcome: Audit) -> None:
    if outcome.what_if:
        say(f"what if      {baseline_text(outcome)}")
        _print_rows(
            [
                (
                    change_name(row),
                    timed(row.makespan, outcome),
                    f"bound {at_least(row.lower_bound, 10)}",
                    gain_text(row, outcome),
                )
                for row in outcome.what_if
            ]
        )


def _print_hints(outcome: Audit) -> None:
    say(*(f"hint         {hint}" for hint in outcome.hints))


def _print_rows(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(WIDEST_NAME, max(map(len, column))) for column in zip(*rows, strict=True)]
    say(*("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))


def _gap(outcome: Audit, result: Result) -> str:
    """Where dagcert's schedule meets the bound, the gap is no longer only an upper limit."""
    if not outcome.optimum or result.ratio is None or result.optimal:
        return result.verdict.gap
    kind = "" if result.verdict.duplication else " without duplication"
    return f"{at_most(100 * (result.ratio - 1), 3)}% above the optimum{kind}"


def _reached(outcome: Audit, result: Result) -> str:
    own = outcome.solver_makespan or result.lower_bound
    return at_most(own) + gain(own, result.makespan, result.lower_bound)
