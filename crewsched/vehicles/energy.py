"""The fewest battery buses that hold, and can take in, the energy that their trips use.

All their batteries are taken as one. Empty running is free, and any bus that runs no trip may be
at the best charger that is free, at the most power that it ever takes.
"""

from collections.abc import Sequence
from itertools import count

import numpy as np

from crewsched.compiled.kernels import Floats
from crewsched.model.timetable import Trip
from crewsched.network.travel_times import TravelTimes
from crewsched.rules.agreement import VehicleType
from crewsched.text import HOUR

SLIP = 1e-5


def fewest_battery_buses(trips: Sequence[Trip], times: TravelTimes) -> int:
    """For those of the trips that only battery buses may run. Energy is counted in batteries, from
    full to the reserve."""
    able = {
        trip: [kind for kind in times.rules.vehicle_type if kind.may_run(trip)] for trip in trips
    }
    own = [trip for trip, kinds in able.items() if kinds and all(k.battery_kwh for k in kinds)]
    if not own:
        return 0
    kinds = list({kind.name: kind for trip in own for kind in able[trip]}.values())
    use = np.array(
        [
            min(times.trip_km(t) * kind.use_on(t.line) / _usable_kwh(kind) for kind in able[t])
            for t in own
        ]
    )
    moments, at = np.unique([trip.slot[:2] for trip in own], return_inverse=True)
    (starts, ends), rates = at.reshape(-1, 2).T, use / [trip.duration_s for trip in own]

    def under_way(weights: Floats) -> Floats:
        changes = np.bincount(starts, weights, len(moments)) - np.bincount(
            ends, weights, len(moments)
        )
        return np.cumsum(changes)[:-1]

    busy, drain = np.rint(under_way(np.ones(len(own)))).astype(int), under_way(rates)
    power = np.cumsum([0.0, *sorted(_sockets(kinds, times, len(own)), reverse=True)])
    for buses in count(busy.max()):
        gains = (power[np.minimum(buses - busy, len(power) - 1)] - drain) * np.diff(moments)
        level = np.cumsum([0.0, *gains])
        if (np.maximum.accumulate(level) - level).max() <= buses + SLIP or buses >= len(own):
            break
    return int(buses)


def _usable_kwh(kind: VehicleType) -> float:
    return (kind.battery_kwh or 0.0) * (1 - kind.least_share)


def _sockets(kinds: Sequence[VehicleType], times: TravelTimes, most: int) -> list[float]:
    """What each can give in a second."""
    sockets = list[float]()
    for _, keys in times.chargers:
        served = (kind for kind in kinds if keys.serves(kind.name))
        rates = (kw / _usable_kwh(kind) for kind in served for _, kw in kind.steps_at(keys.kw))
        sockets += [max(rates, default=0.0) / HOUR] * min(keys.count, most)
    return sockets
