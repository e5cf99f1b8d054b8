"""The quick way to compile, through numba's undocumented classes. `compiled.py` takes it on the versions that we know.

Ordinarily numba turns each function into machine code once for itself, and again for each function on the way up to
the one that Python calls. Here a function is translated straight into its caller's library, by only those of numba's
passes that loops over arrays need, so machine code is made once. Nothing is allocated, so no references are counted.
"""

import inspect
from collections.abc import Callable
from typing import Any, get_args

import numba
from numba import extending, types
from numba.core import caching, compiler, compiler_machinery, typed_passes, untyped_passes

from dagcert.solver.views import shrink

PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    typed_passes.NopythonTypeInference,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler_machinery.PassManager("plain")
        for own in PASSES:
            manager.add_pass(own)
        manager.finalize()
        return [manager]


def _numba_type(annotation: Any) -> Any:
    if parts := get_args(annotation):
        return types.Tuple([_numba_type(part) for part in parts])
    return {None: types.none, bool: types.boolean, int: types.int64, float: types.float64}[annotation]


def lower_with_callers(function: Callable[..., Any]) -> None:
    """Tell numba a function's result type, from its annotation, and how to compile it where it is called."""
    declared = inspect.signature(function)
    known: dict[object, Any] = {}

    def typer(*arguments: Any) -> Any:
        return _numba_type(declared.return_annotation)(*map(types.unliteral, arguments))

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        library, result = context.active_code_library, signature.return_type
        shrunk = (shrink(context, builder, *given) for given in zip(signature.args, arguments, strict=True))
        kinds, values = zip(*shrunk, strict=True)
        if (library, kinds) not in known:
            flags = compiler.Flags()
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            flags.error_model = "numpy"
            done = _Compiler(context.typing_context, context, library, kinds, result, flags, {}).compile_extra(function)
            library.get_function(done.fndesc.llvm_func_name).linkage = "linkonce_odr"
            known[library, kinds] = done.fndesc
        return context.call_internal(builder, known[library, kinds], result(*kinds), values)

    typer.__signature__ = declared  # type: ignore[attr-defined]
    extending.type_callable(function)(lambda _: typer)
    extending.lower_builtin(function, types.VarArg(types.Any))(lower)


class _Cache(caching.FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Without loading the compiler, which takes longer than a short search. Our machine code calls none of it."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def lean_njit(function: Callable[..., Any], *, nogil: bool, cache: bool) -> Any:
    """As `numba.njit`, for a function that allocates nothing."""
    dispatcher = numba.njit(function, nogil=nogil, no_cfunc_wrapper=True, _nrt=False)
    if cache:
        dispatcher._cache = _Cache(function)
    return dispatcher
