"""A GTFS feed as timetables, one per line and day type of the planned week."""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cache

import pandas as pd

from connectors.inputs.days import name_days
from connectors.inputs.groups import with_block_mates
from connectors.inputs.gtfs.calendar import Calendar, plan_week
from connectors.inputs.gtfs.files import FeedFiles
from connectors.inputs.gtfs.frequencies import expand
from connectors.inputs.gtfs.lengths import lengths_km
from connectors.inputs.gtfs.links import blocks_by_links
from connectors.inputs.gtfs.routes import assign_lines
from connectors.inputs.gtfs.stop_times import trip_ends
from connectors.inputs.gtfs.stops import other_platforms, read_places, read_stops, stops_called
from connectors.inputs.gtfs.supplements import SupplementedTables
from connectors.inputs.gtfs.text_tables import TextTables
from connectors.inputs.gtfs.timed_transfers import trips_with_timed_transfers
from connectors.inputs.reading import LineDay, Reading, ReadOptions, Source
from crewsched import Call, InputError, Place, Timetable, Trip
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import count


def read_feed(source: Source, options: ReadOptions, supplements: Mapping[str, bytes]) -> Reading:
    reading = Reading(source, "gtfs")
    with FeedFiles(source.path, source.name) as files:
        tables = (
            SupplementedTables(files, reading, options.encoding, supplements)
            if supplements
            else TextTables(files, reading, options.encoding)
        )
        calendar = Calendar(tables)
        stops = read_stops(tables)
        named = stops_called(options.named_stops, stops)
        listed = named | other_platforms(options, stops)
        reading.stop_names = {*stops["stop_id"], *stops["stop_name"]} - {""}
        trips = _every_trip(tables, calendar, (stops, listed), options, reading)
        usable = trips.loc[trips["fault"] == "", "service_id"]
        # The week is chosen for the whole network, so that runs of single lines agree on it.
        dates = plan_week(calendar, usable.value_counts().to_dict(), options, reading)
        services = {date: calendar.services_on(date) for date in dates}
        reading.services, reading.services_on = calendar.services, services
        through = _through_journeys(tables)
        if options.lines:
            trips = trips[trips["line"].isin(_chosen_lines(trips, services, through, options))]
        _note_rejected(trips, reading)
        trips = trips[trips["fault"] == ""]
        running = trips["service_id"].isin(frozenset().union(*services.values()))
        _note_left_out(trips.loc[~running, "service_id"], calendar, reading)
        trips = trips[running]
        timed = trips_with_timed_transfers(tables, trips, stops)
        trips = trips.assign(is_timed=trips["trip_id"].isin(timed))
        terminals = {*trips["origin"].unique(), *trips["destination"].unique()}
        passed = {stop for passings in trips["passings"].tolist() for stop, _ in passings}
        places = read_places(terminals, passed | listed, stops, tables, reading)
    reading.days = _line_days(trips, services, places, named, through, reading)
    return reading


def _every_trip(
    tables: TextTables,
    calendar: Calendar,
    stops: tuple[pd.DataFrame, set[str]],
    options: ReadOptions,
    reading: Reading,
) -> pd.DataFrame:
    """Of the chosen modes, with its line, and with its times and terminals or else its fault."""
    every = tables.read(
        "trips.txt",
        "route_id service_id trip_id",
        "block_id trip_headsign direction_id shape_id",
        needed=True,
    )
    for row, value in (
        every.loc[~every["direction_id"].isin(["0", "1", ""]), "direction_id"].head(1).items()
    ):
        message = Message(
            "trips.txt, row {row}: direction_id is {value!r}, so its columns may have shifted.",
            row=str(row),
            value=value,
        )
        reading.warn("shifted_row", message)
    tables.refuse_unless(
        every["trip_id"] != "", "trips.txt", every["trip_id"], "Give the trip an id."
    )
    tables.refuse_repeats("trips.txt", every, "trip_id")
    unused = sorted(calendar.services - set(every["service_id"].unique()))
    if unused and not isinstance(tables, SupplementedTables):  # crews have services of their own
        message = Message("No trip uses the services {services}.", services=some(unused))
        reading.inform("unused_services", message)
    trips = assign_lines(every, tables, options.modes, reading).join(
        trip_ends(every, tables, *stops, reading)
    )
    trips["km"] = lengths_km(trips["shape_id"], trips["km"], tables)
    reading.lines = set(trips["line"].unique())

    undated = ~trips["service_id"].isin(calendar.services) & (trips["fault"] == "")
    for row, service in trips.loc[undated, "service_id"].items():
        trips.loc[row, "fault"] = Message(
            "trips.txt, row {row}: its service {service!r} is in no calendar.",
            row=str(row),
            service=service,
        )
    usable = trips[trips["fault"] == ""]
    if usable.empty:
        trip_id, fault = trips[["trip_id", "fault"]].iloc[0]
        raise InputError(f"{reading.source.name} has no usable trip. Take {trip_id}: {fault}")
    expanded = expand(usable, every["trip_id"], tables, reading)
    return (
        pd.concat([expanded, trips[trips["fault"] != ""]]) if len(usable) < len(trips) else expanded
    )


