"""Telling how a search stands, at a pace that people can read."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

from crewsched import Standing

Watch = Callable[[Standing], None]

SHOW_EVERY_S = 2.0
LOG_EVERY_S = 15.0


@contextmanager
def sampled(watch: Watch, every_s: float = SHOW_EVERY_S) -> Iterator[Watch]:
    """Takes every standing, and at intervals passes on the latest."""
    latest, ended = list[Standing](), threading.Event()

    def note(standing: Standing) -> None:
        latest[:] = [standing]

    def tell() -> None:
        while not ended.wait(every_s):
            if latest:
                watch(latest[0])

    # Without the caller's settings, a log line would make Prefect start a server of its own.
    teller = threading.Thread(target=copy_context().run, args=[tell], daemon=True)
    teller.start()
    try:
        yield note
    finally:
        ended.set()
        teller.join()
