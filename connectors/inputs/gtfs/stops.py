"""A feed's stops, as places."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from connectors.inputs.gtfs.text_tables import TextTables
from connectors.inputs.reading import Reading, ReadOptions
from crewsched import Place
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.model.platforms import Platforms
from crewsched.text import fold


def read_stops(tables: TextTables) -> pd.DataFrame:
    return tables.read("stops.txt", "stop_id", "stop_name stop_lat stop_lon parent_station")


def read_places(
    terminals: set[str], others: set[str], stops: pd.DataFrame, tables: TextTables, reading: Reading
) -> list[Place]:
    """The places of these stops. One with no coordinates takes those of its station."""
    known, stop_ids = set(stops["stop_id"]) - {""}, terminals | others
    parents = set(stops.loc[stops["stop_id"].isin(terminals), "parent_station"])
    is_needed = stops["stop_id"].isin(terminals | parents - {""})
    further = stops[stops["stop_id"].isin(others) & ~is_needed].drop_duplicates("stop_id")
    stops = pd.concat([tables.without_repeats("stops.txt", stops[is_needed], "stop_id"), further])
    places = [place for place in _places(stops, known) if place.id in stop_ids]
    if unknown := sorted(parents - known - {""}):
        message = Message(
            "stops.txt lacks the parent stations {stations}, so they join no stops.",
            stations=some(unknown),
        )
        reading.inform("unknown_station", message)
    if lost := sorted(terminals - {place.id for place in places if place.latitude is not None}):
        message = Message(
            "No coordinates for the terminals {stops}, so no deadhead reaches them. Mend "
            "stops.txt, or give --travel-times.",
            stops=some(lost),
        )
        reading.warn("no_coordinates", message)
    return places


def stops_called(names: Collection[str], stops: pd.DataFrame) -> set[str]:
    """The ids of the stops with any of these ids, names or stations."""
    wanted = set(map(fold, names))
    if not wanted:
        return set()
    matches = [
        stops[column].map(fold).isin(wanted)
        for column in ("stop_id", "stop_name", "parent_station")
    ]
    return set(stops.loc[np.logical_or.reduce(matches), "stop_id"])


def other_platforms(options: ReadOptions, stops: pd.DataFrame) -> set[str]:
    """Of the places that the rules name."""
    if not (names := set(options.named_stops).difference(stops["stop_id"])):
        return set()
    places = _places(stops.drop_duplicates("stop_id"), set(stops["stop_id"]) - {""})
    platforms = Platforms(places, options.same_place_metres)
    return {stop for name in names for stop in platforms.of(name)}


def _places(stops: pd.DataFrame, known: set[str]) -> Iterator[Place]:
    stops = stops.set_index("stop_id")
    latitude, longitude = (
        pd.to_numeric(stops[name].str.replace(",", "."), errors="coerce")
        for name in ("stop_lat", "stop_lon")
    )
    real = (
        latitude.between(-90, 90)
        & longitude.between(-180, 180)
        & ((latitude != 0) | (longitude != 0))
    )
    points = dict(
        zip(stops.index[real], zip(latitude[real], longitude[real], strict=True), strict=True)
    )
    for stop in stops.itertuples():
        station = stop.parent_station if stop.parent_station in known else None
        north, east = points.get(stop.Index) or points.get(station) or (None, None)
        yield Place(stop.Index, stop.stop_name, north, east, station)
