"""Keeps the program's signal handlers in place while a C library tries to install its own."""

import contextlib
import ctypes
import signal
import threading
from collections.abc import Callable, Iterator

CRASHES = ("SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGSEGV")
WATCH_SECONDS = 0.0005
ACTION_BYTES = 512  # more than `struct sigaction` takes on any system


def _restorer(library: ctypes.CDLL, number: int) -> Callable[[], None]:
    """A function that puts a signal's present action back, flags and all. Unlike `signal`, it works in any thread."""

    def choice() -> object:
        handler = signal.getsignal(number)
        return "caught" if callable(handler) else handler  # all of Python's handlers share one action

    action, chosen = ctypes.create_string_buffer(ACTION_BYTES), choice()
    saved = library.sigaction(number, None, action) == 0

    def restore() -> None:
        if saved and choice() == chosen:  # else the program itself has changed it, from another thread
            library.sigaction(number, action, None)

    return restore


@contextlib.contextmanager
def handlers_kept(library: ctypes.CDLL) -> Iterator[None]:
    """Ctrl-C in the block reaches the program's own handler, and all actions are as before after it. POSIX only.

    CBC has no switch for its handlers. Blocking SIGINT here is not enough, since any other thread would then run
    CBC's handler. So a watcher keeps putting the program's back.
    """
    restore_interrupt, finished = _restorer(library, signal.SIGINT), threading.Event()

    def watch() -> None:
        while not finished.wait(WATCH_SECONDS):
            restore_interrupt()

    with contextlib.ExitStack() as stack:
        stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, signal.pthread_sigmask(signal.SIG_BLOCK, ()))
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        stack.callback(restore_interrupt)
        for name in CRASHES:
            stack.callback(_restorer(library, getattr(signal, name)))
        watcher = threading.Thread(target=watch, daemon=True)
        stack.callback(finished.set)  # even if starting is interrupted
        watcher.start()
        stack.callback(watcher.join)
        stack.callback(finished.set)
        yield
