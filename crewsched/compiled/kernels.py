"""How hot loops are compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from crewsched.compiled.cache import cache_folder, fingerprint, is_writable
from crewsched.compiled.steps import compile_step

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A loop that Python calls. It releases the GIL, and its machine code is kept on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)(
        function
    )
    if not numba.config.DISABLE_JIT:
        _cache_on_disk(compiled, function.__module__)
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


def _cache_on_disk(compiled: Any, module_name: str) -> None:
    """Numba misses changes to a kernel's callees in other files, so the folder names them all."""
    folder = cache_folder() / fingerprint(module_name)
    if not is_writable(folder):  # numba would fail, or fall back on a folder where code goes stale
        return
    default, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = default
