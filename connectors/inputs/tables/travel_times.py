"""The user's travel times, which name stops by id, station or name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.columns import note_sheet, read_durations, read_km
from connectors.inputs.tables.headers import Layout, Table
from connectors.inputs.tables.matrices import find_times
from connectors.inputs.tables.sheets import Sheet
from connectors.inputs.tables.times import LONGEST_S, Column, Durations
from connectors.spreadsheet_text import unguarded
from crewsched import InputError, Timetable, TravelTime
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import HOUR, MINUTE, count, fold

TRAVEL_TIMES = Layout(
    needs=(("origin",), ("destination",), ("duration",)),
    optional=("mode", "from_time", "km"),
    example="Travel times look like this:\n  origin,destination,minutes\n  Centro,Bairro,25",
)
USUAL_DEADHEAD_S = (90, 3 * HOUR)
FASTEST_KMH = 200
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
    """Those `named_stops` that are no stop are depots or chargers, which keep their names."""
    stops = {fold(name): {name} for name in named_stops} | _stops_by_name(timetable)
    times = {
        (*pair, time.mode, time.from_s): time._replace(origin=pair[0], destination=pair[1])
        for time in given
        for pair in product(stops.get(fold(time.origin), ()), stops.get(fold(time.destination), ()))
    }
    plain = {time[:2]: time.seconds for time in times.values() if not any(time[3:])}
    special = (time for time in times.values() if any(time[3:]))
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
    seen, odd = dict[tuple[object, ...], int](), list[tuple[int, str]]()
    for number, record, _ in records:
        time, line = _travel_time(table, number, record, durations), record.get("line", "")
        key = (line, fold(time.origin), fold(time.destination), time.mode, time.from_s)
        if seen.setdefault(key, time.seconds) != time.seconds:
            raise InputError(
                f"{where}, row {number}: {time.origin} to {time.destination} already has "
                "another time. Keep one."
            )
        if not time.km and record.get("km", "").strip("0.,"):
            odd.append((number, record["km"]))
        yield line, time
    if odd:
        remark = Message(
            "That is no length in km for its time, so the length of {ways} is estimated.",
            ways=count(len(odd), "way"),
        )
        reading.warn("odd_lengths", table.remark(odd[0][0], "km", odd[0][1], remark))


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
    return TravelTime(*ends, seconds, mode, since.seconds, _km(record, seconds))


def _km(record: dict[str, str], seconds: int) -> float:
    """0 if it is no length that a bus could drive in that time."""
    km = read_km(record.get("km", ""))
    return km if km <= FASTEST_KMH * max(seconds, MINUTE) / HOUR else 0.0
