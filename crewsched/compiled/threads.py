"""Kernels release the GIL, so threads can run them side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[Job], Answer], jobs: Sequence[Job]) -> list[Answer]:
    """The jobs must not depend on each other, so that the number of cores changes no answer.
    The caller takes jobs too, so it never waits for a thread that is busy or slow to wake."""
    waiting, answers = list(enumerate(jobs))[::-1], dict[int, Answer]()

    def take_jobs() -> None:
        while True:
            try:
                number, job = waiting.pop()
            except IndexError:
                return
            answers[number] = work(job)

    extra = min(len(jobs), usable_cores()) - 1
    helping = [_threads(os.getpid()).submit(take_jobs) for _ in range(extra)]
    try:
        take_jobs()
    finally:
        waiting.clear()
    for helper in helping:
        if not helper.cancel():
            helper.result()
    return [answers[number] for number in range(len(jobs))]


def beside(work: Callable[[], Answer]) -> Callable[[], Answer]:
    """Starts the work on a spare core, if there is one. Call what it returns for the answer."""
    if usable_cores() == 1:
        return work
    started = _threads(os.getpid()).submit(work)
    return lambda: work() if started.cancel() else started.result()


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """Per process, as threads do not survive a fork."""
    return ThreadPoolExecutor(max(1, usable_cores() - 1))
