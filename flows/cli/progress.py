"""What a run shows while it goes on."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, Group, RenderableType
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from crewsched import Standing
from crewsched.compiled.cache import cache_folder, is_writable
from crewsched.text import count
from flows.cli.terminal import plain
from flows.runners.direct import Watcher
from flows.standings import LOG_EVERY_S
from flows.steps.solve import Job


class _Bar(Progress):
    """With a line under it for each long search."""

    def __init__(self, console: Console) -> None:
        self.searches: dict[str, str] = {}
        columns = (
            SpinnerColumn(),
            TextColumn("{task.description}"),
            BarColumn(20),
            TimeElapsedColumn(),
        )
        super().__init__(*columns, console=console, transient=True, disable=not console.is_terminal)

    def get_renderable(self) -> RenderableType:
        return Group(super().get_renderable(), *map(plain, list(self.searches.values())))


class _Progress(Watcher):
    """A bar on a terminal, and an occasional line in a log."""

    def __init__(self, bar: _Bar) -> None:
        self._bar, self._task = bar, bar.add_task("", total=None)
        self._done = self._jobs = 0
        self._logged_at = 0.0

    def stage(self, description: str, jobs: list[Job] | None = None) -> None:
        self._done, self._jobs = 0, len(jobs or ())
        if jobs:
            description += f" {count(len(jobs), 'schedule')}"
            if resumed := sum(bool(job.unfinished) for job in jobs):
                description += f", {resumed:,} from where the last run stopped"
            if not is_writable(cache_folder()):
                description += " (compiling each time: set NUMBA_CACHE_DIR to a writable folder)"
            elif not _has_compiled():
                description += " (the first run also compiles the solver, in a minute or two)"
        self._bar.remove_task(self._task)
        total = sum(job.size for job in jobs or ())
        self._task = self._bar.add_task(description, total=total or None)
        if jobs != []:
            self._log(f"{description}...")

    def stands(self, name: str, standing: Standing) -> None:
        self._bar.searches[name] = f"  {name}: {standing}"
        if time.monotonic() - self._logged_at > LOG_EVERY_S:
            self._log("\n".join(list(self._bar.searches.values())))

    def warn(self, message: str) -> None:
        self._bar.console.print(plain(message, "yellow"), soft_wrap=True)

    def finished(self, job: Job) -> None:
        self._bar.searches.pop(job.name, None)
        self._done += 1
        self._bar.advance(self._task, job.size)
        if time.monotonic() - self._logged_at > LOG_EVERY_S and self._done < self._jobs:
            self._log(f"  {self._done:,} of {self._jobs:,}")

    def _log(self, message: str) -> None:
        self._logged_at = time.monotonic()
        if not self._bar.console.is_terminal and message not in (
            "Reading...",
            "Checking...",
            "Starting Prefect...",
        ):
            self._bar.console.print(plain(message), soft_wrap=True)


def _has_compiled() -> bool:
    return any(cache_folder().glob("*/*/*.nbi"))


@contextmanager
def watching() -> Iterator[Watcher]:
    with _Bar(Console(stderr=True)) as bar:
        yield _Progress(bar)
