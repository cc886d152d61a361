"""A fleet is the buses of one type at one depot, any of which can stand in for another."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from crewsched.model.timetable import Trip
from crewsched.network.travel_times import Depot, TravelTimes
from crewsched.rules.fleets import VehicleType, fleet_size
from crewsched.text import HOUR, MINUTE

Span = tuple[int, int]
Name = tuple[str | None, str | None]
"""Of the depot and of the type, where the rules have those."""


@dataclass(frozen=True, eq=False)
class Fleet:
    travel_times: TravelTimes
    depot: Depot | None = None
    kind: VehicleType | None = None
    held_to: float = math.inf
    """A size below that of the rules."""

    @property
    def name(self) -> Name:
        return self.depot.name if self.depot else None, self.kind.name if self.kind else None

    @property
    def size(self) -> float:
        return min(self.held_to, fleet_size(self.depot.rules if self.depot else None, self.kind))

    @property
    def cost_per_day(self) -> float:
        own = self.kind.cost_per_day if self.kind else None
        return self.travel_times.rules.vehicle.cost_per_day if own is None else own

    @property
    def cost_per_empty_s(self) -> float:
        own = self.kind.cost_per_empty_hour if self.kind else None
        return (self.travel_times.rules.vehicle.cost_per_empty_hour if own is None else own) / HOUR

    @property
    def cost_per_trip_s(self) -> float:
        return self.kind.cost_per_trip_hour / HOUR if self.kind else 0.0

    @property
    def has_costs(self) -> bool:
        return bool(self.cost_per_day or self.cost_per_empty_s or self.cost_per_trip_s)

    @property
    def has_range(self) -> bool:
        return bool(self.kind and self.kind.has_range)

    @property
    def range(self) -> tuple[float, float]:
        """In kilometres and in seconds."""
        km, minutes = (self.kind.range_km, self.kind.range_minutes) if self.kind else (None, None)
        return km or math.inf, MINUTE * (minutes or math.inf)

    @property
    def recharge_s(self) -> int:
        return MINUTE * self.kind.recharge_minutes if self.kind else 0

    def serves(self, trip: Trip) -> bool:
        of_depot = not self.depot or self.depot.rules.serves(trip.line)
        return of_depot and (not self.kind or self.kind.may_run(trip))

    def can_run(self, trips: Sequence[Trip]) -> bool:
        """As one block."""
        return all(map(self.serves, trips)) and not any(self.beyond_range(trips))

    def turnaround_s(self, trip: Trip) -> int:
        """At the depot, once a bus has pulled in from this trip."""
        return max(self.travel_times.layover_s(trip), self.recharge_s)

    def pulls_s(self, first: Trip, last: Trip) -> tuple[int, int]:
        """Out to one trip and in from another. One that is unknown is refused elsewhere."""
        if not self.depot:
            return 0, 0
        out_s = self.travel_times.seconds(self.depot.stop, first.origin, "bus", first.start_s)
        in_s = self.travel_times.seconds(last.destination, self.depot.stop, "bus", last.end_s)
        return out_s or 0, in_s or 0

    def span(self, trips: Sequence[Trip]) -> Span:
        """While a block keeps its bus from another. With no depot, that is all day."""
        if not self.depot:
            return 0, 1
        out_s, in_s = self.pulls_s(trips[0], trips[-1])
        return trips[0].start_s - out_s, trips[-1].end_s + in_s + self.turnaround_s(trips[-1])

    def empty_s(self, trips: Sequence[Trip]) -> int:
        links = (self.travel_times.connection(*pair, self.depot) for pair in pairwise(trips))
        return sum(self.pulls_s(trips[0], trips[-1])) + sum(link.driving_s for link in links)

    def running_cost(self, trips: Sequence[Trip]) -> float:
        if not self.has_costs:
            return 0.0
        in_service_s = sum(trip.duration_s for trip in trips)
        return self.cost_per_trip_s * in_service_s + self.cost_per_empty_s * self.empty_s(trips)

    def outings(self, trips: Sequence[Trip], least_stay_s: int = 0) -> list[list[Trip]]:
        """A block, cut wherever its bus goes back to the depot for this long."""
        outings = [[trips[0]]]
        for before, after in pairwise(trips):
            link = self.travel_times.connection(before, after, self.depot)
            if link.by_depot and after.start_s - before.end_s - link.driving_s >= least_stay_s:
                outings.append([])
            outings[-1].append(after)
        return outings

    def km(self, seconds: int) -> float:
        """Of running whose distance is not known."""
        return self.travel_times.rules.travel.speed_kmh * seconds / HOUR

    def km_of(self, trip: Trip) -> float:
        return self.km(trip.duration_s) if trip.km is None else trip.km

    def beyond_range(self, trips: Sequence[Trip]) -> Iterator[str]:
        """In words, each time that a block asks too much of a bus between two recharges."""
        most_km, most_s = self.range
        for outing in self.outings(trips, self.recharge_s) if self.has_range else ():
            km = self.km(self.empty_s(outing)) + sum(map(self.km_of, outing))
            out_s = sum(self.pulls_s(outing[0], outing[-1])) + outing[-1].end_s - outing[0].start_s
            if km > most_km + 1e-9:
                yield f"{km:.1f} km, where range_km is {most_km:g}"
            if out_s > most_s:
                yield f"{out_s / MINUTE:.0f} min, where range_minutes is {most_s / MINUTE:g}"


def fleets_of(travel_times: TravelTimes) -> dict[Name, Fleet]:
    depots: Sequence[Depot | None] = [*travel_times.depots.values()] or [None]
    kinds: Sequence[VehicleType | None] = [*travel_times.rules.vehicle_type] or [None]
    every = (Fleet(travel_times, depot, kind) for depot in depots for kind in kinds)
    return {fleet.name: fleet for fleet in every}


def share_buses(spans: Sequence[Span]) -> list[list[int]]:
    """The positions of the spans that each bus takes, with the fewest buses. The one that has been
    back the longest goes out first."""
    days, back = list[list[int]](), list[tuple[int, int]]()
    for position in sorted(range(len(spans)), key=spans.__getitem__):
        if back and back[0][0] <= spans[position][0]:
            bus = heapq.heappop(back)[1]
        else:
            bus = len(days)
            days.append([])
        days[bus].append(position)
        heapq.heappush(back, (spans[position][1], bus))
    return days
