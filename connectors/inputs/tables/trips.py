"""An operator's table as timetables, one per line and day type."""

import re
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from pathlib import PurePath

from connectors.inputs.days import WEEKDAY, dates_of, known_day_type, next_week, week_of
from connectors.inputs.groups import with_block_mates
from connectors.inputs.reading import LineDay, Reading, ReadOptions, Source
from connectors.inputs.tables.headers import Layout, NoHeaderError, Table, find_table, is_heading
from connectors.inputs.tables.rows import TripRow, trip_rows
from connectors.inputs.tables.sheets import Sheet, read_sheets
from connectors.inputs.tables.terminals import Terminals
from connectors.inputs.tables.times import Column
from crewsched import Call, InputError, Place, Timetable, Trip
from crewsched.errors import some
from crewsched.text import DAY, HOUR, fold

TRIPS = Layout(
    needs=(("start",), ("end", "duration"), ("origin",), ("destination",)),
    optional=("trip_id", "line", "day_type", "date", "block_id", "passes", "km"),
    example="A timetable has one row per trip, with both ends, not a column per stop or a list of "
    "departures:\n  start,end,origin,destination\n  05:30,06:07,Bairro,Centro\n"
    "  06:15,06:52,Centro,Bairro",
)


def read_table(source: Source, options: ReadOptions, terminals: Terminals) -> Reading:
    reading = Reading(source)
    sheets = read_sheets(source.path, source.name, lambda cell: is_heading(cell, options.columns))
    tables = _find_tables(sheets, options, reading)
    groups: dict[tuple[str, str], list[tuple[Table, TripRow]]] = defaultdict(list)
    day_names: dict[str, str] = {}
    for table in tables:
        line = options.lines[0] if len(options.lines) == 1 else PurePath(source.name).stem
        day = _day_of_sheet(table, len(tables) > 1, options)
        _note_assumptions(table, line, day, reading)
        for row in trip_rows(table, options.day_start_s, reading):
            written = row.cells.get("day_type", day)
            day_type = known_day_type(written) or day_names.setdefault(fold(written), written)
            groups[row.cells.get("line", line), day_type].append((table, row))
    if not groups:
        raise InputError(f"{source.name} has a header but no trips. {TRIPS.example}")

    reading.lines = {line for line, _ in groups}
    every = (row for rows in groups.values() for _, row in rows)
    reading.stop_names = {row.cells[end] for row in every for end in ("origin", "destination")}
    named = (name for name in reading.stop_names if Place(name).is_among(options.named_stops))
    landmarks = [Place(terminals.canonical(name)) for name in sorted(named)]
    week = week_of(asked) if (asked := options.date or options.week) else next_week()
    chosen = set(options.lines)
    if options.blocks == "feed":
        blocks = (
            (line, row.cells.get("block_id"))
            for (line, _), rows in groups.items()
            for _, row in rows
        )
        chosen = with_block_mates(options.lines, blocks)
    for (line, day_type), rows in groups.items():
        if chosen and line not in chosen:
            continue
        _refuse_several_dates(rows)
        if trips := _trips(line, rows, terminals, reading):
            siblings = [other for own, other in groups if own == line]
            dates = dates_of(day_type, siblings, week)
            timetable = Timetable(trips, landmarks=landmarks)
            reading.stop_names |= timetable.known_places.keys()
            reading.days.append(LineDay(line, day_type, dates, timetable))
    if reading.rejected and not reading.days:
        raise InputError(f"{source.name} has no usable trip. {reading.rejected[0][1]}")
    _note_spellings([row for rows in groups.values() for _, row in rows], terminals, reading)
    return reading


def _find_tables(sheets: list[Sheet], options: ReadOptions, reading: Reading) -> list[Table]:
    """The sheets that are timetables. A cover or a page of notes may lie beside them."""
    tables, refusals = [], []
    for sheet in sheets:
        if sheet.hidden:
            reading.warn("skipped_sheet", f"{sheet.where} is hidden, and was skipped.")
            continue
        try:
            tables.append(find_table(sheet, TRIPS, options.columns))
        except NoHeaderError as refusal:
            if _has_times(sheet):
                raise
            refusals.append(refusal)
            if sheet.rows:
                reading.inform("skipped_sheet", f"{sheet.where} holds no timetable.")
    if not tables:
        fallback = InputError(f"{reading.source.name} has no visible sheet.")
        raise max(refusals, key=lambda refusal: refusal.recognised, default=fallback)
    return tables


