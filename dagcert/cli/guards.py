"""What keeps a command from losing the user's work: a gentle Ctrl-C, and a look at the output before starting."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

import click

from dagcert.errors import InputError
from dagcert.formats.text.files import StrPath, check_writable, watching_reads
from dagcert.reporting import writer_for

_REMEDY = "choose another name for the output"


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


class OutputIsInputError(Exception):
    """It is no `InputError`, which a reader may pass over for a file that it can do without."""


def check_output(output: str | None, *inputs: str | None) -> None:
    """Fail before the work if the output cannot be written, or would replace a file that the command reads."""
    if output is None:
        return
    check_writable(output)
    if not os.path.isfile(output):
        return

    def keep(source: StrPath | None) -> None:
        if source and os.path.isfile(source) and os.path.samefile(source, output):
            raise OutputIsInputError(f"{output}: is also an input, which would be lost; {_REMEDY}")

    for source in inputs:
        keep(source)
    if any(source and os.path.isdir(source) for source in inputs):
        from dagcert.formats.schedules.tools import is_record  # slow to load

        if is_record(Path(output)):  # perhaps of another run than the one that is read
            raise InputError(f"{output}: is the record of a run, which would be lost; {_REMEDY}")
    if context := click.get_current_context(silent=True):
        context.with_resource(watching_reads(keep))


def check_report(report: str | None, output: str | None, *inputs: str | None) -> None:
    """Fail before the work if the report is of no known kind, cannot be written, or would replace another file."""
    if report is None:
        return
    check_output(report, *inputs)
    writer_for(report)
    if output is not None and os.path.realpath(output) == os.path.realpath(report):
        raise InputError(f"{report}: is named for both the certificate and the report; choose two names")
