"""The layout of the output folder.

    sources/<sha256>/       each source as it was read
    trips/<id>.parquet      one line and day type's trips
    schedules/<id>/         its solved schedule
    runs/<number>/          what a run published, with the full list of current schedules
    unfinished/<id>/        the best schedule of a search that was stopped, until one finishes
    edits/<id>.jsonl        the editor's draft of a schedule, until that is published

Nothing else is ever changed once written, and each entry appears whole, by a rename.
"""

import hashlib
import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, suppress
from itertools import chain
from pathlib import Path

from filelock import FileLock

from connectors.files import DRAFT_PREFIX, draft_of, remove, write_file, write_folder
from connectors.inputs.gtfs.files import FeedFiles
from connectors.inputs.reading import Source
from connectors.store.succession import Entry
from connectors.store.tables import Record, check_format, from_parquet, read_records, to_parquet
from crewsched import InputError

ABANDONED_AFTER_S = 3600
_PLAN = ("figures", "duties", "events", "blocks")
_OF_SOME_PLANS = ("battery", "shifts")
_REMEMBERED = ("name", "sha256", "validators", "validated_by")


class Store:
    def __init__(self, out: Path) -> None:
        self.out = out

    def check_usable(self) -> None:
        """Refuse a folder that we cannot write to, or that a later release wrote."""
        nearest = next(path for path in (self.out, *self.out.absolute().parents) if path.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(
                f"{nearest} is not a folder that can be written to. Choose another --out."
            )
        for run in self.runs()[-1:]:
            check_format(read_records(run / "runs.parquet")[0]["format_version"], self.out)

    def publishing(self) -> AbstractContextManager[object]:
        """Held by one run at a time. The system frees it if that run is killed."""
        self.out.mkdir(parents=True, exist_ok=True)
        return FileLock(self.out / ".lock")

    def trips_file(self, schedule_id: str) -> Path:
        return self.out / "trips" / f"{schedule_id}.parquet"

    def schedule_file(self, schedule_id: str, table: str) -> Path:
        if table == "trips":
            return self.trips_file(schedule_id)
        return self.out / "schedules" / schedule_id / f"{table}.parquet"

    def plan_tables(self, schedule_id: str) -> dict[str, bytes]:
        """Those from which a schedule can be put together again."""
        return _read_plan(self.out / "schedules" / schedule_id)

    def has_schedule(self, schedule_id: str) -> bool:
        return self.schedule_file(schedule_id, "figures").exists()

    def save_schedule(self, schedule_id: str, tables: Mapping[str, bytes]) -> None:
        _write_tables(self.out / "schedules" / schedule_id, tables)
        remove(self.out / "unfinished" / schedule_id)

    def save_unfinished(self, schedule_id: str, tables: Mapping[str, bytes]) -> None:
        remove(folder := self.out / "unfinished" / schedule_id)
        _write_tables(
            folder, {name: tables[name] for name in (*_PLAN, *_OF_SOME_PLANS) if name in tables}
        )

    def unfinished(self, schedule_id: str) -> dict[str, bytes] | None:
        """A damaged one is no loss but of time."""
        with suppress(InputError, OSError):
            if (folder := self.out / "unfinished" / schedule_id).exists():
                return _read_plan(folder)
        return None

    def runs(self) -> list[Path]:
        """Oldest first."""
        folders = (path for path in (self.out / "runs").glob("*") if path.name.isdecimal())
        return sorted(folders, key=lambda path: int(path.name))

    def published_runs(self) -> list[Path]:
        """The same, for a command that needs some."""
        if not (runs := self.runs()):
            mend = "Make some with `crewsched run`, or name another folder"
            raise InputError(f"{self.out} holds no results. {mend}.")
        return runs

    def run_record(self, run_id: str | None) -> Record:
        """The row of that run, or of the latest if there is no such run."""
        rows = (read_records(folder / "runs.parquet")[0] for folder in reversed(self.runs()))
        latest = next(rows)
        return next((row for row in chain([latest], rows) if row["run_id"] == run_id), latest)

    def next_run_number(self) -> int:
        return 1 + max((int(run.name) for run in self.runs()), default=0)

    def save_run(self, number: int, run_id: str, tables: Mapping[str, Iterable[Record]]) -> None:
        files = {
            f"{table}.parquet": to_parquet(table, records, run_id=run_id)
            for table, records in tables.items()
        }
        write_folder(self.out / "runs" / f"{number:06}", files)

    def withdraw_run(self, number: int) -> None:
        """For a run that the warehouse could not take. A rename needs no room on the disk."""
        folder = self.out / "runs" / f"{number:06}"
        with draft_of(folder) as draft:
            folder.rename(draft)

    def current(self) -> list[Entry]:
        return [entry for run in self.runs()[-1:] for entry in self.current_after(run)]

    def current_after(self, run: Path) -> list[Entry]:
        records = read_records(run / "current.parquet")
        return [
            Entry(**{name: value for name, value in record.items() if name != "run_id"})
            for record in records
        ]

    def source_copy(self, sha256: str) -> Path | None:
        """The kept copy, under its own name, so that running it names its lines alike."""
        return next((self.out / "sources" / sha256).glob("*"), None)

    def keep_source(self, source: Source) -> None:
        folder = self.out / "sources" / source.sha256
        if not folder.exists():
            with draft_of(folder) as draft:
                draft.mkdir()
                _copy_source(source, draft / _file_name(source))
                with suppress(OSError):  # another run kept it first
                    draft.rename(folder)
        if source.validated_by:
            known = {name: getattr(source, name) for name in _REMEMBERED}
            file = self._download_file(source.location, source.location_id)
            write_file(file, json.dumps(known).encode())

    def last_download(self, location: str, location_id: str | None) -> Source | None:
        with suppress(OSError, ValueError, KeyError):
            stored = json.loads(self._download_file(location, location_id).read_bytes())
            if path := self.source_copy(stored["sha256"]):
                known = {name: stored[name] for name in _REMEMBERED}
                return Source(location=location, location_id=location_id, path=path, **known)
        return None

    def sweep_drafts(self) -> None:
        """Remove what killed runs left half written."""
        for folder in ("", "sources", "trips", "schedules", "runs", "unfinished"):
            for draft in (self.out / folder).glob(f"{DRAFT_PREFIX}*"):
                with suppress(OSError):
                    if not folder or time.time() - draft.stat().st_mtime > ABANDONED_AFTER_S:
                        remove(draft)

    def _download_file(self, location: str, location_id: str | None) -> Path:
        name = location_id or hashlib.sha256(location.encode()).hexdigest()[:16]
        return self.out / "sources" / f"url-{name}.json"


def _read_plan(folder: Path) -> dict[str, bytes]:
    files = {table: folder / f"{table}.parquet" for table in _PLAN}
    optional = {table: folder / f"{table}.parquet" for table in _OF_SOME_PLANS}
    files |= {table: file for table, file in optional.items() if file.exists()}
    for file in files.values():
        from_parquet(file)  # refuses a damaged one, by name
    return {table: file.read_bytes() for table, file in files.items()}


def _write_tables(folder: Path, tables: Mapping[str, bytes]) -> None:
    write_folder(folder, {f"{table}.parquet": data for table, data in tables.items()})


def _file_name(source: Source) -> str:
    name = re.sub(r'[<>:"|?*\\]', "_", source.name) if os.name == "nt" else source.name
    return name.strip(".")[-100:] or "source"


def _copy_source(source: Source, target: Path) -> None:
    if source.path.is_file():
        shutil.copyfile(source.path, target)
        return
    target.mkdir()
    with FeedFiles(source.path, source.name) as feed:
        for table in feed.tables:
            shutil.copyfile(source.path / feed.member(table), target / table)
