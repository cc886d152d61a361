"""Which schedules are current after a run."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from connectors.inputs.day_names import WEEKDAY


@dataclass(frozen=True, kw_only=True)
class Entry:
    """The schedule of one line and day type, and where it came from."""

    line: str
    day_type: str
    schedule_id: str
    settings_id: str
    lines: Sequence[str]
    dates: Sequence[dt.date]
    trips: int
    source: str
    source_kind: str
    source_hash: str
    location: str
    agencies: Sequence[str]
    solved_run_id: str
    checked_run_id: str
    stale: bool = False
    line_name: str | None = None
    """Of a line that goes by an id."""
    timezone: str | None = None
    location_id: str | None = None
    unedited_id: str | None = None
    """If the schedule has edits or pins, the id that it would have had without them."""

    @property
    def key(self) -> tuple[str, str]:
        return self.line, self.day_type

    @property
    def origin(self) -> tuple[str, str | None]:
        return self.location, self.location_id

    @property
    def yields_days(self) -> bool:
        """A table's `weekday` means whichever weekdays have no timetable of their own."""
        return self.source_kind == "table" and self.day_type == WEEKDAY


class Change(NamedTuple):
    line: str
    day_type: str
    change: Literal["new", "changed", "unchanged", "stale", "retired"]
    schedule_id: str | None
    previous_schedule_id: str | None


def succeed(
    before: list[Entry], made: list[Entry], failed: list[Entry], is_covered: Callable[[Entry], bool]
) -> tuple[list[Entry], list[Change]]:
    """The entries after a run, in which no line has two schedules for one day.

    `is_covered` says whether the run read everything that an entry was made from, so that the
    entry is out of date even if nothing takes its place.
    """
    old = {entry.key: entry for entry in before}
    rivals_made, rivals_failed = _rivals_among(made), _rivals_among(failed)
    made_keys, failed_by_key = {entry.key for entry in made}, {entry.key: entry for entry in failed}
    after, changes = [], []
    for entry in before:
        if entry.key in made_keys:
            continue
        if is_stale := entry.key in failed_by_key or any(
            _clash(entry, rival) for rival in rivals_failed(entry)
        ):
            entry = replace(entry, stale=True, dates=failed_by_key.get(entry.key, entry).dates)
        rest = _what_is_left(entry, rivals_made(entry))
        if rest is None or (is_covered(entry) and not is_stale):
            changes.append(Change(*entry.key, "retired", None, entry.schedule_id))
            continue
        after.append(rest)
        if is_stale:
            changes.append(Change(*entry.key, "stale", entry.schedule_id, entry.schedule_id))

    rivals_kept = _rivals_among(list(after))
    for entry in made:
        previous = old.get(entry.key)
        if previous is None:
            changes.append(Change(*entry.key, "new", entry.schedule_id, None))
        elif previous.schedule_id == entry.schedule_id:
            entry = replace(entry, solved_run_id=previous.solved_run_id)
            changes.append(Change(*entry.key, "unchanged", entry.schedule_id, entry.schedule_id))
        else:
            changes.append(Change(*entry.key, "changed", entry.schedule_id, previous.schedule_id))
        after.append(_without_days(entry, rivals_kept(entry)) if entry.yields_days else entry)
    return after, changes


def _rivals_among(entries: list[Entry]) -> Callable[[Entry], list[Entry]]:
    """A look-up of those that share a line with a given entry."""
    by_line = defaultdict(list)
    for entry in entries:
        for line in entry.lines:
            by_line[line].append(entry)
    return lambda entry: [rival for line in entry.lines for rival in by_line.get(line, ())]


def _clash(one: Entry, other: Entry) -> bool:
    return one.day_type == other.day_type or bool(_days([one]) & _days([other]))


def _what_is_left(entry: Entry, rivals: list[Entry]) -> Entry | None:
    if any(rival.day_type == entry.day_type for rival in rivals):
        return None
    rest = _without_days(entry, [rival for rival in rivals if not rival.yields_days])
    return rest if rest.dates or not entry.dates else None


def _without_days(entry: Entry, rivals: list[Entry]) -> Entry:
    taken = _days(rivals)
    return replace(entry, dates=[date for date in entry.dates if date.weekday() not in taken])


def _days(entries: Iterable[Entry]) -> set[int]:
    return {date.weekday() for entry in entries for date in entry.dates}
