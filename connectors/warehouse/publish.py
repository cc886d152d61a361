"""Bringing the warehouse up to date with the Parquet, under the feet of whoever has it open.

A copy of the file gets the runs that it lacks, and is then renamed over the original. So readers
never block a run, a crash leaves one whole file or the other, and analysts' own tables come along.
"""

import datetime as dt
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from connectors.files import draft_of, remove
from connectors.store.folder import Store
from connectors.store.tables import (
    RUN_TABLES,
    SCHEDULE_TABLES,
    SINCE_FORMAT_2,
    check_format,
    from_parquet,
)
from connectors.warehouse.catalogue import create_tables, create_views, literal

FILE_NAME = "crewsched.duckdb"
SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
FILES_PER_INSERT = 500
COPY_ATTEMPTS = 3

_Stamp = list[tuple[int, int] | None]


def check_warehouse(out: Path) -> None:
    """Refuse a warehouse that a later release wrote. One that is busy is checked when copied."""
    with suppress(duckdb.Error), duckdb.connect(out / FILE_NAME, True, SETTINGS) as database:
        _check_format(database, out)


def publish(store: Store) -> list[str]:
    """Call while holding the store's lock. Returns anything that the user must be told."""
    path = store.out / FILE_NAME
    with draft_of(path) as folder:
        folder.mkdir()
        draft = folder / FILE_NAME
        stamp = _copy(path, draft)
        whole = _can_extend(draft, store.out)
        try:
            with _attached(draft) as database:
                create_tables(database)
                _load_new_runs(database, store)
                create_views(database)
                database.execute("CHECKPOINT")
        except (duckdb.OperationalError, duckdb.FatalException) as error:  # such as a full disk
            raise OSError(f"Cannot write {path}: {error}") from error
        return _swap(draft, path, whole, stamp)


def upgrade(copy: Path) -> None:
    """Give a copy of the warehouse today's columns and views."""
    with _attached(copy) as database:
        create_tables(database)
        create_views(database)


@contextmanager
def _attached(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    with duckdb.connect(config=SETTINGS) as database:
        # The oldest storage format, so that DuckDB 1.0 clients can open the file.
        database.execute(f"ATTACH {literal(str(path))} AS crewsched (STORAGE_VERSION 'v1.0.0')")
        database.execute("USE crewsched; SET enable_progress_bar = false")
        yield database


def _log_of(path: Path) -> Path:
    """DuckDB's write-ahead log, which holds an analyst's latest changes."""
    return path.with_name(path.name + ".wal")


def _stamp(path: Path) -> _Stamp:
    def of(file: Path) -> tuple[int, int] | None:
        with suppress(FileNotFoundError):
            status = file.stat()
            return status.st_mtime_ns, status.st_size
        return None

    return [of(path), of(_log_of(path))]


def _copy(path: Path, draft: Path) -> _Stamp:
    """Copy the file and its log at a moment when nobody is writing to them."""
    for _ in range(COPY_ATTEMPTS):
        stamp = _stamp(path)
        for source, target in ((path, draft), (_log_of(path), _log_of(draft))):
            remove(target)
            if path.exists():
                with suppress(FileNotFoundError):
                    shutil.copyfile(source, target)
        if stamp == _stamp(path):
            break
    return stamp


def _can_extend(draft: Path, out: Path) -> bool:
    """Whether the copy opens. If not, it loses its log, and failing that is started afresh."""
    for attempt, spoilt in enumerate((_log_of(draft), draft)):
        try:
            with _attached(draft) as database:
                _check_format(database, out)
            return attempt == 0
        except duckdb.Error:
            remove(spoilt)
    return False


def _check_format(database: duckdb.DuckDBPyConnection, out: Path) -> None:
    with suppress(duckdb.CatalogException):
        for (version,) in database.sql(
            "SELECT DISTINCT format_version FROM stored.runs"
        ).fetchall():
            check_format(version, out / FILE_NAME)


def _load_new_runs(database: duckdb.DuckDBPyConnection, store: Store) -> None:
    def column(query: str) -> list[str]:
        return [value for (value,) in database.sql(query).fetchall()]

    loaded = set(column("SELECT run_id FROM stored.runs"))
    runs = {from_parquet(run / "runs.parquet")[0]["run_id"][0].as_py(): run for run in store.runs()}
    new = [run for run_id, run in runs.items() if run_id not in loaded]
    for table in RUN_TABLES:
        _insert(database, table, [run / f"{table}.parquet" for run in new])
    wanted = "SELECT schedule_id FROM stored.current EXCEPT SELECT schedule_id FROM stored.figures"
    schedules = [own for own in sorted(column(wanted)) if store.has_schedule(own)]
    for table in ("trips", *SCHEDULE_TABLES):
        _insert(database, table, [store.schedule_file(own, table) for own in schedules])
    database.execute("DELETE FROM stored.latest")
    database.execute(f"INSERT INTO stored.latest VALUES ({literal(list(runs)[-1])})")


def _insert(database: duckdb.DuckDBPyConnection, table: str, files: Sequence[Path]) -> None:
    files = [file for file in files if table not in SINCE_FORMAT_2 or file.exists()]
    # Through Arrow, because DuckDB would read a path such as `out[1]` as a pattern.
    for start in range(0, len(files), FILES_PER_INSERT):
        parts = (from_parquet(file)[0] for file in files[start:][:FILES_PER_INSERT])
        rows = pa.concat_tables(parts, promote_options="default")
        database.register("arriving", rows.combine_chunks())
        database.execute(f'INSERT INTO stored."{table}" BY NAME SELECT * FROM arriving')
        database.unregister("arriving")


def _swap(draft: Path, path: Path, whole: bool, stamp: _Stamp) -> list[str]:
    """Rename the draft over the warehouse. The old file is kept if it may hold more."""
    with draft.open("rb") as file:
        os.fsync(file.fileno())
    notices = []
    with ExitStack() as held:
        if path.exists():
            try:  # While we read, no writer can open it; if one has it, we cannot.
                held.enter_context(duckdb.connect(path, True, SETTINGS))
                in_use = stamp != _stamp(path)
            except duckdb.Error:
                in_use = True
            if in_use or not whole or _log_of(path).exists():
                kept = _set_aside(path)
                if not whole:
                    notices.append(
                        f"{path.name} would not open, and was rebuilt. The old file is {kept}."
                    )
                elif in_use:
                    notices.append(
                        f"Someone has {path.name} open for writing. Their tables so far were "
                        f"carried over; what they write before they reconnect goes to {kept}."
                    )
        remove(_log_of(path))
        draft.replace(path)
    return notices


def _set_aside(path: Path) -> Path:
    """Give the file and its log a second name, under which a writer's work survives the swap."""
    kept = path.parent / "superseded" / f"crewsched-{dt.datetime.now():%Y%m%d-%H%M%S-%f}.duckdb"
    kept.parent.mkdir(exist_ok=True)
    for source, target in ((path, kept), (_log_of(path), _log_of(kept))):
        with suppress(FileNotFoundError):
            try:
                target.hardlink_to(source)
            except (PermissionError, NotImplementedError):  # a file system without links
                shutil.copyfile(source, target)
    return kept
