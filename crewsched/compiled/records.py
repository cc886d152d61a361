"""Annotated classes as numpy records, which kernels pass around as one pointer.

A kernel reads `limits.max_spread` alike from a record and from its class, so the class documents
and types the record.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from crewsched.compiled.uncompiled import Record

Records = NDArray[np.void]
Kind = TypeVar("Kind")

_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_}


@cache
def _fields(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


@cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    """A field is a scalar, another such class, or `Annotated[..., dtype, shape]` for an array."""
    if get_origin(kind) is Annotated:
        return np.dtype(get_args(kind)[1:])
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    return np.dtype([(name, dtype_of(hint)) for name, hint in _fields(kind).items()], align=True)


def to_records(kind: Any, tuples: Iterable[tuple[Any, ...]]) -> Records:
    return np.array(list(tuples), dtype_of(kind))


def from_columns(kind: Any, shape: Any, **columns: Any) -> Records:
    records: Records = np.zeros(shape, dtype_of(kind))
    for name, column in columns.items():
        records[name] = column
    return records


def from_record(kind: Any, record: Any) -> Any:
    """The named tuple that a record was made from."""
    values = record if isinstance(record, tuple) else record.item()
    return kind(
        *(
            from_record(hint, value) if isinstance(value, tuple) else _frozen(value)
            for hint, value in zip(_fields(kind).values(), values, strict=True)
        )
    )


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def on_stack(kind: type[Kind]) -> Callable[[], Kind]:
    """A compiled function that gives a record of zeros, which lives until its caller returns."""
    dtype = dtype_of(cast(Any, kind))
    if numba.config.DISABLE_JIT:
        return lambda: cast(Kind, Record(np.zeros(1, dtype)[0]))
    record = numba.from_dtype(dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = cgutils.alloca_once(builder, context.get_data_type(record))
        memory.align = 8
        cgutils.memset(builder, memory, context.get_constant(numba.intp, record.size), 0)
        return memory

    def declare(context: Any) -> Any:
        return record(), generate

    blank: Callable[[], Kind] = intrinsic(declare)
    return blank
