"""Types of bus, and what buses cost."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field

from crewsched.errors import suggest
from crewsched.model.timetable import Trip
from crewsched.rules.depots import DepotRules
from crewsched.rules.validation import Checked
from crewsched.rules.values import OF_THE_SCHEDULE, Amount

MOST_VEHICLE_TYPES = 20

Buses = Annotated[int, Field(ge=0, le=10**6)]


class VehicleKeys(Checked):
    cost_per_day: Annotated[Amount, OF_THE_SCHEDULE] = 0.0
    """Of each bus that is needed, in the currency of the wages."""
    cost_per_empty_hour: Annotated[Amount, OF_THE_SCHEDULE] = 0.0
    """Of deadheads, pull-outs and pull-ins, wages aside."""


class TypeKeys(Checked):
    name: Annotated[str, Field(min_length=1, max_length=40)]
    """As the results show it."""
    lines: list[str] = Field(default_factory=list)
    """The lines that it may run. With neither lines nor trips, it may run all."""
    trips: list[str] = Field(default_factory=list)
    """Trips that it may run besides, by id."""
    except_trips: list[str] = Field(default_factory=list)
    """Trips that it may not run."""
    buses: Buses | dict[str, Buses] | None = None
    """How many each depot has: 12, or by depot, { North = 12 }, where the others have none."""
    cost_per_day: Amount | None = None
    """In place of vehicle.cost_per_day."""
    cost_per_empty_hour: Amount | None = None
    """In place of vehicle.cost_per_empty_hour."""
    cost_per_trip_hour: Amount = 0.0
    """Of running in service."""

    def may_run(self, trip: Trip) -> bool:
        is_listed = trip.line in self.lines or trip.id in self.trips
        return (is_listed or not (self.lines or self.trips)) and trip.id not in self.except_trips


def fleet_size(depot: DepotRules | None, vehicle_type: TypeKeys | None) -> float:
    """Infinite if it has no limit."""
    buses = vehicle_type.buses if vehicle_type else depot.buses if depot else None
    if isinstance(buses, dict):
        return buses.get(depot.name, 0) if depot else 0
    return math.inf if buses is None else buses


def contradictions(types: Sequence[TypeKeys], depots: Sequence[DepotRules]) -> Iterator[str]:
    names, depot_names = [keys.name for keys in types], [depot.name for depot in depots]
    for keys in types:
        where = f"vehicle_type {keys.name!r}"
        if names.count(keys.name) > 1:
            yield f"Two vehicle types are called {keys.name!r}. Rename one."
        if isinstance(keys.buses, dict) and not depots:
            yield f"{where} has buses by depot, but there is no [[depot]]. Add one."
        for name in keys.buses if isinstance(keys.buses, dict) else ():
            if name not in depot_names:
                yield f"{where}: no depot is called {name!r}. {suggest(name, depot_names)}"
    for depot in (depot for depot in depots if types and depot.buses):
        yield (
            f"depot {depot.name!r} sets buses, but there are vehicle types. Set "
            "vehicle_type.buses in its place."
        )
