"""A fresh process that does one piece of work at a time, and that may crash or hang without harm to its parent."""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from dagcert.solver.budget import THREADS_VARIABLE

Value = TypeVar("Value")
LOG_BYTES = 400
START_SECONDS = 120
# A scheduler's sets repeat their order in a replay, and a dagcert inside it leaves the cores to the other workers.
DEFAULT_ENVIRONMENT = {"PYTHONHASHSEED": "0", THREADS_VARIABLE: "1"}
_running: set["Worker"] = set()


class Lost(Exception):
    """The work gave no result. `kind` is "crash" or "hang"."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(kind, message)
        self.kind, self.message = kind, message


class Worker:
    """Starts its process when first needed, and again after losing it.

    Unlike `multiprocessing.Pool`, it can time out one call, end that call's children, and run inside a daemon.
    The process is a `runner` under a `supervisor`, which ends all of it once its input closes, even by our own death.
    """

    def __init__(self, folder: str | None = None) -> None:
        self._folder = folder
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = contextlib.ExitStack()

    @property
    def running(self) -> bool:
        """Whether the process is there, with whatever earlier requests left in it."""
        return self._process is not None

    def _start(self) -> "subprocess.Popen[bytes]":
        self._log = self._resources.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-B", str(Path(__file__).with_name("supervisor.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            cwd=self._folder,
            env={**DEFAULT_ENVIRONMENT, **os.environ},
            start_new_session=True,
        )
        process = self._resources.enter_context(self._process)
        _running.add(self)
        self.request("ready", seconds=START_SECONDS)  # so that starting does not count against a time limit
        return process

    def kill(self) -> None:
        """Have the process ended, with all that it started. Any thread may call this."""
        if (process := self._process) is not None and process.stdin is not None:
            with contextlib.suppress(OSError, ValueError):
                process.stdin.close()

    def close(self) -> None:
        """End the process, wait until nothing of it is left, and release its pipes."""
        self.kill()
        _running.discard(self)
        self._process = None
        with contextlib.suppress(OSError):
            self._resources.close()

    def _last_words(self) -> str:
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - LOG_BYTES))
        text = " ".join(self._log.read(LOG_BYTES).decode(errors="replace").split())
        return f"; its last output: {text}" if text else ""

    def request(self, verb: str, *arguments: object, seconds: float | None = None) -> Any:
        """The result of a function of `runner`. Raises `Lost` if there is none within the time."""
        process, late = self._process or self._start(), threading.Event()
        assert process.stdin is not None
        assert process.stdout is not None

        def give_up() -> None:
            late.set()
            self.kill()

        self._log.seek(0)
        self._log.truncate()
        timer = threading.Timer(min(seconds or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX), give_up)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump((verb, arguments), process.stdin)
            process.stdin.flush()
            value, complaint = pickle.load(process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):  # a closed pipe gives a ValueError
            self.kill()
            status, words = process.wait(), self._last_words()
            self.close()
            if late.is_set():
                raise Lost("hang", f"no answer within {seconds:g} seconds") from None
            ending = f"exit status {status}" if status >= 0 else f"signal {-status}"
            raise Lost("crash", f"the process ended with {ending}{words}") from None
        except BaseException:  # after Ctrl-C, the answer would be taken for that of the next request
            self.close()
            raise
        finally:
            timer.cancel()
            timer.join()
        words = "" if complaint is None else self._last_words()
        if late.is_set():  # the answer came just as the time ran out
            self.close()
        if complaint is not None:
            raise Lost("crash", complaint + words)
        return value

    def call(self, function: Callable[..., Value], *arguments: object, seconds: float | None = None) -> Value:
        """Call a function that can be pickled. What it raises is raised here."""
        value, error = self.request("call", sys.path, pickle.dumps((function, arguments)), seconds=seconds)
        if error is not None:
            raise error
        return cast(Value, value)


@atexit.register
def close_workers() -> None:
    """Close every worker that is running, such as those kept for reuse. Each starts again when it is next needed."""
    for worker in list(_running):
        worker.close()
