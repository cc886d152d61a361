"""The user's travel times, which name stops by id, station or name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.columns import note_sheet, read_durations
from connectors.inputs.tables.headers import Layout, Table
from connectors.inputs.tables.matrices import find_times
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.times import LONGEST_S, Column, Durations
from connectors.spreadsheet_text import unguarded
from crewsched import InputError, Timetable, TravelTime
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import HOUR, fold

TRAVEL_TIMES = Layout(
    needs=(("origin",), ("destination",), ("duration",)),
    optional=("mode", "from_time"),
    example="Travel times look like this:\n  origin,destination,minutes\n  Centro,Bairro,25",
)
USUAL_DEADHEAD_S = (90, 3 * HOUR)
MODES: dict[str, Literal["bus", "crew", ""]] = {"bus": "bus", "crew": "crew", "": "", "both": ""}


def add_travel_times(readings: list[Reading], sheets: list[Sheet], options: ReadOptions) -> None:
    """Give every timetable the times of the sources' empty running, and over them the user's."""
    given, table = [], find_times(sheets, TRAVEL_TIMES, options) if sheets else None
    if table:
        readings[0].columns.append((table.sheet.where, table.taken))
        given = [time for _, time in timed_rows(table, readings[0])]
    ways = {frozenset(map(fold, time[:2])) for time in given}
    of_sources = [time for reading in readings for time in reading.travel_times]
    every = [*(time for time in of_sources if frozenset(map(fold, time[:2])) not in ways), *given]
    depots = [depot for reading in readings for depot in reading.depots]
    named_stops = [*options.named_stops, *depots]
    matched = set(map(fold, named_stops))
    for reading in readings if every else ():
        for index, day in enumerate(reading.days):
            timetable = with_travel_times(day.timetable, every, named_stops)
            reading.days[index] = replace(day, timetable=timetable)
            matched |= _stops_by_name(timetable).keys()
        reading.travel_times, reading.named_stops = every, named_stops
    unknown = sorted({name for time in given for name in time[:2] if fold(name) not in matched})
    if table and unknown:
        message = Message(
            "{sheet} names terminals at which no trip begins or ends: {stops}.",
            sheet=table.sheet.where,
            stops=some(unknown),
        )
        readings[0].warn("unknown_terminal", message)


def with_travel_times(
    timetable: Timetable, given: list[TravelTime], named_stops: Sequence[str]
) -> Timetable:
    """Of the `named_stops`, those that are no stop are depots, which keep their names."""
    stops = {fold(name): {name} for name in named_stops} | _stops_by_name(timetable)
    times = {
        (*pair, time.mode, time.from_s): time.seconds
        for time in given
        for pair in product(stops.get(fold(time.origin), ()), stops.get(fold(time.destination), ()))
    }
    plain = {key[:2]: seconds for key, seconds in times.items() if not any(key[2:])}
    special = (
        TravelTime(*key[:2], seconds, *key[2:]) for key, seconds in times.items() if any(key[2:])
    )
    return Timetable(timetable.trips, timetable.places, plain, special, timetable.landmarks)


def _stops_by_name(timetable: Timetable) -> dict[str, set[str]]:
    stops = defaultdict(set)
    for place in timetable.known_places.values():
        for name in place.names:
            stops[name].add(place.id)
    return stops


def timed_rows(table: Table, reading: Reading) -> Iterator[tuple[str, TravelTime]]:
    """Each with its line, if it has one."""
    records, where = list(table.records()), table.sheet.where
    if not records:
        raise InputError(f"{where} has a header but no times. {TRAVEL_TIMES.example}")
    note_sheet(table.sheet, reading)
    durations = read_durations(table, records, USUAL_DEADHEAD_S, reading)
    seen: dict[tuple[object, ...], int] = {}
    for number, record, _ in records:
        time, line = _travel_time(table, number, record, durations), record.get("line", "")
        key = (line, fold(time.origin), fold(time.destination), time.mode, time.from_s)
        if seen.setdefault(key, time.seconds) != time.seconds:
            raise InputError(
                f"{where}, row {number}: {time.origin} to {time.destination} already has "
                "another time. Keep one."
            )
        yield line, time


def _travel_time(
    table: Table, number: int, record: dict[str, str], durations: Durations
) -> TravelTime:
    seconds = durations.seconds(record["duration"])
    if seconds is None or seconds > LONGEST_S:
        raise table.fault(number, "duration", record["duration"], "Write minutes, such as 25.")
    for field in ("origin", "destination"):
        if not record[field]:
            raise table.fault(number, field, "", "Name the terminal.")
    if (mode := MODES.get(fold(record.get("mode", "")))) is None:
        raise table.fault(number, "mode", record["mode"], "Write bus or crew, or leave it blank.")
    since = Column(()).moment(record.get("from_time") or "00:00")
    if since is None:
        raise table.fault(number, "from_time", record["from_time"], "Write a time such as 07:00.")
    ends = unguarded(record["origin"]), unguarded(record["destination"])
    return TravelTime(*ends, seconds, mode, since.seconds)
