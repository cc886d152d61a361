"""Solver processes that die with their parent, and whose own death fails one job only.

The standard library's pool does neither. In loky's too, one crash fails every waiting job, and a
job cannot tell how it stands.
"""

import pickle
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from crewsched import Standing
from crewsched.messages import Message
from flows.runners import children
from flows.standings import Watch
from flows.steps.solve import Job, Tables

ATTEMPTS = 2
PATIENCE_S = 20
"""For a search that is asked to stop. It nearly always takes under two seconds."""
_STOPPED = Message("The run was stopped.")


class JobFailedError(RuntimeError):
    pass


class Workers(AbstractContextManager["Workers"]):
    """Starts a process whenever a thread brings a job and none is idle. If it is closed while a
    long search runs, the best schedule of that is handed to `keep`."""

    def __init__(self, keep: Callable[[Job, Tables], None] | None = None) -> None:
        self._keep, self._long = keep, dict[children.Child, threading.Event]()
        self._idle: list[children.Child] = []
        self._all: list[children.Child] = []
        self._closed, self._lock = False, threading.Lock()

    def solve(self, job: Job, watch: Watch) -> Tables:
        for _ in range(ATTEMPTS):
            worker = self._take()
            try:
                answer = self._ask(worker, job, watch)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                worker.kill()
                worker.wait()
                continue
            self._idle.append(worker)
            if isinstance(answer, str):
                raise JobFailedError(answer)
            return answer
        cause = worker.last_words().rpartition("\n")[2] or Message("perhaps out of memory")
        raise JobFailedError(
            Message(
                "The solver's process died (status {status}): {cause}.",
                status=str(worker.returncode),
                cause=cause,
            )
        )

    def close(self) -> None:
        with self._lock:
            self._closed = True
        try:
            long = dict(self._long) if self._keep else {}
            for worker in long:
                with suppress(OSError):
                    worker.send(pickle.dumps(None))
            for has_ended in long.values():
                has_ended.wait(PATIENCE_S)
        finally:  # also on a second Ctrl-C
            for worker in self._all:
                worker.end()

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, worker: children.Child, job: Job, watch: Watch) -> Tables | str:
        assert worker.stdout
        has_ended = threading.Event()
        try:
            # Wrapped, so that the worker can take it in before it has loaded our classes.
            worker.send(pickle.dumps(pickle.dumps(job)))
            while isinstance(message := pickle.load(worker.stdout), Standing):
                self._long[worker] = has_ended
                watch(message)
            answer: Tables | str = message
            if self._closed and self._keep and not isinstance(answer, str):
                self._keep(job, answer)
            return _STOPPED if self._closed else answer
        finally:
            self._long.pop(worker, None)
            has_ended.set()

    def _take(self) -> children.Child:
        with self._lock:
            if self._closed:
                raise JobFailedError(_STOPPED)
            if self._idle:
                return self._idle.pop()
            self._all.append(children.take(children.solver))
            return self._all[-1]
