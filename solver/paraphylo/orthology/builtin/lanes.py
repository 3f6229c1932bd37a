"""Short vectors for Numba kernels.

They are LLVM's own vector type, so they become AVX2, SSE or NEON instructions as the processor allows,
with the same results everywhere. Nothing here checks bounds or overflow.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
WINDOW = 48
"""How many bytes `count_equal` compares."""

whole = cast(Callable[[Any], int], np.int64)
"""A plain 64-bit integer. Given a literal or an unsigned one, Numba would compile a kernel again."""

_INDEX = ir.IntType(32)


def _scalar(element: Any) -> Any:
    return ir.DoubleType() if element == types.float64 else ir.IntType(element.bitwidth)


class Vector(types.Type):
    """The Numba type of `LANES` signed integers or doubles."""

    def __init__(self, element: Any):
        self.element = element
        self.llvm = ir.VectorType(_scalar(element), LANES)
        super().__init__(f"Vector({element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector):
        super().__init__(manager, vector, vector.llvm)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, count: int = LANES) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(_scalar(kind.dtype), count)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _pick(builder: Any, first: Any, second: Any, lanes: Sequence[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, LANES), list(lanes)))


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed(">", first, second), first, second)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index : index + LANES]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return Vector(array.dtype)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """`array[index : index + LANES] = vector`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)

    return types.void(array, types.intp, Vector(array.dtype)), emit


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """A vector of the type of `like` with `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(like.llvm(None), values[1], _INDEX(0))
        return _pick(builder, first, first, [0] * LANES)

    return like(like, like.element), emit


@intrinsic
def widened(_: Any, like: Any, vector: Any) -> Any:
    """`vector` in the wider type of `like`."""
    return like(like, vector), lambda context, builder, signature, values: builder.sext(values[1], like.llvm)


@intrinsic
def larger(_: Any, first: Any, second: Any) -> Any:
    """The maximum of each lane."""
    return first(first, first), lambda context, builder, signature, values: _larger(builder, *values)


@intrinsic
def shifted(_: Any, first: Any, second: Any) -> Any:
    """All of `first` but its first lane, then the first lane of `second`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _pick(builder, values[0], values[1], range(1, LANES + 1))

    return first(first, first), emit


@intrinsic
def last(_: Any, vector: Any) -> Any:
    """The last lane in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _pick(builder, values[0], values[0], [LANES - 1] * LANES)

    return vector(vector), emit


@intrinsic
def running_max(_: Any, vector: Any) -> Any:
    """The largest value up to each lane, of values that are not negative."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Each half is scanned apart, because moving lanes between halves is slow on x86.
        result, zero, half = values[0], vector.llvm(None), LANES // 2
        for step in (1, 2, 4):
            lanes = [lane - step if lane % half >= step else LANES for lane in range(LANES)]
            result = _larger(builder, result, _pick(builder, result, zero, lanes))
        return _larger(builder, result, _pick(builder, result, zero, [LANES] * half + [half - 1] * half))

    return vector(vector), emit


@intrinsic
def largest(_: Any, vector: Any) -> Any:
    """The largest lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.smax.v{LANES}i{vector.element.bitwidth}"
        kind = ir.FunctionType(vector.llvm.element, [vector.llvm])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

    return vector.element(vector), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes of doubles, added in the same order on every processor."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = values[0]
        for step in (8, 4, 2, 1):
            result = builder.fadd(result, _pick(builder, result, result, [n ^ step for n in range(LANES)]))
        return builder.extract_element(result, _INDEX(0))

    return vector.element(vector), emit


@intrinsic
def count_equal(_: Any, first: Any, i: Any, second: Any, j: Any) -> Any:
    """At how many places the bytes `first[i : i + WINDOW]` and `second[j : j + WINDOW]` agree."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        one = builder.load(_address(context, builder, first, values[0], values[1], WINDOW), align=1)
        other = builder.load(_address(context, builder, second, values[2], values[3], WINDOW), align=1)
        bits = builder.bitcast(builder.icmp_signed("==", one, other), ir.IntType(WINDOW))
        return builder.ctpop(builder.zext(bits, ir.IntType(64)))

    return types.int64(first, types.intp, second, types.intp), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Tell the processor that `array[index]` will be read soon."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, array, *values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(3), _INDEX(1)])

    return types.void(array, types.intp), emit


@intrinsic
def _add(_: Any, first: Any, second: Any) -> Any:
    name = "fadd" if first.element == types.float64 else "add"
    return first(first, first), lambda context, builder, signature, values: getattr(builder, name)(*values)


@intrinsic
def _multiply(_: Any, first: Any, second: Any) -> Any:
    return first(first, first), lambda context, builder, signature, values: builder.fmul(*values)


@intrinsic
def _subtract(_: Any, first: Any, second: Any) -> Any:
    return first(first, first), lambda context, builder, signature, values: builder.sub(*values)


@overload(operator.add)
def _plus(first, second):  # type: ignore[no-untyped-def]
    return (lambda first, second: _add(first, second)) if isinstance(first, Vector) else None


@overload(operator.mul)
def _times(first, second):  # type: ignore[no-untyped-def]
    return (lambda first, second: _multiply(first, second)) if isinstance(first, Vector) else None


@overload(operator.sub)
def _minus(first, second):  # type: ignore[no-untyped-def]
    return (lambda first, second: _subtract(first, second)) if isinstance(first, Vector) else None
