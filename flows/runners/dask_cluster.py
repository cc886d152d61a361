"""Solving on a Dask cluster. Dask is slow to import, so only a run that uses it loads this."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module
from typing import Any

from distributed import Client, get_worker
from prefect.futures import PrefectFuture

from crewsched import InputError
from crewsched.errors import some
from flows.runners.workers import Workers
from flows.standings import Watch
from flows.steps.code import SOLVING_CODE
from flows.steps.solve import Job, Tables

TIMEOUT_S = 10
POLL_S = 0.25

_of_this_thread = threading.local()


def connect(address: str) -> Client:
    """Refuses a cluster that is absent, or has other code."""
    try:
        client = Client(address, timeout=TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}. Check --dask.") from None

    def code_there() -> str | None:  # nested, so that it travels whole to where we are not
        try:
            return str(import_module("flows.steps.code").SOLVING_CODE)
        except ImportError:
            return None

    codes = {"the scheduler": client.run_on_scheduler(code_there)} | client.run(code_there)
    if others := [name for name, code in codes.items() if code != SOLVING_CODE]:
        client.close()
        raise InputError(
            f"Another version of crewsched, or none, is on {some(others)}. Install this one on "
            "the Dask scheduler and every worker, and restart them."
        )
    return client


def as_completed(
    futures: Sequence[PrefectFuture[Any]],
    client: Client,
    patience_s: float,
    tell: Callable[[str], None],
) -> Iterator[PrefectFuture[Any]]:
    """Dask itself would wait for ever, and in silence, while it has no workers."""
    pending: list[Any] = list(futures)
    alone_since = None
    while pending:
        if done := [future for future in pending if future.wrapped_future.done()]:
            pending = [future for future in pending if future not in done]
            yield from done
        elif client.nthreads():
            alone_since = None
        elif alone_since is None:
            alone_since = time.monotonic()
            tell(f"The Dask cluster has no workers. Waiting {patience_s:g} s for one.")
        elif time.monotonic() - alone_since > patience_s:
            raise InputError(
                f"The Dask cluster had no workers for {patience_s:g} s, so nothing was published. "
                "Start some, or raise --dask-wait."
            )
        time.sleep(POLL_S * (not done))


def solve_while_wanted(job: Job, watch: Watch) -> Tables:
    """On a worker. Dask cannot stop a thread whose run has ended, but this can stop a process."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    workers: Workers = vars(_of_this_thread).setdefault("workers", Workers())
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(workers.solve, job, watch)
        while not wait([solving], POLL_S).done:
            if task.state == "cancelled":
                vars(_of_this_thread).pop("workers", workers).close()
        return solving.result()
