"""Compile or load the search for battery buses before a clock starts."""

from functools import cache

from crewsched.deadline import Deadline
from crewsched.model.timetable import Timetable, Trip
from crewsched.network.travel_times import TravelTimes
from crewsched.rules import Rules
from crewsched.vehicles.builder import Builder, Naming
from crewsched.vehicles.warm_start import Guidance


@cache
def warm_up_electric() -> None:
    """One bus cannot run both trips, and so every kernel is called."""
    timetable = Timetable(Trip(str(at), at, at + 600, "A", "A", km=2) for at in (0, 900))
    kind = {"name": "electric", "battery_kwh": 3.0, "kwh_per_km": 1.0}
    rules = Rules().changed({"depot": [{"name": "A"}], "vehicle_type": [kind]})
    Builder(timetable.trips, TravelTimes(timetable, rules)).build(
        Guidance(), 1e-3, Deadline(), Naming()
    )
