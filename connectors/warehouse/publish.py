"""Bringing the warehouse up to date with the Parquet.

A copy of the file gets the runs that it lacks, and is then renamed over the original. So readers
never block a run, a crash leaves one whole file or the other, and analysts' own tables come along.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import pyarrow as pa

from connectors.files import draft_of, remove
from connectors.store.folder import Store
from connectors.store.tables import (
    ADDED_TABLES,
    RUN_TABLES,
    SCHEDULE_TABLES,
    check_format,
    from_parquet,
)
from connectors.warehouse.catalogue import create_tables, create_views, literal
from connectors.warehouse.swapping import SETTINGS, copy_at_rest, log_of, swap
from crewsched.compiled.threads import in_parallel

FILE_NAME = "crewsched.duckdb"
FILES_PER_INSERT = 500


def check_warehouse(out: Path) -> None:
    """Refuse a warehouse that a later release wrote. One that is busy is checked when copied."""
    with suppress(duckdb.Error), duckdb.connect(out / FILE_NAME, True, SETTINGS) as database:
        refuse_later_format(database, out)


def publish(store: Store) -> list[str]:
    """Call while holding the store's lock. Returns anything that the user must be told."""
    path = store.out / FILE_NAME
    with draft_of(path) as folder:
        folder.mkdir()
        draft = folder / FILE_NAME
        try:
            stamp = copy_at_rest(path, draft)
            whole = not draft.exists() or _can_extend(draft, store.out)
            _extend(draft, store)
            return swap(draft, path, whole, stamp)
        except (duckdb.OperationalError, duckdb.FatalException) as error:  # such as a full disk
            raise OSError(f"Cannot write {path}: {error}") from error
        except PermissionError:
            if not path.exists():
                raise
            return [
                f"{FILE_NAME} cannot be replaced, as on Windows while it is open. Other programs "
                "will see this run after the next. The report, `sql` and `export` have it now."
            ]


def copy_up_to_date(store: Store, copy: Path) -> None:
    """A private copy of the warehouse, with every run and today's columns and views."""
    try:
        copy_at_rest(store.out / FILE_NAME, copy)
    except PermissionError:  # Windows lets nobody read what a writer has open
        remove(copy)
    try:
        _extend(copy, store)
    except duckdb.Error:
        remove(log_of(copy))  # it may be of a file that this one replaced
        _extend(copy, store)


def _extend(copy: Path, store: Store) -> None:
    with _attached(copy) as database:
        database.begin()
        create_tables(database)
        _load_new_runs(database, store)
        create_views(database)
        database.commit().execute("CHECKPOINT")


@contextmanager
def _attached(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    with duckdb.connect(config=SETTINGS) as database:
        # The oldest storage format, so that DuckDB 1.0 clients can open the file.
        database.execute(f"ATTACH {literal(str(path))} AS crewsched (STORAGE_VERSION 'v1.0.0')")
        database.execute("USE crewsched; SET enable_progress_bar = false")
        yield database


def _can_extend(draft: Path, out: Path) -> bool:
    """Whether the copy opens. If not, it loses its log, and failing that is started afresh."""
    for attempt, spoilt in enumerate((log_of(draft), draft)):
        try:
            with _attached(draft) as database:
                refuse_later_format(database, out)
            return attempt == 0
        except duckdb.Error:
            remove(spoilt)
    return False


def refuse_later_format(database: duckdb.DuckDBPyConnection, out: Path) -> None:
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
    if not runs:  # the warehouse was handed on alone
        return
    new = [run for run_id, run in runs.items() if run_id not in loaded]
    for table in RUN_TABLES:
        _insert(database, table, [run / f"{table}.parquet" for run in new])
    wanted = "SELECT schedule_id FROM stored.current EXCEPT SELECT schedule_id FROM stored.figures"
    schedules = sorted(filter(store.has_schedule, column(wanted)))
    for table in ("trips", *SCHEDULE_TABLES):
        _insert(
            database, table, [store.schedule_file(schedule_id, table) for schedule_id in schedules]
        )
    database.execute("DELETE FROM stored.latest")
    database.execute(f"INSERT INTO stored.latest VALUES ({literal(list(runs)[-1])})")


def _insert(database: duckdb.DuckDBPyConnection, table: str, files: Sequence[Path]) -> None:
    files = [file for file in files if table not in ADDED_TABLES or file.exists()]
    # Through Arrow, because DuckDB would read a path such as `out[1]` as a pattern.
    for start in range(0, len(files), FILES_PER_INSERT):
        parts = in_parallel(from_parquet, files[start:][:FILES_PER_INSERT])
        rows = pa.concat_tables([part for part, _ in parts], promote_options="default")
        database.register("arriving", rows.combine_chunks())
        database.execute(f'INSERT INTO stored."{table}" BY NAME SELECT * FROM arriving')
        database.unregister("arriving")
