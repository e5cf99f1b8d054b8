"""Compiling hot loops with numba, which is slow to import and is therefore imported only once a search begins."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from dagcert.solver.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])
NOT_KEPT = (
    "no folder can keep the compiled search, so every run compiles it again; set NUMBA_CACHE_DIR to a writable one"
)
warnings: set[str] = set()  # for the user, from the functions that are defined so far


def _compile(function: Function, **options: object) -> Function:
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder in which numba may keep the machine code
        warnings.add(NOT_KEPT)
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile a function at its first call, and keep the machine code on disk for later runs."""
    return _compile(function)


def lean(function: Function) -> Function:
    """Compile a function that allocates nothing and returns no array, without reference counts, in half the time."""
    return _compile(function, _nrt=False)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates nothing, without reference counts.

    It is inlined, since a call would copy every array of the tuples that it takes.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


class _OutOfTime(BaseException):
    """Not an Exception, which numba would take for a typing error."""


class _Watch(event.Listener):  # type: ignore[misc]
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
def compiling_within(budget: Budget) -> Iterator[None]:
    """Leave the block if the budget ends while numba compiles. What is compiled by then is kept for the next run."""
    with contextlib.suppress(_OutOfTime), event.install_listener("numba:run_pass", _Watch(budget)):
        yield
