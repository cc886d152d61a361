"""Finding and ending the processes that tests start, and no others.

Each inherits a tag in its environment, so it is found even once its parent has died.
"""

import os
import uuid
from contextlib import contextmanager, suppress

import psutil

from tests.builders import alive, wait_for

TAGS = "CREWSCHED_TEST_FAMILIES"
PATIENCE_S = 600
"""For what is sure to happen. It only keeps a fault from hanging the tests, on any machine."""


@contextmanager
def family(spare=tuple):
    """However the block ends, every process started in it ends too, with all that it started.
    `spare()` gives the ids of any that may live on. The list that is yielded then has the command
    line of each process that had to be ended."""
    tag, outer, earlier = uuid.uuid4().hex, os.environ.get(TAGS, ""), set(psutil.pids())
    os.environ[TAGS], ended = f"{outer} {tag}", []
    try:
        yield ended
    finally:
        os.environ[TAGS] = outer
        # Again and again, since one may start another just before it dies.
        while members := _members(tag, earlier.union(spare())):
            ended += (f"{member.pid}: {command_of(member)}" for member in members)
            for member in members:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            wait_for(lambda: not alive(members))


def descendants(pid):
    with suppress(psutil.Error):
        return psutil.Process(pid).children(recursive=True)
    return []


def command_of(process):
    with suppress(psutil.Error):
        return " ".join(process.cmdline())
    return ""


def solvers_of(pid):
    return {child for child in descendants(pid) if "runners.solver_process" in command_of(child)}


def _members(tag, passed_over):
    found = set()
    for pid in set(psutil.pids()) - passed_over:
        with suppress(psutil.Error):
            if tag in (process := psutil.Process(pid)).environ().get(TAGS, ""):
                found.update([process], descendants(pid))  # which may have another environment
    # Python's own helper serves this whole process, and exits with it.
    return [each for each in alive(found) if "resource_tracker" not in command_of(each)]
