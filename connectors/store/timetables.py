"""Timetables as Parquet, and back."""

import json
from dataclasses import astuple
from functools import lru_cache
from operator import attrgetter, itemgetter
from pathlib import Path

from connectors.store.tables import TABLES, from_parquet, to_parquet
from crewsched import Call, Place, Timetable, TravelTime, Trip

_PLACE_PARTS = ("name", "latitude", "longitude", "station")
_PLACE_FIELDS = attrgetter("id", *_PLACE_PARTS)
_PLACE_COLUMNS = {
    end: (end, *(f"{end}_{part}" for part in _PLACE_PARTS)) for end in ("origin", "destination")
}


def encode_timetable(timetable: Timetable, schedule_id: str, line: str, day_type: str) -> bytes:
    at_end = {
        (end, place.id): dict(zip(columns, _PLACE_FIELDS(place), strict=True))
        for end, columns in _PLACE_COLUMNS.items()
        for place in timetable.places
    }
    records = (
        {
            "trip_id": trip.id,
            "trip_line": trip.line,
            "start_s": trip.start_s,
            "end_s": trip.end_s,
            "block_id": trip.block_id,
            "km": trip.km,
            "headsign": trip.headsign,
            "timepoints": _as_json(trip.timepoints or _timepoints_among_calls(trip)),
            **at_end["origin", trip.origin],
            **at_end["destination", trip.destination],
        }
        for trip in timetable.trips
    )
    times = {"travel_times": timetable.travel_times, "special_times": timetable.special_times}
    called = {call.place for trip in timetable.trips for call in trip.calls}
    stops = {
        "calls": {t.id: [(p.id, at) for p, at in t.calls] for t in timetable.trips if t.calls},
        "called": sorted(map(astuple, called), key=repr),
        "through": dict(timetable.through),
        "timed": [trip.id for trip in timetable.trips if trip.has_timed_transfer],
        "landmarks": list(map(astuple, timetable.landmarks)),
    }
    shared = {"schedule_id": schedule_id, "line": line, "day_type": day_type}
    return to_parquet("trips", records, times | stops, **shared)


def _timepoints_among_calls(trip: Trip) -> tuple[tuple[str, int], ...]:
    return tuple((place.name or place.id, at_s - trip.start_s) for place, at_s in trip.calls)


@lru_cache(maxsize=1 << 10)
def _as_json(timepoints: tuple[tuple[str, int], ...]) -> str:
    return json.dumps(timepoints, ensure_ascii=False, separators=(",", ":"))


def decode_timetable(file: Path | bytes) -> Timetable:
    table, extra = from_parquet(file)
    rows = table.to_pylist()
    places = {place for end in _PLACE_COLUMNS.values() for place in map(itemgetter(*end), rows)}
    called = {place[0]: Place(*place) for place in extra.get("called", ())}
    calls = {
        trip_id: tuple(Call(called[stop], at_s) for stop, at_s in of_trip)
        for trip_id, of_trip in extra.get("calls", {}).items()
    }
    through = {before: (after,) for before, after in extra.get("through", {}).items()}
    timed = set(extra.get("timed", ()))
    return Timetable(
        (
            Trip(
                id=row["trip_id"],
                start_s=row["start_s"],
                end_s=row["end_s"],
                origin=row["origin"],
                destination=row["destination"],
                line=row["trip_line"],
                block_id=row["block_id"],
                calls=calls.get(row["trip_id"], ()),
                km=row.get("km"),
                followed_by=through.get(row["trip_id"], ()),
                headsign=row.get("headsign") or "",
                has_timed_transfer=row["trip_id"] in timed,
            )
            for row in rows
        ),
        (Place(*place) for place in places),
        {
            (origin, destination): seconds
            for (origin, destination), seconds in extra["travel_times"]
        },
        (TravelTime(*way) for way in extra.get("special_times", ())),
        (Place(*place) for place in extra.get("landmarks", ())),
    )


def under_another_id(file: Path, schedule_id: str) -> bytes:
    """The same trips, for another schedule. An earlier format may lack some columns."""
    table, extra = from_parquet(file)
    records = (dict.fromkeys(TABLES["trips"]) | row for row in table.to_pylist())
    return to_parquet("trips", records, extra, schedule_id=schedule_id)
