"""Arithmetic on a row of lanes at a time, in vector registers.

Written as plain loops these run several times slower: the compiler turns a minimum into a masked
store, and checks at every call whether the rows overlap. Lanes hold single precision, which halves
their time and memory, so a sum that has to stay a lower bound is passed through `rounded_down`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

from crewsched.compiled.kernels import inline

LANES = 32
"""Groups of first tasks that are swept side by side, as one batch."""

Singles = NDArray[np.float32]

ROUNDING = 2.0**-22
"""Four times the most that one rounding can add, as a share of the result."""

_SINGLE = ir.FloatType()
_VECTOR = ir.VectorType(_SINGLE, LANES)


class _RowType(types.Type):  # type: ignore[misc]
    pass


_ROW = _RowType("Row")
register_model(_RowType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def blank_rows(*shape: int) -> Singles:
    """Each row begins a line of the processor's cache. Numpy's own would lie across one more."""
    size = math.prod(shape) * LANES
    memory = np.empty(size + LANES, np.float32)
    first = -(memory.ctypes.data // memory.itemsize) % LANES
    return memory[first : first + size].reshape(*shape, LANES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, row = context.make_array(signature.args[0])(context, builder, arguments[0]), arguments[1]
    if context.enable_boundscheck:
        rows = builder.sdiv(array.nitems, array.nitems.type(LANES))
        cgutils.do_boundscheck(context, builder, row, rows)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [row])


def _spread(builder: Any, value: Any) -> Any:
    one = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


def _filled(context: Any, value: Any) -> Any:
    """A row with this value in every lane."""
    return _ROW(types.float32), lambda _, builder, __, given: _spread(builder, given[0])


def _load(context: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous array, counted across all its leading dimensions."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, signature, given), align=4)

    return _ROW(array, types.int64), generate


def _store(context: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _address(context, builder, signature, given), align=4)

    return types.void(array, types.int64, _ROW), generate


def _plus(context: Any, row: Any, value: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, given: Any) -> Any:
        return builder.fadd(given[0], _spread(builder, given[1]))

    return _ROW(_ROW, types.float32), generate


def _plus_times(context: Any, row: Any, other: Any, value: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, given: Any) -> Any:
        return builder.fadd(given[0], builder.fmul(given[1], _spread(builder, given[2])))

    return _ROW(_ROW, _ROW, types.float32), generate


def _lower(context: Any, one: Any, other: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, given: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *given), *given)

    return _ROW(_ROW, _ROW), generate


def _rounded_down(context: Any, row: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, given: Any) -> Any:
        zero, less, more = (_VECTOR([each] * LANES) for each in (0.0, 1 - ROUNDING, 1 + ROUNDING))
        is_positive = builder.fcmp_ordered(">", given[0], zero)
        return builder.fmul(given[0], builder.select(is_positive, less, more))

    return _ROW(_ROW), generate


@inline
def single_below(value: float) -> Any:
    """In single precision, with room for the rounding of a sum that it is part of."""
    return np.float32(value * (1 - ROUNDING if value > 0 else 1 + ROUNDING))


def _operation(compiled: Callable[..., Any], uncompiled: Callable[..., Any]) -> Any:
    return uncompiled if config.DISABLE_JIT else intrinsic(compiled)


rounded_down: Callable[[Any], Any] = _operation(
    _rounded_down, lambda row: row * np.where(row > 0, 1 - ROUNDING, 1 + ROUNDING).astype(row.dtype)
)
filled: Callable[[Any], Any] = _operation(_filled, lambda value: np.full(LANES, value, np.float32))
load: Callable[[Any, int], Any] = _operation(
    _load, lambda array, row: array.reshape(-1, LANES)[row].copy()
)
store: Callable[[Any, int, Any], None] = _operation(
    _store, lambda array, row, value: np.copyto(array.reshape(-1, LANES)[row], value)
)
plus: Callable[[Any, float], Any] = _operation(_plus, lambda row, value: row + np.float32(value))
plus_times: Callable[[Any, Any, float], Any] = _operation(
    _plus_times, lambda row, other, value: row + other * np.float32(value)
)
lower: Callable[[Any, Any], Any] = _operation(
    _lower, lambda one, other: np.where(one < other, one, other)
)
