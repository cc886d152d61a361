"""What each bus carries, and what its running uses of that.

A battery holds kWh. A range is taken as a store of km, which a long enough stay at home fills.
"""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Floats, Ints
from crewsched.compiled.records import Records, to_records
from crewsched.network.fleets import Fleet
from crewsched.text import MINUTE
from crewsched.vehicles.rules.shared import NEVER, Setting

ENDLESS_KM = 1e5


class Store(NamedTuple):
    """Of a fleet's buses."""

    is_battery: bool
    full: float
    reserve: float
    per_km: float
    """Of empty running."""
    seconds: int = NEVER
    recharge: int = 0


class Limits(NamedTuple):
    stores: Records
    trip_use: Floats
    """Per fleet and trip."""
    layover: Ints
    """After each trip, for a way of our choosing: even the source's blocks keep it there."""


def limits(setting: Setting) -> Limits:
    trips, fleets, times = setting
    use = [
        times.trip_km(trip) * (kind.use_on(trip.line) if kind.battery_kwh else 1)
        for kind in (fleet.vehicle_type for fleet in fleets)
        for trip in trips
    ]
    return Limits(
        to_records(Store, map(_store, fleets)),
        np.reshape(use, (len(fleets), len(trips))).astype(float),
        np.array(list(map(times.layover_s, trips)), np.int64),
    )


def _store(fleet: Fleet) -> Store:
    kind = fleet.vehicle_type
    if full := kind.battery_kwh:
        return Store(True, full, kind.least_share * full, kind.use_on(None))
    seconds = kind.range_minutes * MINUTE if kind.range_minutes else NEVER
    recharge = kind.recharge_minutes * MINUTE
    return Store(False, kind.range_km or ENDLESS_KM, 0.0, 1.0, seconds, recharge)
