"""An operator's table as timetables, one per line and day type."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial, reduce
from operator import itemgetter
from pathlib import PurePath

from connectors.inputs.day_names import known_day_type
from connectors.inputs.groups import with_block_mates
from connectors.inputs.reading import LineDay, Reading, ReadOptions, Source
from connectors.inputs.tables.calendar import TableDay, table_days
from connectors.inputs.tables.columns import note_sheet, read_km
from connectors.inputs.tables.empty_running import learn_from_empty_running
from connectors.inputs.tables.headers import Table
from connectors.inputs.tables.layouts import TRIPS, find_timetables
from connectors.inputs.tables.nights import note_cut_nights
from connectors.inputs.tables.rows import Rows, TripRow
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.terminals import Terminals
from connectors.inputs.tables.times import Column
from connectors.inputs.tables.titles import Title, is_unnamed, read_file_name, read_title
from connectors.inputs.terms import day_type_term
from crewsched import Call, InputError, Place, Timetable, Trip
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import DAY, HOUR, count, fold

_ENDS = ("origin", "destination")
_QUALIFIERS: dict[Message, Callable[[TripRow], str]] = {
    Message("direction"): lambda row: row.cells.get("direction", ""),
    Message("sheet"): lambda row: row.table.sheet.title or "",
    Message("days"): lambda row: row.cells["day_type"],
    Message("origin"): lambda row: row.cells["origin"],
    Message("row"): lambda row: f"{row.table.sheet.title}{row.number}" * row.table.is_grid,
}
"""By which trips that share a number may be told apart."""


def read_table(
    source: Source,
    sheets: list[Sheet],
    options: ReadOptions,
    terminals: Terminals,
    run_times: list[Table],
) -> Reading:
    """`run_times` are those of another file."""
    reading = Reading(source)
    tables, times = find_timetables(sheets, run_times, options, reading)
    every: list[TripRow] = []
    for table in tables:
        section = _section_of(table, len(tables) > 1, options, source)
        every += (table_rows := (reader := Rows(table, options, times, reading)).read(section))
        note_sheet(table.sheet, reading)
        _note_assumptions(reader.table, table_rows, reading)
    titles = (table.sheet.title or "" for table in tables if "day_type" not in table.columns)
    if len(tables) > 1 and (
        unnamed := [title for title in titles if is_unnamed(options.meaning_of(title))]
    ):
        message = Message(
            "The names of the sheets {sheets} say nothing of their days. If they are not "
            "weekdays, say so: --means {name}=Sat.",
            sheets=some(unnamed),
            name=unnamed[-1],
        )
        reading.warn("unnamed_sheets", message)
    learn_from_empty_running(every, reading)
    if not (rows := [row for row in every if not row.is_empty]):
        raise InputError(f"{source.name} has a header but no trips. {TRIPS.example}")

    note_cut_nights(every, options, reading)
    _note_odd_lengths(rows, reading)
    place_of = partial(terminals.canonical, is_guess=bool(sheets[0].guessed_encoding))
    reading.lines = {row.cells["line"] for row in rows}
    reading.stop_names = {row.cells[end] for row in every for end in _ENDS}
    named = {place_of(row.cells[end]) for row in rows for end in _ENDS}
    landmarks = [Place(stop) for stop in sorted(named) if Place(stop).is_among(options.named_stops)]
    days = table_days(rows, options, reading)
    chosen = _chosen_lines(days, options)
    for day in (day for day in days if not chosen or day.line in chosen):
        if trips := _trips(day, place_of, reading):
            timetable = Timetable(trips, landmarks=landmarks)
            reading.stop_names |= timetable.known_places.keys()
            reading.days.append(LineDay(day.line, day.day_type, day.dates, timetable))
    if not days or (reading.rejected and not reading.days):
        why = reading.rejected[0][1] if days else reading.notes[-1].message
        raise InputError(f"{source.name} has no usable trip. {why}")
    _note_spellings(rows, place_of, reading)
    return reading


def _section_of(table: Table, one_of_several: bool, options: ReadOptions, source: Source) -> Title:
    """What the sheet's name, the options and the file's name say, in that order."""
    name = table.sheet.title or ""
    title = read_title(name, options, of_sheet=True)
    if not one_of_several and name not in options.means:
        title = title._replace(line=title.line * bool(options.sheets))
    elif not any(title) and not _names_a_terminal(table, name):
        title = Title(name)
    has_days = title.day or (not table.is_grid and table.columns.keys() & {"day_type", "date"})
    of_file = read_file_name(PurePath(source.name).stem, options, may_name_days=not has_days)
    line = options.lines[0] if len(options.lines) == 1 else of_file.line
    day = options.day_types[0] if len(options.day_types) == 1 else of_file.day
    return Title(title.day or day, title.line or line)


def _names_a_terminal(table: Table, name: str) -> bool:
    terminals = {fold(record[end]) for _, record, _ in table.records() for end in _ENDS}
    return any(len(terminal) > 3 and terminal in fold(name) for terminal in terminals)


def _chosen_lines(days: list[TableDay], options: ReadOptions) -> set[str]:
    if options.blocks != "feed" or not options.lines:
        return set(options.lines)
    blocks = (
        (day.line, (block := row.cells.get("block_id")) and (when, block))
        for day in days
        for when in day.dates or [day.day_type]
        for row in day.rows
    )
    return with_block_mates(options.lines, blocks)


def _note_assumptions(table: Table, rows: list[TripRow], reading: Reading) -> None:
    where, columns = table.sheet.where, table.columns
    lines = dict.fromkeys(row.cells["line"] for row in rows)
    undated = (row for row in rows if not (row.date or row.cells.get("date")))
    days = dict.fromkeys(
        row.cells["day_type"] or "weekday"
        for row in undated
        if "day_type" not in columns or not row.cells["day_type"]
    )
    assumed = []
    if "line" not in columns:
        assumed.append(Message("line {lines}", lines=some(lines)))
    if days:
        day_types = some(day_type_term(known_day_type(day) or day) for day in days)
        assumed.append(Message("day type {day_types}", day_types=day_types))
    if "trip_id" not in columns:
        assumed.append(Message("row numbers as trip ids"))
    if assumed:
        message = Message(
            "{sheet}: for want of a column, assumed {assumed}.", sheet=where, assumed=assumed
        )
        reading.inform("no_column", message)
    if table.is_grid:
        return
    reading.columns.append((where, table.taken))
    if table.header_at:
        row = table.sheet.rows[table.header_at][0]
        message = Message(
            "{sheet}: the header is row {row}; rows above it are titles.", sheet=where, row=str(row)
        )
        reading.inform("title_rows", message)
    if spare := [
        name for at, name in enumerate(table.headings) if name and at not in columns.values()
    ]:
        message = Message(
            "{sheet}: did not use the columns {headings}.", sheet=where, headings=some(spare, 10)
        )
        reading.inform("spare_columns", message)


def _note_odd_lengths(rows: list[TripRow], reading: Reading) -> None:
    if odd := [row for row in rows if row.cells.get("km") and _km(row) is None]:
        row = odd[0]
        remark = Message(
            "That is no trip's length in km, so the length of {trips} is unknown.",
            trips=count(len(odd), "trip"),
        )
        reading.warn("odd_lengths", row.table.remark(row.number, "km", row.cells["km"], remark))


def _trips(day: TableDay, place_of: Callable[[str], str], reading: Reading) -> list[Trip]:
    trips = []
    for row, trip_id in zip(day.rows, _trip_ids(day, reading), strict=True):
        if row.end_s == row.start_s:
            reason = Message(
                "{file}, row {row}: {fault}.",
                file=row.table.sheet.where,
                row=str(row.number),
                fault=Message(
                    "it has no length: it starts and ends at {time}", time=row.cells["start"]
                ),
            )
            reading.rejected.append((trip_id, reason))
            continue
        origin, destination = (place_of(row.cells[end]) for end in _ENDS)
        calls = tuple(sorted(_calls(row, place_of), key=itemgetter(1)))
        slot, block_id = (row.start_s, row.end_s, origin, destination), row.cells.get("block_id")
        headsign = row.cells.get("headsign", "")
        trips.append(
            Trip(trip_id, *slot, day.line, block_id or None, calls, _km(row), (), headsign)
        )
    return trips


def _trip_ids(day: TableDay, reading: Reading) -> list[str]:
    rows = day.rows
    several_sheets = len({row.table.sheet.title for row in rows}) > 1
    ids = [
        row.cells.get("trip_id")
        or f"{row.table.sheet.title}-" * several_sheets + f"row{row.number}"
        for row in rows
    ]
    uses = Counter(ids)
    if len(uses) == len(ids):
        return ids
    for name, qualifier in _QUALIFIERS.items():
        qualified = [
            f"{trip_id}-{qualifier(row)}" if uses[trip_id] > 1 else trip_id
            for trip_id, row in zip(ids, rows, strict=True)
        ]
        if len(set(qualified)) == len(qualified):
            example = next(new for new, old in zip(qualified, ids, strict=True) if new != old)
            message = Message(
                "Line {line} repeats its trip numbers, so the {qualifier} is added: {example}.",
                line=day.line,
                qualifier=name,
                example=example,
            )
            reading.inform("trip_numbers", message)
            return qualified
    first, again = [
        row for trip_id, row in zip(ids, rows, strict=True) if trip_id == uses.most_common(1)[0][0]
    ][:2]
    mend = f"Row {first.number} has that id too. Give each trip its own."
    raise again.table.fault(again.number, "trip_id", again.cells["trip_id"], mend)


def _km(row: TripRow) -> float | None:
    """A length at which no bus could run the trip in its time is in another unit."""
    km = read_km(row.cells.get("km", ""))
    return km if 0 < km < 150 * (row.end_s - row.start_s) / HOUR else None


def _calls(row: TripRow, place_of: Callable[[str], str]) -> Iterator[Call]:
    for written in filter(None, map(str.strip, re.split("[;|]", row.cells.get("passes", "")))):
        name, _, time = written.rpartition(" ")
        moment = Column(()).moment(time)
        at_s = row.start_s + (moment.seconds - row.start_s) % DAY if moment else 0
        if not name or not moment or at_s > row.end_s:
            mend = "Write stops with times within the trip, as in: Market 06:20; Hospital 06:41."
            raise row.table.fault(row.number, "passes", row.cells["passes"], mend)
        yield Call(Place(place_of(name)), at_s)


def _note_spellings(rows: list[TripRow], place_of: Callable[[str], str], reading: Reading) -> None:
    written = sorted({row.cells[end] for row in rows for end in _ENDS})
    if alike := [
        Message("{name!r} as {other!r}", name=name, other=place_of(name))
        for name in written
        if place_of(name) != name
    ]:
        message = Message("Read the terminals {spellings}.", spellings=some(alike))
        reading.inform("terminal_spellings", message)
    spellings = defaultdict(list)
    for line in sorted(reading.lines):
        spellings[fold(line).lstrip("0")].append(line)
    if rivals := [
        reduce(_both, map(repr, names)) for names in spellings.values() if len(names) > 1
    ]:
        message = Message(
            "Kept apart the lines {lines}. If they are one, spell it one way.", lines=some(rivals)
        )
        reading.warn("line_spellings", message)


def _both(one: str, other: str) -> str:
    return Message("{one} and {other}", one=one, other=other)
