"""Read-only access to the warehouse."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from connectors.store.folder import Store
from connectors.store.tables import Record
from connectors.warehouse.catalogue import is_up_to_date
from connectors.warehouse.publish import FILE_NAME, copy_up_to_date, publish, refuse_later_format
from connectors.warehouse.swapping import SETTINGS
from crewsched import InputError


class Warehouse:
    def __init__(self, database: duckdb.DuckDBPyConnection) -> None:
        self.database = database

    def records(self, query: str, *parameters: Any) -> list[Record]:
        cursor = self.database.execute(query, parameters or None)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def ask(self, query: str) -> tuple[list[str], list[tuple[Any, ...]]]:
        """The headings and rows of a user's query."""
        try:
            if not self.database.extract_statements(query):
                raise InputError('The query is empty. Try "SHOW TABLES".')
            cursor = self.database.execute(query)
            return [column[0] for column in cursor.description], cursor.fetchall()
        except duckdb.Error as error:
            raise InputError(str(error)) from None


@contextmanager
def open_warehouse(out: Path) -> Iterator[Warehouse]:
    """The warehouse in `out`, built again from the Parquet if it is missing."""
    path, store = out / FILE_NAME, Store(out)
    if not path.exists():
        store.published_runs()
        with store.publishing():
            publish(store)
    with ExitStack() as stack:
        database = None
        with suppress(duckdb.Error):  # someone has it open for writing, which locks readers out
            database = stack.enter_context(_connect(path))
            refuse_later_format(database, out)
        if not database or not is_up_to_date(database) or _lacks_runs(database, store):
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            database = stack.enter_context(_connect_to_copy(store, scratch / FILE_NAME))
        yield Warehouse(database)


def _lacks_runs(database: duckdb.DuckDBPyConnection, store: Store) -> bool:
    [(loaded,)] = database.sql("SELECT coalesce(max(run_number), 0) FROM stored.runs").fetchall()
    return bool(loaded + 1 < store.next_run_number())


def _connect_to_copy(store: Store, copy: Path) -> duckdb.DuckDBPyConnection:
    """Only a run changes the warehouse itself, so one that is behind catches up here."""
    try:
        copy_up_to_date(store, copy)
        return _connect(copy)
    except duckdb.Error:
        path = store.out / FILE_NAME
        raise InputError(f"{path} is damaged. Move it away, and it will be rebuilt.") from None


def _connect(path: Path) -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(path, True, SETTINGS | {"enable_external_access": False})
    database.execute("SET enable_progress_bar = false")
    return database
