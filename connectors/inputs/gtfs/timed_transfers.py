"""The trips that wait for another, or that another waits for."""

import pandas as pd

from connectors.inputs.gtfs.text_tables import TextTables

_SIDES = ("from", "to")


def trips_with_timed_transfers(
    tables: TextTables, trips: pd.DataFrame, stops: pd.DataFrame
) -> set[str]:
    """One that names no trip holds for all that call at its stop, of its route if it has one."""
    named = " ".join(f"{side}_{what}_id" for side in _SIDES for what in ("trip", "route", "stop"))
    rows = tables.read("transfers.txt", "", f"transfer_type {named}")
    rows, timed = rows[rows["transfer_type"] == "1"], set[str]()
    ends = {
        end
        for side in _SIDES
        for end in zip(
            *(rows[f"{side}_{what}_id"] for what in ("trip", "route", "stop")), strict=True
        )
    }
    if loose := {(route, stop) for trip_id, route, stop in ends if not trip_id}:
        station = dict(zip(stops["stop_id"], stops["parent_station"], strict=True))
        wanted, route_of = (
            {stop for _, stop in loose},
            dict(zip(trips["trip_id"], trips["route_id"], strict=True)),
        )
        calls = tables.read("stop_times.txt", "trip_id", "stop_id")
        calls = calls[
            calls["stop_id"].isin({s for s in station if {s, station[s]} & wanted - {""}})
        ]
        for trip_id, stop in zip(calls["trip_id"], calls["stop_id"], strict=True):
            routes, places = ("", route_of.get(trip_id)), (stop, station[stop] or stop)
            if any((route, place) in loose for route in routes for place in places):
                timed.add(trip_id)
    return timed | {trip_id for trip_id, _, _ in ends if trip_id}
