"""Compiling hot loops with numba, which is slow to import and is therefore imported only once a search begins."""

import contextlib
import hashlib
import inspect
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import numba
from numba.core import caching, event

from dagcert.solver.budget import Budget
from dagcert.solver.lowering import Function, inner

NOT_KEPT = (
    "no folder can keep the compiled search, so every run compiles it again; set NUMBA_CACHE_DIR to a writable one"
)
NOT_COMPILED = "the search was still being compiled; to do that once beforehand, run: python -m dagcert.certify.warm_up"
warnings: set[str] = set()  # for the user, from the functions that are defined so far


def _digest(function: Callable[..., Any]) -> str:
    """Of the function's file, this one, and all of ours that they import from. numba looks at the first only."""
    digest, scopes = hashlib.sha256(), [function.__globals__, globals()]
    for scope in scopes:
        with contextlib.suppress(OSError):  # a frozen program has no source
            digest.update(Path(scope["__file__"]).read_bytes())
        origins = {str(getattr(value, "__module__", "")) for value in scope.values()}
        origins = {name for name in origins if name.startswith("dagcert.")} - {own["__name__"] for own in scopes}
        scopes += [vars(sys.modules[name]) for name in sorted(origins)]
    return digest.hexdigest()[:12]


class _Cache(caching.FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without loading the compiler, which takes longer than a short search. Our machine code calls none of it."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _entry(*arguments: Any) -> Any:
    return body(*arguments)  # type: ignore[name-defined]  # noqa: F821


def compiled(function: Function) -> Function:
    """An `inner` function that Python may call. It is compiled at its first call, and kept on disk for later runs.

    Other threads run while it does.
    """
    name = f"{function.__name__}_{_digest(function)}"  # numba files the machine code by this and by the source file
    code = _entry.__code__.replace(co_name=name, co_qualname=name, co_filename=inspect.getfile(function))
    entry = FunctionType(code, {"body": inner(function), "__name__": function.__module__})
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, _nrt=False)(entry)
    try:
        dispatcher._cache = _Cache(entry)
    except RuntimeError:  # there is no folder in which numba may keep the machine code
        warnings.add(NOT_KEPT)
    return cast(Function, dispatcher)


def is_missing(function: Any) -> bool:
    """Whether a compiled function is not on disk yet, though there is a folder for it."""
    if not hasattr(function, "stats") or function.signatures or warnings:
        return False
    return not any(Path(function.stats.cache_path).glob(f"*.{function.__name__}-*.nbi"))


class _OutOfTime(BaseException):
    """Not an Exception, which numba would take for a typing error."""


class _Watch(event.Listener):
    def __init__(self, budget: Budget) -> None:
        self.budget, self.thread = budget, threading.get_ident()

    def on_start(self, _: object) -> None:
        if threading.get_ident() == self.thread:
            self.budget.report("compiling the search" + ("" if warnings else ", which happens once after installing"))
            if self.budget.over:
                raise _OutOfTime

    def on_end(self, _: object) -> None:
        """Nothing to do: the next pass is looked at when it starts."""


@contextlib.contextmanager
def compiling_within(budget: Budget, notes: set[str]) -> Iterator[None]:
    """Leave the block if the budget ends while numba compiles in this thread. Remarks for the user go into `notes`."""
    try:
        with event.install_listener("numba:run_pass", _Watch(budget)):
            yield
    except _OutOfTime:
        notes.update([NOT_COMPILED] if budget.seconds_left <= 0 and not warnings else [])
    notes.update(warnings)
