"""A vector of 16 floats for Numba kernels, which LLVM maps to whatever registers there are.

Small matrix products need their sums kept in registers, which auto-vectorisation does not do.
Offsets count elements from the start of a C-contiguous float32 array and are not checked.
Numba's cache does not see this file: after an edit, touch the files that import it.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _untyped_intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(function)


@_untyped_intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=4)

    return _lanes(array, types.intp), build


@_untyped_intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _VECTOR.as_pointer()), align=4)

    return types.void(array, types.intp, _lanes), build


def _masked(builder: Any, name: str, before: list[Any], address: Any, count: Any) -> Any:
    """Call LLVM's masked load or store on the first `count` lanes."""
    indices = ir.VectorType(ir.IntType(32), LANES)
    limit = _broadcast(builder, indices, builder.trunc(count, indices.element))
    mask = builder.icmp_signed("<", indices(list(range(LANES))), limit)
    arguments = [*before, builder.bitcast(address, _VECTOR.as_pointer()), ir.IntType(32)(4), mask]
    arguments += [] if before else [_VECTOR(None)]
    kind = ir.FunctionType(ir.VoidType() if before else _VECTOR, [a.type for a in arguments])
    full_name = f"llvm.masked.{name}.v16f32.p0"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), arguments)


def _broadcast(builder: Any, vector: Any, value: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@_untyped_intrinsic
def load_some(_: Any, array: Any, offset: Any, count: Any) -> Any:
    """Read `count` elements and no more; the other lanes are zero."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return _masked(builder, "load", [], address, arguments[2])

    return _lanes(array, types.intp, types.intp), build


@_untyped_intrinsic
def store_some(_: Any, array: Any, offset: Any, value: Any, count: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        _masked(builder, "store", [arguments[2]], address, arguments[3])

    return types.void(array, types.intp, _lanes, types.intp), build


def _chooser(comparison: str) -> Callable[..., Any]:
    @_untyped_intrinsic
    def choose(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *arguments), *arguments)

        return _lanes(_lanes, _lanes), build

    return choose


least, greatest = _chooser("<"), _chooser(">")


@_untyped_intrinsic
def get(_: Any, array: Any, offset: Any) -> Any:
    """Read one element of any dtype, without the test for a negative index."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments))

    return array.dtype(array, types.intp), build


@_untyped_intrinsic
def put(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments))

    return types.void(array, types.intp, array.dtype), build


@_untyped_intrinsic
def splat(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _broadcast(builder, _VECTOR, arguments[0])

    return _lanes(types.float32), build


@_untyped_intrinsic
def root(_: Any, value: Any) -> Any:
    """Return the square root of the magnitude: a pivot that rounding made negative gives no NaN."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = arguments[0]
        for name in ("fabs", "sqrt"):
            kind = ir.FunctionType(_VECTOR, [_VECTOR])
            function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v16f32")
            result = builder.call(function, [result])
        return result

    return _lanes(_lanes), build


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @_untyped_intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=("contract",))

        return _lanes(_lanes, _lanes), build

    # Numba compares the two signatures, annotations included, and a lambda has none.
    overload(operation)(
        lambda left, right: (lambda left, right: apply(left, right)) if left == _lanes else None
    )


for _operations, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul,), "fmul"),
    ((operator.truediv,), "fdiv"),
):
    for _operation in _operations:
        _define(_operation, _instruction)
