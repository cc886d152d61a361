"""Trips that a feed gives as a template and a headway."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import gtfs_kit
import pandas as pd

from connectors.inputs import limits
from connectors.inputs.gtfs.stop_times import LONGEST_WRAPPED_TRIP_S, to_seconds
from connectors.inputs.gtfs.text_tables import TextTables, among
from connectors.inputs.reading import Reading
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import DAY, count


class _Window(NamedTuple):
    start_s: int
    end_s: int
    headway_s: int

    @property
    def departures(self) -> int:
        return len(range(*self))


def expand(
    trips: pd.DataFrame, every_id: pd.Series, tables: TextTables, reading: Reading
) -> pd.DataFrame:
    """`trips` with each template replaced by its departures, named `<template>-freq-<n>`."""
    rows = tables.read("frequencies.txt", "trip_id start_time end_time headway_secs", "exact_times")
    if strays := int((~among(rows["trip_id"], every_id)).sum()):
        message = Message(
            "Ignored {rows} of frequencies.txt naming no trip in trips.txt.",
            rows=count(strays, "row"),
        )
        reading.warn("stray_frequencies", message)
    rows = rows[among(rows["trip_id"], trips["trip_id"])]
    if rows.empty:
        return trips
    given = _windows(rows, tables)
    windows = {trip_id: list(_without_overlaps(listed)) for trip_id, listed in given.items()}
    if overlapping := [trip_id for trip_id in given if windows[trip_id] != sorted(given[trip_id])]:
        message = Message(
            "Frequency windows overlap for {trips}; the later to start applies.",
            trips=some(overlapping),
        )
        reading.warn("frequency_overlap", message)
    total = sum(window.departures for of_trip in windows.values() for window in of_trip)
    what = f"{tables.where('frequencies.txt')} stands for {{}} trips"
    limits.at_most(limits.FREQUENCY_TRIPS, total, what, "Check headway_secs, which is in seconds.")

    is_template = trips["trip_id"].isin(windows)
    made = _departures(windows, every_id).merge(
        trips[is_template], left_on="template", right_on="trip_id"
    )
    made = made.assign(
        trip_id=made["made_id"],
        start_s=made["departs_s"],
        end_s=made["departs_s"] + made["end_s"] - made["start_s"],
        block_id="",  # one bus cannot run every departure
    )
    message = Message(
        "Made {trips} from {templates} in frequencies.txt.",
        trips=count(total, "trip"),
        templates=count(len(windows), "template"),
    )
    if not (rows["exact_times"] == "1").all():
        message = Message(
            "{made} Their times are nominal, since exact_times is not 1.", made=message
        )
    reading.inform("frequencies", message)
    return pd.concat([trips[~is_template], made[trips.columns]], ignore_index=True)


def _windows(rows: pd.DataFrame, tables: TextTables) -> dict[str, list[_Window]]:
    start, end = to_seconds(rows["start_time"]), to_seconds(rows["end_time"])
    end += DAY * ((end < start) & (end + DAY - start <= LONGEST_WRAPPED_TRIP_S))
    headway = pd.to_numeric(rows["headway_secs"], errors="coerce")
    for valid, column, mend in (
        (start.notna(), "start_time", "Write a time such as 05:30:00."),
        (end >= start, "end_time", "Write a time after start_time, such as 25:30:00."),
        ((headway > 0) & (headway % 1 == 0), "headway_secs", "Write whole seconds above 0."),
    ):
        tables.refuse_unless(valid, "frequencies.txt", rows[column], mend)
    windows: dict[str, list[_Window]] = {}
    for trip_id, start_s, end_s, headway_s in zip(
        rows["trip_id"], start, end, headway, strict=True
    ):
        # Feeds write a single departure as a window of no length.
        window = _Window(int(start_s), int(max(end_s, start_s + 1)), int(min(headway_s, 9 * DAY)))
        windows.setdefault(trip_id, []).append(window)
    return windows


def _without_overlaps(windows: list[_Window]) -> Iterator[_Window]:
    """Where windows overlap, the one that starts later applies. Each keeps its own rhythm."""
    edges = sorted({edge for window in windows for edge in (window.start_s, window.end_s)})
    for since, until in pairwise(edges):
        if open_now := [window for window in windows if window.start_s <= since < window.end_s]:
            ruling = max(open_now, key=lambda window: (window.start_s, -window.headway_s))
            yield _Window(
                since + (ruling.start_s - since) % ruling.headway_s, until, ruling.headway_s
            )


def _departures(windows: dict[str, list[_Window]], every_id: pd.Series) -> pd.DataFrame:
    """Columns made_id, template and departs_s. gtfs-kit sees each template as one stop at 00:00."""
    as_time = gtfs_kit.helpers.seconds_to_timestr
    frequencies = pd.DataFrame(
        [
            (trip_id, as_time(window.start_s), as_time(window.end_s), window.headway_s)
            for trip_id, of_trip in windows.items()
            for window in of_trip
        ],
        columns=["trip_id", "start_time", "end_time", "headway_secs"],
    )
    feed = gtfs_kit.Feed(
        dist_units="km",
        trips=pd.DataFrame({"trip_id": every_id, "template": every_id}),
        stop_times=pd.DataFrame(
            {"trip_id": list(windows), "arrival_time": "0:00:00", "departure_time": "0:00:00"}
        ),
        frequencies=frequencies,
    ).expand_frequencies()
    made = feed.stop_times.merge(feed.trips, on="trip_id")
    departs_s = to_seconds(made["departure_time"])
    return pd.DataFrame(
        {"made_id": made["trip_id"], "template": made["template"], "departs_s": departs_s}
    )
