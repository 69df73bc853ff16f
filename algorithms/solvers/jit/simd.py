"""A SIMD vector of 16 floats for Numba kernels, which LLVM maps to the machine's registers.

Small matrix products need their sums kept in registers, which auto-vectorisation does not do.
Offsets count elements from a pointer, or from the start of a C-contiguous float32 array, and are
not checked. Code on pointers compiles several times sooner than code on arrays.

It is built with `numba.extending` and llvmlite, and has no fallback. It also relies on
`cgutils.create_struct_proxy`, `context.make_tuple`, the `data` field of Numba's arrays, and the
names and signatures of LLVM's masked load and store.
"""

import operator
import platform
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, config
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from algorithms._core.types import Array

LANES = 16  # Floats in a vector: 64 bytes, which is one cache line and one AVX-512 register.
# Whether a vector takes one of 32 registers. On AVX2 it takes two of 16, and on NEON four of 32.
WIDE_REGISTERS = (
    config.CPU_NAME is None  # type: ignore[attr-defined]
    and config.CPU_FEATURES is None  # type: ignore[attr-defined]
    and platform.machine() in ("x86_64", "AMD64")
    and binding.get_host_cpu_features().get("avx512f", False)
)
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def aligned_zeros(count: int) -> Array:
    """Return float32 zeros aligned to 64 bytes, so that no aligned vector spans cache lines."""
    zeros = np.zeros(count + LANES, np.float32)
    return zeros[-zeros.__array_interface__["data"][0] // 4 % LANES :][:count]


def _data_pointer(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return cgutils.create_struct_proxy(kind)(context, builder, value=array).data


def _declared(builder: Any, kind: Any, name: str) -> Any:
    """Return the module's declaration of an LLVM intrinsic, adding it on first use."""
    return builder.module.globals.get(name) or ir.Function(builder.module, kind, name)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = arguments[0]
    if isinstance(signature.args[0], types.Array):
        data = _data_pointer(context, builder, signature.args[0], data)
    return builder.gep(data, [arguments[1]])


def _untyped_intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(function)


@_untyped_intrinsic
def start(_: Any, array: Any) -> Any:
    """Return a pointer to the data of a C-contiguous array.

    Use it on a kernel's arguments only: an array that the kernel allocates may be freed while the
    pointer is in use.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _data_pointer(context, builder, signature.args[0], arguments[0])

    return (types.CPointer(array.dtype)(array), build) if array.layout == "C" else None


@_untyped_intrinsic
def moved(_: Any, pointer: Any, offset: Any) -> Any:
    """Return the pointer advanced by `offset` elements."""
    return pointer(pointer, types.intp), _address


@_untyped_intrinsic
def as_integers(_: Any, pointer: Any) -> Any:
    """Return the pointer reinterpreted as a pointer to int32."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], _INTEGERS.element.as_pointer())

    return types.CPointer(types.int32)(pointer), build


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


@_untyped_intrinsic
def copy_half(_: Any, source: Any, target: Any) -> Any:
    """Copy half a vector between two pointers. It spans two cache lines half as often."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        half = ir.VectorType(ir.FloatType(), LANES // 2).as_pointer()
        source, target = (builder.bitcast(each, half) for each in arguments)
        builder.store(builder.load(source, align=4), target, align=4)

    return types.void(source, target), build


def _masked(builder: Any, name: str, before: list[Any], address: Any, count: Any) -> Any:
    """Call LLVM's masked load or store on the first `count` lanes."""
    mask = builder.icmp_signed("<", _INTEGERS(list(range(LANES))), _integers(builder, count))
    arguments = [*before, builder.bitcast(address, _VECTOR.as_pointer()), ir.IntType(32)(4), mask]
    arguments += [] if before else [_VECTOR(None)]
    kind = ir.FunctionType(ir.VoidType() if before else _VECTOR, [a.type for a in arguments])
    full_name = f"llvm.masked.{name}.v16f32.p0"
    return builder.call(_declared(builder, kind, full_name), arguments)


def _broadcast(builder: Any, vector: Any, value: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _integers(builder: Any, value: Any) -> Any:
    return _broadcast(builder, _INTEGERS, builder.trunc(value, _INTEGERS.element))


@_untyped_intrinsic
def masked_load(_: Any, array: Any, offset: Any, count: Any) -> Any:
    """Read `count` elements and no more; the other lanes are zero."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return _masked(builder, "load", [], address, arguments[2])

    return _lanes(array, types.intp, types.intp), build


@_untyped_intrinsic
def masked_store(_: Any, array: Any, offset: Any, value: Any, count: Any) -> Any:
    """Write the first `count` lanes, and leave the memory behind them unchanged."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        value, count = arguments[2:]
        # On AMD processors a masked store is many times slower than a plain one.
        with builder.if_else(builder.icmp_signed(">=", count, count.type(LANES))) as (whole, part):
            with whole:
                builder.store(value, builder.bitcast(address, _VECTOR.as_pointer()), align=4)
            with part:
                _masked(builder, "store", [value], address, count)

    return types.void(array, types.intp, _lanes, types.intp), build


def _elementwise(name: str) -> Callable[..., Any]:
    """Return a function that applies LLVM's binary intrinsic of this name to each lane."""

    @_untyped_intrinsic
    def choose(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            # With compare and select, LLVM would turn an in-place update into a masked store.
            return _apply(builder, name, *arguments, flags=("nnan", "nsz"))

        return _lanes(_lanes, _lanes), build

    return choose


least, greatest = _elementwise("minnum"), _elementwise("maxnum")


def _shuffler(*orders: Sequence[int]) -> Callable[..., Any]:
    """Return a function that permutes the lanes of two vectors, with one result for each order."""

    @_untyped_intrinsic
    def shuffle(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            picked = [builder.shuffle_vector(*arguments, _INTEGERS([*order])) for order in orders]
            return context.make_tuple(builder, result, picked) if len(orders) > 1 else picked[0]

        result = types.UniTuple(_lanes, len(orders)) if len(orders) > 1 else _lanes
        return result(_lanes, _lanes), build

    return shuffle


_INTERLEAVINGS = [
    [first + n // 2 + n % 2 * LANES for n in range(LANES)] for first in (0, LANES // 2)
]
interleaved = _shuffler(*_INTERLEAVINGS)  # a0, b0, a1, b1, ... as two vectors.
deinterleaved = _shuffler(range(0, 2 * LANES, 2), range(1, 2 * LANES, 2))  # Even and odd lanes.
shifted_by_one = _shuffler(range(LANES - 1, 2 * LANES - 1))  # a15, b0, ..., b14.


@_untyped_intrinsic
def at_most(_: Any, left: Any, right: Any) -> Any:
    """Return 1 where `left` is at most `right`, and 0 elsewhere."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.uitofp(builder.fcmp_ordered("<=", *arguments), _VECTOR)

    return _lanes(_lanes, _lanes), build


@_untyped_intrinsic
def bits_at_most(_: Any, left: Any, right: Any) -> Any:
    """Return an integer whose bit k is set if lane k of `left` is at most that of `right`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<=", *arguments), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_lanes, _lanes), build


@_untyped_intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """Return the place of the lowest set bit of an integer that is not zero."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


@_untyped_intrinsic
def where_less(_: Any, left: Any, right: Any, chosen: Any, other: Any) -> Any:
    """Return `chosen` in the lanes where `left` is less than `right`, and `other` elsewhere."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), build


@_untyped_intrinsic
def abs_diff(_: Any, left: Any, right: Any) -> Any:
    """Return the absolute difference."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _apply(builder, "fabs", builder.fsub(*arguments))

    return _lanes(_lanes, _lanes), build


def _apply(builder: Any, name: str, *values: Any, flags: tuple[str, ...] = ()) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
    function = _declared(builder, kind, f"llvm.{name}.v16f32")
    return builder.call(function, values, fastmath=flags)


@_untyped_intrinsic
def sum_of(_: Any, value: Any) -> Any:
    """Return the sum of the lanes, added pairwise in a fixed order."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total = arguments[0]
        for gap in (8, 4, 2, 1):
            partners = _INTEGERS([lane ^ gap for lane in range(LANES)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, partners))
        return builder.extract_element(total, ir.IntType(32)(0))

    return types.float32(_lanes), build


@_untyped_intrinsic
def numbered(_: Any, value: Any, first: Any, mask: Any) -> Any:
    """Replace the low bits that `mask` covers by consecutive numbers from `first`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _INTEGERS)
        kept = builder.and_(bits, _integers(builder, builder.not_(arguments[2])))
        numbers = builder.add(_integers(builder, arguments[1]), _INTEGERS(list(range(LANES))))
        return builder.bitcast(builder.or_(kept, numbers), _VECTOR)

    return _lanes(_lanes, types.intp, types.intp), build


@_untyped_intrinsic
def gather(_: Any, matrix: Any, rows: Any, pitch: Any, columns: Any) -> Any:
    """Return ``matrix[rows[lane]·pitch + columns[lane]]`` for pointers to 16 of each index."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Lane by lane, because many processors run their gather instruction slowly.
        (matrix, rows, pitch, columns), result = arguments, _VECTOR(None)
        for lane in map(ir.IntType(32), range(LANES)):
            row, column = (
                builder.sext(builder.load(builder.gep(indices, [lane])), pitch.type)
                for indices in (rows, columns)
            )
            at = builder.gep(builder.gep(matrix, [builder.mul(row, pitch)]), [column])
            result = builder.insert_element(result, builder.load(at), lane)
        return result

    return _lanes(matrix, rows, types.intp, columns), build


@_untyped_intrinsic
def transpose(_: Any, source: Any, source_pitch: Any, target: Any, target_pitch: Any) -> Any:
    """Write the transpose of 16 rows of 16, given pointers and the distance between rows."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def addresses(pointer: Any, pitch: Any) -> list[Any]:
            rows = (builder.gep(pointer, [builder.mul(pitch, pitch.type(k))]) for k in range(LANES))
            return [builder.bitcast(row, _VECTOR.as_pointer()) for row in rows]

        rows, half = [builder.load(at, align=4) for at in addresses(*arguments[:2])], LANES // 2
        for _ in range(4):  # Each interleaving moves one bit of the row index into the lane index.
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [
                builder.shuffle_vector(*pair, _INTEGERS(k))
                for pair in pairs
                for k in _INTERLEAVINGS
            ]
        for row, at in zip(rows, addresses(*arguments[2:]), strict=True):
            builder.store(row, at, align=4)

    return types.void(source, types.intp, target, types.intp), build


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
    """Return a vector with the value in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _broadcast(builder, _VECTOR, arguments[0])

    return _lanes(types.float32), build


@_untyped_intrinsic
def root(_: Any, value: Any) -> Any:
    """Return √|value|, so that a pivot which rounding made negative gives no NaN."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _apply(builder, "sqrt", _apply(builder, "fabs", arguments[0]))

    return _lanes(_lanes), build


@_untyped_intrinsic
def inverse_root(_: Any, value: Any) -> Any:
    """Return 1/√value to within 4e-7, for a positive value. On x86 this spares the divider."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        length = _apply(builder, "sqrt", arguments[0], flags=("fast",))
        return builder.fdiv(_VECTOR([1.0] * LANES), length, flags=("fast",))

    return _lanes(_lanes), build


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Overload a binary operator for two vectors. LLVM may fuse a product with a sum."""

    @type_callable(operation)
    def _type(context: Any) -> Any:
        return lambda left, right: _lanes if left is _lanes and right is _lanes else None

    @lower_builtin(operation, _LanesType, _LanesType)
    def _build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=("contract",))


for _operations, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul,), "fmul"),
    ((operator.truediv,), "fdiv"),
):
    for _operation in _operations:
        _define(_operation, _instruction)
