"""The flow that deployments run. Its module and name are stored in users' Prefect servers."""

from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow

from crewsched.errors import some
from flows.runners.direct import Watcher
from flows.runners.prefect_flow import FLOW_NAME, run_steps
from flows.settings import load_settings
from flows.steps.plan.planning import plan_run


@flow(name=FLOW_NAME, persist_result=False)
def weekly(
    config: str, lines: list[str] | None = None, accept_loss: bool = False
) -> dict[str, Any]:
    """Schedule what has changed in the sources of a config file, and publish it.

    Args:
        config: Path of the TOML config file, which is read afresh by each run.
        lines: Only these lines or pools, in place of those in the file.
        accept_loss: Publish even if a source has lost most of its trips.
    """
    settings = load_settings(Path(config), lines=lines or None, accept_loss=accept_loss or None)
    outcome = run_steps(partial(plan_run, settings, unattended=True), Watcher())
    if failed := [f"{row['line']} {row['day_type']}" for row in outcome.failures]:
        raise RuntimeError(f"Published, but these schedules failed: {some(failed)}.")
    return {"run_id": outcome.run_id, "complete": outcome.complete}
