"""The stops at which a driver checks the time, which duty cards and running boards show."""

from itertools import pairwise

import numpy as np
import pandas as pd

from crewsched.text import DAY, MINUTE

EVERY_S, CLEAR_OF_THE_END_S = 15 * MINUTE, 5 * MINUTE
"""Where a feed marks no timepoints, a stop is taken about this often."""

Timepoints = tuple[tuple[str, int], ...]


def timepoints_of(
    calls: pd.DataFrame, at_s: np.ndarray, begins: np.ndarray, stops: pd.DataFrame
) -> list[Timepoints]:
    """Of trips whose calls are in order, from these positions. Those that run alike share one."""
    lengths = np.diff(begins, append=len(calls))
    since_s = at_s - at_s[begins].repeat(lengths)
    since_s[since_s < 0] += DAY
    left_s = since_s[begins + lengths - 1].repeat(lengths) - since_s
    if (calls["timepoint"] == "0").any():
        chosen = np.flatnonzero((calls["timepoint"] == "1").to_numpy() & (since_s * left_s > 0))
    else:
        timed = np.flatnonzero((since_s >= EVERY_S) & (left_s >= CLEAR_OF_THE_END_S))
        slots = begins.searchsorted(timed, "right") * DAY + since_s[timed] // EVERY_S
        chosen = timed[np.diff(slots, prepend=-1) != 0]
    names = dict(zip(stops["stop_id"], stops["stop_name"], strict=True))
    codes, distinct = pd.factorize(calls["stop_id"].iloc[chosen])
    named = np.array([names.get(stop) or stop for stop in distinct], object)[codes].tolist()
    points = list(zip(named, since_s[chosen].astype(int).tolist(), strict=True))
    edges, shared = (
        [*chosen.searchsorted(begins).tolist(), len(chosen)],
        dict[Timepoints, Timepoints](),
    )
    of_trips = (tuple(points[begin:end]) for begin, end in pairwise(edges))
    return [shared.setdefault(of_trip, of_trip) for of_trip in of_trips]
