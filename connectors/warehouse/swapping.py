"""Replacing the warehouse's file under the feet of whoever has it open.

A writer keeps its log beside the name that it opened, even once another file has that name, and
DuckDB then takes the log for the new file's. So while such a writer lives, the name is only a link,
and the new file is in a folder of its own, where DuckDB looks for its log.
"""

import datetime as dt
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import duckdb

from connectors.files import remove

SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
COPY_ATTEMPTS = 3

Stamp = list[tuple[int, int] | None]


def log_of(path: Path) -> Path:
    """DuckDB's write-ahead log, which holds an analyst's latest changes."""
    return path.with_name(path.name + ".wal")


def copy_at_rest(path: Path, copy: Path) -> Stamp:
    """Copy the file and its log at a moment when nobody is writing to them."""
    file = path.resolve()
    for _ in range(COPY_ATTEMPTS):
        stamp = _stamp(file)
        for source, target in ((file, copy), (log_of(file), log_of(copy))):
            remove(target)
            if file.exists():
                with suppress(FileNotFoundError):
                    shutil.copyfile(source, target)
        if stamp == _stamp(file):
            break
    return stamp


def swap(draft: Path, path: Path, whole: bool, stamp: Stamp) -> list[str]:
    """Put the draft in the warehouse's place. The old file is kept if it may hold more."""
    with draft.open("r+b") as written:
        os.fsync(written.fileno())
    file, notices = path.resolve(), []
    with ExitStack() as held:
        if file.exists():
            with suppress(duckdb.Error):  # while we read, no writer can open it
                held.enter_context(duckdb.connect(file, True, SETTINGS))
            has_writer = _has_writer(file)
            in_use = has_writer or stamp != _stamp(file)
            if in_use or not whole or log_of(file).exists():
                kept = _set_aside(file, path.parent, has_writer)
                if not whole:
                    notices.append(
                        f"{path.name} would not open, and was rebuilt. The old file is {kept}."
                    )
                elif in_use:
                    notices.append(
                        f"Someone has {path.name} open for writing. Their tables so far were "
                        f"carried over; what they write before they reconnect goes to {kept}."
                    )
        if os.name == "nt":  # which replaces no file that is open, even by us
            held.close()
        logs = list(_logs_in_use(path.parent))
        if logs:
            _link(draft, path)
        else:
            remove(log_of(path))
            draft.replace(path)
    for folder in path.parent.glob("live/*"):
        if all(file.parent != folder.resolve() for file in (path.resolve(), *logs)):
            remove(folder)
    with suppress(OSError):
        (path.parent / "live").rmdir()
    return notices


def _stamp(file: Path) -> Stamp:
    def of(file: Path) -> tuple[int, int] | None:
        with suppress(FileNotFoundError):
            status = file.stat()
            return status.st_mtime_ns, status.st_size
        return None

    return [of(file), of(log_of(file))]


def _has_writer(file: Path) -> bool:
    try:
        duckdb.connect(file, True, SETTINGS).close()
    except duckdb.Error as error:
        return "Could not set lock" in str(error)
    return False


def _now() -> str:
    return f"{dt.datetime.now():%Y%m%d-%H%M%S-%f}"


def _set_aside(file: Path, out: Path, has_writer: bool) -> Path:
    """Give the file and its log a second name, under which a writer's work survives the swap."""
    kept = out / "superseded" / f"crewsched-{_now()}.duckdb"
    kept.parent.mkdir(exist_ok=True)
    _name_again(file, kept)
    if has_writer:
        with suppress(OSError):  # by name, since each checkpoint ends one log and starts another
            log_of(kept).symlink_to(os.path.relpath(log_of(file), kept.parent.resolve()))
            return kept
    with suppress(FileNotFoundError):
        _name_again(log_of(file), log_of(kept))
    return kept


def _name_again(file: Path, name: Path) -> None:
    try:
        name.hardlink_to(file)
    except (OSError, NotImplementedError):  # a file system without links
        shutil.copyfile(file, name)


def _logs_in_use(out: Path) -> Iterator[Path]:
    """Of the writers who still have a superseded file. Any other's is moved beside its file."""
    for link in filter(Path.is_symlink, sorted(out.glob("superseded/*.wal"))):
        log = link.resolve()
        if _has_writer(link.with_suffix("")):
            yield log
        elif log.exists():
            log.replace(link)
        else:
            link.unlink()


def _link(draft: Path, path: Path) -> None:
    target = Path("live", _now(), path.name)
    (path.parent / target).parent.mkdir(parents=True)
    draft.replace(path.parent / target)
    draft.symlink_to(target)
    draft.replace(path)
