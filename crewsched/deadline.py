"""A time limit that compiled loops can watch."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import Self
from weakref import WeakSet

import numpy as np

GRACE_S = 0.5
"""How long past its limit a search may take to reach its first legal schedule."""


_running = WeakSet["Deadline"]()
_registering = threading.Lock()


def stop_searches() -> None:
    """End every search in this process as a time limit would. It does nothing to later ones."""
    with _registering:
        for deadline in _running:
            deadline.stop()


class Deadline:
    """Kernels cannot read a clock, so a timer raises `alarm[0]`, which they poll."""

    def __init__(self, seconds: float | None = None, within: "Deadline | None" = None) -> None:
        self._within = within
        self.alarm = np.zeros(1, np.bool_)
        self._seconds = math.inf if seconds is None else seconds
        self._stopped_at_s = math.inf
        self._began = time.perf_counter()
        self._timer = threading.Timer(self._seconds, self.alarm.fill, [True])
        self.has_hurried = False
        """Whether some of the work was cut short for it, though time may be left."""

    def __enter__(self) -> Self:
        self.alarm.fill(self._seconds == 0)
        if 0 < self._seconds < threading.TIMEOUT_MAX:
            self._timer.start()
        with _registering:
            _running.add(self)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._timer.cancel()
        if self._within:
            self.has_hurried |= self.passed
            self._within.has_hurried |= self.has_hurried

    def stop(self) -> None:
        self._stopped_at_s = min(self._stopped_at_s, self.elapsed_s)
        self.alarm.fill(True)

    def share(self, fraction: float) -> "Deadline":
        """A deadline for one piece of the work, with this fraction of the time that is left."""
        return Deadline(fraction * self.remaining_s, within=self)

    @contextmanager
    def narrowed(self, fraction: float) -> Iterator[None]:
        """For a while, only this fraction of the time that is left, for all who watch the alarm."""
        whole = self._seconds
        if fraction >= 1 or not 0 < self.remaining_s < threading.TIMEOUT_MAX:
            yield
            return
        timer = threading.Timer(fraction * self.remaining_s, self.alarm.fill, [True])
        self._seconds = self.elapsed_s + timer.interval
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            self.has_hurried |= self.passed
            self._seconds = whole
            self.alarm.fill(False)
            self.alarm |= self.remaining_s == 0

    def extended(self, seconds: float) -> "Deadline":
        """A later deadline, for work without which there would be no answer at all."""
        if self._within:
            return self._within.extended(seconds)
        return Deadline(max(0.0, self._until_s + seconds - self.elapsed_s))

    @property
    def _until_s(self) -> float:
        return min(self._seconds, self._stopped_at_s)

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining_s(self) -> float:
        return max(0.0, self._until_s - self.elapsed_s)

    @property
    def passed(self) -> bool:
        return bool(self.alarm[0]) or self.remaining_s == 0
