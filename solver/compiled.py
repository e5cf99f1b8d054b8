"""Compiling hot loops with numba, which is slow to import and is therefore imported only once a search begins."""

import contextlib
import inspect
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

import numba
from numba import extending, types
from numba.core import compiler, event

from dagcert.solver.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])
NOT_KEPT = (
    "no folder can keep the compiled search, so every run compiles it again; set NUMBA_CACHE_DIR to a writable one"
)
NOT_COMPILED = "the search was still being compiled; to do that once beforehand, run: python -m dagcert.certify.warm_up"
warnings: set[str] = set()  # for the user, from the functions that are defined so far


def compiled(function: Function) -> Function:
    """Compile a function at its first call, and keep the machine code on disk for later runs.

    It must allocate nothing and return no array. Other threads run while it does.
    """
    options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True, "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder in which numba may keep the machine code
        warnings.add(NOT_KEPT)
        return cast(Function, numba.njit(**options)(function))


def is_missing(function: Any) -> bool:
    """Whether a compiled function seems not to be on disk yet, though there is a folder for it."""
    if not hasattr(function, "stats") or function.signatures or warnings:
        return False
    source = Path(inspect.getfile(function.py_func))
    kept = Path(function.stats.cache_path).glob(f"{source.stem}.{function.__name__}-*.nbi")
    with contextlib.suppress(OSError):
        return all(index.stat().st_mtime < source.stat().st_mtime for index in kept)
    return False


def _numba_type(annotation: Any) -> Any:
    if parts := get_args(annotation):
        return types.Tuple([_numba_type(part) for part in parts])
    return {None: types.none, bool: types.boolean, int: types.int64, float: types.float64}[annotation]


def inner(function: Function, inline: bool = True) -> Function:
    """Let compiled code call a function that returns plain numbers, of the types in its annotation.

    It is compiled as a part of its caller. On its own it would be turned into machine code once for itself and again
    for each function on the way up, which takes a third more time. A call that is not inlined copies every array of
    the tuples that it takes.
    """
    declared = inspect.signature(function)
    known: dict[object, Any] = {}

    def typer(*arguments: Any) -> Any:
        return _numba_type(declared.return_annotation)(*map(types.unliteral, arguments))

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        library = context.active_code_library
        if (library, signature) not in known:
            flags = compiler.Flags()
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            flags.forceinline, flags.error_model = inline, "numpy"
            known[library, signature] = compiler.compile_internal(
                context.typing_context, context, library, function, signature.args, signature.return_type, flags, {}
            ).fndesc
            library.get_function(known[library, signature].llvm_func_name).linkage = "linkonce_odr"
        return context.call_internal(builder, known[library, signature], signature, arguments)

    typer.__signature__ = declared  # type: ignore[attr-defined]
    extending.type_callable(function)(lambda _: typer)
    extending.lower_builtin(function, types.VarArg(types.Any))(lower)
    return function


def long_inner(function: Function) -> Function:
    """The same for a function that has several callers, and runs for too long to gain from inlining."""
    return inner(function, inline=False)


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
def compiling_within(budget: Budget, notes: set[str]) -> Iterator[None]:
    """Leave the block if the budget ends while numba compiles in this thread. Remarks for the user go into `notes`."""
    try:
        with event.install_listener("numba:run_pass", _Watch(budget)):
            yield
    except _OutOfTime:
        notes.update([NOT_COMPILED] if budget.seconds_left <= 0 and not warnings else [])
    notes.update(warnings)
