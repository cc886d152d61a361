"""The `crewsched` command."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Sequence

from flows.runners import children

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    is_the_program = arguments is None
    if is_the_program:
        children.collect_garbage_seldom()
        atexit.register(gc.freeze)  # spares a last collection, which takes up to a second
    with children.head_start(*_likely_children(sys.argv[1:]) if is_the_program else ()):
        from flows.cli.app import run_command

        return run_command(arguments)


def _likely_children(arguments: list[str]) -> list[Callable[[], children.Child]]:
    """A guess from the flags alone, since parsing them takes a second of imports."""
    flags = {argument.partition("=")[0] for argument in arguments}
    if arguments[:1] != ["run"] or flags & {"--help", "-h", "--dask"}:
        return []
    has_server = "--direct" in flags or os.environ.get("PREFECT_API_URL")
    return [children.solver] if has_server else [children.server, children.solver]
