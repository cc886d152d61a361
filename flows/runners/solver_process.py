"""The process of a solver. It reads pickled jobs, and writes standings and then an answer.
In place of a job, None asks for the answer now."""

import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import BinaryIO

from flows.runners.children import collect_garbage_seldom, from_parent


class _WithoutPandas:
    """Arrow spends half a second loading it, only to learn that our lists are no data frames."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _work(jobs: queue.SimpleQueue[bytes]) -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not spoil an answer

    def send(answer: object) -> None:
        answers.write(pickle.dumps(answer))
        answers.flush()

    from crewsched.duties.warm_up import warm_up
    from flows.runners.failures import with_its_kind
    from flows.steps.solve import solve_job

    warm_up()
    while True:
        try:
            send(solve_job(pickle.loads(jobs.get()), send))
        except Exception as error:
            send(with_its_kind(error))


def _listen(parent: BinaryIO, jobs: queue.SimpleQueue[bytes]) -> None:
    """In a thread of its own, so that it hears at once when the parent is gone."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            if job := pickle.load(parent):
                jobs.put(job)
            else:
                from crewsched.deadline import stop_searches

                stop_searches()
    os._exit(0)


if __name__ == "__main__":
    collect_garbage_seldom()
    sys.meta_path.insert(0, _WithoutPandas())
    waiting = queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=[from_parent(), waiting], daemon=True).start()
    _work(waiting)
