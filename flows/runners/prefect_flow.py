"""The steps of a run as Prefect tasks: read, solve each line and day type, and publish."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar, cast
from uuid import UUID

from prefect import flow, get_client, get_run_logger, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.futures import PrefectFuture, as_completed
from prefect.runtime import flow_run
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from connectors.inputs.urls import public_name
from crewsched import Standing
from crewsched.compiled.threads import usable_cores
from flows.runners.direct import Watcher, collect, workers_for
from flows.runners.prefect_server import api_server
from flows.runners.workers import Workers
from flows.settings import Settings
from flows.standings import LOG_EVERY_S, Watch, sampled
from flows.steps.plan.planning import Run, plan_run
from flows.steps.publish.publishing import Outcome, publish_run
from flows.steps.solve import Job, Tables

FLOW_NAME = "crewsched"
ARTIFACT_COLUMNS = "line day_type trips unassigned duties duties_lower_bound cost stop_reason"
RECORDING_TIMEOUT_S = 20

Argument = TypeVar("Argument")

# Results are kept in our own files, by content, which works without Prefect too.
_UNCACHED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
publish = task(name="publish", **_UNCACHED)(publish_run)


@task(name="read", **_UNCACHED)
def read(plan: Callable[[], Run]) -> Run:
    return plan()


@task(name="solve", task_run_name="{job.name}", **_UNCACHED)
def solve(job: Job, workers: Workers | None, watch: Watch | None) -> Tables:
    """On Dask it has neither our workers nor a way back to the command, so only its log tells."""
    with sampled(partial(get_run_logger().info, "%s"), LOG_EVERY_S) as log:

        def tell(standing: Standing) -> None:
            log(standing)
            if watch:
                watch(standing)

        if workers:
            return workers.solve(job, tell)
        from flows.runners.dask_cluster import solve_while_wanted

        return solve_while_wanted(job, tell)


@dataclass
class _Call:
    """What a command hands its flow and gets back. Parameters will not do: Prefect stores them, and
    a URL may hold a secret. Nor will a closure, which Dask would have to pickle."""

    plan: Callable[[], Run]
    watcher: Watcher
    outcome: Outcome | None = None


_call: ContextVar[_Call] = ContextVar("call")


@flow(name=FLOW_NAME, persist_result=False)
def _on_demand(sources: list[str], out: str) -> str:
    """A run from the command line. The parameters only label it."""
    return _answer_call()  # Dask pickles a flow with the globals that it names


def _answer_call() -> str:
    call = _call.get()
    call.outcome = run_steps(call.plan, call.watcher)
    return str(flow_run.id)


def run_with_prefect(settings: Settings, watcher: Watcher) -> Outcome:
    call = _Call(cache(partial(plan_run, settings)), watcher)
    _call.set(call)
    watcher.stage("Starting Prefect")
    with api_server(meanwhile=call.plan) as (_, is_ours):
        flow_run_id = _on_demand([public_name(name) for name in settings.sources], settings.out)
        assert call.outcome
        if is_ours:
            _wait_until_recorded(flow_run_id, 2 + call.outcome.searches)
    return call.outcome


def run_steps(plan: Callable[[], Run], watcher: Watcher) -> Outcome:
    watcher.stage("Reading")
    run = read(plan)
    watcher.stage("Solving", run.jobs)
    if run.jobs and run.settings.dask:
        _solve_on_dask(run, run.settings.dask, watcher)
    elif run.jobs:
        _solve_here(run, watcher)
    watcher.stage("Publishing")
    outcome = publish(_as_is(run))
    rows = [{name: row[name] for name in ARTIFACT_COLUMNS.split()} for row in outcome.schedules]
    try:
        create_table_artifact(rows, "crewsched-kpis", f"KPIs of run {outcome.run_id}")
    except Exception as error:  # the run is published, so nothing may now say that it failed
        outcome.notices.append(f"Prefect did not take the run's KPIs: {error}")
    return outcome


def _as_is(argument: Argument) -> Argument:
    """Stop Prefect from searching a large argument for futures. The task receives it unwrapped."""
    return cast(Argument, quote(argument))


def _solve_here(run: Run, watcher: Watcher) -> None:
    runner: TaskRunner[Any] = ThreadPoolTaskRunner(run.settings.workers or usable_cores())
    with runner, workers_for(run, watcher) as workers:
        for jobs in run.waves():
            futures = {
                _submit(runner, _as_is(job), workers, partial(watcher.stands, job.name)): job
                for job in jobs
            }
            for future in as_completed(list(futures)):
                collect(run, futures[future], future.result, watcher)


def _solve_on_dask(run: Run, address: str, watcher: Watcher) -> None:
    from prefect_dask.task_runners import DaskTaskRunner

    from flows.runners import dask_cluster

    def tell(message: str) -> None:
        get_run_logger().warning(message)
        watcher.warn(message)

    with dask_cluster.connect(address) as client, DaskTaskRunner(address=address) as runner:
        for jobs in run.waves():
            futures = {_submit(runner, job, None, None): job for job in jobs}
            patience_s = run.settings.dask_wait
            for future in dask_cluster.as_completed(list(futures), client, patience_s, tell):
                collect(run, futures[future], future.result, watcher)


def _submit(
    runner: TaskRunner[Any], job: Job, workers: Workers | None, watch: Watch | None
) -> PrefectFuture[Any]:
    parameters = {"job": job, "workers": workers, "watch": watch}
    return cast(PrefectFuture[Any], runner.submit(solve, parameters))


def _wait_until_recorded(flow_run_id: str, tasks: int) -> None:
    """Task runs reach the server as events, which would be lost if it stopped at once."""
    ours = FlowRunFilter(id=FlowRunFilterId(any_=[UUID(flow_run_id)])).model_dump(mode="json")
    ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
    deadline = time.monotonic() + RECORDING_TIMEOUT_S
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            query = {"flow_runs": ours, "task_runs": ended}
            if client.request("POST", "/task_runs/count", json=query).json() >= tasks:
                return
            time.sleep(0.2)
