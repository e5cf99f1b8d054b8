"""What every subcommand prints with: results on standard output, warnings and progress on standard error."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import click

QUIET_SECONDS = 2.0  # between progress lines in a log, and before the first

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object on standard output.")


def printable(text: str) -> str:
    """Text in which a user's names cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str) -> None:
    """Print a result."""
    click.echo(printable(text))


def warn(text: str) -> None:
    """Print a warning."""
    click.echo(f"dagcert: warning: {printable(text)}", err=True)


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
    Console(width=None if sys.stdout.isatty() else 200).print(table)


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
            click.echo(f"dagcert: {printable(stage)}", err=True)

    yield report
