"""A Prefect server on 127.0.0.1 for as long as a command needs one."""

import subprocess
import time
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from prefect import get_client
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from connectors.inputs.proxies import reach_directly, settle_proxies
from connectors.inputs.urls import public_name
from crewsched import InputError
from flows.runners import children

START_TIMEOUT_S = 180


@contextmanager
def api_server(
    lasting: bool = False, port: int = 0, meanwhile: Callable[[], object] = lambda: None
) -> Iterator[tuple[str, bool]]:
    """The URL of the configured server, or else of one that we start, and whether it is ours.
    Only a `lasting` server has a UI and runs schedules. `meanwhile` is called while ours starts."""
    settings = get_current_settings()
    settle_proxies()
    if settings.api.url:
        reach_directly(settings.api.url)
        _refuse_if_absent(settings.api.url, "" if lasting else ", or add --direct")
        yield settings.api.url, False
        return
    with (
        _private_server(Path(settings.home), lasting, port, meanwhile) as url,
        temporary_settings({PREFECT_API_URL: url}),
    ):
        try:
            yield url, True
        finally:
            _send_queued_records()


def _refuse_if_absent(url: str, other_mend: str) -> None:
    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise InputError(
                f"No Prefect server answers at {public_name(url)}. Start it, or unset "
                f"PREFECT_API_URL{other_mend}."
            )


def _send_queued_records() -> None:
    """Left to the exit, Prefect would spend a minute trying to reach a server that has stopped."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)


@contextmanager
def _private_server(
    home: Path, lasting: bool, port: int, meanwhile: Callable[[], object]
) -> Iterator[str]:
    home.mkdir(parents=True, exist_ok=True)
    server = children.server(port, lasting) if lasting else children.take(children.server)
    try:
        assert server.stdout
        if not (bound := server.stdout.readline().strip()):
            server.wait()
            raise InputError(
                f"Port {port} cannot be used: {server.last_words()}. Choose another --port."
            )
        url = f"http://127.0.0.1:{int(bound)}/api"
        reach_directly(url)
        with ThreadPoolExecutor(1) as thread:  # which waits, so that no migration is cut short
            started = thread.submit(_comes_up, url, server, home)
            meanwhile()
        if not started.result():
            raise RuntimeError(
                f"The Prefect server did not start; --direct needs none. {server.last_words()}"
            )
        yield url
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(5)
        server.end()


def _comes_up(url: str, server: children.Child, home: Path) -> bool:
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with FileLock(home / "crewsched-start.lock"):  # two first starts race on migrations
        deadline = time.monotonic() + START_TIMEOUT_S
        with suppress(OSError):
            server.send(b"!")
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), without_proxy.open(f"{url}/health", timeout=30):
                return True
            time.sleep(0.1)
    return False
