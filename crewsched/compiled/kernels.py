"""How hot loops are compiled and cached.

Compiled code checks no index. `NUMBA_BOUNDSCHECK=1` makes it check them all, and
`NUMBA_DISABLE_JIT=1` runs it as plain Python.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from crewsched.compiled.cache import cache_folder, fingerprint, is_writable
from crewsched.compiled.cache_files import checked_cache
from crewsched.compiled.steps import compile_step
from crewsched.compiled.uncompiled import as_python

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A loop that Python calls. It releases the GIL, and its machine code is kept on disk."""
    if numba.config.DISABLE_JIT:
        return cast(Function, as_python(function))
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)(
        function
    )
    folder = cache_folder() / _build_name(function.__module__)
    if is_writable(folder):  # or numba would fail, or fall back on a folder where code goes stale
        compiled._cache = checked_cache(function, folder)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel. It may not allocate, and so pays for no reference counting."""
    return cast(Function, compile_step(function, error_model="numpy"))


def inline(function: Function) -> Function:
    """A step so small and so hot that calling it would cost more than running it."""
    return cast(Function, compile_step(function, error_model="numpy", forceinline=True))


def view(function: Function) -> Function:
    """A helper that returns a slice of an array, which a step may not. It is pasted in place."""
    return cast(Function, numba.njit(inline="always")(function))


@inline
def below(limit: int, rng: Generator) -> int:
    """A random whole number under `limit`, several times faster than `rng.integers`."""
    return int(rng.random() * limit)


def _build_name(module_name: str) -> str:
    """Numba would load code that is out of date with a callee in another file, or that was compiled
    with other checks or less optimisation. So each of those has a folder of its own."""
    config = numba.config
    checks = "-checked" * bool(config.BOUNDSCHECK) + "-debug" * bool(config.DEBUGINFO_DEFAULT)
    return f"{fingerprint(module_name)}-O{int(config.OPT)}{checks}"
