"""From the names that a user gives to the timetables that they hold."""

import hashlib
import os
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from connectors.inputs import limits
from connectors.inputs.advice import Advice, RefusalError, means
from connectors.inputs.day_names import DAY_NAMES, days_named, known_day_type
from connectors.inputs.days import day_type_order, plain_day_type
from connectors.inputs.gtfs.files import FeedFiles
from connectors.inputs.reading import (
    NO_PLAN,
    ApiKey,
    LineDay,
    PlanBeside,
    Reading,
    ReadOptions,
    Source,
    needs_of,
)
from connectors.inputs.sense import find_twins, note_impossible_trips
from connectors.inputs.tables.headers import found_in
from connectors.inputs.tables.layouts import sheets_in
from connectors.inputs.tables.matrices import find_times
from connectors.inputs.tables.run_times import RUN_TIMES
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.terminals import Terminals, note_dead_ends
from connectors.inputs.tables.travel_times import add_travel_times
from connectors.inputs.tables.trips import read_table
from connectors.inputs.urls import is_url, location_id, public_name
from crewsched import InputError, Timetable
from crewsched.errors import some, suggest
from crewsched.text import fold, natural_order


def read_timetable(
    source: str | os.PathLike[str],
    line: str | None = None,
    day_type: str | None = None,
    **options: Any,
) -> Timetable:
    """The timetable of one line and day type in a GTFS feed or an operator table.

    `options` are the input keys of a config file, such as `date="2014-06-04"`. Trips that cannot
    be read, and repairs that deserve a look, are reported as warnings. Give `rules=` if they
    have depots or mid-trip reliefs, so that the stops which they name are kept.
    """
    chosen = {"lines": line or (), "day_types": day_type or ()}
    if rules := options.pop("rules", None):
        options |= needs_of(rules)
    settings = ReadOptions.parse(options | chosen, "read_timetable")
    with tempfile.TemporaryDirectory() as scratch:
        located = locate(os.fspath(source), Path(scratch), settings.api_key)
        [reading] = read_sources([located], settings)
    days = choose_days(reading.days, settings)
    if len(days) > 1:
        found = some(f"{day.line} {day.day_type}" for day in days)
        raise InputError(f"{located.name} has several timetables: {found}. Give line and day_type.")
    for trip_id, reason in reading.rejected:
        warnings.warn(f"Trip {trip_id} is left out. {reason}", stacklevel=2)
    for note in reading.notes:
        if note.severity == "warning":
            warnings.warn(note.message, stacklevel=2)
    return days[0].timetable


def locate(
    name: str,
    scratch: Path,
    api_key: ApiKey | None = None,
    last_download: Callable[[str, str | None], Source | None] = lambda *_: None,
) -> Source:
    """Find a file or folder, or download a URL into `scratch`."""
    if is_url(name):
        from connectors.inputs.download import download

        return download(name, scratch, api_key, last_download(public_name(name), location_id(name)))
    path = Path(name).expanduser()
    try:
        if not name or not path.exists():
            raise InputError(f"{name} does not exist. Give a GTFS zip, folder or URL, or a table.")
        return Source(path.resolve().name, str(path.resolve()), path, _hash(path))
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None


def read_sources(
    sources: Sequence[Source], options: ReadOptions, plan: PlanBeside = NO_PLAN
) -> list[Reading]:
    """The chosen lines of each source, on every day of the planned week."""
    travel_times, run_times = (
        sheets_in(Path(path), Path(path).name, options) if path else []
        for path in (options.travel_times, options.run_times)
    )
    readings = list(_read(sources, options, travel_times, run_times, plan))
    known = sorted({line for reading in readings for line in reading.lines}, key=natural_order)
    running = _refuse_rival_sources(readings)
    for line in options.lines:
        if line not in known:
            names = some(source.name for source in sources)
            raise InputError(f"There is no line {line!r} in {names}. {suggest(line, known)}")
        if line not in running:
            raise InputError(
                f"Line {line!r} has no usable trip in the planned week. Choose another with --week."
            )
    for reading in readings:
        for day in reading.days:
            what = f"{reading.source.name}: line {day.line} has {{}} trips on {day.day_type}"
            limits.at_most(limits.LINE_TRIPS, len(day.timetable.trips), what, "Split the line.")
        find_twins(reading, options.drop_twins)
        note_impossible_trips(reading)
    add_travel_times(readings, travel_times, options)
    if not options.travel_times:
        note_dead_ends(readings)
    for reading in readings:
        reading.notes = list(dict.fromkeys(reading.notes))
        reading.rejected = list(dict.fromkeys(reading.rejected))
    return readings


