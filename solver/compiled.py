"""Compiling hot loops with numba, which is slow to import and is therefore imported only once a search begins.

Python calls a `compiled` function, and that calls `inner` ones. On the versions of numba that we know, they are
compiled the quick way of `lowering.py`. On any other, if that file does not load, or if DAGCERT_PLAIN_NUMBA is set,
only numba's documented functions are used. The results are the same, but take longer.

Machine code is kept on disk under a digest of the source that went into it, so a change is never hidden by the cache.
"""

import contextlib
import hashlib
import inspect
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import event

from dagcert.solver.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])
KNOWN_VERSIONS = tuple(f"0.{minor}." for minor in range(60, 69))
NOT_KEPT = (
    "no folder can keep the compiled search, so every run compiles it again; set NUMBA_CACHE_DIR to a writable one"
)
NOT_COMPILED = "the search was still being compiled; to do that once beforehand, run: python -m dagcert.certify.warm_up"
warnings: set[str] = set()  # for the user, from the functions that are defined so far

_register, _njit = extending.register_jitable(error_model="numpy"), numba.njit
if numba.__version__.startswith(KNOWN_VERSIONS) and not os.environ.get("DAGCERT_PLAIN_NUMBA"):
    with contextlib.suppress(Exception):  # changed internals can raise anything
        from dagcert.solver.lowering import lean_njit, lower_with_callers

        _register, _njit = lower_with_callers, lean_njit


def inner(function: Function) -> Function:
    """Let compiled code call a function that returns plain numbers, of the types in its annotation.

    It may loop over ranges, compute, and index arrays. It allocates nothing, and each variable keeps one type.
    """
    _register(function)
    return function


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


def _kept_files(dispatcher: Any) -> dict[Path, bool]:
    """The cache's files of any version of a compiled function, each with whether it is of the present one."""
    if not (folder := getattr(getattr(dispatcher, "stats", None), "cache_path", None)):
        return {}
    module, (name, digest) = dispatcher.__module__.rpartition(".")[2], dispatcher.__name__.rsplit("_", 1)
    ours = re.compile(rf"{module}\.{name}_([0-9a-f]{{12}})-.*\.nb[ic]")
    return {path: found[1] == digest for path in Path(folder).glob("*") if (found := ours.fullmatch(path.name))}


def _entry(*arguments: Any) -> Any:
    return body(*arguments)  # type: ignore[name-defined]  # noqa: F821


def compiled(function: Function) -> Function:
    """An `inner` function that Python may call. It is compiled at its first call, and kept on disk for later runs.

    Other threads run while it does. What earlier versions of it have left on disk is removed.
    """
    name = f"{function.__name__}_{_digest(function)}"  # numba files the machine code by this and by the source file
    code = _entry.__code__.replace(co_name=name, co_qualname=name, co_filename=inspect.getfile(function))
    entry = FunctionType(code, {"body": inner(function), "__name__": function.__module__})
    try:
        dispatcher = _njit(entry, nogil=True, cache=True)
    except RuntimeError:  # there is no folder in which numba may keep the machine code
        dispatcher = _njit(entry, nogil=True, cache=False)
        warnings.add(NOT_KEPT)
    with contextlib.suppress(OSError):  # the folder may be read-only; a process that misses a file compiles anew
        for path, is_current in _kept_files(dispatcher).items():
            if not is_current:
                path.unlink(missing_ok=True)
    return cast(Function, dispatcher)


def is_missing(function: Any) -> bool:
    """Whether a compiled function is not on disk yet, though there is a folder for it."""
    return hasattr(function, "stats") and not (function.signatures or warnings or any(_kept_files(function).values()))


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
