"""Solver processes that die with their parent, and whose own death fails one job only.

The standard library's pool does neither. In loky's too, one crash fails every waiting job, and a
job cannot tell how it stands.
"""

import pickle
import threading
from contextlib import AbstractContextManager

from crewsched import Standing
from flows.runners import children
from flows.standings import Watch
from flows.steps.solve import Job, Tables

ATTEMPTS = 2


class JobFailedError(RuntimeError):
    pass


class Workers(AbstractContextManager["Workers"]):
    """Starts a process whenever a thread brings a job and none is idle."""

    def __init__(self) -> None:
        self._idle: list[children.Child] = []
        self._all: list[children.Child] = []
        self._closed, self._lock = False, threading.Lock()

    def solve(self, job: Job, watch: Watch) -> Tables:
        for _ in range(ATTEMPTS):
            worker = self._take()
            assert worker.stdout
            try:
                # Wrapped, so that the worker can take it in before it has loaded our classes.
                worker.send(pickle.dumps(pickle.dumps(job)))
                while isinstance(message := pickle.load(worker.stdout), Standing):
                    watch(message)
                answer: Tables | str = message
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                worker.kill()
                worker.wait()
                continue
            self._idle.append(worker)
            if isinstance(answer, str):
                raise JobFailedError(answer)
            return answer
        cause = worker.last_words().rpartition("\n")[2] or "perhaps out of memory"
        raise JobFailedError(f"The solver's process died (status {worker.returncode}): {cause}.")

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in self._all:
            worker.end()

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take(self) -> children.Child:
        with self._lock:
            if self._closed:
                raise JobFailedError("The run was stopped.")
            if self._idle:
                return self._idle.pop()
            self._all.append(children.take(children.solver))
            return self._all[-1]
