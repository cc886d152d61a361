"""How far a bus drives. Empty running is as long as its travel time says, or else as it takes."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints, inline
from crewsched.text import HOUR
from crewsched.vehicles.rules import connections
from crewsched.vehicles.rules.shared import NEVER, Setting


class Limits(NamedTuple):
    trip_km: Floats
    km_per_second: float
    roads: Floats
    """As the connections' roads are laid out. 0 where none is given."""
    outward: Floats
    homeward: Floats
    """Per fleet and trip. Infinite where there is no way."""


def limits(setting: Setting, ways: connections.Limits) -> Limits:
    trips, fleets, times = setting
    km_per_second, roads = times.rules.travel.speed_kmh / HOUR, np.zeros(ways.roads.shape)
    seconds = np.array([ways.pulls["outward"], ways.pulls["homeward"]])
    outward, homeward = np.where(seconds < NEVER, km_per_second * seconds, np.inf)
    if any(time.km for time in times.given):
        leavers, takers = (
            [trips[at] for at in np.unique(ways.ends[side], return_index=True)[1]]
            for side in ("set_off", "origin")
        )
        roads[:] = [
            [times.given_km(a.destination, b.origin, a.end_s) for b in takers] for a in leavers
        ]
        for number, depot in enumerate(fleet.depot for fleet in fleets):
            for at, trip in enumerate(trips):
                if depot:
                    out_km = times.given_km(depot.stop, trip.origin, trip.start_s)
                    in_km = times.given_km(trip.destination, depot.stop, trip.end_s)
                    outward[number, at] = out_km or outward[number, at]
                    homeward[number, at] = in_km or homeward[number, at]
    trip_km = np.array(list(map(times.trip_km, trips)), float)
    return Limits(trip_km, km_per_second, roads, outward, homeward)


def of_drives(limits: Limits, ways: connections.Limits, after: int, drives: Ints) -> Floats:
    """From each trip to this one by road, where that takes so many seconds."""
    given = limits.roads[ways.ends["set_off"], ways.ends["origin"][after]]
    return np.where(given > 0, given, limits.km_per_second * drives)


@inline
def by_road(
    limits: Limits, ways: connections.Limits, before: int, after: int, seconds: int
) -> float:
    given: float = limits.roads[ways.ends[before].set_off, ways.ends[after].origin]
    return given if given > 0 else limits.km_per_second * seconds