def _note_rejected(trips: pd.DataFrame, reading: Reading) -> None:
    faulty = trips[trips["fault"] != ""]
    reading.rejected += zip(faulty["trip_id"], faulty["fault"], strict=True)
    if wrapped := list(trips.loc[trips["wraps"].astype(bool), "trip_id"]):
        message = Message(
            "Read {trips} as running past midnight, as in 23:50 to 00:20: {names}.",
            trips=count(len(wrapped), "trip"),
            names=some(wrapped),
        )
        reading.inform("past_midnight", message)


def _through_journeys(tables: TextTables) -> dict[str, tuple[str, ...]]:
    """By trip, those that transfers of type 4 or 5 put next on its bus."""
    rows = tables.read("transfers.txt", "", "from_trip_id to_trip_id transfer_type")
    rows, through = rows[rows["transfer_type"].isin(["4", "5"])], dict[str, tuple[str, ...]]()
    for before, after in zip(rows["from_trip_id"], rows["to_trip_id"], strict=True):
        through[before] = (*through.get(before, ()), after)
    return through


def _note_left_out(services: pd.Series, calendar: Calendar, reading: Reading) -> None:
    """Say why trips are not in the planned week, given the service of each."""
    dormant = services[services.isin(calendar.dormant_services)]
    if not dormant.empty:
        message = Message(
            "The services {services} run on no date, which leaves out {trips}. If they should "
            "run, mend calendar.txt.",
            services=some(sorted(dormant.unique())),
            trips=count(len(dormant), "trip"),
        )
        reading.warn("dormant_services", message)
    if resting := len(services) - len(dormant):
        message = Message("Left out {trips} of other weeks.", trips=count(resting, "trip"))
        reading.inform("other_dates", message)


def _chosen_lines(
    trips: pd.DataFrame,
    services_on: dict[dt.date, frozenset[str]],
    through: dict[str, tuple[str, ...]],
    options: ReadOptions,
) -> set[str]:
    """With the lines that share their buses on some date of the week."""
    sharing: list[tuple[str, Hashable]] = []
    if options.blocks != "free":
        line_of = dict(zip(trips["trip_id"], trips["line"], strict=True))
        sharing += (
            (line_of[trip_id], first)
            for first in through
            for trip_id in (first, *through[first])
            if trip_id in line_of
        )
    for date, services in services_on.items() if options.blocks == "feed" else ():
        in_blocks = trips[trips["service_id"].isin(services) & (trips["block_id"] != "")]
        sharing += (
            (line, (date, block))
            for line, block in zip(in_blocks["line"], in_blocks["block_id"], strict=True)
        )
    return with_block_mates(options.lines, sharing)


def _line_days(
    trips: pd.DataFrame,
    services_on: dict[dt.date, frozenset[str]],
    places: list[Place],
    named: set[str],
    through: dict[str, tuple[str, ...]],
    reading: Reading,
) -> list[LineDay]:
    by_line: dict[str, dict[str, list[Trip]]] = defaultdict(lambda: defaultdict(list))
    by_id = {place.id: place for place in places}
    landmarks = [place for place in places if place.id in named]
    slots = zip(
        *(trips[column].astype(int).tolist() for column in ("start_s", "end_s")), strict=True
    )
    names = "trip_id origin destination line block_id service_id passings km trip_headsign"
    names += " is_timed"
    for (start_s, end_s), timepoints, *row in zip(
        slots,
        trips["timepoints"].tolist(),
        *(trips[name].tolist() for name in names.split()),
        strict=True,
    ):
        trip_id, origin, destination, line, block_id, service, passed, km, sign, is_timed = row
        calls = tuple(
            Call(by_id.get(stop) or Place(stop), start_s + after_s) for stop, after_s in passed
        )
        slot, follower = (start_s, end_s, origin, destination), through.get(trip_id, ())
        details = block_id or None, calls, km or None, follower
        trip = Trip(trip_id, *slot, line, *details, sign, timepoints, is_timed)
        by_line[line][service].append(trip)

    @cache
    def relinked(services: frozenset[str]) -> dict[str, str]:
        of_lines = (
            trips for line in by_line.values() for name, trips in line.items() if name in services
        )
        blocks = blocks_by_links(trip for trips in of_lines for trip in trips)
        if blocks:
            message = Message(
                "Transfers keep trips on another bus than their block_id: {trips}. The transfers "
                "are followed.",
                trips=some(blocks),
            )
            reading.inform("linked_blocks", message)
        return blocks

    days = []
    for line, by_service in by_line.items():
        running = {date: services & by_service.keys() for date, services in services_on.items()}
        for day_type, dates in name_days(running).items():
            day_trips = (trip for service in running[dates[0]] for trip in by_service[service])
            if through and (blocks := relinked(services_on[dates[0]])):
                day_trips = (replace(t, block_id=blocks.get(t.id, t.block_id)) for t in day_trips)
            timetable = Timetable(day_trips, places, landmarks=landmarks)
            days.append(LineDay(line, day_type, dates, timetable))
    return days
