"""What late running does to batteries.

A bus that comes late begins its charge late. It must still end on time, as the charger is promised
to the next. A trip uses the same however long it takes.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from crewsched.checking.rules.batteries import SLIP_KWH, charged, levels
from crewsched.checking.rules.chargers import charger_for
from crewsched.model.schedule import Charge
from crewsched.network.battery_buses import battery_buses
from crewsched.network.vehicle_schedule import VehicleSchedule


def low_battery_days(
    vehicles: VehicleSchedule, arrivals: Mapping[tuple[str, int], NDArray[np.float64]], days: int
) -> float | None:
    """`arrivals` has the end of each move on each day, by its block and its planned end."""
    is_low, buses = np.zeros(days, np.bool_), battery_buses(vehicles)
    for bus in buses:
        kind = vehicles.fleet_of(bus[0]).vehicle_type
        kwh, there_s = np.full(days, kind.battery_kwh), np.full(days, -np.inf)
        for block, what, _, gained_kwh in levels(bus, vehicles):
            if not isinstance(what, Charge):
                kwh, there_s = kwh + gained_kwh, arrivals.get((block.id, what.end_s), there_s)
                is_low |= kwh < kind.reserve_share * (kind.battery_kwh or 0) - SLIP_KWH
            elif charger := charger_for(what, kind, vehicles):
                seconds = what.end_s - np.maximum(what.start_s, there_s)
                kwh = np.vectorize(charged, [float], excluded={2, 3})(
                    kwh, seconds, kind, charger.rules
                )
    return float(is_low.mean()) if buses else None
