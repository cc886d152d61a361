"""When and where each trip begins and ends."""

from functools import partial

import numpy as np
import pandas as pd

from connectors.inputs.gtfs.calls import LONG_TRIP_S, passings, stop_to_stop_km
from connectors.inputs.gtfs.text_tables import TextTables, among
from connectors.inputs.gtfs.timepoints import timepoints_of
from connectors.inputs.reading import Reading
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import DAY, HOUR, count

LONGEST_WRAPPED_TRIP_S = 12 * HOUR
"""A trip that ends "before" it starts runs past midnight, unless that makes it longer than this."""
WINDOWS = ("start_pickup_drop_off_window", "start_pickup_dropoff_window")
"""The second is from a draft of the standard, which many feeds follow."""
_TIME = r"^(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.0+)?)?$"
_TIED = partial(Message, "two of its stops share stop_sequence {sequence}")
_NO_TIME = partial(Message, "{time!r} is not a time such as 05:30:00")


def to_seconds(times: pd.Series) -> pd.Series:
    """Seconds for each `H:MM:SS`, and NaN for anything else."""
    codes, distinct = pd.factorize(times)
    parts = pd.Series(distinct, dtype=object).str.extract(_TIME).astype(float)
    seconds = parts[0] * HOUR + parts[1] * 60 + parts[2].fillna(0)
    return pd.Series(seconds.to_numpy()[codes], times.index)


def trip_ends(
    trips: pd.DataFrame,
    tables: TextTables,
    stops: pd.DataFrame,
    listed: set[str],
    reading: Reading,
) -> pd.DataFrame:
    """For each row of `trips`: start_s, end_s, origin, destination, its `passings` of the `listed`
    stops, and a `fault` that is blank unless the trip must be rejected."""
    columns = "trip_id stop_id stop_sequence", "arrival_time departure_time timepoint"
    calls = tables.read("stop_times.txt", *columns, needed=True)
    codes, named = pd.factorize(calls["trip_id"])
    if strays := list(named[~among(named, trips["trip_id"])]):
        message = Message(
            "stop_times.txt has {trips} that trips.txt lacks, with no line or date to run on: "
            "{names}.",
            trips=count(len(strays), "trip"),
            names=some(strays),
        )
        reading.warn("stray_stop_times", message)
        reason = Message("It has stop times but is not in trips.txt.")
        reading.rejected += [(trip, reason) for trip in strays]

    sequence_codes, sequences = pd.factorize(calls["stop_sequence"])
    sequence = pd.to_numeric(pd.Series(sequences), errors="coerce").to_numpy(float)[sequence_codes]
    steps = np.diff(codes)
    is_sorted = ((steps > 0) | ((steps == 0) & (np.diff(sequence) >= 0))).all()  # as most feeds are
    # An unreadable sequence sorts last.
    order = np.arange(len(codes)) if is_sorted else np.lexsort((sequence, codes))
    begins = np.flatnonzero(np.diff(codes[order], prepend=-1))
    finishes = np.append(begins[1:], len(order)) - 1
    first = _calls(calls, order[begins], "departure_time", "arrival_time")
    last = _calls(calls, order[finishes], "arrival_time", "departure_time")

    def is_tied(end: np.ndarray, inward: int) -> np.ndarray:
        one, other = order[end], order[np.clip(end + inward, begins, finishes)]
        stops = calls["stop_id"]
        differ = stops.iloc[one].to_numpy() != stops.iloc[other].to_numpy()
        return np.asarray((sequence[one] == sequence[other]) & differ)

    wraps = (last["s"] < first["s"]) & (last["s"] + DAY - first["s"]).between(
        1, LONGEST_WRAPPED_TRIP_S
    )
    end_s = last["s"] + DAY * wraps
    faults = (
        (
            np.isnan(sequence[order[finishes]]),
            last,
            partial(Message, "its stop_sequence {sequence!r} is not a number"),
        ),
        (begins == finishes, first, partial(Message, "it has only one stop")),
        (is_tied(begins, 1), first, _TIED),
        (is_tied(finishes, -1), last, _TIED),
        (first["stop"] == "", first, partial(Message, "its first stop has no stop_id")),
        (last["stop"] == "", last, partial(Message, "its last stop has no stop_id")),
        (first["time"] == "", first, partial(Message, "its first stop has no time")),
        (last["time"] == "", last, partial(Message, "its last stop has no time")),
        (first["s"].isna(), first, _NO_TIME),
        (last["s"].isna(), last, _NO_TIME),
        (
            end_s == first["s"],
            last,
            partial(Message, "it has no length: it starts and ends at {time}"),
        ),
        (end_s < first["s"], last, partial(Message, "it ends at {time}, before it starts")),
    )
    fault = np.full(len(named), "", object)
    for found_in, end, worded in reversed(faults):
        for index, call in end[np.asarray(found_in)].to_dict("index").items():
            why = worded(sequence=call["sequence"], time=call["time"])
            fault[index] = Message(
                "{file}, row {row}: {fault}.",
                file="stop_times.txt",
                row=str(call["row"]),
                fault=why,
            )
    if (fault != "").any() and b"_window" in tables.headers["stop_times.txt"]:
        windows = tables.read("stop_times.txt", "trip_id", " ".join(WINDOWS))
        has_window = (windows[list(WINDOWS)] != "").any(axis="columns")
        on_demand = among(named, windows.loc[has_window, "trip_id"]) & (fault != "")
        fault[on_demand] = Message(
            "It runs on demand, with no fixed times or stops, so it is not scheduled."
        )
    wanted = (end_s - first["s"] >= LONG_TRIP_S).to_numpy(copy=True)
    wanted[codes[calls["stop_id"].isin(listed).to_numpy()] if listed else []] = True
    chosen = calls.iloc[order[(wanted & (fault == ""))[codes[order]]]]
    departs = chosen["departure_time"].where(chosen["departure_time"] != "", chosen["arrival_time"])
    passed = passings(chosen.assign(s=to_seconds(departs)), listed, stops) if len(chosen) else {}
    ends = pd.DataFrame(
        {
            "start_s": first["s"],
            "end_s": end_s,
            "origin": first["stop"],
            "destination": last["stop"],
        }
    ).assign(wraps=wraps)
    ends["fault"] = pd.Series(fault, dtype=object)  # a column of text would keep only the English
    ends["passings"] = [passed.get(trip_id, ()) for trip_id in named.tolist()]
    in_order = calls if is_sorted else calls.iloc[order]
    ends["km"] = stop_to_stop_km(in_order["stop_id"], begins, stops)
    at_s = to_seconds(in_order["departure_time"]).to_numpy(copy=True)
    at_s[begins], at_s[finishes] = first["s"], last["s"]
    ends["timepoints"] = timepoints_of(in_order, at_s, begins, stops)
    ends = ends.set_index(named).reindex(trips["trip_id"]).set_index(trips.index)
    # Not by fillna, which would keep only the English.
    ends.loc[ends["fault"].isna(), "fault"] = Message("It has no stop times.")
    return ends.fillna({"wraps": False})


def _calls(calls: pd.DataFrame, positions: np.ndarray, time: str, else_time: str) -> pd.DataFrame:
    chosen = calls.iloc[positions].reset_index()
    times = chosen[time].where(chosen[time] != "", chosen[else_time])
    return pd.DataFrame(
        {
            "row": chosen["row"],
            "stop": chosen["stop_id"],
            "sequence": chosen["stop_sequence"],
            "time": times,
            "s": to_seconds(times),
        }
    )
