"""The options of the commands that gate a build."""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from dagcert.errors import InputError
from dagcert.formats.text.numbers import read_amount

if TYPE_CHECKING:
    from dagcert.gates.judges import SchedulerJudge

junit_option = click.option("--junit", metavar="FILE", help="Also write the outcome to this file as JUnit XML.")

_RUN_OPTIONS = (
    click.option("--scheduler", metavar="FILE.py:FUNCTION", help="Test this function from an instance to a schedule."),
    click.option("--command", "program", metavar="CMD", help="Test this command: instance in, schedule out, as JSON."),
    click.option("--exact", is_flag=True, help='Send the scheduler numbers such as "7/3" too, and allow no rounding.'),
    click.option("--tolerance", metavar="T", help="The rounding allowed in the scheduler's times, as in audit."),
    click.option("--workers", type=click.IntRange(1, 1024), metavar="N", help="Work in N processes.  [default: 1]"),
    click.option("--dask", metavar="ADDRESS", help="Work on the Dask cluster whose scheduler has this address."),
    junit_option,
)


def run_options(command: Callable[..., int]) -> Callable[..., int]:
    """Add the options that say whose scheduler runs, and where."""
    return functools.reduce(lambda inner, option: option(inner), reversed(_RUN_OPTIONS), command)


def read_timeout(timeout: float | None, default: float) -> float:
    """The time limit of one case."""
    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError(f"--timeout is {timeout:g}; give a number of seconds above 0")
    return timeout or default


def scheduler_judge(
    scheduler: str | None, program: str | None, exact: bool, tolerance: str | None, seconds: float
) -> "SchedulerJudge | None":
    """The judge of the scheduler that the options name, if they name one."""
    from dagcert.gates.judges import SchedulerJudge
    from dagcert.gates.scheduler import name_scheduler

    if named := name_scheduler(scheduler, program):
        allowed = None if tolerance is None else read_amount(tolerance, "the tolerance")
        return SchedulerJudge(named, seconds, exact, allowed)
    if exact or tolerance is not None:
        raise InputError(f"--{'exact' if exact else 'tolerance'} is for your scheduler; add --scheduler or --command")
    return None
