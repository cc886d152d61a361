"""Child processes. This imports nothing slow, so that a command can start them before all else."""

import gc
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_INSTALLED_IN = str(Path(__file__).parents[2])
_SERVICES = "PREFECT_SERVER_SERVICES_"
# By default the server records task runs so slowly that a quick exit loses most of them.
_RECORDER = f"{_SERVICES}TASK_RUN_RECORDER_"
SERVER_DEFAULTS = {
    f"{_RECORDER}BATCH_SIZE": "200",
    f"{_RECORDER}READ_BATCH_SIZE": "200",
    f"{_RECORDER}FLUSH_INTERVAL": "1",  # Prefect rounds it down, and at 0 spins a whole core
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
}


class Child(subprocess.Popen[bytes]):
    """One of our modules, which should exit when its standard input closes. Ctrl-C reaches only
    the parent. Our code comes first on its path, where a user's own `flows` would hide ours."""

    def __init__(self, module: str, *arguments: str, env: Mapping[str, str]) -> None:
        path = os.pathsep.join(filter(None, (_INSTALLED_IN, env.get("PYTHONPATH"))))
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        super().__init__(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**env, "PYTHONPATH": path},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def send(self, message: bytes) -> None:
        assert self.stdin
        self.stdin.write(message)
        self.stdin.flush()

    def last_words(self) -> str:
        self._log.seek(0)
        return self._log.read().decode(errors="replace").strip()[-600:]

    def end(self) -> None:
        self.kill()
        with suppress(OSError, ValueError):
            self.__exit__(None, None, None)
        self._log.close()


def solver() -> Child:
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    return Child("flows.runners.solver_process", env=os.environ | one_thread)


def server(port: int = 0, lasting: bool = False) -> Child:
    # Runs, tasks and logs are recorded anyway. Handling them as events too doubles the work.
    for_events = (f"{_SERVICES}{name}_ENABLED" for name in ("EVENT_PERSISTER", "TRIGGERS"))
    defaults = SERVER_DEFAULTS | dict.fromkeys(for_events, str(lasting))
    mode = "lasting" if lasting else "passing"
    # One that passes calls nobody, and starts before a proxy that it could not use is refused.
    env = {k: v for k, v in os.environ.items() if lasting or not k.lower().endswith("_proxy")}
    return Child("flows.runners.server_process", str(port), mode, env=defaults | env)


_early: dict[Callable[[], Child], Child] = {}


@contextmanager
def head_start(*kinds: Callable[[], Child]) -> Iterator[None]:
    """They load beside this process, and do nothing until they are taken and told to."""
    _early.update({kind: kind() for kind in kinds})
    try:
        yield
    finally:
        while _early:
            _early.popitem()[1].end()


def take(kind: Callable[[], Child]) -> Child:
    return _early.pop(kind, None) or kind()


def from_parent() -> BinaryIO:
    """For a child. On Windows, libraries hang as they load while standard input is being read."""
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return pipe


def collect_garbage_seldom() -> None:
    """Imports make many objects and little garbage, and looking for it takes a fifth of them."""
    gc.set_threshold(100_000, 20, 100)
