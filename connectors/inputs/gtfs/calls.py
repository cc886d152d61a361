"""When trips pass the stops at which crews are relieved, or might be."""

from collections import defaultdict

import numpy as np
import pandas as pd

from crewsched.text import DAY, HOUR, MINUTE

LONG_TRIP_S = 2 * HOUR
"""Such a trip may be too long for one crew, so a few of its stops are kept to be suggested."""
SUGGESTED_AT = (1 / 2, 1 / 3, 2 / 3)
KM_PER_DEGREE, ROAD_OVER_STRAIGHT = 111.2, 1.15
"""From stop to stop."""

Passings = dict[str, tuple[tuple[str, int], ...]]
"""By trip id: stop ids, each with the seconds since the trip's start."""


def passings(calls: pd.DataFrame, listed: set[str], stops: pd.DataFrame) -> Passings:
    """`calls` has trip_id, stop_id and s, which is NaN where blank. It holds whole trips in order,
    each with times at both ends. Blanks are filled in by distance, to the minute."""
    trip = pd.factorize(calls["trip_id"])[0]
    is_first, is_last = np.diff(trip, prepend=-1) != 0, np.diff(trip, append=-1) != 0
    given_s = calls["s"].to_numpy(float)
    since_s = (given_s - given_s[is_first][trip]) % DAY
    along, timed = np.cumsum(_steps(calls["stop_id"], stops)), ~np.isnan(since_s)
    between_s = np.round(np.interp(along, along[timed], since_s[timed]) / MINUTE) * MINUTE
    since_s = np.where(timed, since_s, between_s)
    length_s, inner = since_s[is_last][trip], ~is_first & ~is_last
    keep = inner & calls["stop_id"].isin(listed).to_numpy()
    long_ones = np.flatnonzero(inner & (length_s >= LONG_TRIP_S))
    for share in SUGGESTED_AT if len(long_ones) else ():
        miss_s = pd.Series(np.abs(since_s - share * length_s)[long_ones], long_ones)
        keep[miss_s.groupby(trip[long_ones]).idxmin().to_numpy()] = True
    found, chosen = defaultdict(list), calls[keep]
    for trip_id, stop, at_s in zip(
        chosen["trip_id"], chosen["stop_id"], since_s[keep], strict=True
    ):
        found[trip_id].append((stop, int(at_s)))
    return {trip_id: tuple(passed) for trip_id, passed in found.items()}


def stop_to_stop_km(stop_ids: pd.Series, begins: np.ndarray, stops: pd.DataFrame) -> np.ndarray:
    """Of trips whose stops are in order, from these positions."""
    steps = _steps(stop_ids, stops)
    steps[begins] = 0
    km = np.add.reduceat(steps, begins) * KM_PER_DEGREE * ROAD_OVER_STRAIGHT
    return np.asarray(km).round(2).clip(0.01)


def _steps(stop_ids: pd.Series, stops: pd.DataFrame) -> np.ndarray:
    """Roughly how far each stop is from the one before. Without coordinates, all are alike."""
    known = stops.drop_duplicates("stop_id").set_index("stop_id")
    codes, distinct = pd.factorize(stop_ids)
    north, east = (
        pd.to_numeric(known[name].str.replace(",", "."), errors="coerce")
        .reindex(distinct)
        .to_numpy()[codes]
        for name in ("stop_lat", "stop_lon")
    )
    return np.array(np.clip(np.nan_to_num(degrees_apart(north, east), nan=0.003), 1e-6, 1.0))


def degrees_apart(north: np.ndarray, east: np.ndarray) -> np.ndarray:
    """Of each point from the one before, in degrees of latitude."""
    across = np.diff(east, prepend=east[:1]) * np.cos(np.radians(north))
    return np.asarray(np.hypot(np.diff(north, prepend=north[:1]), across))