def _has_times(sheet: Sheet) -> bool:
    plain = Column(())
    rows = (
        any(":" in cell and plain.moment(cell) for cell in cells) for _, cells in sheet.rows[:200]
    )
    return sum(rows) > 1


def _day_of_sheet(table: Table, one_of_several: bool, options: ReadOptions) -> str:
    title = table.sheet.title
    if title and (one_of_several or known_day_type(title)):
        return title
    return options.day_types[0] if len(options.day_types) == 1 else WEEKDAY


def _note_assumptions(table: Table, line: str, day: str, reading: Reading) -> None:
    where, columns = table.sheet.where, table.columns
    if table.sheet.assumed_encoding:
        reading.inform("encoding", f"Not UTF-8, so read as {table.sheet.assumed_encoding}.")
    if table.header_at:
        row = table.sheet.rows[table.header_at][0]
        reading.inform(
            "title_rows", f"{where}: the header is row {row}; rows above it are skipped."
        )
    assumed = [f"line {line}"] * ("line" not in columns)
    assumed += [f"day type {known_day_type(day) or day}"] * ("day_type" not in columns)
    assumed += ["row numbers as trip ids"] * ("trip_id" not in columns)
    if assumed:
        reading.inform("no_column", f"{where}: for want of a column, assumed {', '.join(assumed)}.")
    if spare := [
        name for at, name in enumerate(table.headings) if name and at not in columns.values()
    ]:
        reading.inform("spare_columns", f"{where}: did not use the columns {some(spare, 10)}.")


def _trips(
    line: str, rows: list[tuple[Table, TripRow]], terminals: Terminals, reading: Reading
) -> list[Trip]:
    trips: list[Trip] = []
    first_used: dict[str, int] = {}
    several_sheets = len({table.sheet.title for table, _ in rows}) > 1
    for table, row in rows:
        prefix = f"{table.sheet.title}-" if several_sheets else ""
        trip_id = row.cells.get("trip_id") or f"{prefix}row{row.number}"
        if trip_id in first_used:
            mend = f"Row {first_used[trip_id]} has that id too. Give each trip its own."
            raise table.fault(row.number, "trip_id", trip_id, mend)
        first_used[trip_id] = row.number
        if row.end_s == row.start_s:
            reason = f"it has no length: it starts and ends at {row.cells['start']}"
            reading.rejected.append((trip_id, f"{table.sheet.where}, row {row.number}: {reason}."))
            continue
        origin, destination = (
            terminals.canonical(row.cells[end]) for end in ("origin", "destination")
        )
        block_id = row.cells.get("block_id") or None
        slot, calls = (row.start_s, row.end_s, origin, destination), _calls(table, row, terminals)
        in_order = tuple(sorted(calls, key=itemgetter(1)))
        trips.append(Trip(trip_id, *slot, line, block_id, in_order, _km(row)))
    return trips


def _km(row: TripRow) -> float | None:
    """A length at which no bus could run the trip in its time is in another unit."""
    written = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(?:km)?", row.cells.get("km", ""))
    km = float(written[1].replace(",", ".")) if written else 0
    return km if 0 < km < 150 * (row.end_s - row.start_s) / HOUR else None


def _calls(table: Table, row: TripRow, terminals: Terminals) -> Iterator[Call]:
    for written in filter(None, map(str.strip, re.split("[;|]", row.cells.get("passes", "")))):
        name, _, time = written.rpartition(" ")
        moment = Column(()).moment(time)
        at_s = row.start_s + (moment.seconds - row.start_s) % DAY if moment else 0
        if not name or not moment or at_s > row.end_s:
            mend = "Write stops with times within the trip, as in: Market 06:20; Hospital 06:41."
            raise table.fault(row.number, "passes", row.cells["passes"], mend)
        yield Call(Place(terminals.canonical(name)), at_s)


def _refuse_several_dates(rows: list[tuple[Table, TripRow]]) -> None:
    dated = [(table, row) for table, row in rows if row.date]
    for table, row in dated:
        if row.date != dated[0][1].date:
            raise InputError(
                f"{table.sheet.where}, row {row.number}: the date is {row.date}, but row "
                f"{dated[0][1].number} has {dated[0][1].date}. Give each day its own day type, or "
                "move --day-start if this trip ends the day before."
            )


def _note_spellings(rows: list[TripRow], terminals: Terminals, reading: Reading) -> None:
    written = sorted({row.cells[end] for row in rows for end in ("origin", "destination")})
    if alike := [
        f"{name!r} as {terminals.canonical(name)!r}"
        for name in written
        if terminals.canonical(name) != name
    ]:
        reading.inform("terminal_spellings", f"Read the terminals {some(alike)}.")