def choose_days(days: Iterable[LineDay], options: ReadOptions) -> list[LineDay]:
    """Those of the chosen day types and date, in the order that people expect."""
    days = sorted(days, key=lambda day: (natural_order(day.line), day_type_order(day.day_type)))
    if options.date:
        undated = [day.day_type for day in days if not day.dates]
        days = [replace(day, dates=(options.date,)) for day in days if options.date in day.dates]
        if not days:
            day = DAY_NAMES[options.date.weekday()]
            advice = [Advice(f"If those of {name!r} do, add", means(name, day)) for name in undated]
            cause = f"No trip runs on {options.date:%A %Y-%m-%d}."
            raise RefusalError(cause, *advice[:1] or [Advice("Choose another date")])
    present = sorted({day.day_type for day in days}, key=day_type_order)
    wanted = set()
    for name in options.day_types:
        folded = fold(known_day_type(name) or name)
        matches = {
            day_type
            for day_type in present
            if folded in map(fold, (day_type, plain_day_type(day_type)))
        }
        if not matches and (named := days_named(options.meaning_of(name))) and not named.name:
            matches = {
                day.day_type
                for day in days
                if any(date.weekday() in named.numbers for date in day.dates)
            }
        if not matches:
            raise InputError(f"There is no day type {name!r}. {suggest(name, present)}")
        wanted |= matches
    return [day for day in days if not wanted or day.day_type in wanted]


def _read(
    sources: Sequence[Source],
    options: ReadOptions,
    travel_times: list[Sheet],
    run_times: list[Sheet],
    plan: PlanBeside,
) -> Iterator[Reading]:
    """A sheet or a heading that the user names may be meant for any file of the run."""
    books = [None if _is_feed(s) else sheets_in(s.path, s.name, options) for s in sources]
    every = [*travel_times, *run_times, *(sheet for sheets in books for sheet in sheets or ())]
    titles = [sheet.title for sheet in every if sheet.title]
    for name in options.sheets:
        if fold(name) not in map(fold, titles):
            mend = suggest(name, titles) if titles else "No file is a workbook."
            raise InputError(f"There is no sheet {name!r}. {mend}")
    placed = {field for sheet in every for field in found_in(sheet, options.columns)}
    terminals, placed = Terminals(), placed | plan.headed_fields
    for source, sheets in zip(sources, books, strict=True):
        if sheets is None:
            # Imported here because gtfs-kit takes over a second to load.
            from connectors.inputs.gtfs.feed import read_feed

            yield read_feed(source, options, plan.supplements)
            continue
        here = {field for sheet in sheets for field in found_in(sheet, options.columns)}
        columns = {f: name for f, name in options.columns.items() if f in here or f not in placed}
        timed = [find_times(run_times, RUN_TIMES, options)] if run_times else []
        yield read_table(
            source, sheets, options.model_copy(update={"columns": columns}), terminals, timed
        )


def _is_feed(source: Source) -> bool:
    if source.path.is_dir():
        return True
    with source.path.open("rb") as file:
        if file.read(4) not in (b"PK\x03\x04", b"PK\x05\x06"):
            return source.name.lower().endswith(".zip")
    try:
        with zipfile.ZipFile(source.path) as archive:
            return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
    except zipfile.BadZipFile:
        return not source.name.lower().endswith((".xlsx", ".ods"))


def _hash(path: Path) -> str:
    if path.is_file():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    with FeedFiles(path, path.name) as feed:
        tables = "".join(f"{name}:{_hash(path / feed.member(name))}" for name in feed.tables)
    return hashlib.sha256(tables.encode()).hexdigest()


def _refuse_rival_sources(readings: list[Reading]) -> set[str]:
    """Returns the lines that run."""
    owners: dict[tuple[str, str], Reading] = {}
    for reading in readings:
        for day in reading.days:
            owner = owners.setdefault((day.line, day.day_type), reading)
            if owner is not reading:
                raise InputError(
                    f"Line {day.line} on {day.day_type} is in both {owner.source.name} and "
                    f"{reading.source.name}. Put its trips in one file, or rename one line."
                )
    return {line for line, _ in owners}
