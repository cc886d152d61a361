"""Work that takes too long for one request: a search, or publishing."""

import threading
import traceback
from collections.abc import Callable

from crewsched import InputError, Standing
from crewsched.deadline import Deadline, stop_searches
from crewsched.messages import Message
from flows.runners.failures import cause_of


class Job:
    """`work` returns what to tell the scheduler."""

    def __init__(self, kind: str, work: Callable[["Job"], list[str]]) -> None:
        self.kind, self.deadline = kind, Deadline()
        self.standing: Standing | None = None
        self.outcome: list[str] | None = None
        self.has_failed = False
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)

    def start(self) -> None:
        self._thread.start()

    def watch(self, standing: Standing) -> None:
        self.standing = standing

    def stop(self) -> None:
        """A search then gives its best so far."""
        self.deadline.stop()
        stop_searches()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _run(self, work: Callable[["Job"], list[str]]) -> None:
        try:
            self.outcome = work(self)
        except Exception as error:  # the draft is safe, so the editor goes on
            self.has_failed, self.outcome = True, [told(error)]


def told(error: Exception) -> str:
    if isinstance(error, InputError):
        return cause_of(error)
    if isinstance(error, OSError):
        cause = error.strerror or str(error)
        return Message("That could not be stored: {cause}. The draft is as it was.", cause=cause)
    traceback.print_exception(error)
    return Message("This is a fault in crewsched: {cause}. The draft is kept.", cause=repr(error))
