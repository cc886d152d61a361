"""What an earlier run read, so that sources that have not changed need not even be parsed."""

from dataclasses import replace
from pathlib import Path

from connectors.inputs.reading import Note, Reading, Source
from connectors.store.folder import Store
from connectors.store.succession import Entry
from connectors.store.tables import Record, read_records
from connectors.store.wording import stored_message
from crewsched.messages import Message

RUNS_SEARCHED = 20


def read_unchanged(
    store: Store, request_id: str, sources: list[Source], run_id: str
) -> tuple[list[Reading], list[Entry]] | None:
    """The readings (without their timetables) and entries of a like run in which nothing failed."""
    if len({source.name for source in sources}) < len(sources):
        return None  # their notes could not be told apart
    for folder in reversed(store.runs()[-RUNS_SEARCHED:]):
        [earlier] = read_records(folder / "runs.parquet")
        if earlier["request_id"] == request_id and not earlier["failed"]:
            made = [
                entry
                for entry in store.current_after(folder)
                if entry.checked_run_id == earlier["run_id"]
            ]
            if not all(store.has_schedule(entry.schedule_id) for entry in made):
                return None
            entries = [
                replace(entry, solved_run_id=run_id, checked_run_id=run_id) for entry in made
            ]
            return [_reading(source, entries, folder) for source in sources], entries
    return None


def _said(row: Record, column: str) -> Message:
    text = stored_message(row[column], row.get("wording"))
    return text if isinstance(text, Message) else Message("{text}", text=text)


def _reading(source: Source, entries: list[Entry], folder: Path) -> Reading:
    reading = Reading(source)
    for entry in entries:
        if entry.origin == source.origin:
            reading.kind = "gtfs" if entry.source_kind == "gtfs" else "table"
            reading.agencies = tuple(entry.agencies)
            reading.lines.update(entry.lines)
    notes, rejected = (
        [row for row in read_records(folder / f"{table}.parquet") if row["source"] == source.name]
        for table in ("notes", "rejected")
    )
    reading.notes = [Note(row["severity"], row["code"], _said(row, "message")) for row in notes]
    reading.rejected = [(row["trip_id"], _said(row, "reason")) for row in rejected]
    return reading
