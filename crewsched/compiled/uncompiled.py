"""Kernels as plain Python, for stepping through them with `NUMBA_DISABLE_JIT=1`.

Numba reads a record's field as `array[i].field`, which numpy does not. So a kernel's arrays of
records are wrapped as they enter it. The wrappers share their memory with the caller's arrays.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np


class Record:
    """One record, whose fields are attributes."""

    __slots__ = ("_void",)

    def __init__(self, void: Any) -> None:
        object.__setattr__(self, "_void", void)

    def __getitem__(self, name: str) -> Any:
        value = self._void[name]
        # Two of numpy's flags would add up to True, and its narrow integers would overflow.
        return value.item() if isinstance(value, np.bool_ | np.integer) else _wrapped(value)

    def __setitem__(self, name: str, value: Any) -> None:
        self._void[name] = _unwrapped(value)

    def __getattr__(self, name: str) -> Any:
        if name not in self._void.dtype.names:
            raise AttributeError(name)
        return self[name]

    __setattr__ = __setitem__

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{name}={self[name]}' for name in self._void.dtype.names)})"


class _RecordArray(np.ndarray[Any, Any]):
    def __getitem__(self, index: Any) -> Any:
        return _wrapped(self.view(np.ndarray)[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self.view(np.ndarray)[index] = _unwrapped(value)

    def __iter__(self) -> Iterator[Any]:
        return map(_wrapped, self.view(np.ndarray))

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    __str__ = __repr__


def as_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """The kernel, taking the arguments that its compiled form takes."""

    @wraps(function)
    def run(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):  # compiled code makes inf and nan in silence
            return function(*map(_wrapped, arguments), **{k: _wrapped(named[k]) for k in named})

    return run


def _wrapped(value: Any) -> Any:
    if isinstance(value, np.void):
        return Record(value)
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view(_RecordArray)
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)(map(_wrapped, value))
    # Python's own float would refuse to be divided by zero, and would not widen a float32.
    return np.float64(value) if type(value) is float else value


def _unwrapped(value: Any) -> Any:
    return value._void if isinstance(value, Record) else value
