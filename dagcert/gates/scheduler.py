"""Somebody else's scheduler: how it is named, and how it is run."""

import json
import os
import shutil
from functools import cache
from typing import NamedTuple

from dagcert.certify.documents import Document
from dagcert.errors import InputError
from dagcert.gates import command_lines
from dagcert.gates.processes.worker import Lost, Worker

LOAD_SECONDS = 60.0  # importing a file may take this long, however short the time limit of a case


class Scheduler(NamedTuple):
    """A function in a file, or else the words of a command. `folder` is where it runs."""

    folder: str
    file: str = ""
    function: str = ""
    words: tuple[str, ...] = ()


def name_scheduler(function: str | None, command: str | None) -> Scheduler | None:
    """The scheduler that `--scheduler` or `--command` names, if any."""
    if function is not None and command is not None:
        raise InputError("--scheduler and --command are both given; keep one")
    if function is not None:
        file, _, name = function.rpartition(":")
        if not file or not name.isidentifier():
            raise InputError(f"--scheduler is {function!r}; write FILE.py:FUNCTION, such as heft.py:schedule")
        if not os.path.isfile(file):
            raise InputError(f"{file}: there is no such file; check the path in --scheduler")
        return Scheduler(os.getcwd(), file, name)
    if command is None:
        return None
    try:
        words = command_lines.split(command)
    except ValueError as error:
        raise InputError(f"--command is {command!r}: {str(error).lower()}; quote it as in a shell") from None
    if not words or not shutil.which(words[0]):
        raise InputError(f"--command is {command!r}, which starts with no program that can be run; check its path")
    return Scheduler(os.getcwd(), words=tuple(words))


@cache
def _worker(scheduler: Scheduler) -> Worker:
    """It lives as long as this process, so that a file is imported once."""
    if not os.path.isdir(scheduler.folder):
        raise InputError(f"{scheduler.folder}: a worker lacks this folder; give every machine the scheduler's files")
    return Worker(scheduler.folder)


def run_scheduler(scheduler: Scheduler, instance: Document, seconds: float) -> bytes:
    """The scheduler's answer. Raises `Lost` if it crashes or hangs, and `InputError` if it cannot be loaded."""
    worker = _worker(scheduler)
    if not worker.running:
        try:
            if scheduler.file:
                path = os.path.join(scheduler.folder, scheduler.file)
                worker.request("load", path, scheduler.function, seconds=max(seconds, LOAD_SECONDS))
        except Lost as lost:
            worker.close()
            raise InputError(
                f"{scheduler.file}: cannot load the scheduler: {lost.message}; correct that first"
            ) from None
    words = () if scheduler.file else (list(scheduler.words),)
    answer: bytes = worker.request("command" if words else "schedule", *words, json.dumps(instance), seconds=seconds)
    return answer
