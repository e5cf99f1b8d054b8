"""What keeps a command from losing the user's work: a gentle Ctrl-C, and a look at the output before starting."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator

import click

from dagcert.errors import InputError
from dagcert.formats.text.files import check_writable
from dagcert.reporting import writer_for


@contextlib.contextmanager
def gentle_interrupt() -> Iterator[Callable[[], bool]]:
    """A function that turns true at the first Ctrl-C. A second Ctrl-C interrupts as usual."""
    pressed = threading.Event()

    def on_interrupt(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, on_interrupt))
        yield pressed.is_set


def check_output(output: str | None, *inputs: str | None) -> None:
    """Fail before the work if the output cannot be written, or would replace an input or a table of the options."""
    if output is None:
        return
    check_writable(output)
    options = context.params if (context := click.get_current_context(silent=True)) else {}
    for source in (*inputs, options.get("times"), options.get("links")):
        if source and os.path.isfile(source) and os.path.exists(output) and os.path.samefile(source, output):
            raise InputError(f"{output}: is also an input, which would be lost; choose another name for the output")


def check_report(report: str | None, output: str | None, *inputs: str | None) -> None:
    """Fail before the work if the report is of no known kind, cannot be written, or would replace another file."""
    if report is None:
        return
    check_output(report, *inputs)
    writer_for(report)
    if output is not None and os.path.realpath(output) == os.path.realpath(report):
        raise InputError(f"{report}: is named for both the certificate and the report; choose two names")
