"""Compiling a function that only other compiled functions call.

Numba would optimise each such step and turn it into machine code, and then do both again within
every caller, all the way up to the kernel. It would also compile it anew for each constant that is
passed to it. That is most of the time of a first run, and none of it is needed.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler, registry


class _Unbuilt(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that waits to be linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx
        self.state.library = _Unbuilt(context.codegen(), function.__qualname__)
        # Numba knows a compiled function by its entry point, which must be a builtin of its own.
        self.state.targetctx = context.subtarget(get_executable=lambda *_: [].append)
        return super().compile_extra(function)


class _Step(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = [getattr(argument, "literal_type", argument) for argument in args]
        return super().get_call_template(plain, kws)


def compile_step(function: Callable[..., Any], **options: object) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    inner = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _Step(function, {}, inner | options, pipeline_class=_Pipeline)
