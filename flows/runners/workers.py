"""Solver processes that die with their parent, and whose own death fails one job only.

The standard library's pool does neither: it outlives a killed parent, and one crash breaks it.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import AbstractContextManager, suppress

from crewsched import Standing
from flows.standings import Watch
from flows.steps.solve import Job, Tables, solve_job

ATTEMPTS = 2


class JobFailedError(RuntimeError):
    pass


def start_module(module: str, *arguments: str, **options: object) -> "subprocess.Popen[bytes]":
    """Run one of our modules as a child, which should exit when its standard input closes. It has
    its own session, so that Ctrl-C reaches only the parent, and ignores the working folder, where
    a user's own `flows` would hide ours."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options)  # type: ignore[call-overload, no-any-return]


class Workers(AbstractContextManager["Workers"]):
    """Starts a process whenever a thread brings a job and none is idle."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        self._all: list[subprocess.Popen[bytes]] = []
        self._closed, self._lock = False, threading.Lock()

    def solve(self, job: Job, watch: Watch) -> Tables:
        for _ in range(ATTEMPTS):
            worker = self._take()
            assert worker.stdin and worker.stdout
            try:
                worker.stdin.write(pickle.dumps(job))
                worker.stdin.flush()
                while isinstance(message := pickle.load(worker.stdout), Standing):
                    watch(message)
                answer: Tables | str = message
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                worker.kill()
                status = worker.wait()
                continue
            self._idle.put(worker)
            if isinstance(answer, str):
                raise JobFailedError(answer)
            return answer
        raise JobFailedError(f"The solver's process died (status {status}), perhaps out of memory.")

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        for worker in self._all:
            worker.kill()
            with suppress(OSError, ValueError):
                worker.__exit__(None, None, None)

    def _take(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise JobFailedError("The run was stopped.")
            with suppress(queue.Empty):
                return self._idle.get_nowait()
            one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
            self._all.append(
                start_module(__name__, stdout=subprocess.PIPE, env=os.environ | one_thread)
            )
            return self._all[-1]


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not spoil an answer

    def send(answer: Standing | Tables | str) -> None:
        answers.write(pickle.dumps(answer))
        answers.flush()

    def work(job: Job) -> None:
        answer: Tables | str
        try:
            answer = solve_job(job, send)
        except Exception as error:
            answer = f"{type(error).__name__}: {error}"
        send(answer)

    # This thread only listens, so that it hears at once when the parent is gone.
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            threading.Thread(target=work, args=[pickle.load(sys.stdin.buffer)], daemon=True).start()
    os._exit(0)


if __name__ == "__main__":
    _serve()
