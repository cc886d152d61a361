"""A fleet is the buses of one type at one depot, any of which can stand in for another."""

import math
from dataclasses import dataclass

from crewsched.network.travel_times import Depot, TravelTimes
from crewsched.rules.agreement import VehicleType
from crewsched.rules.fleets import fleet_size
from crewsched.text import HOUR

FleetName = tuple[str | None, str | None]
"""Of the depot and of the type, where the rules have those."""

ANY_TYPE = VehicleType(name="any")
"""Stands in where the rules have no types. It may run everything, and has no range."""


@dataclass(frozen=True, eq=False)
class Fleet:
    """By default, any number of buses that cost nothing."""

    depot: Depot | None = None
    vehicle_type: VehicleType = ANY_TYPE
    size: float = math.inf
    cost_per_day: float = 0.0
    cost_per_empty_s: float = 0.0
    cost_per_trip_s: float = 0.0

    @property
    def name(self) -> FleetName:
        type_name = None if self.vehicle_type is ANY_TYPE else self.vehicle_type.name
        return self.depot.name if self.depot else None, type_name

    @property
    def has_costs(self) -> bool:
        return bool(self.cost_per_day or self.cost_per_empty_s or self.cost_per_trip_s)


def fleets_of(travel_times: TravelTimes) -> dict[FleetName, Fleet]:
    rules = travel_times.rules

    def fleet(depot: Depot | None, listed: VehicleType | None) -> Fleet:
        vehicle_type = listed or ANY_TYPE
        per_day, per_empty_hour = vehicle_type.cost_per_day, vehicle_type.cost_per_empty_hour
        return Fleet(
            depot,
            vehicle_type,
            fleet_size(depot.rules if depot else None, listed),
            rules.vehicle.cost_per_day if per_day is None else per_day,
            (rules.vehicle.cost_per_empty_hour if per_empty_hour is None else per_empty_hour)
            / HOUR,
            vehicle_type.cost_per_trip_hour / HOUR,
        )

    depots: list[Depot | None] = [*travel_times.depots.values()] or [None]
    types: list[VehicleType | None] = [*rules.vehicle_type] or [None]
    fleets = (fleet(depot, listed) for depot in depots for listed in types)
    return {fleet.name: fleet for fleet in fleets}
