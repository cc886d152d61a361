"""The commands that make schedules."""

import logging
import os

from flows.cli.options import Problem, Running
from flows.cli.paths import UserPath
from flows.cli.terminal import Exit, say


def run(*source: str, problem: Problem | None = None, running: Running | None = None) -> Exit:
    """Schedule timetables, check the duties, and publish them.

    Args:
        source: A GTFS zip, folder or URL, or an operator's table (CSV or a workbook).
    """
    from flows.cli.progress import watching
    from flows.cli.summary import show_outcome
    from flows.runners.direct import run_directly
    from flows.steps.plan.planning import check_settings

    settings = (problem or Problem()).settings(list(source), **vars(running or Running()))
    check_settings(settings)
    with watching() as watcher:
        if settings.direct:
            outcome = run_directly(settings, watcher)
        else:
            _quieten_prefect()
            from flows.runners.prefect_flow import run_with_prefect

            outcome = run_with_prefect(settings, watcher)
    show_outcome(outcome)
    return Exit.DONE if outcome.complete else Exit.INCOMPLETE


def serve(*, config: UserPath, port: int = 0) -> None:
    """Run the schedules of a config file until stopped.

    Args:
        config: The TOML file, with its [[schedule]] tables.
        port: Of the Prefect server that is started if none is configured. Default: any free one.
    """
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    from flows.runners.serving import serve_config

    serve_config(config, port, say)


def _quieten_prefect() -> None:
    """Its logs still go to the server."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
