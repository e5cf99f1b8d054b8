"""How arrays, and named tuples of them, pass between compiled functions: as a few words, and by address.

numba's own forms are general: a call copies seven words per array, and each index is tested for being negative. With
these the loops compile faster, and run faster. An index counts from the front only, and a slice has no step.
"""

import operator
from typing import Any

import numba
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr


class View(types.Type):
    """A contiguous array: its address and its shape."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"View{ndim}{dtype}")


class Record(types.Type):
    """The address of a named tuple's fields."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{name}{tuple(fields.values())}")


@extending.register_model(View)
class _ViewModel(extending.models.PrimitiveModel):
    def __init__(self, models: Any, view: View) -> None:
        parts = [types.CPointer(view.dtype), *[types.intp] * view.ndim]
        super().__init__(models, view, models[types.Tuple(parts)].get_value_type())


@extending.register_model(Record)
class _RecordModel(extending.models.PrimitiveModel):
    def __init__(self, models: Any, record: Record) -> None:
        super().__init__(models, record, _layout(models, record).as_pointer())


def _layout(models: Any, record: Record) -> Any:
    return cgutils.ir.LiteralStructType([models[field].get_value_type() for field in record.fields.values()])


def shrink(context: Any, builder: Any, kind: Any, value: Any) -> tuple[Any, Any]:
    """The type and the value as which an argument is passed on."""
    if isinstance(kind, types.Array) and kind.layout == "C":
        model = context.data_model_manager[kind]
        shape = cgutils.unpack_tuple(builder, model.get(builder, value, "shape"))
        return View(kind.dtype, kind.ndim), cgutils.pack_struct(builder, [model.get(builder, value, "data"), *shape])
    if isinstance(kind, types.BaseNamedTuple):
        parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        kinds, values = zip(*(shrink(context, builder, *part) for part in parts), strict=True)
        record = Record(kind.instance_class.__name__, dict(zip(kind.fields, kinds, strict=True)))
        return record, cgutils.alloca_once_value(builder, cgutils.pack_struct(builder, values))
    return kind, value


@infer_getattr
class _Fields(AttributeTemplate):
    key = Record

    def generic_resolve(self, record: Record, name: str) -> Any:
        return record.fields.get(name)


@extending.lower_getattr_generic(Record)
def _field(_: Any, builder: Any, record: Record, address: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, address, 0, list(record.fields).index(name)))


def _item_type(view: Any, index: Any) -> Any:
    if not isinstance(view, View):
        return None
    if isinstance(index, types.SliceType):
        return None if index.has_step else view
    indices = index if isinstance(index, types.BaseTuple) else [index]
    if not all(isinstance(own, types.Integer) for own in indices):
        return None
    return view.dtype if len(indices) == view.ndim else View(view.dtype, view.ndim - len(indices))


@extending.type_callable(len)
def _type_len(_: Any) -> Any:
    return lambda view: types.intp if isinstance(view, View) else None


@extending.type_callable(operator.getitem)
def _type_get(_: Any) -> Any:
    return lambda view, index: _item_type(view, index)


@extending.type_callable(operator.setitem)
def _type_set(_: Any) -> Any:
    return lambda view, index, value: types.none if _item_type(view, index) else None


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The address of an item, and what is left of the shape."""
    address, *shape = cgutils.unpack_tuple(builder, arguments[0])
    kind, index = signature.args[1], arguments[1]
    if isinstance(kind, types.SliceType):
        start, stop, _ = cgutils.unpack_tuple(builder, index)
        stop = builder.select(builder.icmp_signed("<", stop, shape[0]), stop, shape[0])
        indices, left = [start], [builder.sub(stop, start), *shape[1:]]
    else:
        indices = cgutils.unpack_tuple(builder, index) if isinstance(kind, types.BaseTuple) else [index]
        left = shape[len(indices) :]
        for own, size in zip(indices, shape, strict=False) if numba.config.BOUNDSCHECK else ():
            cgutils.do_boundscheck(context, builder, own, size)
    offset = indices[0]
    for axis in range(1, len(shape)):
        offset = builder.mul(offset, shape[axis])
        offset = builder.add(offset, indices[axis]) if axis < len(indices) else offset
    return [builder.gep(address, [offset], inbounds=True), *left]


@extending.lower_builtin(len, View)
def _len(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 1)


@extending.lower_builtin(operator.getitem, View, types.Any)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    parts = _locate(context, builder, signature, arguments)
    return cgutils.pack_struct(builder, parts) if parts[1:] else builder.load(parts[0])


@extending.lower_builtin(operator.setitem, View, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (address,) = _locate(context, builder, signature, arguments)
    builder.store(context.cast(builder, arguments[2], signature.args[2], signature.args[0].dtype), address)
    return context.get_dummy_value()
