"""The program between a `Worker` and its runner: it passes their bytes on, and leaves no process behind.

When the runner ends, or standard input does, it kills all that descends from the runner, and then ends alike.
It runs none of the work, so no scheduler can keep it from that, and no child of a scheduler holds its pipes open.
"""

import contextlib
import ctypes
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NoReturn

import psutil

LINUX, POSIX = sys.platform == "linux", os.name == "posix"
SET_PARENT_DEATH_SIGNAL, SET_DUMPABLE, SET_CHILD_SUBREAPER = 1, 4, 36  # options of prctl(2)
CHUNK_BYTES = 2**16
DYING_SECONDS = 5  # a process that is stuck in the kernel is not awaited for longer


def _control(option: int, value: int) -> None:
    if LINUX:
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def _kill_descendants() -> bool:
    """Whether there were any that we may kill."""
    found = False
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.AccessDenied):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
            found = True
    return found


def _chunks(descriptor: int) -> Iterable[bytes]:
    return iter(partial(os.read, descriptor, CHUNK_BYTES), b"")


def _write(chunks: Iterable[bytes], descriptor: int) -> None:
    with contextlib.suppress(OSError):
        for chunk in chunks:
            while chunk:
                chunk = chunk[os.write(descriptor, chunk) :]


def _listen(put: Callable[[bytes], None]) -> None:
    """Never wait for the runner to read, so that the end of the input is seen at once."""
    with contextlib.suppress(OSError):
        for chunk in _chunks(0):
            put(chunk)
    _kill_descendants()


def _wait(runner: "subprocess.Popen[bytes]") -> int:
    """The runner's exit status. Adopted orphans that end before it are reaped on the way."""
    while POSIX:
        child, status = os.wait()
        if child == runner.pid:
            return os.waitstatus_to_exitcode(status)
    return runner.wait()


def _sweep(runner: int) -> None:
    if POSIX and not LINUX:  # orphans are not adopted there, but most stay in the runner's group
        with contextlib.suppress(OSError):
            os.killpg(runner, signal.SIGKILL)
    deadline = time.monotonic() + DYING_SECONDS
    while _kill_descendants() and time.monotonic() < deadline:
        time.sleep(0.002)
        with contextlib.suppress(ChildProcessError):
            while POSIX and os.waitpid(-1, os.WNOHANG)[0]:
                pass


def _end_with(status: int) -> NoReturn:
    if status < 0:
        _control(SET_DUMPABLE, 0)
        with contextlib.suppress(OSError):  # the action of SIGKILL cannot be set
            signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    os._exit(status if status < 2**31 else status - 2**32)  # Windows has unsigned statuses


def main() -> NoReturn:
    """On Linux, orphans become our children however they detach, and the runner dies if we are killed."""
    _control(SET_CHILD_SUBREAPER, 1)
    if POSIX:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it came ignored, no status could be had
    runner = subprocess.Popen(
        [sys.executable, "-P", "-B", str(Path(__file__).with_name("runner.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # a scheduler may signal its whole group
        preexec_fn=partial(_control, SET_PARENT_DEATH_SIGNAL, signal.SIGKILL) if LINUX else None,
    )
    assert runner.stdin is not None
    assert runner.stdout is not None
    signal.signal(signal.SIGTERM, lambda *_: _kill_descendants())
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    for task in (
        partial(_listen, requests.put),
        partial(_write, iter(requests.get, b""), runner.stdin.fileno()),
        partial(_write, _chunks(runner.stdout.fileno()), 1),
    ):
        threading.Thread(target=task, daemon=True).start()
    status = _wait(runner)
    _sweep(runner.pid)
    _end_with(status)


if __name__ == "__main__":
    main()
