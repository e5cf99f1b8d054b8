"""Functions that compiled code calls. numba compiles each as a part of its caller, and with few of its passes."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from numba import extending, types
from numba.core import compiler, compiler_machinery, typed_passes, untyped_passes

from dagcert.solver.views import shrink

Function = TypeVar("Function", bound=Callable[..., Any])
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


def inner(function: Function) -> Function:
    """Let compiled code call a function that returns plain numbers, of the types in its annotation.

    It may loop over ranges, compute, and index arrays. It allocates nothing, and each variable keeps one type.
    Compiled on its own, it would become machine code once for itself and again for each function on the way up.
    """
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
    return function
