"""What every subcommand prints with: results on standard output, warnings and progress on standard error.

Nothing else prints. A text is always one line here, so a line break in it is a name's, and is escaped.
"""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import click

from dagcert.errors import printable

QUIET_SECONDS = 2.0  # between progress lines in a log, and before the first
LOG_WIDTH = 100_000  # a log folds no cell, as the rest of a long name would begin a line

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object on standard output.")


def say(*lines: str, err: bool = False) -> None:
    """Print each argument as one line, on standard error if `err`."""
    for line in lines:
        click.echo(printable(line), err=err)


def warn(text: str) -> None:
    """Print a warning."""
    say(f"dagcert: warning: {text}", err=True)


def print_json(document: Mapping[str, Any]) -> None:
    """Print the one object that `--json` promises."""
    click.echo(json.dumps(document))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table whose first columns hold text and whose others hold numbers."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else LOG_WIDTH).print(table)


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A function that reports a stage of long work: as a spinner on a terminal, and as rare lines in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        spinner = Spinner("dots")
        live = Live(spinner, console=Console(stderr=True), transient=True, redirect_stdout=False)

        def spin(stage: str) -> None:
            spinner.update(text=Text(printable(stage)))
            live.start()  # only now, so that a line can be printed before the first stage

        try:
            yield spin
        finally:
            live.stop()
        return
    last = time.monotonic()

    def report(stage: str) -> None:
        nonlocal last
        if time.monotonic() - last >= QUIET_SECONDS:
            last = time.monotonic()
            say(f"dagcert: {stage}", err=True)

    yield report
